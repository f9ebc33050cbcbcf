import { type Discounting, isFlat } from "../basis/discounting.js";
import { Fault, notFinite } from "../diagnostics/fault.js";
import { shown } from "../diagnostics/words.js";
import { FREQUENCIES, isFrequency, isWhole } from "../numerics/time.js";

/** A few units in the last place, so that 0.1 + 0.2 equals 0.3, and 0.29 * 100 is 29 rounded down. */
function slack(value: number): number {
  return Math.min(1e-15 * Math.abs(value), 1e-3);
}

/** A comparison would otherwise turn NaN into a quiet `false`. */
export function less(a: number, b: number): boolean {
  if (Number.isNaN(a) || Number.isNaN(b)) throw notFinite();
  return a < b - slack(b);
}

export function same(a: number, b: number): boolean {
  return !less(a, b) && !less(b, a);
}

export function floor(value: number): number {
  return Math.floor(value + slack(value));
}

export function ceil(value: number): number {
  return Math.ceil(value - slack(value));
}

/** Half away from zero, to `scale` parts of a unit. */
export function roundTo(value: number, scale: number): number {
  const parts = floor(Math.abs(value) * scale + 0.5);
  const size = scale < 1 ? parts * Math.round(1 / scale) : parts / scale;
  return value < 0 ? -size : size;
}

export function digitsScale(digits: number): number {
  if (Number.isInteger(digits) && Math.abs(digits) <= 22) return 10 ** digits;
  throw new Fault("bad-argument", `rounds to ${shown(digits)} digits`, "Round to a whole number of digits, up to 22.");
}

/** NaN to the power 0 must not pass for 1. */
export function power(base: number, exponent: number): number {
  if (Number.isNaN(base)) return base;
  if (exponent !== (exponent & 255)) return base ** exponent;
  // A policy year as the exponent is the common case, and squaring is several times as fast.
  let result = 1;
  for (let left = exponent | 0, square = base; left > 0; left >>= 1, square *= square) if (left & 1) result *= square;
  return result;
}

/** An annuity-certain of 1 a year, whose first payment is `first` periods after time 0. */
export function certain(money: Discounting, first: number, years: number, frequency: number): number {
  if (!isFrequency(frequency)) {
    const hint = `The payments in a year must be ${FREQUENCIES}.`;
    throw new Fault("bad-argument", `has an annuity-certain with a frequency of ${shown(frequency)}`, hint);
  }
  if (!isWhole(checkedTerm(money, years), frequency)) {
    const hint = "Use a whole number of periods, as `K + 1` or `K + (J + 1) / m` is, or else `annuity_continuous`.";
    throw new Fault("bad-argument", `has an annuity-certain of ${shown(years * frequency)} payments`, hint);
  }
  return money.periodic(first, Math.round(years * frequency), frequency) / frequency;
}

export function certainContinuous(money: Discounting, years: number): number {
  return money.continuous(0, 0, checkedTerm(money, years));
}

/** On a curve the payments are added up one by one. */
const LONGEST_ON_A_CURVE = 50_000;

function checkedTerm(money: Discounting, years: number): number {
  if (Number.isNaN(years)) throw notFinite();
  if (years > -1e-9 && (years <= LONGEST_ON_A_CURVE || isFlat(money))) return Math.max(years, 0);
  const hint = `Keep the term from 0 to ${LONGEST_ON_A_CURVE} years, with \`when\` or \`max(…, 0)\`.`;
  throw new Fault("bad-argument", `has an annuity-certain for ${shown(years)} years`, hint);
}

export function discount(money: Discounting, time: number): number {
  return money.discount(time, time);
}
