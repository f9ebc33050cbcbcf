// A policy's variances, moments and distribution: from its outcomes for one life, and from the backward pass otherwise.
import { refuse } from "../diagnostics/error.js";
import { Distribution } from "../distribution/distribution.js";
import { outcomesOf } from "../distribution/extent.js";
import { twoLifeDistribution } from "../distribution/two-lives.js";
import type { ValuedPolicy } from "../distribution/valued-policy.js";
import { Variable } from "../distribution/variable.js";
import { dot } from "../numerics/sum.js";
import { covariancesOf, momentsOf } from "./moments.js";
import type { Result } from "./result.js";

type Weights = readonly number[];

/** One policy's present values as random variables, each of which is a weighted sum of the units. */
export interface PresentValues {
  /** By the expectation evaluator. */
  mean(weights: Weights): number;
  covariances(weightings: readonly Weights[]): number[][];
  moments(weights: Weights, order: number): Pick<Result, "moments" | "skewness">;
  distribution(weights: Weights): Pick<Distribution, "cdf" | "quantile" | "tailMean" | "atoms" | "segments">;
}

/** A standard deviation below this share of the payments is rounding error: the present value is certain. */
const CERTAIN = 1e-11;

/** The result is accurate for moments up to `power`, and with `tails` for the far quantiles too. */
export function presentValuesOf(valued: ValuedPolicy, power: number, tails: boolean): PresentValues {
  return valued.model.program.kind === "life" ? overOutcomes(valued, power, tails) : overStates(valued);
}

/** One life's outcomes give every figure at once, for a package too. */
export function overOutcomes(valued: ValuedPolicy, power: number, tails: boolean): PresentValues {
  const { outcomes } = outcomesOf(valued, power, tails);
  return {
    mean: (weights) => new Variable(outcomes, weights).mean,
    covariances(weightings) {
      const variables = weightings.map((weights) => new Variable(outcomes, weights));
      return variables.map((a) => variables.map((b) => a.covariance(b)));
    },
    moments(weights, order) {
      const variable = new Variable(outcomes, weights);
      const skewness = order >= 3 ? variable.skewness : undefined;
      const moments = Array.from({ length: order }, (_, at) => variable.moment(at + 1));
      return { moments, ...(skewness !== undefined && { skewness }) };
    },
    distribution: (weights) => new Distribution(outcomes, weights),
  };
}

function overStates(valued: ValuedPolicy): PresentValues {
  const { model, p } = valued;
  const { kind, place } = model.program;
  const first = model.meansOf(p);
  const means = model.means.rows.slice(first, first + model.program.units.length);
  const sizes = means.map(Math.abs);
  const isCertain = (weights: Weights, variance: number): boolean =>
    variance <= (CERTAIN * dot(weights.map(Math.abs), sizes, 0, sizes.length)) ** 2;
  return {
    mean: () =>
      refuse(
        "needs-one-life",
        `\`method: expectation\` sums over one life's time of death, and this product has \`${kind}\`.`,
        "Leave `method` out. The figures are as exact without it.",
        place,
      ),
    covariances(weightings) {
      const pairs = weightings.flatMap((a, at) => weightings.slice(0, at + 1).map((b) => [a, b] as const));
      const found = covariancesOf(model, p, pairs);
      const between = (a: number, b: number): number => (a < b ? between(b, a) : found[(a * (a + 1)) / 2 + b]);
      const varies = weightings.map((weights, at) => !isCertain(weights, between(at, at)));
      return varies.map((own, a) => varies.map((other, b) => (own && other ? between(a, b) : 0)));
    },
    moments(weights, order) {
      const [, ...higher] = order > 1 ? (momentsOf(model).central(p, weights, order) ?? []) : [];
      const mean = dot(weights, means, 0, means.length);
      const central = [1, 0, ...(isCertain(weights, higher[0]) ? higher.fill(0) : higher)];
      const moments = Array.from({ length: order }, (_, at) => aboutZero(mean, central, at + 1));
      return { moments, ...(order >= 3 && central[2] > 0 && { skewness: central[3] / central[2] ** 1.5 }) };
    },
    distribution: (weights) => twoLifeDistribution(valued, weights),
  };
}

/** E[Z^k], from the mean and the moments about it. */
function aboutZero(mean: number, central: readonly number[], k: number): number {
  let sum = 0;
  for (let r = 0, choices = 1; r <= k; choices = (choices * (k - r)) / ++r) sum = sum * mean + choices * central[r];
  return sum;
}
