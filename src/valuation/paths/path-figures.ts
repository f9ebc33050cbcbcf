// Statistics of one number on each of n equally likely paths: Cov(a, b) = (1 / n) Σ (a - mean a) (b - mean b), the
// standard error √(Var / (n - 1)), and CTE(p) = q + mean of max(a - q, 0) / (1 - p), where q is the quantile at p.
import { meanOver, Sum } from "../../numerics/sum.js";
import type { PathFigures } from "../result.js";

/** It divides by n, not n - 1. Paths that are all equal give exactly 0. */
export function covarianceOver(a: Float64Array, b: Float64Array): number {
  const [sum, ofA, ofB] = [new Sum(), new Sum(), new Sum()];
  for (let path = 0; path < a.length; path++) {
    ofA.add(a[path] - a[0]);
    ofB.add(b[path] - b[0]);
  }
  const [meanA, meanB] = [ofA.total / a.length, ofB.total / a.length];
  for (let path = 0; path < a.length; path++) sum.add((a[path] - a[0] - meanA) * (b[path] - b[0] - meanB));
  return sum.total / a.length;
}

/** The standard error of the mean. There is none for one path. */
export function standardErrorOf(values: Float64Array): number | undefined {
  return values.length > 1 ? Math.sqrt(covarianceOver(values, values) / (values.length - 1)) : undefined;
}

export function pathFiguresOf(values: Float64Array, probabilities?: readonly number[]): PathFigures {
  const count = values.length;
  const error = standardErrorOf(values);
  const figures = {
    count,
    ...(error !== undefined && { standard_error: error }),
    sd: Math.sqrt(covarianceOver(values, values)),
  };
  if (probabilities === undefined) return figures;
  const sorted = values.toSorted();
  const quantiles = probabilities.map((p) => quantileOf(sorted, p));
  const cte = quantiles.map(
    (z, at) => z + meanOver(sorted.map((value) => Math.max(value - z, 0))) / (1 - probabilities[at]),
  );
  return { ...figures, quantiles, cte };
}

/** The least of some sorted values that at least the share p of them do not exceed. 7% of 100 is 7, however it rounds. */
export function quantileOf(sorted: Float64Array, p: number): number {
  return sorted[Math.max(0, Math.ceil(p * sorted.length * (1 - 1e-14)) - 1)];
}
