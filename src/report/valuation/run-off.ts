import type { Plan } from "../../batch/plan.js";
import type { PeriodCashFlow } from "../../batch/totals.js";
import type { Canvas } from "../charts/canvas.js";
import type { Point } from "../charts/line-marks.js";
import { linesFigure } from "../charts/lines.js";
import { absent, note } from "../page/blocks.js";
import { type Content, html } from "../page/html.js";
import { table } from "../page/table.js";

/** Each chart's columns of the projection with their labels, and the end of a period at which they stand. */
const CHARTS = [
  { yLabel: "Policies in force", at: "from", columns: { in_force: "In force" } },
  { yLabel: "Reserves", at: "from", columns: { "reserve.gross": "Gross", "reserve.net": "Net" } },
  { yLabel: "Profit in the year", at: "to", columns: { profit: "Profit" } },
] as const;

/** The base scenario's policies, reserves and profit by year on each basis, over all products and groups. */
export function bookRunOff(canvas: Canvas, { models }: Plan, periods: readonly PeriodCashFlow[]): Content {
  const asked: readonly string[] = models.projection ?? [];
  const charts = CHARTS.map((chart) => ({
    ...chart,
    columns: Object.entries(chart.columns).filter(([name]) => asked.includes(name)),
  })).filter(({ columns }) => columns.length > 0);
  if (charts.length === 0) {
    const hint = "Add `projection: [in_force, reserve.gross, profit]` to the valuation.";
    return absent("The run-off of policies, reserves and profit was not asked for.", hint);
  }
  const figures = models.bases.map(({ name: basis }) => {
    const own = periods.filter((each) => each.basis === basis && each.scenario === "base");
    const drawn = charts.map(({ yLabel, at, columns }) => {
      const lines = columns.map(([name, label]) => ({ label, points: totalsByTime(own, name, at) }));
      const rows = lines[0].points.map(([time], row) => [time, ...lines.map(({ points }) => points[row][1])]);
      const headings = [{ heading: "Year", kind: "years" as const }, ...lines.map(({ label }) => ({ heading: label }))];
      return linesFigure(canvas, {
        xLabel: "Years from the valuation date",
        yLabel,
        lines,
        table: table(headings, rows),
      });
    });
    return [models.bases.length > 1 && html`<h3>${basis}</h3>`, own.length > 0 && drawn];
  });
  const reserving = models.reserving?.name ?? "the valuation basis";
  return [note(`For the whole book in the base scenario, with reserves on ${reserving}.`), figures];
}

function totalsByTime(periods: readonly PeriodCashFlow[], column: string, at: "from" | "to"): Point[] {
  const totals = new Map<number, number>();
  for (const period of periods)
    totals.set(period[at], (totals.get(period[at]) ?? 0) + (period.projection?.[column] ?? 0));
  return [...totals].sort(([a], [b]) => a - b);
}
