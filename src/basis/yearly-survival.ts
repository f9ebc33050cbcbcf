import { INSTANT } from "../numerics/time.js";
import type { Fractional } from "./basis.js";
import type { DeathRates } from "./death-rates.js";
import { type Rating, Survival } from "./survival.js";

/** How a policy's rating meets a yearly rate. The last two keep whole-age survival as it is without the `udd` approximation. */
export type Loading = "scale-q" | "scale-q-fold-extra" | "scale-force-fold-extra";

/** Survival from rates at whole ages, with a rule for the time between them. */
export class YearlySurvival extends Survival {
  readonly bounded: boolean;
  /** Whether survival is a straight line within every piece. */
  readonly linear: boolean;
  /** For each piece: its q, and the part of that year of age that has gone by its start. */
  readonly qs: number[] = [];
  readonly fractions: number[] = [];
  private readonly extras: number[] = [];
  private readonly rates: DeathRates;
  private readonly fractional: Fractional;
  private readonly loading: Loading;
  private selected = 0;
  /** The calendar year in which the life has an age, less that age. */
  private cohort = 0;

  constructor(rates: DeathRates, fractional: Fractional, loading: Loading, rating: Rating) {
    super(rating);
    this.rates = rates;
    this.fractional = fractional;
    this.loading = loading;
    this.bounded = rates.bounded;
    this.linear = fractional === "udd" && (!rating.hasExtra || loading !== "scale-q");
  }

  startAt(age: number, selected: number, year: number): void {
    this.restart(age);
    this.selected = selected;
    this.cohort = year - Math.floor(age + INSTANT);
  }

  /** The age, and the policy time, from which the table's rates have run out and q is taken as 1. */
  get closingAge(): number {
    return this.rates.closingAge;
  }

  get closingTime(): number {
    return this.rates.closingAge - this.age;
  }

  protected grow(to: number): void {
    const { age, rating, rates, selected, cohort } = this;
    const { yearly } = rating;
    const plain = this.loading === "scale-q";
    let scale = yearly ? 1 : rating.scale(0);
    let extra = yearly ? 0 : rating.extra(0);
    for (let from = this.starts[this.pieces]; this.end === Infinity && from < to - INSTANT; ) {
      const piece = this.pieces;
      const whole = Math.floor(age + from + INSTANT);
      const gone = age + from - whole;
      const fraction = gone > INSTANT ? gone : 0;
      let next = whole + 1 - age;
      let birthday = true;
      if (yearly) {
        const year = Math.floor(from + INSTANT);
        birthday = next < year + 1 + INSTANT;
        if (next > year + 1 - INSTANT) next = year + 1;
        scale = rating.scale(year);
        extra = rating.extra(year);
      }
      let q = rates.q(whole, selected, cohort + whole);
      if (Number.isNaN(q)) {
        this.skip(next, rates.missing(whole, selected, cohort + whole));
        q = 0;
      } else if (q !== 1) q = plain ? Math.min(1, q * scale) : this.folded(q, scale, extra);
      this.qs[piece] = q;
      this.fractions[piece] = fraction;
      this.extras[piece] = plain ? extra : 0;
      if (extra < 0) this.checkForce(piece, from, next);
      const simple = birthday && (q === 1 || (fraction === 0 && extra === 0));
      this.close(next, simple ? 1 - q : this.surviving(piece, from, next));
      from = next;
    }
  }

  protected surviving(piece: number, from: number, to: number): number {
    const extra = this.extras[piece];
    const dying = this.byRule(piece, from, to);
    const surviving = dying < 0.5 ? 1 - dying : this.fewSurviving(piece, from, to);
    return extra === 0 ? surviving : surviving * Math.exp(-extra * (to - from));
  }

  protected dying(piece: number, from: number, to: number): number {
    const extra = this.extras[piece];
    const dying = this.byRule(piece, from, to);
    return extra === 0 ? dying : dying - (1 - dying) * Math.expm1(-extra * (to - from));
  }

  protected forceIn(piece: number, t: number): number {
    const q = this.qs[piece];
    const gone = this.fractions[piece] + t - this.starts[piece];
    if (q === 1 || this.fractional === "udd") return q / (1 - gone * q) + this.extras[piece];
    return (this.fractional === "balducci" ? q / (1 - q + gone * q) : -Math.log1p(-q)) + this.extras[piece];
  }

  /** The chance of dying by `to`, if alive at `from`, under the fractional rule alone. */
  private byRule(piece: number, from: number, to: number): number {
    const q = this.qs[piece];
    const span = to - from;
    const gone = this.fractions[piece] + (from - this.starts[piece]);
    if (q === 1 || this.fractional === "udd") return Math.min(1, (span * q) / (1 - gone * q));
    if (this.fractional === "balducci") return (span * q) / (1 - q + (gone + span) * q);
    return -Math.expm1(span * Math.log1p(-q));
  }

  /** One less `byRule`, without the subtraction, which leaves no digits where q is nearly 1. */
  private fewSurviving(piece: number, from: number, to: number): number {
    const q = this.qs[piece];
    const gone = this.fractions[piece] + (from - this.starts[piece]);
    const later = gone + (to - from);
    if (q === 1 || this.fractional === "udd") return Math.max(0, (1 - later * q) / (1 - gone * q));
    return this.fractional === "balducci" ? (1 - q + gone * q) / (1 - q + later * q) : (1 - q) ** (to - from);
  }

  private folded(q: number, scale: number, extra: number): number {
    const hazard =
      this.loading === "scale-force-fold-extra" ? -scale * Math.log1p(-q) : -Math.log1p(-Math.min(1, q * scale));
    return -Math.expm1(-hazard - extra);
  }
}
