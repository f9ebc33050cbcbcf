import { RowScanner } from "../../formats/rows/scanner.js";
import { BLOCK } from "../../valuation/valuer.js";
import { BadRow } from "./bad-row.js";
import type { BookLayout } from "./book-layout.js";
import { plainDecimalMark } from "./number-cells.js";
import { type PlainRows, plainRows } from "./plain-rows.js";

/** Some rows of a block, by number, in the file's order. */
export class RowList {
  readonly rows = new Int32Array(BLOCK);
  count = 0;

  /** Makes it the rows from 0 until `count`. */
  takeFirst(count: number): void {
    for (let row = 0; row < count; row++) this.rows[row] = row;
    this.count = count;
  }

  push(row: number): void {
    this.rows[this.count++] = row;
  }
}

/** Up to BLOCK rows of a book, split into cells. Row r has column c in the scanner's cell r × `width` + c. */
export class RowBlock {
  readonly scanner: RowScanner;
  readonly width: number;
  /** By cell: the day, where the scanning has read a date, or else 0. */
  readonly days: Int32Array;
  readonly scanPlainRows: PlainRows;
  count = 0;
  /** Of each row: its first line, and where it starts in the chunk. */
  readonly lines = new Float64Array(BLOCK);
  readonly positions = new Int32Array(BLOCK);
  /** The first fault found in each row. */
  readonly faults: (BadRow | undefined)[] = new Array(BLOCK).fill(undefined);
  hasFaults = false;

  constructor(layout: BookLayout) {
    const { dialect, headings, numbers } = layout;
    this.width = headings.length;
    this.scanner = new RowScanner(dialect, this.width, plainDecimalMark(numbers), BLOCK);
    this.days = new Int32Array(BLOCK * this.width);
    this.scanPlainRows = plainRows(layout, this);
  }

  /** Splits the next row, of any kind, as row `row`. Says whether there was one. */
  scanRow(row: number): boolean {
    const { scanner, width } = this;
    if (!scanner.next(row * width)) return false;
    for (let cell = row * width; cell < (row + 1) * width; cell++) this.days[cell] = 0;
    this.lines[row] = scanner.line;
    this.positions[row] = scanner.rowStart;
    return true;
  }

  clear(): void {
    if (this.hasFaults) this.faults.fill(undefined);
    this.hasFaults = false;
  }

  /** Marks a row as bad, and blames `column` unless the error names one. An error that is not the row's is thrown on. */
  fail(row: number, error: unknown, column?: string): void {
    this.faults[row] ??= BadRow.from(error, column);
    this.hasFaults = true;
  }

  /** Takes the bad rows out of a list. */
  dropFaulty(list: RowList): void {
    if (!this.hasFaults) return;
    const { rows, count } = list;
    list.count = 0;
    for (let at = 0; at < count; at++) if (this.faults[rows[at]] === undefined) list.push(rows[at]);
  }
}
