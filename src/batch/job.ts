import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Sum } from "../numerics/sum.js";
import type { Chunk } from "./policies/chunks.js";
import type { BookLayout } from "./policies/layout.js";
import type { Cell, RowFormat } from "./row-encoder.js";
import type { Axis, Valuation } from "./valuation.js";

/** What is valued, on what. */
export interface Models extends Pick<Valuation, "products" | "bases" | "pricing" | "scenarios"> {
  readonly results: readonly string[];
}

/** All that a thread needs to do any task of a run. Plain data: it survives `structuredClone`. */
export interface Job {
  readonly models: Models;
  readonly subject: GridLayout | BookLayout;
  readonly groupBy: readonly string[];
  /** Of the rows of results. */
  readonly headings: readonly string[];
  /** The rows are encoded once in each of these, and not at all without any. */
  readonly formats: readonly RowFormat[];
  /** Asks for cash flows. */
  readonly periodsPerYear?: number;
  /** Whether the run goes on past bad rows. */
  readonly keepsGoing: boolean;
}

export interface GridLayout {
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

export interface Entry {
  readonly case: number;
  readonly group: readonly Cell[];
  readonly rows: number;
  /** Of the lives, and then of each result; an `sd` is summed as a variance. */
  readonly sums: readonly Pick<Sum, "high" | "low">[];
}

/** What one task came to. */
export interface Part {
  /** One for each case and group that it met. */
  readonly entries: readonly Entry[];
  /** By case, flow and period. */
  readonly cashFlows: readonly (readonly (readonly number[])[])[];
  /** In each of the job's formats. */
  readonly rows: readonly Uint8Array<ArrayBuffer>[];
  readonly rejects: readonly Reject[];
  readonly warnings: readonly Diagnostic[];
}

/** Without a place for rejects, a run stops once it has this many to show. */
export const MOST_BAD_ROWS_SHOWN = 20;
