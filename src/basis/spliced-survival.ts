// Survival under a `splice` is the product of each part's survival over the ages at which that part applies.

import type { CurtateError } from "../diagnostics/error.js";
import { INSTANT } from "../numerics/time.js";
import { Survival } from "./survival.js";

/**
 * A survival, and a function that starts it at a policy time for the current policy. `selected` is NaN if not given.
 */
export interface Lifetime {
  readonly survival: Survival;
  start(selected: number, from: number): void;
}

interface SplicedPart extends Lifetime {
  readonly fromAge: number;
}

/** Takes its pieces from each part in turn. A part is started only when the life reaches it. */
export class SplicedSurvival extends Survival {
  readonly bounded: boolean;
  private readonly parts: readonly SplicedPart[];
  /** For each piece, the number of its part; and for each part, the number of its first piece. */
  private readonly owners: number[] = [];
  private readonly firstPieces: number[];
  private started = -1;
  private selected = 0;

  constructor(parts: readonly SplicedPart[], forceOnly: boolean) {
    super(forceOnly);
    this.parts = parts;
    this.firstPieces = parts.map(() => 0);
    this.bounded = parts[parts.length - 1].survival.bounded;
  }

  startAt(age: number, selected: number, from: number): void {
    this.restart(age, from);
    this.selected = selected;
    this.started = -1;
  }

  /** That of the latest part reached, unless the next takes over first. */
  override get closing(): Survival["closing"] {
    const closing = this.parts[this.started]?.survival.closing;
    return closing && closing.time < this.endOfPart(this.started) - INSTANT ? closing : undefined;
  }

  missing(t: number): CurtateError {
    return this.parts[this.partAfter(t)].survival.missing(t);
  }

  protected grow(to: number): void {
    while (this.end === Infinity && this.starts[this.pieces] < to - INSTANT) {
      const at = this.partAfter(this.starts[this.pieces]);
      const { survival, start } = this.parts[at];
      if (at !== this.started) {
        start(this.selected, this.starts[this.pieces]);
        this.started = at;
        this.firstPieces[at] = this.pieces;
      }
      const limit = this.endOfPart(at);
      survival.needFrom(this.neededFrom);
      survival.reach(Math.min(to, limit));
      this.knownFrom = Math.max(this.knownFrom, Math.min(survival.knownFrom, limit));
      this.copyPieces(at, limit);
      if (this.end < Infinity || this.starts[this.pieces] < survival.end || survival.end >= limit - INSTANT) continue;
      // A force whose rates have ended has none until the next part.
      if (limit === Infinity) this.end = survival.end;
      else this.add(at, Number.NaN, limit, 1);
    }
  }

  private copyPieces(at: number, limit: number): void {
    const { survival } = this.parts[at];
    const { starts, alives, densities, rates, pieces } = survival;
    const reached = this.alives[this.firstPieces[at]];
    for (let own = this.pieces - this.firstPieces[at]; own < pieces && starts[own] < limit - INSTANT; own++) {
      const to = starts[own + 1];
      const isCut = to > limit + INSTANT && !this.forceOnly;
      const alive = isCut ? alives[own] * survival.surviving(own, starts[own], limit) : alives[own + 1];
      this.densities[this.pieces] = reached * densities[own];
      this.add(at, rates[own], to < limit - INSTANT ? to : limit, reached * alive);
      if (this.end < Infinity) return;
    }
  }

  private add(part: number, rate: number, to: number, alive: number): void {
    this.owners[this.pieces] = part;
    this.rates[this.pieces] = rate;
    this.close(to, alive);
  }

  surviving(piece: number, from: number, to: number): number {
    return this.ownerOf(piece).surviving(this.within(piece), from, to);
  }

  dying(piece: number, from: number, to: number): number {
    return this.ownerOf(piece).dying(this.within(piece), from, to);
  }

  forceIn(piece: number, t: number, timeInState?: number, insideTimeInState?: number): number {
    if (Number.isNaN(this.rates[piece])) return Number.NaN;
    return this.ownerOf(piece).forceIn(this.within(piece), t, timeInState, insideTimeInState);
  }

  expandSurvival(piece: number, t: number, into: Float64Array): number {
    return this.ownerOf(piece).expandSurvival(this.within(piece), t, into);
  }

  expandForce(piece: number, t: number, into: Float64Array): number {
    return this.ownerOf(piece).expandForce(this.within(piece), t, into);
  }

  poleOf(piece: number): number {
    return this.ownerOf(piece).poleOf(this.within(piece));
  }

  private ownerOf(piece: number): Survival {
    return this.parts[this.owners[piece]].survival;
  }

  /** A piece's number in its own part. */
  private within(piece: number): number {
    return piece - this.firstPieces[this.owners[piece]];
  }

  private partAfter(t: number): number {
    let at = 0;
    while (this.endOfPart(at) <= t + INSTANT) at++;
    return at;
  }

  private endOfPart(at: number): number {
    return at + 1 < this.parts.length ? this.parts[at + 1].fromAge - this.age : Infinity;
  }
}
