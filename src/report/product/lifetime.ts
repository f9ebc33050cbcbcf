import { unlessRefused } from "../../diagnostics/error.js";
import { horizonOf } from "../../distribution/extent.js";
import { type DeathStretch, valuesOnDeath } from "../../distribution/on-death.js";
import type { ValuedPolicy } from "../../distribution/valued-policy.js";
import { formatPercent } from "../../formats/figures.js";
import { INSTANT, LONGEST } from "../../numerics/time.js";
import { axisOf, roundStep } from "../charts/axis.js";
import { type Canvas, MUTED } from "../charts/canvas.js";
import { jumpingLine, type Point, zeroLine } from "../charts/line-marks.js";
import { note } from "../page/blocks.js";
import type { Content } from "../page/html.js";
import { yearsText } from "../page/numbers.js";
import { amounts, labels, table } from "../page/table.js";

/** The chart ends once this share of lives is left. */
const FEW = 1e-4;
const SAMPLES = 240;
const MOST_ROWS = 125;

/** The present value against the time of death, over the density of that time. */
export function lifetimeFigure(canvas: Canvas, valued: ValuedPolicy, decrements: readonly string[]): Content {
  const start = Math.max(valued.elapsed, 0);
  const { end, term } = spanOf(valued, start);
  const step = Math.max(end - start < 4 ? 0.25 : 1, roundStep((end - start) / MOST_ROWS));
  const rowCount = Math.max(1, Math.ceil((end - start) / step - INSTANT));
  const perRow = Math.ceil(SAMPLES / rowCount);
  const times = Array.from({ length: rowCount * perRow }, (_, at) => start + (at * step) / perRow);
  const stretches = valuesOnDeath(valued, [...times.filter((time) => time < end - INSTANT), end]);

  const curve = stretches.flatMap(({ from, to, first, last }): Point[] => [
    [from, first],
    [to, last],
  ]);
  const density = merged(stretches, start, step / perRow).flatMap(({ from, to, probability }): Point[] =>
    probability === undefined ? [] : [[(from + to) / 2, probability / (to - from)]],
  );
  const rows = merged(stretches, start, step).map(({ from, to, first, last, probability }) => [
    `${yearsText(from)}–${yearsText(to)}`,
    first,
    last,
    probability,
  ]);
  const columns = [...labels("Death in years"), ...amounts("Value at the start", "Value at the end")];
  const exits = decrements.join(" or ");
  const life = valued.life();
  const outlive = term !== undefined && formatPercent(life.inForce(term) / life.inForce(start), 2);
  return [
    note(
      "What the policy is worth if the life dies at each time, and beneath it how likely that time is.",
      exits !== "" && ` Both are for policies that have not ended by ${exits}, so the density's area is less than 1.`,
      term !== undefined &&
        ` The value is the same for every death after time ${yearsText(term)}, which ${outlive} of policies reach.`,
    ),
    canvas.figure({
      label: "Present value against the time of death, over the density of that time",
      table: table([...columns, { heading: "Probability", kind: "probability" }], rows),
      draw(plot, { intervals }) {
        const heights = (points: readonly Point[]): number[] => [0, ...points.map(([, y]) => y)];
        const value = axisOf({ label: "Present value", values: heights(curve), intervals: 7 });
        const chance = axisOf({
          label: "Density of T, per year",
          values: heights(density),
          intervals: 3,
          kind: "percent",
        });
        const area = plot.areaY(density, { x: "0", y: "1", fill: MUTED, fillOpacity: 0.22 });
        return {
          x: axisOf({ label: "Time of death T, in years from issue", values: [start, end], intervals, kind: "years" }),
          panels: [
            { height: 200, y: value, marks: [zeroLine(plot), ...jumpingLine(plot, curve)] },
            { height: 70, y: chance, marks: [area, plot.line(density, { stroke: MUTED }), zeroLine(plot)] },
          ],
        };
      },
    }),
  ];
}

/** The chart ends when few are left alive, or a little past the `term`, after which a death changes nothing. */
function spanOf(valued: ValuedPolicy, start: number): { end: number; term?: number } {
  const { survival } = valued.life();
  const horizon = Math.max(start, horizonOf(valued, LONGEST));
  const least = FEW * survival.alive(start);
  for (let year = Math.floor(start) + 1; year <= horizon; year++) {
    if (survival.alive(year) <= least) return { end: Math.min(year, horizon) };
  }
  if (horizon >= LONGEST || survival.alive(horizon) <= least) return { end: horizon };
  const beyond = horizon + Math.max(0.25, (horizon - start) / 4);
  const end = beyond - start < 4 ? beyond : Math.ceil(beyond);
  return { end: unlessRefused(() => survival.reach(end)) ?? end, term: horizon };
}

/** The stretches, joined into steps of this many years. */
function merged(stretches: readonly DeathStretch[], start: number, step: number): DeathStretch[] {
  const steps: DeathStretch[] = [];
  for (const stretch of stretches) {
    const at = Math.floor(((stretch.from + stretch.to) / 2 - start) / step);
    const { from, first, probability: before } = steps[at] ?? { ...stretch, probability: 0 };
    const probability =
      before === undefined || stretch.probability === undefined ? undefined : before + stretch.probability;
    steps[at] = { ...stretch, from, first, probability };
  }
  return steps.filter(Boolean);
}
