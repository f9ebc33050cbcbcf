import type { Place } from "../../diagnostics/diagnostic.js";
import { suggest } from "../../diagnostics/suggest.js";
import { type Cell, cellAt, checkRowWidths, figureAt, type Grid, numberIn } from "../cells/grid.js";
import type { SourceFile } from "../files.js";
import { quote } from "../location.js";
import type { Reading } from "../rates.js";
import { simplify } from "./labels.js";
import { MOST_TITLE_ROWS } from "./long/where.js";
import { chooseGrid, gridsOf, openFile, readerFor } from "./open.js";
import type { Reader } from "./reader.js";

export interface LookupSpec {
  readonly keys: readonly string[];
  readonly value: string;
  readonly sheet?: string | number;
  /** Keys that give the start of a band. With any, a row whose value is empty is kept, as NaN, since it ends the band before. */
  readonly bands?: readonly string[];
  /** Whether every cell of a column that has words stays as written, and not only those among `codes`. */
  readonly keepsLabels?: boolean;
  /** The values of each text parameter. */
  readonly codes?: ReadonlyMap<string, readonly Cell[]>;
}

/** `keys[row]` holds that row's keys, in the order of the spec. */
interface LookupRows {
  readonly keys: (number | string)[][];
  readonly values: number[];
}

/** Reads a look-up table: a row for each combination of keys. An empty value is never zero. */
export async function readLookupRows(file: SourceFile, spec: LookupSpec, place?: Place): Promise<Reading<LookupRows>> {
  const reader = readerFor(file, { sheet: spec.sheet }, place);
  const names = [...spec.keys, spec.value];
  const grids = gridsOf(reader, await openFile(file, reader), "a table with headings");
  const grid = chooseGrid(reader, grids, (sheet) => findHeadings(sheet, names).found === names.length);
  const { row: headingRow } = findHeadings(grid, names);
  const columns = names.map((name) => findColumn(reader, grid, headingRow, name));
  const rows = bodyRows(grid, headingRow, columns);
  checkRowWidths(grid, [headingRow], rows);

  // A code such as `2.10` or `01` stays as written, under its parameter's name or in a column that also has words.
  const codes = spec.keys.map((name, index) => {
    const hasWords = rows
      .map((row) => cellAt(grid, row, columns[index]))
      .some((cell) => cell !== "" && numberIn(cell) === undefined);
    if (hasWords && spec.keepsLabels && !spec.bands?.includes(name))
      return new Set<Cell>(
        rows
          .map((row) => cellAt(grid, row, columns[index]))
          .filter((cell) => numberIn(cell) !== undefined && typeof cell === "string"),
      );
    return new Set(
      [...(spec.codes ?? [])].flatMap(([own, values]) => (hasWords || normal(own) === normal(name) ? values : [])),
    );
  });
  const table: LookupRows = { keys: [], values: [] };
  const seen = new Map<string, number>();
  for (const row of rows) {
    const value = figureAt(grid, row, columns[spec.keys.length]);
    if (Number.isNaN(value) && !startsBand(grid, row, columns, spec)) continue;
    const keys = spec.keys.map((name, index) => {
      const cell = cellAt(grid, row, columns[index]);
      const isCode = codes[index].has(cell) && String(numberIn(cell)) !== cell;
      return isCode ? cell : keyAt(reader, grid, row, columns[index], name);
    });
    const worded = spec.keys.findIndex((name, index) => spec.bands?.includes(name) && typeof keys[index] === "string");
    if (worded >= 0) {
      const message = `The band ${quote(keys[worded])} under ${quote(spec.keys[worded])} is not a number.`;
      const hint = "Give each band by its least value alone: 5 for `5-9` or `5+`.";
      reader.refuse("bad-band", message, hint, grid.locate(row, columns[worded]));
    }
    const identity = JSON.stringify(keys);
    const earlier = seen.get(identity);
    if (earlier === value || Object.is(earlier, value)) continue;
    if (earlier !== undefined) {
      const described = keys.map((key, index) => `${spec.keys[index]} ${quote(key)}`).join(", ");
      const hint = "Remove one of the rows, or add the column that tells them apart to `keys`.";
      reader.refuse(
        "repeated-key",
        `There are two values for ${described}: ${[earlier, value].map((each) => (Number.isNaN(each) ? "an empty cell" : each)).join(" and ")}.`,
        hint,
        grid.locate(row, columns[0]),
      );
    }
    seen.set(identity, value);
    table.keys.push(keys);
    table.values.push(value);
  }
  if (table.values.every(Number.isNaN))
    reader.refuse(
      "no-rates",
      `${reader.name} has no values under ${quote(spec.value)}.`,
      "Check that this is the right file.",
    );
  warnOfSpellings(reader, spec, table);
  reader.note("Rows", `${seen.size}`);
  return reader.finish(table);
}

function startsBand(grid: Grid, row: number, columns: readonly number[], { keys, bands }: LookupSpec): boolean {
  const isKey = (name: string, cell: Cell): boolean =>
    bands?.includes(name) ? numberIn(cell) !== undefined : cell !== "";
  return bands !== undefined && keys.every((name, index) => isKey(name, cellAt(grid, row, columns[index])));
}

/** `Gold` and `GOLD` are different keys, but in one column they are more likely one key typed in two ways. */
function warnOfSpellings(reader: Reader, spec: LookupSpec, { keys }: LookupRows): void {
  for (const [at, name] of spec.keys.entries()) {
    const spellings = new Map<string, string>();
    for (const key of new Set(keys.map((row) => row[at]))) {
      if (typeof key === "number") continue;
      const plain = simplify(key).replace(/[\s._-]+(?!\d)/g, "");
      const other = spellings.get(plain);
      spellings.set(plain, key);
      if (other === undefined) continue;
      const message = `${reader.name} has both ${quote(other)} and ${quote(key)} under ${quote(name)}, and they are read as different keys.`;
      reader.warn("doubtful-table", message, "If they mean the same, write them alike.");
      break;
    }
  }
}

/** `Policy Term` is the heading `policy_term`. */
function normal(cell: Cell): string {
  return simplify(cell).replace(/[ _-]+/g, "_");
}

/** The first row with the most of `names`, or failing any, the first with several cells. */
function findHeadings(grid: Grid, names: readonly string[]): { row: number; found: number } {
  let best = {
    row: Math.max(
      0,
      grid.rows.findIndex((row) => row.filter((cell) => cell !== "").length > 1),
    ),
    found: 0,
  };
  for (let row = 0; row < Math.min(grid.rows.length, MOST_TITLE_ROWS) && best.found < names.length; row++) {
    const headings = new Set(grid.rows[row].map(normal));
    const found = names.filter((name) => headings.has(normal(name))).length;
    if (found > best.found) best = { row, found };
  }
  return best;
}

function findColumn(reader: Reader, grid: Grid, row: number, name: string): number {
  const headings = (grid.rows[row] ?? []).map(String);
  const where = (test: (heading: string) => boolean): number[] =>
    headings.flatMap((heading, index) => (test(heading) ? index : []));
  const exact = where((heading) => heading === name);
  const matches = exact.length > 0 ? exact : where((heading) => normal(heading) === normal(name));
  if (matches.length === 0) {
    const known = headings.filter((heading) => heading !== "").map((heading) => heading.slice(0, 60));
    reader.refuse(
      "unknown-column",
      `${reader.name} has no column headed ${quote(name)}.`,
      suggest(name, known, "headings"),
    );
  }
  if (matches.length > 1) {
    reader.refuse(
      "repeated-column",
      `${matches.length} columns are headed ${quote(name)}.`,
      "Rename all but one.",
      grid.locate(row, matches[1]),
    );
  }
  return matches[0];
}

/** The rows under the headings, less blank rows, repeated headings, and the totals and notes at the foot. */
function bodyRows(grid: Grid, headingRow: number, columns: readonly number[]): number[] {
  const valueColumn = columns[columns.length - 1];
  const rows: number[] = [];
  for (let row = headingRow + 1; row < grid.rows.length; row++) {
    const repeatsHeadings = columns.every((column) => cellAt(grid, row, column) === cellAt(grid, headingRow, column));
    if (!repeatsHeadings && columns.some((column) => cellAt(grid, row, column) !== "")) rows.push(row);
  }
  const hasNumericKeys = numberIn(cellAt(grid, rows[0], columns[0])) !== undefined;
  const isFooter = (row: number): boolean => {
    const filled = grid.rows[row].filter((cell) => cell !== "");
    const lacksKey = columns.some((column) => cellAt(grid, row, column) === "");
    if ((hasNumericKeys || lacksKey) && /^(grand )?totals?:?$/i.test(String(filled[0]))) return true;
    const isWords = filled.every((cell) => numberIn(cell) === undefined);
    return isWords && (hasNumericKeys || filled.length === 1 || cellAt(grid, row, valueColumn) === "");
  };
  return rows.slice(0, rows.findLastIndex((row) => !isFooter(row)) + 1);
}

function keyAt(reader: Reader, grid: Grid, row: number, column: number, name: string): number | string {
  const cell = cellAt(grid, row, column);
  if (cell === "")
    reader.refuse(
      "empty-cell",
      `This row has a value but no ${quote(name)}.`,
      "Give every row all its keys. In a workbook, a key may also be merged down its rows.",
      grid.locate(row, column),
    );
  return numberIn(cell) === undefined ? cell : figureAt(grid, row, column);
}
