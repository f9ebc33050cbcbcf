// Turns each form that a basis's mortality may take into a `Survival`.

import type { ShockStep } from "../../basis/basis.js";
import { adjusted, blended, joined } from "../../basis/blended-rates.js";
import {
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
import { type Lifetime, SplicedSurvival } from "../../basis/spliced-survival.js";
import { type Loading, YearlySurvival } from "../../basis/yearly-survival.js";
import { expressionForce } from "../../compiler/expression-force.js";
import type { SingleMortality } from "../../compiler/program.js";
import { AGE, YEAR } from "../../compiler/slots.js";
import { refuse } from "../../diagnostics/error.js";
import { shown } from "../../diagnostics/words.js";
import { isWhole, periodsBy } from "../../numerics/time.js";
import { checkGiven, type PolicyOnBasis, PolicyRating, ratingsIn, withinOf } from "./rating.js";

export interface Use {
  readonly policy: PolicyOnBasis;
  readonly kind: Kind;
  readonly shocks: readonly ShockStep[];
}

/** A life's whole mortality, or the force of one move in a model of states: to death, or to another state. */
export type Kind = "life" | "death" | "move";

/** The rates that every policy may share, for a table of deaths and for one of moves, which is never closed. */
const sharedRates = {
  closed: new WeakMap<SingleMortality, KnownRates>(),
  open: new WeakMap<SingleMortality, KnownRates>(),
};
const improvements = new WeakMap<object, Improvement>();

export function isSelect({ source, select }: SingleMortality): boolean {
  if (!select) return false;
  if ("parts" in source) return source.parts.some((part) => isSelect(part.mortality));
  if (source.kind !== "table") return source.kind === "force" && source.select;
  return source.table.kind === "by-age" && source.table.select !== undefined;
}

/** The longest select period of the tables in it whose duration moves on at birthdays, or 0. */
export function roundedSelectPeriod(mortality: SingleMortality): number {
  const { source, anniversaries } = mortality;
  if (anniversaries || !isSelect(mortality)) return 0;
  if ("parts" in source) return Math.max(...source.parts.map((part) => roundedSelectPeriod(part.mortality)));
  return source.kind === "table" && source.table.kind === "by-age" ? (source.table.select?.period ?? 0) : 0;
}

export function needsYear(mortality: SingleMortality): boolean {
  return withinOf(mortality).some(readsYear);
}

function readsYear({ source, improvement }: SingleMortality): boolean {
  return improvement !== undefined || (source.kind === "table" && source.table.kind === "by-year");
}

/** Whether survival is a straight line in every piece, when there is no shock to the `extra`. */
export function isLinear({ source, fractional, extra }: SingleMortality): boolean {
  if (source.kind === "splice") return source.parts.every((part) => isLinear(part.mortality));
  return fractional === "udd" && extra === undefined;
}

export function lifetimeOf(mortality: SingleMortality, use: Use): Lifetime {
  const { source, fractional } = mortality;
  if (source.kind === "splice") {
    const parts = source.parts.map(({ fromAge, mortality: part }) => ({ fromAge, ...lifetimeOf(part, use) }));
    const survival = new SplicedSurvival(parts, use.kind !== "life");
    return { survival, start: (selected, from) => survival.startAt(use.policy.p[AGE], selected, from) };
  }
  const force = fractional || use.policy.basis.uniform ? undefined : forceFor(mortality, use);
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
  const select = isSelect(mortality);
  const anniversaries = select && mortality.anniversaries === true;
  if (kind !== "life" && mortality.readsTimeInState) {
    const message = "A force that reads `time_in_state` cannot be read at whole ages.";
    refuse(
      "time-in-state",
      message,
      "Use it without `fractional`, `blend` or the approximation `udd`.",
      mortality.place,
    );
  }
  const rules = basis.uniform
    ? ({ fractional: "udd", loading: folded, anniversaries } as const)
    : ({ fractional: fractional ?? "udd", loading: "scale-q", anniversaries } as const);
  const rating = new PolicyRating(policy, mortality, shocks);
  const survival = new YearlySurvival(knownRatesOf(mortality, use), rules, rating, kind !== "life");
  const dated = needsYear(mortality);
  const start = (selected: number, from: number): void => {
    if (dated && Number.isNaN(p[YEAR])) refuseUndated(mortality);
    let selection = LONG_SINCE_SELECTION;
    if (anniversaries) selection = (Number.isNaN(selected) ? p[AGE] : selected) + ageShift;
    else if (select) selection = wholeSelection(selected, policy, mortality) + ageShift;
    survival.startAt(p[AGE] + ageShift, selection, dated ? p[YEAR] : 0, from);
  };
  return { survival, start };
}

function forceFor({ source, firstAge = 0 }: SingleMortality, { policy, kind }: Use): Force | undefined {
  if (source.kind === "law") return forceOf(source.law);
  if (source.kind !== "force") return undefined;
  const { basis, p } = policy;
  const setting = { scope: basis.assumptions, money: basis.money, p, firstAge };
  const force = kind === "life" ? source : (source.inState ?? source);
  return expressionForce(force, setting, () => checkGiven(policy, force.reads));
}

function knownRatesOf(mortality: SingleMortality, use: Use): KnownRates {
  const shared = use.kind === "move" ? sharedRates.open : sharedRates.closed;
  const known = shared.get(mortality) ?? new KnownRates(ratesOf(mortality, use, 0));
  if (known.rates.shared) shared.set(mortality, known);
  return known;
}

/** `outerShift` is the `age_shift` of any blends that hold it. */
function ratesOf(mortality: SingleMortality, use: Use, outerShift: number): DeathRates {
  const { improvement, place } = mortality;
  const ageShift = outerShift + mortality.ageShift;
  const select = isSelect(mortality);
  if (!Number.isInteger(ageShift) && (select || improvement)) {
    const message = `An \`age_shift\` of ${ageShift} cannot be used with ${select ? "select rates" : "improvement"} at whole ages.`;
    refuse("fractional-shift", message, "Shift by a whole number of years.", place);
  }
  const rates = ratesOfSource(mortality, use, ageShift);
  if (!improvement) return rates;
  const factors =
    improvements.get(improvement) ?? new Improvement(improvement.scale, improvement.baseYear, improvement.place);
  improvements.set(improvement, factors);
  return improved(rates, factors, ageShift, improvement.exact === true);
}

function ratesOfSource(mortality: SingleMortality, use: Use, ageShift: number): DeathRates {
  const { source, close, place, firstAge = 0 } = mortality;
  const select = isSelect(mortality);
  if (source.kind === "table")
    return new TableRates(source.table, select, use.kind === "move" ? "never" : close, place);
  if (source.kind === "blend") {
    return blended(
      source.parts.map(({ weight, mortality: part }) => ({ weight, rates: partRates(part, use, ageShift) })),
    );
  }
  if (source.kind === "splice") {
    return joined(
      source.parts.map((part) => ({
        fromAge: part.fromAge + ageShift,
        rates: partRates(part.mortality, use, ageShift),
      })),
    );
  }
  const force = forceFor(mortality, use);
  if (!force) throw new TypeError("This mortality has no rates of its own.");
  return new LawRates(force, firstAge, select, place);
}

/** The rates of a part of a blend, after its own adjustments. A scenario shocks the whole, and not the parts. */
function partRates(part: SingleMortality, use: Use, outerShift: number): DeathRates {
  const { source, ageShift, fractional, place } = part;
  if (fractional && !Number.isInteger(ageShift)) {
    const message = `An \`age_shift\` of ${ageShift} cannot be used on a table within a \`blend\`.`;
    refuse("fractional-shift", message, "Shift by a whole number of years.", place);
  }
  return adjusted(ratesOf(part, use, outerShift), {
    ageShift,
    rating: new PolicyRating(use.policy, part, []),
    isConstant: ratingsIn(part).every(({ yearly, byAge, reads }) => !yearly && !byAge && reads.length === 0),
    scalesForce: !fractional && source.kind !== "splice",
  });
}

function wholeSelection(selected: number, { p, label }: PolicyOnBasis, { place }: SingleMortality): number {
  if (Number.isNaN(selected)) return periodsBy(p[AGE], 1);
  if (isWhole(selected)) return Math.round(selected);
  const message = `Select rates need a whole age at selection, and \`${label("selected")}\` is ${shown(selected)}.`;
  return refuse(
    "fractional-selection",
    message,
    `Use ${Math.floor(selected)}, leave it out, or write \`select: anniversaries\` in the basis.`,
    place,
  );
}

function refuseUndated(mortality: SingleMortality): never {
  const { improvement, place } = withinOf(mortality).find(readsYear) ?? mortality;
  const reason = improvement ? "Mortality improvement" : "A table by age and calendar year";
  const other = improvement ? "" : " Or read one calendar year at every age, with `period: YEAR` in the basis.";
  const hint = `Give it with \`--year\`, the option \`year\` or a policy column.${other}`;
  return refuse("missing-year", `${reason} needs the calendar \`year\` of issue.`, hint, improvement?.place ?? place);
}
