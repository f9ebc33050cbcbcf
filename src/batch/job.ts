// The plain data that passes between a run's threads: a Job describes the run, a Task is a share of its rows, and a
// Part is the result of one task.
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Chunk } from "../formats/rows/chunks.js";
import type { BookLayout } from "./policies/book-layout.js";
import type { Cell, RowFormat } from "./row-encoder.js";
import type { Axis, Valuation } from "./valuation.js";

/** The products, the bases and scenarios on which they are valued, and the results wanted. */
export interface Models
  extends Pick<
    Valuation,
    "products" | "bases" | "pricing" | "reserving" | "projection" | "scenarios" | "pathQuantiles"
  > {
  readonly results: readonly string[];
}

/** All that a thread needs to do any task of a run. Plain data: it survives `structuredClone`. */
export interface Job extends Needs {
  readonly models: Models;
  readonly subject: GridLayout | BookLayout;
  readonly groupBy: readonly string[];
  /** Of the rows of results. */
  readonly headings: readonly string[];
}

/** What a run's parts must hold besides their sums. */
export interface Needs {
  /** The rows are encoded once in each of these, and not at all without any. */
  readonly formats: readonly RowFormat[];
  /** Asks for cash flows. */
  readonly periodsPerYear?: number;
  /** Whether the run goes on past bad rows. */
  readonly keepsGoing: boolean;
}

interface GridLayout {
  readonly kind: "grid";
  readonly axes: readonly Axis[];
}

/** Some of one case's combinations, counted in their natural order; `to` is exclusive. */
export interface GridStretch {
  readonly case: number;
  readonly from: number;
  readonly to: number;
}

export type Task = Chunk | GridStretch;

/** A task's share of its plan's `size`. */
export function extentOf(task: Task): number {
  return "bytes" in task ? (task.extent ?? task.bytes.length) : task.to - task.from;
}

/** A task under way. It yields after each block of policies, so that its thread can do other work. */
export type RunningTask = Generator<void, Part, void>;

/** A policy that could not be valued. */
export interface Reject {
  readonly line: number;
  readonly id?: string;
  /** The heading at fault, where one is. */
  readonly column?: string;
  readonly cause: string;
  readonly hint?: string;
  /** The row as it was written. */
  readonly cells: readonly string[];
}

/** The result of one task. Plain data, like a Job, so that it can come from another thread or from a shard's file. */
export interface Part {
  /** Of results. */
  readonly rowCount: number;
  /** An entry for each case and group that it met. */
  readonly sums: {
    readonly cases: readonly number[];
    readonly groups: readonly (readonly Cell[])[];
    /** A SumTable's contents: the lives, and then each result. An `sd` is summed as a variance. */
    readonly table: Float64Array;
    /** For an entry on economic paths: its totals on each. */
    readonly byPath: readonly (Float64Array | undefined)[];
  };
  /** By case, flow and period. With `projection`: by entry of `sums`, with its columns after the flows. */
  readonly cashFlows: readonly (readonly (readonly number[])[])[];
  /** In each of the job's formats. */
  readonly rows: readonly Uint8Array<ArrayBuffer>[];
  readonly warnings: readonly Diagnostic[];
  readonly book?: BookPart;
}

/** What a chunk of a policy file showed of the file itself. */
export interface BookPart {
  /** Valued or rejected. */
  readonly policies: number;
  readonly rejects: readonly Reject[];
  /** The first warning about a row. */
  readonly warning?: Diagnostic;
  /** A fault or a warning that holds only if no policy follows in the file. */
  readonly ifLast?: Diagnostic;
}

/** Without a place for rejects, a run stops once it has this many to show. */
export const MOST_BAD_ROWS_SHOWN = 20;
