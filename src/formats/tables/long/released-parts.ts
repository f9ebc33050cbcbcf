// Version 0.1 split a file by every column of words, notes included, or else wherever its ages started again. Bases
// hold the numbers of those parts, so this file keeps that numbering. It must not follow changes to the reader.
import { cellAt, type Grid, numberIn, widthOf } from "../../cells/grid.js";
import type { KeyColumn } from "../grids/key-columns.js";
import { isAgeCode } from "../labels.js";
import { groupRows, type KeyOfRow, repeats } from "./split-by-labels.js";

const AGE_WORD = "(ages?|alter|edad|eta|idade|leeftijd|wiek|alder)";
const HEADED_AS_AGE = new RegExp(`^(\\[?x\\]?|((attained|issue|exact)[ _])?${AGE_WORD}( \\(?(x|years)\\)?)?)$`);

/** Whether most steps between these ages are those of a complete or an abridged table. */
export function runLikeAges(ages: readonly number[]): boolean {
  const steps = ages.slice(1).map((age, index) => age - ages[index]);
  const most = (...usual: number[]): boolean => 2 * steps.filter((step) => usual.includes(step)).length > steps.length;
  return most(1, 4, 5, 10) || (most(-1) && steps.every((step) => step < 0));
}

/** The rows of each part that version 0.1 listed. None where it listed none. */
export function releasedParts(source: Grid, ageColumns: readonly KeyColumn[]): number[][] {
  const grid = source.unmerged ?? source;
  const key = ageColumns.find(
    ({ heading, keys, rows, index }) =>
      (HEADED_AS_AGE.test(heading) || runLikeAges(keys)) &&
      rows.every((row) => cellAt(grid, row, index) !== "" && !isAgeCode(cellAt(grid, row, index))),
  );
  if (key === undefined) return [];
  const columns = [...Array(widthOf(grid)).keys()].filter((column) => column !== key.index);
  const yearColumn = columns.find((column) =>
    key.rows.every((row) => /^[12]\d{3}$/.test(`${cellAt(grid, row, column)}`)),
  );
  const ageOf = new Map(key.rows.map((row, at) => [row, key.keys[at]]));
  const keyOf: KeyOfRow = (row) => `${yearColumn === undefined ? "" : cellAt(grid, row, yearColumn)} ${ageOf.get(row)}`;
  if (!repeats(key.rows, keyOf)) return [];

  const isWord = (row: number, column: number): boolean =>
    cellAt(grid, row, column) !== "" && numberIn(cellAt(grid, row, column)) === undefined;
  const worded = columns.filter((column) => key.rows.every((row) => isWord(row, column)));
  const parts = [
    ...groupRows(key.rows, (row) => worded.map((column) => cellAt(grid, row, column)).join(", ")).values(),
  ];
  if (!parts.some((rows) => repeats(rows, keyOf))) return parts;
  const stacked = splitWhereAgesRestart(key, keyOf, yearColumn !== undefined);
  return "tables" in stacked ? stacked.tables : [];
}

/** Starts a new table wherever the ages start again. An age that is repeated in any other way is a mistake. */
export function splitWhereAgesRestart(
  key: KeyColumn,
  keyOf: KeyOfRow,
  hasYears: boolean,
): { tables: number[][] } | { repeatedAt: number } {
  const tables: number[][] = [[]];
  const seen = new Set<string>();
  const rising = key.keys[1] > key.keys[0];
  for (const [index, row] of key.rows.entries()) {
    const [age, before, after] = [key.keys[index], key.keys[index - 1], key.keys[index + 1]];
    const restarts = rising ? age < before && after === age + 1 : age > before && after === age - 1;
    const isRepeat = seen.has(keyOf(row));
    if (isRepeat && !restarts) return { repeatedAt: index };
    // Without a year to explain it, a step back starts a table even at an age that the last one lacked.
    if (isRepeat || (restarts && !hasYears)) {
      tables.push([]);
      seen.clear();
    }
    seen.add(keyOf(row));
    tables[tables.length - 1].push(row);
  }
  return { tables };
}
