// Where a formula over both policy time and `time_in_state` jumps or bends. Each of its steps must follow one clock:
// the time, the time in the state, or their difference, which is the time of entry.

import { Fault } from "../../diagnostics/fault.js";
import { apply, argsOf, constant, type Expr, findNode, reads, substitute, variable } from "../../expression/tree.js";
import { moves, readsClock, STEPS } from "./clocks.js";

/** The parts of a formula that follow the time in the state, and the time of entry. In each, T stands for that clock. */
interface TwoClocks {
  readonly byDuration: readonly Expr[];
  readonly byEntry: readonly Expr[];
  /** Whether it moves with the time in the state between its steps. */
  readonly drifts: boolean;
}

type Follows = "nothing" | "time" | "duration" | "entry" | "both";
/** In the time, and in the time in the state. */
type Slopes = readonly [number, number];

const T = variable("T");
const ZERO = constant(0);
const BENDS: readonly string[] = ["min", "max", "abs", "discount", "annuity_continuous"];
const COMPARISONS: readonly string[] = ["<", "<=", ">", ">=", "==", "!="];

/** It throws a Fault for a step that follows both clocks, such as `time_in_state > t / 2`. */
export function twoClocksOf(tree: Expr): TwoClocks {
  const [byDuration, byEntry]: Expr[][] = [[], []];
  const visit = (node: Expr): void => {
    const follows = clockOf(node);
    if (follows === "duration") byDuration.push(substitute(node, { time_in_state: T, T: ZERO, t: ZERO }));
    if (follows === "entry" && findNode(node, mayBreak)) byEntry.push(substitute(node, { time_in_state: ZERO }));
    if (follows !== "both") return;
    // A banded key is already written as a step function of itself.
    if (node.kind !== "lookup" && mayBreak(node) && argsOf(node).some(movesWithEither)) {
      throw new Fault(
        "time-in-state",
        "has a step or a bend that depends on both `time_in_state` and the time",
        "Compare `time_in_state`, or the time less `time_in_state`, with a value that is fixed at issue. Join such conditions with `and`, `or` or `if`.",
      );
    }
    for (const arg of argsOf(node)) visit(arg);
  };
  visit(tree);
  return { byDuration, byEntry, drifts: moves(substitute(tree, { time_in_state: T, T: ZERO, t: ZERO })) };
}

function mayBreak(node: Expr): boolean {
  if (node.kind === "apply") return STEPS.has(node.operator) || BENDS.includes(node.operator);
  return node.kind === "lookup" || node.kind === "series";
}

function movesWithEither(tree: Expr): boolean {
  return moves(substitute(tree, { time_in_state: T }));
}

function clockOf(node: Expr): Follows {
  if (!reads(node, "time_in_state")) return readsClock(node) ? "time" : "nothing";
  const isComparison = node.kind === "apply" && COMPARISONS.includes(node.operator);
  const slopes = slopesOf(isComparison ? apply("-", ...node.args) : node);
  if (slopes) return slopes[0] === 0 ? "duration" : slopes[0] === -slopes[1] ? "entry" : "both";
  const clocks = new Set(argsOf(node).map(clockOf));
  clocks.delete("nothing");
  return clocks.size === 1 ? [...clocks][0] : "both";
}

/** Nothing, unless the tree is a straight line whose slopes are written as numbers. */
function slopesOf(node: Expr): Slopes | undefined {
  if (!readsClock(node)) return [0, 0];
  if (node.kind === "variable") return node.name === "time_in_state" ? [0, 1] : moves(node) ? [1, 0] : undefined;
  if (node.kind !== "apply") return undefined;
  const { operator, args } = node;
  const scaled = (arg: Expr, by: number): Slopes | undefined => {
    const slopes = slopesOf(arg);
    return slopes && [by * slopes[0], by * slopes[1]];
  };
  const [a, b] = args;
  if (operator === "negate") return scaled(a, -1);
  if (operator === "*")
    return a.kind === "number" ? scaled(b, a.value) : b.kind === "number" ? scaled(a, b.value) : undefined;
  if (operator === "/") return b.kind === "number" ? scaled(a, 1 / b.value) : undefined;
  if (operator !== "+" && operator !== "-") return undefined;
  const [left, right] = [slopesOf(a), scaled(b, operator === "+" ? 1 : -1)];
  return left && right && [left[0] + right[0], left[1] + right[1]];
}
