import { checkCellCount, MOST_TABLE_CELLS } from "../limits.js";
import { cellAddress, type Location, quote, refuseAt } from "../location.js";
import { agreedMark, type DecimalMark, parseNumeral, readsEitherWay } from "../numerals.js";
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
  /** The sheet as it is stored, where a cell that is merged down several rows has been copied into each. */
  readonly unmerged?: Grid;
  /** The grid that these rows were chosen from, and the position there of each. */
  readonly chosenFrom?: { readonly grid: Grid; readonly rows: readonly number[] };
  /** A cell's place, and its address (such as "cell B7 of sheet Male") where the place cannot show it. */
  locate(row: number, column: number): Location;
  /** Only a workbook has formats. */
  formatAt(row: number, column: number): NumberFormat | undefined;
  /** The decimal mark, where the numbers of the grid agree on one. */
  decimalMark(): DecimalMark | undefined;
}

/** What publishers put where there is no figure. */
const NO_FIGURE = /^(|[-–—./:]|\.{2,3}|…|#?n\/?a|#nv|<na>|n\.[ad]\.|nd|nan|null)$/i;

export function textGrid(source: string, file: string): Grid {
  const text = source.replace(/\r\r?\n|\r/g, "\n");
  const { rows, lines, separator } = splitText(text, file);
  return {
    file,
    rows,
    separator,
    locate: (row) => ({ place: { file, line: lines[row], excerpt: text.split("\n", lines[row]).at(-1) } }),
    formatAt: () => undefined,
    decimalMark: once(() => agreedMark(textsOf(rows))),
  };
}

export function sheetGrid({ name, rows: cells, merges, formatAt }: Sheet, file: string): Grid {
  checkCellCount(
    cells.reduce((total, row) => total + row.length + 1, 0),
    MOST_TABLE_CELLS,
    file,
  );
  const rows = cells.map((row) => row.map((cell) => (typeof cell === "string" ? cell.trim() : cell)));
  const stored: Grid = {
    file,
    rows,
    sheet: name,
    formatAt,
    locate: (row, column) => ({ place: { file }, address: cellAddress(name, row, column) }),
    decimalMark: once(() => agreedMark(textsOf(rows))),
  };
  const mergedDown = merges.filter(({ top, bottom }) => bottom > top);
  return mergedDown.length === 0 ? stored : { ...stored, rows: copyDown(stored, mergedDown), unmerged: stored };
}

/** Gives each row its copy of a merged cell. A row with nothing else in it, as under a tall title, stays empty. */
function copyDown(grid: Grid, merges: Sheet["merges"]): Cell[][] {
  const rows = grid.rows.map((row) => [...row]);
  const hasCells = rows.map((row) => row.some((cell) => cell !== ""));
  let cells = 0;
  for (const { top, bottom, left } of merges) {
    const cell = cellAt(grid, top, left);
    for (let row = top + 1; cell !== "" && row <= bottom && row < rows.length; row++) {
      cells += Math.max(1, left + 1 - rows[row].length);
      checkCellCount(cells, MOST_TABLE_CELLS, grid.file);
      if (!hasCells[row]) continue;
      while (rows[row].length < left) rows[row].push("");
      rows[row][left] = cell;
    }
  }
  return rows;
}

/** The grid with only the rows that pass `test`. Cells are still located where the file has them. */
export function keepRows(grid: Grid, test: (row: number) => boolean): Grid {
  const rows = [...grid.rows.keys()].filter(test);
  if (rows.length === grid.rows.length) return grid;
  const { chosenFrom } = grid;
  return {
    ...grid,
    rows: rows.map((row) => grid.rows[row]),
    unmerged: undefined,
    chosenFrom: chosenFrom ? { grid: chosenFrom.grid, rows: rows.map((row) => chosenFrom.rows[row]) } : { grid, rows },
    locate: (row, column) => grid.locate(rows[row], column),
    formatAt: (row, column) => grid.formatAt(rows[row], column),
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
    unmerged: undefined,
    chosenFrom: undefined,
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

export function filledCells(grid: Grid, row: number): Cell[] {
  return (grid.rows[row] ?? []).filter((cell) => cell !== "");
}

export function hasNumber(grid: Grid, row: number): boolean {
  return grid.rows[row].some((cell) => numberIn(cell) !== undefined);
}

/** Whether a cell is empty, or has a mark such as `NA` in place of a figure. */
export function isMissing(cell: Cell): boolean {
  return typeof cell === "string" && NO_FIGURE.test(cell);
}

/** A cell's number, for telling one kind of column from another. Figures that are kept come from `figureAt`. */
export function numberIn(cell: Cell): number | undefined {
  if (typeof cell === "number") return cell;
  // Most cells of a long table are words, which are not worth parsing.
  return cell === "" || /^[a-z]/i.test(cell) ? undefined : parseNumeral(cell);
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

function* textsOf(rows: Grid["rows"]): Generator<string> {
  for (const row of rows) for (const cell of row) if (typeof cell === "string") yield cell;
}

function once<Value>(compute: () => Value): () => Value {
  let kept: [Value] | undefined;
  return () => {
    kept ??= [compute()];
    return kept[0];
  };
}
