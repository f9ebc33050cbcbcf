// A force that is known only by its values, as polynomials. On a cell of ages it is sampled at N Chebyshev points
// x[i] = cos(π (i + ½) / N), which gives the coefficients a[k] = (2 / N) Σ f(x[i]) T[k](x[i]). The cell is halved
// until those past FORCE_DEGREE are negligible. Only then is the fit rewritten in powers of the age within the cell.

import { Fault } from "../diagnostics/fault.js";
import { FORCE_DEGREE } from "./series.js";
import { SHORTEST_STEP } from "./survival.js";

const POINTS = 14;
const TOLERANCE = 3e-14;
/** Roughness below this share of the force is rounding, if halving does not lessen it. */
const MOST_ROUNDING = 1e-9;
const MOST_CELLS = 20_000;

/** T[k](x[i]), by k and then i. */
const COSINES = Array.from({ length: POINTS }, (_, k) =>
  Float64Array.from({ length: POINTS }, (_, i) =>
    Math.cos((Math.PI * ((k * (2 * i + 1)) % (4 * POINTS))) / (2 * POINTS)),
  ),
);

/** A range of ages. Once examined it has a series about `from`, or halves, or neither where the force is singular. */
export interface FittedCell {
  readonly from: number;
  readonly to: number;
  examined: boolean;
  series: readonly number[] | undefined;
  halves: readonly [FittedCell, FittedCell] | undefined;
}

/** The fits between two ages with no break between them. A cell is fitted only when an age in it is asked for. */
export class FittedStretch {
  readonly from: number;
  readonly to: number;
  /** It gives NaN where the force is negative or not finite. */
  private readonly sample: (age: number) => number;
  private readonly whole: FittedCell;
  private cells = 0;

  constructor(from: number, to: number, sample: (age: number) => number) {
    this.from = from;
    this.to = to;
    this.sample = sample;
    this.whole = cellOf(from, to);
  }

  cellAt(age: number): FittedCell {
    for (let cell = this.whole; ; ) {
      if (!cell.examined) this.examine(cell);
      if (!cell.halves) return cell;
      cell = cell.halves[age < cell.halves[0].to ? 0 : 1];
    }
  }

  private examine(cell: FittedCell): void {
    if (++this.cells > MOST_CELLS) {
      throw new Fault("bad-force", "changes too fast to follow", "Write it as a smoother function, or as a table.");
    }
    const { from, to } = cell;
    const middle = (from + to) / 2;
    const terms = this.chebyshev(from, to);
    const roughness = roughnessOf(terms);
    // The ages themselves are rounded, which shows in a steep force.
    const rounding = Number.EPSILON * (4 * terms[0] + (2 * Math.abs(terms[1]) * to) / (to - from));
    const isRounding = (): boolean =>
      roughness < MOST_ROUNDING * terms[0] + 1e-15 &&
      roughnessOf(this.chebyshev(from, middle)) > roughness / 8 &&
      roughnessOf(this.chebyshev(middle, to)) > roughness / 8;
    if (roughness <= TOLERANCE * terms[0] + rounding + 1e-30 || isRounding()) {
      cell.series = powersOf(terms, Math.max(rounding, roughness), to - from);
    } else if (to - from >= 2 * SHORTEST_STEP) cell.halves = [cellOf(from, middle), cellOf(middle, to)];
    cell.examined = true;
  }

  private chebyshev(from: number, to: number): number[] {
    const values: number[] = [];
    for (let i = 0; i < POINTS; i++) values.push(this.sample(from + ((to - from) * (1 + COSINES[1][i])) / 2));
    // Taking out a level first keeps the rounding of the sums as small as the force's variation.
    const level = values[POINTS / 2];
    const terms: number[] = [];
    for (let k = 0; k < POINTS; k++) {
      const cosines = COSINES[k];
      let sum = 0;
      for (let i = 0; i < POINTS; i++) sum += (values[i] - level) * cosines[i];
      terms.push(k === 0 ? level + sum / POINTS : (2 * sum) / POINTS);
    }
    return terms;
  }
}

function cellOf(from: number, to: number): FittedCell {
  return { from, to, examined: false, series: undefined, halves: undefined };
}

function roughnessOf(terms: readonly number[]): number {
  let most = 0;
  for (let k = FORCE_DEGREE + 1; k < POINTS; k++) most = Math.max(most, Math.abs(terms[k]));
  return most;
}

/**
 * Σ terms[k] T[k](2 s / width - 1) in powers of s. Last terms below `noise` are dropped, since the change of basis
 * would magnify them.
 */
function powersOf(terms: readonly number[], noise: number, width: number): number[] {
  let degree = FORCE_DEGREE;
  while (degree > 0 && Math.abs(terms[degree]) <= noise) degree--;
  const series = terms.slice(0, FORCE_DEGREE + 1).fill(0);
  for (let k = degree; k >= 0; k--) {
    for (let j = 0, term = k % 2 === 0 ? terms[k] : -terms[k]; j <= k; j++) {
      series[j] += term;
      term *= (-2 * (k * k - j * j)) / ((2 * j + 1) * (j + 1) * width);
    }
  }
  return series;
}
