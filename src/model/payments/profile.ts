import { isFlat } from "../../basis/discounting.js";
import type { Cause } from "../../basis/life.js";
import type { Unit } from "../../compiler/program.js";
import { FREQUENCY } from "../../compiler/slots.js";
import { INSTANT } from "../../numerics/time.js";
import { Outline, type Piece, type Tail } from "./outline.js";
import { discounted, type PaymentContext, valueAt } from "./payment-context.js";

export type { Piece };

/** A payment as a function of the time of exit, or a continuous rate as a function of time, whatever the life. */
export class Profile {
  readonly kind = "profile";
  readonly unit: Unit & { kind: "exit" | "rate" };
  readonly context: PaymentContext;
  readonly cause: Cause;
  readonly frequency: number;
  /** Nothing is paid before this. A rate is guaranteed from then until `certainUntil`. */
  readonly from: number;
  readonly certainUntil: number;
  /** From here on the payment is nothing, or else `tail`, as a maturity is for any later death. */
  readonly end: number;
  readonly tail: Tail | undefined;
  /** The last time at which it matters whether the policy is in force. */
  readonly limit: number;
  private readonly outline: Outline;

  constructor(unit: Profile["unit"], context: PaymentContext) {
    const outline = new Outline(unit, context);
    this.unit = unit;
    this.context = context;
    this.outline = outline;
    this.cause = outline.cause;
    this.frequency = context.p[FREQUENCY] = outline.frequency;
    this.from = outline.from;
    this.certainUntil = outline.certainUntil;
    this.end = outline.end;
    this.tail = outline.tail;
    const lapses = context.decrements.length > 0;
    const vests = !lapses && this.certainUntil >= this.end - INSTANT;
    this.limit = vests ? Math.min(this.from, this.end) : Math.max(this.end, lapses && this.tail ? this.tail.time : 0);
  }

  /** `inside` is a time within the piece, so `t` may be either of its ends. */
  amount(t: number, inside: number): number {
    return valueAt(this.unit, this.unit.amount, this.context, t, inside);
  }

  time(t: number, inside: number): number {
    return this.unit.kind === "exit" ? valueAt(this.unit, this.unit.time, this.context, t, inside) : t;
  }

  /** The present value at the context's origin. An exit at the very instant `t` takes the curve as it is then. */
  worth(t: number, inside: number, instant = false): number {
    const amount = this.amount(t, inside);
    if (amount === 0) return 0;
    const time = this.time(t, inside);
    const side = instant || t === inside || isFlat(this.context.money) ? time : this.time(inside, inside);
    return discounted(this.unit, this.context, amount, time, side);
  }

  get tailWorth(): number {
    return this.tail ? discounted(this.unit, this.context, this.tail.amount, this.tail.time, this.tail.time) : 0;
  }

  piecesIn(year: number): readonly Piece[] {
    return this.outline.piecesIn(year);
  }

  /** The pieces that overlap a span, as far as `end`. They are not trimmed to it. */
  piecesBetween(from: number, to: number): Piece[] {
    const last = Math.min(to, this.end) - INSTANT;
    const found: Piece[] = [];
    for (let year = Math.floor(from); year < last; year++) {
      for (const piece of this.piecesIn(year)) if (piece.to > from + INSTANT && piece.from < last) found.push(piece);
    }
    return found;
  }
}
