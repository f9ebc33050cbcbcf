// Every way in which a policy on two lives can go, where all its payments fall on dates. An outcome is the step of the
// first death, whose it is, and the step and the cause of the policy's end, so n steps give about n² outcomes.
import { STATE } from "../compiler/slots.js";
import { refuse } from "../diagnostics/error.js";
import { blame } from "../diagnostics/fault.js";
import { Sum } from "../numerics/sum.js";
import { distinctInstants, INSTANT, LONGEST } from "../numerics/time.js";
import { DEAD } from "../product/core.js";
import { Distribution, type OutcomeNodes } from "./distribution.js";
import { yearOfSurvival } from "./horizon.js";
import { add, DatedPayments, refuseContinuous, type Weighted, type Worth } from "./two-life-payments.js";
import { BOTH, type Chances, type TwoLifeStep, TwoLives } from "./two-life-steps.js";
import type { ValuedPolicy } from "./valued-policy.js";

const MOST_STEPS = 2000;
const MOST_OUTCOMES = 4_000_000;
/** A life with no last age is followed until this share is left. */
const LAST_SURVIVORS = 1e-18;

/** One history of a policy that is still in force: its probability, and what it has been paid. */
interface History {
  chance: number;
  readonly state: number;
  readonly paid: Worth;
  readonly vested: boolean[];
}

/** What one step pays on the last death, and on each exit during it and at its end, from one state. */
interface ExitPayments {
  readonly lastDeath: number;
  readonly during: readonly number[];
  readonly atEnd: readonly number[];
}

/**
 * The distribution of a weighted sum of the units. A model of states has too many histories to list, and is refused.
 */
export function twoLifeDistribution(valued: ValuedPolicy, unitWeights: readonly number[]): Distribution {
  const { kind, place } = valued.model.program;
  if (kind === "lives") return new Distribution(new TwoLifeOutcomes(valued, unitWeights), [1, -1]);
  return refuse(
    "distribution-of-states",
    "`cdf`, `quantiles` and a percentile premium for one policy are not given for a product with `states`.",
    "Ask for `moments` instead. A percentile premium for several `lives` needs only the variance.",
    place,
  );
}

/** Each node has two values: what is paid out, and what is paid in. */
class TwoLifeOutcomes implements OutcomeNodes {
  readonly width = 2;
  readonly inForce = 1;
  readonly stretches = [];
  readonly weights: number[] = [];
  readonly values: number[] = [];
  private readonly valued: ValuedPolicy;
  private readonly steps: readonly TwoLifeStep[];
  private readonly payments: DatedPayments;
  /** By state and then by step, as they are needed. */
  private readonly exitPayments: ExitPayments[][] = [[], [], []];

  constructor(valued: ValuedPolicy, unitWeights: readonly number[]) {
    const { model, p, elapsed, patterns } = valued;
    const factor = model.fromOrigin(elapsed);
    const units = patterns.flatMap((pattern, unit) =>
      unitWeights[unit] === 0 ? [] : { pattern, weight: factor * unitWeights[unit] },
    );
    this.valued = valued;
    try {
      const lives = new TwoLives(valued, p[STATE]);
      const dates = this.datesOf(lives, units);
      this.steps = dates.slice(1).map((to, step) => lives.step(dates[step], to));
      this.payments = new DatedPayments(units, dates, elapsed);
      const history = { chance: 1, state: p[STATE], paid: { value: 0, size: 0 }, vested: this.payments.unvested() };
      this.payments.passDate(0, history.state, history.vested, history.paid);
      this.follow(history, 0);
    } catch (error) {
      throw blame(error, "The present value", model.program.place);
    }
    this.checkMean(unitWeights);
  }

  private datesOf(lives: TwoLives, units: readonly Weighted[]): number[] {
    const { elapsed } = this.valued;
    const start = Math.max(elapsed, 0);
    const ends = units.map(({ pattern }) => {
      if (pattern.kind === "profile") return pattern.end;
      const count = pattern.unit.states.length === 0 ? pattern.certain : pattern.count;
      return count > 0 ? pattern.time(count - 1) : 0;
    });
    const end = Math.max(start, ...ends);
    const lifetimes = lives.survivals.map((survival) =>
      survival
        ? survival.reach(Math.min(end, yearOfSurvival(LAST_SURVIVORS, survival, start, start, undefined, end)))
        : 0,
    );
    const horizon = Math.min(Math.max(start, ...lifetimes), LONGEST);
    const cuts = [horizon];
    const cutAt = (time: number): void => {
      if (time > start + INSTANT && time < horizon) cuts.push(time);
    };
    for (const { pattern } of units) {
      if (pattern.kind === "profile" && pattern.unit.kind === "rate" && pattern.end > start + INSTANT)
        refuseContinuous(pattern);
      const last = Math.min(horizon, pattern.kind === "plan" ? pattern.time(pattern.count - 1) : pattern.end);
      const first = Math.max(start, pattern.from);
      if ((last - first) * pattern.frequency > MOST_STEPS) this.refuseSize(`${MOST_STEPS} dates`);
      cutAt(pattern.from);
      if (pattern.kind === "plan") {
        for (let j = pattern.firstAt(elapsed); j < pattern.countBy(horizon); j++) cutAt(pattern.time(j));
      } else for (const { from, to } of pattern.piecesBetween(start, horizon)) [from, to].forEach(cutAt);
    }
    for (let time = start, count = 0; time < horizon - INSTANT && count <= MOST_STEPS; count++) {
      time = lives.breakAfter(time);
      cutAt(time);
    }
    const dates = distinctInstants([start, ...cuts]);
    return dates.length > MOST_STEPS + 1 ? this.refuseSize(`${MOST_STEPS} dates`) : dates;
  }

  /** Follows a policy from the start of a step until it ends. */
  private follow(history: History, first: number): void {
    const { steps, payments } = this;
    for (let step = first; step < steps.length && history.chance > 0; step++) {
      const { within, entering } = steps[step];
      for (let state = 1; history.state === BOTH && state < entering.length; state++) {
        if (entering[state].stays + entering[state].lastDeath === 0 && !entering[state].exits.some(Boolean)) continue;
        const survivor = { chance: history.chance, state, paid: { ...history.paid }, vested: [...history.vested] };
        add(survivor.paid, payments.onMove(step, BOTH, state));
        this.pass(survivor, step, entering[state]);
        this.follow(survivor, step + 1);
      }
      this.pass(history, step, within[history.state]);
    }
    this.addOutcome(history, 1, payments.owedAfter(steps.length, history.vested));
  }

  /** Takes a policy through one step and the date at its end, with an outcome for each way of ending there. */
  private pass(history: History, step: number, { stays, lastDeath, exits }: Chances): void {
    const { payments } = this;
    const { state, vested } = history;
    const periodic = this.steps[step].atEnd[state];
    const paid = this.exitPaymentsOf(step, state);
    this.addOutcome(history, lastDeath, paid.lastDeath + payments.owedAfter(step, vested));
    for (let exit = 0; exit < exits.length; exit++) this.addOutcome(history, exits[exit], paid.during[exit]);
    history.chance *= stays;
    for (let exit = 0; exit < periodic.length; exit++) {
      this.addOutcome(history, periodic[exit], paid.atEnd[exit]);
      history.chance *= 1 - periodic[exit];
    }
    payments.passDate(step + 1, state, vested, history.paid);
  }

  private exitPaymentsOf(step: number, state: number): ExitPayments {
    const { payments } = this;
    const { within, entering, atEnd } = this.steps[step];
    const known = this.exitPayments[state];
    known[step] ??= {
      lastDeath: state === BOTH ? 0 : payments.onMove(step, state, DEAD),
      during: within[state].exits.map((chance, exit) =>
        chance + entering[state].exits[exit] > 0 ? payments.onExit(step, state, exit, false) : 0,
      ),
      atEnd: atEnd[state].map((chance, exit) => (chance > 0 ? payments.onExit(step, state, exit, true) : 0)),
    };
    return known[step];
  }

  private addOutcome({ chance, paid }: History, share: number, last: number): void {
    const { weights, values } = this;
    if (!(chance * share > 0)) return;
    const [value, size] = [paid.value + last, paid.size + Math.abs(last)];
    const [outgo, income] = [(size + value) / 2, (size - value) / 2];
    if (values[values.length - 2] === outgo && values[values.length - 1] === income) {
      weights[weights.length - 1] += chance * share;
      return;
    }
    if (weights.length === MOST_OUTCOMES) this.refuseSize("4,000,000 outcomes");
    weights.push(chance * share);
    values.push(outgo, income);
  }

  /** Refuses outcomes that miss part of the mean, as they do if payments grow nearly as fast as survival falls. */
  private checkMean(unitWeights: readonly number[]): void {
    const { weights, values, valued } = this;
    const { model, p } = valued;
    const means = model.meansOf(p);
    const [gap, size] = [new Sum(), new Sum()];
    for (const [unit, weight] of unitWeights.entries()) gap.add(-weight * model.means.rows[means + unit]);
    for (let node = 0; node < weights.length; node++) {
      gap.add(weights[node] * (values[2 * node] - values[2 * node + 1]));
      size.add(weights[node] * (values[2 * node] + values[2 * node + 1]));
    }
    if (Math.abs(gap.total) <= 1e-9 * size.total) return;
    const message =
      "The distribution cannot be found: too much of the mean lies in outcomes that are too rare to list.";
    refuse("no-convergence", message, "Give the payments an end, or slow their growth.", model.program.place);
  }

  private refuseSize(limit: string): never {
    return refuse(
      "too-long",
      `The distribution for two lives is limited to ${limit}, and this policy has more.`,
      "Give the flows an end or fewer periods a year, or ask for `moments` instead.",
      this.valued.model.program.place,
    );
  }
}
