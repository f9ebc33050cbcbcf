// A stretch of time over which a payment neither jumps nor bends. Where it moves with T it is held as the polynomial
// through its values at the ten Gauss nodes, if that is good to 1e-12. Otherwise it is integrated adaptively.
import { Fault, notFinite } from "../diagnostics/fault.js";
import { magnitude, NODES, ORDER, roughness } from "../numerics/gauss.js";
import { ObjectCache } from "../numerics/object-cache.js";
import { Quadrature, TIME } from "../numerics/quadrature.js";
import { findRoot } from "../numerics/roots.js";
import { INSTANT, periodsBy } from "../numerics/time.js";
import type { Kernel, Money } from "./kernel.js";

/** A place where a payment may turn: `gap` only rises or only falls, and the turn is where it reaches a level. */
export interface CompiledTurn {
  /** The gap is looked at only while this is not 0. */
  readonly guard?: Kernel;
  readonly gap: Kernel;
  /** The least level above `value`. */
  levelAfter(value: number, p: Float64Array): number;
}

export interface PieceRule {
  /** What is to be integrated, such as the amount and its present value. All are 0 wherever the first is. */
  readonly functions: readonly Kernel[];
  readonly moves: boolean;
  /** Whether to shorten a piece for as long as it takes to fit a polynomial, as the backward pass needs. */
  readonly isNeverRough?: boolean;
  /** Where the functions are polynomials between their turns: the highest degree. */
  readonly degree?: number;
  /** Where policies share the functions: the slots that they read. */
  readonly slots?: readonly number[];
  readonly turns: readonly CompiledTurn[];
  /** The first break after `time`, for a payment whose turns must be searched for. */
  readonly search?: (p: Float64Array, time: number) => number;
}

const TOLERANCE = 1e-12;
const MOST_HALVINGS = 4;
const MOST_BREAKS = 10_000;
const MARGIN = 2 * INSTANT;
const POLICIES_KEPT = 256;
const PERIODS_KEPT = 2048;

export class Piece {
  from = 0;
  to = 0;
  inside = 0;
  /** Whether no polynomial serves, as beside the root of sqrt(T). */
  isRough = false;
  /** Whether a payment that may move with T is nothing throughout. */
  isZero = false;
  /** Each function's polynomial in the time since `from`, in turn, with room for ORDER coefficients. */
  coefficients: Float64Array;
  private readonly rule: PieceRule;
  private readonly money: Money;
  private readonly nodes: Float64Array;
  private readonly latest: Float64Array;
  /** The coefficients of the whole periods that one polynomial has served, for policies with the same functions. */
  private readonly kept: ObjectCache<(Float64Array | undefined)[]> | undefined;
  private readonly values = new Float64Array(ORDER);
  private readonly quadrature = new Quadrature();
  private period = -1;
  private breaks = 0;

  constructor(rule: PieceRule, money: Money) {
    this.rule = rule;
    this.money = money;
    const { degree, slots, functions } = rule;
    this.nodes = Float64Array.from(
      degree === undefined ? NODES : Array.from({ length: degree + 1 }, (_, j) => (j + 0.5) / (degree + 1)),
    );
    this.coefficients = this.latest = new Float64Array(functions.length * ORDER);
    this.kept = slots && new ObjectCache(slots, POLICIES_KEPT, (): (Float64Array | undefined)[] => []);
  }

  /** Finds the piece that starts at `from`. It ends by `end`, and within its period of 1/`frequency` years. */
  enter(p: Float64Array, time: number, end: number, frequency: number): void {
    const { turns, search, moves, isNeverRough } = this.rule;
    let from = time;
    const period = periodsBy(from, frequency);
    this.breaks = period === this.period && from > this.from ? this.breaks + 1 : 0;
    this.period = period;
    this.from = this.inside = from;
    if (this.breaks > MOST_BREAKS) throw tooManyBreaks();
    this.to = Math.min(end, (period + 1) / frequency, search ? search(p, from) : Infinity);
    for (let at = 0; at < turns.length; at++) this.stopAtTurn(p, turns[at]);
    this.inside = (from + this.to) / 2;
    if (!moves) return;
    const whole = this.to;
    const isPeriod = Math.abs(from - period / frequency) < 1e-12 && whole === (period + 1) / frequency;
    const kept = isPeriod && period < PERIODS_KEPT ? this.kept?.get(p) : undefined;
    if (kept) {
      // The fit must not depend on which policy made it.
      this.from = from = period / frequency;
      this.inside = (from + whole) / 2;
      const known = kept[period];
      this.isRough = this.isZero = false;
      if (known) {
        this.coefficients = known;
        return;
      }
    }
    this.coefficients = this.latest;
    for (let halvings = 0; halvings <= MOST_HALVINGS || isNeverRough; halvings++) {
      this.isRough = !this.fit(p);
      if (kept && halvings === 0 && !this.isRough && !this.isZero) kept[period] = this.latest.slice();
      if (!this.isRough) return;
      if (this.to - from < (isNeverRough ? 1e-7 : 1e-6)) break;
      this.to = (from + this.to) / 2;
    }
    if (!isNeverRough) this.to = whole;
  }

  /** The first function, at a time within the piece. */
  at(p: Float64Array, time: number): number {
    return this.rule.functions[0](p, time, this.inside, this.money);
  }

  /** The integral of one function (or of 1, for -1) × the polynomial `weight` in the time since `origin` × any `factor`. */
  integrate(
    p: Float64Array,
    which: number,
    weight: readonly number[],
    origin: number,
    from: number,
    to: number,
    factor?: Kernel,
  ): number {
    const { inside, money } = this;
    const f = this.rule.functions[which];
    const integrand = (t: number): number => {
      let sum = 0;
      for (let j = weight.length - 1; j >= 0; j--) sum = sum * (t - origin) + weight[j];
      return sum * (f ? f(p, t, inside, money) : 1) * (factor ? factor(p, t, inside, money) : 1);
    };
    return this.quadrature.integrate(integrand, TIME, from, to);
  }

  private stopAtTurn(p: Float64Array, turn: CompiledTurn): void {
    const { money } = this;
    const { guard, gap } = turn;
    const a = this.from + MARGIN;
    const b = this.to - MARGIN;
    if (b <= a || (guard && guard(p, (a + b) / 2, (a + b) / 2, money) === 0)) return;
    // Steps within the gap have been dealt with, so any time inside will decide them.
    const inside = (a + b) / 2;
    const first = gap(p, a, inside, money);
    const last = gap(p, b, inside, money);
    let level = turn.levelAfter(Math.min(first, last), p);
    if (!(level < Math.max(first, last))) return;
    // A falling gap meets the highest level first.
    for (let levels = 0; last < first; levels++) {
      const higher = turn.levelAfter(level, p);
      if (!(higher < first)) break;
      if (levels > MOST_BREAKS) throw tooManyBreaks();
      level = higher;
    }
    this.to = findRoot((t) => gap(p, t, inside, money) - level, a, b, first - level, last - level);
  }

  private fit(p: Float64Array): boolean {
    const { from, to, inside, money, nodes, values, coefficients } = this;
    const { functions, degree } = this.rule;
    // In a very narrow stretch, the rounding of the times themselves looks like roughness.
    const tolerance = TOLERANCE + (100 * Number.EPSILON * Math.abs(to)) / (to - from);
    for (let which = 0; which < functions.length; which++) {
      const f = functions[which];
      let size = 0;
      for (let j = 0; j < nodes.length; j++) {
        values[j] = f(p, from + (to - from) * nodes[j], inside, money);
        size += Math.abs(values[j]);
      }
      if (!(size < Infinity)) throw notFinite();
      if (which === 0) this.isZero = size === 0;
      if (degree === undefined && roughness(values) > tolerance * magnitude(values)) return false;
      toPowers(values, nodes, to - from, coefficients, which * ORDER);
    }
    return true;
  }
}

/** Writes the polynomial in s that has `values` at s = `length` × `nodes`, by Newton's divided differences. */
function toPowers(values: Float64Array, nodes: Float64Array, length: number, into: Float64Array, first: number): void {
  const degree = nodes.length - 1;
  for (let order = 1; order <= degree; order++)
    for (let j = degree; j >= order; j--) values[j] = (values[j] - values[j - 1]) / (nodes[j] - nodes[j - order]);
  for (let node = degree - 1; node >= 0; node--)
    for (let j = node; j < degree; j++) values[j] -= nodes[node] * values[j + 1];
  for (let j = 0, scale = 1; j <= degree; j++, scale /= length) into[first + j] = values[j] * scale;
}

export function tooManyBreaks(): Fault {
  return new Fault(
    "too-many-breaks",
    "jumps or bends too often to follow (the limit is about 10,000 times a period)",
    "Take any rounding off an amount that moves with T, or write it over K and J instead.",
  );
}
