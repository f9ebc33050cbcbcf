import type { Discounting } from "../basis/discounting.js";

/** An index, an account or a reserve: a known function of policy time, for the policy in `p`. */
export interface Series {
  readonly name: string;
  /** Whether it only rises or only falls between its breaks. */
  readonly isMonotone: boolean;
  /** `inside` picks the side of a break, where `time` is on one; with NaN it is the later side. It throws a Fault where there is no value. */
  at(p: Float64Array, time: number, inside: number): number;
  /** Its rate of change at `time`, between the same two breaks as `inside`. */
  slope(p: Float64Array, time: number, inside: number): number;
  /** The first time after `time` at which it jumps or bends. */
  breakAfter(p: Float64Array, time: number): number;
  /** An account has these two: as it is read by a `next`, and by a `scale`, whose step or period starts at `start`. */
  inStep?(p: Float64Array, time: number, start: number): number;
  inPeriod?(p: Float64Array, time: number, start: number): number;
}

/** What an expression reads besides the policy: the basis's interest, and the product's series in their order. */
export interface Money extends Discounting {
  readonly timeSeries?: readonly Series[];
}

/**
 * Generated code for one expression. `p` holds the policy. Steps (K, J, comparisons, `floor`) are decided at `inside`
 * and the rest is evaluated at `t`, which gives the exact limit at either end of a smooth piece.
 */
export type Kernel = (p: Float64Array, t: number, inside: number, money: Money) => number;
