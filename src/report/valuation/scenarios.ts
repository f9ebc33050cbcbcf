import { isCases } from "../../basis/basis.js";
import type { RunResult } from "../../batch/collector.js";
import type { Plan } from "../../batch/plan.js";
import { type RatesChange, type Scenario, stepsOf } from "../../batch/scenarios/scenario.js";
import { fileName, shown } from "../../diagnostics/words.js";
import { formatPercent } from "../../formats/figures.js";
import { interestOf } from "../../valuation/conventions.js";
import type { Canvas } from "../charts/canvas.js";
import { type ChangeRow, changesFigure, waterfallFigure } from "../charts/changes.js";
import { absent, facts, note } from "../page/blocks.js";
import { type Content, html } from "../page/html.js";
import { signed, withMinus } from "../page/numbers.js";
import { combined, leadResult, resultName } from "./results.js";

/**
 * How the scenarios move the lead result, for a whole book or for each product of a grid: the stresses in order of
 * size, and each chain of `after` as a waterfall.
 */
export function scenarioComparison(canvas: Canvas, plan: Plan, result: RunResult): Content {
  const { totals } = result;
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
  const ends = scenarios.slice(1).filter(({ name }) => !scenarios.some(({ after }) => after === name));
  const stresses = ends.filter(({ after }) => after === undefined);
  const chains = ends.filter(({ after }) => after !== undefined).map((last) => stepsOf(last, scenarios));
  const small = groups.length > 1;
  const headings = ["Scenario", resultName(path)] as const;

  const figures = groups
    .filter(({ members }) => members.length > 0)
    .map(({ heading, members }) => {
      const figureOf = (name: string): number =>
        combined(
          plan,
          members.filter(({ scenario }) => scenario === name),
          path,
          result,
        );
      const rowOf = ({ name, after = "base" }: Scenario): Required<Omit<ChangeRow, "relative">> & ChangeRow => {
        const [before, figure] = [figureOf(after), figureOf(name)];
        const change = figure - before;
        const relative = Math.abs(change) < 1e4 * Math.abs(before) ? change / Math.abs(before) : undefined;
        return { label: name, figure, change, relative };
      };
      const base = { label: "base", figure: figureOf("base") };
      const ranked = stresses.map(rowOf).sort((a, b) => b.change - a.change);
      const bars = changesFigure(canvas, { xLabel: "Change from base", headings, rows: [base, ...ranked], small });
      const waterfalls = chains.map((steps) =>
        waterfallFigure(canvas, { xLabel: resultName(path), headings, rows: [base, ...steps.map(rowOf)], small }),
      );
      return html`<div>${heading !== "" && html`<h3>${heading}</h3>`}${bars}${waterfalls}</div>`;
    });
  return [
    note(
      resultName(path),
      !apart && products.length > 1 && ", over all products",
      stresses.length > 0 ? ": each scenario's total less that of the base, with the largest rise first." : ".",
      chains.length > 0 && " In a chain of scenarios, each step starts where the one before ended.",
    ),
    small ? html`<div class="multiples">${figures}</div>` : figures,
    facts(scenarios.slice(1).map((scenario) => [scenario.name, changesOf(scenario)])),
  ];
}

function changesOf(scenario: Scenario): string {
  const { description, after, basis, interest, mortality, extra, years, onlyAdverse } = scenario;
  const { indices = [], decrements = [], transitions = [], parameters = [], exits = [] } = scenario;
  const lasting = years === undefined ? "" : ` for ${shown(years)} ${years === 1 ? "year" : "years"}`;
  const times = (name: string, factor: number): string => `${name} × ${formatPercent(factor)}${lasting}`;
  const changes = [
    basis && `the basis ${basis.name}`,
    interest && ratesOf("interest", interest),
    ...indices.map((change) => ratesOf(change.name, change)),
    mortality !== undefined && times("mortality", mortality),
    extra !== undefined && `force of mortality ${signedPercent(extra)}${lasting}`,
    ...decrements.map(({ name, factor }) => times(name, factor)),
    ...transitions.map(({ from, to, factor }) => times(`${from} to ${to}`, factor)),
    ...parameters.map(({ name, text }) => `${name} = ${text}`),
    ...exits.map(({ decrement, share }) => `${formatPercent(share)} leave at once by ${decrement}`),
  ];
  const own = changes.filter(Boolean).join(", ") || "no change";
  const all = `${after === undefined ? "" : `after ${after}: `}${own}${onlyAdverse ? ", only where adverse" : ""}`;
  return description === undefined ? all : `${description} (${all})`;
}

function ratesOf(name: string, change: RatesChange): string {
  if ("shift" in change) return `${name} ${signedPercent(change.shift)}`;
  const { rates, files } = change;
  if (files.length > 0) return `${name} from ${files.map(fileName).join(" and ")}`;
  return isCases(rates) ? `${name} by ${rates.by}` : `${name} at ${interestOf(rates)}`;
}

function signedPercent(rate: number): string {
  return signed(rate, withMinus(formatPercent(rate)));
}
