import { type Cause, DEATH, IN_FORCE } from "../../basis/life.js";
import { breaksOf, firstSettledYear } from "../../compiler/analysis/breaks.js";
import { Encloser } from "../../compiler/analysis/enclose.js";
import { isExact, isZero } from "../../compiler/analysis/intervals.js";
import type { Unit } from "../../compiler/program.js";
import { FREQUENCY } from "../../compiler/slots.js";
import { unlessRefused } from "../../diagnostics/error.js";
import { blame } from "../../diagnostics/fault.js";
import { apply, type Expr, reads, variable } from "../../expression/tree.js";
import { distinctInstants, INSTANT } from "../../numerics/time.js";
import { flowName } from "../../runtime/terms.js";
import { frequencyOf, type PaymentContext, valueAt, windowOf } from "./payment-context.js";

/** A stretch of time in which a payment is constant, or else smooth. It lies within one period. */
export interface Piece {
  readonly from: number;
  readonly to: number;
  readonly smooth: boolean;
}

export interface Tail {
  readonly amount: number;
  readonly time: number;
}

/** One look over this many years shows that most payments have no break but their periods' ends. */
const FIRST_LOOK = 200;

/** Where a payment on exit, or a continuous rate, breaks and where it ends. */
export class Outline {
  readonly cause: Cause;
  readonly frequency: number;
  readonly from: number = 0;
  readonly certainUntil: number = 0;
  readonly end: number;
  readonly tail: Tail | undefined;
  private readonly unit: Unit & { kind: "exit" | "rate" };
  private readonly context: PaymentContext;
  private readonly until: number = Infinity;
  private readonly encloser: Encloser;
  /** The present value, to be searched for breaks. */
  private readonly tree: Expr;
  /** Before this year every period is one piece, and all are constant or all are smooth. */
  private readonly plainUntil: number = Infinity;
  private readonly plainSmooth: boolean = false;
  private readonly years: Piece[][] = [];

  constructor(unit: Unit & { kind: "exit" | "rate" }, context: PaymentContext) {
    this.unit = unit;
    this.context = context;
    this.frequency = unit.kind === "exit" ? frequencyOf(unit, context) : 1;
    context.p[FREQUENCY] = this.frequency;
    this.encloser = new Encloser(context.scope, context.p, context.money);
    const time = unit.kind === "exit" ? unit.time.tree : variable("T");
    this.tree = apply(
      "*",
      unit.amount.tree,
      apply("discount", context.money.fromIssue ? time : apply("-", time, variable("elapsed"))),
    );

    if (unit.kind === "rate") {
      const { from, until, guaranteed } = windowOf(unit, context);
      this.cause = IN_FORCE;
      this.from = from;
      this.until = until > from ? until : 0;
      this.certainUntil = guaranteed > 0 ? Math.min(from + guaranteed, until) : 0;
    } else if (unit.to.length > 0) this.cause = DEATH;
    else {
      this.cause = context.decrements.findIndex(({ name }) => name === unit.on);
      this.until = context.decrements[this.cause].until();
    }

    const year = firstSettledYear((start) => this.isSettled(start, time));
    if (year > 0 && reads(this.tree, "T", "t")) {
      const years = Math.min(year, FIRST_LOOK);
      const { varies, left } = this.encloser.over(this.tree, INSTANT, years - INSTANT);
      const plain = !this.encloser.crossing && this.certainUntil === 0 && (!varies || Number.isFinite(left));
      this.plainUntil = plain ? years : 0;
      this.plainSmooth = varies;
    }
    const late =
      this.cause === DEATH && context.isOneLife && year < Infinity
        ? this.paymentAt(year + 0.5 / this.frequency)
        : undefined;
    this.tail = late?.amount === 0 ? undefined : late;
    this.end = year === 0 || year === Infinity ? year : this.endWithin(year - 1);
  }

  piecesIn(year: number): readonly Piece[] {
    this.years[year] ??= this.cut(year);
    return this.years[year];
  }

  private paymentAt(t: number): Tail {
    const { unit, context } = this;
    const amount = valueAt(unit, unit.amount, context, t, t);
    return { amount, time: amount !== 0 && unit.kind === "exit" ? valueAt(unit, unit.time, context, t, t) : 0 };
  }

  private isSettled(year: number, time: Expr): boolean {
    if (year >= this.until - INSTANT) return true;
    const amount = this.encloser.over(this.unit.amount.tree, year + INSTANT, Infinity);
    if (isZero(amount)) return true;
    if (this.cause !== DEATH || !this.context.isOneLife || !isExact(amount)) return false;
    const date = this.encloser.over(time, year + INSTANT, Infinity);
    return isExact(date) && Number.isFinite(amount.low + date.low);
  }

  /** Where, in the last year that may differ from the tail, the last piece that does differ ends. */
  private endWithin(year: number): number {
    const { amount = 0, time = 0 } = this.tail ?? {};
    for (const { from, to, smooth } of [...this.piecesIn(year)].reverse()) {
      if (reads(this.tree, "time_in_state")) {
        if (isZero(this.encloser.over(this.unit.amount.tree, from + 2 * INSTANT, to - 2 * INSTANT))) continue;
        return to;
      }
      const payment = smooth ? undefined : unlessRefused(() => this.paymentAt((from + to) / 2));
      if (payment?.amount !== amount || payment.time !== time) return to;
    }
    return year;
  }

  private cut(year: number): Piece[] {
    const { frequency, encloser, tree } = this;
    const plain = year < this.plainUntil;
    const stepwise =
      !plain && frequency > 1 && !encloser.over(tree, year + INSTANT, year + 1 - INSTANT).varies && !encloser.crossing;
    const pieces: Piece[] = [];
    for (let period = year * frequency; period < (year + 1) * frequency; period++) {
      const from = this.from > period / frequency + INSTANT ? this.from : period / frequency;
      const to = this.until < (period + 1) / frequency - INSTANT ? this.until : (period + 1) / frequency;
      if (to <= from + INSTANT) continue;
      if (plain || stepwise) pieces.push({ from, to, smooth: plain && this.plainSmooth });
      else pieces.push(...this.cutPeriod(from, to));
    }
    return pieces;
  }

  private cutPeriod(from: number, to: number): Piece[] {
    const { encloser, tree, certainUntil } = this;
    const pieceOf = (a: number, b: number): Piece => {
      const margin = Math.min(2 * INSTANT, (b - a) / 4);
      return { from: a, to: b, smooth: encloser.over(tree, a + margin, b - margin).varies };
    };
    const whole = pieceOf(from, to);
    const guarantee = certainUntil > from + INSTANT && certainUntil < to - INSTANT ? [certainUntil] : [];
    if (!encloser.crossing && guarantee.length === 0) return [whole];
    try {
      const cuts = [from, ...distinctInstants([...breaksOf(encloser, tree, from, to), ...guarantee]), to];
      return cuts.slice(1).map((cut, at) => pieceOf(cuts[at], cut));
    } catch (error) {
      return blame(error, flowName(this.unit), this.unit.place, `in year ${Math.floor(from)}`);
    }
  }
}
