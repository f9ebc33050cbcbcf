import type { Basis } from "../../basis/basis.js";
import { counted, formatPercent } from "../../formats/figures.js";
import { hasPremiums, type Product } from "../../product/product.js";
import type { Result, ValueOptions } from "../../valuation/result.js";
import { policyText, totalToShow } from "./policy.js";
import { type Cell, factsTable, paragraphs, textTable } from "./text-table.js";

/** A result as short tables: what was valued, the figures, and the conventions behind them. */
export function valueText(
  products: readonly Product[],
  basis: Basis,
  options: ValueOptions,
  result: Result,
  further: readonly (string | undefined)[],
): string {
  return paragraphs([
    policyText(products, basis, options),
    flowsText(products, result),
    covarianceText(result),
    factsTable(otherFigures(options, result)),
    quantilesText(options, result),
    ...further,
    factsTable(Object.entries(result.conventions)),
  ]);
}

function flowsText(products: readonly Product[], result: Result): string {
  const flows = Object.entries(result.flows);
  const isPaidFor = products.some(hasPremiums);
  const epv = totalToShow(result.epv, Object.values(result.flows));
  const error = result.paths?.standard_error;
  const total = [isPaidFor ? "outgo less premiums" : "total", { ...result, epv, standard_error: error }] as const;
  const columns = [
    "epv" as const,
    ...(error === undefined ? [] : (["standard_error"] as const)),
    ...(result.variance === undefined ? [] : (["sd", "variance"] as const)),
  ];
  const shown = flows.length === 1 && !isPaidFor ? flows : [...flows, total];
  const rows = shown.map(([name, figures]) => [name, ...columns.map((column) => figures[column])]);
  return textTable(rows, ["flow", ...columns.map((column) => column.replace("_", " "))]);
}

function covarianceText({ covariance, flows }: Result): string {
  const names = Object.keys(flows);
  if (covariance === undefined || names.length < 2) return "";
  const rows = names.slice(1).map((name, row) => [name, ...names.slice(0, row + 1).map((to) => covariance[name][to])]);
  return textTable(rows, ["covariance", ...names.slice(0, -1)]);
}

function otherFigures(options: ValueOptions, result: Result): Cell[][] {
  const lives = counted(options.lives ?? 0, "life", "lives");
  return [
    ["yearly premium charged", result.premium?.charged],
    ["net premium", result.premium?.net],
    ["gross premium", result.premium?.gross],
    ...Object.entries(result.reserves ?? {}).map(([name, reserve]) => [`reserve ${name}`, reserve]),
    ...(result.moments ?? []).map((moment, at) => [at === 0 ? "E[Z]" : `E[Z^${at + 1}]`, moment]),
    ["sd of the paths' means", result.paths?.sd],
    ["skewness", result.skewness],
    ...(result.cdf ?? []).map((probability, at) => [`P(Z <= ${options.cdf?.[at]})`, probability]),
    [`accumulated to time ${options.accumulate}`, result.accumulated],
    [`epv of ${lives}`, result.portfolio?.epv],
    [`sd of ${lives}`, result.portfolio?.sd],
  ];
}

function quantilesText({ quantiles: probabilities = [], lives = 0 }: ValueOptions, result: Result): string {
  if (probabilities.length === 0) return "";
  const total = result.portfolio?.quantiles;
  const lists = [result.quantiles, result.cte, result.paths?.quantiles, result.paths?.cte, total].filter(
    (list) => list !== undefined,
  );
  const rows = probabilities.map((p, at) => [formatPercent(p), ...lists.map((list) => list[at])]);
  const ofPaths = result.paths ? ["quantile of the paths' means", "their tail mean"] : [];
  const portfolio = total ? [`quantile of ${counted(lives, "life", "lives")} (normal)`] : [];
  return textTable(rows, ["probability", "quantile", "tail mean", ...ofPaths, ...portfolio]);
}
