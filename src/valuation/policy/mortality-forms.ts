// Turns each form that a basis's mortality may take into a `Survival`.

import type { ShockStep } from "../../basis/basis.js";
import {
  closingAgeOf,
  type DeathRates,
  Improvement,
  improved,
  KnownRates,
  LawRates,
  LONG_SINCE_SELECTION,
  TableRates,
} from "../../basis/death-rates.js";
import { type Force, forceOf } from "../../basis/laws.js";
import { RememberedSurvival } from "../../basis/remembered-survival.js";
import type { Survival } from "../../basis/survival.js";
import { type Loading, YearlySurvival } from "../../basis/yearly-survival.js";
import { expressionForce } from "../../compiler/expression-force.js";
import { AGE, YEAR } from "../../compiler/slots.js";
import { refuse } from "../../diagnostics/error.js";
import { shown } from "../../diagnostics/words.js";
import { isWhole, periodsBy } from "../../numerics/time.js";
import { checkGiven, type PolicyOnBasis, PolicyRating, type SingleMortality } from "./rating.js";

export interface Use {
  readonly policy: PolicyOnBasis;
  readonly kind: Kind;
  readonly shocks: readonly ShockStep[];
}

/** A life's whole mortality, or the force of one move in a model of states: to death, or to another state. */
export type Kind = "life" | "death" | "move";

/** A survival, and the way to start it for the policy in hand. `selected` is NaN where it is not given. */
export interface Lifetime {
  readonly survival: Survival;
  start(selected: number, from: number): void;
}

/** The rates that every policy may share, for a table of deaths and for one of moves, which is never closed. */
const sharedRates = {
  closed: new WeakMap<SingleMortality, KnownRates>(),
  open: new WeakMap<SingleMortality, KnownRates>(),
};
const improvements = new WeakMap<object, Improvement>();

export function isSelect({ source, select }: SingleMortality): boolean {
  if (source.kind !== "table") return select && source.kind === "force" && source.select;
  return select && source.table.kind === "by-age" && source.table.select !== undefined;
}

export function needsYear({ source, improvement }: SingleMortality): boolean {
  return improvement !== undefined || (source.kind === "table" && source.table.kind === "by-year");
}

/** Whether survival is a straight line in every piece, when there is no shock to the `extra`. */
export function isLinear({ fractional, extra }: SingleMortality): boolean {
  return fractional === "udd" && extra === undefined;
}

export function lifetimeOf(mortality: SingleMortality, use: Use): Lifetime {
  const force = mortality.fractional || use.policy.basis.uniform ? undefined : forceFor(mortality, use.policy);
  return force ? exactLifetime(mortality, force, use) : yearlyLifetime(mortality, use);
}

function exactLifetime(mortality: SingleMortality, force: Force, { policy, kind, shocks }: Use): Lifetime {
  const { ageShift, firstAge = 0 } = mortality;
  const { p } = policy;
  const select = isSelect(mortality);
  const survival = new RememberedSurvival(
    force,
    firstAge,
    new PolicyRating(policy, mortality, shocks),
    kind !== "life",
  );
  const start = (selected: number, from: number): void => {
    force.startFor?.(select ? (Number.isNaN(selected) ? p[AGE] : selected) + ageShift : LONG_SINCE_SELECTION);
    survival.startAt(p[AGE] + ageShift, from);
  };
  return { survival, start };
}

function yearlyLifetime(mortality: SingleMortality, use: Use): Lifetime {
  const { policy, kind, shocks } = use;
  const { p, basis } = policy;
  const { ageShift, fractional } = mortality;
  const folded: Loading = fractional ? "scale-q-fold-extra" : "scale-force-fold-extra";
  const anniversaries = false;
  const rules = basis.uniform
    ? ({ fractional: "udd", loading: folded, anniversaries } as const)
    : ({ fractional: fractional ?? "udd", loading: "scale-q", anniversaries } as const);
  const rating = new PolicyRating(policy, mortality, shocks);
  const survival = new YearlySurvival(knownRatesOf(mortality, use), rules, rating, kind !== "life");
  const select = isSelect(mortality);
  const dated = needsYear(mortality);
  const start = (selected: number, from: number): void => {
    if (dated && Number.isNaN(p[YEAR])) refuseUndated(mortality);
    const selection = select ? wholeSelection(selected, policy, mortality) + ageShift : LONG_SINCE_SELECTION;
    survival.startAt(p[AGE] + ageShift, selection, dated ? p[YEAR] : 0, from);
  };
  return { survival, start };
}

function forceFor({ source, firstAge = 0 }: SingleMortality, policy: PolicyOnBasis): Force | undefined {
  if (source.kind === "law") return forceOf(source.law);
  if (source.kind !== "force") return undefined;
  const { basis, p } = policy;
  const setting = { scope: basis.assumptions, money: basis.money, p, firstAge };
  return expressionForce(source, setting, () => checkGiven(policy, source.reads));
}

function knownRatesOf(mortality: SingleMortality, use: Use): KnownRates {
  const shared = use.kind === "move" ? sharedRates.open : sharedRates.closed;
  const known = shared.get(mortality) ?? new KnownRates(ratesOf(mortality, use));
  if (known.rates.shared) shared.set(mortality, known);
  return known;
}

function ratesOf(mortality: SingleMortality, use: Use): DeathRates {
  const { ageShift, improvement, place } = mortality;
  const select = isSelect(mortality);
  if (!Number.isInteger(ageShift) && (select || improvement)) {
    const message = `An \`age_shift\` of ${ageShift} cannot be used with ${select ? "select rates" : "improvement"} at whole ages.`;
    refuse("fractional-shift", message, "Shift by a whole number of years.", place);
  }
  const rates = ratesOfSource(mortality, use);
  if (!improvement) return rates;
  const factors =
    improvements.get(improvement) ?? new Improvement(improvement.scale, improvement.baseYear, improvement.place);
  improvements.set(improvement, factors);
  return improved(rates, factors, ageShift);
}

function ratesOfSource(mortality: SingleMortality, { policy, kind }: Use): DeathRates {
  const { source, close, place, firstAge = 0 } = mortality;
  const select = isSelect(mortality);
  if (source.kind === "table") {
    return new TableRates(source.table, select, kind === "move" ? Infinity : closingAgeOf(source.table, close), place);
  }
  const force = forceFor(mortality, policy);
  if (!force) throw new TypeError("This mortality has no rates of its own.");
  return new LawRates(force, firstAge, select, place);
}

function wholeSelection(selected: number, { p, label }: PolicyOnBasis, { place }: SingleMortality): number {
  if (Number.isNaN(selected)) return periodsBy(p[AGE], 1);
  if (isWhole(selected)) return Math.round(selected);
  const message = `Select rates need a whole age at selection, and \`${label("selected")}\` is ${shown(selected)}.`;
  return refuse("fractional-selection", message, `Use ${Math.floor(selected)}, or leave it out.`, place);
}

function refuseUndated({ improvement, place }: SingleMortality): never {
  const reason = improvement ? "Mortality improvement" : "A table by age and calendar year";
  const other = improvement ? "" : " Or read one calendar year at every age, with `period: YEAR` in the basis.";
  const hint = `Give it with \`--year\`, the option \`year\` or a policy column.${other}`;
  return refuse("missing-year", `${reason} needs the calendar \`year\` of issue.`, hint, improvement?.place ?? place);
}
