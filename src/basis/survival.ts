// Survival to a time t in piece i is alives[i] × surviving(i, starts[i], t), and alives[i + 1] is that at its end.

import type { Place } from "../diagnostics/diagnostic.js";
import { type CurtateError, refuse } from "../diagnostics/error.js";
import { shown } from "../diagnostics/words.js";
import { INSTANT } from "../numerics/time.js";
import { DEGREE, FORCE_DEGREE } from "./series.js";

/** The shortest step of a series. */
export const SHORTEST_STEP = 4 * INSTANT;
/**
 * A force that becomes infinite is replaced by this constant for its last `FINAL_SPAN` years. Only e^-40 survive that.
 */
const FINAL_FORCE = 4e7;
export const FINAL_SPAN = 1e-6;

/** A policy's `scale` and `extra`, with any shocks. Each is the value that holds just after the policy time `t`. */
export interface Rating {
  readonly hasExtra: boolean;
  readonly place: Place;
  scale(t: number): number;
  extra(t: number): number;
  /** The first time after `t` at which either may change, or Infinity. */
  changeAfter(t: number): number;
}

export function refuseNegativeForce(age: number, place: Place): never {
  const message = `\`extra\` makes the force of mortality negative at age ${shown(age)}.`;
  return refuse("negative-force", message, "Use a smaller reduction, or `scale`.", place);
}

/**
 * One life's survival from issue, by mortality alone: a chain of smooth pieces that grows only as far as it is
 * asked, so a 20-year term needs no rate past 20 years. As a measure, it is the distribution of T.
 */
export abstract class Survival {
  /** Piece i runs from `starts[i]` to `starts[i + 1]`, and is reached with probability `alives[i]`. */
  starts: Float64Array = new Float64Array(8);
  alives: Float64Array = new Float64Array(8);
  /** Where survival is linear: the level density of death in each piece. */
  densities: Float64Array = new Float64Array(8);
  pieces = 0;
  /** The time by which all have died, once the chain has got there. */
  end = Infinity;
  /** Before this time some rate is missing. */
  knownFrom = 0;
  /** Whether it is only a force in a model of states. Then `alives` mean nothing, and a missing force is NaN. */
  readonly forceOnly: boolean;
  /** For each piece: its q or the scale of its law, and its extra force. */
  rates: Float64Array = new Float64Array(8);
  protected extras: Float64Array = new Float64Array(8);
  /** The age at issue, after any shift. */
  protected age = 0;
  protected neededFrom = 0;
  private cursor = 0;

  constructor(forceOnly: boolean) {
    this.forceOnly = forceOnly;
  }

  /** Whether the chain is sure to end, as a table does. */
  abstract readonly bounded: boolean;
  /** The error to raise where there is no rate just after `t`. */
  abstract missing(t: number): CurtateError;
  /** Adds pieces until the chain reaches `to`, or its end. */
  protected abstract grow(to: number): void;
  /** For a life alive at `from`, the chances of being alive and dead at `to`, within one piece. */
  abstract surviving(piece: number, from: number, to: number): number;
  abstract dying(piece: number, from: number, to: number): number;
  abstract forceIn(piece: number, t: number, timeInState?: number, insideTimeInState?: number): number;
  /** Each writes a series about `t`, and gives the span for which it would hold if the piece did not end. */
  abstract expandSurvival(piece: number, t: number, into: Float64Array): number;
  abstract expandForce(piece: number, t: number, into: Float64Array): number;
  /** The time at which a piece's force would become infinite, or Infinity. */
  abstract poleOf(piece: number): number;

  /** The age and policy time at which a table that has run out is given a q of 1, unless the basis asks for that. */
  get closing(): { readonly age: number; readonly time: number } | undefined {
    return undefined;
  }

  /** Says that rates are needed from this time on. Those missing before it cancel out of every result. */
  needFrom(time: number): void {
    if (time < this.knownFrom - INSTANT) throw this.missing(this.starts[this.pieceAt(this.knownFrom - INSTANT)]);
    this.neededFrom = time;
  }

  /** Makes sure of the rates up to `time`, and gives that or the end, whichever is first. */
  reach(time: number): number {
    if (this.end === Infinity && this.starts[this.pieces] < time - INSTANT) this.grow(time);
    return Math.min(time, this.end);
  }

  alive(t: number): number {
    if (t <= 0) return 1;
    if (t === Infinity || this.isPast(t)) return 0;
    const piece = this.pieceAt(t);
    const start = this.starts[piece];
    return this.alives[piece] * (t === start || piece === this.pieces ? 1 : this.surviving(piece, start, t));
  }

  /** The probability of death between two times, without the cancellation of subtracting two survivals. */
  mass(from: number, to: number): number {
    if (to === Infinity || this.isPast(to)) return this.alive(from);
    let sum = 0;
    let alive = this.alive(from);
    for (let piece = this.pieceAt(from), a = from; a < to && piece < this.pieces; piece++) {
      const b = Math.min(to, this.starts[piece + 1]);
      sum += alive * this.dying(piece, a, b);
      alive = this.alives[piece + 1];
      a = b;
    }
    return sum;
  }

  density(t: number): number {
    const alive = this.alive(t);
    return alive === 0 ? 0 : alive * this.forceIn(Math.min(this.pieceAt(t), this.pieces - 1), t);
  }

  /** The force just after `t`. */
  force(t: number): number {
    const piece = this.pieceAfter(t);
    return piece === this.pieces && this.forceOnly ? Number.NaN : this.forceIn(Math.min(piece, this.pieces - 1), t);
  }

  /** The force at `t` after some time in a state, or NaN if `missing`. `t` must not be on a break. */
  forceAt(t: number, timeInState: number, insideTimeInState: number): number {
    const piece = this.pieceAfter(t - INSTANT);
    return piece < this.pieces ? this.forceIn(piece, t, timeInState, insideTimeInState) : Number.NaN;
  }

  /** The first time after `t` at which the force may jump or bend. */
  breakAfter(t: number): number {
    const piece = this.pieceAfter(t);
    return piece < this.pieces ? this.starts[piece + 1] : Infinity;
  }

  /** Writes alive(t + s) / alive(t) as a series in s, and gives the time up to which it holds. */
  survivalSeries(t: number, into: Float64Array): number {
    const piece = this.pieceAfter(t);
    const span = piece < this.pieces ? this.expandSurvival(piece, t, into) : 0;
    const to = this.stepEnd(piece, t, span);
    if (to - t <= 1.01 * span) return to;
    // No series holds at a singular point, so a straight line carries the exact deaths across it.
    into.fill(0, 0, DEGREE + 1)[0] = 1;
    if (to < Infinity) into[1] = -(to > this.poleOf(piece) - INSTANT ? 1 : this.dying(piece, t, to)) / (to - t);
    return to;
  }

  /** Writes the force at t + s as a series in s, and gives the time up to which it holds. It is NaN if `missing`. */
  forceSeries(t: number, into: Float64Array): number {
    const piece = this.pieceAfter(t);
    const known = piece < this.pieces && !Number.isNaN(this.rates[piece]);
    const final = known ? this.poleOf(piece) - FINAL_SPAN : -Infinity;
    if (t >= final - INSTANT) {
      into.fill(0, 0, FORCE_DEGREE + 1)[0] = known ? FINAL_FORCE : Number.NaN;
      return this.breakAfter(t);
    }
    const span = this.expandForce(piece, t, into);
    const step = this.stepEnd(piece, t, span);
    const to = step > final - INSTANT ? Math.min(final, this.starts[piece + 1]) : step;
    if (to - t > 1.01 * span) into.fill(0, 0, FORCE_DEGREE + 1)[0] = -Math.log1p(-this.dying(piece, t, to)) / (to - t);
    return to;
  }

  /** The piece that holds `t`, or `pieces` at the chain's far end. Callers mostly move forwards. */
  pieceAt(t: number): number {
    const { starts } = this;
    let piece = this.cursor;
    while (piece > 0 && starts[piece] > t) piece--;
    while (piece < this.pieces && starts[piece + 1] <= t) piece++;
    this.cursor = piece;
    return piece;
  }

  /** The piece that holds the time just after `t`, once the chain has reached it. */
  pieceAfter(t: number): number {
    if (this.end === Infinity && this.starts[this.pieces] <= t + INSTANT) this.grow(t + 2.001 * INSTANT);
    return this.pieceAt(t + INSTANT);
  }

  /** Starts again for another life, from the policy time `from`, keeping the arrays. */
  protected restart(age: number, from: number): void {
    this.age = age;
    this.starts[0] = from;
    this.alives[0] = 1;
    this.pieces = this.cursor = this.neededFrom = this.knownFrom = 0;
    this.end = Infinity;
  }

  /** Ends the piece being built at `to`, with this chance of being alive then. */
  protected close(to: number, alive: number): void {
    const piece = ++this.pieces;
    this.starts[piece] = to;
    this.alives[piece] = alive;
    if (alive === 0 && !this.forceOnly) this.end = to;
    if (piece + 1 === this.starts.length) this.makeRoom();
  }

  private makeRoom(): void {
    for (const name of ["starts", "alives", "densities", "rates", "extras"] as const) {
      const longer = new Float64Array(4 * (this.pieces + 1));
      longer.set(this[name]);
      this[name] = longer;
    }
  }

  /** The rate to use in a piece that has none. For a life that is an error, unless the piece is all in the past. */
  protected skip(from: number, to: number): number {
    if (this.forceOnly) return Number.NaN;
    if (to > this.neededFrom + INSTANT) throw this.missing(from);
    this.knownFrom = to;
    return 0;
  }

  /** A negative `extra` must leave a force of mortality. */
  protected checkForce(piece: number, from: number, to: number, place: Place): void {
    if (this.forceIn(piece, from) < 0 || this.forceIn(piece, to) < 0) refuseNegativeForce(this.age + from, place);
  }

  /** The end of a step of about `span`, which is never so short, nor leaves so little, as to pass for an instant. */
  private stepEnd(piece: number, t: number, span: number): number {
    if (piece === this.pieces) return Infinity;
    const to = t + Math.max(span, SHORTEST_STEP);
    return to < this.starts[piece + 1] - SHORTEST_STEP ? to : this.starts[piece + 1];
  }

  private isPast(t: number): boolean {
    return this.reach(t) >= this.end - INSTANT;
  }
}
