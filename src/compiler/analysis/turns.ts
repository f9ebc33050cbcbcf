// Where a payment jumps or bends within a period. Each such place is where some quantity, the gap, reaches a level:
// a - b reaches 0 in max(a, b), and a reaches a whole number in floor(a). A gap that only rises or only falls shows
// every crossing by its values at a stretch's ends. Any other needs interval arithmetic.
import { type Discounting, isFlat } from "../../basis/discounting.js";
import { apply, argsOf, constant, type Expr, type Operator, seriesKey, variable } from "../../expression/tree.js";
import type { Money } from "../../runtime/kernel.js";
import { moves } from "./clocks.js";

export interface Turn {
  /** The conditions under which the gap is evaluated at all. */
  readonly guard?: Expr;
  readonly gap: Expr;
  /** The levels: zero, the whole numbers, the knots of the curve, or the breaks of a series or a table's bands. */
  readonly levels: "zero" | "whole" | "knots" | { readonly of: Expr; readonly key: number };
}

const COMPARISONS: ReadonlySet<Operator> = new Set(["<", "<=", ">", ">=", "==", "!=", "min", "max"]);

/** The turns of some trees, inner ones first, or nothing if they must be searched for. */
export function turnsOf(trees: readonly Expr[], money: Money): Turn[] | undefined {
  const turns: Turn[] = [];
  const visit = (node: Expr, guard: Expr | undefined): void => {
    const args = argsOf(node);
    const operator = node.kind === "apply" ? node.operator : undefined;
    const within = (holds: boolean): Expr => {
      const condition = holds ? args[0] : apply("not", args[0]);
      return guard ? apply("and", guard, condition) : condition;
    };
    const isLazy = operator === "if" || operator === "and" || operator === "or";
    for (const [at, arg] of args.entries())
      visit(arg, isLazy && at > 0 ? within(at === 1 && operator !== "or") : guard);
    for (const [gap, levels] of gapsOf(node, money)) if (moves(gap)) turns.push({ guard, gap, levels });
  };
  for (const tree of trees) visit(tree, undefined);
  return turns.every(({ gap }) => isMonotone(gap, money)) ? turns : undefined;
}

function gapsOf(node: Expr, money: Discounting): [Expr, Turn["levels"]][] {
  if (node.kind === "series") return [[node.args[0], { of: node, key: 0 }]];
  if (node.kind === "lookup") return (node.table.bands ?? []).map((key) => [node.args[key], { of: node, key }]);
  if (node.kind !== "apply") return [];
  const { operator, args } = node;
  if (COMPARISONS.has(operator)) return [[apply("-", args[0], args[1]), "zero"]];
  switch (operator) {
    case "abs":
      return [[args[0], "zero"]];
    case "floor":
    case "ceil":
      return [[args[0], "whole"]];
    case "round":
      return [[apply("+", apply("*", args[0], apply("^", constant(10), args[1])), constant(0.5)), "whole"]];
    case "discount":
    case "annuity_continuous":
      return !isFlat(money) ? [[args[0], "knots"]] : [];
    case "annuity_between":
      return !isFlat(money)
        ? args.map((arg) => [money.fromIssue ? arg : apply("-", arg, variable("elapsed")), "knots"])
        : [];
    default:
      return [];
  }
}

/** Whether a tree only rises or only falls, between its own turns. */
function isMonotone(tree: Expr, money: Money): boolean {
  if (isLinear(tree)) return true;
  if (tree.kind === "series") {
    const series = money.timeSeries?.find(({ name }) => name === seriesKey(tree));
    return series?.isMonotone === true && isMonotone(tree.args[0], money);
  }
  if (tree.kind !== "apply") return false;
  const { operator, args } = tree;
  if (["if", "min", "max", "abs"].includes(operator)) return args.every((arg) => isMonotone(arg, money));
  const moving = args.filter(moves);
  if (moving.length > 1 || !isMonotone(moving[0], money)) return false;
  if (operator === "/") return moving[0] === args[0];
  if (operator === "^") return moving[0] === args[1] || args[0].kind === "variable";
  return ["+", "-", "*", "negate", "exp", "ln", "sqrt"].includes(operator);
}

function isLinear(tree: Expr): boolean {
  if (!moves(tree) || tree.kind === "variable") return true;
  if (tree.kind !== "apply" || !tree.args.every(isLinear)) return false;
  if (tree.operator === "*") return !tree.args.every(moves);
  if (tree.operator === "/") return !moves(tree.args[1]);
  return ["+", "-", "negate", "if", "min", "max", "abs"].includes(tree.operator);
}
