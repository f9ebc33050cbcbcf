// Where a payment ends, as far as its formula shows. `when: T < n` ends at n for every policy, with no search.
import { apply, constant, type Expr, isNumber, type Operator, reads } from "../../expression/tree.js";
import { INSTANT } from "../../numerics/time.js";
import { DEAD, type Payment } from "../../product/core.js";
import { branchesWithTime, readsClock } from "./clocks.js";

export interface Ending {
  /** A condition that is fixed at issue. Nothing is paid, or evaluated, unless it holds. */
  readonly gate?: Expr;
  /** The amount, without the conditions that `gate` and `end` stand for. */
  readonly amount: Expr;
  /** For a payment on exit: no exit after this time is paid, other than by a `tail`. */
  readonly end: Expr;
  /** Whether every death after `end` is paid the same sum on the same date, as a maturity is, and none before it. */
  readonly tail: boolean;
  /**
   * `exact` if `end` or the window says where the payment ends, and `latest` if it may end sooner. With `unknown` it may
   * also have a tail, so each policy's end is searched for.
   */
  readonly certainty: "exact" | "latest" | "unknown";
}

/** A condition that holds only before, or only after, a time that is fixed at issue. */
interface Bound {
  readonly side: "before" | "after";
  readonly time: Expr;
}

const FLIPPED: Partial<Record<Operator, Operator>> = { "<": ">", "<=": ">=", ">": "<", ">=": "<=" };
const NEGATED: Partial<Record<Operator, Operator>> = { "<": ">=", "<=": ">", ">": "<=", ">=": "<" };

/** `oneLife` allows a tail: with several states, no payment is dated before its move. */
export function endingOf(payment: Payment<Expr>, oneLife: boolean): Ending {
  const { conditions, sum } = conditionsOf(payment.amount);
  // A later condition may rely on an earlier one to have a value, so only those before the first unknown one are taken.
  const bounds = conditions.map((condition) => (payment.kind === "exit" ? boundOf(condition) : undefined));
  const unknown = conditions.findIndex((condition, at) => readsClock(condition) && !bounds[at]);
  const isGate = (at: number): boolean =>
    !readsClock(conditions[at]) && conditions.slice(0, at).every((earlier) => !readsClock(earlier));
  const isKnown = (at: number, side: Bound["side"]): boolean =>
    bounds[at]?.side === side && (unknown < 0 || at < unknown || isPlain(bounds[at].time));
  const timesOn = (side: Bound["side"]): Expr[] =>
    bounds.flatMap((bound, at) => (bound && isKnown(at, side) ? bound.time : []));
  const gate = all(conditions.filter((_, at) => isGate(at)));
  const rest = conditions.filter((_, at) => !isGate(at) && !isKnown(at, "before"));
  const amount = guarded(rest, sum);
  const ends = timesOn("before");
  const end = ends.length > 0 ? ends.reduce((a, b) => apply("min", a, b)) : constant(Infinity);
  const isExact = !branchesWithTime(sum) && rest.length === timesOn("after").length;

  if (oneLife && payment.kind === "exit" && payment.to.includes(DEAD) && ends.length === 0) {
    if (isExact && !readsClock(sum) && !readsClock(payment.time)) {
      const start = timesOn("after").reduce((a, b) => apply("max", a, b), constant(0));
      return { gate, amount: sum, end: start, tail: true, certainty: "exact" };
    }
    const keepsMoving = reads(payment.time, "T", "K") && !branchesWithTime(payment.time);
    if (!keepsMoving) return { gate, amount, end, tail: false, certainty: "unknown" };
  }
  // A window that closes before it opens ends at once.
  const mayBeEmpty = ends.length > 0 && rest.length > 0;
  return { gate, amount, end, tail: false, certainty: isExact && !mayBeEmpty ? "exact" : "latest" };
}

/** Takes `if a and b then sum else 0` apart. */
function conditionsOf(amount: Expr): { conditions: Expr[]; sum: Expr } {
  if (amount.kind !== "apply" || amount.operator !== "if") return { conditions: [], sum: amount };
  const [condition, whenTrue, whenFalse] = amount.args;
  if (!isNumber(whenFalse, 0) && !isNumber(whenTrue, 0)) return { conditions: [], sum: amount };
  const holds = isNumber(whenFalse, 0);
  const { conditions, sum } = conditionsOf(holds ? whenTrue : whenFalse);
  return { conditions: [...(holds ? conjunctsOf(condition) : [apply("not", condition)]), ...conditions], sum };
}

function conjunctsOf(condition: Expr): Expr[] {
  return condition.kind === "apply" && condition.operator === "and" ? condition.args.flatMap(conjunctsOf) : [condition];
}

function boundOf(condition: Expr, negated = false): Bound | undefined {
  if (condition.kind !== "apply") return undefined;
  if (condition.operator === "not") return boundOf(condition.args[0], !negated);
  const [left, right] = condition.args;
  const written = negated ? NEGATED[condition.operator] : FLIPPED[condition.operator] && condition.operator;
  if (!written) return undefined;
  const [clock, limit, operator] = readsClock(left) ? [left, right, written] : [right, left, FLIPPED[written]];
  if (clock.kind !== "variable" || readsClock(limit)) return undefined;
  const side = operator === "<" || operator === "<=" ? "before" : "after";
  if (clock.name === "T") return { side, time: limit };
  if (clock.name !== "K") return undefined;
  const time =
    operator === "<" || operator === ">="
      ? apply("ceil", apply("-", limit, constant(INSTANT)))
      : apply("floor", apply("+", limit, constant(1 + INSTANT)));
  return { side, time };
}

/** Whether a tree has a value for every policy. */
export function isPlain(tree: Expr): boolean {
  if (tree.kind !== "apply") return tree.kind !== "lookup" && tree.kind !== "series";
  return ["+", "-", "*", "floor", "ceil"].includes(tree.operator) && tree.args.every(isPlain);
}

function all(conditions: readonly Expr[]): Expr | undefined {
  return conditions.length === 0 ? undefined : conditions.reduce((a, b) => apply("and", a, b));
}

function guarded(conditions: readonly Expr[], sum: Expr): Expr {
  const condition = all(conditions);
  return condition ? apply("if", condition, sum, constant(0)) : sum;
}

/** Whether a payment's date is sure never to be before its exit: T, the end of its year or period, or later. */
export function isNeverBackdated(time: Expr, frequency: Expr, same: (a: Expr, b: Expr) => boolean): boolean {
  const [T, K, J] = (["T", "K", "J"] as const).map((name): Expr => ({ kind: "variable", name }));
  const periodEnd = apply("+", K, apply("/", apply("+", J, constant(1)), frequency));
  if (same(time, T) || same(time, periodEnd)) return true;
  if (time.kind !== "apply" || time.operator !== "+") return false;
  const [date, delay] = time.args;
  if (delay.kind !== "number") return false;
  return same(date, K) ? delay.value >= 1 : delay.value >= 0 && isNeverBackdated(date, frequency, same);
}

/** It may say no of an amount that is in fact never negative. */
export function isNeverNegative(tree: Expr): boolean {
  if (tree.kind === "number") return tree.value >= 0;
  if (tree.kind !== "apply") return false;
  const { operator, args } = tree;
  if (operator === "if") return args.slice(1).every(isNeverNegative);
  if (operator === "^") return isNeverNegative(args[0]);
  return operator === "max" ? args.some(isNeverNegative) : operator === "*" && args.every(isNeverNegative);
}
