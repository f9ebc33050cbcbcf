import { cellAt, type Grid, numberIn, widthOf } from "../../cells/grid.js";
import { shorten } from "../../location.js";
import { refuseRepeatedAge } from "../found.js";
import { parseYear } from "../labels.js";
import type { Reader } from "../reader.js";
import { headingRowsOf, type KeyColumn } from "./frame.js";

/** The rows of one of the tables that are stacked in a grid. */
interface Block {
  readonly rows: readonly number[];
  readonly headingRows: readonly number[];
}

/** A column that gives each row's year, as files with every year's table stacked have. */
export function findYearColumn(grid: Grid, key: KeyColumn): number | undefined {
  const isYear = (row: number, column: number): boolean => /^[12]\d{3}$/.test(String(cellAt(grid, row, column)));
  const distinctAges = new Set(key.keys).size;
  for (let column = 0, width = widthOf(grid); column < width; column++) {
    if (!key.rows.every((row) => isYear(row, column))) continue;
    // A year that moves with the age, as in one generation's table, does not tell tables apart.
    const years = new Set(key.rows.map((row) => parseYear(cellAt(grid, row, column))));
    if (years.size === 1 || distinctAges < key.rows.length) return column;
  }
  return undefined;
}

/** The table that `part` names, where the ages come round again: for each sex, say. */
export function chooseBlock(reader: Reader, grid: Grid, key: KeyColumn, yearColumn: number | undefined): Block {
  const ageOf = new Map(key.rows.map((row, index) => [row, key.keys[index]]));
  const identify = (row: number): string =>
    `${yearColumn === undefined ? "" : cellAt(grid, row, yearColumn)} ${ageOf.get(row)}`;
  const repeats = (rows: readonly number[]): boolean => new Set(rows.map(identify)).size < rows.length;
  const groups = repeats(key.rows)
    ? (byLabel(grid, key, repeats) ?? byRepetition(grid, key, identify, yearColumn !== undefined))
    : [{ rows: key.rows, label: "" }];

  const topHeadings = headingRowsOf(grid, key.rows[0]);
  const between = (rows: readonly number[]): number[] => {
    let from = rows[0];
    while (from > 0 && !ageOf.has(from - 1)) from--;
    return headingRowsOf(grid, rows[0], from);
  };
  const { part = groups.length === 1 ? 1 : undefined } = reader.choice;
  const chosen = groups[(part ?? 0) - 1];
  if (chosen === undefined) {
    const options = groups.map(({ rows, label }, index) => {
      const above = between(rows).map((row) => grid.rows[row].filter((cell) => cell !== "").join(" "));
      return {
        key: "part" as const,
        value: index + 1,
        about: `${label || shorten(above.join("; "), 70)} from row ${rows[0] + 1}`,
      };
    });
    if (part === undefined) reader.ask(`${reader.name} holds ${groups.length} tables, since its ages repeat.`, options);
    reader.ask(`${reader.name} has no part ${part}.`, options, "unknown-part");
  }
  if (groups.length > 1) reader.note("Part", `${part} of ${groups.length}${chosen.label && ` (${chosen.label})`}`);
  const own = between(chosen.rows);
  const hasHeadings = own.some((row) => grid.rows[row].filter((cell) => cell !== "").length > 1);
  return { rows: chosen.rows, headingRows: hasHeadings ? own : topHeadings };
}

interface Group {
  readonly rows: readonly number[];
  readonly label: string;
}

/** Groups the rows by their words, if the words tell the tables apart. */
function byLabel(grid: Grid, key: KeyColumn, repeats: (rows: readonly number[]) => boolean): Group[] | undefined {
  const isWord = (row: number, column: number): boolean => {
    const cell = cellAt(grid, row, column);
    return cell !== "" && numberIn(cell) === undefined;
  };
  const columns = [...grid.rows[key.rows[0]].keys()].filter(
    (column) => column !== key.index && key.rows.every((row) => isWord(row, column)),
  );
  const groups = new Map<string, number[]>();
  for (const row of key.rows) {
    const label = columns.map((column) => cellAt(grid, row, column)).join(", ");
    if (!groups.has(label)) groups.set(label, []);
    groups.get(label)?.push(row);
  }
  return [...groups.values()].some(repeats) ? undefined : [...groups].map(([label, rows]) => ({ label, rows }));
}

/** Starts a new table wherever the ages start again. Any other repeated age is a slip. */
function byRepetition(grid: Grid, key: KeyColumn, identify: (row: number) => string, hasYears: boolean): Group[] {
  const groups: number[][] = [[]];
  const seen = new Set<string>();
  const rising = key.keys[1] > key.keys[0];
  for (const [index, row] of key.rows.entries()) {
    const [age, before, after] = [key.keys[index], key.keys[index - 1], key.keys[index + 1]];
    const restarts = rising ? age < before && after === age + 1 : age > before && after === age - 1;
    const isRepeat = seen.has(identify(row));
    if (isRepeat && !restarts) refuseRepeatedAge(age, grid.locate(row, key.index));
    // Without a year to explain it, a step back starts a table even at an age that the last one lacked.
    if (isRepeat || (restarts && !hasYears)) {
      groups.push([]);
      seen.clear();
    }
    seen.add(identify(row));
    groups[groups.length - 1].push(row);
  }
  return groups.map((rows) => ({ rows, label: "" }));
}
