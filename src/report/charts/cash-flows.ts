import type { Markish } from "@observablehq/plot";
import { periodsThatMatter } from "../../analyses/projection/cash-flows.js";
import { sumOf } from "../../numerics/sum.js";
import { type Section, SIGNS } from "../../product/product.js";
import { absent, note } from "../page/blocks.js";
import type { Content } from "../page/html.js";
import { yearsText } from "../page/numbers.js";
import { amounts, labels, table } from "../page/table.js";
import { axisOf, brief, roundStep } from "./axis.js";
import { type Canvas, colourOf, INK, type Key, MOST_SERIES, PAPER, type Plot } from "./canvas.js";
import { zeroLine } from "./line-marks.js";

interface YearlyFlow {
  readonly name: string;
  readonly section: Section;
  /** For each year from the first, without the sign of its section. */
  readonly amounts: readonly number[];
}

/** For the note above a chart that has premiums. */
export const TWO_WAYS = " Outgo is drawn upwards and premiums downwards.";

const MOST_BARS = 125;
/** The last years are left off the chart once they hold this share of every flow. */
const TAIL = 1e-4;

/** A bar this many times as tall as any other, as a maturity often is, is cut short so that the rest can be read. */
const CUT_SHORT_RATIO = 6;

/** Expected payments by year and flow: outgo upwards, premiums downwards. `start` is the time of the first year. */
export function cashFlowsFigure(canvas: Canvas, flows: readonly YearlyFlow[], start: number, xLabel: string): Content {
  const years = Math.max(0, ...flows.map(({ amounts }) => periodsThatMatter(amounts, TAIL)));
  if (years === 0) return absent("Nothing is expected to be paid.");
  const step = Math.max(1, roundStep(years / MOST_BARS));
  const periods = Array.from({ length: Math.ceil(years / step) }, (_, at) => [at * step, (at + 1) * step] as const);
  const shown = periods.length * step;
  const paid = ({ amounts }: YearlyFlow, from: number, to?: number): number => sumOf(amounts.slice(from, to));
  const net = (some: readonly YearlyFlow[], from: number, to?: number): number =>
    sumOf(some.map((flow) => SIGNS[flow.section] * paid(flow, from, to)));

  const series = seriesOf(flows);
  const bars = periods.flatMap(([from, to]) => {
    const tops = [0, 0];
    return series.flatMap(({ members }, at) => {
      const amount = net(members, from, to);
      const side = amount < 0 ? 1 : 0;
      tops[side] += amount;
      const bar = { from: start + from, to: start + to, base: tops[side] - amount, top: tops[side], series: at };
      return amount === 0 ? [] : bar;
    });
  });
  const twoWay = bars.some(({ top }) => top < 0) && bars.some(({ top }) => top > 0);
  const nets = periods.map(([from, to]) => [start + (from + to) / 2, net(flows, from, to)]);
  const heights = periods.map(([from]) => Math.max(0, ...bars.map((bar) => (bar.from === start + from ? bar.top : 0))));
  const [tallest, next = 0] = heights.toSorted((a, b) => b - a);
  const others = Math.max(next, ...bars.map(({ top }) => -top));
  const isCut = others > 0 && tallest > CUT_SHORT_RATIO * others;
  const legend: Key[] = series.map(({ label }, at) => ({ label, colour: colourOf(at), shape: "bar" }));
  if (twoWay) legend.push({ label: "net outgo", colour: INK, shape: "dot" });

  const row = (label: string, from: number, to?: number): Content[] => [
    label,
    ...flows.map((flow) => paid(flow, from, to)),
    flows.length > 1 && net(flows, from, to),
  ];
  const rows = periods.map(([from, to]) => row(`${yearsText(start + from)}–${yearsText(start + to)}`, from, to));
  const hasLater = flows.some((flow) => paid(flow, shown) !== 0);
  const yLabel = step === 1 ? "Expected payments in the year" : `Expected payments in ${step} years`;
  return [
    canvas.figure({
      label: `${yLabel}, by flow`,
      legend,
      table: table(
        [...labels("Years"), ...amounts(...flows.map(({ name }) => name), "Net outgo")],
        [...rows, ...(hasLater ? [row("Later", shown)] : []), row("All", 0)],
        true,
      ),
      draw(plot, { width, intervals }) {
        const room = width / periods.length;
        const inset = room > 12 ? Math.min(0.12 * room, 30) : 0.4;
        const tops = bars.map(({ top }) => (isCut ? Math.min(top, 1.5 * others) : top));
        const y = axisOf({ label: yLabel, values: [0, ...tops], intervals: 8 });
        const ceiling = y.domain[1];
        const capped = bars.map((bar) => ({
          ...bar,
          base: Math.min(bar.base, ceiling),
          top: Math.min(bar.top, ceiling),
        }));
        const [from, to] = periods[heights.indexOf(tallest)].map((year) => start + year);
        const marks = [
          ...series.map((_, at) =>
            plot.rect(
              capped.filter((bar) => bar.series === at),
              { x1: "from", x2: "to", y1: "base", y2: "top", fill: colourOf(at), insetLeft: inset, insetRight: inset },
            ),
          ),
          zeroLine(plot),
          twoWay
            ? plot.dot(
                nets.filter(([, net]) => net <= ceiling),
                { r: Math.min(3, room / 3), fill: INK, stroke: PAPER, strokeWidth: 0.75 },
              )
            : undefined,
          ...(isCut ? breakMarks(plot, [from, to], ceiling, tallest, from - start > shown / 2) : []),
        ];
        const x = axisOf({ label: xLabel, values: [start, start + shown], intervals, kind: "years" });
        return { x, panels: [{ height: 240, y, marks }] };
      },
    }),
    isCut && note("The tallest bar is cut short, and labelled with its height."),
    hasLater && note("Later years hold under 0.01% of any flow, and are in the table as one row."),
  ];
}

/** A slanted gap through a bar that is cut short at `ceiling`, with its true `height` beside it. */
function breakMarks(
  plot: Plot,
  [from, to]: readonly number[],
  ceiling: number,
  height: number,
  onRight: boolean,
): Markish[] {
  const gap = [
    [from, 0.82 * ceiling],
    [to, 0.88 * ceiling],
  ];
  const label = { textAnchor: onRight ? "end" : "start", dx: onRight ? -4 : 4, dy: 9, fontWeight: 600 } as const;
  return [
    plot.line(gap, { stroke: PAPER, strokeWidth: 5 }),
    plot.text([[onRight ? from : to, ceiling]], { text: () => brief(height), ...label }),
  ];
}

/** Past the number of colours, the smallest flows share one series. */
function seriesOf(flows: readonly YearlyFlow[]): { label: string; members: readonly YearlyFlow[] }[] {
  const size = ({ amounts }: YearlyFlow): number => sumOf(amounts.map(Math.abs));
  const rest = flows.length > MOST_SERIES ? flows.toSorted((a, b) => size(b) - size(a)).slice(MOST_SERIES - 1) : [];
  const own = flows.filter((flow) => !rest.includes(flow)).map((flow) => ({ label: flow.name, members: [flow] }));
  return rest.length > 0 ? [...own, { label: `${rest.length} other flows, net`, members: rest }] : own;
}
