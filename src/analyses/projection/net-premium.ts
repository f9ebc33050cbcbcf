// The net premium ratio is EPV(benefits) / EPV(premiums) at issue. A net premium reserve is benefits - ratio ×
// premiums.
import { unitWeightsOf, type ValuedPolicy } from "../../distribution/valued-policy.js";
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
  const first = model.meansOf(atIssue);
  const multipliers = new Float64Array(program.parts.length);
  model.multiply(program.multipliers, atIssue, first, multipliers);
  const worths = { benefits: 0, premiums: 0, expenses: 0 };
  for (let part = 0; part < multipliers.length; part++) {
    const { flow, unit } = program.parts[part];
    worths[program.flows[flow].section] += multipliers[part] * model.means.rows[first + unit];
  }
  return worths.premiums === 0 ? undefined : worths.benefits / worths.premiums;
}

/** Benefits less net premiums, as a multiple of each unit. */
export function netWeights(valued: ValuedPolicy, ratio = 0): number[] {
  return unitWeightsOf(valued, { benefits: 1, premiums: -ratio });
}
