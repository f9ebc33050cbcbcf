import type { Content, Html } from "../page/html.js";
import { axisOf } from "./axis.js";
import { type Canvas, lineKey } from "./canvas.js";
import { type Point, zeroLine } from "./line-marks.js";

interface Lines {
  readonly xLabel: string;
  readonly yLabel: string;
  readonly lines: readonly { readonly label: string; readonly points: readonly Point[] }[];
  readonly isPercent?: boolean;
  readonly small?: boolean;
  readonly table: Content;
}

/** Figures known only at their points, against years. */
export function linesFigure(canvas: Canvas, { xLabel, yLabel, lines, isPercent, small, table }: Lines): Html {
  const keys = lines.map(({ label }, at) => lineKey(label, at));
  const all = lines.flatMap(({ points }) => points).filter(([, y]) => !Number.isNaN(y));
  return canvas.figure({
    label: `${yLabel} against ${xLabel.toLowerCase()}`,
    legend: lines.length > 1 ? keys : [],
    small,
    table,
    draw(plot, { width, intervals }) {
      const marks = lines.flatMap(({ points }, at) => {
        const { colour, dash } = keys[at];
        const dotted =
          points.length * 12 * lines.length ** 2 < width ||
          points.length < 4 ||
          points.some(([, y]) => Number.isNaN(y));
        return [
          plot.line(points, { stroke: colour, strokeWidth: 2, strokeDasharray: dash }),
          dotted ? plot.dot(points, { fill: colour, r: 2.5 }) : undefined,
        ];
      });
      const y = axisOf({
        label: yLabel,
        values: [0, ...all.map(([, y]) => y)],
        intervals: 6,
        ...(isPercent && { kind: "percent" }),
      });
      return {
        x: axisOf({ label: xLabel, values: all.map(([x]) => x), intervals, kind: "years" }),
        panels: [{ height: small ? 160 : 210, y, marks: [zeroLine(plot), ...marks] }],
      };
    },
  });
}
