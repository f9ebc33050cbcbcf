import type { Plan } from "../../batch/plan.js";
import type { ColumnUse } from "../../batch/policies/layout.js";
import type { Row } from "../../batch/run.js";
import type { PeriodCashFlow } from "../../batch/totals.js";
import type { Section } from "../../product/product.js";
import type { Canvas } from "../charts/canvas.js";
import { cashFlowsFigure } from "../charts/cash-flows.js";
import { type Content, type Html, html, prose } from "../page/html.js";
import { facts, fileName, note } from "../page/page.js";
import { amounts, labels, table } from "../page/table.js";
import { cleaned, leadResult, type ResultPath, resultName, resultsOf } from "./results.js";

const MOST_POLICIES = 10;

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
        for (const [year, period] of own.entries()) flow.amounts[year] = (flow.amounts[year] ?? 0) + period.flows[name];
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
  const hasPremiums = periods.some(({ premiums }) => premiums !== 0);
  return [
    note(
      "Undiscounted, for the whole book in the base scenario.",
      hasPremiums && " Outgo is drawn upwards and premiums downwards.",
    ),
    figures,
  ];
}

/** Keeps the few policies that weigh most, on the first basis in the base scenario. */
export class LargestPolicies {
  private readonly rows: Row[] = [];
  private readonly path: ResultPath;

  constructor(private readonly plan: Plan) {
    this.path = leadResult(plan);
  }

  add(row: Row): void {
    const { rows, path, plan } = this;
    if (row.scenario !== "base" || row.basis !== plan.models.bases[0].name) return;
    const size = (each: Row): number => Math.abs(Number(each[path]));
    if (rows.length === MOST_POLICIES && size(row) <= size(rows[MOST_POLICIES - 1])) return;
    rows.splice(rows.findLastIndex((other) => size(other) >= size(row)) + 1, 0, row);
    rows.splice(MOST_POLICIES);
  }

  get content(): Content {
    const { plan, path } = this;
    const results = resultsOf(plan);
    const [key] = plan.headings;
    const rows = this.rows.map((row): Content[] => [
      String(row[key] ?? ""),
      plan.models.products.length > 1 && String(row.product),
      Number(row.count),
      ...results.map((each) =>
        row[each] === null ? undefined : cleaned(plan, String(row.product), each, Number(row[each]), Number(row.count)),
      ),
    ]);
    const columns = [
      ...labels(key === "id" ? "Policy" : "Line", "Product"),
      { heading: "Lives", kind: "exact" } as const,
    ];
    return [
      note(`${resultName(path)}, by size, on the basis ${plan.models.bases[0].name} in the base scenario.`),
      table([...columns, ...amounts(...results.map(resultName))], rows),
    ];
  }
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
