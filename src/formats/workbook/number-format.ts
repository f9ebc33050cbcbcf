/** What a cell's format says about its number. */
export interface NumberFormat {
  /** 0.05 is shown as 5%. */
  readonly isPercent: boolean;
  /** Text that is only printed beside the number, such as `‰`. */
  readonly label: string;
  /** The number counts days. */
  readonly isDate: boolean;
  /** How many digits a whole number is padded to with leading zeros, or 0. */
  readonly paddedTo: number;
  /** How many decimals a plain format such as `0.00` always shows, or 0. */
  readonly decimals: number;
}

/** In a format: text that is printed, and then padding, colours and conditions, which are not. */
const FORMAT_TEXT = /"([^"]*)"|\\(.)|([‰％])|[_*].|\[[^\]]*\]/g;
/** The built-in formats of dates and times, East Asian and Thai ones included: ECMA-376 part 1, 18.8.30. */
const BUILT_IN_DATES = [
  [14, 22],
  [27, 36],
  [45, 47],
  [50, 58],
  [71, 81],
];
const BUILT_IN_PERCENTAGES = [9, 10, 67, 68];
const BUILT_IN_TWO_DECIMALS = 2;
const DAY_MS = 86_400_000;
/** 31 December 9999. */
const LAST_SERIAL = 2_958_465;
const DAYS_FROM_1900_TO_1904 = 1462;

export const GENERAL = readFormat("General");

export function readFormat(code: string): NumberFormat {
  const texts = Array.from(code.matchAll(FORMAT_TEXT), ([, quoted, escaped, sign]) => quoted ?? escaped ?? sign);
  const symbols = code.replace(FORMAT_TEXT, "");
  // The first section is that of a positive number. A date has no place for a digit, but for fractions of a second.
  const positive = symbols.split(";")[0].replace(/general|standard|(?<=s)[.,]0+/gi, "");
  const isDate = /\[(h+|m+|s+)\]/i.test(code) || (/[ymdhs]/i.test(positive) && !/[0#?]/.test(positive));
  const paddedTo = /^00+$/.test(code) ? code.length : 0;
  const decimals = /^0\.(0{1,15})$/.exec(code)?.[1].length ?? 0;
  return { isPercent: symbols.includes("%"), label: texts.join("").trim(), isDate, paddedTo, decimals };
}

/** A format that a workbook names by its number alone. */
export function builtInFormat(id: number): NumberFormat {
  if (BUILT_IN_DATES.some(([first, last]) => id >= first && id <= last)) return readFormat("yyyy-mm-dd");
  if (id === BUILT_IN_TWO_DECIMALS) return readFormat("0.00");
  return BUILT_IN_PERCENTAGES.includes(id) ? readFormat("0%") : GENERAL;
}

/** A saved number as a sheet holds it: a date as YYYY-MM-DD, and one shown with leading zeros as that text. */
export function cellValue(saved: number, format: NumberFormat, countsFrom1904: boolean): string | number {
  if (!Number.isFinite(saved)) return "#NUM!";
  const number = wholeIfShownSo(saved);
  if (format.paddedTo > 0 && Number.isInteger(number) && number >= 0)
    return String(number).padStart(format.paddedTo, "0");
  const serial = Math.floor(number) + (countsFrom1904 ? DAYS_FROM_1900_TO_1904 : 0);
  return format.isDate && number >= 0 && serial <= LAST_SERIAL ? dateText(serial) : number;
}

/** A spreadsheet shows 15 digits, so a formula's 10.000000000000004 is the 10 that its user sees. */
function wholeIfShownSo(number: number): number {
  const whole = Math.round(number);
  if (whole === number || Math.abs(number - whole) > 1e-14 * Math.abs(number)) return number;
  return Number(number.toPrecision(15)) === whole ? whole : number;
}

/** Spreadsheets count a 0 January and a 29 February in 1900. */
function dateText(serial: number): string {
  if (serial === 0) return "1900-01-00";
  if (serial === 60) return "1900-02-29";
  return new Date(Date.UTC(1899, 11, serial < 60 ? 31 : 30) + serial * DAY_MS).toISOString().slice(0, 10);
}
