import { grossSize, unlessCancelled } from "../../analyses/review/rounding.js";
import { formatPercent } from "../../formats/figures.js";
import { hasPremiums, type Product } from "../../product/product.js";
import type { Figures, Result } from "../../valuation/result.js";
import { facts, tiles } from "../page/blocks.js";
import type { Content, Html } from "../page/html.js";
import { money } from "../page/numbers.js";
import { amounts, labels, table } from "../page/table.js";

/** The mean, the spread, the premium and the highest quantile. */
export function headline(result: Result, probabilities: readonly number[]): Html {
  const amount = (value: number | undefined): Html | undefined =>
    value === undefined ? undefined : money(value, unlessCancelled(value, grossSize(result)));
  const highest = Math.max(...probabilities);
  return tiles([
    [result.premium ? "Expected loss" : "Expected present value", amount(result.epv)],
    ["Standard error", amount(result.paths?.standard_error)],
    ["Standard deviation", amount(result.sd)],
    [`${formatPercent(highest)} quantile`, amount(result.quantiles?.[probabilities.indexOf(highest)])],
    ["Premium charged", amount(result.premium?.charged)],
  ]);
}

export function flowsTable({ flows }: Product, result: Result): Content {
  const row = (name: string, { epv, sd, variance }: Figures): Content[] => [name, epv, sd, variance];
  const isNet = hasPremiums({ flows });
  const totalled = flows.length > 1 || isNet;
  const rows = flows.map(({ name }) => row(name, result.flows[name]));
  if (totalled) rows.push(row(isNet ? "Net outgo" : "Total", result));
  const { charged, net, gross } = result.premium ?? {};
  const premiums = Object.entries({ "Premium charged": charged, "Net premium": net, "Gross premium": gross });
  return [
    table([...labels("Flow"), ...amounts("Mean", "Standard deviation", "Variance")], rows, totalled),
    result.premium && facts(premiums.map(([name, premium]) => [name, premium !== undefined && money(premium)])),
  ];
}

export function quantilesTable(result: Result, probabilities: readonly number[]): Html {
  const cleaned = (value = 0): number => unlessCancelled(value, grossSize(result));
  const rows = probabilities.map((p, at) => [
    formatPercent(p),
    cleaned(result.quantiles?.[at]),
    cleaned(result.cte?.[at]),
  ]);
  return table([...labels("Probability"), ...amounts("Quantile", "Mean beyond it (CTE)")], rows);
}
