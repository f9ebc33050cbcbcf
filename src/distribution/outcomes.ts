// The expectation evaluator. It lists the ways in which a policy on one life can end, so that for any function g
//   E[g(Z)] = Σ over the nodes of weights[node] × g(Z at that node).
// A node stands for exits by one cause in one span of time, or for survival to the horizon.
import { type Cause, DEATH, type Exits, type Life } from "../basis/life.js";
import { refuse } from "../diagnostics/error.js";
import { shown } from "../diagnostics/words.js";
import type { InstalmentPlan } from "../model/payments/instalment-plan.js";
import type { Profile } from "../model/payments/profile.js";
import { ORDER } from "../numerics/gauss.js";
import { type Integrand, type Measure, Quadrature } from "../numerics/quadrature.js";
import { distinctInstants, INSTANT } from "../numerics/time.js";
import { flowName } from "../runtime/terms.js";
import { type Backdated, type PresentValueByExit, presentValueOf, type ValueOnExit } from "./value-by-exit.js";

/** A stretch of exits over which the units' values are smooth, with the nodes that integrate over it. */
export interface SmoothStretch {
  readonly from: number;
  readonly to: number;
  readonly firstNode: number;
  /** From issue, unlike the nodes' weights. */
  readonly measure: Measure;
  readonly values: Integrand;
}

/** Where the nodes for exits after a date begin, and each unit's payments since the date before. */
interface Checkpoint {
  readonly firstNode: number;
  readonly settled: readonly number[];
  /** A flow that has dated a payment before then that a later death decides. */
  readonly undecided?: string;
}

/** Each period has an outcome or more, and all are held in memory. */
const MOST_PERIODS = 1_000_000;

interface OutcomeOptions {
  readonly elapsed: number;
  readonly horizon: number;
  /** Takes a present value at the patterns' origin to the valuation date. */
  readonly factor: number;
  /** The highest moment that the nodes must serve. */
  readonly power: number;
  /** With these, a node's values leave out what was paid before the last date that the policy reached. */
  readonly dates?: readonly number[];
}

/**
 * Each node has a probability, and a present value for each unit. Where those are constant over a span, one node is
 * exact; elsewhere the nodes are a quadrature rule.
 */
export class Outcomes {
  readonly width: number;
  readonly weights: number[] = [];
  /** `width` numbers for each node. */
  readonly values: number[] = [];
  readonly stretches: SmoothStretch[] = [];
  readonly checkpoints: Checkpoint[] = [];
  /** The chance of being in force at the valuation date. */
  readonly inForce: number;
  private readonly patterns: readonly (InstalmentPlan | Profile)[];
  private readonly life: Life;
  private readonly options: OutcomeOptions;
  private readonly unitValues: readonly PresentValueByExit[];
  private readonly quadrature: Quadrature;

  constructor(patterns: readonly (InstalmentPlan | Profile)[], life: Life, options: OutcomeOptions) {
    const { elapsed, dates = [] } = options;
    const start = Math.max(elapsed, 0);
    const horizon = Math.max(start, options.horizon);
    this.patterns = patterns;
    this.life = life;
    this.options = options;
    this.width = patterns.length;
    this.inForce = life.inForce(start);
    checkSize(patterns, elapsed, horizon);
    this.unitValues = patterns.map((pattern) => presentValueOf(pattern, life, elapsed, horizon));
    this.quadrature = new Quadrature(this.width + 1);

    const cuts = [...dates, ...this.unitValues.flatMap((unitValue) => unitValue.cuts)];
    life.eachStretch(start, horizon, (_, to) => cuts.push(to));
    const inner = distinctInstants(cuts.filter((cut) => cut > start + INSTANT && cut < horizon - INSTANT));
    let from = start;
    for (const to of horizon > start + INSTANT ? [...inner, horizon] : []) {
      this.passDates(from);
      this.addCell(from, to);
      from = to;
      if (life.inForce(to) === 0) return;
    }
    this.passDates(horizon);
    const survivors = this.unitValues.map((unitValue) => unitValue.onSurvival(horizon));
    this.addNode(life.inForce(horizon), survivors, horizon);
  }

  private passDates(time: number): void {
    const { checkpoints, unitValues, options } = this;
    const { dates = [], factor } = options;
    while (checkpoints.length < dates.length && dates[checkpoints.length] <= time + INSTANT) {
      const settled = unitValues.map((unitValue) => factor * unitValue.settle(time));
      const straddles = (run: Backdated): boolean => time > 0 && run.time < time - INSTANT && run.to > time + INSTANT;
      const undecided = this.patterns.find((_, unit) => unitValues[unit].backdated().some(straddles))?.unit.flow;
      checkpoints.push({ firstNode: this.weights.length, settled, undecided });
    }
  }

  private addCell(from: number, to: number): void {
    const { life, unitValues } = this;
    const valuesOn = (cause: Cause): ValueOnExit[] => unitValues.map((unitValue) => unitValue.onExit(cause, from, to));
    const deaths = life.exits(DEATH, from, to);
    if (deaths > 0) this.addExitsBetween(valuesOn(DEATH), life.measure(DEATH), from, to, deaths);
    const { persistency } = life;
    persistency?.decrements.forEach((_, cause) => {
      if (persistency.force((from + to) / 2, cause) > 0) {
        for (const { values, measure } of this.afterExit(cause, valuesOn(cause), from, from)) {
          this.addExitsBetween(values, measure, from, to);
        }
      }
      if (persistency.jump(cause, to) > 0 && life.survival.alive(to) > 0) {
        for (const { values, measure } of this.afterExit(cause, valuesOn(cause), from, to)) {
          this.addNode(measure.jump(to), values, to);
        }
      }
    });
  }

  /**
   * A payment dated by `dated` was triggered before an exit at `exit` or later, so it is made or not according to when
   * the life then dies. This splits such an exit by the time of that death.
   */
  private afterExit(
    cause: Cause,
    values: ValueOnExit[],
    dated: number,
    exit: number,
  ): { values: ValueOnExit[]; measure: Exits }[] {
    const open = this.unitValues.map((unitValue) =>
      unitValue.backdated().filter(({ time, to }) => time <= dated + INSTANT && to > exit + INSTANT),
    );
    const varying = open.findIndex((runs) => runs.some(({ worth }) => Number.isNaN(worth)));
    if (varying >= 0) refuseBackdated(this.patterns[varying]);
    const edges = open.flat().flatMap(({ from, to }) => [from, to]);
    const starts = [exit, ...distinctInstants(edges.filter((edge) => edge > exit + INSTANT && edge < Infinity))];
    return starts.map((start, at) => ({
      measure: this.life.measure(cause, start, starts[at + 1]),
      values: values.map((value, unit) => {
        const run = open[unit].find(({ from, to }) => from <= start + INSTANT && to > start + INSTANT);
        return run ? run.worth : value;
      }),
    }));
  }

  private addNode(mass: number, values: readonly ValueOnExit[], t: number): void {
    if (mass === 0) return;
    this.weights.push(mass / this.inForce);
    for (const value of values)
      this.values.push(this.options.factor * (typeof value === "number" ? value : value(t, true)));
  }

  private addExitsBetween(
    values: readonly ValueOnExit[],
    measure: Measure,
    from: number,
    to: number,
    mass?: number,
  ): void {
    const { quadrature, width } = this;
    if (values.every((value) => typeof value === "number")) {
      this.addNode(mass ?? this.life.integrate(() => 1, { density: measure.density }, from, to), values, to);
      return;
    }
    const { factor, power } = this.options;
    const integrand: Integrand = (t, into) => {
      let square = 0;
      for (let unit = 0; unit < width; unit++) {
        const value = values[unit];
        into[unit] = factor * (typeof value === "number" ? value : value(t, false));
        square += into[unit] ** 2;
      }
      // One more function makes the rule fine enough for the highest moment.
      into[width] = power > 1 ? square ** Math.ceil(power / 2) : 0;
    };
    quadrature.refine(integrand, measure, from, to, (a, b) => {
      this.stretches.push({ from: a, to: b, firstNode: this.weights.length, measure, values: integrand });
      for (let j = 0; j < ORDER; j++) {
        this.weights.push(quadrature.weights[j] / this.inForce);
        for (let unit = 0; unit < width; unit++) this.values.push(quadrature.values[unit][j]);
      }
    });
  }
}

function refuseBackdated({ unit }: InstalmentPlan | Profile): never {
  return refuse(
    "backdated-variance",
    `${flowName(unit)} varies with T but is dated before the death, and the policy may lapse in between, so only its mean can be found.`,
    "Date it at or after the death, write its amount over K and J, or ask for means alone (`--mean-only`, `variance: false`).",
    unit.place,
  );
}

function checkSize(patterns: readonly (InstalmentPlan | Profile)[], elapsed: number, horizon: number): void {
  for (const { unit, frequency, limit } of patterns) {
    const years = Math.min(limit, horizon) - Math.max(elapsed, 0);
    if (years * frequency <= MOST_PERIODS) continue;
    const message = `${flowName(unit)} would have to be followed for ${shown(years)} years at ${frequency} periods a year, and the limit for a variance or a distribution is 1,000,000 periods.`;
    refuse(
      "too-long",
      message,
      "Ask for means alone (`--mean-only`, `variance: false`), or give the flow an end or fewer periods.",
      unit.place,
    );
  }
}
