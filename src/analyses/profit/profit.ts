import type { Basis } from "../../basis/basis.js";
import { distinct, warning } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import { valuedPolicy } from "../../distribution/valued-policy.js";
import { sumOf } from "../../numerics/sum.js";
import type { Product } from "../../product/product.js";
import type { Contract } from "../../valuation/contract.js";
import { conventionsOf } from "../../valuation/conventions.js";
import { checkChoice, checkFrequency, checkOption, checkPolicyOptions, checkSwitch } from "../../valuation/options.js";
import { type Priced, price, warningsOf } from "../../valuation/price.js";
import type { PolicyOptions } from "../../valuation/result.js";
import { Timeline } from "../projection/timeline.js";
import { policyValues, zeroisedReserves } from "./held-reserves.js";
import { LOWEST_IRR } from "./irr.js";
import { type ProfitOptions, type ProfitPeriod, type ProfitTest, RESERVE_METHODS } from "./result.js";
import { measuresOf, periodsOf } from "./signature.js";

const TIMING = "payments earn interest from their dates, and profit emerges at each period's end, after any maturity";

/** A profit test: the premium comes from one basis and the reserves from a second, and `basis` is what then happens. */
export function profit(product: Product, basis: Basis, options: ProfitOptions): ProfitTest {
  checkProfitOptions(options);
  const { riskDiscount, reserves: method = "gross", floor = false, frequency = 1, pricing } = options;
  const { reserving = pricing ?? basis } = options;
  const tested = priceOn(product, basis, reserving, options);
  const { contract, premium } = tested;
  const timeline = new Timeline(valuedPolicy(contract.model, contract.p), frequency, "ends");

  const reserved =
    method === "zeroised"
      ? undefined
      : priceOn(product, reserving, basis, { ...options, pricing: pricing ?? basis, premium: premium?.charged });
  const held = reserved
    ? policyValues(timeline, reserved.contract, method === "net", floor)
    : zeroisedReserves(timeline);
  const periods = periodsOf(timeline, held, riskDiscount);
  if (timeline.isCutShort) warnIfCutShort(contract, periods);

  const reserves = reserved
    ? `${method} premium policy values on the basis ${reserving.name}, ${floor ? "never below zero" : "which may be negative"}`
    : "zeroised: the least that leave no loss after time 0";
  const start =
    timeline.valued.elapsed > 0
      ? "the first reserve is already held"
      : "time 0 bears the single expenses dated then, and the first reserve";
  return {
    riskDiscount,
    ...measuresOf(timeline, periods, riskDiscount),
    ...(premium && { premium }),
    ...(held.netPremiumRatio !== undefined && { netPremiumRatio: held.netPremiumRatio }),
    periods,
    conventions: {
      ...conventionsOf(timeline.valued, options, premium !== undefined),
      reserves,
      ...(reserved && differingParameters(tested, reserved)),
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
  checkOption("reserving", reserving, "a basis from `loadBasis`", () => Boolean(reserving?.interest));
  checkChoice("reserves", reserves, RESERVE_METHODS);
  checkSwitch("floor", floor);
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
  // The path may be one of only the other basis's.
  const path = basis?.paths || !other?.paths ? policy.path : undefined;
  return price([product], basis, { ...policy, path, parameters: Object.fromEntries(parameters) })[0];
}

/** A basis may set a parameter, such as a bonus rate, and its value then holds for the policy's past too. */
function differingParameters(tested: Priced, reserved: Priced): { parameters: string } | undefined {
  const inputOf = ({ contract }: Priced, name: string): number => contract.p[contract.inputs.slotOf(name)];
  const names = tested.product.parameters.map(({ name }) => name);
  const apart = names.filter((name) => inputOf(tested, name) !== inputOf(reserved, name));
  if (apart.length === 0) return undefined;
  return { parameters: `the reserves take the reserving basis's own ${apart.join(", ")}, for past years too` };
}

/**
 * A life with no last age is followed until its payments are negligible at the basis's interest. At a lower risk
 * discount rate they may not be.
 */
function warnIfCutShort(contract: Contract, periods: readonly ProfitPeriod[]): void {
  const steps = periods.map(({ npv }, row) => Math.abs(npv - (periods[row - 1]?.npv ?? 0)));
  if (steps[steps.length - 1] <= 1e-10 * sumOf(steps)) return;
  const message = "Profits still count at this risk discount rate where the test stops, so `npv` leaves some out.";
  const hint = "Use a risk discount rate above the basis's interest, or give the policy a term.";
  contract.warn(warning("profit-cut-short", message, hint, contract.program.place));
}
