import type { Basis } from "../../basis/basis.js";
import { isFlat } from "../../basis/discounting.js";
import { DEATH } from "../../basis/life.js";
import { warning } from "../../diagnostics/diagnostic.js";
import { discountOf, unitWeightsOf, valuedPolicy } from "../../distribution/valued-policy.js";
import { sumOf } from "../../numerics/sum.js";
import type { Product } from "../../product/product.js";
import type { Contract } from "../../valuation/contract.js";
import { conventionsOf } from "../../valuation/conventions.js";
import { reservesAt } from "../../valuation/moments.js";
import { checkFrequency, checkPolicyOptions, checkSwitch } from "../../valuation/options.js";
import { price, warningsOf } from "../../valuation/priced.js";
import { netPremiumRatioOf, netWeights } from "./net-premium.js";
import { owedOn } from "./owed.js";
import type { ProjectedPeriod, Projection, ProjectOptions, Reserve } from "./result.js";
import { Timeline } from "./timeline.js";

/** Projects one policy: who is in force, who leaves, what is paid, and the reserves. */
export function project(product: Product, basis: Basis, options: ProjectOptions): Projection {
  checkPolicyOptions(options, ["frequency", "variance"]);
  checkFrequency(options.frequency);
  checkSwitch("variance", options.variance);
  const { frequency = 1, variance = true } = options;
  const [priced] = price([product], basis, options);
  const { contract, premium } = priced;
  const { model, program } = contract;
  const netPremiumRatio = netPremiumRatioOf(contract);
  const valued = valuedPolicy(model, contract.p);
  const timeline = new Timeline(valued, frequency, "starts");
  const dates = timeline.dates.slice(0, timeline.count);

  const unitWeights = unitWeightsOf(valued);
  const live = timeline.liveDates();
  const [gross, net] = [unitWeights, netWeights(valued, netPremiumRatio)].map((weights) => {
    const { means, variances, undecided } = reservesAt(model, valued.p, live, weights, variance);
    warnOfUndecided(contract, undecided?.flow);
    return live.map((_, at): Reserve | undefined =>
      Number.isNaN(means[at]) ? undefined : { mean: means[at], ...(variance && { sd: Math.sqrt(variances[at]) }) },
    );
  });
  const owed = owedOn(timeline, unitWeights, model.money);

  const causes = [["death", DEATH] as const, ...program.decrements.map(({ name }, at) => [name, at] as const)];
  const byFlow = (figure: "amount" | "worth", period: number): Record<string, number> =>
    Object.fromEntries(valued.flows.map((flow) => [flow.name, timeline.total(flow.unitWeights, figure, period)]));
  const periods = dates.map(
    (time, period): ProjectedPeriod => ({
      time,
      discount: discountOf(valued, time),
      inForce: timeline.inForce(time),
      exits: Object.fromEntries(
        causes.map(([name, cause]) => [name, timeline.exits(cause, time, timeline.dates[period + 1])]),
      ),
      flows: byFlow("amount", period),
      presentValues: byFlow("worth", period),
      netOutgo: timeline.total(unitWeights, "amount", period),
      presentValue: timeline.total(unitWeights, "worth", period),
      ...(gross[period] && { grossReserve: gross[period] }),
      ...(net[period] && { netReserve: net[period] }),
      owed: owed[period].all,
    }),
  );

  const forward = isFlat(model.money) ? "" : ", on the curve's forward rates";
  return {
    epv: sumOf(periods.map(({ presentValue }) => presentValue)),
    ...(premium && { premium }),
    ...(netPremiumRatio !== undefined && { netPremiumRatio }),
    periods,
    conventions: {
      ...conventionsOf(valued, options, premium !== undefined),
      reserves: `prospective${forward}, for each policy in force, before a premium or maturity then due`,
    },
    warnings: warningsOf([priced], basis, options),
  };
}

function warnOfUndecided(contract: Contract, flow: string | undefined): void {
  if (flow === undefined) return;
  const message = `Some reserves are left out: \`${flow}\` dates a payment before the death that decides it.`;
  const place = contract.program.flows.find(({ name }) => name === flow)?.place;
  contract.warn(
    warning("undefined-reserve", message, "Project on its payment dates, or date it at or after the death.", place),
  );
}
