// What a report adds on a basis with economic paths.
import { type Basis, type Interest, isCases } from "../basis/basis.js";
import { discounting } from "../basis/discounting.js";
import { Economy } from "../basis/paths/economy.js";
import { isOnPaths, sampledPaths } from "../basis/paths/paths.js";
import type { RunResult } from "../batch/collector.js";
import type { Plan } from "../batch/plan.js";
import { unlessFaulty } from "../diagnostics/fault.js";
import type { ValuedPolicy } from "../distribution/valued-policy.js";
import { counted, formatPercent } from "../formats/figures.js";
import { meanOver } from "../numerics/sum.js";
import { pathFiguresOf } from "../valuation/paths/path-figures.js";
import type { Canvas } from "./charts/canvas.js";
import { fanFigure, histogramFigure } from "./charts/fans.js";
import { facts, note, orReason, section } from "./page/blocks.js";
import { type Content, html } from "./page/html.js";
import { money } from "./page/numbers.js";
import { amounts, labels, table } from "./page/table.js";

const QUANTILES = [0.005, 0.05, 0.5, 0.95, 0.995];
/** Generated paths have no end of their own. */
const YEARS_GENERATED = 30;
const MOST_YEARS = 100;
const MOST_POINTS = 60;

/** For each basis with paths: the distribution of the book's total in the base scenario, and fans of the economy. */
export function bookOnPaths(canvas: Canvas, { models }: Plan, { pathTotals = [] }: RunResult): Content {
  const parts = models.bases.flatMap((basis): Content[] => {
    const own = pathTotals.filter((total) => total.basis === basis.name && total.scenario === "base");
    if (own.length === 0) return [];
    const totals = Float64Array.from(own[0].epv, (_, path) => own.reduce((sum, { epv }) => sum + epv[path], 0));
    return [
      models.bases.length > 1 && html`<h3>${basis.name}</h3>`,
      note(`The total expected present value on each of ${counted(totals.length, "path")}, in the base scenario.`),
      spreadOf(canvas, "Total expected present value", totals, models.pathQuantiles ?? QUANTILES),
      orReason(() => economyFans(canvas, basis)),
    ];
  });
  return parts.length > 0 && section("paths", "Economic paths", parts);
}

/** The distribution of one policy's mean, and a fan of each of its accounts, or else of the economy. */
export function policyOnPaths(
  canvas: Canvas,
  valued: ValuedPolicy,
  basis: Basis,
  means: Float64Array,
  probabilities: readonly number[],
): Content {
  return section(
    "paths",
    "Economic paths",
    note(`The expected present value on each of ${counted(means.length, "path")}.`),
    spreadOf(canvas, "Expected present value", means, probabilities),
    orReason(() =>
      valued.model.program.accounts.length > 0 ? accountFans(canvas, valued) : economyFans(canvas, basis),
    ),
  );
}

function spreadOf(canvas: Canvas, label: string, values: Float64Array, probabilities: readonly number[]): Content {
  const { standard_error: error, sd, quantiles = [], cte = [] } = pathFiguresOf(values, probabilities);
  const mean = meanOver(values);
  return [
    facts([
      ["Mean", money(mean)],
      ["Its standard error", error !== undefined && money(error)],
      ["Standard deviation over the paths", money(sd)],
    ]),
    histogramFigure(canvas, label, values, mean),
    table(
      [...labels("Probability"), ...amounts("Quantile", "Mean beyond it (CTE)")],
      probabilities.map((p, at) => [formatPercent(p), quantiles[at], cte[at]]),
    ),
  ];
}

/** Some whole periods from `first` to `last`, both included. */
function timesBetween(first: number, last: number, frequency: number): number[] {
  const stride = Math.max(1, Math.ceil((last - first) / MOST_POINTS));
  const inner = Array.from({ length: Math.ceil((last - first) / stride) }, (_, at) => first + at * stride);
  return [...inner, last].map((period) => period / frequency);
}

function economyFans(canvas: Canvas, basis: Basis): Content {
  const paths = sampledPaths(basis);
  if (!paths || isCases<Interest>(basis.interest)) return undefined;
  const economy = new Economy(paths, basis.interest);
  const times = timesBetween(0, paths.kind === "file" ? paths.steps : YEARS_GENERATED * paths.perYear, paths.perYear);
  return [...basis.indices, { name: "", growth: basis.interest }].map(({ name, growth }) => {
    if (isCases<Interest>(growth) || !isOnPaths(growth)) return undefined;
    const curve = discounting(growth, 0, economy);
    const values = times.map(() => new Float64Array(paths.count));
    for (economy.path = 0; economy.path < paths.count; economy.path++) {
      for (const [at, time] of times.entries())
        values[at][economy.path] = curve.discount(time, time) ** (name ? -1 : 1);
    }
    return fanFigure(
      canvas,
      { xLabel: "Years from the valuation date", yLabel: name ? `Index ${name}` : "Deflator" },
      times,
      values,
    );
  });
}

function accountFans(canvas: Canvas, { model, p, elapsed }: ValuedPolicy): Content {
  const { acrossPaths, program, money: own } = model;
  if (!acrossPaths) return undefined;
  const { paths } = acrossPaths;
  const start = Math.max(elapsed, 0);
  acrossPaths.on(0, p, () => model.findMeans(p));
  const years = paths.kind === "file" ? paths.steps / paths.perYear : MOST_YEARS;
  const end = Math.min(Math.max(start, ...model.forward.limits), elapsed + years);
  return program.accounts.map(({ name, frequency }, account) => {
    const series = own.timeSeries?.[program.indices.length + account];
    const times = timesBetween(Math.floor(start * frequency + 1e-6), Math.floor(end * frequency + 1e-6), frequency);
    const values = times.map(() => new Float64Array(paths.count));
    for (let path = 0; path < paths.count; path++) {
      acrossPaths.on(path, p, () => {
        for (const [at, time] of times.entries())
          values[at][path] = unlessFaulty(() => series?.at(p, time, Number.NaN)) ?? Number.NaN;
      });
    }
    // It stops where the account has no value on some path.
    const known = values.filter((all) => !all.some(Number.isNaN));
    const axes = { xLabel: "Years from issue", yLabel: `Account ${name}, while in force` };
    return known.length > 1 && fanFigure(canvas, axes, times.slice(0, known.length), known);
  });
}
