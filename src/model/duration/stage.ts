import { POINTS } from "../../numerics/five-points.js";

/** The policies that entered a state at one time. The state after the last holds those who died with a guarantee. */
export interface Cohort {
  readonly state: number;
  readonly entry: number;
  /** A bit for each guarantee that has vested. */
  readonly vested: number;
}

/** One link of the chain: a cell of time, or something that happens at an instant. */
export interface Stage {
  readonly from: number;
  readonly to: number;
  /** The first `known` are there at its start. The rest are a cell's own entrants, at its nodes. */
  readonly before: readonly Cohort[];
  readonly known: number;
  readonly after: readonly Cohort[];
  /** Writes what may happen to each of `before`, in order. It may be called again. */
  write(branches: Branches): void;
  /** When a unit's payments in this stage are made, and whether one on a period's boundary belongs to the earlier. */
  dateOf(unit: number): { readonly time: number; readonly closing: boolean };
}

/** A branch's target where the policy ends, and its cause where it makes no move. */
export const NONE = -1;
/** A branch's `point`, where its target is one of the cohorts after the stage, or one of the stage's own entrants. */
export const AFTER = -1;
export const ENTRANT = -2;
/** For each cohort and unit: the chance of payment, the expected amount, and its present value. */
export const FIGURES = 3;

/** What may happen to each cohort in one stage. The chances of a cohort's branches add up to 1, but may be negative. */
export class Branches {
  readonly units: number;
  /** Cohort i has the branches from `firsts[i]` to `firsts[i + 1]`. */
  firsts = new Int32Array(0);
  count = 0;
  chances = new Float64Array(64);
  /** With a `point` from 0 to 1, an entry at that point of the cell is shared among the nodes from `target` on. */
  targets = new Int32Array(64);
  points = new Float64Array(64);
  causes = new Int32Array(64);
  /** The present value of each unit's payments along each branch, if they are kept. */
  worths: Float64Array;
  /** With the worths: 1 for each branch on which something is paid. */
  pays = new Int32Array(64);
  /** What the next branch added will have as its worths. */
  readonly paid: Float64Array;
  expected = new Float64Array(0);
  /** For each cohort: above 1, the cell is about this many times too long for it. NaN where a force is missing. */
  excesses = new Float64Array(0);
  readonly shares = new Float64Array(POINTS);
  private readonly keepsWorths: boolean;
  private cohort = 0;

  constructor(units: number, keepsWorths: boolean) {
    this.units = units;
    this.keepsWorths = keepsWorths;
    this.paid = new Float64Array(units);
    this.worths = new Float64Array(keepsWorths ? 64 * units : 0);
  }

  read(stage: Stage): void {
    const cohorts = stage.before.length;
    if (this.firsts.length <= cohorts) {
      this.firsts = new Int32Array(2 * cohorts + 1);
      this.excesses = new Float64Array(2 * cohorts);
      this.expected = new Float64Array(2 * cohorts * FIGURES * this.units);
    }
    this.expected.fill(0, 0, cohorts * FIGURES * this.units);
    this.excesses.fill(0, 0, cohorts);
    this.count = this.cohort = 0;
    stage.write(this);
  }

  add(chance: number, target: number, point = AFTER, cause = NONE): void {
    if (this.count === this.chances.length) this.grow();
    const at = this.count++;
    this.chances[at] = chance;
    this.targets[at] = target;
    this.points[at] = point;
    this.causes[at] = cause;
    if (!this.keepsWorths) return;
    const { units, worths, paid } = this;
    let pays = 0;
    for (let unit = 0; unit < units; unit++) {
      worths[at * units + unit] = paid[unit];
      if (paid[unit] !== 0) pays = 1;
    }
    this.pays[at] = pays;
  }

  expect(unit: number, chance: number, amount: number, worth: number): void {
    if (amount === 0) return;
    const at = FIGURES * (this.cohort * this.units + unit);
    this.expected[at] += chance;
    this.expected[at + 1] += chance * amount;
    this.expected[at + 2] += chance * worth;
  }

  endCohort(excess = 0): void {
    const { paid } = this;
    this.excesses[this.cohort] = excess;
    this.firsts[++this.cohort] = this.count;
    for (let unit = 0; unit < paid.length; unit++) paid[unit] = 0;
  }

  private grow(): void {
    const doubled = <Row extends Float64Array | Int32Array>(old: Row, Kind: new (length: number) => Row): Row => {
      const longer = new Kind(2 * old.length);
      longer.set(old);
      return longer;
    };
    this.chances = doubled(this.chances, Float64Array);
    this.points = doubled(this.points, Float64Array);
    this.worths = doubled(this.worths, Float64Array);
    this.targets = doubled(this.targets, Int32Array);
    this.pays = doubled(this.pays, Int32Array);
    this.causes = doubled(this.causes, Int32Array);
  }
}
