// The present value as a function of the time of death T, for a chart: Z(T) = Σ weight × each unit's value on a death
// at T.
import { DEATH } from "../basis/life.js";
import { unlessRefused } from "../diagnostics/error.js";
import { blame, unlessFaulty } from "../diagnostics/fault.js";
import { distinctInstants, INSTANT } from "../numerics/time.js";
import { horizonOf } from "./extent.js";
import { presentValueOf } from "./value-by-exit.js";
import { unitWeightsOf, type ValuedPolicy } from "./valued-policy.js";

/** A stretch of times of death within which the present value neither jumps nor bends. */
export interface DeathStretch {
  readonly from: number;
  readonly to: number;
  /** The present value for a death just after `from`, and for one just before `to`, with no earlier exit. */
  readonly first: number;
  readonly last: number;
  /** The chance of such a death, for a policy in force at the valuation date. Absent where the basis has no rates. */
  readonly probability?: number;
}

/** The present value as a function of the time of death, cut at `times`, which rise from the valuation date or issue. */
export function valuesOnDeath(valued: ValuedPolicy, times: readonly number[]): DeathStretch[] {
  const { model, elapsed, patterns } = valued;
  const life = valued.life();
  const [start, end] = [times[0], times[times.length - 1]];
  const horizon = Math.max(start, Math.min(end, horizonOf(valued, end)));
  const unitWeights = unitWeightsOf(valued);
  const [factor, inForce] = [model.fromOrigin(elapsed), life.inForce(start)];
  try {
    const unitValues = patterns.map((pattern) => presentValueOf(pattern, life, elapsed, horizon));
    const inner = [...times, horizon, ...unitValues.flatMap(({ cuts }) => cuts)];
    const cuts = distinctInstants(inner.filter((cut) => cut >= start && cut <= end));
    return cuts.slice(1).map((to, at) => {
      const from = cuts[at];
      const settled = from >= horizon - INSTANT;
      const units = unitValues.map((unitValue) =>
        settled ? unitValue.onSurvival(horizon) : unitValue.onExit(DEATH, from, to),
      );
      const worth = (t: number): number =>
        factor *
        units.reduce<number>(
          (sum, unit, u) => sum + unitWeights[u] * (typeof unit === "number" ? unit : unit(t, false)),
          0,
        );
      // A benefit may be infinite at the very end of a stretch, and still have a mean.
      const near = (t: number): number => finite(() => worth(t)) ?? worth((from + to) / 2);
      const probability = finite(() => life.exits(DEATH, from, to) / inForce);
      return { from, to, first: near(from), last: near(to), probability };
    });
  } catch (error) {
    return blame(error, "The present value", model.program.place);
  }
}

function finite(compute: () => number): number | undefined {
  const figure = unlessFaulty(() => unlessRefused(compute));
  return Number.isFinite(figure) ? figure : undefined;
}
