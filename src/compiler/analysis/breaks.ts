// Searches a range of time for the jumps and bends of an expression. Interval arithmetic rules out the parts that have
// none, and the rest is halved until a root finder can take over.
import type { Expr } from "../../expression/tree.js";
import { findRoot } from "../../numerics/roots.js";
import { distinctInstants, INSTANT, LONGEST } from "../../numerics/time.js";
import { tooManyBreaks } from "../../runtime/piece.js";
import type { Encloser } from "./enclose.js";

const MOST_STEPS = 30_000;

/** The times strictly between `from` and `to` at which a tree jumps or bends. K and J must not change between them. */
export function breaksOf(encloser: Encloser, tree: Expr, from: number, to: number, mostSteps = MOST_STEPS): number[] {
  const breaks: number[] = [];
  const ranges = [[from + INSTANT, to - INSTANT]];
  for (let steps = 0, range = ranges.pop(); range; range = ranges.pop()) {
    const [a, b] = range;
    if (b - a < INSTANT / 4) continue;
    if (++steps > mostSteps) throw tooManyBreaks();
    encloser.over(tree, a, b);
    const { crossing } = encloser;
    if (!crossing) continue;
    const middle = (a + b) / 2;
    if (crossing.simple) {
      const gap = (t: number): number => encloser.over(crossing.tree, t, t).low - crossing.level;
      const [left, right] = [gap(a), gap(b)];
      if (left * right < 0) {
        const root = findRoot(gap, a, b, left, right);
        breaks.push(root);
        ranges.push([a, root - INSTANT], [root + INSTANT, b]);
      } else {
        // It touches the level at an end, and may lie along it for a while, so the rest is halved.
        const atLeft = Math.abs(left) < Math.abs(right);
        breaks.push(atLeft ? a : b);
        ranges.push([atLeft ? a + INSTANT : a, middle], [middle, atLeft ? b : b - INSTANT]);
      }
    } else if (b - a > INSTANT) ranges.push([a, middle], [middle, b]);
    else breaks.push(middle);
  }
  return distinctInstants(breaks).filter((time) => time > from + 1.5 * INSTANT && time < to - 1.5 * INSTANT);
}

/** The first whole year from which `settled` holds for ever, or Infinity. It must not stop holding later. */
export function firstSettledYear(settled: (year: number) => boolean): number {
  if (!settled(LONGEST)) return Infinity;
  let [unsettled, known] = [-1, 0];
  while (!settled(known)) [unsettled, known] = [known, Math.min(LONGEST, 2 * known + 15)];
  while (known - unsettled > 1) {
    const middle = (known + unsettled) >> 1;
    if (settled(middle)) known = middle;
    else unsettled = middle;
  }
  return known;
}
