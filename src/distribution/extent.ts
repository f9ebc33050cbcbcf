// Lists a policy's outcomes far enough for the moments that are asked for. horizon.ts says how far that is.
import { refuse } from "../diagnostics/error.js";
import { blame } from "../diagnostics/fault.js";
import { LONGEST } from "../numerics/time.js";
import { converge, horizonAt, yearOfSurvival } from "./horizon.js";
import { Outcomes } from "./outcomes.js";
import type { ValuedPolicy } from "./valued-policy.js";

/** Whether some payment has no end, on a life with no last age. */
export function isOpenEnded({ patterns, life }: ValuedPolicy): boolean {
  return !life().survival.bounded && patterns.some(({ limit }) => limit > LONGEST);
}

/** How far the life must be followed, given how far to follow the units that have no end. */
export function horizonOf({ patterns, life }: ValuedPolicy, open: number): number {
  const limits = patterns.map(({ limit }) => (limit > LONGEST ? open : limit));
  return life().survival.reach(Math.max(0, ...limits));
}

/** The stage at which every unit's mean has converged, for a policy that `isOpenEnded`. */
export function stageOfMeans({ model, p }: ValuedPolicy): number {
  model.forward.findMeans(p);
  return model.forward.convergence.stage;
}

/** How far the life is followed for cash flows. */
export function horizonOfPayments(valued: ValuedPolicy): number {
  const { model, elapsed } = valued;
  const open = isOpenEnded(valued)
    ? horizonAt(Math.max(0, stageOfMeans(valued) - 1), valued.life().survival, elapsed, model.money)
    : Infinity;
  return horizonOf(valued, open);
}

export function outcomesTo(valued: ValuedPolicy, open: number, power: number, dates?: readonly number[]): Outcomes {
  const { model, elapsed, patterns } = valued;
  const horizon = Math.max(horizonOf(valued, open), dates?.[dates.length - 1] ?? 0);
  const options = { elapsed, horizon, factor: model.fromOrigin(elapsed), power, dates };
  try {
    return new Outcomes(patterns, valued.life(), options);
  } catch (error) {
    return blame(error, `${momentName(power)} of the present value`, model.program.place);
  }
}

/** Outcomes that are good for moments up to `power`, and if `tails` is set, for the far quantiles too. */
export function outcomesOf(valued: ValuedPolicy, power: number, tails = false): { outcomes: Outcomes; stage: number } {
  if (!isOpenEnded(valued)) return { outcomes: outcomesTo(valued, Infinity, power), stage: 0 };
  const { model, elapsed } = valued;
  const { survival } = valued.life();
  let outcomes: Outcomes | undefined;
  const stage = converge(survival, elapsed, model.money, (horizon) => {
    outcomes = outcomesTo(valued, horizon, power);
    return absoluteMoments(outcomes, power);
  });
  if (stage === undefined || !outcomes) {
    const ask = power > 2 ? "Ask for fewer `moments`" : "Ask for means alone (`--mean-only`, `variance: false`)";
    const message = `${momentName(power)} of the present value does not converge: it is infinite, or too large to find.`;
    refuse("no-convergence", message, `${ask}, or slow the growth of the payments.`, model.program.place);
  }
  const reached = horizonAt(stage, survival, elapsed, model.money);
  // Discounting can settle the moments while many lives are left, and those lives still shape the distribution.
  const last = tails ? yearOfSurvival(1e-16, survival, elapsed, Math.max(elapsed, 0)) : 0;
  return { outcomes: last > reached ? outcomesTo(valued, last, power) : outcomes, stage };
}

function absoluteMoments({ weights, values, width }: Outcomes, power: number): number[] {
  const moments = new Array<number>(width).fill(0);
  for (let node = 0; node < weights.length; node++) {
    for (let unit = 0; unit < width; unit++)
      moments[unit] += weights[node] * Math.abs(values[node * width + unit]) ** power;
  }
  return moments;
}

function momentName(power: number): string {
  return ["The mean", "The variance"][power - 1] ?? `Moment ${power}`;
}
