import type { Place } from "../diagnostics/diagnostic.js";
import { apply, constant, type Expr, findNode, type LookupTable } from "./tree.js";

const CONTINUOUS: readonly string[] = ["T", "t", "age", "duration", "time_in_state"];
/** Whole bands that end by this key are taken for ages or years. */
const GREATEST_YEARS = 200;

/**
 * A look-up. A banded key that moves with time is written as a step function of itself, so that the times at which
 * it changes band are found like those of any `floor` or comparison.
 */
export function lookupOf(table: LookupTable, keys: readonly Expr[], place: Place | undefined): Expr {
  const args = keys.map((key, at) => (table.bands?.includes(at) && movesWithTime(key) ? inSteps(key, table, at) : key));
  const isStepped = args.some((arg, at) => arg !== keys[at]);
  return { kind: "lookup", table, args, ...(isStepped && { written: keys }), place };
}

/** To a basis, `time_in_state` is a parameter. */
function movesWithTime(key: Expr): boolean {
  if (key.kind === "apply" && ["floor", "ceil", "round"].includes(key.operator)) return false;
  const isClock = (node: Expr): boolean =>
    node.kind === "variable"
      ? CONTINUOUS.includes(node.name)
      : node.kind === "parameter" && node.name === "time_in_state";
  return findNode(key, isClock) !== undefined;
}

function inSteps(key: Expr, table: LookupTable, column: number): Expr {
  const edges = [...new Set(table.keys.map((row) => row[column]))].sort((a, b) => a - b);
  if (edges.every((edge) => Number.isInteger(edge) && Math.abs(edge) <= GREATEST_YEARS)) {
    return apply("min", apply("floor", key), constant(edges[edges.length - 1]));
  }
  // A key below the least band must stay below it, to be refused.
  const steps = [edges[0] - 1, ...edges];
  const among = (from: number, to: number): Expr => {
    if (to - from === 1) return constant(steps[from]);
    const middle = (from + to) >> 1;
    return apply("if", apply("<", key, constant(steps[middle])), among(from, middle), among(middle, to));
  };
  return among(0, steps.length);
}
