// Variances, higher moments and reserves. This is the one place that chooses how a model's are found.
import { outcomesOf } from "../distribution/extent.js";
import { OutcomeReserves } from "../distribution/outcome-reserves.js";
import { valuedPolicy } from "../distribution/valued-policy.js";
import { Variable } from "../distribution/variable.js";
import { BackwardPasses, type Moments, type StateReserves, type UnitWeights } from "../model/backward.js";
import { DurationPasses } from "../model/duration/duration-passes.js";
import type { Model } from "../model/model.js";

const KEPT = new WeakMap<Model, Moments>();

export function momentsOf(model: Model): Moments {
  let moments = KEPT.get(model);
  if (!moments) {
    const { forward, layout } = model;
    moments = forward instanceof DurationPasses ? forward : new BackwardPasses(layout, forward);
    KEPT.set(model, moments);
  }
  return moments;
}

export interface Reserves extends StateReserves {
  /** The first flow that has dated a payment before one of the dates, and leaves it to a later death to decide. */
  readonly undecided?: { readonly flow: string; readonly time: number };
}

/**
 * The reserve in each state for a weighted sum of the units, at rising policy times from the valuation date on, before
 * any premium or maturity then due. It is NaN where it is not defined. `p` must have its premiums. The next call
 * overwrites the arrays.
 */
export function reservesAt(
  model: Model,
  p: Float64Array,
  dates: ArrayLike<number>,
  weights: UnitWeights,
  variance = false,
): Reserves {
  return (
    momentsOf(model).reserves(p, dates, weights, variance) ??
    new OutcomeReserves(valuedPolicy(model, p), Array.from(dates), variance).of(Array.from(weights))
  );
}

/** The covariance of each pair of weightings of the units, at the valuation date. It holds until the next call. */
export function covariancesOf(
  model: Model,
  p: Float64Array,
  pairs: readonly (readonly [UnitWeights, UnitWeights])[],
): ArrayLike<number> {
  const found = momentsOf(model).covariances(p, pairs);
  if (found) return found;
  const { outcomes } = outcomesOf(valuedPolicy(model, p), 2);
  const variables = new Map(
    [...new Set(pairs.flat())].map((weights) => [weights, new Variable(outcomes, Array.from(weights))]),
  );
  return pairs.map(([a, b]) => variables.get(a)?.covariance(variables.get(b) as Variable) ?? Number.NaN);
}
