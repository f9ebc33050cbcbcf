// Comparing times. A date such as 7/12 has no exact binary form, so every comparison allows for rounding.

/** Times closer than this, in years, are the same instant. */
export const INSTANT = 1e-9;

/** No valuation looks further ahead than this many years. */
export const LONGEST = 50_000;

/** A yearly rate of exit of 1 is an infinite force, whose exits all fall this long after the anniversary. */
export const AT_ONCE = 4 * INSTANT;

/** How many periods of 1/`frequency` years have ended by `time`, one that ends at that instant included. */
export function periodsBy(time: number, frequency: number): number {
  return Math.floor((time + INSTANT) * frequency);
}

/** How many periods of 1/`frequency` years start strictly before `time`. */
export function periodsBefore(time: number, frequency: number): number {
  return Math.ceil((time - INSTANT) * frequency);
}

/** Whether `time` is a whole number of periods. */
export function isWhole(time: number, frequency = 1): boolean {
  return periodsBy(time, frequency) === periodsBefore(time, frequency);
}

/** The times in rising order, with one for each instant. */
export function distinctInstants(times: readonly number[]): number[] {
  const distinct: number[] = [];
  for (const time of Float64Array.from(times).sort()) {
    if (distinct.length === 0 || time > distinct[distinct.length - 1] + INSTANT) distinct.push(time);
  }
  return distinct;
}

/** The most periods in a year. */
const MOST_PERIODS = 366;
export const FREQUENCIES = `a whole number from 1 to ${MOST_PERIODS}`;

export function isFrequency(periods: unknown): boolean {
  return typeof periods === "number" && Number.isInteger(periods) && periods >= 1 && periods <= MOST_PERIODS;
}
