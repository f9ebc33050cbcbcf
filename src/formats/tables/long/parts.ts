import { cellAt, filledCells, type Grid } from "../../cells/grid.js";
import { shorten } from "../../location.js";
import { type Purpose, refuseRepeatedAge } from "../age-series.js";
import { headingRowsOf, type KeyColumn } from "../grids/key-columns.js";
import type { Option, Reader } from "../reader.js";
import { type LabelColumn, measureReader, type RowMeasure } from "./label-columns.js";
import { releasedParts, splitWhereAgesRestart } from "./released-parts.js";
import type { RowKeys } from "./row-keys.js";
import { labelOfTable, repeats, splitByLabels, type TableSplit, whereWriter } from "./split-by-labels.js";

/** One of the tables of a grid. */
export interface TablePart {
  readonly rows: readonly number[];
  readonly headingRows: readonly number[];
  /** What its labels say that its figures are. */
  readonly measure?: RowMeasure;
  /** The rows that version 0.1 read for this `part`, where they are only some of the table's. */
  readonly releasedRows?: readonly number[];
}

/** A grid whose keys and labels have been found. */
interface LongTable {
  readonly grid: Grid;
  readonly ageColumns: readonly KeyColumn[];
  readonly keys: RowKeys;
  readonly labels: readonly LabelColumn[];
}

/** The table that `part` names, or else the only one that can be meant. */
export function choosePart(reader: Reader, long: LongTable, purpose: Purpose): TablePart {
  const { grid, keys } = long;
  const split = splitIntoTables(long);
  const released = reader.choice.where === undefined ? releasedParts(grid, long.ageColumns) : [];
  // A part could run from one table's last year into the next table's first, so the year that is read decides.
  const isInPeriod = (row: number): boolean =>
    Number(cellAt(grid, row, keys.yearColumn ?? -1)) === reader.choice.period;
  const numbered = numberTables(
    split,
    released.map((rows) => rows.find(isInPeriod) ?? rows[0]),
  );
  const measureAt = measureReader(grid, long.labels);
  const likely = likelyTables(split, measureAt, purpose);
  const isKeyed = new Set(keys.age.rows);
  const textAbove = ([first]: readonly number[]): number[] => {
    let from = first;
    while (from > 0 && !isKeyed.has(from - 1)) from--;
    return headingRowsOf(grid, first, from);
  };

  const { part } = reader.choice;
  const rows = part === undefined ? likely.at(likely.length === 1 ? 0 : likely.length) : numbered[part - 1];
  if (rows === undefined) {
    const whereFor = whereWriter(reader, split);
    const options = likely.map((rows, at): Option => {
      if (at >= reader.mostListed) return { key: "part", value: at };
      const number = numbered.indexOf(rows) + 1;
      const where = whereFor(rows);
      if (where) return { key: "where", value: where, about: reader.choice.where ? undefined : `or part: ${number}` };
      const title = textAbove(rows).map((row) => filledCells(grid, row).join(" "));
      const about = labelOfTable(split, rows) || shorten(title.join("; "), 70);
      return {
        key: "part",
        value: number,
        about: `${about} from row ${(grid.chosenFrom?.rows[rows[0]] ?? rows[0]) + 1}`,
      };
    });
    if (part !== undefined) reader.ask(`${reader.name} has no part ${part}.`, options, "unknown-part");
    reader.ask(`${reader.name} holds ${split.tables.length} tables, since its ages repeat.`, options);
  }
  const label = labelOfTable(split, rows);
  if (split.tables.length > 1) reader.note("Part", `${part ?? numbered.indexOf(rows) + 1}${label && ` (${label})`}`);
  const own = textAbove(rows);
  const hasOwnHeadings = own.some((row) => filledCells(grid, row).length > 1 && !isShortRow(grid, row, rows[0]));
  const releasedRows = part === undefined ? undefined : released[part - 1];
  return {
    rows,
    headingRows: hasOwnHeadings ? own : headingRowsOf(grid, keys.age.rows[0]),
    measure: measureAt(rows[0]),
    releasedRows: releasedRows?.length === rows.length ? undefined : releasedRows,
  };
}

/** Whether a row without a key is one of the table's own that lacks its figures, and so not a row of headings. */
function isShortRow(grid: Grid, row: number, bodyRow: number): boolean {
  const words = (cell: string | number): boolean => typeof cell === "string" && /\p{L}/u.test(cell);
  return grid.rows[row].filter((cell, column) => words(cell) && cell === grid.rows[bodyRow][column]).length > 1;
}

/** Labels come first, then the places where the ages start again, and notes only when nothing else will do. */
function splitIntoTables({ grid, keys, labels }: LongTable): TableSplit {
  const { age, keyOf } = keys;
  if (!repeats(age.rows, keyOf)) return { tables: [age.rows], by: [] };
  const withoutNotes = labels.filter(({ role }) => role !== "note");
  const labelled = splitByLabels(age, withoutNotes, keyOf);
  if (labelled !== undefined) return labelled;
  const stacked = keys.durationAt
    ? splitAtFirstKey(keys)
    : splitWhereAgesRestart(age, keyOf, keys.yearColumn !== undefined);
  const noted = splitByLabels(age, labels, keyOf);
  const stackedCount = "tables" in stacked ? stacked.tables.length : Number.POSITIVE_INFINITY;
  if (noted !== undefined && noted.tables.length <= stackedCount) return noted;
  if ("tables" in stacked) return { tables: stacked.tables, by: [] };
  const at = stacked.repeatedAt;
  return refuseRepeatedAge(age.keys[at], grid.locate(age.rows[at], age.index));
}

/** The ages of a long select table start again at each duration, so a new table starts only with its first row's key. */
function splitAtFirstKey({ age, keyOf }: RowKeys): ReturnType<typeof splitWhereAgesRestart> {
  const tables: number[][] = [[]];
  const seen = new Set<string>();
  for (const [at, row] of age.rows.entries()) {
    if (seen.has(keyOf(row))) {
      if (keyOf(row) !== keyOf(age.rows[0]) || seen.size === 1) return { repeatedAt: at };
      tables.push([]);
      seen.clear();
    }
    seen.add(keyOf(row));
    tables[tables.length - 1].push(row);
  }
  return { tables };
}

/** The table for each part number. Each number that version 0.1 listed picks the table that holds that part's rows. */
function numberTables({ tables }: TableSplit, rowOfEachPart: readonly number[]): (readonly number[])[] {
  const tableOf = new Map(
    rowOfEachPart.length === 0 ? [] : tables.flatMap((rows) => rows.map((row) => [row, rows] as const)),
  );
  const kept = rowOfEachPart.map((row) => tableOf.get(row));
  if (!kept.every((rows) => rows !== undefined)) return [...tables];
  const listed = new Set(kept);
  return [...kept, ...tables.filter((rows) => !listed.has(rows))];
}

/** The tables whose measure suits the purpose: for mortality, death rates if there are any, or else survivors. */
function likelyTables(
  { tables }: TableSplit,
  measureAt: (row: number) => RowMeasure | undefined,
  purpose: Purpose,
): TableSplit["tables"] {
  const named = tables.map(([row]) => measureAt(row)?.names ?? "unknown");
  const first = purpose === "improvement" ? "other" : named.includes("q") ? "q" : "l";
  const likely = [first, "unknown"].flatMap((wanted) => tables.filter((_, at) => named[at] === wanted));
  return likely.length > 0 ? likely : tables;
}
