// Policies share each path, and are independent only given it. So the covariance of two totals is the sum of the
// policies' mean covariances within a path, plus the covariance over the paths of the totals' means.
import type { Paths } from "../../basis/paths/paths.js";
import type { Contract } from "../contract.js";
import { covarianceOver } from "./path-figures.js";

/** Writes one flow's mean on each path, or the whole present value's, once the contract's `mean` has been found. */
export function writeFlowByPath(contract: Contract, only: number | undefined, into: Float64Array): void {
  const { model, program, multipliers, signs, p } = contract;
  const means = model.acrossPaths?.unitMeans(p);
  const count = into.length;
  into.fill(0);
  for (let part = 0; means && part < multipliers.length; part++) {
    const { flow, unit } = program.parts[part];
    if (only !== undefined && flow !== only) continue;
    const times = only === undefined ? signs[flow] * multipliers[part] : multipliers[part];
    addTimes(into, times, means, unit * count);
  }
}

function addTimes(into: Float64Array, times: number, means: Float64Array, first: number): void {
  const count = into.length | 0;
  for (let path = 0; path < count; path++) into[path] += times * means[(first + path) | 0];
}

/**
 * The layout of the means by path that a variance or a covariance needs: a row for the whole present value, and then
 * one for each flow that such a result names. A policy's rows, or a total's, lie end to end in one array.
 */
export class PathRows {
  readonly flows: string[] = [];
  /** For each variance, standard deviation or covariance: the two rows whose covariance is part of it. */
  private readonly pairs: readonly (readonly number[] | undefined)[];

  constructor(results: readonly string[]) {
    const rowOf = (flow: string): number => this.flows.indexOf(flow) + 1 || this.flows.push(flow);
    this.pairs = results.map((result) => {
      const [head, first, second] = result.split(".");
      if (head === "variance" || head === "sd") return [0, 0];
      if (head === "covariance") return [rowOf(first), rowOf(second)];
      return head === "flows" && (second === "variance" || second === "sd") ? [rowOf(first), rowOf(first)] : undefined;
    });
  }

  row(rows: Float64Array, row: number): Float64Array {
    const count = rows.length / (1 + this.flows.length);
    return rows.subarray(row * count, (row + 1) * count);
  }

  /** The part of a result that comes from the paths' differing means. It is 0 unless the result is a second moment. */
  between(rows: Float64Array | undefined, result: number): number {
    const pair = this.pairs[result];
    return rows && pair ? covarianceOver(this.row(rows, pair[0]), this.row(rows, pair[1])) : 0;
  }
}

/** The rows of each policy of a block, for one life. */
export class PolicyPaths {
  readonly paths: Paths;
  readonly layout: PathRows;
  private readonly policies: Float64Array[] = [];

  constructor(paths: Paths, results: readonly string[]) {
    this.paths = paths;
    this.layout = new PathRows(results);
  }

  of(policy: number): Float64Array {
    this.policies[policy] ??= new Float64Array((1 + this.layout.flows.length) * this.paths.count);
    return this.policies[policy];
  }

  /** From the contract's current policy, once its mean has been found. A flow that it lacks is 0. */
  take(policy: number, contract: Contract): void {
    const { layout } = this;
    const rows = this.of(policy);
    writeFlowByPath(contract, undefined, layout.row(rows, 0));
    for (const [at, name] of layout.flows.entries()) {
      const flow = contract.program.flows.findIndex((each) => each.name === name);
      writeFlowByPath(contract, flow, layout.row(rows, at + 1));
    }
  }
}
