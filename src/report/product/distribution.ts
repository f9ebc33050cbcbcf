import type { Markish } from "@observablehq/plot";
import type { Atom } from "../../distribution/distribution.js";
import { unitWeightsOf, type ValuedPolicy } from "../../distribution/valued-policy.js";
import { formatFigure, formatPercent } from "../../formats/figures.js";
import { type PresentValues, presentValuesOf } from "../../valuation/present-values.js";
import { type Axis, axisOf, brief, roundStep } from "../charts/axis.js";
import { type Canvas, colourOf, INK, type Key, PAPER, type Panel, type Plot } from "../charts/canvas.js";
import { jumpingLine, type Point, zeroLine } from "../charts/line-marks.js";
import { absent, note } from "../page/blocks.js";
import type { Content } from "../page/html.js";
import { withMinus } from "../page/numbers.js";
import { amounts, type Column, table } from "../page/table.js";

type Distribution = ReturnType<PresentValues["distribution"]>;

interface Quantile {
  readonly probability: number;
  readonly value: number;
}

/** The chance of a value above `from` and up to `to`, apart from the atoms that are drawn singly. */
interface Band {
  readonly from: number;
  readonly to: number;
  readonly probability: number;
}

/** A long tail is left off the chart beyond this probability. */
const TAIL = 1e-4;
const NEXT_TO_NONE = 1e-9;
const MOST_ATOMS = 150;
const BANDS = 80;
const SAMPLES = 300;
/** An atom this many times as likely as anything else is cut short, or nothing else could be seen. */
const CUT_SHORT_RATIO = 5;
const HEIGHT = 190;
const LINE_HEIGHT = 15;

/** The distribution function with its quantiles, over the probabilities of single values and of bands. */
export function distributionFigure(canvas: Canvas, valued: ValuedPolicy, quantiles: readonly Quantile[]): Content {
  const distribution = presentValuesOf(valued, 1, true).distribution(unitWeightsOf(valued));
  const { low, high, cut } = rangeOf(distribution, quantiles);
  if (high - low <= 1e-9 * Math.max(-low, high)) {
    return absent(`The present value is certain: it is ${withMinus(formatFigure(high))} however long the life lasts.`);
  }
  const inRange = distribution.atoms.filter(({ value }) => value >= low && value <= high);
  const atoms = singledOut(inRange);
  const bands = bandsOf(distribution, atoms, low, high);
  const curve = curveOf(distribution, inRange, low, high);
  const ceiling = ceilingOf(atoms, bands);

  const legend: Key[] = [{ label: "quantile", colour: colourOf(5), shape: "dot" }];
  if (atoms.length > 0)
    legend.push({ label: "atom: the chance of exactly one value", colour: colourOf(0), shape: "dot" });
  if (bands.length > 0) {
    const label = `the chance of a band ${brief(bands[0].to - bands[0].from)} wide`;
    legend.push({ label, colour: colourOf(1), shape: "bar" });
  }
  const chances: Column[] = ["Probability", "Cumulative"].map((heading) => ({ heading, kind: "probability" }));
  const atomRows = atoms.map(({ value, probability }) => [value, probability, distribution.cdf(value)]);
  const bandRows = bands.map(({ from, to, probability }) => [from, to, probability, distribution.cdf(to)]);
  return [
    note(
      "The distribution is exact, not simulated.",
      atoms.length < inRange.length &&
        " It has too many atoms to draw one by one, so the smaller ones are gathered into bands.",
      atoms.some(({ probability }) => probability > ceiling) &&
        " An atom that would dwarf the rest is cut short, and labelled.",
      cut && " Values in the far tails, with a chance of 0.01% or less on each side, are off the chart.",
    ),
    canvas.figure({
      label: "The distribution of the present value",
      legend,
      table: [
        atoms.length > 0 && table([...amounts("Atom"), ...chances], atomRows),
        bands.length > 0 && table([...amounts("Above", "Up to"), ...chances], bandRows),
      ],
      draw(plot, { width, intervals }) {
        // Labels stand to the right of their points.
        const ends = [
          Math.min(low, bands[0]?.from ?? low) - 0.03 * (high - low),
          high + ((high - low) * 48) / (width - 110),
        ];
        const x = axisOf({ label: "Present value", values: ends, intervals, kind: "span" });
        const whole: Point[] = cut ? curve : [[x.domain[0], 0], ...curve, [x.domain[1], 1]];
        const y = axisOf({ label: "Chance of this value or less", values: [0, 1], intervals: 5, kind: "percent" });
        const marks = [zeroLine(plot), ...jumpingLine(plot, whole), ...quantileMarks(plot, quantiles)];
        return { x, panels: [{ height: HEIGHT, y, marks }, chancesPanel(plot, atoms, bands, ceiling, x)] };
      },
    }),
  ];
}

/** All of the distribution, unless its far tails would squeeze the rest into a corner. */
function rangeOf(
  distribution: Distribution,
  quantiles: readonly Quantile[],
): { low: number; high: number; cut: boolean } {
  const [least, most] = [distribution.quantile(1e-12), distribution.quantile(1 - 1e-12)];
  const marked = quantiles.map(({ value }) => value);
  const low = Math.min(distribution.quantile(TAIL), ...marked);
  const high = Math.max(distribution.quantile(1 - TAIL), ...marked);
  const cut = high > low && most - least > 3 * (high - low);
  return cut ? { low, high, cut } : { low: Math.min(least, low), high: Math.max(most, high), cut };
}

/** Where there are too many atoms to draw: those that are much likelier than the rest. */
function singledOut(atoms: readonly Atom[]): readonly Atom[] {
  if (atoms.length <= MOST_ATOMS) return atoms;
  const crowd = atoms.map(({ probability }) => probability).sort((a, b) => b - a)[MOST_ATOMS / 2];
  return atoms.filter(({ probability }) => probability > Math.max(0.02, CUT_SHORT_RATIO * crowd));
}

function bandsOf(distribution: Distribution, atoms: readonly Atom[], low: number, high: number): Band[] {
  const width = roundStep((high - low) / BANDS);
  const first = Math.ceil(low / width) - 1;
  const reached = atoms.map(({ value }) => distribution.cdf(value));
  // Rounding may put an atom on either side of an edge, so the distribution itself says which.
  const spread = (z: number): number => {
    const all = distribution.cdf(z);
    return atoms.reduce(
      (rest, { probability }, at) => (all > reached[at] - probability / 2 ? rest - probability : rest),
      all,
    );
  };
  const edges = Array.from({ length: Math.ceil(high / width) - first + 1 }, (_, at) => (first + at) * width);
  const below = edges.map(spread);
  return edges
    .slice(1)
    .map((to, at) => ({ from: edges[at], to, probability: below[at + 1] - below[at] }))
    .filter(({ probability }) => probability > NEXT_TO_NONE);
}

function curveOf(distribution: Distribution, atoms: readonly Atom[], low: number, high: number): Point[] {
  const samples = Array.from({ length: SAMPLES + 1 }, (_, at) => low + (at * (high - low)) / SAMPLES);
  const jumps = atoms.toSorted((a, b) => b.probability - a.probability).slice(0, 4 * MOST_ATOMS);
  const points = [
    ...samples.map((z): Point => [z, distribution.cdf(z)]),
    ...jumps.flatMap(({ value, probability }): Point[] => {
      const after = distribution.cdf(value);
      return [
        [value, after - probability],
        [value, after],
      ];
    }),
  ];
  return points.sort(([xa, ya], [xb, yb]) => xa - xb || ya - yb);
}

/** The greatest probability that is drawn in full. */
function ceilingOf(atoms: readonly Atom[], bands: readonly Band[]): number {
  const [first, second = first] = [...atoms, ...bands].map(({ probability }) => probability).sort((a, b) => b - a);
  return first > CUT_SHORT_RATIO * second && atoms.some(({ probability }) => probability === first)
    ? 1.25 * second
    : first;
}

function quantileMarks(plot: Plot, quantiles: readonly Quantile[]): Markish[] {
  const line = LINE_HEIGHT / HEIGHT;
  let above = Infinity;
  // The function never falls, so there is always room below it and to the right.
  const points = quantiles
    .toSorted((a, b) => b.probability - a.probability)
    .map(({ probability, value }) => {
      above = Math.min(Math.max(probability - 0.6 * line, 0.6 * line), above - line);
      return { probability, value, height: above, text: formatPercent(probability) };
    });
  const halo = { fill: INK, stroke: PAPER, strokeWidth: 3 };
  return [
    plot.dot(points, { x: "value", y: "probability", r: 4, fill: colourOf(5), stroke: PAPER, strokeWidth: 1 }),
    plot.text(points, { x: "value", y: "height", text: "text", textAnchor: "start", dx: 7, ...halo }),
  ];
}

function chancesPanel(plot: Plot, atoms: readonly Atom[], bands: readonly Band[], ceiling: number, x: Axis): Panel {
  const y = axisOf({ label: "Probability", values: [0, ceiling], intervals: 4, kind: "percent" });
  const top = y.domain[1];
  const whole = atoms.filter(({ probability }) => probability <= ceiling);
  const tall = atoms.filter(({ probability }) => probability > ceiling);
  const stroke = colourOf(0);
  const onRight = tall.some(({ value }) => value > (x.domain[0] + 3 * x.domain[1]) / 4);
  const marks = [
    plot.rect(bands, { x1: "from", x2: "to", y1: 0, y2: "probability", fill: colourOf(1), insetRight: 0.5 }),
    zeroLine(plot),
    plot.ruleX(whole, { x: "value", y1: 0, y2: "probability", stroke, strokeWidth: 1.25 }),
    plot.dot(whole, { x: "value", y: "probability", fill: stroke, r: atoms.length > 40 ? 2 : 3 }),
    plot.ruleX(tall, { x: "value", y1: 0, y2: top, stroke, strokeWidth: 2 }),
    plot.dot(tall, { x: "value", y: top, fill: stroke, symbol: "triangle", r: 4 }),
    plot.text(tall, {
      x: "value",
      y: top,
      text: ({ probability }: Atom) => formatPercent(probability, probability > 0.9999 ? 4 : 2),
      textAnchor: onRight ? "end" : "start",
      dx: onRight ? -9 : 9,
      fontWeight: 600,
      fill: INK,
      stroke: PAPER,
      strokeWidth: 4,
    }),
  ];
  return { height: 110, y, marks };
}
