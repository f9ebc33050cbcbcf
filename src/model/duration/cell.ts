// A cell of time. Each cohort is followed along its own line, on which the time and the time in the state rise together.
// Those who move at a point of the cell are shared among five new cohorts, which enter at its Gauss nodes.
import { integralTo, meanOf, NODES, POINTS, WEIGHTS } from "../../numerics/five-points.js";
import { INSTANT } from "../../numerics/time.js";
import { DEAD } from "../../product/core.js";
import { type Continuous, isPaidTo, type PolicyTerms, type Way } from "./policy-terms.js";
import type { Sampled } from "./sampled.js";
import { AFTER, type Branches, type Cohort, ENTRANT, NONE, type Stage } from "./stage.js";
import { type DurationEffect, MOST_HAZARD } from "./time-grid.js";

/** What acts on the cohorts of one state, with the same guarantees, throughout a cell. */
interface Group {
  readonly rates: readonly Continuous[];
  readonly ways: readonly { cause: number; force: Sampled; sums: readonly Continuous[]; target: number }[];
}

/** The state to which a way leads, or DEAD where nothing more can be paid. */
export function stateAfter(terms: PolicyTerms, { to, isExit }: Way, vested: number, time: number): number {
  return to === DEAD && !isExit && vested !== 0 && time <= terms.certainUntil + INSTANT ? terms.layout.states : to;
}

export class Cells {
  private readonly terms: PolicyTerms;
  private readonly effects: readonly DurationEffect[];
  /** At each node of a piece: the total force, and the chance of still being in the state. */
  private readonly total = new Float64Array(POINTS);
  private readonly staying = new Float64Array(POINTS);
  /** The present value of each rate's payments before the piece. */
  private readonly accrued: Float64Array;
  private excess = 0;

  constructor(terms: PolicyTerms, effects: readonly DurationEffect[]) {
    this.terms = terms;
    this.effects = effects;
    this.accrued = new Float64Array(terms.rates.length);
  }

  stage(cohorts: readonly Cohort[], from: number, to: number): Stage {
    const { terms } = this;
    const middle = (from + to) / 2;
    const keyOf = (state: number, vested: number): number => vested * terms.ways.length + state;
    const isOpen = ({ profile, end }: Continuous): boolean => middle > profile.from && middle < end;
    const all = [...cohorts];
    const entrants = new Map<number, number>();
    const entrantsOf = (state: number, vested: number): number => {
      if (state === DEAD) return NONE;
      const known = entrants.get(keyOf(state, vested));
      if (known !== undefined) return known;
      entrants.set(keyOf(state, vested), all.length);
      for (let node = 0; node < POINTS; node++) all.push({ state, vested, entry: from + (to - from) * NODES[node] });
      return all.length - POINTS;
    };
    const groups: Group[] = [];
    for (let at = 0; at < all.length; at++) {
      const { state, vested } = all[at];
      if (groups[keyOf(state, vested)]) continue;
      const ways: Group["ways"][number][] = [];
      for (const way of terms.ways[state]) {
        const { cause, force, sums } = way;
        if (!force) continue;
        const target = entrantsOf(stateAfter(terms, way, vested, middle), vested);
        ways.push({ cause, force, sums: sums.filter(isOpen), target });
      }
      const rates = terms.rates.filter(
        (rate) => isOpen(rate) && isPaidTo(rate, state, vested, middle < rate.profile.certainUntil),
      );
      groups[keyOf(state, vested)] = { rates, ways };
    }
    return {
      from,
      to,
      before: all,
      known: cohorts.length,
      after: all,
      write: (branches) => {
        terms.prepare(from);
        for (let at = 0; at < all.length; at++)
          this.follow(branches, all[at], at, groups[keyOf(all[at].state, all[at].vested)], from, to);
      },
      dateOf: (unit) => {
        const time = terms.sums.find((sum) => sum.unit === unit)?.profile.time(middle, middle) ?? middle;
        return { time, closing: time > middle };
      },
    };
  }

  private follow(branches: Branches, cohort: Cohort, at: number, group: Group, from: number, to: number): void {
    const { entry } = cohort;
    const { cuts } = this.effects[cohort.state];
    const { rates } = group;
    let chance = 1;
    let start = Math.max(entry, from);
    let cut = cuts.length > 0 && entry + cuts[cuts.length - 1] > start ? 0 : cuts.length;
    this.excess = 0;
    for (let rate = 0; rate < rates.length; rate++) this.accrued[rate] = 0;
    while (start < to && chance > 0) {
      while (cut < cuts.length && entry + cuts[cut] <= start + INSTANT) cut++;
      const end = cut < cuts.length && entry + cuts[cut] < to - INSTANT ? entry + cuts[cut] : to;
      chance = this.followPiece(branches, group, entry, chance, start, end, from, to);
      start = end;
    }
    for (let rate = 0; rate < rates.length; rate++) branches.paid[rates[rate].unit] = this.accrued[rate];
    if (chance > 0) branches.add(chance, at, AFTER);
    branches.endCohort(Number.isNaN(chance) ? chance : this.excess);
  }

  /** Adds the moves from `start` to `end`, within the cell from `from` to `to`. Gives the chance of making none. */
  private followPiece(
    branches: Branches,
    { rates, ways }: Group,
    entry: number,
    chance: number,
    start: number,
    end: number,
    from: number,
    to: number,
  ): number {
    const { total, staying, accrued } = this;
    const { paid } = branches;
    const span = end - start;
    const isWhole = start === from && end === to;
    for (let node = 0; node < POINTS; node++) total[node] = 0;
    for (let way = 0; way < ways.length; way++) {
      const { force } = ways[way];
      this.sample(force, start, end, entry);
      for (let node = 0; node < POINTS; node++) total[node] += force.values[node];
    }
    const hazard = span * meanOf(total);
    if (Number.isNaN(hazard)) return hazard;
    this.excess = Math.max(this.excess, (hazard / span / MOST_HAZARD) * (to - from));
    let leaving = 0;
    for (let node = 0; node < POINTS; node++) {
      staying[node] = chance * span * WEIGHTS[node] * Math.exp(-span * integralTo(node, total));
      leaving += staying[node] * total[node];
    }
    // The moves are scaled to add up exactly, so that a variance does not take up the rule's error in a squared mean.
    const left = -chance * Math.expm1(-hazard);
    const scale = leaving > 0 ? left / leaving : 0;
    for (let rate = 0; rate < rates.length; rate++) {
      const { unit, amount } = rates[rate];
      this.sample(amount, start, end, entry);
      for (let node = 0; node < POINTS; node++)
        branches.expect(unit, staying[node], amount.values[node], amount.worths[node]);
    }
    for (let way = 0; way < ways.length; way++) {
      const { cause, force, sums, target } = ways[way];
      for (let sum = 0; sum < sums.length; sum++) this.sample(sums[sum].amount, start, end, entry);
      for (let node = 0; node < POINTS; node++) {
        const moving = scale * staying[node] * force.values[node];
        if (moving === 0) continue;
        for (let rate = 0; rate < rates.length; rate++)
          paid[rates[rate].unit] = accrued[rate] + span * integralTo(node, rates[rate].amount.worths);
        for (let sum = 0; sum < sums.length; sum++) {
          const { unit, amount } = sums[sum];
          paid[unit] = amount.worths[node];
          branches.expect(unit, moving, amount.values[node], amount.worths[node]);
        }
        if (target === NONE) branches.add(moving, NONE, AFTER, cause);
        else if (isWhole) branches.add(moving, target + node, ENTRANT, cause);
        else branches.add(moving, target, (start - from + span * NODES[node]) / (to - from), cause);
      }
      for (let sum = 0; sum < sums.length; sum++) paid[sums[sum].unit] = 0;
    }
    for (let rate = 0; rate < rates.length; rate++) accrued[rate] += span * meanOf(rates[rate].amount.worths);
    return chance - left;
  }

  private sample(quantity: Sampled, start: number, end: number, entry: number): void {
    quantity.sample(start, end, entry);
    if (quantity.excess > this.excess) this.excess = quantity.excess;
  }
}
