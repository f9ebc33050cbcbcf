// Reserves from a policy's outcomes: V(t) = E[present value of the payments from t on | in force at t] / v(t), with the
// variance likewise.
import { CurtateError } from "../diagnostics/error.js";
import type { StateReserves } from "../model/backward.js";
import { dot } from "../numerics/sum.js";
import { isOpenEnded, outcomesOf, outcomesTo, stageOfMeans } from "./extent.js";
import { yearOfSurvival } from "./horizon.js";
import type { Outcomes } from "./outcomes.js";
import { discountOf, type ValuedPolicy } from "./valued-policy.js";

/** Below this chance of being in force, probabilities are too near underflow to divide by. */
const FEWEST = 1e-200;

/** The reserves of a policy on one life with a backdated payment, which cost one pass over its outcomes for all dates. */
export class OutcomeReserves {
  private readonly valued: ValuedPolicy;
  private readonly dates: readonly number[];
  private readonly count: number;
  private readonly variance: boolean;
  private readonly outcomes: Outcomes;

  constructor(valued: ValuedPolicy, dates: readonly number[], variance: boolean) {
    const life = valued.life();
    this.valued = valued;
    this.dates = dates.filter((date) => life.inForce(date) >= FEWEST);
    this.count = dates.length;
    this.variance = variance;
    this.outcomes = outcomesAt(valued, this.dates, variance ? 2 : 1);
  }

  /** The first flow that has dated a payment before one of the dates, and leaves it to a later death to decide. */
  private get undecided(): { flow: string; time: number } | undefined {
    const at = this.outcomes.checkpoints.findIndex(({ undecided }) => undecided !== undefined);
    const flow = this.outcomes.checkpoints[at]?.undecided;
    return flow === undefined ? undefined : { flow, time: this.dates[at] };
  }

  /**
   * The reserve for a weighted sum of the units, at each date on which it is defined. It works back from the last date.
   * A period's payments are added to every later outcome, which moves their mean but not their variance. Then the
   * period's own exits are added, by Welford's update.
   */
  of(unitWeights: readonly number[]): StateReserves & { undecided: OutcomeReserves["undecided"] } {
    const { checkpoints, weights, values, width } = this.outcomes;
    const [means, variances] = [0, 1].map(() => new Float64Array(this.count).fill(Number.NaN));
    let [weight, mean, variance] = [0, 0, 0];
    for (let date = checkpoints.length - 1, node = weights.length - 1; date >= 0; date--) {
      const { firstNode, settled, undecided } = checkpoints[date];
      for (; node >= firstNode; node--) {
        if (weights[node] === 0) continue;
        const deviation = dot(unitWeights, values, 0, width, node * width) - mean;
        const before = weight;
        weight += weights[node];
        const share = weights[node] / weight;
        mean += deviation * share;
        variance = (variance + deviation ** 2 * share) * (before / weight);
      }
      const discount = discountOf(this.valued, this.dates[date]);
      if (undecided === undefined) means[date] = mean / discount;
      if (undecided === undefined && this.variance) variances[date] = variance / discount / discount;
      mean += dot(unitWeights, settled, 0, width);
    }
    return { states: 1, means, variances, undecided: this.undecided };
  }
}

function outcomesAt(valued: ValuedPolicy, dates: readonly number[], power: number): Outcomes {
  try {
    if (!isOpenEnded(valued)) return outcomesTo(valued, Infinity, power, dates);
    // The last reserve is for the few who are left, so they are followed as far as all were from the start.
    const stage = Math.max(stageOfMeans(valued), power > 1 ? outcomesOf(valued, power).stage : 0);
    const last = dates.at(-1) ?? 0;
    const open = yearOfSurvival(10 ** -(16 + 8 * stage), valued.life().survival, last, last, valued.model.money);
    return outcomesTo(valued, open, power, dates);
  } catch (error) {
    if (!(error instanceof CurtateError) || error.diagnostics[0].code !== "backdated-variance") throw error;
    // Reserves need the outcomes even without a variance, so asking for means alone would not help.
    const hint = "For reserves, date it at or after the death, or write its amount over K and J.";
    throw new CurtateError([{ ...error.diagnostics[0], hint }]);
  }
}
