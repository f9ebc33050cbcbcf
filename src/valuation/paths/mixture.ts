// The distribution of a present value over n equally likely paths: P(Z ≤ z) = (1 / n) Σ P(Z ≤ z on each path).
import { refuse } from "../../diagnostics/error.js";
import type { Distribution } from "../../distribution/distribution.js";
import type { MonotoneSegment } from "../../distribution/monotone-segments.js";
import { Sum } from "../../numerics/sum.js";

/** Over all the paths. An atom takes 16 bytes, and a segment about a kilobyte. */
const MOST_ATOMS = 30_000_000;
const MOST_SEGMENTS = 1_000_000;
/** A sum of probabilities that should equal p may fall short of it by this share, through rounding. */
const SHORTFALL = 2e-14;

interface Component {
  readonly values: Float64Array;
  readonly probabilities: Float64Array;
  readonly segments: readonly MonotoneSegment[];
}

/** It holds each path's exact distribution. */
export class Mixture {
  private readonly components: Component[] = [];
  private readonly on: (path: number, compute: () => void) => void;
  private atoms = 0;
  private segments = 0;
  private least = Infinity;
  private greatest = -Infinity;

  /** A segment reads the current path each time it is evaluated, so `on` must select that path first. */
  constructor(on: Mixture["on"]) {
    this.on = on;
  }

  /** Adds the next path's distribution. */
  add({ atoms, segments }: Pick<Distribution, "atoms" | "segments">): void {
    this.atoms += atoms.length;
    this.segments += segments.length;
    if (this.atoms > MOST_ATOMS || this.segments > MOST_SEGMENTS) {
      const message = "The quantiles would need more outcomes, over all the paths, than can be held.";
      refuse("too-large", message, "Use fewer paths. A valuation's `path_quantiles` have no such limit.");
    }
    const values = Float64Array.from(atoms, ({ value }) => value);
    const probabilities = Float64Array.from(atoms, ({ probability }) => probability);
    this.components.push({ values, probabilities, segments });
    for (const { low, high } of [...segments, ...atoms.map(({ value }) => ({ low: value, high: value }))]) {
      this.least = Math.min(this.least, low);
      this.greatest = Math.max(this.greatest, high);
    }
  }

  /** The least z with P(Z ≤ z) ≥ p. */
  quantile(p: number): number {
    // Each half is summed from its own end, where small probabilities keep their digits.
    const reaches = (z: number): boolean =>
      p > 0.5
        ? this.expect(z, (value) => Number(value > z), "above") <= (1 - p) * (1 + SHORTFALL) + Number.EPSILON
        : this.expect(z, (value) => Number(value <= z), "below") >= p * (1 - SHORTFALL);
    if (reaches(this.least)) return this.least;
    const [low, high] = bisect(reaches, this.least, this.greatest);
    for (const { values } of this.components)
      for (const value of values) if (value > low && value <= high) return value;
    return high;
  }

  /** The mean of the worst 1 - p of outcomes, given the `quantile` at p. */
  tailMean(p: number, quantile: number): number {
    return quantile + this.expect(quantile, (value) => Math.max(value - quantile, 0), "excess") / (1 - p);
  }

  private expect(z: number, ofAtom: (value: number) => number, ofSegment: "below" | "above" | "excess"): number {
    const sum = new Sum();
    for (const [path, { values, probabilities, segments }] of this.components.entries()) {
      for (let at = 0; at < values.length; at++) sum.add(probabilities[at] * ofAtom(values[at]));
      if (segments.length === 0) continue;
      this.on(path, () => {
        for (const segment of segments) sum.add(segment[ofSegment](z));
      });
    }
    return sum.total / this.components.length;
  }
}

/** Narrows, as far as rounding allows, a range in which a condition starts to hold. */
export function bisect(holds: (z: number) => boolean, from: number, to: number): [number, number] {
  let [low, high] = [from, to];
  for (let step = 0; step < 64; step++) {
    const middle = low + (high - low) / 2;
    if (middle <= low || middle >= high) break;
    if (holds(middle)) high = middle;
    else low = middle;
  }
  return [low, high];
}
