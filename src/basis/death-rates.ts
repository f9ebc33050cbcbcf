// Yearly rates of mortality q at whole ages: from a table, or from a law as 1 - exp(-∫ μ over the year). Improvement
// multiplies q by Π (1 - rate(age, year)), over the years after the base year.
import { fault, type Place } from "../diagnostics/diagnostic.js";
import { CurtateError, refuse } from "../diagnostics/error.js";
import type { ImprovementScale, LifeTable } from "../formats/rates.js";
import { outsideLaw } from "./exact-survival.js";
import { type Force, yearlyHazard } from "./laws.js";

/** A table that reaches this age is closed without being asked. */
const OLD_ENOUGH_TO_CLOSE = 99;

/** The age at selection under `select: false`, so that a force reads a duration of at least 1,000 years. */
export const LONG_SINCE_SELECTION = -1000;

/** One-year death probabilities at whole ages, before any rating. */
export interface DeathRates {
  /** Whether the rates are sure to end, in a q of 1 or in an error. */
  readonly bounded: boolean;
  /** The age at which q is taken as 1 because the table has run out, without `close: true`; or Infinity. */
  readonly closingAge: number;
  /** The last age with a rate, or Infinity. */
  readonly lastAge: number;
  /** The years after selection from which the age at selection no longer matters. It may be Infinity. */
  readonly period: number;
  /** Whether `q` reads the year. */
  readonly dated: boolean;
  /** Whether `q` depends on its whole arguments alone, so that every policy may share it. */
  readonly shared: boolean;
  /** NaN where there is no rate. `born` is the exact calendar time of age 0, and `t` the policy time. */
  q(age: number, selected: number, year: number, born: number, t: number): number;
  /** The error to raise where `q` is NaN. */
  missing(age: number, selected: number, year: number, t: number): CurtateError;
}

export function ageRangeOf(table: LifeTable): { first: number; last: number } {
  const { firstAge, values } = table.kind === "by-age" ? table.ultimate : table.rates;
  return { first: firstAge, last: firstAge + values.length - 1 };
}

/** The age at which a table is closed with q = 1, or Infinity if it ends by itself or is too short to close. */
export function closingAgeOf(table: LifeTable, close: boolean): number {
  const { last } = ageRangeOf(table);
  const lastRates = table.kind === "by-age" ? table.ultimate.values.slice(-1) : table.rates.values.slice(-1).flat();
  const reached = table.kind === "by-age" && table.fromSurvivors ? last + 1 : last;
  return lastRates.every((q) => q === 1) || !(close || reached >= OLD_ENOUGH_TO_CLOSE) ? Infinity : last + 1;
}

export class TableRates implements DeathRates {
  readonly bounded = true;
  readonly shared = true;
  readonly closingAge: number;
  readonly lastAge: number;
  readonly period: number;
  readonly dated: boolean;
  private readonly table: LifeTable;
  private readonly closedAt: number;
  private readonly canClose: boolean;
  private readonly firstAge: number;
  private readonly ultimate: Float64Array;
  private readonly place: Place;

  /** `close` is as the basis gives it, or `never` for a table of moves. */
  constructor(table: LifeTable, select: boolean, close: boolean | "never", place: Place) {
    const closedAt = close === "never" ? Infinity : closingAgeOf(table, close);
    this.table = table;
    this.place = place;
    this.closedAt = closedAt;
    this.closingAge = close === true ? Infinity : closedAt;
    this.canClose = close !== "never";
    this.lastAge = closedAt < Infinity ? closedAt : ageRangeOf(table).last;
    this.dated = table.kind === "by-year";
    this.firstAge = ageRangeOf(table).first;
    this.ultimate = Float64Array.from(table.kind === "by-age" ? table.ultimate.values : []);
    this.period = select && table.kind === "by-age" ? (table.select?.period ?? 0) : 0;
  }

  q(age: number, selected: number, year: number): number {
    const at = age - this.firstAge;
    if (at >= 0 && at < this.ultimate.length && !this.isSelect(age, selected)) return this.ultimate[at];
    const { table } = this;
    let q: number | undefined;
    if (table.kind === "by-year") q = table.rates.values[at]?.[year - table.rates.firstYear];
    else if (table.select && this.isSelect(age, selected)) {
      q = table.select.values[selected - table.select.firstAge]?.[age - selected];
    }
    if (q !== undefined && !Number.isNaN(q)) return q;
    return age === this.closedAt ? 1 : Number.NaN;
  }

  missing(age: number, selected: number, year: number): CurtateError {
    const [message, hint] = this.explain(age, selected, year);
    return new CurtateError([fault("no-rate", `The mortality table has no rate ${message}.`, hint, this.place)]);
  }

  private isSelect(age: number, selected: number): boolean {
    return this.period > 0 && age - selected < this.period;
  }

  private explain(age: number, selected: number, year: number): [string, string] {
    const { table } = this;
    const { first, last } = ageRangeOf(table);
    const checkAge = "Check the age, and any `age_shift`.";
    if (table.kind === "by-age" && table.select && this.isSelect(age, selected) && age <= last) {
      const { firstAge, values } = table.select;
      return [
        `at age ${age} for a life selected at ${selected}: its select rates are for ages ${firstAge} to ${firstAge + values.length - 1}${values[selected - firstAge] ? ", and that cell is empty" : ""}`,
        "Check the age at selection, or use the ultimate rates alone with `select: false`.",
      ];
    }
    if (age < first) return [`at age ${age}: it starts at age ${first}`, checkAge];
    if (age > last) {
      const short = this.canClose && age === last + 1 && closingAgeOf(table, true) === age;
      const hint = `Use a longer table or a shorter term, or add \`close: true\` if all should die at age ${age}.`;
      return [`at age ${age}: it ends at age ${last}`, short ? hint : checkAge];
    }
    if (table.kind === "by-age")
      return [`at age ${age}: that cell is empty`, "Fill it in. An empty cell is never read as zero."];
    const { firstYear, values } = table.rates;
    return [
      `at age ${age} in ${year}: its years are ${firstYear} to ${firstYear + values[0].length - 1}`,
      "Check the `year` of issue, or read one calendar year at every age with `period`.",
    ];
  }
}

/** A force of mortality, read at whole ages. */
export class LawRates implements DeathRates {
  readonly bounded = false;
  readonly closingAge = Infinity;
  readonly dated = false;
  readonly lastAge: number;
  readonly period: number;
  readonly shared: boolean;
  private readonly law: Force;
  private readonly firstAge: number;
  private readonly place: Place;

  constructor(law: Force, firstAge: number, select: boolean, place: Place) {
    this.lastAge = Math.ceil(law.omega) - 1;
    this.period = select ? Infinity : 0;
    this.shared = law.startFor === undefined;
    this.law = law;
    this.firstAge = firstAge;
    this.place = place;
  }

  q(age: number, selected: number): number {
    if (age < this.firstAge || age >= this.law.omega) return Number.NaN;
    this.law.startFor?.(this.period > 0 ? selected : LONG_SINCE_SELECTION);
    return -Math.expm1(-yearlyHazard(this.law, age));
  }

  missing(age: number): CurtateError {
    return outsideLaw(age, this.firstAge, this.law.omega, this.place);
  }
}

/** What improvement multiplies q by, at each age and calendar year. The edge rates of the scale continue. */
export class Improvement {
  private readonly scale: ImprovementScale;
  private readonly baseYear: number;
  private readonly place: Place;
  /** By row of the scale: the factors for the years after the base year, and for those before it. */
  private readonly factors: { later: number[]; earlier: number[] }[] = [];
  /** The latest base, exponent and power, which a single rate repeats at every age of one life. */
  private readonly power = new Float64Array(3);

  constructor(scale: ImprovementScale, baseYear: number, place: Place) {
    this.scale = scale;
    this.baseYear = baseYear;
    this.place = place;
  }

  factor(age: number, year: number): number {
    const row = this.rowOf(age);
    this.factors[row] ??= { later: [1], earlier: [1] };
    const { later, earlier } = this.factors[row];
    const years = year - this.baseYear;
    for (let n = later.length; n <= years; n++) later.push(later[n - 1] * this.yearFactor(row, this.baseYear + n));
    for (let n = earlier.length; n <= -years; n++)
      earlier.push(earlier[n - 1] / this.yearFactor(row, this.baseYear - n + 1));
    return years >= 0 ? later[years] : earlier[-years];
  }

  /** The factor at the exact time at which a life has a whole age. Within a year it moves geometrically. */
  exactFactor(age: number, born: number): number {
    const { power } = this;
    const year = Math.floor(born) + age;
    const share = born - Math.floor(born);
    if (share === 0) return this.factor(age, year);
    const yearFactor = this.yearFactor(this.rowOf(age), year + 1);
    if (yearFactor !== power[0] || share !== power[1]) {
      power[0] = yearFactor;
      power[1] = share;
      power[2] = Math.exp(share * Math.log(yearFactor));
    }
    return this.factor(age, year) * power[2];
  }

  private rowOf(age: number): number {
    return Math.min(Math.max(age - this.scale.firstAge, 0), this.scale.values.length - 1);
  }

  private yearFactor(row: number, year: number): number {
    const rates = this.scale.values[row];
    const rate = rates[Math.min(Math.max(year - this.scale.firstYear, 0), rates.length - 1)];
    if (!Number.isNaN(rate)) return 1 - rate;
    const message = `The improvement scale has no rate at age ${this.scale.firstAge + row} in ${year}: that cell is empty.`;
    return refuse("no-rate", message, "Fill it in. An empty cell is never read as zero.", this.place);
  }
}

/** The scale is read at the life's own age, without the `ageShift`. */
export function improved(rates: DeathRates, improvement: Improvement, ageShift: number, exact: boolean): DeathRates {
  return {
    bounded: rates.bounded,
    closingAge: rates.closingAge,
    lastAge: rates.lastAge,
    period: rates.period,
    dated: true,
    shared: rates.shared && !exact,
    missing: (age, selected, year, t) => rates.missing(age, selected, year, t),
    q(age, selected, year, born, t) {
      const q = rates.q(age, selected, year, born, t);
      if (!(q < 1)) return q;
      // The cap comes after any scale, which leaves alone only the table's own q of 1.
      const changed =
        q *
        (exact ? improvement.exactFactor(age - ageShift, born + ageShift) : improvement.factor(age - ageShift, year));
      return changed === 1 ? 1 + Number.EPSILON : changed;
    },
  };
}

/** Rates are kept below this age, and for this many cohorts. */
export const AGES_KEPT = 160;
const COHORTS_KEPT = 512;

/** The rates that a book has looked up so far, as arrays that YearlySurvival reads without a call. */
export class KnownRates {
  readonly rates: DeathRates;
  private readonly cohorts = new Map<number, Float64Array>();
  private readonly undated: Float64Array;

  constructor(rates: DeathRates) {
    this.rates = rates;
    this.undated = rates.shared && !rates.dated ? this.blank() : new Float64Array(0);
  }

  /** Entry age × (period + 1) + min(duration, period) is q, or NaN until it is known. Empty if rates are not shared. */
  of(cohort: number): Float64Array {
    const { rates, cohorts } = this;
    if (!rates.dated || !rates.shared) return this.undated;
    let known = cohorts.get(cohort | 0);
    if (known) return known;
    if (cohorts.size === COHORTS_KEPT) cohorts.clear();
    known = this.blank();
    cohorts.set(cohort | 0, known);
    return known;
  }

  private blank(): Float64Array {
    return new Float64Array(AGES_KEPT * (this.rates.period + 1)).fill(Number.NaN);
  }
}
