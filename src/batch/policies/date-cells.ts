import { backticked } from "../../diagnostics/words.js";
import { BadRow } from "./bad-row.js";
import { type Day, dayOf } from "./calendar.js";

export type DateOrder = "day-first" | "month-first";
export type DateFormat = DateOrder | "iso" | "serial";

export const DATE_HINT = "Say which, with `date_format: day-first` or `date_format: month-first` in the valuation.";

const MONTHS = "january february march april may june july august september october november december".split(" ");
const TIME_OF_DAY = /[T\s]+\d\d?:\d\d(:\d\d(\.\d+)?)?\s*([AP]M|Z|[+-]\d\d:?\d\d)?$/i;
const YEAR_LAST = /^(\d\d?)[-/. ]+(\d\d?)[-/. ]+(\d{4})$/;
/** Six digits are DDMMYY or the like: a serial number that long is after the year 2173. */
const SHORT_YEAR = /^(\d\d?[-/. ]+(\d\d?|[a-z]+)[-/. ]+\d\d|\d{6})$/i;
/** Spreadsheets count a 29 February 1900, so their serials are right only after it. */
const SERIALS = { first: 61, last: 110_000, epoch: Date.UTC(1899, 11, 30) };

/** Takes our names, and patterns such as `DD/MM/YYYY`, `dmy` or `%m/%d/%Y`. */
export function dateFormatNamed(name: string): DateFormat | undefined {
  const letters = name.toLowerCase().replace(/[^a-z]/g, "");
  if (/^(dayfirst|d+m+y+)$/.test(letters)) return "day-first";
  if (/^(monthfirst|m+d+y+)$/.test(letters)) return "month-first";
  if (/^(iso|y+m+d+)$/.test(letters)) return "iso";
  return letters === "serial" ? "serial" : undefined;
}

/** The order that `text` proves; `either` if the day that it names depends on the order. */
export function orderShownBy(text: string): DateOrder | "either" | undefined {
  const dayFirst = readInOrder(text, "day-first");
  const monthFirst = readInOrder(text, "month-first");
  if (dayFirst === monthFirst) return undefined;
  return dayFirst === undefined ? "month-first" : monthFirst === undefined ? "day-first" : "either";
}

export function twoOrders(text: string): string {
  return `${backticked(text)} could have its day first or its month first`;
}

/** `format` is absent where neither the valuation nor the file has settled it. */
export function readDate(text: string, format: DateFormat | undefined): Day {
  const order = format ?? orderShownBy(text) ?? "day-first";
  if (order === "either") throw new BadRow(`${twoOrders(text)}.`, DATE_HINT);
  const bare = text.replace(TIME_OF_DAY, "");
  const day = readUnambiguous(bare) ?? readInOrder(bare, order) ?? readSerial(bare, format);
  if (day !== undefined) return day;
  if (SHORT_YEAR.test(bare)) {
    throw new BadRow(`${backticked(text)} does not give the century.`, "Save dates with four digits for the year.");
  }
  const how = format !== undefined && YEAR_LAST.test(bare) ? ` in this file, whose dates are ${format}` : "";
  throw new BadRow(`${backticked(text)} is not a date${how}.`);
}

/**
 * Reads the commonest dates straight from their bytes, as `readDate` would: ten characters, such as `1980-03-04`, or
 * `04/03/1980` where the order is settled. Gives 0 for any other.
 */
export function plainDate(view: DataView, start: number, end: number, format: DateFormat | undefined): Day {
  if (end - start !== 10) return 0;
  const isYearFirst = isDateMark(view.getUint8(start + 4)) && isDateMark(view.getUint8(start + 7));
  let yearAt = start;
  let monthAt = start + 5;
  let dayAt = start + 8;
  if (!isYearFirst) {
    if (format !== "day-first" && format !== "month-first") return 0;
    if (!isDateMark(view.getUint8(start + 2)) || !isDateMark(view.getUint8(start + 5))) return 0;
    yearAt = start + 6;
    monthAt = format === "day-first" ? start + 3 : start;
    dayAt = format === "day-first" ? start : start + 3;
  }
  // Four digits to a word, the first in its lowest byte. A byte that was no digit is now above 9.
  const year = view.getInt32(yearAt, true) ^ 0x30303030;
  const rest = (view.getUint16(monthAt, true) | (view.getUint16(dayAt, true) << 16)) ^ 0x30303030;
  if (((year | (year + 0x06060606) | rest | (rest + 0x06060606)) & 0xf0f0f0f0) !== 0) return 0;
  return dayOf(100 * twoDigits(year) + twoDigits(year >> 16), twoDigits(rest), twoDigits(rest >> 16)) ?? 0;
}

/** `-`, `.` or `/`. */
function isDateMark(byte: number): boolean {
  return (byte - 0x2d) >>> 0 < 3;
}

function twoDigits(word: number): number {
  return 10 * (word & 0xff) + ((word >> 8) & 0xff);
}

/** A date with its year first, or with its month's name. */
export function readUnambiguous(text: string): Day | undefined {
  const numeric = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/.exec(text) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text);
  if (numeric) return dayOf(Number(numeric[1]), Number(numeric[2]), Number(numeric[3]));
  const named =
    /^(?<day>\d\d?)(st|nd|rd|th)?[-/. ]*(?<month>[a-z]{3,9})[-/., ]*(?<year>\d{4})$/i.exec(text) ??
    /^(?<month>[a-z]{3,9})[-/. ]+(?<day>\d\d?)(st|nd|rd|th)?[-/., ]+(?<year>\d{4})$/i.exec(text);
  if (!named?.groups) return undefined;
  const { day, month, year } = named.groups;
  return dayOf(Number(year), MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1, Number(day));
}

function readInOrder(text: string, order: DateFormat): Day | undefined {
  const match = YEAR_LAST.exec(text.replace(TIME_OF_DAY, ""));
  if (!match) return undefined;
  const [, first, second, year] = match.map(Number);
  if (order === "day-first") return dayOf(year, second, first);
  return order === "month-first" ? dayOf(year, first, second) : undefined;
}

function readSerial(text: string, format: DateFormat | undefined): Day | undefined {
  const digits = /^(\d+)([.,]0*|\.\d{4,})?$/.exec(text)?.[1] ?? "";
  const serial = Number(digits);
  if (!(serial >= SERIALS.first && serial <= SERIALS.last)) return undefined;
  if (format !== "serial" && digits.length > 5) return undefined;
  if (format !== "serial" && serial >= 1880 && serial <= 2100) {
    const hint = "Give the whole date, or say `date_format: serial` in the valuation.";
    throw new BadRow(`${backticked(text)} could be a year or a spreadsheet's serial number.`, hint);
  }
  const date = new Date(SERIALS.epoch + serial * 86_400_000);
  return dayOf(date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate());
}
