import { breaksOf } from "../../compiler/analysis/breaks.js";
import type { Encloser } from "../../compiler/analysis/enclose.js";
import { twoClocksOf } from "../../compiler/analysis/two-clocks.js";
import type { Place } from "../../diagnostics/diagnostic.js";
import { blame } from "../../diagnostics/fault.js";
import type { Expr } from "../../expression/tree.js";
import { NODES, POINTS, roughnessOf, sizeOf } from "../../numerics/five-points.js";

/** A formula that reads `time_in_state`. Its T is the policy time plus `offset`. */
export interface TimedFormula {
  readonly tree: Expr;
  readonly encloser: Encloser;
  readonly offset: number;
  readonly subject: string;
  readonly place: Place;
}

/** Where some formulas break: at times in the state, and at policy times of entry. */
interface DurationBreaks {
  readonly thresholds: number[];
  readonly entries: number[];
  /** Whether any has a step in the time of entry, and whether any moves with the time in the state between steps. */
  readonly readsEntry: boolean;
  readonly drifts: boolean;
}

/** The search goes a little further than needed, since it leaves out a break at its very end. */
const MARGIN = 1e-6;

export function durationBreaksOf(
  formulas: readonly TimedFormula[],
  longest: number,
  start: number,
  end: number,
): DurationBreaks {
  const steps = { thresholds: [] as number[], entries: [] as number[], readsEntry: false, drifts: false };
  for (const { tree, encloser, offset, subject, place } of formulas) {
    try {
      const { byDuration, byEntry, drifts } = twoClocksOf(tree);
      for (const part of byDuration) steps.thresholds.push(...breaksOf(encloser, part, 0, longest + MARGIN));
      for (const part of byEntry)
        steps.entries.push(...breaksOf(encloser, part, offset + start, offset + end).map((time) => time - offset));
      steps.readsEntry ||= byEntry.length > 0;
      steps.drifts ||= drifts;
    } catch (error) {
      blame(error, subject, place);
    }
  }
  return steps;
}

/** A force or an amount, at a policy time and a time in the state. It keeps its values at the nodes of one span. */
export class Sampled {
  readonly at: (t: number, timeInState: number) => number;
  /** Empty unless it reads `time_in_state`. */
  readonly formulas: readonly TimedFormula[];
  readonly values = new Float64Array(POINTS);
  /** For an amount: the values times their discount factors. For a force: the values again. */
  readonly worths: Float64Array;
  /** Above 1, the span is about this many times too long for the nodes to follow the values. */
  excess = 0;
  private readonly discount: ((t: number) => number) | undefined;
  private from = Number.NaN;
  private to = Number.NaN;
  private greatest = 0;

  constructor(at: Sampled["at"], formulas: readonly TimedFormula[] = [], discount?: (t: number) => number) {
    this.at = at;
    this.formulas = formulas;
    this.discount = discount;
    this.worths = discount ? new Float64Array(POINTS) : this.values;
  }

  sample(from: number, to: number, entry: number): void {
    if (from === this.from && to === this.to && this.formulas.length === 0) return;
    const { values, worths, discount } = this;
    const span = to - from;
    for (let node = 0; node < POINTS; node++) {
      const t = from + span * NODES[node];
      const value = this.at(t, from - entry + span * NODES[node]);
      values[node] = value;
      if (discount) worths[node] = value === 0 ? 0 : value * discount(t);
    }
    this.from = from;
    this.to = to;
    const size = sizeOf(worths);
    if (size > this.greatest) this.greatest = size;
    // Near a point such as the root of 0, no span is short enough, but a short one counts for little.
    const ratio = roughnessOf(worths) / Math.max(4e-4 * size, (1e-7 * this.greatest) / span);
    this.excess = ratio > 0.01 ? Math.sqrt(Math.sqrt(ratio)) : 0;
  }
}
