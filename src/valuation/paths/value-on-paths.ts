// The figures of the mixture of equally likely paths, from each path's exact figures:
// Cov(A, B) = the mean of the paths' covariances + the covariance of the paths' means.

import type { Paths } from "../../basis/paths/paths.js";
import { refuse } from "../../diagnostics/error.js";
import { totalWeights, valuedPolicy } from "../../distribution/valued-policy.js";
import { normalProbability } from "../../numerics/normal.js";
import { meanOver } from "../../numerics/sum.js";
import type { Contract } from "../contract.js";
import { packageOf } from "../package.js";
import { presentValuesOf } from "../present-values.js";
import type { Figures, Result, ValueOptions } from "../result.js";
import { bisect, Mixture } from "./mixture.js";
import { covarianceOver, pathFiguresOf, standardErrorOf } from "./path-figures.js";
import { writeFlowByPath } from "./policy-paths.js";

type Table = NonNullable<Result["covariance"]>;

/** `resultOf` values the contracts' policies as they stand: on one path, or as the mean over all. */
export function valueOnPaths(
  contracts: readonly Contract[],
  paths: Paths,
  options: ValueOptions,
  resultOf: (options: ValueOptions) => Result,
): Result {
  const { lives, quantiles, accumulate, ...own } = options;
  if (accumulate !== undefined) {
    const message = "`accumulate` has no one value on paths, since each has its own interest and survivorship.";
    refuse("needs-one-path", message, "Take one path with `--path N` (`path`).", paths.place);
  }
  const on = <Value>(path: number, compute: () => Value): Value =>
    contracts.reduce(
      (inner, { model, p }) =>
        () =>
          model.acrossPaths?.on(path, p, inner) as Value,
      compute,
    )();
  const first = on(0, () => resultOf(own));
  const isMeanOnly = first.variance === undefined && !own.moments && !own.cdf && own.method !== "expectation";
  const results = new PathResults(first, paths.count);
  if (isMeanOnly) results.takeMeans(contracts);
  else
    for (let path = 0; path < paths.count; path++)
      results.take(path, path === 0 ? first : on(path, () => resultOf(own)));

  const means = results.column("epv");
  return {
    ...first,
    ...results.mixed(),
    ...(quantiles && quantilesOf(contracts, paths.count, quantiles, on)),
    ...(lives !== undefined && { portfolio: portfolioOf(means, results.column("variance"), lives, quantiles) }),
    paths: pathFiguresOf(means, quantiles),
  };
}

/** Every path's figures, each under its place in a Result. */
class PathResults {
  private readonly columns = new Map<string, Float64Array>();

  constructor(
    private readonly first: Result,
    private readonly count: number,
  ) {}

  column(...place: (string | number)[]): Float64Array {
    const key = place.join("\n");
    const column = this.columns.get(key) ?? new Float64Array(this.count);
    this.columns.set(key, column);
    return column;
  }

  take(path: number, { conventions, warnings, premium, ...figures }: Result): void {
    const note = (part: unknown, place: string[]): void => {
      if (typeof part === "number") this.column(...place)[path] = part;
      else for (const [key, inner] of Object.entries(part ?? {})) note(inner, [...place, key]);
    };
    note(figures, []);
  }

  /** Means alone need no Result for each path. */
  takeMeans(contracts: readonly Contract[]): void {
    const [flows, products] = [Object.keys(this.first.flows), Object.keys(this.first.products ?? {})];
    const total = this.column("epv");
    for (const [at, contract] of contracts.entries()) {
      contract.mean();
      writeFlowByPath(contract, undefined, this.column("products", products[at], "epv"));
      for (const [path, mean] of this.column("products", products[at], "epv").entries()) total[path] += mean;
      for (const [flow, name] of flows.splice(0, contract.program.flows.length).entries())
        writeFlowByPath(contract, flow, this.column("flows", name, "epv"));
    }
  }

  mixed(): Partial<Result> {
    const { flows, covariance, products, moments, cdf } = this.first;
    const each = <Value>(names: object, make: (name: string) => Value): Record<string, Value> =>
      Object.fromEntries(Object.keys(names).map((name) => [name, make(name)]));
    const between = (kind: string, a: string, b: string): number =>
      covarianceOver(this.column(kind, a, "epv"), this.column(kind, b, "epv"));
    const ofFlows: Table | undefined =
      covariance &&
      each(flows, (a) => each(flows, (b) => meanOver(this.column("covariance", a, b)) + between("flows", a, b)));
    const ofProduct = (a: string): Table[string] =>
      each(products ?? {}, (b) => meanOver(this.column("products", a, "covariance", b)) + between("products", a, b));
    return {
      ...this.figuresOf(),
      flows: each(flows, (name) => {
        const error = standardErrorOf(this.column("flows", name, "epv"));
        return { ...this.figuresOf("flows", name), ...(error !== undefined && { standard_error: error }) };
      }),
      ...(ofFlows && { covariance: ofFlows }),
      ...(products && {
        products: each(products, (name) => ({
          ...this.figuresOf("products", name),
          ...(covariance && { covariance: ofProduct(name) }),
        })),
      }),
      ...(moments && { moments: moments.map((_, at) => meanOver(this.column("moments", at))) }),
      ...(moments && moments.length >= 3 && this.skewness()),
      ...(cdf && { cdf: cdf.map((_, at) => meanOver(this.column("cdf", at))) }),
    };
  }

  private figuresOf(...place: string[]): Figures {
    const means = this.column(...place, "epv");
    if (this.first.variance === undefined) return { epv: meanOver(means) };
    const variance = meanOver(this.column(...place, "variance")) + covarianceOver(means, means);
    return { epv: meanOver(means), variance, sd: Math.sqrt(variance) };
  }

  /** A path whose mean is d above the mixture's adds its own third central moment, and 3 d variance + d³. */
  private skewness(): Pick<Result, "skewness"> {
    const [means, skews] = [this.column("epv"), this.column("skewness")];
    const variances =
      this.first.variance === undefined
        ? this.column("moments", 1).map((square, path) => Math.max(0, square - means[path] ** 2))
        : this.column("variance");
    const [mean, variance] = [meanOver(means), meanOver(variances) + covarianceOver(means, means)];
    const third = variances.map((own, path) => {
      const above = means[path] - mean;
      return skews[path] * own ** 1.5 + 3 * above * own + above ** 3;
    });
    return variance > 0 ? { skewness: meanOver(third) / variance ** 1.5 } : {};
  }
}

function quantilesOf(
  contracts: readonly Contract[],
  count: number,
  probabilities: readonly number[],
  on: (path: number, compute: () => void) => void,
): Pick<Result, "quantiles" | "cte"> {
  const mixture = new Mixture(on);
  for (let path = 0; path < count; path++) {
    on(path, () => {
      const valued = packageOf(contracts.map(({ model, p }) => valuedPolicy(model, p)));
      mixture.add(presentValuesOf(valued, 1, true).distribution(totalWeights(valued.flows, valued.patterns.length)));
    });
  }
  const quantiles = probabilities.map((p) => mixture.quantile(p));
  return { quantiles, cte: probabilities.map((p, at) => mixture.tailMean(p, quantiles[at])) };
}

/** The lives share each path, and are independent only given it. So their total is nearly normal on each path, but not over all. */
function portfolioOf(
  means: Float64Array,
  variances: Float64Array,
  lives: number,
  probabilities: readonly number[] | undefined,
): Result["portfolio"] {
  const totals = means.map((mean) => lives * mean);
  const sds = variances.map((variance) => Math.sqrt(lives * variance));
  const reaches = (z: number): number =>
    meanOver(
      totals.map((total, path) => (sds[path] > 0 ? normalProbability((z - total) / sds[path]) : Number(z >= total))),
    );
  const low = totals.reduce((least, total, path) => Math.min(least, total - 40 * sds[path]), Infinity);
  const high = totals.reduce((most, total, path) => Math.max(most, total + 40 * sds[path]), -Infinity);
  return {
    epv: meanOver(totals),
    sd: Math.sqrt(lives * meanOver(variances) + covarianceOver(totals, totals)),
    ...(probabilities && { quantiles: probabilities.map((p) => bisect((z) => reaches(z) >= p, low, high)[1]) }),
  };
}
