// Woolhouse's formula, a policy year at a time. With g(k) = v(k) × the chance of being alive at k, 1 a year paid m-thly
// in advance through year k is worth
//   g(k) - (1 - 1/m) / 2 × (g(k) - g(k + 1)) - (1 - 1/m²) / 12 × ((δ + μ(k)) g(k) - (δ + μ(k + 1)) g(k + 1)).
// `woolhouse2` leaves out the last term.
import { originOf } from "../../basis/discounting.js";
import { ExactSurvival } from "../../basis/exact-survival.js";
import type { Life } from "../../basis/life.js";
import type { Survival } from "../../basis/survival.js";
import { AGE, ELAPSED, SELECTED, YEAR } from "../../compiler/slots.js";
import { refuse, unlessRefused } from "../../diagnostics/error.js";
import { convergedMean } from "../../distribution/horizon.js";
import type { Approximator, Model } from "../../model/model.js";
import { isSelect } from "../../model/mortality/mortality.js";
import type { InstalmentPlan } from "../../model/payments/instalment-plan.js";
import type { Profile } from "../../model/payments/profile.js";
import { NODES } from "../../numerics/gauss.js";
import { Quadrature, TIME } from "../../numerics/quadrature.js";
import { sumOf } from "../../numerics/sum.js";
import { INSTANT, isWhole, periodsBefore } from "../../numerics/time.js";
import { discount } from "../../runtime/operations.js";

export type Woolhouse = "woolhouse2" | "woolhouse3" | "woolhouse3-estimated";

/** The whole policy years of a stream that are not guaranteed, and its yearly rate in each. */
interface Years {
  readonly first: number;
  readonly after: number;
  /** Infinity for a continuous stream. */
  readonly frequency: number;
  readonly immediate: boolean;
  /** The rate at several times within the year. */
  rates(year: number): number[];
}

/** Woolhouse's formula for a stream, year by year. Single payments and guaranteed years stay exact. */
export function woolhouse(name: Woolhouse): Approximator {
  return {
    mean(model, unit, p) {
      const pattern = model.pattern(unit, p);
      const years = yearsOf(name, pattern);
      if (!years) return undefined;
      const life = model.lifeOf(p);
      const mean = (horizon: number): number => approximated(name, pattern, years, { model, life, p }, horizon);
      return convergedMean(model, { unit: pattern.unit, limit: years.after }, life, p[ELAPSED], mean);
    },
    payments(model, unit, p) {
      const pattern = model.pattern(unit, p);
      return (
        yearsOf(name, pattern) &&
        refuseWoolhouse(name, pattern, "it gives a mean, not payments", "Leave the approximation out.")
      );
    },
  };
}

function refuseWoolhouse(name: Woolhouse, { unit }: InstalmentPlan | Profile, reason: string, hint: string): never {
  return refuse(
    "approximation",
    `The approximation \`${name}\` cannot apply to \`${unit.flow}\`: ${reason}.`,
    hint,
    unit.place,
  );
}

/** Nothing for a unit that stays exact. */
function yearsOf(name: Woolhouse, pattern: InstalmentPlan | Profile): Years | undefined {
  const { unit, context } = pattern;
  if (unit.kind === "exit") {
    if (unit.role !== "apportionment" || pattern.limit === 0) return undefined;
    refuseWoolhouse(
      name,
      pattern,
      "it has no term for an apportionable or complete stream's payment at death",
      "Use a due, immediate or continuous timing.",
    );
  }
  const years = pattern.kind === "plan" ? yearsOfPlan(pattern) : yearsOfRate(pattern);
  if ("single" in unit || years.after <= years.first + INSTANT) return undefined;
  if (context.decrements.length > 0)
    refuseWoolhouse(
      name,
      pattern,
      "it allows for mortality alone, and the product has decrements",
      "Value it exactly.",
    );
  if (!isWhole(years.first) || !isWhole(years.after)) {
    refuseWoolhouse(
      name,
      pattern,
      "its payments do not fill whole policy years",
      "Make `from`, `until` and `guaranteed` whole numbers.",
    );
  }
  return years;
}

function approximated(
  name: Woolhouse,
  pattern: InstalmentPlan | Profile,
  years: Years,
  { model, life, p }: { model: Model; life: Life; p: Float64Array },
  horizon: number,
): number {
  const { money } = model;
  const elapsed = p[ELAPSED];
  if (!isWhole(elapsed) && elapsed > years.first)
    refuseWoolhouse(name, pattern, "`elapsed` is not a whole number of years", "Value on an anniversary.");
  const origin = originOf(money, elapsed);
  const g = (k: number): number => discount(money, k - origin) * life.inForce(k);
  const third = name !== "woolhouse2" && years.frequency > 1;
  const force = third ? forceFor(name, life, p, model) : () => 0;
  const bend = (k: number): number => (third && g(k) > 0 ? (money.force(k - origin, k - origin) + force(k)) * g(k) : 0);
  const step = 1 / years.frequency;
  const certain = guaranteedWorth(pattern, elapsed);
  let sum = certain === 0 ? 0 : certain * life.inForce(Math.max(pattern.from, elapsed));
  const after = Math.min(Math.round(years.after), periodsBefore(horizon, 1));
  for (let k = Math.round(Math.max(years.first, elapsed)); k < after; k++) {
    const [rate, ...others] = years.rates(k);
    if (others.some((other) => Math.abs(other - rate) > 1e-13 * Math.abs(rate))) {
      refuseWoolhouse(
        name,
        pattern,
        "its payments are not level within each policy year",
        "Write `per_year` over `k`, not `t`.",
      );
    }
    const fall = g(k) - g(k + 1);
    const due = g(k) - ((1 - step) / 2) * fall - ((1 - step ** 2) / 12) * (bend(k) - bend(k + 1));
    sum += rate * (years.immediate ? due - step * fall : due);
  }
  return (sum * model.fromOrigin(elapsed)) / life.inForce(elapsed);
}

/** What is left of the guarantee, valued at the origin of the interest. */
function guaranteedWorth(pattern: InstalmentPlan | Profile, elapsed: number): number {
  if (pattern.kind === "plan") {
    const first = pattern.firstAt(elapsed);
    return sumOf(Array.from({ length: Math.max(0, pattern.certain - first) }, (_, j) => pattern.worth(first + j)));
  }
  const start = Math.max(elapsed, 0);
  const quadrature = new Quadrature();
  const pieces = pattern.piecesBetween(start, pattern.certainUntil);
  return sumOf(
    pieces.map(({ from, to }) =>
      quadrature.integrate((t) => pattern.worth(t, (from + to) / 2), TIME, Math.max(from, start), to),
    ),
  );
}

function yearsOfPlan(plan: InstalmentPlan): Years {
  const { from, frequency } = plan;
  return {
    first: from + plan.certain / frequency,
    after: from + plan.count / frequency,
    frequency,
    immediate: plan.lag > 0,
    rates: (year) =>
      Array.from({ length: frequency }, (_, j) => frequency * plan.amount(Math.round((year - from) * frequency) + j)),
  };
}

function yearsOfRate(profile: Profile): Years {
  return {
    first: Math.max(profile.from, profile.certainUntil),
    after: profile.end,
    frequency: Infinity,
    immediate: false,
    rates: (year) =>
      profile
        .piecesIn(year)
        .flatMap(({ from, to }) =>
          Array.from(NODES, (node) => profile.amount(from + (to - from) * node, (from + to) / 2)),
        ),
  };
}

/** The force of mortality at each anniversary: exact for a law, unless an estimate is asked for. */
function forceFor(name: Woolhouse, { survival }: Life, p: Float64Array, model: Model): (year: number) => number {
  if (name === "woolhouse3" && survival instanceof ExactSurvival) return (year) => survival.force(year);
  return (year) => {
    const own = yearlyHazard(survival, year);
    if (own === Infinity) return 1;
    if (year > 0 && year - 1 < survival.knownFrom - INSTANT) return own;
    const before = year > 0 ? yearlyHazard(survival, year - 1) : hazardBeforeIssue(p, model);
    return before === undefined ? own : (before + own) / 2;
  };
}

function yearlyHazard(survival: Survival, year: number): number {
  return -Math.log1p(-Math.min(1, survival.mass(year, year + 1) / survival.alive(year)));
}

/** Nothing at the basis's first age, or in the year of selection. */
function hazardBeforeIssue(policy: Float64Array, model: Model): number | undefined {
  const lifetimes = model.graph.lifetimesOf(0, "life");
  const p = policy.slice();
  p[ELAPSED] = 0;
  lifetimes.of(p);
  const select = isSelect(lifetimes.mortality);
  if (p[AGE] < 1 || (select && !(p[SELECTED] <= p[AGE] - 1 + INSTANT))) return undefined;
  p[AGE] -= 1;
  p[YEAR] -= 1;
  return unlessRefused(() => yearlyHazard(lifetimes.of(p), 0));
}
