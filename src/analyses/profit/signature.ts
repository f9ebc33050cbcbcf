// The profit signature of a period is premiums + interest - expenses - benefits - the increase in reserves. The profit
// vector is that for each policy in force at the period's start, and NPV = Σ signature × (1 + risk discount rate)^-t.
import { discounting } from "../../basis/discounting.js";
import { discountOf, unitWeightsOf } from "../../distribution/valued-policy.js";
import { Sum, sumOf } from "../../numerics/sum.js";
import { totalsToCome } from "../projection/cash-flows.js";
import { owedOn } from "../projection/owed.js";
import type { Timeline } from "../projection/timeline.js";
import { unlessCancelled } from "../review/rounding.js";
import { type HeldReserves, preContractExpenses } from "./held-reserves.js";
import { internalRates } from "./irr.js";
import type { ProfitMeasures, ProfitPeriod, RevenueAccount } from "./result.js";

/** A profit this much smaller than the payments to come is rounding error, whose sign would make false rates of return. */
const CANCELLED = 1e-11;
/**
 * With a smaller share in force, the profit vector is lost in the rounding of what is owed on policies that have ended.
 */
const FEWEST = 1e-6;

/** The rows of a profit test that holds these reserves. */
export function periodsOf(timeline: Timeline, held: HeldReserves, riskDiscount: number): ProfitPeriod[] {
  const { valued, dates } = timeline;
  const npv = new Sum();
  return revenueAccountsOf(timeline, held).map((account, row) => {
    const time = dates[row];
    const inForce = timeline.inForce(Math.max(0, row - 1));
    const fewest = row > 0 && held.owed[row - 1].all !== 0 ? FEWEST : 0;
    if (account.signature !== 0) npv.add(account.signature * (1 + riskDiscount) ** (valued.elapsed - time));
    return {
      time,
      inForce,
      ...account,
      ...(inForce > fewest && { vector: (account.signature - account.fromEnded) / inForce }),
      reserve: held.reserves[row],
      owed: held.owed[row].all,
      npv: npv.total,
      ...(held.byState && {
        states: Object.fromEntries(
          valued.model.program.states.map((name, state) => [
            name,
            { inForce: timeline.inState(state, Math.max(0, row - 1)), reserve: held.byState?.[state][row] ?? 0 },
          ]),
        ),
      }),
    };
  });
}

function revenueAccountsOf(timeline: Timeline, { reserves, owed, money }: HeldReserves): RevenueAccount[] {
  const { valued, dates, count } = timeline;
  const sections = [{ premiums: 1 }, { expenses: 1 }, { benefits: 1 }].map((shares) => unitWeightsOf(valued, shares));
  const totals = (figure: "amount" | "worth", period: number): number[] =>
    sections.map((unitWeights) => timeline.total(unitWeights, figure, period));
  const held = dates.map((_, at) => timeline.inForce(at) * reserves[at] + owed[at].all);
  const discounts = dates.map((date) => discountOf(valued, date));
  const reserving = dates.map((date) => discountOf(valued, date, money));
  const payable = owedOn(timeline, unitWeightsOf(valued), valued.model.money);
  const toCome = totalsToCome(dates.map((_, period) => sumOf(totals("worth", period).map(Math.abs))));
  const cleaned = (figure: number, at: number): number =>
    unlessCancelled(figure, toCome[at] / discounts[at] + Math.abs(held[at]), CANCELLED);

  const preContract = preContractExpenses(valued);
  const strain = valued.elapsed > 0 ? 0 : held[0];
  const start = { premiums: 0, expenses: preContract, benefits: 0, interest: 0, reserveIncrease: strain };
  const later = dates.slice(0, count).map((_, at): RevenueAccount => {
    const [premiums, allExpenses, benefits] = totals("amount", at);
    const [premiumWorth, expenseWorth, benefitWorth] = totals("worth", at);
    const paidBefore = at === 0 ? preContract : 0;
    const expenses = allExpenses - paidBefore;
    const fund = (held[at] + paidBefore) * discounts[at] + premiumWorth - expenseWorth - benefitWorth;
    const closing = fund / discounts[at + 1];
    const endedFund = ((owed[at].all - payable[at].next) * discounts[at]) / discounts[at + 1];
    const stillOwed = owed[at].all - owed[at].next;
    const endedReserve = stillOwed === 0 ? 0 : (stillOwed * reserving[at]) / reserving[at + 1];
    return {
      premiums,
      expenses,
      benefits,
      interest: closing - (held[at] + premiums - expenses - benefits),
      reserveIncrease: held[at + 1] - held[at],
      signature: cleaned(closing - held[at + 1], at),
      fromEnded: cleaned(endedFund - endedReserve, at),
    };
  });
  return [{ ...start, signature: cleaned(-preContract - strain, 0), fromEnded: 0 }, ...later];
}

/** The net present value, the internal rates of return, the margin and the discounted payback time. */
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
