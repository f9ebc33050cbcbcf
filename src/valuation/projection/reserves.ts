import { ELAPSED } from "../../compiler/slots.js";
import { CurtateError } from "../../diagnostics/error.js";
import { INSTANT } from "../../numerics/time.js";
import type { Contract } from "../contract.js";
import { yearOfSurvival } from "../means/horizon.js";
import { type Holding, holdingOf, isOpenEnded, outcomesOf, outcomesTo, totalLoads } from "../outcomes/holding.js";
import type { Outcomes } from "../outcomes/outcomes.js";
import { stageOfMeans } from "./cash-flows.js";
import type { Reserve } from "./projection.js";
import { discountOf } from "./timeline.js";

/** Below this chance of being in force, probabilities are too near underflow to divide by. */
const FEWEST = 1e-200;

/** The reserves of one policy at a list of dates, which cost one pass over its outcomes however many there are. */
export class Reserves {
  private readonly holding: Holding;
  private readonly dates: readonly number[];
  private readonly variance: boolean;
  private readonly outcomes: Outcomes;

  constructor(holding: Holding, dates: readonly number[], variance: boolean) {
    const { life } = holding.insured.columns;
    this.holding = holding;
    this.dates = dates.filter((date) => life.inForce(date) >= FEWEST);
    this.variance = variance;
    this.outcomes = outcomesAt(holding, this.dates, variance ? 2 : 1);
  }

  /** The first flow that has dated a payment before one of the dates, and leaves it to a later death to decide. */
  get undecided(): { flow: string; time: number } | undefined {
    const at = this.outcomes.checkpoints.findIndex(({ undecided }) => undecided !== undefined);
    const flow = this.outcomes.checkpoints[at]?.undecided;
    return flow === undefined ? undefined : { flow, time: this.dates[at] };
  }

  /**
   * The reserve for so much of each unit, at each date on which it has a meaning. Going back a period adds that period's
   * payments to every later outcome, which moves their mean and not their spread, and then takes in its exits.
   */
  of(loads: readonly number[]): (Reserve | undefined)[] {
    const { checkpoints, weights, values, width } = this.outcomes;
    const totalOf = (units: readonly number[], first: number): number =>
      loads.reduce((sum, load, unit) => sum + load * units[first + unit], 0);
    const reserves: (Reserve | undefined)[] = [];
    let [weight, mean, variance] = [0, 0, 0];
    for (let date = checkpoints.length - 1, node = weights.length - 1; date >= 0; date--) {
      const { firstNode, settled, undecided } = checkpoints[date];
      for (; node >= firstNode; node--) {
        if (weights[node] === 0) continue;
        const deviation = totalOf(values, node * width) - mean;
        const before = weight;
        weight += weights[node];
        const share = weights[node] / weight;
        mean += deviation * share;
        variance = (variance + deviation ** 2 * share) * (before / weight);
      }
      const discount = discountOf(this.holding, this.dates[date]);
      const spread = this.variance && { sd: Math.sqrt(variance) / discount };
      reserves.push(undecided === undefined ? { mean: mean / discount, ...spread } : undefined);
      mean += totalOf(settled, 0);
    }
    return reserves.reverse();
  }
}

function outcomesAt(holding: Holding, dates: readonly number[], power: number): Outcomes {
  try {
    if (!isOpenEnded(holding)) return outcomesTo(holding, Infinity, power, dates);
    // The last reserve is for the few who are left, so they are followed as far as all were from the start.
    const stage = Math.max(stageOfMeans(holding), power > 1 ? outcomesOf(holding, power).stage : 0);
    const last = dates.at(-1) ?? 0;
    const open = yearOfSurvival(10 ** -(16 + 8 * stage), holding.insured.columns, last, last, holding.model.money);
    return outcomesTo(holding, open, power, dates);
  } catch (error) {
    if (!(error instanceof CurtateError) || error.diagnostics[0].code !== "backdated-variance") throw error;
    // Reserves need the outcomes even without a variance, so asking for means alone would not help.
    const hint = "For reserves, date it at or after the death, or write its amount over K and J.";
    throw new CurtateError([{ ...error.diagnostics[0], hint }]);
  }
}

/** The dates on which a policy may still be in force. */
export function datesBy(dates: readonly number[], end: number): number[] {
  return dates.filter((date) => date <= end + INSTANT);
}

/**
 * The share of each premium that balances the benefits at issue, on the contract's own basis. Benefits stay as the
 * contract pays them, so a return of premiums returns those that were charged. Absent if no premium is paid.
 */
export function netPremiumRatioOf({ model, p, program }: Contract): number | undefined {
  if (!program.flows.some(({ section }) => section === "premiums")) return undefined;
  const atIssue = p.slice().fill(0, ELAPSED, ELAPSED + 1);
  const { flows } = holdingOf(model, atIssue);
  const first = model.meansOf(atIssue);
  const [benefits, premiums] = ["benefits", "premiums"].map((name) =>
    flows
      .filter(({ section }) => section === name)
      .flatMap(({ loads }) => loads.map((load, unit) => load * model.means.rows[first + unit]))
      .reduce((sum, mean) => sum + mean, 0),
  );
  return premiums === 0 ? undefined : benefits / premiums;
}

/** Benefits less net premiums, as a multiple of each unit. */
export function netLoads({ flows, schedules }: Holding, ratio = 0): number[] {
  const shares = { benefits: 1, expenses: 0, premiums: ratio };
  const net = flows.map((flow) => ({ ...flow, loads: flow.loads.map((load) => load * shares[flow.section]) }));
  return totalLoads(net, schedules.length);
}
