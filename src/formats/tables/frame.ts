import { type Cell, cellAt, checkRowWidths, type Grid, numberIn, quote, shorten, widthOf } from "../grid.js";
import { simplify } from "./labels.js";
import type { Reader } from "./reader.js";

/** How far above the first row a column's heading is looked for. */
const HEADING_DEPTH = 3;

/** What keys the rows of a table: ages, or the terms of a curve. */
export interface Axis {
  readonly noun: string;
  parse(cell: Cell): number | undefined;
  /** Whether these keys, in the file's order, run as such keys do. */
  runs(keys: readonly number[]): boolean;
  /** Matches a simplified heading that can be nothing else. */
  readonly named: RegExp;
  /** Matches a simplified heading that is likely to be this, if the keys run too. */
  readonly mentioned: RegExp;
}

/** A column of ages or terms. */
export interface KeyColumn {
  readonly index: number;
  /** The rows that have a key here and a number elsewhere. */
  readonly rows: readonly number[];
  readonly keys: readonly number[];
  /** The nearest text above it, simplified. */
  readonly heading: string;
  readonly isHeaded: boolean;
}

/** The columns that could key the rows, from the left. Titles, parameters and footers have no key, and so drop out. */
export function findKeyColumns(grid: Grid, axis: Axis): KeyColumn[] {
  const found: KeyColumn[] = [];
  // A row needs a number besides its key: two numbers, or one and a key in words.
  const numbers = grid.rows.map((row) => {
    const first = row.findIndex((cell) => numberIn(cell) !== undefined);
    return { first, last: first < 0 ? first : row.findLastIndex((cell) => numberIn(cell) !== undefined) };
  });
  for (let index = 0, width = widthOf(grid); index < width; index++) {
    const [rows, keys]: number[][] = [[], []];
    let others = 0;
    for (const [row, { first, last }] of numbers.entries()) {
      const cell = cellAt(grid, row, index);
      if (cell === "" || first < 0 || (first === index && last === index)) continue;
      const key = axis.parse(cell);
      if (key === undefined) others += rows.length > 0 ? 1 : 0;
      else {
        rows.push(row);
        keys.push(key);
      }
    }
    if (rows.length <= others) continue;
    const above = textAbove(grid, rows[0], index);
    const isNamed = above.some((text) => axis.named.test(text));
    if (!isNamed && !axis.runs(keys)) continue;
    const heading = above.find((text) => axis.named.test(text) || (text.length < 40 && axis.mentioned.test(text)));
    found.push({ index, rows, keys, heading: heading ?? above[0] ?? "", isHeaded: heading !== undefined });
  }
  return found;
}

function textAbove(grid: Grid, firstRow: number, column: number): string[] {
  const texts: string[] = [];
  for (let row = firstRow - 1; row >= 0 && texts.length < HEADING_DEPTH; row--) {
    const cell = cellAt(grid, row, column);
    // An empty cell among headings is this column's heading, and whatever lies above it belongs to a title.
    const isHeadingRow = grid.rows[row].filter((other) => other !== "").length > 1;
    if (
      cell !== "" &&
      (isHeadingRow ||
        !grid.rows
          .slice(row + 1, firstRow)
          .some((below) => below[column] === "" && below.some((other) => other !== "")))
    ) {
      texts.push(simplify(cell));
    }
    if (firstRow - row > 20) break;
  }
  return texts;
}

/** The key columns to trust: those with a heading, or else the only run of keys there is. */
export function settleKeyColumns(reader: Reader, columns: readonly KeyColumn[], noun: string): readonly KeyColumn[] {
  const headed = columns.filter((column) => column.isHeaded);
  if (headed.length > 0) return headed;
  const [first] = columns;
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

/** Makes sure that no figure of `column` is dropped because its key could not be read. */
export function checkBody(reader: Reader, grid: Grid, key: KeyColumn, column: number, axis: Axis): void {
  checkRowWidths(grid, headingRowsOf(grid, key.rows[0]), key.rows);
  const keyed = new Set(key.rows);
  const last = key.rows[key.rows.length - 1];
  const topHeadings = new Set(headingRowsOf(grid, key.rows[0]).map((row) => cellAt(grid, row, column)));
  for (let row = key.rows[0]; row <= last + 1 && row < grid.rows.length; row++) {
    const [label, figure] = [cellAt(grid, row, key.index), cellAt(grid, row, column)];
    if (keyed.has(row) || numberIn(figure) === undefined || topHeadings.has(figure)) continue;
    const message =
      label === ""
        ? `This row has a figure but no ${axis.noun}.`
        : `${quote(label)} cannot be read as the ${axis.noun} of this row.`;
    const isDate = /^\d+[-./]\d+[-./]|^\d+[-. ]+\p{L}{3}$|^\p{L}{3}[-. ]\d+$/u.test(String(label));
    const hint = isDate
      ? "A spreadsheet may have taken a label such as 1-2 for a date. Write a plain number."
      : `Write the ${axis.noun} as a plain number, or remove the row.`;
    const at = grid.locate(row, key.index);
    if (row < last || /\d/.test(String(label))) reader.refuse("bad-key", message, hint, at);
    if (!/total|sum|average|mean|gesamt/i.test(String(label)))
      reader.warn("row-ignored", `${message} It is left out.`, hint, at);
  }
}
