// A scanner that is generated for one file's columns. It takes only plain rows, and splits them as RowScanner would.
// A plain row has a cell for each heading and no padding; its numbers are short, and its quotes hold one line of text.
import { link } from "../../compiler/link.js";
import {
  MOST_EXACT_DIGITS,
  MOST_SHORT_DIGITS,
  POWERS_OF_TEN,
  QUOTE,
  RETURN,
  type RowScanner,
  SPACE,
} from "../../formats/rows/scanner.js";
import { type BookLayout, columnsReadBy, datesReadBy } from "./book-layout.js";
import { plainDate } from "./date-cells.js";
import { plainDecimalMark } from "./number-cells.js";

/** Fills rows from `row` until `most`, the end of the chunk or a row that is not plain. Gives the next row's number. */
export type PlainRows = (row: number, most: number) => number;

interface Destination {
  readonly scanner: RowScanner;
  /** By cell: the day, where a date has been read, or else 0. */
  readonly days: Int32Array;
  readonly lines: Float64Array;
  readonly positions: Int32Array;
}

/** V8 does not optimise a function for many more. */
const MOST_COLUMNS = 100;

export function plainRows(layout: BookLayout, { scanner, days, lines, positions }: Destination): PlainRows {
  const { headings, sources, id, numberColumns, dialect, dateFormat, isProphet } = layout;
  const { separator, newline } = dialect;
  if (headings.length > MOST_COLUMNS) return (row) => row;
  const dated = sources.flatMap(datesReadBy).flatMap((date) => ("column" in date ? date.column : []));
  const read = [id, ...sources.flatMap(columnsReadBy)];
  const mark = plainDecimalMark(layout.numbers)?.charCodeAt(0);
  const isDigit = "(byte - 48) >>> 0 < 10";

  const number = (cell: string): string => `
    const sign = byte === 45 ? -1 : 1;
    if (sign < 0) byte = bytes[++at];
    const first = at;
    let whole = 0;
    for (; ${isDigit}; byte = bytes[++at]) whole = (whole * 10 + byte - 48) | 0;
    const digits = at - first;
    if (digits > ${MOST_SHORT_DIGITS} || (digits === 0 && sign < 0)) break;
    let value = digits === 0 ? NaN : whole;
    if (byte === ${mark === separator ? -1 : (mark ?? -1)}) {
      let part = 0;
      for (byte = bytes[++at]; ${isDigit}; byte = bytes[++at]) part = (part * 10 + byte - 48) | 0;
      const places = at - first - digits - 1;
      if (digits === 0 || places > ${MOST_SHORT_DIGITS} || digits + places > ${MOST_EXACT_DIGITS}) break;
      value = (value * powers[places] + part) / powers[places];
    }
    numbers[${cell}] = sign < 0 ? 0 - value : value;
    end = at;`;
  const text = `
    if (byte === ${QUOTE}) {
      start = ++at;
      for (byte = bytes[at]; byte !== ${QUOTE} && byte !== ${newline}; ) byte = bytes[++at];
      if (byte !== ${QUOTE}) break;
      end = at;
      byte = bytes[++at];
    } else {
      if (byte === ${SPACE}) break;
      while (byte !== ${separator} && byte !== ${newline}) byte = bytes[++at];
      end = ${newline === RETURN ? "at" : `byte === ${newline} && at > start && bytes[at - 1] === ${RETURN} ? at - 1 : at`};
    }
    if (end > start && bytes[end - 1] <= ${SPACE}) break;`;
  const date = (cell: string): string => `
    const day = at + 10 < length ? plainDate(view, at, at + 10, dateFormat) : 0;
    days[${cell}] = day;
    if (day !== 0) byte = bytes[(end = at += 10)];
    else {${text}}`;

  const cells = headings.map((_, column) => {
    const cell = `base + ${column}`;
    const isLast = column === headings.length - 1;
    const isNumber = numberColumns.includes(column);
    const skipsReturn = isLast && newline !== RETURN;
    return `{
      let start = at;
      let byte = bytes[at];
      ${isNumber ? number(cell) : dated.includes(column) ? date(cell) : text}
      ${skipsReturn ? `if (byte === ${RETURN}) byte = bytes[++at];` : ""}
      if (byte !== ${isLast ? newline : separator}) break;
      at++;
      ${column > 0 ? "" : `if (${isProphet ? "end !== start + 1 || bytes[start] !== 42" : "end === start"}) break;`}
      ${read.includes(column) ? `starts[${cell}] = start; ends[${cell}] = end;` : ""}
      ${read.includes(column) && !isNumber ? `numbers[${cell}] = NaN;` : ""}
    }`;
  });
  const source = `(row, most) => {
    const { bytes, view } = scanner;
    const { length } = bytes;
    let position = scanner.position | 0;
    let { nextLine } = scanner;
    for (; row < most && position < length; row++) {
      const base = (row * ${headings.length}) | 0;
      let at = position;
      let end = 0;
      ${cells.join("\n")}
      lines[row] = nextLine++;
      positions[row] = position;
      position = at;
    }
    scanner.moveTo(position, nextLine);
    return row;
  }`;
  const { starts, ends, numbers } = scanner;
  const uses = { scanner, starts, ends, numbers, days, lines, positions, powers: POWERS_OF_TEN, plainDate, dateFormat };
  return link(source, uses) as PlainRows;
}
