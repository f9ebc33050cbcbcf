// A semi-Markov model as a finite chain of stages. A cohort is the policies that entered one state at one time, and
//   chance of a cohort after a stage = Σ over the branches into it of the earlier cohort's chance × the branch's,
//   mean of a unit = Σ over the stages and cohorts of chance × the expected present value paid in the stage.
import { refuse } from "../../diagnostics/error.js";
import { shown } from "../../diagnostics/words.js";
import { POINTS, sharesAt } from "../../numerics/five-points.js";
import { INSTANT, periodsBy } from "../../numerics/time.js";
import { flowName } from "../../runtime/terms.js";
import type { Calendar } from "../forward.js";
import { Cells } from "./cell.js";
import { instant, leaving, paying, vestedBefore, vesting } from "./instant-stages.js";
import { Merger } from "./merging.js";
import type { PolicyTerms } from "./policy-terms.js";
import { AFTER, Branches, type Cohort, ENTRANT, FIGURES, NONE, type Stage } from "./stage.js";
import { gridOf, MOST_WORK, refuseTooMany, type TimeGrid } from "./time-grid.js";

/** What a caller wants from a chain besides the means, and its callbacks. */
export interface ChainObserver {
  readonly calendar?: Calendar;
  /** In rising order. At each, an empty state is given a cohort with no chance, so that it has a value. */
  readonly reserveDates?: readonly number[];
  /** The highest moment that must converge. */
  readonly power?: number;
  /** `figures` has the FIGURES of each unit, and `left` the chance of each cause. */
  readonly passed?: (stage: Stage, figures: Float64Array, left: Float64Array) => void;
  /** At a period's start or a reserve's date: after its moves, exits and instalments in arrears, and before those in advance. */
  readonly reached?: (number: number, time: number, cohorts: readonly Cohort[], chances: Float64Array) => void;
}

/** A chance this small is what rounding leaves of a state that all have left. */
const EMPTY = 1e-13;
/** Below this, chances are too near underflow to trust. */
const FEWEST = 1e-200;
/** Payments are followed until the share of each moment that a year adds is below this. */
const SETTLED = 1e-10;

export class Chain {
  readonly means: Float64Array;
  /** Whether it stopped because nothing that is left can matter. */
  hasSettled = false;
  /** Whether a state lacked a force while there were still policies in others. */
  hasGaps = false;
  private readonly terms: PolicyTerms;
  private readonly observer: ChainObserver;
  private readonly grid: TimeGrid;
  private readonly branches: Branches;
  private readonly figures: Float64Array;
  private readonly left: Float64Array;
  /** For each unit: the sum of the sizes of its present values so far, and since the last test of convergence. */
  private readonly gross: Float64Array;
  private readonly recent: Float64Array;
  private readonly hasMoves: boolean;
  private cohorts: readonly Cohort[];
  /** The chance of each cohort, and room for those after the next stage. Both may be longer than the list. */
  private chances = new Float64Array(64);
  private spare = new Float64Array(64);
  private pending = new Float64Array(64);
  private work = 0;
  /** How many of the reserves' dates have been reached, and the discounted chance of being in force at the last. */
  private reserves = 0;
  private reference = 1;

  constructor(terms: PolicyTerms, end: number, observer: ChainObserver) {
    const { program, moves, exits } = terms.layout;
    const units = program.units.length;
    this.terms = terms;
    this.observer = observer;
    this.grid = gridOf(terms, end, observer.calendar, observer.reserveDates ?? []);
    this.branches = new Branches(units, false);
    this.means = new Float64Array(units);
    this.gross = new Float64Array(units);
    this.recent = new Float64Array(units);
    this.figures = new Float64Array(FIGURES * units);
    this.left = new Float64Array(moves.length + exits.length);
    this.hasMoves = moves.some(({ periodic }) => periodic);
    this.cohorts = [{ state: terms.state, vested: vestedBefore(terms, terms.state, terms.start), entry: terms.entry }];
    this.chances[0] = 1;
  }

  /** It may stop once the payments have settled, but only after `needed` unless nobody is left. */
  run(needed: number): void {
    const { terms } = this;
    const { times, effects, widest } = this.grid;
    const cells = new Cells(terms, effects);
    const merger = new Merger(terms, effects, times[times.length - 1]);
    let now = terms.start;
    let [width, looked, aliveThen] = [widest, now, 1];
    this.passInstant(now, now);
    for (let next = 1; next < times.length; ) {
      const ready = terms.prepare(now);
      const limit = ready < times[next] - INSTANT ? ready : times[next];
      const parts = Math.ceil((limit - now) / width - 1e-6);
      const to = parts > 1 ? now + (limit - now) / parts : limit;
      const cell = cells.stage(this.cohorts, now, to);
      const excess = this.read(cell);
      width = Math.min(widest, excess > 0 ? (0.9 * (to - now)) / excess : Infinity, 4 * width);
      if (excess > 1) {
        if (width < 2 * INSTANT) this.refuseTooFast(now);
        continue;
      }
      width = Math.max(width, 2 * INSTANT);
      this.carry(cell);
      this.passInstant(now, to);
      now = to;
      if (now === times[next]) next++;
      this.pass(merger.stage(this.cohorts, now));
      const alive = this.alive;
      this.hasSettled = alive < FEWEST;
      if (now >= looked + 1 - INSTANT) {
        const weight = now >= needed ? Math.min(1, terms.discount(now)) : 1e3;
        const isSmall =
          weight * alive < 1e-9 * this.reference && this.reserves === (this.observer.reserveDates?.length ?? 0);
        this.hasSettled ||= isSmall && this.unsettled(aliveThen) < 0;
        if (next < times.length) this.recent.fill(0);
        [looked, aliveThen] = [now, alive];
      }
      if (this.hasSettled) return;
    }
  }

  refuseUnsettled(years: number): never {
    const unit = this.terms.layout.program.units[Math.max(0, this.unsettled(this.alive))];
    const hint = `Interest and mortality do not wear its payments down within ${years} years, which is the limit with \`time_in_state\`. Slow their growth, or give them an end.`;
    return refuse("no-convergence", `${flowName(unit)} has an expectation that does not converge.`, hint, unit.place);
  }

  private get alive(): number {
    let sum = 0;
    for (let at = 0; at < this.cohorts.length; at++) sum += Math.abs(this.chances[at]);
    return sum;
  }

  /** The first unit whose latest payments still add to a moment, given that a share `alive` was in force. */
  private unsettled(alive: number): number {
    const { power = 1 } = this.observer;
    return this.recent.findIndex((paid, unit) => {
      const share = paid / this.gross[unit];
      return share > SETTLED || share * ((share * this.reference) / alive) ** (power - 1) > SETTLED;
    });
  }

  private passInstant(previous: number, now: number): void {
    const { terms, observer } = this;
    const { moves, exits } = terms.layout;
    if (now > previous) {
      if (this.hasMoves) this.pass(leaving(terms, this.cohorts, (way) => !way.isExit && !way.force, previous, now));
      for (let exit = 0; exit < exits.length; exit++)
        this.pass(leaving(terms, this.cohorts, ({ cause }) => cause === moves.length + exit, previous, now));
    }
    this.pass(paying(terms, this.cohorts, true, previous, now));
    const { calendar, reserveDates = [] } = observer;
    if (calendar) {
      const period = periodsBy(now - calendar.start, calendar.frequency);
      const before = now > previous ? previous : now - 2 * INSTANT;
      if (period >= 0 && period > periodsBy(before - calendar.start, calendar.frequency))
        observer.reached?.(period, now, this.cohorts, this.chances);
    }
    for (; reserveDates[this.reserves] <= now + INSTANT; this.reserves++) {
      this.fillStates(now);
      observer.reached?.(this.reserves, now, this.cohorts, this.chances);
      // Payments must settle for those who are left, however few.
      this.reference = this.alive * Math.min(1, terms.discount(now));
      this.gross.fill(0);
    }
    this.pass(vesting(terms, this.cohorts, previous, now));
    this.pass(paying(terms, this.cohorts, false, previous, now));
  }

  private fillStates(now: number): void {
    const { terms, cohorts, chances } = this;
    const added = terms.layout.program.states.flatMap((_, state) =>
      cohorts.some((cohort, at) => cohort.state === state && chances[at] !== 0)
        ? []
        : { state, vested: vestedBefore(terms, state, now), entry: now },
    );
    if (added.length > 0) this.pass(instant(now, cohorts, [...cohorts, ...added], (to, _, at) => to.add(1, at)));
  }

  private pass(stage: Stage | undefined): void {
    if (!stage) return;
    this.branches.read(stage);
    this.carry(stage);
  }

  /** Gives how many times too long a cell is, for the cohorts that matter. */
  private read(cell: Stage): number {
    const { branches, chances } = this;
    this.work += cell.before.length;
    if (this.work > MOST_WORK) refuseTooMany(this.terms);
    branches.read(cell);
    let excess = 0;
    for (let at = 0; at < cell.before.length; at++) {
      const matters = at >= cell.known || this.observer.reserveDates || Math.abs(chances[at]) > EMPTY * EMPTY;
      if (matters && branches.excesses[at] > excess) excess = branches.excesses[at];
    }
    return excess;
  }

  private carry(stage: Stage): void {
    const { before, known, after } = stage;
    const { branches, figures, left } = this;
    const room = Math.max(before.length, after.length);
    if (room > this.chances.length) {
      const longer = new Float64Array(2 * room);
      longer.set(this.chances);
      [this.chances, this.spare, this.pending] = [longer, new Float64Array(2 * room), new Float64Array(2 * room)];
    }
    const { chances, spare: next } = this;
    if (known < before.length) this.findEntrants(known, before.length);
    next.fill(0, 0, after.length);
    figures.fill(0);
    left.fill(0);
    const { firsts, targets, points, causes, expected, excesses } = branches;
    for (let at = 0; at < before.length; at++) {
      const chance = chances[at];
      if (Number.isNaN(excesses[at])) {
        if (Math.abs(chance) > EMPTY) this.refuseMissing(before[at], stage);
        this.hasGaps ||= this.alive > EMPTY;
      }
      for (let branch = firsts[at]; branch < firsts[at + 1]; branch++) {
        const share = chance * branches.chances[branch];
        if (causes[branch] !== NONE) left[causes[branch]] += share;
        if (points[branch] === AFTER && targets[branch] !== NONE) next[targets[branch]] += share;
      }
      for (let figure = 0; figure < figures.length; figure++)
        figures[figure] += chance * expected[at * figures.length + figure];
    }
    for (let unit = 0; unit < this.means.length; unit++) {
      const worth = figures[FIGURES * unit + 2];
      this.means[unit] += worth;
      this.gross[unit] += Math.abs(worth);
      this.recent[unit] += Math.abs(worth);
    }
    this.observer.passed?.(stage, figures, left);
    this.cohorts = after;
    this.chances = next;
    this.spare = chances;
  }

  /** The chances of a cell's entrants. They may move again within it, so the moves are followed until none is left. */
  private findEntrants(known: number, count: number): void {
    const { chances, pending, branches } = this;
    const { firsts, targets, points, shares } = branches;
    pending.fill(0, known, count);
    chances.fill(0, known, count);
    for (let first = 0, isMoving = true; isMoving; first = known) {
      isMoving = false;
      for (let at = first; at < count; at++) {
        const chance = at < known ? chances[at] : pending[at];
        if (at >= known) {
          chances[at] += chance;
          pending[at] = 0;
          if (!(Math.abs(chance) > 1e-12 * Math.abs(chances[at]))) continue;
          isMoving = true;
        }
        for (let branch = firsts[at]; branch < firsts[at + 1]; branch++) {
          if (points[branch] === AFTER) continue;
          const share = chance * branches.chances[branch];
          if (points[branch] === ENTRANT) pending[targets[branch]] += share;
          else {
            sharesAt(points[branch], shares);
            for (let node = 0; node < POINTS; node++) pending[targets[branch] + node] += share * shares[node];
          }
        }
      }
    }
  }

  private refuseMissing({ state, entry }: Cohort, { from, to }: Stage): never {
    const t = (Math.max(from, entry) + to) / 2;
    const way = this.terms.ways[state].find(({ force }) => Number.isNaN(force?.at(t, t - entry)));
    throw way?.survival?.missing(from) ?? this.refuseTooFast(from);
  }

  private refuseTooFast(time: number): never {
    const message = `A force or an amount is too large, or changes too fast, to follow \`time_in_state\` past time ${shown(time)}.`;
    return refuse("too-stiff", message, "Cap it, or give the payments an end.", this.terms.layout.program.place);
  }
}
