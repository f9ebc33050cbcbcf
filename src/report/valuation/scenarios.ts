import type { Plan } from "../../batch/plan.js";
import type { RunResult } from "../../batch/results.js";
import type { Scenario } from "../../batch/valuation.js";
import { formatPercent } from "../../formats/figures.js";
import type { Canvas } from "../charts/canvas.js";
import { changesFigure } from "../charts/changes.js";
import { absent, facts, note } from "../page/blocks.js";
import { type Content, html } from "../page/html.js";
import { signed, withMinus } from "../page/numbers.js";
import { combined, leadResult, resultName } from "./results.js";

/** How each scenario moves the lead result: for a whole book, or for each product of a grid. */
export function scenarioComparison(canvas: Canvas, plan: Plan, { totals }: RunResult): Content {
  const { products, bases, scenarios } = plan.models;
  if (scenarios.length === 1)
    return absent("The valuation has no `scenarios`, so there is nothing to compare with its base.");
  const path = leadResult(plan);
  const apart = plan.subject.kind === "grid" && products.length > 1;
  const groups = (apart ? products.map(({ name }) => name) : [undefined]).flatMap((product) =>
    bases.map(({ name }) => ({
      heading: [product, bases.length > 1 && name].filter(Boolean).join(" on "),
      members: totals.filter(
        (total) => total.basis === name && (product ?? total.product) === total.product && total[path] !== undefined,
      ),
    })),
  );
  const figures = groups
    .filter(({ members }) => members.length > 0)
    .map(({ heading, members }) => {
      const values = scenarios.map(({ name }) =>
        combined(
          plan,
          members.filter(({ scenario }) => scenario === name),
          path,
        ),
      );
      const [base] = values;
      const rows = scenarios.map(({ name: label }, at) => {
        if (at === 0) return { label, figure: base };
        const change = values[at] - base;
        const relative = Math.abs(change) < 1e4 * Math.abs(base) ? change / Math.abs(base) : undefined;
        return { label, figure: values[at], change, relative };
      });
      const headings = ["Scenario", resultName(path)] as const;
      const chart = changesFigure(canvas, { xLabel: "Change from base", headings, rows, small: groups.length > 1 });
      return html`<div>${heading !== "" && html`<h3>${heading}</h3>`}${chart}</div>`;
    });
  return [
    note(
      resultName(path),
      !apart && products.length > 1 && ", over all products",
      ": each scenario's total less that of the base.",
    ),
    groups.length > 1 ? html`<div class="multiples">${figures}</div>` : figures,
    facts(scenarios.slice(1).map((scenario) => [scenario.name, shockOf(scenario)])),
  ];
}

function shockOf({ description, shock }: Scenario): string {
  const { interest, mortality, decrements = [] } = shock ?? {};
  const parts = [
    interest !== undefined && `interest ${signed(interest, withMinus(formatPercent(interest)))}`,
    mortality !== undefined && `mortality × ${formatPercent(mortality)}`,
    ...decrements.map(({ name, factor }) => `${name} × ${formatPercent(factor)}`),
  ];
  const shocks = parts.filter(Boolean).join(", ") || "no change";
  return description === undefined ? shocks : `${description} (${shocks})`;
}
