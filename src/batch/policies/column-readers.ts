// Each reader turns one column of a block's rows into numbers, in one loop that allocates nothing for a usual cell.
import { BLOCK } from "../../valuation/valuer.js";
import { BadRow } from "./bad-row.js";
import { type AgeBasis, ageAt, type Day, exactYearOf, isoText, yearOf, yearsBetween } from "./calendar.js";
import { CellCache } from "./cell-cache.js";
import { type DateFormat, plainDate, readDate } from "./date-cells.js";
import { type NumberStyle, readNumber } from "./number-cells.js";
import type { RowBlock, RowList } from "./row-block.js";

export interface ColumnReader {
  /** The heading or headings that its values come from. */
  readonly heading: string;
  /** By row: a number, a day or a text's code. NaN for an empty cell or a bad one. */
  readonly values: Float64Array;
  /** By row, where the values may be texts. */
  readonly texts?: readonly (string | undefined)[];
  /** Fills in these rows, and marks those that are bad in the block. */
  read(block: RowBlock, list: RowList): void;
}

export interface Column {
  readonly index: number;
  readonly heading: string;
}

export interface CellValue {
  readonly value: number;
  readonly text: string | undefined;
}

/** Gives the value of an empty cell, or throws a BadRow. */
type WhenEmpty = () => CellValue;

export class NumberReader implements ColumnReader {
  readonly values = new Float64Array(BLOCK);
  readonly heading: string;
  private readonly index: number;

  constructor(
    { index, heading }: Column,
    private readonly style: NumberStyle,
    private readonly whenEmpty: WhenEmpty,
  ) {
    this.heading = heading;
    this.index = index;
  }

  read(block: RowBlock, { rows, count }: RowList): void {
    const { values, index } = this;
    const { width } = block;
    const { numbers } = block.scanner;
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      const number = numbers[row * width + index];
      values[row] = number;
      if (Number.isNaN(number)) this.readText(block, row);
    }
  }

  private readText(block: RowBlock, row: number): void {
    const text = block.scanner.text(row * block.width + this.index);
    try {
      this.values[row] = text === "" ? this.whenEmpty().value : readNumber(text, this.style);
    } catch (error) {
      block.fail(row, error, this.heading);
    }
  }
}

export class TextReader implements ColumnReader {
  readonly values = new Float64Array(BLOCK);
  readonly texts: (string | undefined)[] = new Array(BLOCK).fill(undefined);
  readonly heading: string;
  private readonly index: number;
  private readonly cache: CellCache<CellValue>;

  constructor({ index, heading }: Column, interpret: (text: string) => CellValue) {
    this.heading = heading;
    this.index = index;
    this.cache = new CellCache(interpret);
  }

  read(block: RowBlock, { rows, count }: RowList): void {
    const { values, texts, index, cache } = this;
    const { width, scanner } = block;
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      try {
        const cell = cache.read(scanner, row * width + index);
        values[row] = cell.value;
        texts[row] = cell.text;
      } catch (error) {
        values[row] = Number.NaN;
        block.fail(row, error, this.heading);
      }
    }
  }
}

export class DateReader implements ColumnReader {
  readonly values = new Float64Array(BLOCK);
  readonly heading: string;
  private readonly index: number;
  /** For the dates that `plainDate` does not read. */
  private readonly cache: CellCache<number>;

  constructor(
    { index, heading }: Column,
    private readonly format: DateFormat | undefined,
    whenEmpty: WhenEmpty,
  ) {
    this.heading = heading;
    this.index = index;
    this.cache = new CellCache((text) => (text === "" ? whenEmpty().value : readDate(text, format)));
  }

  read(block: RowBlock, { rows, count }: RowList): void {
    const { values, index, format } = this;
    const { width, days } = block;
    const { view, starts, ends } = block.scanner;
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      const cell = row * width + index;
      const day = days[cell] || plainDate(view, starts[cell], ends[cell], format);
      values[row] = day;
      if (day === 0) this.readText(block, row);
    }
  }

  private readText(block: RowBlock, row: number): void {
    try {
      this.values[row] = this.cache.read(block.scanner, row * block.width + this.index);
    } catch (error) {
      this.values[row] = Number.NaN;
      block.fail(row, error, this.heading);
    }
  }
}

/** The same day in every row. */
export function fixedDay(day: Day): ColumnReader {
  return { heading: "", values: new Float64Array(BLOCK).fill(day), read() {} };
}

/** The years from one date to another. Both must have been read first, as must those of the readers below. */
export class YearsReader implements ColumnReader {
  readonly values = new Float64Array(BLOCK);
  readonly heading: string;

  constructor(
    private readonly from: ColumnReader,
    private readonly to: ColumnReader,
  ) {
    this.heading = [from.heading, to.heading].filter(Boolean).join(", ");
  }

  read(_: RowBlock, { rows, count }: RowList): void {
    const { values } = this;
    const from = this.from.values;
    const to = this.to.values;
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      values[row] = from[row] + to[row] > 0 ? yearsBetween(from[row] | 0, to[row] | 0) : Number.NaN;
    }
  }
}

/** A life's age at issue. */
export class AgeReader implements ColumnReader {
  readonly values = new Float64Array(BLOCK);
  readonly heading: string;

  constructor(
    private readonly birth: ColumnReader,
    private readonly issue: ColumnReader,
    private readonly basis: AgeBasis,
  ) {
    this.heading = birth.heading;
  }

  read(block: RowBlock, { rows, count }: RowList): void {
    const { values, basis } = this;
    const births = this.birth.values;
    const issues = this.issue.values;
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      const birth = births[row];
      const issue = issues[row];
      values[row] = birth <= issue ? ageAt(birth | 0, issue | 0, basis) : Number.NaN;
      if (birth > issue) {
        const cause = `The birth, ${isoText(birth)}, is after the issue, ${isoText(issue)}.`;
        block.fail(row, new BadRow(cause), this.heading);
      }
    }
  }
}

/** The calendar year of a date, whole or with its fraction. */
export class CalendarYearReader implements ColumnReader {
  readonly values = new Float64Array(BLOCK);
  readonly heading: string;

  constructor(
    private readonly date: ColumnReader,
    private readonly isExact: boolean,
  ) {
    this.heading = date.heading;
  }

  read(_: RowBlock, { rows, count }: RowList): void {
    const { values, isExact } = this;
    const days = this.date.values;
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      const day = days[row] | 0;
      values[row] = day === 0 ? Number.NaN : isExact ? exactYearOf(day) : yearOf(day);
    }
  }
}
