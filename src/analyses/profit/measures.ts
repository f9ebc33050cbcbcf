import { discounting } from "../../basis/discounting.js";
import { unitWeightsOf } from "../../distribution/valued-policy.js";
import { Sum } from "../../numerics/sum.js";
import type { Timeline } from "../projection/timeline.js";
import { internalRates } from "./irr.js";
import type { ProfitMeasures, ProfitPeriod } from "./profit-test.js";

export function measuresOf(timeline: Timeline, periods: readonly ProfitPeriod[], riskDiscount: number): ProfitMeasures {
  const { valued, calendar } = timeline;
  const money = discounting({ kind: "flat", rate: riskDiscount });
  const premiums = new Sum();
  unitWeightsOf(valued, { premiums: 1 }).forEach((weight, unit) => {
    if (weight === 0) return;
    for (const { worth } of timeline.paymentsAt(money)[unit]) premiums.add(weight * worth);
  });
  const { npv } = periods[periods.length - 1];
  const irrs = internalRates(
    periods.map(({ signature }) => signature),
    calendar.frequency,
  );
  const repaid = periods[periods.findLastIndex((period) => period.npv < 0) + 1];
  return {
    npv,
    ...(irrs.length === 1 && { irr: irrs[0] }),
    irrs,
    ...(premiums.total > 0 && { margin: npv / premiums.total }),
    ...(repaid && { payback: repaid.time }),
  };
}
