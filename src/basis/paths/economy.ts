// Interest and indices on economic paths: read from a file's columns, or generated as lognormal indices,
//   ln level(t) = ln growth(t) + σ W(t) - σ² t / 2,   with correlated Brownian motions W.
import { refuse } from "../../diagnostics/error.js";
import { fileName, shown } from "../../diagnostics/words.js";
import { philox, writeNormalPair } from "../../numerics/philox.js";
import type { Interest, PathRates } from "../basis.js";
import { type Discounting, discounting } from "../discounting.js";
import { PathCurve, ShiftedPathCurve } from "./path-curve.js";
import { type GeneratedPaths, type Paths, refuseWithoutPaths } from "./paths.js";

/** While no path is current. */
export const NO_PATH = -1;
const LONGEST_GENERATED = 1000;

/** A basis's interest and indices on one path at a time. The curves that it gives follow `path`. */
export class Economy {
  readonly paths: Paths;
  path: number;
  private readonly interest: Interest;
  private readonly interestShift: number;
  private walks: Walks | undefined;

  /** A risk-neutral index grows at `interest`, with the scenario's `interestShift`. */
  constructor(paths: Paths, interest: Interest, interestShift = 0) {
    this.paths = paths;
    this.path = paths.chosen ?? NO_PATH;
    this.interest = interest;
    this.interestShift = interestShift;
  }

  /** An index is the reciprocal of its curve's discount factor. */
  curveOf(rates: PathRates, shift: number): Discounting {
    if (rates.kind === "lognormal") return new PathCurve(this.paths.perYear, this.generated(rates, shift));
    const { paths } = this;
    const column = paths.kind === "file" && paths.columns.find(({ name }) => name === rates.column);
    if (!column) return refuseWithoutPaths(rates);
    const { logarithms } = column;
    const sign = rates.kind === "deflator" ? -1 : 1;
    const growthTo = (step: number): number => {
      if (step > paths.steps) refusePastEnd(paths, paths.steps, step);
      return sign * logarithms[this.current(rates) * (paths.steps + 1) + step];
    };
    if (shift === 0) return new PathCurve(paths.perYear, growthTo);
    return new ShiftedPathCurve(paths.perYear, growthTo, { steps: paths.steps, shift, path: () => this.path });
  }

  /** The logarithm of a generated index at each step. A scenario's shift is added to the growth's spot rates. */
  private generated(rates: PathRates & { kind: "lognormal" }, shift: number): (step: number) => number {
    const { paths } = this;
    const { volatility, drift, index } = rates;
    const stream = paths.kind === "generated" ? paths.indices.indexOf(index) : -1;
    if (paths.kind !== "generated" || stream < 0) return refuseWithoutPaths(rates);
    const growth = drift ? discounting(drift, shift) : discounting(this.interest, this.interestShift + shift);
    if (Number.isNaN(growth.rate) && growth.fromIssue) {
      const message = `The index \`${index}\` cannot grow at rates that start at issue, since its paths start at the valuation date.`;
      refuse("paths-from-issue", message, "Give it a `drift` without `start: issue`.", rates.place);
    }
    this.walks ??= new Walks(paths);
    const { walks } = this;
    const scale = volatility / Math.sqrt(paths.perYear);
    const trend: number[] = [];
    return (step) => {
      if (step > LONGEST_GENERATED * paths.perYear) refusePastEnd(paths, LONGEST_GENERATED * paths.perYear, step);
      while (trend.length <= step) {
        const t = trend.length / paths.perYear;
        trend.push(-Math.log(growth.discount(t, t)) - (volatility ** 2 * t) / 2);
      }
      return trend[step] + scale * walks.at(this.current(rates), stream, step);
    };
  }

  private current({ place }: PathRates): number {
    if (this.path !== NO_PATH) return this.path;
    const message = "This differs from path to path, but is needed for a figure that must be the same on them all.";
    const hint =
      "A figure at a later time, such as a reserve, needs a basis without paths, or one path: `--path N` (`path`).";
    return refuse("needs-one-path", message, hint, place);
  }
}

/** Correlated random walks with steps of variance 1, for one path at a time and only as far as they are read. */
class Walks {
  private readonly paths: GeneratedPaths;
  private readonly width: number;
  private readonly words = new Uint32Array(4);
  /** Each index's independent draw for one step, and then for the next. */
  private readonly draws: Float64Array;
  /** By step and then by index. */
  private positions: Float64Array;
  private path = NO_PATH;
  private steps = 0;

  constructor(paths: GeneratedPaths) {
    this.paths = paths;
    this.width = paths.indices.length;
    this.draws = new Float64Array(2 * this.width);
    this.positions = new Float64Array(64 * this.width);
  }

  at(path: number, stream: number, step: number): number {
    if (path !== this.path) this.steps = 0;
    this.path = path;
    while (this.steps < step) this.addTwoSteps();
    return this.positions[step * this.width + stream];
  }

  /** The counter is (path, pair of steps, index, 0), and the key is the seed. */
  private addTwoSteps(): void {
    const { width, words, draws, steps } = this;
    const { seed, factor } = this.paths;
    if (this.positions.length < (steps + 3) * width) {
      const longer = new Float64Array(2 * this.positions.length);
      longer.set(this.positions);
      this.positions = longer;
    }
    for (let stream = 0; stream < width; stream++) {
      words[0] = this.path;
      words[1] = steps / 2;
      words[2] = stream;
      words[3] = 0;
      philox(words, seed % 2 ** 32, Math.floor(seed / 2 ** 32));
      writeNormalPair(words, draws, stream, width + stream);
    }
    for (let at = 0; at < 2 * width; at++) {
      const stream = at % width;
      let move = 0;
      for (let other = 0; other <= stream; other++) move += factor[stream][other] * draws[at - stream + other];
      this.positions[(steps + 1) * width + at] = this.positions[steps * width + at] + move;
    }
    this.steps += 2;
  }
}

function refusePastEnd(paths: Paths, steps: number, needed: number): never {
  const source = paths.kind === "file" ? `The paths in ${fileName(paths.file)}` : "Generated paths";
  const [end, time] = [steps, needed].map((step) => shown(Number((step / paths.perYear).toFixed(4))));
  const message = `${source} end ${end} years after the valuation date, but are needed beyond that, at ${time} years.`;
  return refuse("past-paths-end", message, "Use longer paths, check `per_year`, or end the flows sooner.", paths.place);
}
