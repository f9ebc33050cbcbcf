import { quantileOf } from "../../valuation/paths/path-figures.js";
import type { Html } from "../page/html.js";
import { amounts, type Column, table } from "../page/table.js";
import { axisOf, roundStep } from "./axis.js";
import { type Canvas, colourOf, INK, type Key } from "./canvas.js";
import { zeroLine } from "./line-marks.js";

const FAN = [0.05, 0.25, 0.5, 0.75, 0.95];
const BANDS = 40;

/** The spread over the paths of a figure at each time. `values` has a list for each time. */
export function fanFigure(
  canvas: Canvas,
  { xLabel, yLabel }: { readonly xLabel: string; readonly yLabel: string },
  times: readonly number[],
  values: readonly Float64Array[],
): Html {
  const rows = values.map((all, at) => {
    const sorted = all.toSorted();
    return [times[at], ...FAN.map((p) => quantileOf(sorted, p))];
  });
  const tint = (share: number): string => `color-mix(in srgb, ${colourOf(0)} ${share}%, transparent)`;
  const legend: Key[] = [
    { label: "median", colour: colourOf(0), shape: "line" },
    { label: "the middle 50% of paths", colour: tint(45), shape: "bar" },
    { label: "the middle 90%", colour: tint(20), shape: "bar" },
  ];
  const years: Column = { heading: xLabel, kind: "exact" };
  return canvas.figure({
    label: `${yLabel} over the paths, against ${xLabel.toLowerCase()}`,
    legend,
    table: table(
      [years, ...amounts("5%", "25%", "Median", "75%", "95%")],
      rows.map(([time, ...rest]) => [Number(time.toFixed(4)), ...rest]),
    ),
    draw(plot, { intervals }) {
      const x = (row: number[]): number => row[0];
      const band = (low: number, high: number, fillOpacity: number) =>
        plot.areaY(rows, { x, y1: (row) => row[low], y2: (row) => row[high], fill: colourOf(0), fillOpacity });
      const median = plot.line(rows, { x, y: (row) => row[3], stroke: colourOf(0), strokeWidth: 2 });
      const y = axisOf({ label: yLabel, values: [0, ...rows.flatMap((row) => row.slice(1))], intervals: 6 });
      return {
        x: axisOf({ label: xLabel, values: times, intervals, kind: "years" }),
        panels: [{ height: 210, y, marks: [zeroLine(plot), band(1, 5, 0.2), band(2, 4, 0.3), median] }],
      };
    },
  });
}

/** The share of the paths on which a figure falls in each band, with its mean. Nothing where they are all alike. */
export function histogramFigure(canvas: Canvas, label: string, values: Float64Array, mean: number): Html | undefined {
  const sorted = values.toSorted();
  const [low, high] = [sorted[0], sorted[sorted.length - 1]];
  if (high - low <= 1e-9 * Math.max(-low, high)) return undefined;
  const width = roundStep((high - low) / Math.min(BANDS, 2 * Math.ceil(Math.sqrt(values.length))));
  const first = Math.floor(low / width);
  const bands = Array.from({ length: Math.floor(high / width) - first + 1 }, (_, at) => [
    (first + at) * width,
    (first + at + 1) * width,
    0,
  ]);
  for (const value of values) bands[Math.floor(value / width) - first][2] += 1 / values.length;
  const share = { heading: "Share of the paths", kind: "probability" } as const;
  return canvas.figure({
    label: `${label}, over the paths`,
    legend: [
      { label: share.heading.toLowerCase(), colour: colourOf(0), shape: "bar" },
      { label: "mean", colour: INK, shape: "line", dash: "4 3" },
    ],
    table: table([...amounts("From", "Below"), share], bands),
    draw(plot, { intervals }) {
      const bars = plot.rectY(bands, {
        x1: (band) => band[0],
        x2: (band) => band[1],
        y: (band) => band[2],
        fill: colourOf(0),
        insetLeft: 1,
      });
      const y = axisOf({
        label: share.heading,
        values: [0, ...bands.map((band) => band[2])],
        intervals: 5,
        kind: "percent",
      });
      return {
        x: axisOf({ label, values: [bands[0][0], bands[bands.length - 1][1]], intervals: intervals / 2, kind: "span" }),
        panels: [{ height: 190, y, marks: [bars, plot.ruleX([mean], { stroke: INK, strokeDasharray: "4 3" })] }],
      };
    },
  });
}
