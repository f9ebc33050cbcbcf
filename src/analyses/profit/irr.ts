// The internal rates of return: each j at which Σ profit[n] × (1 + j)^(-n / frequency) = 0. Changes of sign are looked
// for on a grid in ln(1 + j), and each is then solved.
import { findPeak, findRoot } from "../../numerics/roots.js";

export const LOWEST_IRR = -0.5;
export const HIGHEST_IRR = 10;
const STEPS = 1500;

/** Every yearly rate in the range at which profits, one each 1/`frequency` years, have a present value of zero. */
export function internalRates(profits: readonly number[], frequency: number): number[] {
  const isPaid = (profit: number): boolean => profit !== 0;
  const paid = profits.slice(profits.findIndex(isPaid), profits.findLastIndex(isPaid) + 1);
  if (!paid.some((profit) => profit > 0) || !paid.some((profit) => profit < 0)) return [];

  // At a negative rate the accumulated value has the present value's sign, and cannot overflow.
  const worth = (force: number): number => {
    const factor = Math.exp(-Math.abs(force) / frequency);
    const step = (sum: number, profit: number): number => sum * factor + profit;
    return force < 0 ? paid.reduce(step, 0) : paid.reduceRight(step, 0);
  };
  const [low, high] = [Math.log1p(LOWEST_IRR), Math.log1p(HIGHEST_IRR)];
  const grid = Array.from({ length: STEPS + 1 }, (_, step) => low + ((high - low) * step) / STEPS);
  const worths = grid.map(worth);

  // Two rates within one step would change no sign on the grid, so each turn towards zero is looked at too.
  const turns = grid.slice(1, -1).flatMap((_, at) => {
    const sign = Math.sign(worths[at + 1]);
    const [before, here, after] = worths.slice(at, at + 3).map((figure) => sign * figure);
    return here < before && here <= after ? [findPeak((force) => -sign * worth(force), grid[at], grid[at + 2])] : [];
  });
  const points = [...grid.map((force, at) => [force, worths[at]]), ...turns.map((force) => [force, worth(force)])]
    .filter(([, figure]) => figure !== 0)
    .sort(([a], [b]) => a - b);
  return points.slice(1).flatMap(([to, atTo], at) => {
    const [from, atFrom] = points[at];
    return atFrom > 0 === atTo > 0 ? [] : [Math.expm1(findRoot(worth, from, to, atFrom, atTo))];
  });
}
