// How an expression depends on time. The clocks are T, K and J for an exit, t and k for a stream, and `time_in_state`.
import { argsOf, type Expr, findNode, type Operator, reads } from "../../expression/tree.js";

/** Operators whose arguments decide a step. */
export const STEPS: ReadonlySet<Operator> = new Set(["<", "<=", ">", ">=", "==", "!=", "floor", "ceil", "round"]);

/** Whether a tree changes at all as time passes. */
export function readsClock(tree: Expr): boolean {
  return reads(tree, "T", "K", "J", "t", "k", "time_in_state");
}

/** Whether a tree moves with time between its steps. */
export function moves(tree: Expr): boolean {
  if (tree.kind === "variable") return tree.name === "T" || tree.name === "t";
  if (tree.kind === "apply" && STEPS.has(tree.operator)) return false;
  return argsOf(tree).some((arg, key) => moves(arg) && !(tree.kind === "lookup" && tree.table.bands?.includes(key)));
}

/** Whether a tree chooses between values as time passes, so that it may stop changing. */
export function branchesWithTime(tree: Expr): boolean {
  const chooses = (node: Expr): boolean =>
    node.kind === "lookup" ||
    node.kind === "series" ||
    (node.kind === "apply" && (node.operator === "min" || node.operator === "max" || STEPS.has(node.operator)));
  return findNode(tree, (node) => chooses(node) && readsClock(node)) !== undefined;
}

/** Whether a tree is made only of sums, products and exponentials, so that it can neither jump nor bend. */
export function hasNoBreaks(tree: Expr): boolean {
  if (!readsClock(tree) || (tree.kind === "variable" && tree.name === "T")) return true;
  if (tree.kind !== "apply") return false;
  const [first] = tree.args;
  const isExponential = tree.operator === "^" && first.kind === "number" && first.value > 0;
  return (isExponential || ["+", "-", "*", "negate", "exp"].includes(tree.operator)) && tree.args.every(hasNoBreaks);
}

/** A polynomial of a higher degree is fitted like any other formula. */
const HIGHEST_DEGREE = 3;

/** Where a tree is a short polynomial in time between its turns: the highest degree that it may have. */
export function degreeInTime(tree: Expr): number | undefined {
  const degreeOf = (node: Expr): number => {
    if (!moves(node)) return 0;
    if (node.kind === "variable") return 1;
    if (node.kind !== "apply") return Infinity;
    const { operator, args } = node;
    const degrees = args.map(degreeOf);
    if (["+", "-", "negate", "if", "min", "max", "abs"].includes(operator)) return Math.max(...degrees);
    if (operator === "*") return degrees[0] + degrees[1];
    return operator === "/" && degrees[1] === 0 ? degrees[0] : Infinity;
  };
  const degree = degreeOf(tree);
  return degree <= HIGHEST_DEGREE ? degree : undefined;
}

/** Whether a tree reads the policy's age, duration or premiums, or an index, an account or a reserve. */
export function readsPolicy(tree: Expr): boolean {
  return (
    reads(tree, "x", "elapsed", "premium", "net_premium", "gross_premium") ||
    findNode(tree, ({ kind }) => kind === "series") !== undefined
  );
}

/** Whether a tree is the same function of time for all policies that have the same parameters. */
export function readsOnlyParameters(tree: Expr): boolean {
  const discounts = (node: Expr): boolean => node.kind === "apply" && /^(discount|annuity)/.test(node.operator);
  return !readsPolicy(tree) && !findNode(tree, discounts);
}
