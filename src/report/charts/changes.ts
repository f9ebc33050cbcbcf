import type { Content, Html } from "../page/html.js";
import { axisOf, brief } from "./axis.js";
import { type Canvas, CHARACTER_WIDTH, colourOf, MUTED } from "./canvas.js";

export interface Changes {
  readonly xLabel: string;
  readonly bars: readonly { readonly label: string; readonly change: number }[];
  readonly small?: boolean;
  readonly table: Content;
}

const ROW_HEIGHT = 34;

/** One bar for each change from a base figure. */
export function changesFigure(canvas: Canvas, { xLabel, bars, small, table }: Changes): Html {
  return canvas.figure({
    label: xLabel,
    small,
    table,
    draw(plot, { width, intervals }) {
      const most = Math.floor((0.36 * width) / CHARACTER_WIDTH);
      const names = bars.map(({ label }) => (label.length > most ? `${label.slice(0, most - 1)}…` : label));
      const marginLeft = 10 + CHARACTER_WIDTH * Math.max(...names.map(({ length }) => length));
      const largest = Math.max(...bars.map(({ change }) => Math.abs(change)));
      const rows = bars.map(({ change }, row) => ({
        row,
        change,
        text: (change > 0 ? "+" : "") + brief(change, largest),
      }));
      const values = [0, ...rows.map(({ change }) => change)];
      const x = axisOf({ label: xLabel, values, intervals: intervals / 1.5 });
      const marks = [
        plot.gridX(x.ticks),
        plot.barX(rows, { y: "row", x: "change", fill: ({ change }) => colourOf(change > 0 ? 1 : 0) }),
        plot.ruleX([0], { stroke: MUTED }),
        // The figures stand in a column of their own, where no bar can run into them.
        plot.text(rows, { y: "row", text: "text", frameAnchor: "right", textAnchor: "start", dx: 10 }),
      ];
      const marginRight = 16 + CHARACTER_WIDTH * Math.max(...rows.map(({ text }) => text.length));
      const y = {
        type: "band",
        label: null,
        padding: 0.35,
        tickSize: 0,
        tickFormat: (row: number) => names[row],
      } as const;
      return { x, panels: [{ height: ROW_HEIGHT * bars.length, marks, options: { marginLeft, marginRight, y } }] };
    },
  });
}
