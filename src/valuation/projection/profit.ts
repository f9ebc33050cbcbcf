import type { Basis } from "../../basis/basis.js";
import { discounting } from "../../basis/discounting.js";
import { warning } from "../../diagnostics/diagnostic.js";
import { distinct } from "../../diagnostics/distinct.js";
import { refuse } from "../../diagnostics/error.js";
import { Sum } from "../../numerics/sum.js";
import type { Product, Section } from "../../product/product.js";
import type { Contract } from "../contract.js";
import { conventionsOf } from "../conventions.js";
import { checkOption, checkPolicyOptions } from "../options.js";
import { type Holding, holdingOf, isOpenEnded, SIGNS, totalLoads } from "../outcomes/holding.js";
import { type Priced, price, warningsOf } from "../priced.js";
import type { PolicyOptions } from "../result.js";
import { worthOn } from "./owed.js";
import { internalRates, LOWEST_IRR } from "./profit-irr.js";
import { type Held, policyValues, preContractExpenses, zeroisedReserves } from "./profit-reserves.js";
import {
  type Account,
  type ProfitMeasures,
  type ProfitOptions,
  type ProfitPeriod,
  type ProfitTest,
  RESERVE_METHODS,
} from "./profit-test.js";
import { checkFrequency, discountOf, Timeline } from "./timeline.js";

/** A profit this much smaller than the payments to come is rounding error, whose sign would make false rates of return. */
const CANCELLED = 1e-11;

const TIMING = "payments earn interest from their dates, and profit emerges at each period's end, after any maturity";

/** A profit test: the premium comes from one basis and the reserves from a second, and `basis` is what then happens. */
export function profit(product: Product, basis: Basis, options: ProfitOptions): ProfitTest {
  checkProfitOptions(options);
  const { riskDiscount, reserves: method = "gross", floor = false, frequency = 1, pricing } = options;
  const { reserving = pricing ?? basis } = options;
  const tested = priceOn(product, basis, reserving, options);
  const { contract, premium } = tested;
  const timeline = new Timeline(holdingOf(contract.model, contract.p), frequency, "ends");

  const reserved =
    method === "zeroised"
      ? undefined
      : priceOn(product, reserving, basis, { ...options, pricing: pricing ?? basis, premium: premium?.charged });
  const held = reserved
    ? policyValues(timeline, reserved.contract, method === "net", floor)
    : zeroisedReserves(timeline);
  const periods = periodsOf(timeline, held, riskDiscount);
  warnOfCutting(contract, timeline.holding, periods);

  const reserves = reserved
    ? `${method} premium policy values on the basis ${reserving.name}, ${floor ? "never below zero" : "which may be negative"}`
    : "zeroised: the least that leave no loss after time 0";
  const start =
    timeline.holding.elapsed > 0
      ? "the first reserve is already held"
      : "time 0 bears the single expenses dated then, and the first reserve";
  return {
    riskDiscount,
    ...measuresOf(timeline, periods, riskDiscount),
    ...(premium && { premium }),
    ...(held.netPremiumRatio !== undefined && { netPremiumRatio: held.netPremiumRatio }),
    periods,
    conventions: {
      ...conventionsOf(timeline.holding, options, premium !== undefined),
      reserves,
      timing: TIMING,
      start,
    },
    warnings: distinct([
      ...warningsOf([tested], basis, options),
      ...(reserved ? [...reserving.warnings, ...reserved.contract.warnings] : []),
    ]),
  };
}

function checkProfitOptions(options: ProfitOptions): void {
  checkPolicyOptions(options, ["riskDiscount", "reserving", "reserves", "floor", "frequency"]);
  const { riskDiscount, reserving, reserves, floor, frequency } = options;
  if (riskDiscount === undefined)
    refuse("bad-option", "There is no `riskDiscount`.", "Give the risk discount rate, such as 0.1 for 10%.");
  const isRate = (rate: unknown): boolean => typeof rate === "number" && rate >= LOWEST_IRR && rate < 1;
  checkOption("riskDiscount", riskDiscount, "a yearly rate from -50% to below 100%, such as 10% or 0.1", isRate);
  checkOption("reserving", reserving, "a basis from `loadBasis`", () => Boolean(reserving?.mortality));
  const isMethod = (name: unknown): boolean => RESERVE_METHODS.some((method) => method === name);
  checkOption("reserves", reserves, `one of ${RESERVE_METHODS.join(", ")}`, isMethod);
  checkOption("floor", floor, "true or false", (value) => typeof value === "boolean");
  checkFrequency(frequency);
  if (reserves === "zeroised" && reserving) {
    const message = "Zeroised reserves come from the basis of the test, so they cannot use a `reserving` basis.";
    refuse("bad-option", message, "Leave it out. To hold no negative policy value, use `--floor` (`floor: true`).");
  }
}

/** Prices the policy on one basis, without the names that only the other one reads. */
function priceOn(product: Product, basis: Basis, other: Basis, policy: PolicyOptions): Priced {
  const has = (names: readonly { name: string }[] | undefined, wanted: string): boolean =>
    Boolean(names?.some(({ name }) => name === wanted));
  const own = [product?.parameters, basis?.reads, policy.pricing?.reads];
  const parameters = Object.entries(policy.parameters ?? {}).filter(
    ([name]) => own.some((names) => has(names, name)) || !has(other?.reads, name),
  );
  return price([product], basis, { ...policy, parameters: Object.fromEntries(parameters) })[0];
}

function loadsOf({ flows, schedules }: Holding, section: Section): number[] {
  const own = flows.filter((flow) => flow.section === section);
  return totalLoads(own, schedules.length).map((load) => SIGNS[section] * load);
}

function periodsOf(timeline: Timeline, held: Held, riskDiscount: number): ProfitPeriod[] {
  const { holding, dates } = timeline;
  const npv = new Sum();
  return accountsOf(timeline, held).map((account, row) => {
    const time = dates[row];
    const inForce = timeline.inForce(dates[Math.max(0, row - 1)]);
    if (account.signature !== 0) npv.add(account.signature * (1 + riskDiscount) ** (holding.elapsed - time));
    return {
      time,
      inForce,
      ...account,
      ...(inForce > 0 && { vector: account.signature / inForce }),
      reserve: held.reserves[row],
      owed: held.owed[row],
      npv: npv.total,
    };
  });
}

function accountsOf(timeline: Timeline, { reserves, owed }: Held): Account[] {
  const { holding, dates, count } = timeline;
  const sections = (["premiums", "expenses", "benefits"] as const).map((section) => loadsOf(holding, section));
  const totals = (figure: "amount" | "worth", period: number): number[] =>
    sections.map((loads) => timeline.total(loads, figure, period));
  const held = dates.map((date, at) => timeline.inForce(date) * reserves[at] + owed[at]);
  const discounts = dates.map((date) => discountOf(holding, date));
  const toCome = dates.map((_, period) => totals("worth", period).reduce((sum, worth) => sum + Math.abs(worth), 0));
  for (let at = toCome.length - 2; at >= 0; at--) toCome[at] += toCome[at + 1];
  const cleaned = (figure: number, at: number): number =>
    Math.abs(figure) <= CANCELLED * (toCome[at] / discounts[at] + Math.abs(held[at])) ? 0 : figure;

  const preContract = preContractExpenses(holding);
  const strain = holding.elapsed > 0 ? 0 : held[0];
  const start = { premiums: 0, expenses: preContract, benefits: 0, interest: 0, reserveIncrease: strain };
  const later = dates.slice(0, count).map((_, at): Account => {
    const [premiums, allExpenses, benefits] = totals("amount", at);
    const [premiumWorth, expenseWorth, benefitWorth] = totals("worth", at);
    const paidBefore = at === 0 ? preContract : 0;
    const expenses = allExpenses - paidBefore;
    const fund = (held[at] + paidBefore) * discounts[at] + premiumWorth - expenseWorth - benefitWorth;
    const closing = fund / discounts[at + 1];
    return {
      premiums,
      expenses,
      benefits,
      interest: closing - (held[at] + premiums - expenses - benefits),
      reserveIncrease: held[at + 1] - held[at],
      signature: cleaned(closing - held[at + 1], at),
    };
  });
  return [{ ...start, signature: cleaned(-preContract - strain, 0) }, ...later];
}

function measuresOf(timeline: Timeline, periods: readonly ProfitPeriod[], riskDiscount: number): ProfitMeasures {
  const { holding, calendar, payments } = timeline;
  const money = discounting({ kind: "flat", rate: riskDiscount });
  const premiums = new Sum();
  loadsOf(holding, "premiums").forEach((load, unit) => {
    if (load === 0) return;
    const { pattern } = holding.schedules[unit];
    for (const payment of payments[unit]) premiums.add(load * worthOn(holding, pattern, payment, money));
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

/** A life with no last age is followed until it is worth nothing at the basis's interest, which a lower rate may not be. */
function warnOfCutting(contract: Contract, holding: Holding, periods: readonly ProfitPeriod[]): void {
  const steps = periods.map(({ npv }, row) => Math.abs(npv - (periods[row - 1]?.npv ?? 0)));
  if (!isOpenEnded(holding) || steps[steps.length - 1] <= 1e-10 * steps.reduce((sum, step) => sum + step)) return;
  const message = "Profits still count at this risk discount rate where the test stops, so `npv` leaves some out.";
  const hint = "Use a risk discount rate above the basis's interest, or give the policy a term.";
  contract.warn(warning("profit-cut-short", message, hint, contract.program.place));
}
