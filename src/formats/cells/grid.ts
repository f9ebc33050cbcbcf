import { checkCellCount, MOST_TABLE_CELLS } from "../limits.js";
import { cellAddress, type Location, quote, refuseAt } from "../location.js";
import { type DecimalMark, markShownBy, parseNumeral, readsEitherWay } from "../numerals.js";
import type { NumberFormat, Sheet } from "../workbook/sheet.js";
import { type Separator, splitText } from "./delimited.js";

/** Trimmed text, or a workbook's number. An empty cell is `""`. */
export type Cell = string | number;

/** The cells of a text file or of one sheet. Rows and columns count from 0. */
export interface Grid {
  readonly file: string;
  readonly rows: readonly (readonly Cell[])[];
  readonly sheet?: string;
  readonly separator?: Separator;
  /** A cell's place, and its address (such as "cell B7 of sheet Male") where the place cannot show it. */
  locate(row: number, column: number): Location;
  /** Only a workbook has formats. */
  formatAt(row: number, column: number): NumberFormat | undefined;
  /** The decimal mark, where the numbers of the grid agree on one. */
  decimalMark(): DecimalMark | undefined;
}

/** What publishers put where there is no figure. */
const NO_FIGURE = /^(|[-–—./:]|\.{2,3}|…|n\/?a|n\.a\.|nan|null)$/i;

export function textGrid(source: string, file: string): Grid {
  const text = source.replace(/\r\r?\n|\r/g, "\n");
  const { rows, lines, separator } = splitText(text, file);
  return {
    file,
    rows,
    separator,
    locate: (row) => ({ place: { file, line: lines[row], excerpt: text.split("\n", lines[row]).at(-1) } }),
    formatAt: () => undefined,
    decimalMark: once(() => agreedMark(rows)),
  };
}

export function sheetGrid({ name, rows: cells, formatAt }: Sheet, file: string): Grid {
  checkCellCount(
    cells.reduce((total, row) => total + row.length + 1, 0),
    MOST_TABLE_CELLS,
    file,
  );
  const rows = cells.map((row) => row.map((cell) => (typeof cell === "string" ? cell.trim() : cell)));
  return {
    file,
    rows,
    sheet: name,
    formatAt,
    locate: (row, column) => ({ place: { file }, address: cellAddress(name, row, column) }),
    decimalMark: once(() => agreedMark(rows)),
  };
}

/** The grid with its rows as columns. */
export function transposed(grid: Grid): Grid {
  const width = widthOf(grid);
  const rows = Array.from({ length: width }, (_, column) => grid.rows.map((row) => row[column] ?? ""));
  return {
    ...grid,
    rows,
    separator: undefined,
    locate: (row, column) => grid.locate(column, row),
    formatAt: (row, column) => grid.formatAt(column, row),
  };
}

/** The number of columns that hold anything. Searches go through the whole rectangle, so the limit applies to it. */
export function widthOf(grid: Grid): number {
  const width = grid.rows.reduce((most, row) => Math.max(most, row.findLastIndex((cell) => cell !== "") + 1), 0);
  checkCellCount(width * grid.rows.length, MOST_TABLE_CELLS, grid.file);
  return width;
}

export function cellAt(grid: Grid, row: number, column: number): Cell {
  return grid.rows[row]?.[column] ?? "";
}

/** A cell's number, for telling one kind of column from another. Figures that are kept come from `figureAt`. */
export function numberIn(cell: Cell): number | undefined {
  return typeof cell === "number" ? cell : parseNumeral(cell);
}

/** A cell's number, or NaN if it has none. `counts` says that its column counts lives, so that `99.511` is thousands. */
export function figureAt(grid: Grid, row: number, column: number, counts = false): number {
  const cell = cellAt(grid, row, column);
  if (typeof cell === "number") return cell;
  if (NO_FIGURE.test(cell)) return Number.NaN;
  const value = parseNumeral(cell, readsEitherWay(cell) ? settleMark(grid, row, column, counts) : ".");
  if (value !== undefined) return value;
  const hint = "Correct it, or leave the cell empty if there is no figure.";
  return refuseAt(grid.locate(row, column), "not-a-number", `${quote(cell)} is not a number.`, hint);
}

function settleMark(grid: Grid, row: number, column: number, counts: boolean): DecimalMark {
  const cell = String(cellAt(grid, row, column));
  const mark = grid.decimalMark();
  if (mark !== undefined) return mark;
  if (grid.separator === "," && cell.includes(".")) return ".";
  if (counts) return cell.includes(",") ? "." : ",";
  const [thousands, decimal] = [cell.replace(/[.,]/, ""), cell.replace(",", ".")];
  const message = `${quote(cell)} could be ${thousands} or ${decimal}: the file does not show which is its decimal mark.`;
  const hint = `Write it without a thousands mark (${thousands}), or with one more decimal (${cell}0).`;
  return refuseAt(grid.locate(row, column), "ambiguous-number", message, hint);
}

/** An unquoted comma inside a number splits it in two, and the first half still looks like a number. */
export function checkRowWidths(grid: Grid, headingRows: readonly number[], dataRows: readonly number[]): void {
  if (grid.separator !== "," || headingRows.length === 0) return;
  const width = headingRows.reduce((most, row) => Math.max(most, grid.rows[row].length), 0);
  const wide = dataRows.find(
    (row) => width > 1 && grid.rows[row].slice(width).some((cell) => numberIn(cell) !== undefined),
  );
  if (wide === undefined) return;
  const message = `This line has ${grid.rows[wide].length} fields, but the headings have ${width}.`;
  const hint =
    "If a number holds a decimal comma or a thousands mark, put it in quotes or separate the fields with semicolons.";
  refuseAt(grid.locate(wide, width), "ragged-line", message, hint);
}

function agreedMark(rows: Grid["rows"]): DecimalMark | undefined {
  const marks = new Set<DecimalMark | undefined>();
  for (const row of rows) for (const cell of row) if (typeof cell === "string") marks.add(markShownBy(cell));
  if (marks.has(".") === marks.has(",")) return undefined;
  return marks.has(".") ? "." : ",";
}

function once<Value>(compute: () => Value): () => Value {
  let kept: [Value] | undefined;
  return () => {
    kept ??= [compute()];
    return kept[0];
  };
}
