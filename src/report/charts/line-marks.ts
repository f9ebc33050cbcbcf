import type { Markish } from "@observablehq/plot";
import { extent } from "./axis.js";
import { colourOf, MUTED, type Plot } from "./canvas.js";

/** A `y` of NaN leaves a gap. */
export type Point = readonly [x: number, y: number];

/** A jump of less than this share of the height is too small to show as a gap. */
const VISIBLE_JUMP = 0.012;

const COLUMNS = 380;

export function zeroLine(plot: Plot): Markish {
  return plot.ruleY([0], { stroke: MUTED });
}

/** A function that jumps wherever two of its points share an `x`. A jump is a gap, bridged by a faint upright. */
export function jumpingLine(plot: Plot, points: readonly Point[]): Markish[] {
  const [low, high] = extent(points.map(([, y]) => y));
  const kept = thinned(points);
  const isJump = ([x, y]: Point, at: number): boolean =>
    at > 0 && x === kept[at - 1][0] && Math.abs(y - kept[at - 1][1]) > VISIBLE_JUMP * (high - low);
  const stroke = colourOf(0);
  const broken = kept.flatMap((point, at): Point[] => (isJump(point, at) ? [[point[0], Number.NaN], point] : [point]));
  const bridges = kept.flatMap((point, at): Point[] =>
    isJump(point, at) ? [kept[at - 1], point, [point[0], Number.NaN]] : [],
  );
  return [
    plot.line(bridges, { stroke, strokeWidth: 1, strokeOpacity: 0.6, strokeDasharray: "2 3" }),
    plot.line(broken, { stroke, strokeWidth: 2.25 }),
  ];
}

/** Keeps the ends, the extremes and the largest jump of each narrow column, which is all that a screen could show. */
function thinned(all: readonly Point[]): readonly Point[] {
  const points = all.filter(([x, y], at) => at === 0 || x !== all[at - 1][0] || y !== all[at - 1][1]);
  if (points.length <= 4 * COLUMNS) return points;
  const [left, right] = [points[0][0], points[points.length - 1][0]];
  const columns: number[][] = Array.from({ length: COLUMNS + 1 }, () => []);
  for (const [at, [x]] of points.entries()) columns[Math.floor((COLUMNS * (x - left)) / (right - left))].push(at);
  const rise = (at: number): number => (at > 0 ? Math.abs(points[at][1] - points[at - 1][1]) : 0);
  const kept = columns.flatMap((column) => {
    if (column.length === 0) return [];
    const most = (size: (at: number) => number): number => column.reduce((a, b) => (size(b) > size(a) ? b : a));
    const jump = most(rise);
    const extremes = [most((at) => points[at][1]), most((at) => -points[at][1])];
    return [column[0], column[column.length - 1], ...extremes, Math.max(0, jump - 1), jump];
  });
  return [...new Set(kept)].sort((a, b) => a - b).map((at) => points[at]);
}
