import type { Row } from "../../batch/collector.js";
import type { ValuationFiles } from "../../batch/files.js";
import { type Plan, planValuation } from "../../batch/plan.js";
import { runPlan } from "../../batch/run.js";
import type { ResultPath } from "../../batch/totals.js";
import type { Axis } from "../../batch/valuation.js";
import { type Canvas, MOST_SERIES } from "../charts/canvas.js";
import type { Point } from "../charts/line-marks.js";
import { linesFigure } from "../charts/lines.js";
import { facts, note } from "../page/blocks.js";
import { type Content, type Html, html } from "../page/html.js";
import { exact } from "../page/numbers.js";
import { amounts, table } from "../page/table.js";
import { cleaned, leadResult, resultName, resultsOf } from "./results.js";

const MOST_AGES = 101;
const MOST_LINES = MOST_SERIES - 1;
/** With more charts than this, each product has one. */
const MOST_CHARTS = 12;
const MOST_VALUES_LISTED = 8;

/** Each product's results against age, from a grid thinned to what a chart can show. */
export async function valuesByAge(
  canvas: Canvas,
  plan: Plan,
  grid: readonly Axis[],
  files: ValuationFiles,
): Promise<Content> {
  const { valuation } = plan;
  const bases = valuation.bases.slice(0, MOST_LINES);
  const { axes, lines } = thinned(grid, MOST_LINES / bases.length);
  const hasRoom = lines * bases.length * valuation.scenarios.length <= MOST_LINES;
  const scenarios = hasRoom ? valuation.scenarios : valuation.scenarios.slice(0, 1);
  const rows: Row[] = [];
  const sample = await planValuation({ ...valuation, bases, scenarios, grid: axes, groupBy: [] }, files);
  await runPlan(sample, { onRow: (row) => rows.push(row) });

  const results =
    valuation.products.length * valuation.results.length > MOST_CHARTS ? [leadResult(plan)] : resultsOf(plan);
  const keys = ["basis", "scenario", ...axes.map(({ name }) => name).filter((name) => name !== "age")];
  const charts = valuation.products.flatMap(({ name }) => {
    const own = rows.filter(({ product }) => product === name);
    return results.filter((path) => typeof own[0][path] === "number").map((path) => ({ name, path, own }));
  });
  const small = charts.length > 1;
  const figures = charts.map(({ name, path, own }) => chartOf(canvas, plan, { name, path, rows: own, keys, small }));
  const cuts = [
    ...axes.flatMap(({ name, values }, at) =>
      values.length < grid[at].values.length
        ? `${values.length} of the ${exact(grid[at].values.length)} values of ${name}`
        : [],
    ),
    ...(bases.length < valuation.bases.length ? [`the first ${bases.length} bases`] : []),
    ...(scenarios.length < valuation.scenarios.length ? ["the base scenario"] : []),
    ...(results.length < valuation.results.length ? ["one result"] : []),
  ];
  return [
    note(
      "For one life.",
      cuts.length > 0 && ` The charts show only ${cuts.join(", and ")}. The totals cover the whole grid.`,
    ),
    small ? html`<div class="multiples">${figures}</div>` : figures,
  ];
}

export function gridFacts(grid: readonly Axis[]): Html {
  const listed = ({ values }: Axis): string =>
    values.length <= MOST_VALUES_LISTED
      ? values.join(", ")
      : `${values.slice(0, 3).join(", ")}, …, ${values.at(-1)} (${exact(values.length)} values)`;
  return facts(grid.map((axis) => [axis.name, listed({ ...axis, values: axis.written ?? axis.values })]));
}

interface Chart {
  readonly name: string;
  readonly path: ResultPath;
  readonly rows: readonly Row[];
  /** The headings that may tell one line from another. */
  readonly keys: readonly string[];
  readonly small: boolean;
}

function chartOf(canvas: Canvas, plan: Plan, { name, path, rows, keys, small }: Chart): Html {
  const varying = keys.filter((key) => rows.some((row) => row[key] !== rows[0][key]));
  const setting = (row: Row, key: string): string => (keys.indexOf(key) < 2 ? `${row[key]}` : `${key} = ${row[key]}`);
  const byLabel = new Map<string, Map<number, number>>();
  for (const row of rows) {
    const label = varying.map((key) => setting(row, key)).join(", ") || resultName(path);
    const byAge = byLabel.get(label) ?? new Map<number, number>();
    byLabel.set(label, byAge.set(Number(row.age), cleaned(plan, name, path, Number(row[path]), 1)));
  }
  const lines = [...byLabel].map(([label, byAge]) => ({
    label,
    points: [...byAge].sort(([a], [b]) => a - b) as Point[],
  }));
  const fixed = keys.slice(2).filter((key) => !varying.includes(key) && rows[0][key] !== null);
  const figures = table(
    [{ heading: "Age", kind: "exact" }, ...amounts(...byLabel.keys())],
    lines[0].points.map(([age], at) => [age, ...lines.map(({ points }) => points[at][1])]),
  );
  const chart = linesFigure(canvas, { xLabel: "Age at issue", yLabel: resultName(path), lines, small, table: figures });
  return html`<div><h3>${name} <span>${fixed.map((key) => setting(rows[0], key)).join(", ")}</span></h3>${chart}</div>`;
}

/** The axes with few enough values, evenly spread, that the others than age make at most this many `lines`. */
function thinned(grid: readonly Axis[], most: number): { axes: Axis[]; lines: number } {
  const counts = grid.map(() => 1);
  const lines = (): number => counts.reduce((product, count) => product * count, 1);
  for (let round = 1; round < most; round++) {
    grid.forEach(({ name, values }, at) => {
      if (name !== "age" && counts[at] < values.length && (lines() / counts[at]) * (counts[at] + 1) <= most)
        counts[at]++;
    });
  }
  const axes = grid.map((axis, at) => {
    const count = axis.name === "age" ? MOST_AGES : counts[at];
    return { ...axis, values: spread(axis.values, count), written: axis.written && spread(axis.written, count) };
  });
  return { axes, lines: lines() };
}

function spread<Value>(values: readonly Value[], count: number): readonly Value[] {
  if (values.length <= count) return values;
  return Array.from(
    { length: count },
    (_, at) => values[Math.round((at * (values.length - 1)) / Math.max(1, count - 1))],
  );
}
