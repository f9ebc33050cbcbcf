import type { RunResult } from "../../batch/collector.js";
import type { Plan } from "../../batch/plan.js";
import type { ResultPath, Total } from "../../batch/totals.js";
import { counted } from "../../formats/figures.js";
import { sumOf } from "../../numerics/sum.js";
import { absent, note, tiles } from "../page/blocks.js";
import { type Content, type Html, html } from "../page/html.js";
import { exact, figure, money } from "../page/numbers.js";
import { amounts, labels, table } from "../page/table.js";
import { cleaned, combined, leadResult, resultName, resultsOf } from "./results.js";

const MOST_SUBTOTALS = 60;

export function headline(plan: Plan, result: RunResult): Html {
  const { rows, totals, rejected } = result;
  const { products, bases, scenarios } = plan.models;
  const count = (value: number): Html => figure(value, exact(value));
  if (plan.subject.kind === "grid") {
    const sizes = { Products: products.length, Bases: bases.length, Scenarios: scenarios.length, "Rows valued": rows };
    return tiles(Object.entries(sizes).map(([label, size]) => [label, count(size)]));
  }
  const path = leadResult(plan);
  const baseOn = (basis: string): Total[] =>
    totals.filter((total) => total.basis === basis && total.scenario === "base");
  const policies = rows / (bases.length * scenarios.length);
  const lives = sumOf(baseOn(bases[0].name).map(({ count }) => count));
  return tiles([
    ...bases.map(({ name }): [string, Html] => {
      const total = combined(plan, baseOn(name), path, result);
      const label = resultName(path) + (bases.length > 1 ? ` on ${name}` : "");
      return [label, money(total)];
    }),
    ["Policies valued", count(policies)],
    ["Lives", lives === policies ? undefined : count(lives)],
    ["Policies rejected", rejected ? count(rejected) : undefined],
  ]);
}

export function totalsTable(plan: Plan, { totals }: RunResult): Content {
  if (totals.length === 0) return absent("No policy was valued.");
  const { products, bases } = plan.models;
  const isGrid = plan.subject.kind === "grid";
  return [
    note(
      isGrid ? "Over the grid's points, as one independent life each" : "Over all the lives, taken as independent",
      totals.some(({ paths }) => paths) && " given each economic path",
      products.length === 1 && `, for the product ${products[0].name}`,
      bases.length === 1 && `, on the basis ${bases[0].name}`,
      ".",
    ),
    tableOf(plan, totals),
  ];
}

/** The subtotals of the base scenario, and of those only the largest where there are many. */
export function subtotalsTable(plan: Plan, subtotals: readonly Total[]): Content {
  const path = leadResult(plan);
  const base = subtotals.filter(({ scenario }) => scenario === "base");
  const bySize = base.toSorted((a, b) => Math.abs(b[path] ?? 0) - Math.abs(a[path] ?? 0));
  const kept = new Set(bySize.slice(0, MOST_SUBTOTALS));
  const cut = ` These are the ${kept.size} largest of ${counted(base.length, "subtotal")}.`;
  return [
    note("In the base scenario.", kept.size < base.length && cut),
    tableOf(
      plan,
      base.filter((total) => kept.has(total)),
      plan.groupBy,
    ),
  ];
}

function tableOf(plan: Plan, totals: readonly Total[], groupBy: readonly string[] = []): Html {
  const { products, bases } = plan.models;
  const results = resultsOf(plan);
  const name = (text: string): Html => html`<span class="name">${text}</span>`;
  const figureOf = (total: Total, path: ResultPath): number | undefined => {
    const value = total[path];
    return value && cleaned(plan, total.product, path, value, total.count);
  };
  const isSampled = totals.some(({ paths }) => paths);
  const rows = totals.map((total): Content[] => [
    products.length > 1 && name(total.product),
    bases.length > 1 && name(total.basis),
    groupBy.length === 0 && name(total.scenario),
    ...groupBy.map((group) => String(total.group?.[group] ?? "")),
    total.count,
    ...results.map((path) => figureOf(total, path)),
    ...(isSampled ? [total.paths?.standard_error] : []),
  ]);
  const count = { heading: plan.subject.kind === "grid" ? "Points" : "Lives", kind: "exact" } as const;
  return table(
    [
      ...labels("Product", "Basis", "Scenario", ...groupBy),
      count,
      ...amounts(...results.map(resultName), ...(isSampled ? ["Standard error of the mean"] : [])),
    ],
    rows,
  );
}
