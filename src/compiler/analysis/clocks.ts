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
