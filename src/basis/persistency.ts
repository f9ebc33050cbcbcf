// The chance of no exit by t is the product, over the stretches up to t, of e^-(force × length) and of 1 - the chance of
// each periodic exit at the stretch's end.
import { AT_ONCE, INSTANT, periodsBy } from "../numerics/time.js";

/** One way of leaving other than death, for one policy. */
export interface Decrement {
  /** Exits fall at the ends of this many periods a year; without it they fall at a constant force. */
  readonly frequency: number | undefined;
  /** No exit falls at or after this time. */
  readonly until: number;
  /** After `enter`: the chance in each period, or the force, and the time up to which that holds. */
  readonly level: number;
  readonly levelEnd: number;
  enter(start: number): void;
}

/** A stretch with constant forces of exit, and any exits that fall at its end. */
interface Stretch {
  readonly from: number;
  readonly to: number;
  /** The chance of no exit by `from`, those at that instant included. */
  readonly staying: number;
  readonly forces: readonly number[];
  readonly totalForce: number;
  /** For each decrement, the probability of leaving at `to`. */
  readonly jumps: readonly number[];
}

/**
 * The exits by all of a policy's decrements after `start`, ignoring mortality. Stretches are added as they are needed.
 */
export class Persistency {
  readonly decrements: readonly Decrement[];
  private readonly start: number;
  private readonly stretches: Stretch[] = [];
  private reached: number;
  private lastStaying = 1;
  private cursor = 0;

  constructor(decrements: readonly Decrement[], start: number) {
    this.decrements = decrements;
    this.start = this.reached = start;
  }

  /** The chance of no exit by `t`, those at that instant included. */
  staying(t: number): number {
    if (t <= this.start) return 1;
    while (this.reached < t - INSTANT) this.addStretch();
    return t >= this.reached - INSTANT ? this.lastStaying : decayed(this.stretchAt(t + INSTANT), t);
  }

  /** The same for a time strictly inside a stretch, however near its end. */
  stayingWithin(t: number): number {
    return decayed(this.stretchAt(t), t);
  }

  /** The force of one decrement, or of all together, strictly inside a stretch. */
  force(t: number, decrement?: number): number {
    const stretch = this.stretchAt(t);
    return decrement === undefined ? stretch.totalForce : stretch.forces[decrement];
  }

  /** The probability of leaving by this decrement at the instant `t`. */
  jump(decrement: number, t: number): number {
    const stretch = this.stretchAt(t - 1.5 * INSTANT);
    return Math.abs(stretch.to - t) <= INSTANT ? stretch.jumps[decrement] : 0;
  }

  breakAfter(t: number): number {
    return this.stretchAt(t + INSTANT).to;
  }

  private stretchAt(t: number): Stretch {
    while (this.reached <= Math.max(t, this.start)) this.addStretch();
    const { stretches } = this;
    while (this.cursor > 0 && stretches[this.cursor].from > t) this.cursor--;
    while (stretches[this.cursor].to <= t) this.cursor++;
    return stretches[this.cursor];
  }

  private addStretch(): void {
    const from = this.reached;
    const staying = this.lastStaying;
    const next = this.decrements.map((decrement) => (staying > 0 ? nextOf(decrement, from) : NONE));
    const to = Math.min(periodsBy(from, 1) + 1, ...next.map(({ end }) => end));
    const forces = next.map(({ force }) => force);
    const totalForce = forces.reduce((sum, force) => sum + force, 0);
    this.lastStaying *= Math.exp(-totalForce * (to - from));
    const jumps = next.map(({ end, chance }) => {
      const jump = end <= to + INSTANT ? this.lastStaying * chance : 0;
      this.lastStaying = end <= to + INSTANT ? this.lastStaying * (1 - chance) : this.lastStaying;
      return jump;
    });
    this.stretches.push({ from, to, staying, forces, totalForce, jumps });
    this.reached = to;
  }
}

/** A decrement from some time on: its force until `end`, and the chance of exit then. */
interface Next {
  readonly force: number;
  readonly end: number;
  readonly chance: number;
}

const NONE: Next = { force: 0, end: Infinity, chance: 0 };

function nextOf(decrement: Decrement, from: number): Next {
  const { frequency, until } = decrement;
  if (frequency) {
    const period = periodsBy(from, frequency);
    const end = (period + 1) / frequency;
    if (end >= until - INSTANT) return NONE;
    decrement.enter(period / frequency);
    return { force: 0, end: decrement.level > 0 ? end : decrement.levelEnd, chance: decrement.level };
  }
  if (from >= until - INSTANT) return NONE;
  decrement.enter(from);
  if (decrement.level === Infinity) return { force: 0, end: from + AT_ONCE, chance: 1 };
  return { force: decrement.level, end: Math.min(decrement.levelEnd, until), chance: 0 };
}

function decayed({ from, staying, totalForce }: Stretch, t: number): number {
  return totalForce === 0 ? staying : staying * Math.exp(-totalForce * (t - from));
}
