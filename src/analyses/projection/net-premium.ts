// The net premium ratio is EPV(benefits) / EPV(premiums) at issue. A net premium reserve is benefits - ratio ×
// premiums.
import { unitWeightsOf, type ValuedPolicy, valuedPolicy } from "../../distribution/valued-policy.js";
import { dot } from "../../numerics/sum.js";
import { hasPremiums } from "../../product/product.js";
import type { Contract } from "../../valuation/contract.js";

/**
 * The share of each premium that balances the benefits at issue, on the contract's own basis. Benefits stay as the
 * contract pays them, so a return of premiums returns those that were charged. Absent if no premium is paid.
 */
export function netPremiumRatioOf({ model, p, program }: Contract): number | undefined {
  if (!hasPremiums(program)) return undefined;
  const atIssue = p.slice();
  model.inputs.backToIssue(atIssue);
  const valued = valuedPolicy(model, atIssue);
  const first = model.meansOf(atIssue);
  const [benefits, premiums] = [{ benefits: 1 }, { premiums: 1 }].map((shares) =>
    dot(unitWeightsOf(valued, shares), model.means.rows, 0, program.units.length, first),
  );
  return premiums === 0 ? undefined : benefits / premiums;
}

/** Benefits less net premiums, as a multiple of each unit. */
export function netWeights(valued: ValuedPolicy, ratio = 0): number[] {
  return unitWeightsOf(valued, { benefits: 1, premiums: -ratio });
}
