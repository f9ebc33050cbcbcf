import type { ShockStep } from "../../basis/basis.js";
import type { Discounting } from "../../basis/discounting.js";
import type { Rating } from "../../basis/survival.js";
import type { Assumptions, SingleMortality, YearlyValue } from "../../compiler/program.js";
import { AGE, ATTAINED, ELAPSED, FIRST_PARAMETER } from "../../compiler/slots.js";
import { type Diagnostic, type Place, warning } from "../../diagnostics/diagnostic.js";
import { blame, Fault, notFinite } from "../../diagnostics/fault.js";
import { shown } from "../../diagnostics/words.js";
import { INSTANT, periodsBy } from "../../numerics/time.js";
import { refuseMissing } from "../parameters.js";

const LARGEST_LIKELY_SCALE = 10;

/** A shock with its defaults filled in. */
type WholeStep = Readonly<Record<keyof ShockStep, number>>;

/** A basis, ready to be applied to policies. */
export interface BasisInUse {
  readonly assumptions: Assumptions;
  readonly money: Discounting;
  /** Whether the `udd` approximation is on. */
  readonly uniform: boolean;
  warn(diagnostic: Diagnostic): void;
}

/** A policy as a basis's kernels read it. `label` gives a name as the policy knows it. */
export interface PolicyOnBasis {
  readonly basis: BasisInUse;
  readonly p: Float64Array;
  label(name: string): string;
}

/** Refuses a policy that has no value for one of these slots. */
export function checkGiven({ basis, p, label }: PolicyOnBasis, slots: readonly number[]): void {
  const lacks = (slot: number): boolean => slots.includes(slot) && Number.isNaN(p[slot]);
  const missing = basis.assumptions.reads.find((_, at) => lacks(FIRST_PARAMETER + at));
  if (missing) refuseMissing(label(missing.name), "basis", missing.place);
}

/** A yearly value for the policy in `p`, which must lie between `least` and `most`. */
export function yearlyValue(
  basis: BasisInUse,
  value: YearlyValue,
  p: Float64Array,
  subject: string,
  [least, most]: readonly [number, number],
  label: (name: string) => string = String,
): (year: number) => number {
  return (year) => {
    try {
      const result = value.run(p, year, year + 0.5, basis.money);
      if (!Number.isFinite(result)) throw notFinite();
      if (result >= least && result <= most) return result;
      const range = most === Infinity ? `at least ${least}` : `from ${least} to ${most}, such as 5%`;
      throw new Fault("out-of-range", `is ${shown(result)}`, `It must be ${range}.`);
    } catch (error) {
      checkGiven({ basis, p, label }, value.reads);
      const age = value.byAge ? `, at age ${p[ATTAINED.slot]}` : "";
      return blame(error, subject, value.place, `in policy year k = ${year}${age}`);
    }
  };
}

/** A mortality and every part within it. */
export function withinOf(mortality: SingleMortality): SingleMortality[] {
  const { source } = mortality;
  return [mortality, ...("parts" in source ? source.parts.flatMap((part) => withinOf(part.mortality)) : [])];
}

/** Every `scale` and `extra` of a mortality and its parts. */
export function ratingsIn(mortality: SingleMortality): YearlyValue[] {
  return withinOf(mortality).flatMap(({ scale, extra }) => [scale, extra].filter((value) => value !== undefined));
}

/** A mortality's own `scale` and `extra` for the policy in hand, under a scenario's shocks. */
export class PolicyRating implements Rating {
  readonly hasExtra: boolean;
  readonly place: Place;
  private readonly policy: PolicyOnBasis;
  private readonly scalePlace: Place | undefined;
  private readonly ownScale: ((year: number) => number) | undefined;
  private readonly ownExtra: ((year: number) => number) | undefined;
  /** The last anniversary at which a rate may change, and whether one may change on birthdays. */
  private readonly levelFrom: number;
  private readonly byAge: boolean;
  /** What the shocks without a limit of time come to. */
  private readonly factor: number;
  private readonly added: number;
  private readonly limited: readonly WholeStep[];

  constructor(policy: PolicyOnBasis, mortality: SingleMortality, shocks: readonly ShockStep[]) {
    const { scale, extra, place } = mortality;
    const values = ratingsIn(mortality);
    const { basis, p, label } = policy;
    const steps = shocks.map(({ factor = 1, extra = 0, years = Infinity }) => ({ factor, extra, years }));
    const lasting = steps.filter(({ years }) => years === Infinity);
    this.policy = policy;
    this.place = place;
    this.scalePlace = scale?.place;
    this.ownScale = scale && yearlyValue(basis, scale, p, "The mortality `scale`", [0, Infinity], label);
    this.ownExtra = extra && yearlyValue(basis, extra, p, "The `extra` mortality", [-Infinity, Infinity], label);
    this.hasExtra = extra !== undefined || steps.some((step) => step.extra !== 0);
    this.levelFrom = Math.max(0, ...values.map(({ levelFrom }) => levelFrom));
    this.byAge = values.some(({ byAge }) => byAge);
    this.factor = lasting.reduce((product, step) => product * step.factor, 1);
    this.added = lasting.reduce((sum, step) => sum + step.extra, 0);
    this.limited = steps.filter(({ years }) => years < Infinity);
  }

  scale(t: number): number {
    let scale = this.ownScale ? this.ownScale(this.yearAt(t)) : 1;
    if (scale > LARGEST_LIKELY_SCALE) this.warnOfScale();
    for (const step of this.limited) if (this.applies(step, t)) scale *= step.factor;
    return scale * this.factor;
  }

  extra(t: number): number {
    if (!this.hasExtra) return 0;
    let extra = this.ownExtra ? this.ownExtra(this.yearAt(t)) : 0;
    for (const step of this.limited) if (this.applies(step, t)) extra += step.extra;
    return extra + this.added;
  }

  changeAfter(t: number): number {
    const anniversary = periodsBy(t, 1) + 1;
    let change = anniversary <= this.levelFrom ? anniversary : Infinity;
    if (this.byAge) {
      const age = this.policy.p[AGE];
      const birthday = periodsBy(age + t, 1) + 1 - age;
      if (birthday < change - INSTANT) change = birthday;
    }
    for (const { years } of this.limited) {
      const start = this.policy.p[ELAPSED];
      const next = start > t + INSTANT ? start : start + years;
      if (next > t + INSTANT && next < change - INSTANT) change = next;
    }
    return change;
  }

  /** Gives the policy year, and sets the attained age for an expression to read. */
  private yearAt(t: number): number {
    const { p } = this.policy;
    if (this.byAge) p[ATTAINED.slot] = periodsBy(p[AGE] + t, 1);
    return periodsBy(t, 1);
  }

  private applies({ years }: WholeStep, t: number): boolean {
    const start = this.policy.p[ELAPSED];
    return start <= t + INSTANT && start + years > t + INSTANT;
  }

  private warnOfScale(): void {
    const message = `Mortality is scaled by more than ${LARGEST_LIKELY_SCALE} times.`;
    const hint = "A rating of 150% is written 1.5 or 150%, not 150.";
    this.policy.basis.warn(warning("large-scale", message, hint, this.scalePlace));
  }
}
