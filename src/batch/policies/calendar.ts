/** A day as the whole number YYYYMMDD, which sorts as days do. */
export type Day = number;

export type AgeBasis = "exact" | "last" | "nearest";

export function dayOf(year: number, month: number, day: number): Day | undefined {
  const exists = month >= 1 && month <= 12 && day >= 1 && day <= daysIn(12 * year + month - 1);
  return exists && year >= 1800 && year <= 2300 ? 10_000 * year + 100 * month + day : undefined;
}

export function yearOf(day: Day): number {
  return (day / 10_000) | 0;
}

export function isoText(day: Day): string {
  return String(day).replace(/(\d\d)(\d\d)$/, "-$1-$2");
}

/**
 * Whole months, plus the share of the month under way, over 12; negative if `to` is the earlier.
 * Counting in months keeps a monthly payment on its calendar date. A month too short for the day ends on its last.
 */
export function yearsBetween(from: Day, to: Day): number {
  const anniversary = from % 100;
  let month = monthOf(to);
  let days = to % 100;
  if (days < Math.min(anniversary, daysIn(month))) days += daysIn(--month);
  const start = Math.min(anniversary, daysIn(month));
  const length = daysIn(month) - start + Math.min(anniversary, daysIn(month + 1));
  return (month - monthOf(from) + (days - start) / length) / 12;
}

export function ageAt(birth: Day, day: Day, basis: AgeBasis): number {
  const exact = yearsBetween(birth, day);
  return basis === "exact" ? exact : basis === "last" ? Math.floor(exact) : Math.round(exact);
}

/** Months since the start of year 0. */
function monthOf(day: Day): number {
  return 12 * yearOf(day) + (((day / 100) | 0) % 100) - 1;
}

const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

function daysIn(month: number): number {
  if (month % 12 !== 1) return DAYS_IN_MONTH[month % 12];
  const year = (month / 12) | 0;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}
