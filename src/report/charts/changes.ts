import type { Content } from "../page/html.js";
import { signed } from "../page/numbers.js";
import { amounts, type Column, labels, table } from "../page/table.js";
import { axisOf, brief } from "./axis.js";
import { type Canvas, CHARACTER_WIDTH, colourOf, MUTED } from "./canvas.js";

/** One without a `change` has no bar. */
export interface ChangeRow {
  readonly label: string;
  readonly figure?: number;
  readonly change?: number;
  readonly relative?: number;
}

interface Changes {
  readonly xLabel: string;
  /** Of the table's first two columns. */
  readonly headings: readonly [label: string, figure: string];
  readonly rows: readonly ChangeRow[];
  readonly small?: boolean;
}

/** A change, drawn from `from` to `to`. Without a change it is a level, which is drawn as a line. */
interface Bar {
  readonly label: string;
  readonly from: number;
  readonly to: number;
  readonly change?: number;
}

const ROW_HEIGHT = 34;

/** One bar for each change from a base figure. */
export function changesFigure(canvas: Canvas, changes: Changes): Content {
  const bars = changes.rows.flatMap(({ label, change }) =>
    change === undefined ? [] : { label, from: 0, to: change, change },
  );
  return bars.length === 0 ? undefined : barsFigure(canvas, changes, bars);
}

/** From the first row's figure to the last's, with a bar for each step that starts where the one before ended. */
export function waterfallFigure(canvas: Canvas, changes: Changes): Content {
  const steps = changes.rows.map(({ label, figure = 0, change }) => ({
    label,
    from: figure - (change ?? 0),
    to: figure,
    change,
  }));
  const end = steps[steps.length - 1].to;
  const all = { label: "all steps", figure: end, change: end - steps[0].to };
  return barsFigure(canvas, { ...changes, rows: [...changes.rows, all] }, [
    ...steps,
    { label: "after all steps", from: end, to: end },
  ]);
}

function barsFigure(canvas: Canvas, { xLabel, headings, rows: all, small }: Changes, bars: readonly Bar[]): Content {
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
      const largest = Math.max(...bars.map(({ change = 0 }) => Math.abs(change)));
      const rows = bars.map(({ from, to, change }, row) => ({
        ...{ row, from, to, change },
        text: change === undefined ? brief(to, Math.abs(to)) : signed(change, brief(change, largest)),
      }));
      const x = axisOf({
        label: xLabel,
        values: rows.flatMap(({ from, to }) => [from, to]),
        intervals: intervals / 1.5,
      });
      const levels = rows.filter(({ change }) => change === undefined);
      const marks = [
        plot.gridX(x.ticks),
        plot.barX(
          rows.filter(({ change }) => change !== undefined),
          { y: "row", x1: "from", x2: "to", fill: ({ from, to }) => colourOf(to > from ? 1 : 0) },
        ),
        plot.ruleX([rows[0].from], { stroke: MUTED }),
        levels.length > 0 ? plot.tickX(levels, { y: "row", x: "to", stroke: "currentColor", strokeWidth: 3 }) : null,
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
