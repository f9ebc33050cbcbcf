import { scalingOf } from "../../batch/ledger.js";
import type { Plan } from "../../batch/plan.js";
import type { RunResult } from "../../batch/run.js";
import type { Total } from "../../batch/totals.js";
import type { Scenario } from "../../batch/valuation.js";
import { counted, formatFixed, formatPercent, moneyDecimals } from "../../formats/figures.js";
import type { Canvas } from "../charts/canvas.js";
import { changesFigure } from "../charts/changes.js";
import { type Content, type Html, html } from "../page/html.js";
import { absent, facts, note, tiles } from "../page/page.js";
import { amounts, exact, figure, labels, table, withMinus } from "../page/table.js";
import { cleaned, leadResult, type ResultPath, resultName, resultsOf } from "./results.js";

const MOST_SUBTOTALS = 60;

export function headline(plan: Plan, { rows, totals, rejected }: RunResult): Html {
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
  const lives = baseOn(bases[0].name).reduce((sum, total) => sum + total.count, 0);
  return tiles([
    ...bases.map(({ name }): [string, Html] => {
      const total = combined(plan, baseOn(name), path);
      const label = resultName(path) + (bases.length > 1 ? ` on ${name}` : "");
      return [label, figure(total, formatFixed(total, moneyDecimals(Math.abs(total))))];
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
      const rows = scenarios.map(({ name }, at) => {
        const change = values[at] - base;
        return at === 0
          ? [name, base]
          : [name, values[at], change, Math.abs(change) < 1e4 * Math.abs(base) && change / Math.abs(base)];
      });
      const columns = [...labels("Scenario"), ...amounts(resultName(path))];
      const chart = changesFigure(canvas, {
        xLabel: "Change from base",
        bars: scenarios.slice(1).map(({ name }, at) => ({ label: name, change: values[at + 1] - base })),
        small: groups.length > 1,
        table: table(
          [...columns, { heading: "Change", kind: "change" }, { heading: "Relative", kind: "percent" }],
          rows,
        ),
      });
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

function tableOf(plan: Plan, totals: readonly Total[], groupBy: readonly string[] = []): Html {
  const { products, bases } = plan.models;
  const results = resultsOf(plan);
  const name = (text: string): Html => html`<span class="name">${text}</span>`;
  const figureOf = (total: Total, path: ResultPath): number | undefined => {
    const value = total[path];
    return value && cleaned(plan, total.product, path, value, total.count);
  };
  const rows = totals.map((total): Content[] => [
    products.length > 1 && name(total.product),
    bases.length > 1 && name(total.basis),
    groupBy.length === 0 && name(total.scenario),
    ...groupBy.map((group) => String(total.group?.[group] ?? "")),
    total.count,
    ...results.map((path) => figureOf(total, path)),
  ]);
  const count = { heading: plan.subject.kind === "grid" ? "Points" : "Lives", kind: "exact" } as const;
  return table(
    [...labels("Product", "Basis", "Scenario", ...groupBy), count, ...amounts(...results.map(resultName))],
    rows,
  );
}

/** Lives are independent, so standard deviations add in their squares. */
function combined(plan: Plan, totals: readonly Total[], path: ResultPath): number {
  const figures = totals.map((total) => cleaned(plan, total.product, path, total[path] ?? 0, total.count));
  return scalingOf(path) === "root" ? Math.hypot(...figures) : figures.reduce((sum, each) => sum + each, 0);
}

function shockOf({ description, shock }: Scenario): string {
  const { interest, mortality, decrements = [] } = shock ?? {};
  const parts = [
    interest !== undefined && `interest ${interest > 0 ? "+" : ""}${withMinus(formatPercent(interest))}`,
    mortality !== undefined && `mortality × ${formatPercent(mortality)}`,
    ...decrements.map(({ name, factor }) => `${name} × ${formatPercent(factor)}`),
  ];
  const shocks = parts.filter(Boolean).join(", ") || "no change";
  return description === undefined ? shocks : `${description} (${shocks})`;
}
