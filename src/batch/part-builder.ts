import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { PathRows } from "../valuation/paths/policy-paths.js";
import { scalingOf } from "../valuation/scaling.js";
import { BLOCK, type Valuer } from "../valuation/valuer.js";
import { type Case, valuersOf } from "./cases.js";
import type { Job, Part } from "./job.js";
import { PathSums } from "./path-totals.js";
import { BookProjection } from "./projection/book-projection.js";
import { type Cell, RowEncoder } from "./row-encoder.js";
import { SumTable } from "./sum-table.js";

const MOST_GROUPS = 100_000;

/** A combination of the values of `group_by`, or the start of one. */
export interface Group {
  readonly cells: readonly Cell[];
  /** By case: its entry in the current task's sums, or -1. */
  readonly entries: number[];
  children: Map<Cell, Group> | undefined;
}

export function checkGroupCount(count: number): void {
  if (count <= MOST_GROUPS) return;
  const hint = "Group by something coarser, such as `band: 10 * floor(age / 10)` under `columns`.";
  refuse("too-many-groups", "`group_by` makes more than 100,000 groups.", hint);
}

/** Gathers the sums, cash flows and rows of one task at a time. */
export class PartBuilder {
  readonly everyone: Group;
  readonly encoders: readonly RowEncoder[];
  /** By result. */
  private readonly isRoot: readonly boolean[];
  private readonly isPerLife: readonly boolean[];
  private readonly sums: SumTable;
  private pathSums = new PathSums();
  private readonly pathRows: PathRows;
  private readonly terms = new Float64Array(BLOCK);
  private readonly valuers: readonly Valuer[];
  /** By valuer: how many of its warnings earlier parts have passed on. */
  private readonly warned: number[];
  /** Of each entry of `sums`. */
  private entryGroups: Group[] = [];
  private entryCases: number[] = [];
  private cashFlows: number[][][] = [];
  /** By case. */
  private readonly projections: BookProjection[] = [];
  private rowCount = 0;
  private groupCount = 0;

  constructor(
    private readonly job: Job,
    private readonly cases: readonly Case[],
  ) {
    const scalings = job.models.results.map(scalingOf);
    this.everyone = this.newGroup([]);
    this.encoders = job.formats.map((format) => new RowEncoder(format, job.headings));
    this.isRoot = scalings.map((scaling) => scaling === "root");
    this.isPerLife = scalings.map((scaling) => scaling === "per-life");
    this.sums = new SumTable(1 + scalings.length);
    this.pathRows = new PathRows(job.models.results);
    this.valuers = valuersOf(cases);
    this.warned = this.valuers.map(() => 0);
  }

  subgroup(group: Group, cell: Cell): Group {
    group.children ??= new Map();
    let child = group.children.get(cell);
    if (child === undefined) {
      child = this.newGroup([...group.cells, cell]);
      group.children.set(cell, child);
      if (child.cells.length === this.job.groupBy.length) checkGroupCount(++this.groupCount);
    }
    return child;
  }

  /**
   * Adds the first `count` policies of the block that the case has just computed, each with its number of
   * `lives`. They are in their `groups`, or all in one where there is no `group_by`.
   */
  add(each: Case, count: number, lives: Float64Array, groups: readonly Group[]): void {
    const { index, figures } = each;
    const { isRoot, terms } = this;
    const { results } = figures;
    const width = isRoot.length;
    this.rowCount += count;
    this.addTerms(index, 0, lives, count, groups);
    for (let at = 0; at < width; at++) {
      for (let policy = 0; policy < count; policy++) terms[policy] = lives[policy] * results[policy * width + at];
      if (isRoot[at]) for (let policy = 0; policy < count; policy++) terms[policy] *= results[policy * width + at];
      this.addTerms(index, at + 1, terms, count, groups);
    }
    for (let policy = 0; figures.onPaths && policy < count; policy++) {
      const entry = this.entryOf(index, this.job.groupBy.length === 0 ? this.everyone : groups[policy]);
      this.pathSums.add(entry, figures.onPaths.of(policy), lives[policy]);
    }
    const { periodsPerYear } = this.job;
    if (periodsPerYear === undefined) return;
    const { projection } = this.job.models;
    for (let policy = 0; policy < count; policy++) {
      const group = this.job.groupBy.length === 0 ? this.everyone : groups[policy];
      const at = projection ? this.entryOf(index, group) : index;
      this.cashFlows[at] ??= each.product.flows.map(() => []);
      if (projection?.length) {
        this.projections[index] ??= new BookProjection(each, projection, periodsPerYear);
        this.projections[index].add(policy, lives[policy], this.cashFlows[at]);
      } else figures.addCashFlows(periodsPerYear, lives[policy], this.cashFlows[at], policy);
    }
  }

  /** Ends a row with the results of `count` lives like that policy. */
  finishRow(encoder: RowEncoder, { figures }: Case, policy: number, count: number): void {
    const { isRoot, isPerLife } = this;
    for (let at = 0; at < isRoot.length; at++) {
      const figure = figures.results[policy * isRoot.length + at];
      const own = isPerLife[at] ? figure : (isRoot[at] ? Math.sqrt(count) : count) * figure;
      // The lives of one row share each path.
      const shared = figures.onPaths ? count * count * this.pathRows.between(figures.onPaths.of(policy), at) : 0;
      encoder.number(shared === 0 ? own : isRoot[at] ? Math.sqrt(own * own + shared) : own + shared);
    }
    encoder.endRow();
  }

  /** Starts a task, and drops whatever a failed one left. */
  open(): void {
    for (const [entry, group] of this.entryGroups.entries()) group.entries[this.entryCases[entry]] = -1;
    this.entryGroups = [];
    this.entryCases = [];
    this.sums.clear();
    this.pathSums = new PathSums();
    this.rowCount = 0;
    for (const encoder of this.encoders) encoder.clear();
    if (this.job.periodsPerYear === undefined) return;
    this.cashFlows = this.job.models.projection ? [] : this.cases.map(({ product }) => product.flows.map(() => []));
  }

  close(): Part {
    return {
      rowCount: this.rowCount,
      sums: {
        cases: this.entryCases,
        groups: this.entryGroups.map(({ cells }) => cells),
        table: this.sums.contents(),
        byPath: this.pathSums.entries,
      },
      cashFlows: this.cashFlows,
      rows: this.encoders.map((encoder) => encoder.written()),
      warnings: this.newWarnings(),
    };
  }

  private newGroup(cells: readonly Cell[]): Group {
    return { cells, entries: Array.from(this.cases, () => -1), children: undefined };
  }

  private addTerms(index: number, column: number, terms: Float64Array, count: number, groups: readonly Group[]): void {
    const { sums } = this;
    if (this.job.groupBy.length === 0) sums.addAll(this.entryOf(index, this.everyone), column, terms, count);
    else for (let at = 0; at < count; at++) sums.add(this.entryOf(index, groups[at]), column, terms[at]);
  }

  private entryOf(index: number, group: Group): number {
    if (group.entries[index] < 0) {
      this.entryGroups.push(group);
      this.entryCases.push(index);
      group.entries[index] = this.sums.append();
    }
    return group.entries[index];
  }

  private newWarnings(): Diagnostic[] {
    return this.valuers.flatMap(({ warnings }, index) => {
      const fresh = warnings.slice(this.warned[index]);
      this.warned[index] = warnings.length;
      return fresh;
    });
  }
}
