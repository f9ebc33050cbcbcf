import type { Outcomes } from "../outcomes/outcomes.js";

/** The present value of what is still to be paid on a policy in force at some date, discounted to the valuation date. */
export interface Prospect {
  readonly mean: number;
  readonly variance: number;
}

/**
 * The prospect at each of the outcomes' dates, in one pass from the last to the first. Going back a period adds that
 * period's payments to every later outcome, which moves their mean and not their spread, and then takes in its exits.
 */
export function prospectsOf({ checkpoints, weights, values, width }: Outcomes, loads: readonly number[]): Prospect[] {
  const totalOf = (units: readonly number[], first: number): number =>
    loads.reduce((sum, load, unit) => sum + load * units[first + unit], 0);
  const prospects: Prospect[] = [];
  let [weight, mean, squares] = [0, 0, 0];
  for (let date = checkpoints.length - 1, node = weights.length - 1; date >= 0; date--) {
    const { firstNode, settled } = checkpoints[date];
    for (; node >= firstNode; node--) {
      if (weights[node] === 0) continue;
      const deviation = totalOf(values, node * width) - mean;
      const before = weight;
      weight += weights[node];
      mean += (deviation * weights[node]) / weight;
      squares += (deviation ** 2 * weights[node] * before) / weight;
    }
    prospects.push({ mean, variance: weight > 0 ? squares / weight : 0 });
    mean += totalOf(settled, 0);
  }
  return prospects.reverse();
}
