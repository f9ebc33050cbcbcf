// For weighted sums of the units' present values U: Cov(Σ a[i] U[i], Σ b[j] U[j]) = Σ Σ a[i] b[j] Cov(U[i], U[j]).
import { AGE, ELAPSED } from "../compiler/slots.js";
import { blame, notFinite } from "../diagnostics/fault.js";
import { isWhole } from "../numerics/time.js";
import { TupleCache } from "../numerics/tuple-cache.js";
import type { Contract } from "./contract.js";
import { covariancesOf } from "./moments.js";

const NUMBERS_KEPT = 1 << 21;
/** Ages and durations in whole months or hundredths of a year are likely to be met again. Those from dates are not. */
const ROUND = 1200;
/** Each pair of units costs a backward pass. */
const MOST_UNITS_KEPT = 12;

type Pair = readonly [Float64Array, Float64Array];

/**
 * The variances and covariances that a book asks for. Where shapes repeat, those between the units are kept for each
 * shape, and a policy's are small quadratic forms. Otherwise each policy has a backward pass of its own. The choice
 * depends on the policy alone, so that its figures never depend on those before it.
 */
export class Covariances {
  readonly cache: TupleCache;
  private readonly contract: Contract;
  /** The units' weights in each flow asked for, and under `undefined` in the whole present value. */
  private readonly weightings: { readonly flow: number | undefined; readonly weights: Float64Array }[] = [];
  private readonly pairs: Pair[] = [];
  private readonly unitPairs: readonly Pair[];
  private readonly times: readonly number[];
  private readonly figures: number[] = [];

  constructor(contract: Contract) {
    const { model, program, inputs } = contract;
    const width = program.units.length;
    const units = program.units.map((_, unit) => new Float64Array(width).fill(1, unit, unit + 1));
    this.contract = contract;
    this.unitPairs =
      width > MOST_UNITS_KEPT ? [] : units.flatMap((a, at) => units.slice(0, at + 1).map((b): Pair => [a, b]));
    this.times = [AGE, ELAPSED, ...(program.kind === "lives" ? [inputs.whose(1).age] : [])];
    const row = model.shape.length + this.unitPairs.length;
    this.cache = new TupleCache(model.shape, this.unitPairs.length, Math.min(1 << 17, Math.ceil(NUMBERS_KEPT / row)));
  }

  /**
   * Asks for the covariance of two flows, where `undefined` is the whole present value. Call the reader after `take`.
   */
  readerOf(flow: number | undefined, other: number | undefined): () => number {
    const [a, b] = [this.weightsOf(flow), this.weightsOf(other)];
    const known = this.pairs.findIndex((pair) => pair[0] === a && pair[1] === b);
    const at = known >= 0 ? known : this.pairs.push([a, b]) - 1;
    this.figures[at] = Number.NaN;
    return () => (a === b ? Math.max(0, this.figures[at]) : this.figures[at]);
  }

  /** Finds the figures for the contract's current policy. Its mean must have been found. */
  take(): void {
    const { pairs, figures, weightings, times } = this;
    const { p, program } = this.contract;
    for (let at = 0; at < weightings.length; at++) this.weigh(weightings[at].flow, weightings[at].weights);
    let repeats = this.unitPairs.length > 0;
    for (let at = 0; at < times.length; at++) repeats &&= isWhole(p[times[at]], ROUND);
    const start = repeats ? this.rowOf(p) : -1;
    const own = repeats ? undefined : this.find(pairs);
    for (let at = 0; at < pairs.length; at++) {
      figures[at] = own ? own[at] : this.quadraticForm(pairs[at][0], pairs[at][1], start);
      if (!Number.isFinite(figures[at])) blame(notFinite(), "The variance", program.place);
    }
  }

  /** On paths, the means of the covariances within each. */
  private find(pairs: readonly Pair[]): ArrayLike<number> {
    const { model, p } = this.contract;
    return model.acrossPaths?.average(p, () => covariancesOf(model, p, pairs)) ?? covariancesOf(model, p, pairs);
  }

  private rowOf(p: Float64Array): number {
    const { cache } = this;
    const found = cache.find(p);
    if (found >= 0) return found;
    const covariances = this.find(this.unitPairs);
    const start = cache.add(p);
    cache.rows.set(covariances, start);
    return start;
  }

  private quadraticForm(left: Float64Array, right: Float64Array, start: number): number {
    const { rows } = this.cache;
    let sum = 0;
    for (let a = 0, at = start; a < left.length; a++) {
      for (let b = 0; b < a; b++) sum += (left[a] * right[b] + left[b] * right[a]) * rows[at++];
      sum += left[a] * right[a] * rows[at++];
    }
    return sum;
  }

  private weightsOf(flow: number | undefined): Float64Array {
    const known = this.weightings.find((each) => each.flow === flow);
    if (known) return known.weights;
    const weights = new Float64Array(this.contract.program.units.length);
    this.weightings.push({ flow, weights });
    return weights;
  }

  private weigh(only: number | undefined, into: Float64Array): void {
    const { program, multipliers, signs } = this.contract;
    for (let unit = 0; unit < into.length; unit++) into[unit] = 0;
    for (let part = 0; part < multipliers.length; part++) {
      const { flow, unit } = program.parts[part];
      if (only === undefined) into[unit] += signs[flow] * multipliers[part];
      else if (only === flow) into[unit] += multipliers[part];
    }
  }
}
