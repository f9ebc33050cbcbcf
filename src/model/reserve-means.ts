// How the means of a model's units move with the valuation date.

import { AGE, STATE } from "../compiler/slots.js";
import { unlessRefused } from "../diagnostics/error.js";
import { ObjectCache } from "../numerics/object-cache.js";
import { INSTANT, periodsBy } from "../numerics/time.js";
import type { Moments } from "./backward.js";
import { checkElapsed } from "./checks.js";
import type { Model } from "./model.js";
import { FIRST_ALONE } from "./state-inputs.js";

const TABLES_KEPT = 4096;
/** Past this age, each month that is needed takes a forward pass. */
const OLDEST_TABULATED = 130;

/** The time after which nothing is left to pay, for a policy at issue. */
export function lastPaymentOf(model: Model, p: Float64Array): number {
  let last = 0;
  for (let unit = 0; unit < model.program.units.length; unit++) {
    const pattern = model.pattern(unit, p);
    if (pattern.kind === "profile") last = Math.max(last, pattern.end, pattern.tail?.time ?? 0);
    else if (pattern.count > 0) last = Math.max(last, pattern.time(pattern.count - 1));
  }
  return last;
}

/** The first time after `time` at which a unit's mean may jump or bend. It is never more than a year on. */
export function breakInMeans(model: Model, p: Float64Array, time: number): number {
  if (time < -INSTANT) return 0;
  if (time >= lastPaymentOf(model, p) - INSTANT) return Infinity;
  const { graph, money, program } = model;
  const year = periodsBy(time, 1);
  let next = Math.min(year + 1, money.knotAfter(time));
  const stopAt = (date: number): void => {
    if (date > time + INSTANT && date < next) next = date;
  };
  const lives = graph.lives ? graph.lifetimes.slice(0, p[STATE] === FIRST_ALONE ? 1 : 2) : [];
  for (const lifetimes of lives) stopAt(lifetimes.of(p).breakAfter(time));
  for (const { force, periodic } of graph.moves) {
    if (force) stopAt(force.of(p).breakAfter(time));
    if (periodic?.frequency) stopAt((periodsBy(time, periodic.frequency) + 1) / periodic.frequency);
  }
  for (let unit = 0; unit < program.units.length; unit++) {
    const pattern = model.pattern(unit, p);
    stopAt(pattern.from);
    if (pattern.kind === "plan") {
      if (pattern.countBy(time) < pattern.count) stopAt(pattern.time(pattern.countBy(time)));
      continue;
    }
    for (const date of [pattern.end, pattern.tail?.time ?? 0]) stopAt(date);
    for (const piece of pattern.piecesBetween(time, next)) for (const date of [piece.from, piece.to]) stopAt(date);
  }
  return next;
}

/** The units' means at the start of each month, in each state, for each shape of policy. Backward passes give them all at once. */
export class MonthlyMeans {
  private readonly model: Model;
  private readonly tables: ObjectCache<Float64Array>;
  private p: Float64Array;
  /** For each month and state, a row of the units' means. */
  private table: Float64Array | undefined;

  /** Without `moments`, it has no values. */
  constructor(model: Model, moments: Moments | undefined) {
    this.model = model;
    this.p = model.inputs.blank();
    this.tables = new ObjectCache(model.shape, TABLES_KEPT, (p) =>
      moments ? this.tabulate(p, moments) : new Float64Array(0),
    );
  }

  /** `p` is a policy at issue. */
  selectPolicy(p: Float64Array): void {
    this.p = p;
    this.table = undefined;
  }

  /** The mean of a weighted sum of the units, or NaN if it is not tabulated. */
  valueAt(time: number, state: number, weights: Float64Array): number {
    const month = Math.round(12 * time);
    if (!(month >= 0 && Math.abs(time - month / 12) <= INSTANT / 2)) return Number.NaN;
    this.table ??= this.tables.get(this.p);
    const { table } = this;
    const row = (month * this.model.layout.states + state) * weights.length;
    if (!(row < table.length)) return Number.NaN;
    let sum = 0;
    for (let unit = 0; unit < weights.length; unit++) sum += weights[unit] * table[row + unit];
    return sum;
  }

  private tabulate(p: Float64Array, moments: Moments): Float64Array {
    const { model } = this;
    const units = model.program.units.length;
    const table = unlessRefused(() => {
      const years = Math.max(0, Math.min(lastPaymentOf(model, p), OLDEST_TABULATED - p[AGE]));
      const dates = new Float64Array(periodsBy(years, 12) + 1).map((_, month) => month / 12);
      const rows = dates.length * model.layout.states;
      const all = new Float64Array(rows * units);
      const weights = new Float64Array(units);
      checkElapsed(model.program, model.money);
      for (let unit = 0; unit < units; unit++) {
        weights.fill(0)[unit] = 1;
        const means = moments.reserves(p, dates, weights, false)?.means;
        if (!means) return undefined;
        for (let row = 0; row < rows; row++) all[row * units + unit] = means[row];
      }
      return all;
    });
    return table ?? new Float64Array(0);
  }
}
