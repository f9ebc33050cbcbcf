// The distribution of a present value Z, made of atoms and of segments on which Z is monotone in the time of exit:
//   P(Z ≤ z) = Σ probability of the atoms ≤ z + Σ over the segments of P(an exit at a time when Z ≤ z),
//   CTE(p)   = q + E[max(Z - q, 0)] / (1 - p), where q is the least z with P(Z ≤ z) ≥ p.
import { ORDER } from "../numerics/gauss.js";
import { findRoot } from "../numerics/roots.js";
import { Sum } from "../numerics/sum.js";
import { type MonotoneSegment, SAME_VALUE, ValueOnStretch } from "./monotone-segments.js";
import type { Outcomes } from "./outcomes.js";
import { Variable } from "./variable.js";

/** A value that the present value takes with a probability of its own. */
export interface Atom {
  readonly value: number;
  readonly probability: number;
}

/** The ways in which a policy can end, each with its chance and its units' present values. */
export type OutcomeNodes = Pick<Outcomes, "weights" | "values" | "width" | "stretches" | "inForce">;

/** A sum of probabilities that should equal p may fall short of it by this share, through rounding. */
const SHORTFALL = 2e-14;

/** The exact distribution of Σ unitWeights[u] × the present value of unit u. */
export class Distribution {
  /** In rising order, with equal values joined. */
  readonly atoms: readonly Atom[];
  /** For each atom, the least z that counts as equal to it, since a caller's z has its own rounding. */
  private readonly lowerEdges: number[] = [];
  /** The probability of the atoms before each one. */
  private readonly before: number[] = [0];
  /** The probability of each atom and those after it. */
  private readonly after: Float64Array;
  readonly segments: MonotoneSegment[] = [];
  /** Every value at which the CDF jumps or bends, in rising order. */
  private readonly knots: Float64Array;

  constructor(outcomes: OutcomeNodes, unitWeights: readonly number[]) {
    const { weights, stretches, width, inForce } = outcomes;
    const { values } = new Variable(outcomes, unitWeights);
    const sizeAt = (node: number): number =>
      unitWeights.reduce((sum, weight, unit) => sum + Math.abs(weight * outcomes.values[node * width + unit]), 0);
    const found: (Atom & { size: number })[] = [];
    for (let node = 0, next = 0; node < weights.length; ) {
      const stretch = stretches[next]?.firstNode === node ? stretches[next++] : undefined;
      const after = node + (stretch ? ORDER : 1);
      const size = Math.max(sizeAt(node), sizeAt(after - 1));
      const segments = stretch
        ? new ValueOnStretch(stretch, unitWeights, inForce).segments(values.subarray(node, after), size)
        : [];
      this.segments.push(...segments);
      if (segments.length === 0)
        found.push({ value: values[node], size, probability: weights.slice(node, after).reduce((a, b) => a + b) });
      node = after;
    }

    const atoms: { value: number; probability: number }[] = [];
    const total = new Sum();
    for (const { value, probability, size } of found.sort((a, b) => a.value - b.value)) {
      const last = atoms[atoms.length - 1];
      if (last && value - last.value <= SAME_VALUE * size) last.probability += probability;
      else {
        atoms.push({ value, probability });
        this.lowerEdges.push(Math.max(value - 10 * SAME_VALUE * size, last?.value ?? -Infinity));
      }
      total.add(probability);
      this.before[atoms.length] = total.total;
    }
    this.atoms = atoms;
    this.after = new Float64Array(atoms.length + 1);
    for (let at = atoms.length - 1, tail = new Sum(); at >= 0; at--) {
      tail.add(atoms[at].probability);
      this.after[at] = tail.total;
    }
    this.knots = Float64Array.from([
      ...atoms.map(({ value }) => value),
      ...this.segments.flatMap(({ low, high }) => [low, high]),
    ]).sort();
  }

  /** P(Z ≤ z). */
  cdf(z: number): number {
    return Math.min(
      1,
      this.before[countWhile(this.lowerEdges.length, (at) => this.lowerEdges[at] <= z)] + this.inSegments("below", z),
    );
  }

  /** The least z with P(Z ≤ z) ≥ p. */
  quantile(p: number): number {
    const { knots, atoms, segments } = this;
    const atomsBy = (z: number): number => countWhile(atoms.length, (at) => atoms[at].value <= z);
    // Each half is summed from its own end, where small probabilities keep their digits.
    const isUpper = p > 0.5;
    const surplus = (z: number, reached: number): number =>
      isUpper
        ? 1 - p - this.after[reached] - this.inSegments("above", z)
        : this.before[reached] + this.inSegments("below", z) - p;
    const slack = isUpper ? SHORTFALL * (1 - p) + Number.EPSILON : SHORTFALL * p;
    const fallsShort = (z: number): boolean => {
      const reached = atomsBy(z);
      // Where the function rises smoothly through a knot, a shortfall is made up just after it, and needs no slack.
      const isSmooth = atoms[reached - 1]?.value !== z && segments.some(({ low, high }) => low <= z && z < high);
      return surplus(z, reached) < (isSmooth ? 0 : -slack);
    };
    const short = countWhile(knots.length - 1, (at) => fallsShort(knots[at]));
    if (short === 0) return knots[0];
    const [low, high] = [knots[short - 1], knots[short]];
    const gap = (z: number): number => surplus(z, atomsBy(low));
    const atHigh = gap(high);
    return atHigh <= 0 ? high : findRoot(gap, low, high, gap(low), atHigh);
  }

  /** The mean of the worst 1 - p of outcomes, given the `quantile` at p. It takes only part of an atom there. */
  tailMean(p: number, quantile: number): number {
    const excess = new Sum();
    for (const { value, probability } of this.atoms) if (value > quantile) excess.add(probability * (value - quantile));
    for (const slope of this.segments) excess.add(slope.excess(quantile));
    return quantile + excess.total / (1 - p);
  }

  private inSegments(side: "below" | "above", z: number): number {
    const sum = new Sum();
    for (const slope of this.segments) sum.add(slope[side](z));
    return sum.total;
  }
}

/** How many of the first `length` positions pass a test that, once failed, stays failed. */
function countWhile(length: number, test: (at: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
