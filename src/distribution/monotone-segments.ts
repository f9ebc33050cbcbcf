// Where the present value Z(t) varies with the time of exit t, it is cut at its turning points. On a segment from a to
// b on which it rises, P(Z ≤ z) = P(an exit between a and the root of Z(t) = z). One on which it falls is the mirror
// image.
import { unlessRefused } from "../diagnostics/error.js";
import { NODES, ORDER, WEIGHTS } from "../numerics/gauss.js";
import { findPeak, findRoot } from "../numerics/roots.js";
import { dot } from "../numerics/sum.js";
import type { SmoothStretch } from "./outcomes.js";

/** Values that differ by less than this share of the terms that make them up are the same value. */
export const SAME_VALUE = 1e-13;
/** How far inside an end to look, as a share of the stretch, to see whether the value is rising or falling there. */
const NEAR_END = 1e-5;

/** A stretch of exits over which the present value only rises or only falls. */
export class MonotoneSegment {
  readonly low: number;
  readonly high: number;
  readonly mass: number;
  private readonly curve: ValueOnStretch;
  /** The times at which the value is `low` and `high`. */
  private readonly atLow: number;
  private readonly atHigh: number;
  private mean: number | undefined;

  constructor(curve: ValueOnStretch, a: Point, b: Point) {
    const [lower, upper] = a.z <= b.z ? [a, b] : [b, a];
    this.curve = curve;
    this.low = lower.z;
    this.high = upper.z;
    this.atLow = lower.t;
    this.atHigh = upper.t;
    this.mass = curve.mass(a.t, b.t);
  }

  /** P(Z ≤ z) within it. */
  below(z: number): number {
    if (z >= this.high) return this.mass;
    return z <= this.low ? 0 : this.curve.mass(this.atLow, this.timeOf(z));
  }

  /** P(Z > z) within it. */
  above(z: number): number {
    if (z <= this.low) return this.mass;
    return z >= this.high ? 0 : this.curve.mass(this.timeOf(z), this.atHigh);
  }

  /** E[max(Z - z, 0)] within it. */
  excess(z: number): number {
    if (z >= this.high) return 0;
    if (z > this.low) {
      const t = this.timeOf(z);
      return this.curve.mass(t, this.atHigh) * (this.curve.mean(t, this.atHigh) - z);
    }
    this.mean ??= this.curve.mean(this.atLow, this.atHigh);
    return this.mass * (this.mean - z);
  }

  private timeOf(z: number): number {
    return findRoot((t) => this.curve.at(t) - z, this.atLow, this.atHigh, this.low - z, this.high - z);
  }
}

interface Point {
  readonly t: number;
  readonly z: number;
}

/** The present value as a function of the time of exit, on one smooth stretch. */
export class ValueOnStretch {
  private readonly stretch: SmoothStretch;
  private readonly unitWeights: readonly number[];
  private readonly inForce: number;
  private readonly units: Float64Array;

  constructor(stretch: SmoothStretch, unitWeights: readonly number[], inForce: number) {
    this.stretch = stretch;
    this.unitWeights = unitWeights;
    this.inForce = inForce;
    this.units = new Float64Array(unitWeights.length + 1);
  }

  at(t: number): number {
    this.stretch.values(t, this.units);
    return dot(this.unitWeights, this.units, 0, this.unitWeights.length);
  }

  /** The probability between two times, given in either order. */
  mass(a: number, b: number): number {
    const { measure } = this.stretch;
    const [from, to] = [Math.min(a, b), Math.max(a, b)];
    return (measure.mass ? measure.mass(from, to) : (to - from) * this.average(() => 1, from, to)) / this.inForce;
  }

  mean(a: number, b: number): number {
    const weight = this.average(() => 1, a, b);
    return weight > 0 && weight < Infinity ? this.average((t) => this.at(t), a, b) / weight : this.at((a + b) / 2);
  }

  /**
   * Cuts the stretch at the value's turning points, given its values at the nodes and the `size` of its terms. The
   * nodes are close enough for no turning point to lie unseen between them. A constant value gives no segments.
   */
  segments(atNodes: ArrayLike<number>, size: number): MonotoneSegment[] {
    const { from, to } = this.stretch;
    const timeAt = (share: number): number => from + (to - from) * share;
    // The value may be infinite at an end, where the stretch is then too narrow to matter.
    const end = (t: number, node: number): Point => ({ t, z: unlessRefused(() => this.at(t)) ?? atNodes[node] });
    const points = [
      ...[end(from, 0), end(timeAt(NEAR_END), 0)],
      ...Array.from(NODES, (share, node) => ({ t: timeAt(share), z: atNodes[node] })),
      ...[end(timeAt(1 - NEAR_END), ORDER - 1), end(to, ORDER - 1)],
    ];
    const turns = [points[0]];
    let [direction, extreme] = [0, 0];
    for (let at = 1; at < points.length; at++) {
      const rise = points[at].z - points[extreme].z;
      if (Math.abs(rise) <= SAME_VALUE * size) continue;
      if (direction === -Math.sign(rise)) {
        const way = direction;
        const t = findPeak(
          (time) => way * this.at(time),
          Math.max(points[extreme - 1].t, turns[turns.length - 1].t),
          points[at].t,
        );
        turns.push({ t, z: this.at(t) });
      }
      [direction, extreme] = [Math.sign(rise), at];
    }
    if (direction === 0) return [];
    turns.push(points[points.length - 1]);
    return turns.slice(1).map((turn, at) => new MonotoneSegment(this, turns[at], turn));
  }

  private average(f: (t: number) => number, from: number, to: number): number {
    let sum = 0;
    for (let j = 0; j < ORDER; j++) {
      const t = from + (to - from) * NODES[j];
      sum += WEIGHTS[j] * this.stretch.measure.density(t) * f(t);
    }
    return sum;
  }
}
