import { discounting } from "../basis/discounting.js";
import { Fault } from "../diagnostics/fault.js";
import type { Expr } from "../expression/tree.js";
import { Generator } from "./codegen/expressions.js";
import { FIRST_PARAMETER } from "./slots.js";

/** Compiles an expression over `parameters` alone. It gives NaN where it has no value. */
export function compileNumber(tree: Expr, parameters: readonly string[]): (values: Float64Array) => number {
  const run = new Generator(parameters).kernel(tree);
  const money = discounting({ kind: "flat", rate: 0 });
  const p = new Float64Array(FIRST_PARAMETER + parameters.length);
  return (values) => {
    for (let at = 0; at < parameters.length; at++) p[FIRST_PARAMETER + at] = values[at];
    try {
      return run(p, 0, 0, money);
    } catch (error) {
      if (error instanceof Fault) return Number.NaN;
      throw error;
    }
  };
}
