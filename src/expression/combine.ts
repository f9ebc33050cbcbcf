import type { Place } from "../diagnostics/diagnostic.js";
import type { Typed } from "./scope.js";
import { constant, type Operator } from "./tree.js";

/** Up to this many operands are taken strictly from the left, so that they round as the author expects. */
const LONGEST_LEFT_FOLD = 24;

/** The size and depth of a node over `args`. */
export function measure(args: readonly Typed[]): { size: number; depth: number } {
  let size = 1;
  let depth = 0;
  for (const arg of args) {
    size += arg.size ?? 1;
    depth = Math.max(depth, arg.depth ?? 1);
  }
  return { size, depth: depth + 1 };
}

export function combine(operator: Operator, args: readonly Typed[], type: Typed["type"], place: Place): Typed {
  return { tree: { kind: "apply", operator, args: args.map((arg) => arg.tree), place }, type, ...measure(args) };
}

/** Takes a chain two at a time. A long one is halved, which keeps the tree shallow enough for recursive walkers. */
export function fold(
  operands: readonly Typed[],
  operators: readonly Operator[],
  type: Typed["type"],
  place: Place,
): Typed {
  if (operands.length <= LONGEST_LEFT_FOLD) {
    return operands.reduce((left, right, at) => combine(operators[at - 1], [left, right], type, place));
  }
  const half = operands.length >> 1;
  const joint = operators[half - 1];
  const rest = operators.slice(half);
  // a - b + c is a - (b - c), and a / b * c is a * (1 / b * c), since c may be zero.
  const left = fold(operands.slice(0, half), operators.slice(0, half - 1), type, place);
  if (joint === "/") {
    const one: Typed = { tree: constant(1), type };
    return combine("*", [left, fold([one, ...operands.slice(half)], [joint, ...rest], type, place)], type, place);
  }
  const inner = joint === "-" ? rest.map((operator) => (operator === "-" ? "+" : "-")) : rest;
  return combine(joint, [left, fold(operands.slice(half), inner, type, place)], type, place);
}
