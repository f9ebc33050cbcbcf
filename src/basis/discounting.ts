import type { Interest } from "./basis.js";
import { Curve } from "./curve.js";
import { FlatRate, shifted } from "./flat-rate.js";

/** What money is worth. Times are in years from the curve's time 0. */
export interface Discounting {
  /** The effective yearly rate, or NaN on a curve. */
  readonly rate: number;
  /** The degree of the polynomials that `series` writes: 0 at zero interest, and at most 12. */
  readonly degree: number;
  /** `inside` picks the side of a knot, where `t` is on one. */
  discount(t: number, inside: number): number;
  /**
   * Writes c[0..degree] such that discount(t + s) is the sum of c[j] s^j, to 1e-14 of itself, from just after `t`.
   * Gives the time up to which that holds: the next knot or sooner, and at most a year on.
   */
  series(t: number, into: Float64Array): number;
  force(t: number, inside: number): number;
  /** The first time after `t` at which the curve jumps or bends. */
  knotAfter(t: number): number;
  /** The value at `at` of 1 a year, paid continuously from `from` to `to`. */
  continuous(at: number, from: number, to: number): number;
  /** The value of `count` payments of 1, at times `first / frequency` and each period after. */
  periodic(first: number, count: number, frequency: number): number;
}

/** `shift` is added to every effective spot rate. */
export function discounting(interest: Interest, shift = 0): Discounting {
  return interest.kind === "flat" ? new FlatRate(shifted(interest.rate, shift)) : new Curve(interest, shift);
}

export function isFlat(money: Discounting): boolean {
  return !Number.isNaN(money.rate);
}
