// How far the expectation evaluator follows a life that has no last age. Its stages are those of the forward pass.

import { type Discounting, discountTo } from "../basis/discounting.js";
import type { Life } from "../basis/life.js";
import type { Survival } from "../basis/survival.js";
import { CurtateError } from "../diagnostics/error.js";
import type { Model } from "../model/model.js";
import type { InstalmentPlan } from "../model/payments/instalment-plan.js";
import type { Profile } from "../model/payments/profile.js";
import { LONGEST } from "../numerics/time.js";
import { levelOfStage, SETTLED, STAGES } from "../runtime/convergence.js";

/** The whole year at which a stage ends. */
export function horizonAt(stage: number, survival: Survival, elapsed: number, money: Discounting): number {
  const after = stage === 0 ? Math.max(0, elapsed) : horizonAt(stage - 1, survival, elapsed, money);
  const level = levelOfStage(stage);
  const discounted = yearOfSurvival(level, survival, elapsed, after, money);
  // If a figure is still changing by stage 2, discounting is not shrinking it, so survival alone sets the horizon.
  return Math.max(discounted, stage >= 2 ? yearOfSurvival(level, survival, elapsed, after, undefined, 2 * after) : 0);
}

/** The first whole year past `after` by which the chance of survival, discounted if there is `money`, is below `level`. */
export function yearOfSurvival(
  level: number,
  survival: Survival,
  elapsed: number,
  after: number,
  money?: Discounting,
  latest = LONGEST,
): number {
  const least = level * survival.alive(elapsed);
  let year = Math.min(Math.floor(after) + 1, LONGEST);
  const weight = (): number => (money ? Math.min(1, discountTo(money, elapsed, year)) : 1);
  while (year < Math.min(latest, LONGEST) && survival.alive(year) * weight() > least) year++;
  return survival.reach(year);
}

/**
 * Evaluates `figures` at ever longer horizons until they stop changing. Gives the last stage, or nothing if they do not
 * converge.
 */
export function converge(
  survival: Survival,
  elapsed: number,
  money: Discounting,
  figures: (horizon: number) => readonly number[],
): number | undefined {
  let before: readonly number[] = [];
  let lastChange = Infinity;
  for (let stage = 0, rises = 0; stage < STAGES && rises < 4; stage++) {
    const horizon = horizonAt(stage, survival, elapsed, money);
    let now: readonly number[];
    try {
      now = figures(horizon);
    } catch (error) {
      // A figure that was finite at a shorter horizon has overflowed, so it diverges.
      if (stage > 0 && error instanceof CurtateError && error.diagnostics[0].code === "not-finite") return undefined;
      throw error;
    }
    if (!now.every(Number.isFinite)) return undefined;
    if (horizon >= survival.end) return stage;
    if (stage > 0) {
      const changes = now.map((figure, at) => Math.abs(figure - before[at]));
      if (changes.every((change, at) => change <= SETTLED * Math.abs(now[at]))) return stage;
      const change = Math.max(...changes);
      rises = change >= lastChange ? rises + 1 : 0;
      lastChange = change;
    }
    if (horizon >= LONGEST) break;
    before = now;
  }
  return undefined;
}

/** An approximation's `mean` of one unit, as far as its payments go or else until it converges. */
export function convergedMean(
  model: Model,
  { limit, unit }: Pick<InstalmentPlan | Profile, "limit" | "unit">,
  { survival }: Life,
  elapsed: number,
  mean: (horizon: number) => number,
): number {
  if (survival.bounded || limit <= LONGEST) return mean(survival.reach(limit));
  const stage =
    converge(survival, elapsed, model.money, (horizon) => [mean(horizon)]) ?? model.forward.convergence.refuse(unit);
  return mean(horizonAt(stage, survival, elapsed, model.money));
}
