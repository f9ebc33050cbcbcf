// Dates, and the years between two of them: (whole months + days into the current month / its length in days) / 12.

/** A day as the whole number YYYYMMDD, which sorts as days do. */
export type Day = number;

export type AgeBasis = "exact" | "last" | "nearest";

const FIRST_YEAR = 1800;
const LAST_YEAR = 2300;

export function dayOf(year: number, month: number, day: number): Day | undefined {
  const hasMonth = year >= FIRST_YEAR && year <= LAST_YEAR && month >= 1 && month <= 12;
  return hasMonth && day >= 1 && day <= MONTH_LENGTHS[12 * (year - FIRST_YEAR + 1) + month - 1]
    ? 10_000 * year + 100 * month + day
    : undefined;
}

export function yearOf(day: Day): number {
  return ((day >>> 0) / 10_000) | 0;
}

/** The calendar year, with the share of it that has passed by the start of the day. */
export function exactYearOf(day: Day): number {
  return yearOf(day) + yearsBetween(10_000 * yearOf(day) + 101, day);
}

export function isoText(day: Day): string {
  return String(day).replace(/(\d\d)(\d\d)$/, "-$1-$2");
}

/**
 * Whole months, plus the share of the month under way, over 12; negative if `to` is the earlier.
 * Counting in months keeps a monthly payment on its calendar date. A month too short for the day ends on its last.
 */
export function yearsBetween(from: Day, to: Day): number {
  const fromMonth = monthOf(from);
  const toMonth = monthOf(to);
  const anniversary = dayOfMonth(from);
  const day = dayOfMonth(to);
  // -1 if the month under way began in the calendar month before, and otherwise 0. A branch here would be slow.
  const back = (day - Math.min(anniversary, MONTH_LENGTHS[toMonth])) >> 31;
  const month = toMonth + back;
  const days = MONTH_LENGTHS[month];
  const start = Math.min(anniversary, days);
  const length = days - start + Math.min(anniversary, MONTH_LENGTHS[month + 1]);
  return (month - fromMonth + (day + (days & back) - start) / length) / 12;
}

export function ageAt(birth: Day, day: Day, basis: AgeBasis): number {
  const exact = yearsBetween(birth, day);
  return basis === "exact" ? exact : basis === "last" ? Math.floor(exact) : Math.round(exact);
}

/** The month's place in MONTH_LENGTHS. YYYYMM counts 100 to a year, which is 88 too many. */
function monthOf(day: Day): number {
  return (((day >>> 0) / 100) | 0) - 88 * yearOf(day) - 12 * (FIRST_YEAR - 1) - 1;
}

function dayOfMonth(day: Day): number {
  return (day >>> 0) % 100;
}

const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** The length of each month, from a year before the first to a year after the last. */
const MONTH_LENGTHS = monthLengths();

function monthLengths(): Uint8Array {
  const lengths = new Uint8Array(12 * (LAST_YEAR - FIRST_YEAR + 3));
  for (let year = FIRST_YEAR - 1, at = 0; at < lengths.length; year++, at += 12) {
    lengths.set(DAYS_IN_MONTH, at);
    if (year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0)) lengths[at + 1] = 29;
  }
  return lengths;
}
