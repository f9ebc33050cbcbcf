import { ExactSurvival } from "./exact-survival.js";
import { DEGREE } from "./series.js";

/** A row holds the time asked for, the end of the step, and the coefficients. */
const ROW = DEGREE + 3;
const MOST_ROWS = 4096;

/** An `ExactSurvival` that keeps a life's series, in order of time, for the next policy on the same life. */
export class RememberedSurvival extends ExactSurvival {
  private rows = new Float64Array(0);
  private count = 0;
  private row = 0;
  /** Nothing is kept until a life is followed twice, as most books have no two lives alike. */
  private repeated = false;
  private latest = -Infinity;

  override startAt(age: number, from = 0): void {
    this.count = this.row = 0;
    this.repeated = false;
    this.latest = -Infinity;
    super.startAt(age, from);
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
