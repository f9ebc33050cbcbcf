import { apply, constant, type Expr, type Operator, ROUNDINGS, reads, substitute } from "../expression/tree.js";
import { INSTANT } from "../numerics/time.js";

const ARITHMETIC: ReadonlySet<Operator> = new Set(["+", "-", "*", "/", "negate", "min", "max", "abs"]);
const NUDGE = constant(INSTANT);

/**
 * Makes comparisons and roundings of dates, such as `K + J / 12 < u`, treat times within an instant as equal.
 * T itself needs none: its breaks are found exactly.
 */
export function allowForInstants(tree: Expr): Expr {
  if (!("args" in tree)) return tree;
  const node = { ...tree, args: tree.args.map(allowForInstants) };
  if (node.kind !== "apply") return node;
  const [a, b] = node.args;
  const nudged = (by: "+" | "-"): Expr =>
    areDates(node.args) ? { ...node, args: [apply(by, a, NUDGE), ...node.args.slice(1)] } : node;
  switch (node.operator) {
    case "<":
    case ">=":
    case "floor":
      return nudged("+");
    case ">":
    case "<=":
    case "ceil":
      return nudged("-");
    case "==":
    case "!=":
      return areDates(node.args)
        ? apply(node.operator === "==" ? "<=" : ">", apply("abs", apply("-", a, b)), NUDGE)
        : node;
    default:
      return node;
  }
}

function areDates(args: readonly Expr[]): boolean {
  // Many policies may enter a state at one instant, so the time of entry, T less `time_in_state`, is a date too.
  if (args.some((arg) => reads(arg, "time_in_state")))
    return args.every((arg) => isPlain(substitute(arg, { T: NUDGE, time_in_state: NUDGE })));
  return args.every(isPlain) && args.some((arg) => reads(arg, "T", "K", "J", "t", "k", "x", "elapsed"));
}

/** Simple arithmetic on things that move in steps. */
function isPlain(node: Expr): boolean {
  if (node.kind === "variable") return ["K", "J", "t", "k", "x", "elapsed"].includes(node.name);
  if (node.kind !== "apply") return node.kind !== "text" && node.kind !== "series";
  return ROUNDINGS.has(node.operator) || (ARITHMETIC.has(node.operator) && node.args.every(isPlain));
}
