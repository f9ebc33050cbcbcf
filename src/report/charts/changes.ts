import type { Content } from "../page/html.js";
import { signed } from "../page/numbers.js";
import { amounts, type Column, labels, table } from "../page/table.js";
import { axisOf, brief } from "./axis.js";
import { type Canvas, CHARACTER_WIDTH, colourOf, MUTED } from "./canvas.js";

interface Changes {
  readonly xLabel: string;
  /** Of the table's first two columns. */
  readonly headings: readonly [label: string, figure: string];
  /** One without a `change` has no bar. */
  readonly rows: readonly {
    readonly label: string;
    readonly figure?: number;
    readonly change?: number;
    readonly relative?: number;
  }[];
  readonly small?: boolean;
}

const ROW_HEIGHT = 34;

/** One bar for each change from a base figure. */
export function changesFigure(canvas: Canvas, { xLabel, headings, rows: all, small }: Changes): Content {
  const bars = all.flatMap(({ label, change }) => (change === undefined ? [] : { label, change }));
  if (bars.length === 0) return undefined;
  const columns: Column[] = [
    ...labels(headings[0]),
    ...amounts(headings[1]),
    { heading: "Change", kind: "change" },
    { heading: "Relative", kind: "percent" },
  ];
  return canvas.figure({
    label: xLabel,
    small,
    table: table(
      columns,
      all.map(({ label, figure, change, relative }) => [label, figure, change, relative]),
    ),
    draw(plot, { width, intervals }) {
      const most = Math.floor((0.36 * width) / CHARACTER_WIDTH);
      const names = bars.map(({ label }) => (label.length > most ? `${label.slice(0, most - 1)}…` : label));
      const marginLeft = 10 + CHARACTER_WIDTH * Math.max(...names.map(({ length }) => length));
      const largest = Math.max(...bars.map(({ change }) => Math.abs(change)));
      const rows = bars.map(({ change }, row) => ({
        row,
        change,
        text: signed(change, brief(change, largest)),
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
