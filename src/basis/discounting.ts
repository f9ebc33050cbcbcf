import type { Interest, PathRates } from "./basis.js";
import { Curve } from "./curve.js";
import { FlatRate, shifted } from "./flat-rate.js";
import { isOnPaths, refuseWithoutPaths } from "./paths/paths.js";

/** The discount function v(t), for a flat rate, a curve or a path. Times are in years from the curve's time 0. */
export interface Discounting {
  /** The effective yearly rate, or NaN on a curve. */
  readonly rate: number;
  /** The degree of the polynomials that `series` writes: 0 at zero interest, and at most 12. */
  readonly degree: number;
  /** Whether time 0 is the policy's issue, as for locked-in rates, and not the valuation date. A flat rate's is too. */
  readonly fromIssue: boolean;
  /** Whether the discount factor itself jumps at a knot. */
  readonly jumpsAtKnots: boolean;
  /** Set where it is that of the current economic path, so that nothing worked out from it may be kept for another. */
  readonly followsPath?: true;
  /** `inside` picks the side of a knot, where `t` is on one. */
  discount(t: number, inside: number): number;
  /**
   * Writes c[0..degree] such that discount(t + s) is the sum of c[j] s^j, to 1e-14 of itself, from just after `t`.
   * Gives the time up to which that holds: the next knot or sooner, and at most a year on.
   */
  series(t: number, into: Float64Array): number;
  /** Where the force is level between knots: for how long the series of e^(-force s) to `degree` serves. */
  readonly levelSpan?: number | undefined;
  /** There: writes the force just after `t` to `into[0]`, and gives the next knot. */
  levelForceAfter(t: number, into: Float64Array): number;
  force(t: number, inside: number): number;
  /** The first time after `t` at which the curve jumps or bends. */
  knotAfter(t: number): number;
  /** The value at `at` of 1 a year, paid continuously from `from` to `to`. */
  continuous(at: number, from: number, to: number): number;
  /** The value of `count` payments of 1, at times `first / frequency` and each period after. */
  periodic(first: number, count: number, frequency: number): number;
}

/** `shift` is added to every effective spot rate. Rates that read a path need the basis's `economy`. */
export function discounting(
  interest: Interest,
  shift = 0,
  economy?: { curveOf(rates: PathRates, shift: number): Discounting },
): Discounting {
  if (isOnPaths(interest)) return economy?.curveOf(interest, shift) ?? refuseWithoutPaths(interest);
  return interest.kind === "flat" ? new FlatRate(shifted(interest.rate, shift)) : new Curve(interest, shift);
}

export function isFlat(money: Discounting): boolean {
  return !Number.isNaN(money.rate);
}

/** The policy time that is time 0 of the interest. */
export function originOf(money: Discounting, elapsed: number): number {
  return money.fromIssue ? 0 : elapsed;
}

/** The discount factor from the policy time `time` to the valuation date. */
export function discountTo(money: Discounting, elapsed: number, time: number): number {
  if (isFlat(money) || !money.fromIssue) return money.discount(time - elapsed, time - elapsed);
  return money.discount(time, time) / money.discount(elapsed, elapsed);
}
