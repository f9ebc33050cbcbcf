// In each piece the force is scale × law(age + t) + extra, and survival is e to the minus its integral.

import { fault, type Place } from "../diagnostics/diagnostic.js";
import { CurtateError } from "../diagnostics/error.js";
import { shown } from "../diagnostics/words.js";
import { INSTANT, periodsBy } from "../numerics/time.js";
import type { Force } from "./laws.js";
import { FORCE_DEGREE, survivalUnder } from "./series.js";
import { type Rating, refuseNegativeForce, Survival } from "./survival.js";

export function outsideLaw(age: number, firstAge: number, omega: number, place: Place): CurtateError {
  const range = age >= omega - INSTANT ? `ends at age ${shown(omega)}` : `starts at age ${shown(firstAge)}`;
  const message = `There is no mortality at age ${shown(age)}: the law ${range}.`;
  return new CurtateError([fault("age-range", message, "Check the age, and any `age_shift`.", place)]);
}

/** Survival under a force of mortality that holds at every instant. */
export class ExactSurvival extends Survival {
  readonly bounded = false;
  protected readonly law: Force;
  protected readonly firstAge: number;
  protected readonly rating: Rating;
  private readonly forces = new Float64Array(FORCE_DEGREE + 1);
  /** The rating that holds until `ratedUntil`. */
  private scale = 1;
  private extra = 0;
  private ratedUntil = 0;

  constructor(law: Force, firstAge: number, rating: Rating, forceOnly = false) {
    super(forceOnly);
    this.law = law;
    this.firstAge = firstAge;
    this.rating = rating;
  }

  startAt(age: number, from = 0): void {
    this.restart(age, from);
    this.ratedUntil = from;
    if (age + from < this.law.omega - INSTANT) return;
    if (!this.forceOnly) throw this.missing(from);
    this.end = from;
  }

  missing(t: number): CurtateError {
    return outsideLaw(this.age + t, this.firstAge, this.law.omega, this.rating.place);
  }

  protected grow(to: number): void {
    const { age, law, rating, forceOnly } = this;
    for (let from = this.starts[this.pieces]; this.end === Infinity && from < to - INSTANT; ) {
      const piece = this.pieces;
      const early = age + from < this.firstAge - INSTANT;
      if (!early && from >= this.ratedUntil - INSTANT) {
        this.scale = rating.scale(from);
        this.extra = rating.extra(from);
        this.ratedUntil = rating.changeAfter(from);
      }
      // A piece lasts a year at most. The forces of a model of states all end theirs on birthdays.
      const year = forceOnly ? periodsBy(age + from, 1) + 1 - age : periodsBy(from, 1) + 1;
      const latest = !early && this.ratedUntil < year - INSTANT ? this.ratedUntil : year;
      const limit = Math.min(law.omega, early ? this.firstAge : law.breakAfter(age + from, age + latest)) - age;
      const next = limit < latest - INSTANT ? limit : latest;
      this.rates[piece] = early ? this.skip(from, next) : this.scale;
      this.extras[piece] = early ? 0 : this.extra;
      this.starts[piece + 1] = next;
      if (this.extras[piece] < 0) this.checkForce(piece, from, next, rating.place);
      const last = age + next >= law.omega - INSTANT;
      if (last && this.scale === 0 && !forceOnly) throw this.missing(next);
      this.close(next, last || forceOnly ? 0 : this.alives[piece] * this.surviving(piece, from, next));
      if (last) this.end = next;
      from = next;
    }
  }

  surviving(piece: number, from: number, to: number): number {
    return Math.exp(-this.hazard(piece, from, to));
  }

  dying(piece: number, from: number, to: number): number {
    return -Math.expm1(-this.hazard(piece, from, to));
  }

  forceIn(piece: number, t: number, timeInState?: number, insideTimeInState?: number): number {
    const scale = this.rates[piece];
    // A step in the age at entry needs both clocks to be read at the same point.
    const inside = this.age + (timeInState === undefined ? (this.starts[piece] + this.starts[piece + 1]) / 2 : t);
    const own = scale > 0 ? scale * this.law.at(this.age + t, inside, timeInState, insideTimeInState) : scale;
    const force = own + this.extras[piece];
    return force < 0 && timeInState !== undefined ? refuseNegativeForce(this.age + t, this.rating.place) : force;
  }

  expandSurvival(piece: number, t: number, into: Float64Array): number {
    const most = this.starts[piece + 1] - t;
    return (
      this.law.survivalSeries?.(this.age + t, this.rates[piece], this.extras[piece], most, into) ??
      survivalUnder(this.forces, Math.min(most, this.expandForce(piece, t, this.forces)), into)
    );
  }

  expandForce(piece: number, t: number, into: Float64Array): number {
    const scale = this.rates[piece];
    if (scale === 0) into.fill(0, 0, FORCE_DEGREE + 1);
    const span = scale === 0 ? Infinity : this.law.series(this.age + t, scale, into);
    into[0] += this.extras[piece];
    return span;
  }

  poleOf(piece: number): number {
    return this.rates[piece] > 0 ? this.law.omega - this.age : Infinity;
  }

  private hazard(piece: number, from: number, to: number): number {
    const scale = this.rates[piece];
    return (scale > 0 ? scale * this.law.hazard(this.age + from, to - from) : scale) + this.extras[piece] * (to - from);
  }
}
