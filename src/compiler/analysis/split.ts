// Writes each payment as Σ multiplier × unit, where no multiplier varies with time. Its mean is then Σ multiplier × the
// unit's mean, so policies that differ only in their multipliers share one pass.
import { apply, constant, type Expr, type Fixed, findNode, isNumber, nodesOf, reads } from "../../expression/tree.js";
import { expressionsOf, type Payment } from "../../product/core.js";
import type { Lowered } from "../../product/lower.js";
import { readsClock } from "./clocks.js";

/** A payment as a multiplier, which does not vary with time, times a unit. */
export interface Split {
  readonly multiplier: Expr;
  readonly unit: Payment<Expr>;
}

interface Term {
  readonly multiplier: Expr;
  readonly unit: Expr;
}

const ZERO = constant(0);
const ONE = constant(1);
/** Multiplying out further would cost more than it saves. */
const MOST_TERMS = 12;

/**
 * Splits each amount into Σ multiplier × unit. An input that some unit needs anyway, such as the term, is part of the
 * policy's shape and stays in the units; the rest, such as the sum assured, appear only in multipliers. On paths, what reads
 * the economy stays in the units too.
 */
export function splitPayments(payments: readonly Lowered[], isOnPaths = false): Split[] {
  const shape = new Set(["x", "elapsed"]);
  for (;;) {
    const known = shape.size;
    const splits = payments.flatMap(({ when, ...payment }) =>
      termsOf(payment.amount, shape, isOnPaths).map(({ multiplier, unit }) => ({
        multiplier,
        unit: { ...payment, amount: when ? apply("if", when, unit, ZERO) : unit },
      })),
    );
    for (const { unit } of splits) for (const name of expressionsOf(unit).flatMap(inputsOf)) shape.add(name);
    if (shape.size === known) return splits;
  }
}

function inputsOf(tree: Expr): string[] {
  return nodesOf(tree).flatMap((node) => {
    if (node.kind === "parameter") return [`parameter ${node.name}`];
    return node.kind === "variable" && node.name.endsWith("premium") ? [node.name] : [];
  });
}

function termsOf(tree: Expr, shape: ReadonlySet<string>, isOnPaths: boolean): Term[] {
  if (!readsClock(tree) && !(isOnPaths && findNode(tree, readsEconomy))) return [{ multiplier: tree, unit: ONE }];
  const whole = [{ multiplier: ONE, unit: tree }];
  if (tree.kind !== "apply" || inputsOf(tree).every((name) => shape.has(name))) return whole;
  const terms = multiplyOut(tree, (arg) => termsOf(tree.args[arg], shape, isOnPaths));
  return terms && terms.length <= MOST_TERMS ? terms : whole;
}

/** Whether a node reads the interest curve, an index or an account. */
function readsEconomy(node: Expr): boolean {
  return node.kind === "series"
    ? node.series !== "reserve"
    : node.kind === "apply" && /^(discount|annuity_)/.test(node.operator);
}

function multiplyOut(tree: Expr & { kind: "apply" }, termsAt: (arg: number) => Term[]): Term[] | undefined {
  const negated = (terms: Term[]): Term[] =>
    terms.map((term) => ({ ...term, multiplier: apply("negate", term.multiplier) }));
  switch (tree.operator) {
    case "+":
      return [...termsAt(0), ...termsAt(1)];
    case "-":
      return [...termsAt(0), ...negated(termsAt(1))];
    case "negate":
      return negated(termsAt(0));
    case "*": {
      const right = termsAt(1);
      return termsAt(0).flatMap((a) =>
        right.map((b) => ({ multiplier: times(a.multiplier, b.multiplier), unit: times(a.unit, b.unit) })),
      );
    }
    case "/": {
      const [by, ...more] = termsAt(1);
      if (more.length > 0) return undefined;
      return termsAt(0).map((a) => ({ multiplier: over(a.multiplier, by.multiplier), unit: over(a.unit, by.unit) }));
    }
    case "if": {
      const [condition] = tree.args;
      const paying = (arg: number): Term[] => termsAt(arg).filter(({ multiplier }) => !isNumber(multiplier, 0));
      const terms = [
        ...paying(1).map((term) => ({ ...term, unit: apply("if", condition, term.unit, ZERO) })),
        ...paying(2).map((term) => ({ ...term, unit: apply("if", condition, ZERO, term.unit) })),
      ];
      return terms.length > 0 ? terms : undefined;
    }
    default:
      return undefined;
  }
}

/** The slope of a multiplier when all of `names` move together, or nothing unless it is linear in them. */
export function slopeOf(tree: Expr, names: Fixed[]): Expr | undefined {
  if (!reads(tree, ...names)) return ZERO;
  if (tree.kind === "variable") return ONE;
  if (tree.kind !== "apply") return undefined;
  const { operator, args } = tree;
  const fixed = args.map((arg) => !reads(arg, ...names));
  const linear =
    ["+", "-", "negate"].includes(operator) ||
    (operator === "*" && fixed.includes(true)) ||
    (operator === "/" && fixed[1]) ||
    (operator === "if" && fixed[0]);
  if (!linear) return undefined;
  // A factor, a divisor and a condition stay as they are.
  const stays = (at: number): boolean =>
    fixed[at] && (operator === "*" || operator === "/" || (operator === "if" && at === 0));
  const slopes = args.map((arg, at) => (stays(at) ? arg : slopeOf(arg, names)));
  return slopes.every((slope) => slope !== undefined) ? apply(operator, ...slopes) : undefined;
}

function times(a: Expr, b: Expr): Expr {
  if (isNumber(a, 1)) return b;
  return isNumber(b, 1) ? a : apply("*", a, b);
}

function over(a: Expr, b: Expr): Expr {
  return isNumber(b, 1) ? a : apply("/", a, b);
}
