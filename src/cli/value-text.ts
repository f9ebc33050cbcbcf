import type { Basis } from "../basis/basis.js";
import type { Product } from "../product/product.js";
import type { PolicyOptions, Result, ValueOptions } from "../valuation/result.js";
import { type Cell, counted, formatPercent, textTable } from "./text.js";

/** A total this much smaller than its flows is rounding error, as under a solved premium, and is shown as 0. */
export const CANCELLED = 1e-12;

/** A result as short tables: what was valued, the figures, and the conventions behind them. */
export function valueText(
  products: readonly Product[],
  basis: Basis,
  options: ValueOptions,
  result: Result,
  further: readonly string[] = [],
): string {
  return [
    policyText(products, basis, options),
    flowsText(products, result),
    covarianceText(result),
    textTable(otherFigures(options, result)),
    quantilesText(options, result),
    ...further,
    textTable(Object.entries(result.conventions).filter(([, convention]) => convention !== undefined)),
  ]
    .filter((block) => block !== "")
    .join("\n");
}

/** The product, the basis and every input, defaults included, so that a printed figure can be reproduced. */
export function policyText(products: readonly Product[], basis: Basis, policy: PolicyOptions): string {
  const named = ({ name, title }: Product | Basis): string => (title === undefined ? name : `${name} (${title})`);
  const parameters = products.flatMap((product) => product.parameters);
  const used = new Set([...parameters, ...basis.reads].map(({ name }) => name));
  const overrides = new Map<string, number | string>([
    ...basis.parameters.filter(({ name }) => used.has(name)).map(({ name, value }) => [name, value] as const),
    ...Object.entries(policy.parameters ?? {}),
  ]);
  const { age, selected, year, elapsed } = policy;
  const inputs = [
    ...Object.entries({ age, selected, year, elapsed }),
    ...parameters.map(({ name, default: fallback }) => [name, overrides.get(name) ?? fallback]),
    ...overrides,
  ].flatMap(([name, input]) => (input === undefined ? [] : `${name} = ${input}`));
  return textTable([
    ...products.map((product) => ["product", named(product)]),
    ["basis", named(basis)],
    ...(policy.pricing ? [["pricing", named(policy.pricing)]] : []),
    ["policy", [...new Set(inputs)].join(", ")],
  ]);
}

function flowsText(products: readonly Product[], result: Result): string {
  const flows = Object.entries(result.flows);
  const hasPremiums = products.some(({ flows }) => flows.some(({ section }) => section === "premiums"));
  const largest = Math.max(...flows.map(([, { epv }]) => Math.abs(epv)));
  const epv = Math.abs(result.epv) < CANCELLED * largest ? 0 : result.epv;
  const total = [hasPremiums ? "outgo less premiums" : "total", { ...result, epv }] as const;
  const columns = result.variance === undefined ? (["epv"] as const) : (["epv", "sd", "variance"] as const);
  const shown = flows.length === 1 && !hasPremiums ? flows : [...flows, total];
  const rows = shown.map(([name, figures]) => [name, ...columns.map((column) => figures[column])]);
  return textTable(rows, ["flow", ...columns]);
}

function covarianceText({ covariance, flows }: Result): string {
  const names = Object.keys(flows);
  if (covariance === undefined || names.length < 2) return "";
  const rows = names.slice(1).map((name, row) => [name, ...names.slice(0, row + 1).map((to) => covariance[name][to])]);
  return textTable(rows, ["covariance", ...names.slice(0, -1)]);
}

function otherFigures(options: ValueOptions, result: Result): Cell[][] {
  const lives = counted(options.lives ?? 0, "life", "lives");
  const rows: Cell[][] = [
    ["premium charged", result.premium?.charged],
    ["net premium", result.premium?.net],
    ["gross premium", result.premium?.gross],
    ...(result.moments ?? []).map((moment, at) => [at === 0 ? "E[Z]" : `E[Z^${at + 1}]`, moment]),
    ["skewness", result.skewness],
    ...(result.cdf ?? []).map((probability, at) => [`P(Z <= ${options.cdf?.[at]})`, probability]),
    [`accumulated to time ${options.accumulate}`, result.accumulated],
    [`epv of ${lives}`, result.portfolio?.epv],
    [`sd of ${lives}`, result.portfolio?.sd],
  ];
  return rows.filter(([, figure]) => figure !== undefined);
}

function quantilesText({ quantiles: probabilities = [], lives = 0 }: ValueOptions, result: Result): string {
  if (probabilities.length === 0) return "";
  const total = result.portfolio?.quantiles;
  const rows = probabilities.map((p, at) => [formatPercent(p), result.quantiles?.[at], result.cte?.[at], total?.[at]]);
  const portfolio = total ? [`quantile of ${counted(lives, "life", "lives")} (normal)`] : [];
  return textTable(rows, ["probability", "quantile", "tail mean", ...portfolio]);
}
