import { type DeathRates, Improvement, improved, LawRates, TableRates } from "../../basis/death-rates.js";
import type { Discounting } from "../../basis/discounting.js";
import { ExactSurvival } from "../../basis/exact-survival.js";
import { forceOf } from "../../basis/laws.js";
import type { Rating, Survival } from "../../basis/survival.js";
import { type Loading, YearlySurvival } from "../../basis/yearly-survival.js";
import { expressionForce } from "../../compiler/expression-force.js";
import type { Assumptions, CompiledMortality, YearlyValue } from "../../compiler/program.js";
import { AGE, FIRST_PARAMETER, SELECTED, YEAR } from "../../compiler/slots.js";
import { type Diagnostic, warning } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import { blame, Fault, notFinite } from "../../diagnostics/fault.js";
import { shown } from "../../diagnostics/words.js";
import { isWhole, periodsBy } from "../../numerics/time.js";
import { refuseMissing } from "../inputs.js";

export type SingleMortality = Extract<CompiledMortality, { kind: "single" }>;

/** A basis, ready to be applied to policies. */
export interface BasisInUse {
  readonly assumptions: Assumptions;
  readonly money: Discounting;
  /** Whether the `udd` approximation is on. */
  readonly uniform: boolean;
  warn(diagnostic: Diagnostic): void;
}

/** A survival, and the way to point it at the policy that its array of inputs now holds. */
export interface Cohort {
  readonly survival: Survival;
  start(): void;
}

/** Under `select: false`, a force reads a duration of at least this many years. */
const LONG_SINCE_SELECTION = 1000;
const LARGEST_LIKELY_SCALE = 10;

const tableRates = new WeakMap<SingleMortality, DeathRates>();
const improvements = new WeakMap<SingleMortality, Improvement>();

export function casesOf(mortality: CompiledMortality | undefined): SingleMortality[] {
  if (!mortality) return [];
  return mortality.kind === "single" ? [mortality] : mortality.cases.flatMap((choice) => casesOf(choice.mortality));
}

export function isSelect({ source, select }: SingleMortality): boolean {
  if (source.kind !== "table") return select && source.kind === "force" && source.select;
  return select && source.table.kind === "by-age" && source.table.select !== undefined;
}

export function needsYear({ source, improvement }: SingleMortality): boolean {
  return improvement !== undefined || (source.kind === "table" && source.table.kind === "by-year");
}

/** The case that applies to a policy. `p` holds the names that the basis reads. */
export function chooseMortality(assumptions: Assumptions, p: Float64Array): SingleMortality {
  let mortality = assumptions.mortality ?? refuseNoMortality(assumptions);
  while (mortality.kind === "cases") {
    const { by, cases, place } = mortality;
    const at = assumptions.names.indexOf(by);
    const code = p[FIRST_PARAMETER + at];
    if (Number.isNaN(code)) refuseMissing(by, "basis", place);
    const chosen = cases.find((choice) => choice.codes.includes(code));
    if (!chosen) {
      const message = `The basis has no mortality for this policy's \`${by}\`.`;
      refuse(
        "missing-case",
        message,
        `Add a case for it. The basis knows ${assumptions.reads[at].values?.join(", ")}.`,
        place,
      );
    }
    mortality = chosen.mortality;
  }
  return mortality;
}

export function refuseNoMortality({ name, place }: Pick<Assumptions, "name" | "place">): never {
  const hint = "Add `mortality`. It may be left out only for a product whose every state has a move to `death`.";
  return refuse("missing-mortality", `The basis \`${name}\` has no \`mortality\`.`, hint, place);
}

/** A yearly value for the policy in `p`, which must lie between `least` and `most`. */
export function yearlyValue(
  { assumptions, money }: BasisInUse,
  value: YearlyValue,
  p: Float64Array,
  subject: string,
  [least, most]: readonly [number, number],
): (year: number) => number {
  return (year) => {
    try {
      const result = value.run(p, year, year + 0.5, money);
      if (!Number.isFinite(result)) throw notFinite();
      if (result >= least && result <= most) return result;
      const range = most === Infinity ? `at least ${least}` : `from ${least} to ${most}, such as 5%`;
      throw new Fault("out-of-range", `is ${shown(result)}`, `It must be ${range}.`);
    } catch (error) {
      const missing = assumptions.reads.find((_, at) => Number.isNaN(p[FIRST_PARAMETER + at]));
      if (missing) refuseMissing(missing.name, "basis", missing.place);
      return blame(error, subject, value.place, `in policy year k = ${year}`);
    }
  };
}

export function cohortOf(basis: BasisInUse, mortality: SingleMortality, p: Float64Array): Cohort {
  const { source, ageShift, place, firstAge = 0 } = mortality;
  const rating = ratingOf(basis, mortality, p);
  const select = isSelect(mortality);
  const force =
    source.kind === "force"
      ? expressionForce(source.force, basis.assumptions, p, basis.money, source.place)
      : source.kind === "law" && forceOf(source.law);

  if (force && !mortality.fractional && !basis.uniform) {
    const survival = new ExactSurvival(force, firstAge, rating);
    const start = (): void => {
      const selected = Number.isNaN(p[SELECTED]) ? p[AGE] : p[SELECTED];
      p[SELECTED] = select ? selected + ageShift : -LONG_SINCE_SELECTION;
      survival.startAt(p[AGE] + ageShift);
    };
    return { survival, start };
  }

  if (!Number.isInteger(ageShift) && (select || mortality.improvement)) {
    const message = `An \`age_shift\` of ${ageShift} cannot be used with ${select ? "select rates" : "improvement"} at whole ages.`;
    refuse("fractional-shift", message, "Shift by a whole number of years.", place);
  }
  const rates = improve(force ? new LawRates(force, firstAge, place) : ratesOfTable(mortality), mortality);
  const folded: Loading = mortality.fractional ? "scale-q-fold-extra" : "scale-force-fold-extra";
  const fractional = basis.uniform ? "udd" : (mortality.fractional ?? "udd");
  const survival = new YearlySurvival(rates, fractional, basis.uniform ? folded : "scale-q", rating);
  const dated = needsYear(mortality);
  const start = (): void => {
    if (dated && Number.isNaN(p[YEAR])) refuseUndated(mortality);
    p[SELECTED] = select ? wholeSelection(p, mortality) + ageShift : -LONG_SINCE_SELECTION;
    survival.startAt(p[AGE] + ageShift, p[SELECTED], p[YEAR]);
  };
  return { survival, start };
}

function ratingOf(basis: BasisInUse, { scale, extra, place }: SingleMortality, p: Float64Array): Rating {
  const shock = basis.assumptions.shock?.mortality ?? 1;
  const own = scale && yearlyValue(basis, scale, p, "The mortality `scale`", [0, Infinity]);
  return {
    place,
    yearly: (scale?.yearly ?? false) || (extra?.yearly ?? false),
    hasExtra: extra !== undefined,
    extra: extra ? yearlyValue(basis, extra, p, "The `extra` mortality", [-Infinity, Infinity]) : () => 0,
    scale(year) {
      const factor = own ? own(year) : 1;
      if (factor > LARGEST_LIKELY_SCALE) {
        const message = `Mortality is scaled by more than ${LARGEST_LIKELY_SCALE} times.`;
        basis.warn(warning("large-scale", message, "A rating of 150% is written 1.5 or 150%, not 150.", scale?.place));
      }
      return factor * shock;
    },
  };
}

function ratesOfTable(mortality: SingleMortality): DeathRates {
  const { source, select, close, place } = mortality;
  if (source.kind !== "table") throw new TypeError("A law has no table.");
  const rates = tableRates.get(mortality) ?? new TableRates(source.table, select, close, place);
  tableRates.set(mortality, rates);
  return rates;
}

function improve(rates: DeathRates, mortality: SingleMortality): DeathRates {
  if (!mortality.improvement) return rates;
  const { scale, baseYear, place } = mortality.improvement;
  const improvement = improvements.get(mortality) ?? new Improvement(scale, baseYear, place);
  improvements.set(mortality, improvement);
  return improved(rates, improvement, mortality.ageShift);
}

function wholeSelection(p: Float64Array, { place }: SingleMortality): number {
  const selected = p[SELECTED];
  if (Number.isNaN(selected)) return periodsBy(p[AGE], 1);
  if (isWhole(selected)) return Math.round(selected);
  const message = `Select rates need a whole age at selection, and \`selected\` is ${shown(selected)}.`;
  return refuse("fractional-selection", message, `Use ${Math.floor(selected)}, or leave it out.`, place);
}

function refuseUndated({ improvement, place }: SingleMortality): never {
  const reason = improvement ? "Mortality improvement" : "A table by age and calendar year";
  const other = improvement ? "" : " Or read one calendar year at every age, with `period: YEAR` in the basis.";
  const hint = `Give it with \`--year\`, the option \`year\` or a policy column.${other}`;
  return refuse("missing-year", `${reason} needs the calendar \`year\` of issue.`, hint, improvement?.place ?? place);
}
