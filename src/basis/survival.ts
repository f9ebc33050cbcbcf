import type { Place } from "../diagnostics/diagnostic.js";
import { type CurtateError, refuse } from "../diagnostics/error.js";
import { shown } from "../diagnostics/words.js";
import type { Measure } from "../numerics/quadrature.js";
import { INSTANT } from "../numerics/time.js";

/** A policy's `scale` and `extra`, by policy year. */
export interface Rating {
  /** Whether either changes from year to year. */
  readonly yearly: boolean;
  readonly hasExtra: boolean;
  readonly place: Place;
  scale(year: number): number;
  extra(year: number): number;
}

/**
 * One life's survival from issue, by mortality alone: a chain of smooth pieces that grows only as far as it is
 * asked, so a 20-year term needs no rate past 20 years. As a measure, it is the distribution of T.
 */
export abstract class Survival implements Measure {
  /** Piece i runs from `starts[i]` to `starts[i + 1]`, and is reached with probability `alives[i]`. */
  readonly starts: number[] = [0];
  readonly alives: number[] = [1];
  pieces = 0;
  /** The time by which all have died, once the chain has got there. */
  end = Infinity;
  /** Before this time some rate is missing. */
  knownFrom = 0;
  /** The age at issue, after any shift. */
  protected age = 0;
  protected readonly rating: Rating;
  private cursor = 0;
  private neededFrom = 0;
  private gapError: CurtateError | undefined;

  constructor(rating: Rating) {
    this.rating = rating;
  }

  /** Whether the chain is sure to end, as a table does. */
  abstract readonly bounded: boolean;
  /** Adds pieces until the chain reaches `to`, or its end. */
  protected abstract grow(to: number): void;
  /** For a life alive at `from`, the chances of being alive and dead at `to`, within one piece. */
  protected abstract surviving(piece: number, from: number, to: number): number;
  protected abstract dying(piece: number, from: number, to: number): number;
  protected abstract forceIn(piece: number, t: number): number;

  /** Starts again for another life, keeping the arrays. */
  protected restart(age: number): void {
    this.age = age;
    this.pieces = this.cursor = this.neededFrom = this.knownFrom = 0;
    this.end = Infinity;
  }

  /** Says that rates are needed from this time on. Those missing before it cancel out of every result. */
  needFrom(time: number): void {
    if (this.gapError && time < this.knownFrom - INSTANT) throw this.gapError;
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
    return t === start || piece === this.pieces
      ? this.alives[piece]
      : this.alives[piece] * this.surviving(piece, start, t);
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

  /** Writes the probability of death in each period from `first` to before `after`. It is `mass`, with half the work. */
  tabulateDeaths(into: number[], first: number, after: number, frequency: number): void {
    const { starts, alives } = this;
    const last = this.reach(after / frequency);
    // The chance of dying between the start of a piece and the period's start, if that is known.
    let before = Number.NaN;
    for (let period = first, known = -1; period < after; period++) {
      const from = period / frequency;
      const to = (period + 1) / frequency;
      const piece = this.pieceAt(from);
      // Subtracting loses digits where few survive the piece.
      if (to > last || piece === this.pieces || to > starts[piece + 1] || alives[piece + 1] < alives[piece] / 16) {
        into[period] = this.mass(from, to);
        known = -1;
        continue;
      }
      const start = starts[piece];
      if (known !== piece) before = from === start ? 0 : this.dying(piece, start, from);
      const by = this.dying(piece, start, to);
      into[period] = alives[piece] * (by - before);
      before = by;
      known = piece;
    }
  }

  density(t: number): number {
    const alive = this.alive(t);
    return alive === 0 ? 0 : alive * this.forceIn(Math.min(this.pieceAt(t), this.pieces - 1), t);
  }

  /** The force of mortality just after `t`. */
  force(t: number): number {
    this.reach(t + 2 * INSTANT);
    return this.forceIn(Math.min(this.pieceAt(t + INSTANT), this.pieces - 1), t);
  }

  /** The first time after `t` at which the force may jump or bend. */
  breakAfter(t: number): number {
    this.reach(t + 3 * INSTANT);
    const piece = this.pieceAt(t + INSTANT);
    return piece < this.pieces ? this.starts[piece + 1] : Infinity;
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

  /** Ends the piece being built at `to`, with this chance of surviving it. */
  protected close(to: number, surviving: number): void {
    const piece = this.pieces++;
    const alive = this.alives[piece] * surviving;
    this.starts[piece + 1] = to;
    this.alives[piece + 1] = alive;
    if (alive === 0) this.end = to;
  }

  /** Notes that there is no rate for the piece that ends at `to`, which is an error unless that is all in the past. */
  protected skip(to: number, error: CurtateError): void {
    if (to > this.neededFrom + INSTANT) throw error;
    this.knownFrom = to;
    this.gapError = error;
  }

  /** A negative `extra` must leave a force of mortality. */
  protected checkForce(piece: number, from: number, to: number): void {
    if (this.forceIn(piece, from) >= 0 && this.forceIn(piece, to) >= 0) return;
    const message = `\`extra\` makes the force of mortality negative at age ${shown(this.age + from)}.`;
    refuse("negative-force", message, "Use a smaller reduction, or `scale`.", this.rating.place);
  }

  private isPast(t: number): boolean {
    this.reach(t);
    return t >= this.end - INSTANT;
  }
}
