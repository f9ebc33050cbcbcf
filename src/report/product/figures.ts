import { formatFigure, formatFixed, formatPercent, moneyDecimals } from "../../formats/figures.js";
import type { Product } from "../../product/product.js";
import type { Figures, Result } from "../../valuation/result.js";
import { grossSize, unlessCancelled } from "../../valuation/review/rounding.js";
import type { Sensitivities } from "../../valuation/review/sensitivities.js";
import type { Canvas } from "../charts/canvas.js";
import { changesFigure } from "../charts/changes.js";
import type { Content, Html } from "../page/html.js";
import { absent, facts, note, tiles } from "../page/page.js";
import { amounts, figure, labels, table } from "../page/table.js";

/** The mean, the spread, the premium and the highest quantile. */
export function headline(result: Result, probabilities: readonly number[]): Html {
  const amount = (value: number | undefined): Html | undefined => {
    if (value === undefined) return undefined;
    const shown = unlessCancelled(value, grossSize(result));
    const size = Math.abs(shown);
    return figure(
      value,
      (size > 0 && size < 1e-5) || size >= 1e15 ? formatFigure(shown) : formatFixed(shown, moneyDecimals(size)),
    );
  };
  const highest = Math.max(...probabilities);
  return tiles([
    [result.premium ? "Expected loss" : "Expected present value", amount(result.epv)],
    ["Standard deviation", amount(result.sd)],
    [`${formatPercent(highest)} quantile`, amount(result.quantiles?.[probabilities.indexOf(highest)])],
    ["Premium charged", amount(result.premium?.charged)],
  ]);
}

export function flowsTable({ flows }: Product, result: Result): Content {
  const row = (name: string, { epv, sd, variance }: Figures): Content[] => [name, epv, sd, variance];
  const hasPremiums = flows.some(({ section }) => section === "premiums");
  const totalled = flows.length > 1 || hasPremiums;
  const rows = flows.map(({ name }) => row(name, result.flows[name]));
  if (totalled) rows.push(row(hasPremiums ? "Net outgo" : "Total", result));
  const { charged, net, gross } = result.premium ?? {};
  const premiums = Object.entries({ "Premium charged": charged, "Net premium": net, "Gross premium": gross });
  return [
    table([...labels("Flow"), ...amounts("Mean", "Standard deviation", "Variance")], rows, totalled),
    result.premium &&
      facts(
        premiums.map(([name, premium]) => [
          name,
          premium !== undefined && figure(premium, formatFixed(premium, moneyDecimals(Math.abs(premium)))),
        ]),
      ),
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

export function sensitivitiesFigure(canvas: Canvas, risks: Sensitivities, { premium }: Result): Content {
  const { changes, duration, convexity, reason } = risks;
  const label = (name: string): string => name.replace(" -", " −");
  const bars = changes.flatMap(({ name, change }) => (change === undefined ? [] : { label: label(name), change }));
  const columns = [...labels("Shock"), ...amounts("Mean")];
  return [
    note("Each bar is a whole revaluation", premium && ", with the premium held as it is", "."),
    bars.length > 0 &&
      changesFigure(canvas, {
        xLabel: "Change in the mean",
        bars,
        table: table(
          [...columns, { heading: "Change", kind: "change" }, { heading: "Relative", kind: "percent" }],
          changes.map(({ name, epv, change, relative }) => [label(name), epv, change, relative]),
        ),
      }),
    changes.map(
      ({ name, reason }) => reason !== undefined && absent(`There is no figure for ${label(name)}. ${reason}`),
    ),
    duration === undefined || convexity === undefined
      ? note(`There is no duration. ${reason}`)
      : facts([
          ["Modified duration", [figure(duration, formatFixed(duration, 2)), " years"]],
          ["Convexity", figure(convexity, formatFixed(convexity, 2))],
        ]),
  ];
}
