// A force of mortality μ(age) that is written as an expression. Its hazard ∫ μ is the integral of the polynomials that
// basis/fitted-force.ts fits between its breaks, or a quadrature where no polynomial fits.
import type { Discounting } from "../basis/discounting.js";
import { type FittedCell, FittedStretch } from "../basis/fitted-force.js";
import type { Force } from "../basis/laws.js";
import { meanOfSeries, shiftSeries } from "../basis/series.js";
import { refuse, unlessRefused } from "../diagnostics/error.js";
import { blame, Fault, unlessFaulty } from "../diagnostics/fault.js";
import { shown } from "../diagnostics/words.js";
import { ObjectCache } from "../numerics/object-cache.js";
import { Quadrature, TIME } from "../numerics/quadrature.js";
import { distinctInstants, INSTANT } from "../numerics/time.js";
import { breaksOf } from "./analysis/breaks.js";
import { Encloser } from "./analysis/enclose.js";
import type { CompiledForce, Scope } from "./program.js";
import { INSIDE_TIME_IN_STATE, SELECTED } from "./slots.js";

const LIMITING_AGE = "For a limiting age, use `law: de-moivre` with `omega` and `alpha`.";
const POLICIES_KEPT = 1024;
/** A singular point is integrated over this many years on each side, to see that the integral exists. */
const AROUND_SINGULARITY = 0.01;

/** What an expression is evaluated with. `p` holds the policy. */
interface ForceContext {
  readonly scope: Scope;
  readonly money: Discounting;
  readonly p: Float64Array;
  readonly firstAge: number;
}

/** Each force's fits for a whole book, by the values that it reads. */
const fitted = new WeakMap<CompiledForce, ObjectCache<FittedForce>>();

/** A force that a basis gives as an expression. `check` refuses a policy that lacks something which it reads. */
export function expressionForce(source: CompiledForce, context: ForceContext, check: () => void): Force {
  const fits = fitted.get(source) ?? fitsOf(source, context);
  fitted.set(source, fits);
  return source.reads.length === 0 ? fits.get(context.p) : new PolicyForce(fits, context.p, check);
}

/** A force whose expression reads the policy, so that each policy has its own polynomial fits. */
class PolicyForce implements Force {
  readonly omega = Infinity;
  private readonly fits: ObjectCache<FittedForce>;
  private readonly p: Float64Array;
  private readonly check: () => void;
  private current: FittedForce;

  constructor(fits: ObjectCache<FittedForce>, p: Float64Array, check: () => void) {
    this.fits = fits;
    this.p = p;
    this.check = check;
    this.current = fits.get(p);
  }

  startFor(selected: number): void {
    this.p[SELECTED] = selected;
    this.current = this.fits.get(this.p);
  }

  at(age: number, inside: number, timeInState?: number, insideTimeInState?: number): number {
    try {
      return this.current.at(age, inside, timeInState, insideTimeInState);
    } catch (error) {
      return this.fail(error);
    }
  }

  hazard(age: number, span: number): number {
    try {
      return this.current.hazard(age, span);
    } catch (error) {
      return this.fail(error);
    }
  }

  breakAfter(from: number, to: number): number {
    try {
      return this.current.breakAfter(from, to);
    } catch (error) {
      return this.fail(error);
    }
  }

  series(age: number, scale: number, into: Float64Array): number {
    try {
      return this.current.series(age, scale, into);
    } catch (error) {
      return this.fail(error);
    }
  }

  private fail(error: unknown): never {
    this.check();
    throw error;
  }
}

function fitsOf(source: CompiledForce, context: ForceContext): ObjectCache<FittedForce> {
  return new ObjectCache(source.reads, POLICIES_KEPT, (p) => new FittedForce(source, { ...context, p: p.slice() }));
}

/** An expression for one set of values. Its breaks and polynomials are found a year at a time, and kept. */
class FittedForce implements Force {
  readonly omega = Infinity;
  private readonly source: CompiledForce;
  private readonly context: ForceContext;
  /** Years start on birthdays, or on anniversaries of selection, before which a `duration` would be negative. */
  private readonly origin: number;
  private readonly years: (readonly FittedStretch[] | undefined)[] = [];
  /** The years that one polynomial covers. */
  private readonly wholeYears: (FittedCell | undefined)[] = [];
  private quadrature: Quadrature | undefined;

  constructor(source: CompiledForce, context: ForceContext) {
    const selected = context.p[SELECTED];
    this.source = source;
    this.context = context;
    this.origin = source.select ? selected - Math.floor(selected) : 0;
  }

  at(age: number, inside: number, timeInState = 0, insideTimeInState = timeInState): number {
    const { clock } = this.source;
    if (clock !== undefined) {
      this.context.p[clock] = timeInState;
      this.context.p[INSIDE_TIME_IN_STATE.slot] = insideTimeInState;
    }
    try {
      const value = this.source.force.run(this.context.p, age, inside, this.context.money);
      if (value >= 0 && value < Infinity) return value;
      const hint = `It must be a finite number, and not negative. ${LIMITING_AGE}`;
      throw new Fault("bad-force", `is ${Number.isFinite(value) ? shown(value) : "not a finite number"}`, hint);
    } catch (error) {
      return this.blame(error, age);
    }
  }

  hazard(age: number, span: number): number {
    let sum = 0;
    for (let from = age, left = span; left > 0; ) {
      const { series, from: start, to } = this.cellAt(from + Math.min(INSTANT, left / 2));
      if (!series) return this.integral(age, span) ?? this.refuseUnbounded(age, age + span);
      const step = to > from && to - from < left - 1e-12 ? to - from : left;
      sum += step * meanOfSeries(series, from - start, from - start + step);
      from = to;
      left -= step;
    }
    return sum;
  }

  breakAfter(from: number, to: number): number {
    return Math.min(to, this.stretchAt(from + INSTANT).to);
  }

  series(age: number, scale: number, into: Float64Array): number {
    const { series, from, to } = this.cellAt(age + INSTANT);
    if (!series) {
      this.checkBounded(age);
      return 0;
    }
    // A birthday, worked out from the age at issue and a time, is off in its last digit.
    shiftSeries(series, Math.abs(age - from) <= 2 * Number.EPSILON * age ? 0 : age - from, scale, into);
    return to - age;
  }

  private cellAt(age: number): FittedCell {
    return this.wholeYears[Math.floor(age - this.origin) | 0] ?? this.findCell(age);
  }

  private findCell(age: number): FittedCell {
    if (this.source.clock !== undefined) {
      const message = "This force reads `time_in_state`, which cannot be followed here.";
      refuse("time-in-state", message, "Use it with a product that has `states`.", this.source.place);
    }
    try {
      const cell = this.stretchAt(age).cellAt(age);
      if (cell.to - cell.from > 1 - 1e-12) this.wholeYears[Math.floor(age - this.origin)] = cell;
      return cell;
    } catch (error) {
      return this.blame(error, age);
    }
  }

  private stretchAt(age: number): FittedStretch {
    const year = Math.floor(age - this.origin) | 0;
    const stretches = this.years[year] ?? this.divide(year, age);
    let at = 0;
    while (at < stretches.length - 1 && stretches[at].to <= age) at++;
    return stretches[at];
  }

  /** Cuts a year at its breaks. If the expression has no value early in the year, only the rest is taken. */
  private divide(year: number, age: number): readonly FittedStretch[] {
    const { scope, p, money, firstAge } = this.context;
    const end = this.origin + year + 1;
    const stretchesFrom = (start: number): FittedStretch[] => {
      const breaks = this.source.breaking.flatMap((tree) => breaksOf(new Encloser(scope, p, money), tree, start, end));
      const ends = [...(breaks.length > 1 ? distinctInstants(breaks) : breaks), end];
      return ends.map((to, at) => this.stretch(at === 0 ? start : ends[at - 1], to));
    };
    try {
      this.years[year] = unlessFaulty(() => stretchesFrom(Math.max(this.origin + year, firstAge)));
      return this.years[year] ?? stretchesFrom(age - INSTANT);
    } catch (error) {
      return this.blame(error, age);
    }
  }

  private stretch(from: number, to: number): FittedStretch {
    const { p, money } = this.context;
    const { run } = this.source.force;
    const inside = (from + to) / 2;
    return new FittedStretch(from, to, (age) => {
      const value = unlessFaulty(() => run(p, age, inside, money)) ?? Number.NaN;
      return value >= 0 && value < Infinity ? value : Number.NaN;
    });
  }

  /** The hazard across a point at which no polynomial fits, or nothing if it does not converge. */
  private integral(age: number, span: number): number | undefined {
    const [inside, end] = [age + span / 2, age + span];
    if (end === age) return span * this.at(age, inside);
    this.quadrature ??= new Quadrature();
    const { quadrature } = this;
    // Scaled back to the span, whose last digits were lost when it was added to the age.
    return unlessFaulty(
      () => (quadrature.integrate((within) => this.at(within, inside), TIME, age, end) * span) / (end - age),
    );
  }

  /** The quadrature's tolerance is loose on a very short span, so a singular point is tried on a longer one. */
  private checkBounded(age: number): void {
    const stretch = this.stretchAt(age + INSTANT);
    const from = Math.max(stretch.from, age - AROUND_SINGULARITY);
    const to = Math.min(stretch.to, age + AROUND_SINGULARITY);
    if (unlessRefused(() => this.integral(from, to - from) === undefined)) this.refuseUnbounded(from, to);
  }

  private refuseUnbounded(from: number, to: number): never {
    const message = `The force of mortality grows without bound between ages ${shown(from)} and ${shown(to)}.`;
    return refuse("bad-force", message, LIMITING_AGE, this.source.place);
  }

  private blame(error: unknown, age: number): never {
    return blame(error, "The force of mortality", this.source.place, `at age ${Number(age.toFixed(6))}`);
  }
}
