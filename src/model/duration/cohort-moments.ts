// The moments of what is still to be paid to each cohort, from the end of the chain back to its start:
//   E[Y^n] = Σ over the branches of chance × E[(paid on the branch + Y of its target)^n].
// Every payment is discounted to the valuation date, so nothing is discounted on the way.
import { POINTS, sharesAt } from "../../numerics/five-points.js";
import { AFTER, Branches, ENTRANT, NONE, type Stage } from "./stage.js";

/** Some moments of the units' present values, as `width` numbers. */
export interface MomentSet {
  readonly width: number;
  /** Adds `chance` times the moments of a sum: of the units' worths from `paid[first]` on, and of what is `later`. */
  add(into: Float64Array, chance: number, paid: Float64Array, first: number, later: Float64Array, at: number): void;
}

/** Each unit's mean, and then the mean of the product of units a and b, for each b up to a. */
export function products(units: number): MomentSet {
  return {
    width: units + (units * (units + 1)) / 2,
    add(into, chance, paid, first, later, at) {
      for (let a = 0, pair = units; a < units; a++) {
        const own = paid[first + a];
        const whole = own + later[at + a];
        into[a] += chance * whole;
        for (let b = 0; b <= a; b++, pair++)
          into[pair] += chance * (later[at + pair] + own * later[at + b] + whole * paid[first + b]);
      }
    },
  };
}

/** The first so many moments of one weighted sum of the units. */
export function powers(weights: ArrayLike<number>, highest: number): MomentSet {
  return {
    width: highest,
    add(into, chance, paid, first, later, at) {
      let sum = 0;
      for (let unit = 0; unit < weights.length; unit++) sum += weights[unit] * paid[first + unit];
      for (let n = 1; n <= highest; n++) {
        let moment = 1;
        for (let j = 1, ways = n; j <= n; ways = (ways * (n - j)) / ++j)
          moment = moment * sum + ways * later[at + j - 1];
        into[n - 1] += chance * moment;
      }
    },
  };
}

const MOST_SWEEPS = 60;

/** Gives the moments at the start. `visit` is given each stage's number, and the moments of the cohorts before it. */
export function goBack(
  stages: readonly Stage[],
  units: number,
  moments: MomentSet,
  visit?: (stage: number, values: Float64Array) => void,
): Float64Array {
  const { width } = moments;
  const branches = new Branches(units, true);
  const room = width * stages.reduce((most, { before, after }) => Math.max(most, before.length, after.length), 1);
  let [before, after] = [new Float64Array(room), new Float64Array(room)];
  const cohort = new CohortMoments(branches, moments);
  for (let number = stages.length - 1; number >= 0; number--) {
    const stage = stages[number];
    branches.read(stage);
    cohort.updateAll(stage.known, stage.before.length, before, after);
    visit?.(number, before);
    [before, after] = [after, before];
  }
  return after.slice(0, width);
}

/** Works out the moments of the cohorts before a stage from those after it. */
class CohortMoments {
  private readonly branches: Branches;
  private readonly moments: MomentSet;
  private readonly sum: Float64Array;
  private readonly between: Float64Array;
  private readonly nothing: Float64Array;

  constructor(branches: Branches, moments: MomentSet) {
    this.branches = branches;
    this.moments = moments;
    this.sum = new Float64Array(moments.width);
    this.between = this.sum.slice();
    this.nothing = this.sum.slice();
  }

  updateAll(known: number, count: number, before: Float64Array, after: Float64Array): void {
    const { width } = this.moments;
    // A cell's entrants may move again within it, so their values depend on each other.
    for (let at = known * width; at < count * width; at++) before[at] = after[at];
    for (let sweep = 0, isChanging = true; isChanging && sweep < MOST_SWEEPS; sweep++) {
      isChanging = false;
      for (let cohort = count - 1; cohort >= known; cohort--) if (this.update(cohort, before, after)) isChanging = true;
    }
    for (let cohort = 0; cohort < known; cohort++) this.update(cohort, before, after);
  }

  /** Gives whether the cohort's moments have changed. */
  private update(cohort: number, before: Float64Array, after: Float64Array): boolean {
    const { sum, between, moments } = this;
    const { width } = moments;
    const { firsts, chances, targets, points, worths, pays, shares, units } = this.branches;
    for (let at = 0; at < width; at++) sum[at] = 0;
    for (let branch = firsts[cohort]; branch < firsts[cohort + 1]; branch++) {
      const point = points[branch];
      const chance = chances[branch];
      let at = targets[branch] * width;
      let later = point === AFTER ? after : before;
      if (targets[branch] === NONE) {
        if (pays[branch]) moments.add(sum, chance, worths, branch * units, this.nothing, 0);
        continue;
      }
      if (point !== AFTER && point !== ENTRANT) {
        sharesAt(point, shares);
        for (let moment = 0; moment < width; moment++) {
          let value = 0;
          for (let node = 0; node < POINTS; node++) value += shares[node] * before[at + node * width + moment];
          between[moment] = value;
        }
        later = between;
        at = 0;
      }
      if (pays[branch]) moments.add(sum, chance, worths, branch * units, later, at);
      else for (let moment = 0; moment < width; moment++) sum[moment] += chance * later[at + moment];
    }
    let hasChanged = false;
    for (let at = 0; at < width; at++) {
      if (Math.abs(sum[at] - before[cohort * width + at]) > 1e-11 * Math.abs(sum[at])) hasChanged = true;
      before[cohort * width + at] = sum[at];
    }
    return hasChanged;
  }
}
