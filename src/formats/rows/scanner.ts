import { decodeText } from "../text.js";

export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const SPACE = 0x20;
export const LINE_FEED = 0x0a;
export const RETURN = 0x0d;
/** Comma, semicolon, tab and bar. */
export const SEPARATORS = [COMMA, 0x3b, 0x09, 0x7c];
const UTF8_MARK = [0xef, 0xbb, 0xbf];
const MINUS = 0x2d;
/** No byte from here on can start a number, a quote or padding. */
const LETTERS = 0x41;
/** Whole numbers of up to this many digits fit in 32 bits. */
export const MOST_SHORT_DIGITS = 9;

/** The bytes that end a cell and a row. */
export interface Dialect {
  readonly separator: number;
  readonly newline: number;
}

/** Up to here digits make an exact double, as does a power of ten, so that their quotient is correctly rounded. */
export const MOST_EXACT_DIGITS = 15;
export const POWERS_OF_TEN = Float64Array.from({ length: MOST_EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

/** Splits CSV bytes into rows and cells, and reads plain numbers on the way. It allocates nothing. */
export class RowScanner {
  bytes: Uint8Array = new Uint8Array(0);
  /** The same bytes, to be read several at a time. */
  view: DataView = new DataView(this.bytes.buffer);
  /** Each cell's range, without its quotes or padding. */
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** The value of each cell that is a plain number, such as `-12.5`, and NaN for any other. */
  readonly numbers: Float64Array;
  /** How many cells the row has, and how many up to the last that is not empty. */
  cells = 0;
  filled = 0;
  /** The first line of the row, and that of the next. */
  line = 0;
  nextLine = 0;
  /** Where the row starts, and where the next does. */
  rowStart = 0;
  position = 0;
  /** A cell in which text follows the closing quote, or -1. */
  misquoted = -1;

  private readonly capacity: number;
  private readonly separator: number;
  private readonly newline: number;
  private readonly decimalMark: number;

  /**
   * Cells beyond `capacity` are counted but not kept. Without `decimalMark`, only whole numbers are plain.
   * It has room for the cells of `rows` rows at once.
   */
  constructor({ separator, newline }: Dialect, capacity: number, decimalMark?: string, rows = 1) {
    this.capacity = capacity;
    this.separator = separator;
    this.newline = newline;
    const mark = decimalMark?.charCodeAt(0) ?? -1;
    this.decimalMark = mark === separator ? -1 : mark;
    this.starts = new Int32Array(capacity * rows);
    this.ends = new Int32Array(capacity * rows);
    this.numbers = new Float64Array(capacity * rows);
  }

  /** `bytes` must be whole rows, as a chunk's are: the loops below rely on meeting a line break. */
  load(bytes: Uint8Array, firstLine: number): void {
    if (bytes !== this.bytes) this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.bytes = bytes;
    this.moveTo(0, firstLine);
  }

  /** Makes the row that starts here the next. */
  moveTo(position: number, line: number): void {
    this.position = position;
    this.nextLine = line;
  }

  /** Moves to the next row that has anything in it, and keeps its cells from the cell `first` on. */
  next(first = 0): boolean {
    while (this.position < this.bytes.length) {
      this.scanRow(first);
      if (this.filled > 0) return true;
    }
    return false;
  }

  isEmpty(cell: number): boolean {
    return this.starts[cell] === this.ends[cell];
  }

  text(cell: number): string {
    const start = this.starts[cell];
    const end = this.ends[cell];
    const { bytes } = this;
    let text = "";
    for (let at = start; at < end; at++) {
      if (bytes[at] >= 0x80) {
        text = decodeText({ name: "", bytes: bytes.slice(start, end) });
        break;
      }
      text += String.fromCharCode(bytes[at]);
    }
    if (start > 0 && bytes[start - 1] === QUOTE) text = text.replaceAll('""', '"');
    // `="007"` is how exports keep leading zeros from a spreadsheet.
    return (text.startsWith('="') ? text.replace(/^="([^"]*)"$/, "$1") : text).trim();
  }

  texts(): string[] {
    return Array.from({ length: Math.min(this.cells, this.capacity) }, (_, cell) => this.text(cell));
  }

  /** Reads the usual cells itself, in 32-bit arithmetic: short numbers, and text without quotes or padding before it. */
  private scanRow(first: number): void {
    const { bytes, separator, newline, decimalMark, starts, ends, numbers } = this;
    const limit = first + this.capacity;
    let at = this.position;
    let cell = first;
    let filled = first;
    let byte = 0;
    this.rowStart = at;
    this.line = this.nextLine++;
    this.misquoted = -1;
    do {
      const start = at;
      let whole = 0;
      for (byte = bytes[at]; (byte - 0x30) >>> 0 < 10; byte = bytes[++at]) whole = (whole * 10 + byte - 0x30) | 0;
      let digits = at - start;
      let places = 0;
      if (byte === decimalMark && digits > 0) {
        for (byte = bytes[++at]; (byte - 0x30) >>> 0 < 10; byte = bytes[++at]) whole = (whole * 10 + byte - 0x30) | 0;
        places = at - start - digits - 1;
        digits += places;
      }
      let end = at;
      if (byte === RETURN && bytes[at + 1] === newline && newline !== RETURN) byte = bytes[++at];
      const isEnd = byte === separator || byte === newline;
      if (isEnd && digits > 0 && digits <= MOST_SHORT_DIGITS && cell < limit) {
        numbers[cell] = places === 0 ? whole : whole / POWERS_OF_TEN[places];
        starts[cell] = start;
        ends[cell] = end;
        filled = cell + 1;
      } else if (!isEnd && byte >= (digits > 0 ? MINUS : LETTERS) && cell < limit) {
        do byte = bytes[++at];
        while (byte !== separator && byte !== newline);
        end = at;
        while (bytes[end - 1] <= SPACE) end--;
        numbers[cell] = Number.NaN;
        starts[cell] = start;
        ends[cell] = end;
        filled = cell + 1;
      } else {
        if (this.scanCell(start, cell - first, cell)) filled = cell + 1;
        at = this.position;
        byte = bytes[at];
      }
      cell++;
      at++;
    } while (byte !== newline);
    this.position = at;
    this.cells = cell - first;
    this.filled = filled - first;
  }

  /** Reads any cell, leaves `position` on the byte that ends it, and says whether it holds anything. */
  private scanCell(from: number, column: number, cell: number): boolean {
    const { bytes, separator, newline } = this;
    let at = from;
    let byte = bytes[at];
    while (byte === SPACE) byte = bytes[++at];
    const inQuotes = byte === QUOTE;
    if (inQuotes) byte = bytes[++at];
    const start = at;

    const negative = byte === MINUS;
    if (negative) byte = bytes[++at];
    let number = 0;
    let digits = 0;
    let mark = -1;
    for (; ; byte = bytes[++at]) {
      if ((byte - 0x30) >>> 0 < 10) {
        number = number * 10 + (byte - 0x30);
        digits++;
      } else if (byte === this.decimalMark && mark < 0) mark = at;
      else break;
    }
    const numberEnd = at;

    let end = at;
    if (inQuotes) {
      end = this.closingQuote(at);
      for (at = end + 1, byte = bytes[at]; byte !== separator && byte !== newline; byte = bytes[++at]) {
        if (byte > SPACE) this.misquoted = column;
      }
    } else {
      while (byte !== separator && byte !== newline) byte = bytes[++at];
      end = at;
    }
    while (end > numberEnd && bytes[end - 1] <= SPACE) end--;
    this.position = at;

    if (column < this.capacity) {
      if (end !== numberEnd || digits === 0 || digits > MOST_EXACT_DIGITS) number = Number.NaN;
      else if (mark >= 0) number /= POWERS_OF_TEN[end - mark - 1];
      this.numbers[cell] = negative ? 0 - number : number;
      this.starts[cell] = start;
      this.ends[cell] = end;
    }
    return end > start;
  }

  private closingQuote(from: number): number {
    const { bytes, newline } = this;
    for (let at = from; at < bytes.length; at++) {
      if (bytes[at] === newline) this.nextLine++;
      else if (bytes[at] === QUOTE && bytes[++at] !== QUOTE) return at - 1;
    }
    throw new Error("The scanner was given part of a row.");
  }
}

/** A lone carriage return ends the lines of a file from an old Mac, which may still have line feeds in its cells. */
export function newlineOf(bytes: Uint8Array): number {
  let excess = 0;
  for (let at = 0; at < Math.min(bytes.length, 1 << 14); at++) {
    if (bytes[at] === LINE_FEED) excess--;
    else if (bytes[at] === RETURN && bytes[at + 1] !== LINE_FEED && bytes[at + 1] !== RETURN) excess++;
  }
  return excess > 0 ? RETURN : LINE_FEED;
}

export function utf8MarkLength(bytes: Uint8Array): number {
  return UTF8_MARK.every((byte, at) => bytes[at] === byte) ? UTF8_MARK.length : 0;
}
