import { refuse } from "../../../diagnostics/error.js";
import { type Cell, cellAt, checkRowWidths, filledCells, type Grid, numberIn, widthOf } from "../../cells/grid.js";
import { MOST_TABLE_COLUMNS, MOST_TABLE_ROWS } from "../../limits.js";
import { quote, shorten } from "../../location.js";
import { plainHeading, remembering, simplify } from "../labels.js";
import type { Reader } from "../reader.js";

/** Rows further above the figures than this are notes, not headings. */
export const MOST_HEADING_ROWS = 20;
/** How many of the cells above a column may be its heading. */
const HEADING_DEPTH = 3;

/** What keys the rows of a table: ages, or the terms of a curve. */
export interface KeyKind {
  readonly noun: string;
  parse(cell: Cell): number | undefined;
  /** Whether these values, in the file's order, are in a sequence that such keys would have. */
  runs(keys: readonly number[]): boolean;
  /** Matches a simplified heading that can be nothing else. */
  readonly named: RegExp;
  /** Matches a simplified heading that is likely to be this, if the keys run too. */
  readonly mentioned: RegExp;
  /** Whether a simplified heading says that its column holds figures of another kind. */
  namesFigures(heading: string): boolean;
}

/** A column of ages or terms. */
export interface KeyColumn {
  readonly index: number;
  /** The rows of the table's body. */
  readonly rows: readonly number[];
  readonly keys: readonly number[];
  /** The nearest text above it, simplified. */
  readonly heading: string;
  readonly isHeaded: boolean;
  /** Its cells say what they are, as `65 years` and `10Y` do. */
  readonly isWorded: boolean;
}

/** The columns that could key the rows, from the left. Rows without a key, such as titles and footers, are left out. */
export function findKeyColumns(grid: Grid, keyKind: KeyKind): KeyColumn[] {
  const width = widthOf(grid);
  if (width > MOST_TABLE_COLUMNS || grid.rows.length > MOST_TABLE_ROWS) {
    const message = `The table has more than ${MOST_TABLE_COLUMNS} columns or ${MOST_TABLE_ROWS} rows, which is the limit.`;
    refuse("too-many-cells", message, "Save the part that is needed as a file of its own.", { file: grid.file });
  }
  const found: KeyColumn[] = [];
  // A row needs a number besides its key: two numbers, or one and a key in words.
  const numbers = grid.rows.map((row) => {
    const first = row.findIndex((cell) => numberIn(cell) !== undefined);
    return { first, last: first < 0 ? first : row.findLastIndex((cell) => numberIn(cell) !== undefined) };
  });
  for (let index = 0; index < width; index++) {
    const parse = remembering(keyKind.parse);
    const keyAt = (row: number): number | undefined => parse(cellAt(grid, row, index));
    const [rows, keys]: number[][] = [[], []];
    let others = 0;
    for (let row = 0; row < numbers.length; row++) {
      const { first, last } = numbers[row];
      if (first < 0 || (first === index && last === index) || cellAt(grid, row, index) === "") continue;
      const key = keyAt(row);
      if (key === undefined) others += rows.length > 0 ? 1 : 0;
      else {
        rows.push(row);
        keys.push(key);
      }
    }
    if (rows.length <= others) continue;
    const isWorded = (row: number): boolean => numberIn(cellAt(grid, row, index)) === undefined;
    const body = withUnfilledRows(rows, keys, keyAt, isWorded);
    const above = textAbove(grid, body.rows[0], index);
    const isNamed = (text: string): boolean => keyKind.named.test(text) || keyKind.named.test(plainHeading(text));
    const heading = above.find((text) => isNamed(text) || (text.length < 40 && keyKind.mentioned.test(text)));
    const column = {
      index,
      ...body,
      heading: heading ?? above[0] ?? "",
      isHeaded: heading !== undefined,
      isWorded: rows.every(isWorded),
    };
    if (above.some(isNamed) || keyKind.runs(keys) || runsWhenSorted(column, keyKind)) found.push(column);
  }
  if (found.some((column) => column.isHeaded)) return found;
  return found.filter((column) => column.isWorded || !isHeadedAsFigures(grid, column, keyKind));
}

/**
 * A long table repeats its keys, or sorts them as text. They then count as keys only with a heading, or with words in
 * the cells.
 */
function runsWhenSorted({ keys, isHeaded, isWorded }: KeyColumn, keyKind: KeyKind): boolean {
  if (!isHeaded && !isWorded) return false;
  const distinct = [...new Set(keys)].sort((a, b) => a - b);
  return distinct.length > 2 && (isWorded || keys.length >= 2 * distinct.length) && keyKind.runs(distinct);
}

/** The cell above the first column is not evidence, since it often names the figures of the whole grid. */
function isHeadedAsFigures(grid: Grid, column: KeyColumn, keyKind: KeyKind): boolean {
  const headingRow = headingRowsOf(grid, column.rows[0]).findLast((row) => cellAt(grid, row, column.index) !== "");
  if (headingRow === undefined || filledCells(grid, headingRow).length < 2) return false;
  return !isFirstColumn(grid, column) && keyKind.namesFigures(column.heading);
}

export function isFirstColumn(grid: Grid, { rows, index }: KeyColumn): boolean {
  return grid.rows[rows[0]].findIndex((cell) => cell !== "") === index;
}

/** Whether keys go up by one from 0 or 1 under no heading of their own, as the row numbers of R and pandas do. */
export function mayBeRowNumbers(grid: Grid, { rows, keys, heading, isHeaded, isWorded }: KeyColumn): boolean {
  if (isHeaded || isWorded || keys[0] > 1 || keys.some((key, at) => key !== keys[0] + at)) return false;
  const hasHeadings = headingRowsOf(grid, rows[0]).length > 0;
  return hasHeadings && /^(|#|no\.?|nr\.?|id|row ?\w*|index|obs|unnamed: 0|\.\.\.1)$/.test(heading);
}

/** Adds the rows that have a key but no number, among the others or carrying on their run, so that none goes unseen. */
function withUnfilledRows(
  filled: readonly number[],
  keys: readonly number[],
  keyAt: (row: number) => number | undefined,
  isWorded: (row: number) => boolean,
): Pick<KeyColumn, "rows" | "keys"> {
  const direction = keys[0] > keys[keys.length - 1] ? -1 : 1;
  const follows = (row: number): boolean => direction * (Number(keyAt(row + 1)) - Number(keyAt(row))) > 0;
  let [first, last] = [filled[0], filled[filled.length - 1]];
  const inWords = filled.every(isWorded);
  while (follows(first - 1) || (inWords && keyAt(first - 1) !== undefined && isWorded(first - 1))) first--;
  while (follows(last)) last++;
  if (last - first + 1 === filled.length) return { rows: filled, keys };
  const rows = Array.from({ length: last - first + 1 }, (_, offset) => first + offset).filter(
    (row) => keyAt(row) !== undefined,
  );
  return { rows, keys: rows.map((row) => Number(keyAt(row))) };
}

/** A column's headings, from the lowest. */
function textAbove(grid: Grid, firstRow: number, column: number): string[] {
  const texts: string[] = [];
  let passedOver = false;
  for (
    let row = firstRow - 1;
    row >= Math.max(0, firstRow - MOST_HEADING_ROWS) && texts.length < HEADING_DEPTH;
    row--
  ) {
    const cell = cellAt(grid, row, column);
    const filled = grid.rows[row].filter((other) => other !== "").length;
    // Where a row of headings leaves this column empty, a lone cell above it is a title and not its heading.
    if (cell === "") passedOver ||= filled > 0;
    else if (filled > 1 || !passedOver) texts.push(simplify(cell));
  }
  return texts;
}

/** The key columns to trust: those with a heading, or else the only run of keys there is. */
export function settleKeyColumns(reader: Reader, columns: readonly KeyColumn[], noun: string): readonly KeyColumn[] {
  const headed = columns.filter((column) => column.isHeaded);
  if (headed.length > 0) return headed;
  const [first] = columns;
  const worded = columns.find((column) => column.isWorded);
  if (worded !== undefined && first.keys.every(Number.isInteger) && first.keys.join() !== worded.keys.join()) {
    if (!first.isWorded) return [worded];
  }
  const rival = columns.find(
    (column) => column.keys.every(Number.isInteger) && column.keys.join() !== first.keys.join(),
  );
  if (rival !== undefined) {
    const message = `Column ${first.index + 1} or column ${rival.index + 1} of ${reader.name} could hold the ${noun}s.`;
    reader.refuse("ambiguous-keys", message, `Give the right one the heading \`${noun}\`.`);
  }
  return columns.filter((column) => column.keys.join() === first.keys.join());
}

/** The rows above the first figures that hold anything, from the top. */
export function headingRowsOf(grid: Grid, firstRow: number, from = 0): number[] {
  const rows: number[] = [];
  for (let row = from; row < firstRow; row++) if (grid.rows[row].some((cell) => cell !== "")) rows.push(row);
  return rows;
}

/** The first line of a grid, where it is a title and not a row of headings. */
export function titleOf(grid: Grid, headingRows: readonly number[]): string {
  if (headingRows.length < 2) return "";
  const cells = grid.rows[headingRows[0]].filter((cell) => cell !== "");
  return cells.length <= 2 ? shorten(cells.join(", "), 160) : "";
}

/** Every title above a table: a row of one or two cells, or one that an empty row sets apart from the headings. */
export function titlesOf(grid: Grid, headingRows: readonly number[]): string[] {
  return headingRows.slice(0, MOST_HEADING_ROWS).flatMap((row) => {
    const cells = filledCells(grid, row);
    const isLast = row === headingRows.at(-1);
    const isTitle = isLast ? cells.length === 1 : cells.length <= 2 || filledCells(grid, row + 1).length === 0;
    return isTitle ? cells.join(", ") : [];
  });
}

/** Makes sure that no figure of `column` is dropped because its key could not be read. */
export function checkBody(reader: Reader, grid: Grid, key: KeyColumn, column: number, keyKind: KeyKind): void {
  checkRowWidths(grid, headingRowsOf(grid, key.rows[0]), key.rows);
  const keyed = new Set(key.rows);
  const [first] = key.rows;
  const last = key.rows[key.rows.length - 1];
  const topHeadings = new Set(headingRowsOf(grid, first).map((row) => cellAt(grid, row, column)));
  // Numbers that head a column are durations, years or a regulator's parameters. Any other is a figure.
  const mayHead = (cell: Cell): boolean => /^-?\d{1,4}(\.0)?$/.test(String(cell));
  for (let row = Math.max(0, first - 1); row <= last + 1 && row < grid.rows.length; row++) {
    const [label, figure] = [cellAt(grid, row, key.index), cellAt(grid, row, column)];
    if (keyed.has(row) || numberIn(figure) === undefined || (row < first ? mayHead(figure) : topHeadings.has(figure)))
      continue;
    const message =
      label === ""
        ? `This row has a figure but no ${keyKind.noun}.`
        : `${quote(label)} cannot be read as the ${keyKind.noun} of this row.`;
    const isDate = /^\d+[-./]\d+[-./]|^\d+[-. ]+\p{L}{3}$|^\p{L}{3}[-. ]\d+$/u.test(String(label));
    const hint = isDate
      ? "A spreadsheet may have taken a label such as 1-2 for a date. Write a plain number."
      : `Write the ${keyKind.noun} as a plain number, or remove the row.`;
    const at = grid.locate(row, key.index);
    if (row > first && (row < last || /\d/.test(String(label)))) reader.refuse("bad-key", message, hint, at);
    if (!/total|sum|average|mean|gesamt/i.test(String(label)))
      reader.warn("row-ignored", `${message} It is left out.`, hint, at);
  }
}
