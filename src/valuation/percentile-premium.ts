// The least premium at which the loss L is at most 0 with probability p. For one life, the quantile of L at p is then
// 0. For n lives the normal approximation gives E[L] + z(p) × sd(L) / √n = 0.
import { PREMIUM } from "../compiler/slots.js";
import { refuse } from "../diagnostics/error.js";
import { shown } from "../diagnostics/words.js";
import { unitWeightsOf, valuedPolicy } from "../distribution/valued-policy.js";
import { searchPremium } from "../model/search-premium.js";
import { normalQuantile } from "../numerics/normal.js";
import { dot } from "../numerics/sum.js";
import type { PercentileSolver, Pricer } from "./premium.js";
import { overOutcomes, presentValuesOf } from "./present-values.js";

export const percentilePremium: PercentileSolver = (pricer, rule) => solve(pricer, rule, presentValuesOf);

/** This one generates no backward pass, so it can serve an emitted module. */
export const percentilePremiumOfOneLife: PercentileSolver = (pricer, rule) => solve(pricer, rule, overOutcomes);

/** The least premium at which `lives` make no loss with probability `noLoss`: exact for one, normal for more. */
function solve(
  { model, p }: Pricer,
  { noLoss, lives, place }: Parameters<PercentileSolver>[1],
  variablesOf: typeof overOutcomes,
): number {
  if (model.acrossPaths) {
    const message = "A percentile premium is not solved on a basis with paths, on which lives are not independent.";
    refuse("needs-one-path", message, "Give the `premium`, or a `pricing` basis without paths.", place);
  }
  const margin = normalQuantile(noLoss) / Math.sqrt(lives);
  const loss = (premium: number): number => {
    p[PREMIUM] = premium;
    const valued = valuedPolicy(model, p);
    const variables = variablesOf(valued, lives > 1 ? 2 : 1, lives === 1);
    const unitWeights = unitWeightsOf(valued);
    if (lives === 1) return variables.distribution(unitWeights).quantile(noLoss);
    const variance = variables.covariances([unitWeights])[0][0];
    const first = model.meansOf(p);
    return dot(unitWeights, model.means.rows, 0, unitWeights.length, first) + margin * Math.sqrt(variance);
  };
  const premium = loss(0) <= 0 ? 0 : searchPremium(loss, true);
  if (premium !== undefined) return premium;
  const message = `No premium gives a ${shown(100 * noLoss)}% chance of making no loss.`;
  return refuse("no-premium", message, "Lower `no_loss`, or check that `premiums` uses `premium`.", place);
}
