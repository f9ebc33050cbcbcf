import type { Basis } from "../../basis/basis.js";
import { isFlat } from "../../basis/discounting.js";
import { DEATH } from "../../basis/life.js";
import { PREMIUM } from "../../compiler/slots.js";
import { warning } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import { Sum } from "../../numerics/sum.js";
import { INSTANT } from "../../numerics/time.js";
import type { Product } from "../../product/product.js";
import { conventionsOf } from "../conventions.js";
import { checkDated } from "../means/checks.js";
import { horizonAt } from "../means/horizon.js";
import { checkOption, checkPolicyOptions, isWholeBetween } from "../options.js";
import {
  type Holding,
  holdingOf,
  horizonOf,
  isOpenEnded,
  outcomesOf,
  outcomesTo,
  SIGNS,
  totalLoads,
} from "../outcomes/holding.js";
import { price, warningsOf } from "../priced.js";
import { byPeriod, stageOfMeans, unitPayments } from "./cash-flows.js";
import type { ProjectedPeriod, Projection, ProjectOptions, Reserve } from "./projection.js";
import { prospectsOf } from "./reserves.js";

const MOST_PERIODS = 200_000;

/** Projects one policy: who is in force, who leaves, what is paid, and the reserves. */
export function project(product: Product, basis: Basis, options: ProjectOptions): Projection {
  checkPolicyOptions(options, ["frequency", "variance"]);
  checkOption(
    "frequency",
    options.frequency,
    "a whole number of periods a year, from 1 to 366",
    isWholeBetween(1, 366),
  );
  checkOption("variance", options.variance, "true or false", (value) => typeof value === "boolean");
  const { frequency = 1, variance = true } = options;
  const [priced] = price([product], basis, options);
  const { contract, premium } = priced;
  const { model, program } = contract;
  checkDated(program, "a projection");

  const holding = holdingOf(model, contract.p);
  const { elapsed, flows } = holding;
  const calendar = { start: Math.max(elapsed, 0), frequency };
  const payments = unitPayments(holding, calendar);
  const [amounts, worths] = (["amount", "worth"] as const).map((figure) =>
    payments.map((unit) => byPeriod(unit, calendar, figure)),
  );
  const count = Math.max(1, ...amounts.map(({ length }) => length));
  if (count > MOST_PERIODS) {
    refuse(
      "too-long",
      `The projection would have ${count} periods, and the limit is ${MOST_PERIODS}.`,
      "Use longer periods.",
      program.place,
    );
  }
  const dates = Array.from({ length: count }, (_, period) => calendar.start + period / frequency);

  const undecided = (name: string): void => {
    const message = `Some reserves are left out: \`${name}\` dates a payment before the death that decides it.`;
    const place = program.flows.find((flow) => flow.name === name)?.place;
    contract.warn(
      warning("undefined-reserve", message, "Project on its payment dates, or date it at or after the death.", place),
    );
  };
  const gross = reservesOf(holding, dates, variance, undecided);
  const netPremium = premium ? premium.net : 0;
  const atNet =
    netPremium === undefined ? undefined : holdingOf(model, contract.p.slice().fill(netPremium, PREMIUM, PREMIUM + 1));
  const net =
    atNet &&
    reservesOf(
      { ...atNet, flows: atNet.flows.filter(({ section }) => section !== "expenses") },
      dates,
      variance,
      undecided,
    );

  const epv = new Sum();
  const periods = dates.map((time, period): ProjectedPeriod => {
    const [paid, worth] = [amounts, worths].map((units) =>
      flows.map(({ loads }) => loads.reduce((sum, load, unit) => sum + load * (units[unit][period] ?? 0), 0)),
    );
    const named = (figures: readonly number[]): Record<string, number> =>
      Object.fromEntries(flows.map(({ name }, at) => [name, figures[at]]));
    const signed = (figures: readonly number[]): number =>
      flows.reduce((sum, { section }, at) => sum + SIGNS[section] * figures[at], 0);
    epv.add(signed(worth));
    return {
      time,
      discount: model.money.discount(time - elapsed, time - elapsed),
      ...populationOf(holding, time, calendar.start + (period + 1) / frequency),
      flows: named(paid),
      presentValues: named(worth),
      netOutgo: signed(paid),
      presentValue: signed(worth),
      ...(gross[period] && { grossReserve: gross[period] }),
      ...(net?.[period] && { netReserve: net[period] }),
    };
  });

  const reserves = isFlat(model.money)
    ? "prospective"
    : "prospective, on the forward rates of the curve at the valuation date";
  return {
    epv: epv.total,
    ...(premium && { premium }),
    periods,
    conventions: { ...conventionsOf(holding, options, premium !== undefined), reserves },
    warnings: warningsOf([priced], basis, options),
  };
}

/** A policy ends when nothing more rests on its being in force, so later rates are never asked for. */
function populationOf(holding: Holding, from: number, to: number): Pick<ProjectedPeriod, "inForce" | "exits"> {
  const { model, insured, elapsed } = holding;
  const { life } = insured.columns;
  const end = Math.max(elapsed, 0, ...holding.schedules.map(({ pattern }) => pattern.limit));
  const share = (probability: () => number, by: number): number =>
    from <= by ? probability() / life.inForce(elapsed) : 0;
  const causes: [string, number][] = [
    ["death", DEATH],
    ...model.program.decrements.map(({ name }, at): [string, number] => [name, at]),
  ];
  return {
    inForce: share(() => life.inForce(from), end + INSTANT),
    exits: Object.fromEntries(
      causes.map(([name, cause]) => [name, share(() => life.exits(cause, from, Math.min(to, end)), end - INSTANT)]),
    ),
  };
}

function reservesOf(
  holding: Holding,
  dates: readonly number[],
  variance: boolean,
  undecided: (flow: string) => void,
): (Reserve | undefined)[] {
  const { model, insured, elapsed } = holding;
  const power = variance ? 2 : 1;
  let open = Infinity;
  if (isOpenEnded(holding)) {
    // The last reserves are for the few who are left, so the life is followed as far again.
    const stage = Math.max(stageOfMeans(holding), outcomesOf(holding, power).stage);
    open = horizonAt(2 * stage + 1, insured.columns, elapsed, model.money);
  }
  const last = Math.max(horizonOf(holding, open), elapsed, 0);
  const outcomes = outcomesTo(
    holding,
    open,
    power,
    dates.filter((date) => date <= last + INSTANT),
  );
  return prospectsOf(outcomes, totalLoads(holding.flows, outcomes.width)).map((prospect, at) => {
    const flow = outcomes.checkpoints[at].undecided;
    if (flow !== undefined) undecided(flow);
    if (flow !== undefined || insured.columns.life.inForce(dates[at]) < 1e-200) return undefined;
    const discount = model.money.discount(dates[at] - elapsed, dates[at] - elapsed);
    return { mean: prospect.mean / discount, ...(variance && { sd: Math.sqrt(prospect.variance) / discount }) };
  });
}
