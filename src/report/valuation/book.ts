import type { Plan } from "../../batch/plan.js";
import type { ColumnUse } from "../../batch/policies/column-use.js";
import type { PeriodCashFlow } from "../../batch/totals.js";
import { fileName } from "../../diagnostics/words.js";
import type { Section } from "../../product/product.js";
import type { Canvas } from "../charts/canvas.js";
import { cashFlowsFigure, TWO_WAYS } from "../charts/cash-flows.js";
import { facts, note } from "../page/blocks.js";
import { type Content, type Html, html, prose } from "../page/html.js";

/** The base scenario's cash flows on each basis. Flows of one name and section are added over the products. */
export function bookCashFlows(canvas: Canvas, { models }: Plan, periods: readonly PeriodCashFlow[]): Content {
  const figures = models.bases.map((basis) => {
    const flows = new Map<string, { name: string; section: Section; amounts: number[] }>();
    for (const product of models.products) {
      const own = periods.filter(
        (each) => each.product === product.name && each.basis === basis.name && each.scenario === "base",
      );
      for (const { name, section } of own.length > 0 ? product.flows : []) {
        const flow = flows.get(`${section} ${name}`) ?? { name, section, amounts: [] };
        flows.set(`${section} ${name}`, flow);
        for (const { period, flows: paid } of own)
          flow.amounts[period - 1] = (flow.amounts[period - 1] ?? 0) + paid[name];
      }
    }
    const named = [...flows.values()].map((flow, _, all) =>
      all.some((other) => other !== flow && other.name === flow.name)
        ? { ...flow, name: `${flow.name} (${flow.section})` }
        : flow,
    );
    return [
      models.bases.length > 1 && html`<h3>${basis.name}</h3>`,
      cashFlowsFigure(canvas, named, 0, "Years from the valuation date"),
    ];
  });
  return [
    note(
      "Undiscounted, for the whole book in the base scenario.",
      periods.some(({ premiums }) => premiums !== 0) && TWO_WAYS,
    ),
    figures,
  ];
}

/** Which column fed what. */
export function columnFacts({ file, feeds, ignored, defaults, notes }: ColumnUse): Html {
  const several = new Set(defaults.map(({ product }) => product)).size > 1;
  return facts([
    ["File", fileName(file)],
    [
      "Inputs",
      feeds.map(
        ({ name, from }) => html`<div><code>${name}</code>${from !== name && html` from <code>${from}</code>`}</div>`,
      ),
    ],
    ["Ignored columns", ignored.join(", ")],
    [
      "Defaults kept",
      defaults.map(({ name, value, product }) => `${name} = ${value}${several ? ` (${product})` : ""}`).join(", "),
    ],
    ["Reading", notes.length > 0 && prose(notes.join(" "))],
  ]);
}
