// How the means of a model's units move with the valuation date.
import { INSTANT, periodsBy } from "../numerics/time.js";
import type { Model } from "./model.js";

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
  for (const lifetimes of graph.lives ? graph.lifetimes : []) stopAt(lifetimes.of(p).breakAfter(time));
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

export class MonthlyMeans {
  constructor(_model: Model) {}
  turnTo(_p: Float64Array): void {}
  valueAt(_time: number, _state: number, _weights: Float64Array): number {
    return Number.NaN;
  }
}
