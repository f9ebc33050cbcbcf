// `value`: prices one policy, and gathers the figures that the options ask for into a Result.
import type { Basis } from "../basis/basis.js";
import { refuse } from "../diagnostics/error.js";
import { blame, notFinite } from "../diagnostics/fault.js";
import { shown } from "../diagnostics/words.js";
import { discountOf, totalWeights, type ValuedPolicy, valuedPolicy } from "../distribution/valued-policy.js";
import { normalQuantile } from "../numerics/normal.js";
import { sumOf } from "../numerics/sum.js";
import { INSTANT } from "../numerics/time.js";
import { type Product, SIGNS } from "../product/product.js";
import { isWoolhouse } from "./approximations/approximations.js";
import { conventionsOf } from "./conventions.js";
import { checkValueOptions } from "./options.js";
import { namesOf, packageOf } from "./package.js";
import { valueOnPaths } from "./paths/value-on-paths.js";
import { type PresentValues, presentValuesOf } from "./present-values.js";
import { type Priced, priceOnAnyBasis, warningsOf } from "./price.js";
import type { Figures, Result, ValueOptions } from "./result.js";

type Flows = ValuedPolicy["flows"];

/** Values a product for one life. Several products are valued as one package, held by that life. */
export function value(product: Product | readonly Product[], basis: Basis, options: ValueOptions): Result {
  checkValueOptions(options);
  wantsVariance(options);
  const priced = priceOnAnyBasis([product].flat(), basis, options, options.approximation);
  const contracts = priced.map(({ contract }) => contract);
  const paths = contracts[0].model.acrossPaths?.paths;
  if (!paths) return resultOf(priced, basis, options);
  const result = valueOnPaths(contracts, paths, options, (own) => resultOf(priced, basis, own));
  return { ...result, warnings: warningsOf(priced, basis, options) };
}

function resultOf(priced: readonly Priced[], basis: Basis, options: ValueOptions): Result {
  const withVariance = wantsVariance(options);
  const policies = priced.map(({ contract }) => valuedPolicy(contract.model, contract.p));
  const valued = packageOf(policies);
  const { flows } = valued;

  const tails = options.cdf !== undefined || options.quantiles !== undefined;
  const power = Math.max(withVariance ? 2 : 1, options.moments ?? 1);
  const expectation = options.method === "expectation";
  const variables =
    withVariance || tails || expectation || options.moments ? presentValuesOf(valued, power, tails) : undefined;
  const weightsOf = (some: Flows): number[] => totalWeights(some, valued.patterns.length);
  const covariancesOf = (weightings: readonly (readonly number[])[]): number[][] | undefined =>
    withVariance ? variables?.covariances(weightings) : undefined;

  const ownWeights = flows.map(({ unitWeights }) => unitWeights);
  const means = expectation && variables ? ownWeights.map(variables.mean) : priced.flatMap(flowMeansOf);
  const meanOf = (some: Flows): number =>
    some.reduce((sum, flow) => sum + SIGNS[flow.section] * means[flows.indexOf(flow)], 0);
  // Found first, so that a limit on moments or quantiles is met before the work on the variances.
  const distribution = variables && distributionOf(variables, weightsOf(flows), options);
  const total = figuresOf(meanOf(flows), covariancesOf([weightsOf(flows)])?.[0][0]);
  const covariances = covariancesOf(ownWeights);
  const names = flows.map(({ name }) => name);
  const premium = premiumOf(priced);
  const byProduct = policies.map((_, at) => {
    const first = policies.slice(0, at).reduce((count, earlier) => count + earlier.flows.length, 0);
    return flows.slice(first, first + policies[at].flows.length);
  });

  const result: Result = {
    ...total,
    flows: named(names, (at) => figuresOf(means[at], covariances?.[at][at])),
    ...(covariances && { covariance: namedPairs(names, covariances) }),
    ...(policies.length > 1 && {
      products: productsOf(namesOf(policies), byProduct.map(meanOf), covariancesOf(byProduct.map(weightsOf))),
    }),
    ...(premium && { premium }),
    ...reservesOf(policies),
    ...distribution,
    ...(options.accumulate !== undefined && { accumulated: total.epv / pureEndowment(valued, options.accumulate) }),
    ...(options.lives !== undefined && { portfolio: portfolioOf(total, options.lives, options.quantiles) }),
    conventions: conventionsOf(valued, options, premium !== undefined),
    warnings: warningsOf(priced, basis, options),
  };
  if (!allFinite({ ...result, warnings: [] }))
    blame(notFinite(), "A moment of the present value", valued.model.program.place);
  return result;
}

function wantsVariance(options: ValueOptions): boolean {
  const { approximation, variance } = options;
  if (isWoolhouse(approximation)) {
    const asked = (["moments", "cdf", "quantiles", "lives"] as const).find((key) => options[key] !== undefined);
    const unmet = asked ?? (variance ? "variance" : options.method === "expectation" && "method: expectation");
    if (!unmet) return false;
    const message = `The approximation \`${approximation}\` gives means only, so it cannot apply with \`${unmet}\`.`;
    refuse("approximation", message, "Leave one of them out. The approximation `udd` has a whole distribution.");
  }
  if (variance === false && options.lives !== undefined) {
    refuse("bad-option", "`lives` needs the variance.", "Leave out `--mean-only` (`variance: false`).");
  }
  return variance !== false;
}

function flowMeansOf({ contract }: Priced): number[] {
  contract.mean();
  return [...contract.flowMeans];
}

function figuresOf(epv: number, variance: number | undefined): Figures {
  return variance === undefined ? { epv } : { epv, variance, sd: Math.sqrt(variance) };
}

function named<Value>(names: readonly string[], make: (at: number) => Value): Record<string, Value> {
  return Object.fromEntries(names.map((name, at) => [name, make(at)]));
}

function namedPairs(names: readonly string[], covariances: readonly number[][]): NonNullable<Result["covariance"]> {
  return named(names, (a) => named(names, (b) => covariances[a][b]));
}

function productsOf(
  names: readonly string[],
  means: readonly number[],
  covariances: readonly number[][] | undefined,
): Result["products"] {
  return named(names, (at) => ({
    ...figuresOf(means[at], covariances?.[at][at]),
    ...(covariances && { covariance: named(names, (other) => covariances[at][other]) }),
  }));
}

function reservesOf(policies: readonly ValuedPolicy[]): Pick<Result, "reserves"> {
  const prefixes = policies.length > 1 ? namesOf(policies).map((name) => `${name}.`) : [""];
  const reserves = policies.flatMap(({ model, p }, at) =>
    model.program.reserves.map(({ name }, reserve) => [prefixes[at] + name, model.reserves[reserve].now(p)]),
  );
  return reserves.length > 0 ? { reserves: Object.fromEntries(reserves) } : {};
}

/** A package's premiums are the sums of its products' own. */
function premiumOf(priced: readonly Priced[]): Result["premium"] {
  const premiums = priced.flatMap(({ premium }) => premium ?? []);
  if (premiums.length < 2) return premiums[0];
  const sum = (key: "charged" | "net" | "gross"): number =>
    premiums.reduce((total, premium) => total + (premium[key] ?? Number.NaN), 0);
  const [charged, net, gross] = [sum("charged"), sum("net"), sum("gross")];
  return { charged, ...(net >= 0 && { net }), ...(gross >= 0 && { gross }) };
}

function distributionOf(
  variables: PresentValues,
  unitWeights: readonly number[],
  { moments, cdf, quantiles }: ValueOptions,
): Partial<Result> {
  const distribution = cdf || quantiles ? variables.distribution(unitWeights) : undefined;
  const points = distribution && quantiles?.map((p) => distribution.quantile(p));
  return {
    ...(moments && variables.moments(unitWeights, moments)),
    ...(distribution && cdf && { cdf: cdf.map((z) => distribution.cdf(z)) }),
    ...(points &&
      quantiles && { quantiles: points, cte: quantiles.map((p, at) => distribution.tailMean(p, points[at])) }),
  };
}

/** The value of 1 paid at policy time `n` if in force. */
function pureEndowment(valued: ValuedPolicy, n: number): number {
  const { elapsed } = valued;
  const worth = n < elapsed - INSTANT ? 0 : discountOf(valued, n) * inForceAt(valued, n);
  if (worth > 0) return worth;
  const reason = n < elapsed ? "that is before the valuation date" : "no policy is in force then";
  return refuse(
    "bad-option",
    `Nothing can be accumulated to time ${shown(n)}: ${reason}.`,
    "Give `accumulate` another policy time.",
  );
}

function inForceAt({ model, p, elapsed, life }: ValuedPolicy, time: number): number {
  if (model.program.kind === "life") return life().inForce(time) / life().inForce(elapsed);
  const period = Math.ceil(time - Math.max(elapsed, 0));
  const calendar = { start: time - period, frequency: 1 };
  const { totals, columns } = model.forward.payments(p, calendar, { horizon: time, atLeast: time });
  return sumOf(model.program.states.map((_, state) => totals.at(period, columns.states + state)));
}

function portfolioOf(
  { epv, sd = 0 }: Figures,
  lives: number,
  quantiles: readonly number[] | undefined,
): Result["portfolio"] {
  const total = { epv: lives * epv, sd: Math.sqrt(lives) * sd };
  return { ...total, ...(quantiles && { quantiles: quantiles.map((p) => total.epv + normalQuantile(p) * total.sd) }) };
}

function allFinite(part: unknown): boolean {
  if (typeof part === "number") return Number.isFinite(part);
  return typeof part !== "object" || part === null || Object.values(part).every(allFinite);
}
