import { type Diagnostic, warning } from "../../diagnostics/diagnostic.js";
import { checkCellCount, MOST_WORKBOOK_CELLS } from "../limits.js";
import { cellAddress, withAddress } from "../location.js";
import { cellValue, GENERAL, type NumberFormat } from "./number-format.js";

export type { NumberFormat };

/** The values of one sheet, hidden rows and columns included. Rows and columns count from 0. */
export interface Sheet {
  readonly name: string;
  /**
   * A row stops at its last value, and an empty cell is `""`. A formula is its saved result, and an error is its text,
   * such as `#N/A`. A date is YYYY-MM-DD, and a number shown with leading zeros, as policy numbers are, is that text.
   */
  readonly rows: readonly (readonly (string | number)[])[];
  /** Only the cell at the top left of each has the value. */
  readonly merges: readonly CellRange[];
  /** Its serial numbers count from 1904, and not from 1900. */
  readonly countsFrom1904: boolean;
  /** Warnings about the whole sheet. */
  readonly warnings: readonly Diagnostic[];
  formatAt(row: number, column: number): NumberFormat;
}

/** With its ends included. */
interface CellRange {
  readonly top: number;
  readonly bottom: number;
  readonly left: number;
  readonly right: number;
}

/** A workbook of any format, whose sheets have been listed but not yet read. */
export interface Workbook {
  readonly tabs: readonly { readonly name: string; readonly isHidden: boolean }[];
  readonly countsFrom1904: boolean;
  /** Puts into each builder the cells of the sheet that it is named for. */
  fill(sheets: readonly SheetBuilder[]): Promise<void>;
}

const ERROR_TEXT = /^#(N\/A|NULL!|DIV\/0!|VALUE!|REF!|NAME\?|NUM!|SPILL!|NV|WERT!|BEZUG!|VALEUR!)$/;

/** Whether a text is a spreadsheet's error, as it is saved in English, German or French. */
export function isCellError(text: string): boolean {
  return ERROR_TEXT.test(text);
}

/** Counts the cells of a file's sheets, and refuses it once one sheet or all together pass their limit. */
export class CellCount {
  private total = 0;
  private sheet: SheetBuilder | undefined;
  private inSheet = 0;

  constructor(
    private readonly file: string,
    readonly mostInSheet: number,
  ) {}

  /** Sheets are counted one after another. */
  add(sheet: SheetBuilder, cells: number): void {
    this.inSheet = sheet === this.sheet ? this.inSheet + cells : cells;
    this.sheet = sheet;
    this.total += cells;
    checkCellCount(this.inSheet, this.mostInSheet, this.file);
    checkCellCount(this.total, MOST_WORKBOOK_CELLS, this.file);
  }
}

/** Gathers a sheet's cells, and refuses them as soon as they pass the limit. */
export class SheetBuilder {
  readonly merges: CellRange[] = [];
  private readonly rows: (string | number)[][] = [];
  /** By column and then by row, and only where a format shows a unit or fixed decimals. */
  private readonly formats: NumberFormat[][] = [];
  private readonly warnings: Diagnostic[] = [];

  constructor(
    readonly name: string,
    readonly file: string,
    readonly countsFrom1904: boolean,
    readonly count: CellCount,
  ) {}

  set(row: number, column: number, value: string | number, format: NumberFormat): void {
    const { rows } = this;
    // An empty row counts as one cell, and so does an empty cell before the end of a row.
    if (row >= rows.length) this.count.add(this, row + 1 - rows.length);
    while (rows.length <= row) rows.push([]);
    const cells = rows[row];
    if (column < cells.length && cells[column] !== "") throw new Error("a cell is given twice");
    if (column >= cells.length) this.count.add(this, column + 1 - Math.max(1, cells.length));
    while (cells.length < column) cells.push("");
    cells[column] = typeof value === "number" ? cellValue(value, format, this.countsFrom1904) : value;
    if (!format.isPercent && format.label === "" && format.decimals === 0) return;
    this.formats[column] ??= [];
    this.formats[column][row] = format;
  }

  /** Notes a formula whose saved result may be out of date. */
  markStale(row: number, column: number): void {
    if (this.warnings.length > 0) return;
    const message = "The workbook was saved before it was recalculated, so its formulas' results may be out of date.";
    const hint = "Open it in a spreadsheet program, recalculate it and save it.";
    const address = cellAddress(this.name, row, column);
    this.warnings.push(warning("stale-formula", withAddress(message, { address }), hint, { file: this.file }));
  }

  finish(): Sheet {
    const { name, rows, merges, countsFrom1904, warnings, formats } = this;
    return {
      name,
      rows,
      merges,
      countsFrom1904,
      warnings,
      formatAt: (row, column) => formats[column]?.[row] ?? GENERAL,
    };
  }
}
