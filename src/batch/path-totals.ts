// Totals on economic paths. All policies share each path, so
//   Var(total) = Σ each policy's mean variance within a path + the variance over the paths of the total's mean.
import { labelOf, type Paths } from "../basis/paths/paths.js";
import { refuse } from "../diagnostics/error.js";
import { pathFiguresOf, standardErrorOf } from "../valuation/paths/path-figures.js";
import { PathRows } from "../valuation/paths/policy-paths.js";
import type { PathFigures } from "../valuation/result.js";
import type { Models } from "./job.js";

/** Over all of a run's totals and subtotals. Each takes 8 bytes. */
const MOST_SUMS = 20_000_000;

/** The fields that a total has only on a basis with economic paths. */
export interface TotalOnPaths {
  /** Of the total `epv` on each path. The quantiles are at the valuation's `path_quantiles`. */
  readonly paths?: PathFigures & {
    /** In a scenario on the same paths as the one that it starts from: the standard error of its change in `epv`. */
    readonly change_standard_error?: number;
  };
}

/** The total `epv` on each path. */
export interface ByPath {
  readonly paths: readonly string[];
  readonly epv: readonly number[];
}

/** Each path's totals, as PathRows, for the entries of a table of sums. An entry that is not on paths has none. */
export class PathSums {
  readonly entries: (Float64Array | undefined)[] = [];
  private size = 0;

  add(entry: number, rows: Float64Array | undefined, weight = 1): void {
    if (rows === undefined) return;
    const sums = this.entries[entry] ?? this.open(entry, rows.length);
    for (let at = 0; at < rows.length; at++) sums[at] += weight * rows[at];
  }

  private open(entry: number, length: number): Float64Array {
    this.size += length;
    if (this.size > MOST_SUMS) {
      const message =
        "The totals and subtotals, on each path, come to more than 20 million figures, which is the limit.";
      refuse("too-many-groups", message, "Group by something coarser, or use fewer paths or scenarios.");
    }
    this.entries[entry] = new Float64Array(length);
    return this.entries[entry];
  }
}

/** A run's PathSums, and the figures that come of them. */
export class PathTotals extends PathSums {
  private readonly layout: PathRows;
  private readonly probabilities: readonly number[] | undefined;

  constructor({ results, pathQuantiles }: Models) {
    super();
    this.layout = new PathRows(results);
    this.probabilities = pathQuantiles;
  }

  /** What the sharing of the paths adds to a variance or a covariance of these entries together. */
  between(entries: readonly number[], result: number): number {
    return this.layout.between(this.together(entries), result);
  }

  /** `start` holds the same policies in the scenario that this one starts from, where that has the same paths. */
  figuresOf(entries: readonly number[], start: readonly number[] = []): TotalOnPaths | undefined {
    const [own, before] = [entries, start].map((each) => this.epvsOf(each));
    if (own === undefined) return undefined;
    const error = before && standardErrorOf(own.map((epv, path) => epv - before[path]));
    return {
      paths: {
        ...pathFiguresOf(own, this.probabilities),
        ...(error !== undefined && { change_standard_error: error }),
      },
    };
  }

  byPath(entry: number, paths: Paths): ByPath {
    const epv = [...(this.epvsOf([entry]) ?? [])];
    return { paths: epv.map((_, path) => labelOf(paths, path)), epv };
  }

  private epvsOf(entries: readonly number[]): Float64Array | undefined {
    const rows = this.together(entries);
    return rows && this.layout.row(rows, 0);
  }

  private together(entries: readonly number[]): Float64Array | undefined {
    if (entries.length === 1) return this.entries[entries[0]];
    const sums = new PathSums();
    for (const entry of entries) sums.add(0, this.entries[entry]);
    return sums.entries[0];
  }
}
