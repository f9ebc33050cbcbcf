import { fault, type Place } from "../diagnostics/diagnostic.js";
import { CurtateError } from "../diagnostics/error.js";
import { shown } from "../diagnostics/words.js";
import { INSTANT, periodsBy } from "../numerics/time.js";
import type { Force } from "./laws.js";
import { type Rating, Survival } from "./survival.js";

export function outsideLaw(age: number, firstAge: number, omega: number, place: Place): CurtateError {
  const range = age >= omega ? `ends at age ${shown(omega)}` : `starts at age ${shown(firstAge)}`;
  const hint = "Check the age, and any `age_shift`.";
  return new CurtateError([
    fault("age-range", `There is no mortality at age ${shown(age)}: the law ${range}.`, hint, place),
  ]);
}

/** Survival under a force of mortality that holds at every instant. */
export class ExactSurvival extends Survival {
  readonly bounded = false;
  private readonly law: Force;
  private readonly firstAge: number;
  private readonly scales: number[] = [];
  private readonly extras: number[] = [];
  private readonly insides: number[] = [];

  constructor(law: Force, firstAge: number, rating: Rating) {
    super(rating);
    this.law = law;
    this.firstAge = firstAge;
  }

  startAt(age: number): void {
    if (age >= this.law.omega - INSTANT) throw outsideLaw(age + INSTANT / 1000, 0, this.law.omega, this.rating.place);
    this.restart(age);
  }

  protected grow(to: number): void {
    const { age, law, rating } = this;
    while (this.end === Infinity && this.starts[this.pieces] < to - INSTANT) {
      const piece = this.pieces;
      const from = this.starts[piece];
      const year = periodsBy(from, 1);
      const early = age + from < this.firstAge - INSTANT;
      const limit = Math.min(law.omega, early ? this.firstAge : law.breakAfter(age + from, age + year + 1)) - age;
      const next = limit < year + 1 - INSTANT ? limit : year + 1;
      if (early) this.skip(next, outsideLaw(age + from, this.firstAge, law.omega, rating.place));
      this.scales[piece] = early ? 0 : rating.scale(year);
      this.extras[piece] = early ? 0 : rating.extra(year);
      this.insides[piece] = age + (from + next) / 2;
      if (this.extras[piece] < 0) this.checkForce(piece, from, next);
      const last = age + next >= law.omega - INSTANT;
      if (last && this.scales[piece] === 0) throw outsideLaw(law.omega, 0, law.omega, rating.place);
      this.close(next, last ? 0 : this.surviving(piece, from, next));
    }
  }

  protected surviving(piece: number, from: number, to: number): number {
    return Math.exp(-this.hazard(piece, from, to));
  }

  protected dying(piece: number, from: number, to: number): number {
    return -Math.expm1(-this.hazard(piece, from, to));
  }

  protected forceIn(piece: number, t: number): number {
    const scale = this.scales[piece];
    return (scale === 0 ? 0 : scale * this.law.at(this.age + t, this.insides[piece])) + this.extras[piece];
  }

  private hazard(piece: number, from: number, to: number): number {
    const scale = this.scales[piece];
    return (scale === 0 ? 0 : scale * this.law.hazard(this.age + from, to - from)) + this.extras[piece] * (to - from);
  }
}
