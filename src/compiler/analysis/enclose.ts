// Bounds an expression over a range of time, operator by operator, and notes where it may jump or bend.
import { originOf } from "../../basis/discounting.js";
import { unlessRefused } from "../../diagnostics/error.js";
import { unlessFaulty } from "../../diagnostics/fault.js";
import { textCode } from "../../expression/text-code.js";
import { apply, type Expr, seriesKey } from "../../expression/tree.js";
import { INSTANT } from "../../numerics/time.js";
import type { Money } from "../../runtime/kernel.js";
import {
  ceil,
  certain,
  certainContinuous,
  digitsScale,
  discount,
  floor,
  less,
  power,
  roundTo,
} from "../../runtime/operations.js";
import type { Scope } from "../program.js";
import { ELAPSED, FREQUENCY, parameterSlot, SLOT_OF } from "../slots.js";
import {
  add,
  between,
  type Enclosure,
  exactly,
  isExact,
  isMonotone,
  isZero,
  multiply,
  negate,
  reciprocal,
  through,
  tighten,
  unknown,
} from "./intervals.js";

/** A smooth expression that may reach, in the range, a level at which the whole jumps or bends. */
interface Crossing {
  readonly tree: Expr;
  readonly level: number;
  /** Whether its values at the ends show if it reaches the level. If not, the range must be halved. */
  readonly simple: boolean;
}

type Apply = Expr & { kind: "apply" };

const FALSE = exactly(0);
const TRUE = exactly(1);
const EITHER = between(0, 1, false);

/** Evaluates a tree over a whole range of time, by interval arithmetic, so that no short-lived condition is missed. */
export class Encloser {
  /** The first crossing met by the last call of `over`. Everything within its tree is smooth. */
  crossing: Crossing | undefined;
  private readonly scope: Scope;
  private readonly p: Float64Array;
  private readonly money: Money;
  private from = 0;
  private to = 0;
  /** Whether a K or J that was read takes several values in the range. */
  private coarse = false;

  constructor(scope: Scope, p: Float64Array, money: Money) {
    this.scope = scope;
    this.p = p;
    this.money = money;
  }

  over(tree: Expr, from: number, to: number): Enclosure {
    this.from = from;
    this.to = to;
    this.coarse = false;
    this.crossing = undefined;
    return this.visit(tree);
  }

  private visit(node: Expr): Enclosure {
    if (node.kind === "number") return exactly(node.value);
    if (node.kind === "text") return exactly(textCode(node.value));
    if (node.kind === "parameter") return exactly(this.p[parameterSlot(node.name, this.scope.names)]);
    if (node.kind === "variable") return this.variable(node.name);
    if (node.kind === "apply") return tighten(this.operate(node), this.to - this.from);
    if (node.kind === "series") return this.series(node);
    if (node.kind !== "lookup") return unknown(true);
    const lookup = this.scope.tables.find(({ table }) => table === node.table);
    const keys = node.args.map((arg, column) => {
      const key = this.visit(arg);
      if (!lookup || !node.table.bands?.includes(column) || isExact(key)) return key;
      const next = lookup.bandAfter(column, key.low);
      const isSmooth = !key.varies || Number.isFinite(key.left + key.right);
      const staysInBand = next > key.high || (!this.crosses(arg, key, next, Math.abs(next)) && key.varies && isSmooth);
      return staysInBand ? exactly(Number.isFinite(key.high) ? (key.low + key.high) / 2 : key.low + 1) : unknown(false);
    });
    if (!keys.every(isExact)) return unknown(keys.some(({ varies }) => varies));
    return exactly(attempt(() => lookup?.many(keys.map(({ low }) => low)) ?? Number.NaN));
  }

  private series(node: Expr & { kind: "series" }): Enclosure {
    const series = this.money.timeSeries?.[this.scope.series?.indexOf(seriesKey(node)) ?? -1];
    const time = this.visit(node.args[0]);
    if (!series) return unknown(time.varies);
    if (isExact(time)) return exactly(attempt(() => series.at(this.p, time.low, Number.NaN)));
    if (!time.varies) return unknown(false);
    const next = attempt(() => series.breakAfter(this.p, time.low - INSTANT));
    const breaks = next < Infinity && next <= time.high && this.crosses(node.args[0], time, next, Math.abs(next));
    if (breaks || !Number.isFinite(time.left + time.right)) return unknown(true);
    const inside = (time.low + time.high) / 2;
    return through(
      time,
      (t) => attempt(() => series.at(this.p, t, inside)),
      (t) => attempt(() => series.slope(this.p, t, inside)),
    );
  }

  private variable(name: string): Enclosure {
    const { from, to } = this;
    if (name === "T" || name === "t") {
      return from === to
        ? exactly(from)
        : { low: from, high: to, leastSlope: 1, greatestSlope: 1, left: from, right: to, varies: true };
    }
    const year = Math.floor(from);
    if (name === "K" || name === "k") return this.steps(year, Math.floor(to));
    if (name === "J") {
      const m = this.p[FREQUENCY];
      return to < year + 1
        ? this.steps(Math.floor(m * (from - year)), Math.floor(m * (to - year)))
        : this.steps(0, m - 1);
    }
    const slot = SLOT_OF[name];
    if (slot !== undefined) return exactly(this.p[slot]);
    const i = this.money.rate;
    return exactly({ i, v: 1 / (1 + i), d: i / (1 + i), delta: Math.log1p(i) }[name] ?? Number.NaN);
  }

  private steps(low: number, high: number): Enclosure {
    this.coarse ||= low !== high;
    return between(low, high, false);
  }

  private operate(node: Apply): Enclosure {
    const { operator, args } = node;
    const { money } = this;
    if (operator === "annuity_due" || operator === "annuity_immediate") {
      return this.opaque(args, (years, m) => certain(money, operator === "annuity_due" ? 0 : 1, years, m));
    }
    if (operator === "annuity_between") {
      const elapsed = originOf(money, this.p[ELAPSED]);
      for (const arg of args) this.meetsKnot(arg, this.visit(arg), elapsed);
      return this.opaque(args, (at, from, to) => money.continuous(at - elapsed, from - elapsed, to - elapsed));
    }
    const a = this.visit(args[0]);
    const second = (): Enclosure => this.visit(args[1]);
    switch (operator) {
      case "if":
        return isExact(a) ? this.visit(args[a.low ? 1 : 2]) : hull(second(), this.visit(args[2]));
      case "and":
      case "or": {
        const settling = operator === "and" ? 0 : 1;
        if (isExact(a)) return a.low === settling ? a : second();
        const b = second();
        return isExact(b) && b.low === settling ? b : EITHER;
      }
      case "not":
        return isExact(a) ? exactly(1 - a.low) : a;
      case "+":
        return add(a, second());
      case "-":
        return add(a, negate(second()));
      case "negate":
        return negate(a);
      case "*": {
        const b = isZero(a) ? a : second();
        return isZero(b) ? b : multiply(a, b);
      }
      case "/": {
        const b = second();
        if (isExact(a) && isExact(b)) return exactly(a.low / b.low);
        return isZero(a) && !isZero(b) ? a : multiply(a, reciprocal(b));
      }
      case "^":
        return raise(a, second());
      case "exp":
        return through(a, Math.exp, Math.exp);
      case "ln":
        return through(a, Math.log, (x) => 1 / x);
      case "sqrt":
        return raise(a, exactly(0.5));
      case "floor":
        return this.stepped(args[0], a, floor, 1, 0);
      case "ceil":
        return this.stepped(args[0], a, ceil, 1, 0);
      case "round": {
        const scale = this.opaque([args[1]], digitsScale);
        return isExact(scale)
          ? this.stepped(args[0], a, (x) => roundTo(x, scale.low), scale.low, 0.5)
          : unknown(a.varies);
      }
      case "abs":
        return this.extreme(args[0], apply("negate", args[0]), a, negate(a), Math.max);
      case "min":
      case "max":
        return this.extreme(args[0], args[1], a, second(), Math[operator]);
      case "discount": {
        if (isExact(a)) return exactly(attempt(() => discount(money, a.low)));
        if (this.meetsKnot(args[0], a, 0)) return between(0, Infinity, a.varies);
        const inside = (a.low + a.high) / 2;
        const factor = (t: number): number => attempt(() => money.discount(t, inside));
        return through(a, factor, (t) => -attempt(() => money.force(t, inside)) * factor(t));
      }
      case "annuity_continuous": {
        if (this.meetsKnot(args[0], a, 0)) return unknown(a.varies);
        const worth = (years: number): number => attempt(() => certainContinuous(money, years));
        return through(a, worth, (t) => money.discount(t, (a.low + a.high) / 2));
      }
      case "<":
      case "<=":
      case ">":
      case ">=":
      case "==":
      case "!=": {
        const signs = this.compare(args[0], args[1], a, second());
        const holds = signs.map((sign) => (operator === "!=" ? sign !== "=" : operator.includes(sign)));
        if (holds.includes(true) && holds.includes(false)) return EITHER;
        return holds[0] ? TRUE : FALSE;
      }
    }
  }

  /** A function of which nothing is known but its value at a point. */
  private opaque(args: readonly Expr[], f: (...values: number[]) => number): Enclosure {
    const bounds = args.map((arg) => this.visit(arg));
    if (!bounds.every(isExact)) return unknown(bounds.some(({ varies }) => varies));
    return exactly(attempt(() => f(...bounds.map(({ low }) => low))));
  }

  /** The orders that `a` and `b` may have in the range. */
  private compare(aTree: Expr, bTree: Expr, a: Enclosure, b: Enclosure): ("<" | "=" | ">")[] {
    const signOf = (x: number, y: number): "<" | "=" | ">" => (less(x, y) ? "<" : less(y, x) ? ">" : "=");
    if (isExact(a) && isExact(b)) return [signOf(a.low, b.low)];
    const gap = tighten(add(a, negate(b)), this.to - this.from);
    const size = Math.abs(a.left) + Math.abs(b.left);
    if (!this.crosses(apply("-", aTree, bTree), gap, 0, size) && Number.isFinite(gap.left + gap.right)) {
      return [signOf(a.left + a.right, b.left + b.right)];
    }
    const margin = (x: number): number => (Number.isFinite(x) ? 2e-15 * Math.abs(x) : 0);
    if (gap.high < -margin(a.high)) return ["<"];
    if (gap.low > margin(a.low)) return [">"];
    if (gap.low >= 0) return ["=", ">"];
    return gap.high <= 0 ? ["<", "="] : ["<", "=", ">"];
  }

  private extreme(
    aTree: Expr,
    bTree: Expr,
    a: Enclosure,
    b: Enclosure,
    pick: (x: number, y: number) => number,
  ): Enclosure {
    const signs = this.compare(aTree, bTree, a, b);
    const [lesser, greater] = signs.includes("<") ? [a, b] : [b, a];
    if (!(signs.includes("<") && signs.includes(">"))) return pick === Math.min ? lesser : greater;
    return between(pick(a.low, b.low), pick(a.high, b.high), a.varies || b.varies);
  }

  /** A rising staircase, whose steps are where `scale` times its argument is `offset` past a whole number. */
  private stepped(tree: Expr, a: Enclosure, f: (x: number) => number, scale: number, offset: number): Enclosure {
    const middle = [(a.low + a.high) / 2, a.low + 1 / scale, a.high - 1 / scale].find(Number.isFinite) ?? 0;
    const level = (Math.round(middle * scale - offset) + offset) / scale;
    const smooth = !this.crosses(tree, a, level, Math.abs(a.left)) && Number.isFinite(a.left + a.right);
    return smooth ? exactly(f((a.left + a.right) / 2)) : between(f(a.low), f(a.high), false);
  }

  private meetsKnot(tree: Expr, time: Enclosure, offset: number): boolean {
    const knot = this.money.knotAfter(time.low - offset - INSTANT) + offset;
    if (knot === Infinity || knot > time.high) return false;
    return this.crosses(tree, time, knot, Math.abs(knot)) || !Number.isFinite(time.left + time.right);
  }

  /** Whether a varying expression may reach `level`. `size` is that of the numbers from which it was worked out. */
  private crosses(tree: Expr, bounds: Enclosure, level: number, size: number): boolean {
    if (!bounds.varies || bounds.low > level || bounds.high < level) return false;
    const [left, right] = [bounds.left - level, bounds.right - level];
    // With no value at either end the kernel will fault, and say why.
    if (!this.coarse && Number.isNaN(left) && Number.isNaN(right)) return false;
    // The difference of two equal sides, as in 1.03^T - (1 + g)^T with g = 3%, lies along the level.
    if (left === 0 && right === 0 && this.to - this.from < 1 / 64) return false;
    const slight = bounds.high - bounds.low <= 1e-7 * size;
    // Two sides that are equal but for rounding, as in max(a * 1.02^T, b * 1.02^T) with a = b, never cross.
    const equal = Math.max(Math.abs(left), Math.abs(right)) <= 1e-13 * size;
    if (equal ? slight : left * right > 0 && bounds.high - bounds.low <= 1e-11 * size) return false;
    this.crossing ??= {
      tree,
      level,
      simple: ((slight && left * right <= 0) || isMonotone(bounds)) && Number.isFinite(left + right),
    };
    return true;
  }
}

function hull(a: Enclosure, b: Enclosure): Enclosure {
  return between(Math.min(a.low, b.low), Math.max(a.high, b.high), a.varies || b.varies);
}

function raise(base: Enclosure, exponent: Enclosure): Enclosure {
  if (!isExact(exponent)) {
    const logarithm = through(base, Math.log, (x) => 1 / x);
    return through(multiply(exponent, logarithm), Math.exp, Math.exp);
  }
  const n = exponent.low;
  if (isExact(base)) return exactly(power(base.low, n));
  if (n < 0) return reciprocal(raise(base, exactly(-n)));
  if (n === 0) return exactly(1);
  return through(
    base,
    (x) => x ** n,
    (x) => n * x ** (n - 1),
  );
}

/** NaN in place of a Fault: a range may hold times at which the expression is never needed. */
function attempt(compute: () => number): number {
  // A time past the end of a path, like any fault, is an error only if a payment needs it.
  return unlessRefused(() => unlessFaulty(compute)) ?? Number.NaN;
}
