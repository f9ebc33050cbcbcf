// Caches the series of an ExactSurvival between the policies of a book. exact-survival.ts has the formula.
import { INSTANT } from "../numerics/time.js";
import { ExactSurvival } from "./exact-survival.js";
import { DEGREE } from "./series.js";
import { SHORTEST_STEP } from "./survival.js";

/** A row holds the time asked for, the end of the step, and the coefficients. */
const ROW = DEGREE + 3;
const MOST_ROWS = 4096;

/**
 * An `ExactSurvival` for a whole book. It keeps a life's series of survival, in order of time, for the next policy on
 * the same life; and it keeps the rating, so that a series of the force needs no pieces.
 */
export class RememberedSurvival extends ExactSurvival {
  private rows = new Float64Array(0);
  private count = 0;
  private row = 0;
  /** Nothing is kept until a life is followed twice, as most books have no two lives alike. */
  private repeated = false;
  private latest = -Infinity;
  /** The times between which a rating holds, and its scale and extra. */
  private readonly level = new Float64Array(4);

  override startAt(age: number, from = 0): void {
    this.count = this.row = 0;
    this.repeated = false;
    this.latest = -Infinity;
    this.level[0] = Infinity;
    super.startAt(age, from);
  }

  override forceSeries(t: number, into: Float64Array): number {
    const { age, law, level, rating } = this;
    if (law.omega < Infinity || age + t < this.firstAge || !this.forceOnly) return super.forceSeries(t, into);
    if (t < level[0] || t >= level[1] - INSTANT) {
      level[0] = Infinity;
      level[1] = rating.changeAfter(t);
      level[2] = rating.scale(t);
      level[3] = rating.extra(t);
      level[0] = t;
    }
    const span = level[2] > 0 && level[3] >= 0 ? law.series(age + t, level[2], into) : 0;
    if (span < 1000 * SHORTEST_STEP) return super.forceSeries(t, into);
    into[0] += level[3];
    const birthday = Math.floor(age + t + INSTANT) + 1 - age;
    const latest = level[1] < birthday - INSTANT ? level[1] : birthday;
    return t + span < latest - INSTANT ? t + span : latest;
  }

  override survivalSeries(t: number, into: Float64Array): number {
    if (t <= this.latest) {
      this.repeated = true;
      this.row = 0;
    }
    this.latest = t;
    const { rows, count } = this;
    while (this.row < count && rows[ROW * this.row] < t) this.row++;
    const at = ROW * this.row;
    if (this.row < count && rows[at] === t) {
      for (let j = 0; j <= DEGREE; j++) into[j] = rows[at + 2 + j];
      return rows[at + 1];
    }
    const end = super.survivalSeries(t, into);
    if (this.repeated && this.row < MOST_ROWS) this.keep(t, end, into);
    return end;
  }

  /** The series takes the place of any later ones. */
  private keep(t: number, end: number, series: Float64Array): void {
    const at = ROW * this.row;
    if (at === this.rows.length) {
      const longer = new Float64Array(2 * at + 32 * ROW);
      longer.set(this.rows);
      this.rows = longer;
    }
    const { rows } = this;
    rows[at] = t;
    rows[at + 1] = end;
    for (let j = 0; j <= DEGREE; j++) rows[at + 2 + j] = series[j];
    this.count = this.row + 1;
  }
}
