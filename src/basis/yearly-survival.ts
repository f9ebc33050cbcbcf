// With a share g of a year of age gone, the force is q / (1 - g q) under `udd`, q / (1 - q + g q) under `balducci`
// and -ln(1 - q) under `constant-force`, plus any extra. A year whose q is 1 follows `udd` under every rule.

import type { CurtateError } from "../diagnostics/error.js";
import { INSTANT } from "../numerics/time.js";
import type { Fractional } from "./basis.js";
import { AGES_KEPT, type DeathRates, type KnownRates } from "./death-rates.js";
import { DEGREE, powerForce, powerSurvival } from "./series.js";
import { type Rating, Survival } from "./survival.js";

/**
 * How `scale` and `extra` apply to a yearly rate. The last two fold `extra` into q, so that the `udd` approximation
 * leaves survival to whole ages unchanged.
 */
export type Loading = "scale-q" | "scale-q-fold-extra" | "scale-force-fold-extra";

const YEARS_AHEAD = 12;

interface YearlyRules {
  readonly fractional: Fractional;
  readonly loading: Loading;
  /** Whether the duration moves on at anniversaries of selection, and not at birthdays. */
  readonly anniversaries: boolean;
}

/** Survival from rates at whole ages, with a rule for the time between them. */
export class YearlySurvival extends Survival {
  readonly bounded: boolean;
  /** Whether survival is a straight line within every piece. */
  readonly linear: boolean;
  private readonly table: DeathRates;
  private readonly knownRates: KnownRates;
  private readonly rating: Rating;
  private readonly fractional: Fractional;
  private readonly loading: Loading;
  private readonly anniversaries: boolean;
  private readonly period: number;
  /** This cohort's rates, as far as they have been looked up. */
  private known: Float64Array = new Float64Array(0);
  private selected = 0;
  /** The calendar year in which the life has an age, less that age; and the exact time of age 0. */
  private cohort = 0;
  private born = 0;
  /** The rating that holds until `ratedUntil`. */
  private scale = 1;
  private extra = 0;
  private ratedUntil = 0;

  constructor(rates: KnownRates, rules: YearlyRules, rating: Rating, forceOnly = false) {
    super(forceOnly);
    this.knownRates = rates;
    this.table = rates.rates;
    this.period = rates.rates.period;
    this.rating = rating;
    this.fractional = rules.fractional;
    this.loading = rules.loading;
    this.anniversaries = rules.anniversaries;
    this.bounded = this.table.bounded;
    this.linear = rules.fractional === "udd" && (!rating.hasExtra || rules.loading !== "scale-q");
  }

  startAt(age: number, selected: number, year: number, from = 0): void {
    this.restart(age, from);
    this.selected = selected;
    this.cohort = Math.floor(year) - Math.floor(age + INSTANT);
    this.born = year - age;
    this.known = this.knownRates.of(this.cohort);
    this.ratedUntil = from;
  }

  override get closing(): Survival["closing"] {
    const age = this.table.closingAge;
    return age < Infinity ? { age, time: age - this.age } : undefined;
  }

  missing(t: number): CurtateError {
    const whole = Math.floor(this.age + t + INSTANT);
    return this.table.missing(whole, whole - this.durationAt(t, whole), this.cohort + whole, t);
  }

  protected grow(to: number): void {
    while (this.end === Infinity && this.starts[this.pieces] < to - INSTANT) {
      if (this.starts[this.pieces] >= this.ratedUntil - INSTANT) this.readRating();
      if (this.extra !== 0 || this.loading !== "scale-q" || !this.addPlainPieces(to)) this.addPiece();
    }
  }

  /** Reads the rating for the next piece. */
  private readRating(): void {
    const from = this.starts[this.pieces];
    this.scale = this.rating.scale(from);
    this.extra = this.rating.extra(from);
    this.ratedUntil = this.rating.changeAfter(from);
  }

  /**
   * Adds whole years of age for as long as each has a known q below 1 and the same rating, and says whether there
   * were any. It gives what `addPiece` would, and a book with no two lives alike spends most of its time here.
   */
  private addPlainPieces(to: number): boolean {
    const { starts, alives, densities, rates, extras, known, period } = this;
    // The unary plus and `| 0` keep the loop in plain doubles and integers.
    const age = +this.age;
    const scale = +this.scale;
    const first = this.pieces;
    const from = starts[first];
    const whole = Math.floor(age + from + INSTANT);
    if (age + from - whole > INSTANT || whole < 0 || known.length === 0) return false;
    const duration = this.durationAt(from, whole);
    const isSelect = duration < period;
    if (isSelect && this.anniversaries) return false;
    // Known rates raise no error, so a caller who asks for one piece at a time is given several.
    const wanted = to - from > 1 ? Math.ceil(to - INSTANT - from) : YEARS_AHEAD;
    const rated = Math.ceil(this.ratedUntil - INSTANT - from) - 1;
    const years = Math.min(wanted, rated, AGES_KEPT - whole, isSelect ? period - duration : AGES_KEPT);
    const after = Math.min(first + years, starts.length - 2) | 0;
    const stride = (period + (isSelect ? 2 : 1)) | 0;
    let at = (whole * (period + 1) + (isSelect ? duration : period)) | 0;
    let piece = first | 0;
    for (let alive = alives[first], birthday = whole + 1; piece < after; at = (at + stride) | 0, birthday++) {
      const listed = known[at];
      const q = listed * scale;
      const left = alive * (1 - q);
      if (!(left > 0) || listed === 1) break;
      rates[piece] = q;
      densities[piece] = alive * q;
      piece = (piece + 1) | 0;
      starts[piece] = birthday - age;
      alives[piece] = alive = left;
    }
    if (this.rating.hasExtra) extras.fill(0, first, piece);
    this.pieces = piece;
    return piece > first;
  }

  /** Adds the piece that ends at the next birthday, anniversary of selection or change of rating. */
  private addPiece(): void {
    const { age, scale, extra, period, known } = this;
    const piece = this.pieces;
    const from = this.starts[piece];
    const whole = Math.floor(age + from + INSTANT);
    const duration = this.durationAt(from, whole);
    const birthday = whole + 1 - age;
    const anniversary = this.anniversaries && duration < period ? duration + 1 - (age - this.selected) : Infinity;
    const change = anniversary < this.ratedUntil - INSTANT ? anniversary : this.ratedUntil;
    const next = change < birthday + INSTANT ? change : birthday;
    const at = whole * (period + 1) + Math.min(duration, period);
    const keeps = at >= 0 && at < known.length;
    let q = keeps ? known[at | 0] : Number.NaN;
    if (Number.isNaN(q)) {
      q = this.table.q(whole, whole - duration, this.cohort + whole, this.born, from);
      if (keeps) known[at | 0] = q;
    }
    const plain = this.loading === "scale-q";
    if (Number.isNaN(q)) q = this.skip(from, next);
    else if (q !== 1) q = plain ? Math.min(1, q * scale) : this.folded(q, scale, extra);
    this.rates[piece] = q;
    this.extras[piece] = plain ? extra : 0;
    if (extra < 0) this.checkForce(piece, from, next, this.rating.place);
    const gone = age + from - whole > INSTANT ? age + from - whole : 0;
    const toBirthday = next > birthday - INSTANT;
    const alive = this.alives[piece];
    // Those alive at the last birthday, as `udd` would have them.
    const atBirthday = gone === 0 ? alive : alive / (1 - gone * q);
    this.densities[piece] = atBirthday * q;
    if (toBirthday && q === 1) this.close(next, 0);
    else if (this.linear) this.close(next, atBirthday * (1 - (toBirthday ? 1 : gone + (next - from)) * q));
    else if (toBirthday && gone === 0 && extra === 0) this.close(next, alive * (1 - q));
    else this.close(next, this.forceOnly ? 1 : alive * this.surviving(piece, from, next));
    // A state may be entered again after a q of 1, so a force goes on for as long as it has rates.
    if (toBirthday && q === 1 && whole >= this.table.lastAge) this.end = next;
  }

  surviving(piece: number, from: number, to: number): number {
    const extra = this.extras[piece];
    const dying = this.byRule(piece, from, to);
    const surviving = dying < 0.5 ? 1 - dying : this.fewSurviving(piece, from, to);
    return extra === 0 ? surviving : surviving * Math.exp(-extra * (to - from));
  }

  dying(piece: number, from: number, to: number): number {
    const extra = this.extras[piece];
    const dying = this.byRule(piece, from, to);
    return extra === 0 ? dying : dying - (1 - dying) * Math.expm1(-extra * (to - from));
  }

  forceIn(piece: number, t: number): number {
    return this.forceByRule(piece, t) + this.extras[piece];
  }

  expandSurvival(piece: number, t: number, into: Float64Array): number {
    const force = this.forceByRule(piece, t);
    const extra = this.extras[piece];
    const power = this.powerOf(piece);
    if (power !== 1 || extra !== 0) {
      const most = this.starts[piece + 1] - t;
      return powerSurvival(power * force, power, power === 0 ? force + extra : extra, most, into);
    }
    into[0] = 1;
    into[1] = -force;
    for (let j = 2; j <= DEGREE; j++) into[j] = 0;
    return Infinity;
  }

  expandForce(piece: number, t: number, into: Float64Array): number {
    const force = this.forceByRule(piece, t);
    const power = this.powerOf(piece);
    return powerForce(power * force, power, this.extras[piece] + (power === 0 ? force : 0), into);
  }

  poleOf(piece: number): number {
    return this.rates[piece] === 1 ? Math.floor(this.age + this.starts[piece] + INSTANT) + 1 - this.age : Infinity;
  }

  /** Whole years since selection, for a life whose age last birthday is `whole`. */
  private durationAt(t: number, whole: number): number {
    return this.anniversaries ? Math.max(0, Math.floor(this.age - this.selected + t + INSTANT)) : whole - this.selected;
  }

  /** Under the rule, survival for s years from a force of m is (1 - power m s)^power, or e^(-m s) for a power of 0. */
  private powerOf(piece: number): number {
    if (this.fractional === "udd" || this.rates[piece] === 1) return 1;
    return this.fractional === "balducci" ? -1 : 0;
  }

  /** The share of a piece's year of age that has gone by `t`. */
  private goneBy(piece: number, t: number): number {
    const start = this.starts[piece];
    const gone = this.age + start - Math.floor(this.age + start + INSTANT);
    return (gone > INSTANT ? gone : 0) + (t - start);
  }

  private forceByRule(piece: number, t: number): number {
    const q = this.rates[piece];
    const power = this.powerOf(piece);
    if (power === 0) return -Math.log1p(-q);
    const gone = this.goneBy(piece, t);
    return q / (power === 1 ? 1 - gone * q : 1 - q + gone * q);
  }

  /** The chance of dying by `to`, if alive at `from`, under the fractional rule alone. */
  private byRule(piece: number, from: number, to: number): number {
    const q = this.rates[piece];
    const span = to - from;
    const power = this.powerOf(piece);
    if (power === 0) return -Math.expm1(span * Math.log1p(-q));
    const gone = this.goneBy(piece, from);
    return power === 1 ? Math.min(1, (span * q) / (1 - gone * q)) : (span * q) / (1 - q + (gone + span) * q);
  }

  /** One less `byRule`, without the subtraction, which leaves no digits where q is nearly 1. */
  private fewSurviving(piece: number, from: number, to: number): number {
    const q = this.rates[piece];
    const power = this.powerOf(piece);
    if (power === 0) return (1 - q) ** (to - from);
    const gone = this.goneBy(piece, from);
    const later = gone + (to - from);
    return power === 1 ? Math.max(0, (1 - later * q) / (1 - gone * q)) : (1 - q + gone * q) / (1 - q + later * q);
  }

  private folded(q: number, scale: number, extra: number): number {
    const hazard =
      this.loading === "scale-force-fold-extra" ? -scale * Math.log1p(-q) : -Math.log1p(-Math.min(1, q * scale));
    return -Math.expm1(-hazard - extra);
  }
}
