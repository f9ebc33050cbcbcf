import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { Sum } from "../numerics/sum.js";
import type { Case } from "./cases.js";
import type { Job, Part, Reject } from "./job.js";
import { type Cell, RowEncoder } from "./row-encoder.js";
import { type Scaling, scalingOf } from "./scaling.js";

const MOST_GROUPS = 100_000;

/** A combination of the values of `group_by`, or the start of one. */
export interface Group {
  readonly cells: readonly Cell[];
  /** By case, for the current task. */
  readonly accounts: (Account | undefined)[];
  children?: Map<Cell, Group>;
}

interface Account {
  readonly case: number;
  readonly group: Group;
  rows: number;
  readonly sums: readonly Sum[];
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
  /** The results of the row last added. */
  private readonly figures: Float64Array;
  private readonly scalings: readonly Scaling[];
  private readonly warned: number[];
  private accounts: Account[] = [];
  private cashFlows: number[][][] = [];
  private groups = 0;

  constructor(
    private readonly job: Job,
    private readonly cases: readonly Case[],
  ) {
    const { results } = job.models;
    this.everyone = { cells: [], accounts: cases.map(() => undefined) };
    this.encoders = job.formats.map((format) => new RowEncoder(format, job.headings));
    this.figures = new Float64Array(results.length);
    this.scalings = results.map(scalingOf);
    this.warned = cases.map(() => 0);
  }

  subgroup(group: Group, cell: Cell): Group {
    group.children ??= new Map();
    let child = group.children.get(cell);
    if (child === undefined) {
      child = { cells: [...group.cells, cell], accounts: [] };
      group.children.set(cell, child);
      if (child.cells.length === this.job.groupBy.length) checkGroupCount(++this.groups);
    }
    return child;
  }

  /** Adds `count` lives like one of those that the case's valuer has just computed. */
  add({ index, valuer }: Case, group: Group, count: number, policy = 0): void {
    const account = group.accounts[index] ?? this.openAccount(index, group);
    const { figures, scalings } = this;
    const { sums } = account;
    account.rows++;
    sums[0].add(count);
    for (let at = 0; at < figures.length; at++) {
      const figure = valuer.results[policy * figures.length + at];
      const scaling = scalings[at];
      sums[at + 1].add(scaling === "root" ? count * figure * figure : count * figure);
      figures[at] = scaling === "sum" ? count * figure : scaling === "root" ? Math.sqrt(count) * figure : figure;
    }
    const { periodsPerYear } = this.job;
    if (periodsPerYear !== undefined) valuer.addCashFlows(periodsPerYear, count, this.cashFlows[index], policy);
  }

  /** Ends a row with the results last added. */
  finishRow(encoder: RowEncoder): void {
    for (let at = 0; at < this.figures.length; at++) encoder.number(this.figures[at]);
    encoder.endRow();
  }

  /** Starts a task, forgetting whatever a failed one left. */
  open(): void {
    for (const account of this.accounts) account.group.accounts[account.case] = undefined;
    this.accounts = [];
    for (const encoder of this.encoders) encoder.clear();
    if (this.job.periodsPerYear === undefined) return;
    this.cashFlows = this.cases.map(({ product }) => product.flows.map(() => []));
  }

  close(rejects: readonly Reject[]): Part {
    return {
      entries: this.accounts.map((account) => ({ ...account, group: account.group.cells })),
      cashFlows: this.cashFlows,
      rows: this.encoders.map((encoder) => encoder.written()),
      rejects,
      warnings: this.newWarnings(),
    };
  }

  private openAccount(index: number, group: Group): Account {
    const sums = Array.from({ length: 1 + this.figures.length }, () => new Sum());
    const account = { case: index, group, rows: 0, sums };
    this.accounts.push(account);
    group.accounts[index] = account;
    return account;
  }

  private newWarnings(): Diagnostic[] {
    return this.cases.flatMap(({ index, valuer: { warnings } }) => {
      const fresh = warnings.slice(this.warned[index]);
      this.warned[index] = warnings.length;
      return fresh;
    });
  }
}
