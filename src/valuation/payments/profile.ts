import { isFlat } from "../../basis/discounting.js";
import { type Cause, DEATH, IN_FORCE } from "../../basis/life.js";
import { breaksOf, firstSettledYear } from "../../compiler/breaks.js";
import { Encloser } from "../../compiler/enclose.js";
import { isExact, isZero } from "../../compiler/enclosure.js";
import type { Unit } from "../../compiler/program.js";
import { FREQUENCY } from "../../compiler/slots.js";
import { unlessRefused } from "../../diagnostics/error.js";
import { blame } from "../../diagnostics/fault.js";
import { apply, type Expr, reads, variable } from "../../expression/tree.js";
import { distinctInstants, INSTANT } from "../../numerics/time.js";
import { discounted, flowName, frequencyOf, type Setting, valueAt, windowOf } from "./setting.js";

/** A stretch of time in which a payment is constant, or else smooth. It lies within one period. */
export interface Piece {
  readonly from: number;
  readonly to: number;
  readonly smooth: boolean;
}

/** A payment as a function of the time of exit, or a continuous rate as a function of time, whatever the life. */
export class Profile {
  readonly kind = "profile";
  readonly unit: Unit & { kind: "exit" | "rate" };
  readonly setting: Setting;
  readonly cause: Cause;
  readonly frequency: number;
  /** Nothing is paid before this. A rate is guaranteed from then until `certainUntil`. */
  readonly from: number = 0;
  readonly certainUntil: number = 0;
  /** From here on the payment is nothing, or else `tail`, as a maturity is for any later death. */
  readonly end: number;
  readonly tail: { readonly amount: number; readonly time: number } | undefined;
  /** The last time at which it matters whether the policy is in force. */
  readonly limit: number;
  private readonly until: number = Infinity;
  private readonly encloser: Encloser;
  /** The present value, to be searched for breaks. Absent if only K and J matter. */
  private readonly tree: Expr | undefined;
  private readonly years: Piece[][] = [];

  constructor(unit: Profile["unit"], setting: Setting) {
    this.unit = unit;
    this.setting = setting;
    this.frequency = unit.kind === "exit" ? frequencyOf(unit, setting) : 1;
    setting.p[FREQUENCY] = this.frequency;
    this.encloser = new Encloser(setting.scope, setting.p, setting.money);
    const time = unit.kind === "exit" ? unit.time.tree : variable("T");
    const tree = apply("*", unit.amount.tree, apply("discount", apply("-", time, variable("elapsed"))));
    this.tree = reads(tree, "T") ? tree : undefined;

    if (unit.kind === "rate") {
      const { from, until, guaranteed } = windowOf(unit, setting);
      this.cause = IN_FORCE;
      this.from = from;
      this.until = until > from ? until : 0;
      this.certainUntil = guaranteed > 0 ? Math.min(from + guaranteed, until) : 0;
    } else if (unit.on === "death") this.cause = DEATH;
    else {
      this.cause = setting.decrements.findIndex(({ name }) => name === unit.on);
      this.until = setting.decrements[this.cause].until();
    }

    const year = firstSettledYear((start) => this.isSettled(start, time));
    const late = year + 0.5 / this.frequency;
    const amount = this.cause === DEATH && year < Infinity ? valueAt(unit, unit.amount, setting, late, late) : 0;
    this.tail =
      amount !== 0 && unit.kind === "exit"
        ? { amount, time: valueAt(unit, unit.time, setting, late, late) }
        : undefined;
    this.end = year === 0 || year === Infinity ? year : this.endWithin(year - 1);
    const lapses = setting.decrements.length > 0;
    const vests = !lapses && this.certainUntil >= this.end - INSTANT;
    this.limit = vests ? Math.min(this.from, this.end) : Math.max(this.end, lapses && this.tail ? this.tail.time : 0);
  }

  /** `inside` is a time within the piece, so `t` may be either of its ends. */
  amount(t: number, inside: number): number {
    return valueAt(this.unit, this.unit.amount, this.setting, t, inside);
  }

  time(t: number, inside: number): number {
    return this.unit.kind === "exit" ? valueAt(this.unit, this.unit.time, this.setting, t, inside) : t;
  }

  /** The present value at the setting's origin. An exit at the very instant `t` takes the curve as it is then. */
  worth(t: number, inside: number, instant = false): number {
    const amount = this.amount(t, inside);
    if (amount === 0) return 0;
    const time = this.time(t, inside);
    const side = instant || t === inside || isFlat(this.setting.money) ? time : this.time(inside, inside);
    return discounted(this.unit, this.setting, amount, time, side);
  }

  get tailWorth(): number {
    return this.tail ? discounted(this.unit, this.setting, this.tail.amount, this.tail.time, this.tail.time) : 0;
  }

  piecesIn(year: number): readonly Piece[] {
    this.years[year] ??= this.cut(year);
    return this.years[year];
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

  private isSettled(year: number, time: Expr): boolean {
    if (year >= this.until - INSTANT) return true;
    const amount = this.encloser.over(this.unit.amount.tree, year + INSTANT, Infinity);
    if (isZero(amount)) return true;
    if (this.cause !== DEATH || !isExact(amount)) return false;
    const date = this.encloser.over(time, year + INSTANT, Infinity);
    return isExact(date) && Number.isFinite(amount.low + date.low);
  }

  /** Where, in the last year that may differ from the tail, the last piece that does differ ends. */
  private endWithin(year: number): number {
    const { tail, unit, setting } = this;
    const differs = ({ from, to, smooth }: Piece): boolean => {
      const inside = (from + to) / 2;
      if (smooth || unlessRefused(() => valueAt(unit, unit.amount, setting, inside, inside)) !== (tail?.amount ?? 0))
        return true;
      return (
        unit.kind === "exit" &&
        tail !== undefined &&
        unlessRefused(() => valueAt(unit, unit.time, setting, inside, inside)) !== tail.time
      );
    };
    return this.cut(year).findLast(differs)?.to ?? year;
  }

  private cut(year: number): Piece[] {
    const { frequency, encloser, tree } = this;
    const stepwise =
      !tree || (frequency > 1 && !encloser.over(tree, year + INSTANT, year + 1 - INSTANT).varies && !encloser.crossing);
    const pieces: Piece[] = [];
    for (let period = year * frequency; period < (year + 1) * frequency; period++) {
      const [start, end] = [period / frequency, (period + 1) / frequency];
      const from = this.from > start + INSTANT ? this.from : start;
      const to = this.until < end - INSTANT ? this.until : end;
      if (to <= from + INSTANT) continue;
      if (stepwise) pieces.push({ from, to, smooth: false });
      else pieces.push(...this.cutPeriod(tree, from, to));
    }
    return pieces;
  }

  private cutPeriod(tree: Expr, from: number, to: number): Piece[] {
    const { encloser, certainUntil } = this;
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
