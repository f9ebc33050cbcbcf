import { refuse } from "../diagnostics/error.js";
import { sumOf } from "../numerics/sum.js";
import type { Section } from "../product/product.js";
import { scalingOf } from "../valuation/scaling.js";
import type { CaseOutline } from "./cases.js";
import type { Part } from "./job.js";
import { checkGroupCount } from "./part-builder.js";
import { type ByPath, PathTotals, type TotalOnPaths } from "./path-totals.js";
import type { PlanOutline } from "./plan.js";
import type { Cell } from "./row-encoder.js";
import { SumTable } from "./sum-table.js";
import { projectedColumns } from "./valuation.js";

export interface CaseNames {
  readonly product: string;
  readonly basis: string;
  readonly scenario: string;
}

export type ResultPath =
  "epv" | "variance" | "sd" | `${"flows" | "covariance" | "premium" | "reserve" | "reserves"}.${string}`;

/** Each result that was asked for, and that the product has, under its path. */
export type Figures = { readonly [Path in ResultPath]?: number };

/** The sum over the rows of one product, basis and scenario. An `sd` is the root of the summed variance. */
export interface Total extends CaseNames, Figures, TotalOnPaths {
  /** Lives: the sum of `count`, or the number of a grid's rows. */
  readonly count: number;
  /** In a subtotal: the value of each name in `group_by`, which is null where the policy or product has none. */
  readonly group?: Readonly<Record<string, string | number | null>>;
  /** The scenario that this one starts from, where that is not `base`. */
  readonly after?: string;
  /** In a shocked scenario: each figure less that of the scenario that it starts from. */
  readonly change?: Figures;
}

/** The sum over all the products, for one basis and scenario. A product that lacks a result adds nothing to it. */
export type OverallTotal = Omit<Total, "product" | "group">;

/** The payments expected in one period, undiscounted and without the sign of their section. */
export interface PeriodCashFlow extends CaseNames, Readonly<Record<Section, number>> {
  /** From 1. */
  readonly period: number;
  /** In years from the valuation date. */
  readonly from: number;
  readonly to: number;
  readonly flows: Readonly<Record<string, number>>;
  /** Benefits + expenses - premiums. */
  readonly net: number;
  /** With `projection` and `group_by`: as in a subtotal. */
  readonly group?: Total["group"];
  /** The columns that `projection` asks for, such as `in_force` and `exits.death`. */
  readonly projection?: Readonly<Record<string, number>>;
}

/** Each takes about 400 bytes in a run's result. */
const MOST_SUBTOTALS = 2_000_000;

/** The sums of one group, or of all the rows. */
interface GroupSums {
  readonly cells: readonly Cell[];
  /** By case: its entry in the table of sums. */
  readonly entries: (number | undefined)[];
}

/** Adds up a run's parts. They must come in order, so that the sums are the same however the work was shared. */
export class Totals {
  rows = 0;
  private readonly cases: readonly CaseOutline[];
  private readonly sums: SumTable;
  private readonly paths: PathTotals;
  private readonly overall: GroupSums = { cells: [], entries: [] };
  private readonly groups = new Map<string, GroupSums>();
  /** By case, or with `projection` by entry of `sums`. */
  private readonly payments = new Map<number, number[][]>();
  /** For each scenario, the number of the one that it starts from. */
  private readonly starts: readonly number[];

  constructor(private readonly plan: PlanOutline) {
    const { scenarios } = plan.models;
    this.cases = plan.cases;
    this.starts = scenarios.map(({ after = "base" }) => scenarios.findIndex(({ name }) => name === after));
    this.sums = new SumTable(1 + plan.models.results.length);
    this.paths = new PathTotals(plan.models);
  }

  add({ rowCount, sums: { cases, groups, table, byPath }, cashFlows }: Part): void {
    this.rows += rowCount;
    // The entries of one group share its array of cells, which is quicker to look up than their text.
    const met = new Map<readonly Cell[], GroupSums>();
    for (const [entry, cells] of groups.entries()) {
      this.sums.addEntry(this.entryOf(this.overall, cases[entry]), table, entry);
      this.paths.add(this.entryOf(this.overall, cases[entry]), byPath[entry]);
      if (cells.length === 0) continue;
      const group = met.get(cells) ?? this.groupOf(cells);
      met.set(cells, group);
      this.sums.addEntry(this.entryOf(group, cases[entry]), table, entry);
      this.paths.add(this.entryOf(group, cases[entry]), byPath[entry]);
    }
    for (const [at, rows] of cashFlows.entries()) {
      if (this.plan.models.projection)
        this.addPayments(this.entryOf(met.get(groups[at]) ?? this.overall, cases[at]), rows);
      else this.addPayments(at, rows);
    }
  }

  totals(): Total[] {
    return this.cases.flatMap((each) => this.totalOf(this.overall, each));
  }

  allProducts(): OverallTotal[] {
    const { bases, scenarios, results } = this.plan.models;
    const totals = this.totals();
    return bases.flatMap(({ name: basis }) => {
      const members = scenarios.map(({ name }) =>
        totals.filter((total) => total.basis === basis && total.scenario === name),
      );
      const cases = scenarios.map(({ name }) =>
        this.cases.filter(({ labels }) => labels[1] === basis && labels[2] === name),
      );
      const entries = cases.map((own) => own.flatMap(({ index }) => this.overall.entries[index] ?? []));
      const sums = members.map((own, at) =>
        cases[at][0].paths ? this.sharingPaths(cases[at]) : sumOfFigures(own, results as readonly ResultPath[]),
      );
      return scenarios.flatMap(({ name: scenario, after }, at) => {
        if (members[at].length === 0) return [];
        const isPaired = at > 0 && cases[at][0].paths === cases[this.starts[at]][0].paths;
        const onPaths = this.paths.figuresOf(entries[at], isPaired ? entries[this.starts[at]] : []);
        const total = { basis, scenario, count: sumOf(members[at].map(({ count }) => count)), ...sums[at], ...onPaths };
        const changes = Object.entries(sums[at]).map(([path, sum]) => [path, sum - sums[this.starts[at]][path]]);
        return at === 0
          ? total
          : { ...total, ...(after !== undefined && { after }), change: Object.fromEntries(changes) };
      });
    });
  }

  subtotals(): Total[] {
    const groups = this.sortedGroups();
    const labels = groups.map(({ cells }) => this.labelOf(cells));
    return this.cases.flatMap((each) => groups.flatMap((group, at) => this.totalOf(group, each, labels[at])));
  }

  byPath(): (CaseNames & ByPath)[] {
    return this.cases.flatMap((each) => {
      const entry = this.overall.entries[each.index];
      return each.paths && entry !== undefined ? { ...namesOf(each), ...this.paths.byPath(entry, each.paths) } : [];
    });
  }

  /** With `projection`, each group has its own. */
  cashFlows(periodsPerYear: number): PeriodCashFlow[] {
    const { groupBy, models } = this.plan;
    const isSplit = models.projection !== undefined && groupBy.length > 0;
    const groups = isSplit ? this.sortedGroups() : [this.overall];
    return this.cases.flatMap((each) =>
      groups.flatMap(({ cells, entries }) => {
        const payments = this.payments.get((models.projection ? entries[each.index] : each.index) ?? -1) ?? [];
        const columns = projectedColumns(each.product, models.projection);
        const names = { ...namesOf(each), ...(isSplit && { group: this.labelOf(cells) }) };
        const length = Math.max(0, ...payments.map((amounts) => amounts.findLastIndex((amount) => amount !== 0) + 1));
        return Array.from({ length }, (_, period) => {
          const sections = { benefits: 0, premiums: 0, expenses: 0 };
          const flows = each.product.flows.map(({ name, section }, flow) => {
            const amount = payments[flow][period] ?? 0;
            sections[section] += amount;
            return [name, amount];
          });
          const times = { period: period + 1, from: period / periodsPerYear, to: (period + 1) / periodsPerYear };
          const net = sections.benefits + sections.expenses - sections.premiums;
          const projected = columns.map((name, at) => [name, payments[flows.length + at][period] ?? 0]);
          const more = columns.length > 0 && { projection: Object.fromEntries(projected) };
          return { ...names, ...times, flows: Object.fromEntries(flows), ...sections, net, ...more };
        });
      }),
    );
  }

  private addPayments(key: number, rows: Part["cashFlows"][number]): void {
    const sums = this.payments.get(key) ?? rows.map((): number[] => []);
    this.payments.set(key, sums);
    for (const [row, amounts] of rows.entries()) {
      const into = sums[row];
      for (let period = 0; period < amounts.length; period++)
        into[period] = (into[period] ?? 0) + (amounts[period] ?? 0);
    }
  }

  private sortedGroups(): GroupSums[] {
    return [...this.groups.values()].sort((a, b) => compareGroups(a.cells, b.cells));
  }

  private labelOf(cells: readonly Cell[]): Total["group"] {
    return Object.fromEntries(cells.map((cell, at) => [this.plan.groupBy[at], cell ?? null]));
  }

  private groupOf(cells: readonly Cell[]): GroupSums {
    const key = JSON.stringify(cells);
    let group = this.groups.get(key);
    if (group === undefined) {
      group = { cells, entries: [] };
      checkGroupCount(this.groups.set(key, group).size);
    }
    return group;
  }

  private entryOf({ entries }: GroupSums, index: number): number {
    entries[index] ??= this.sums.append();
    if (this.sums.entries > MOST_SUBTOTALS + this.cases.length) {
      const message =
        "The groups of `group_by`, for each product, basis and scenario, make more than 2 million subtotals.";
      refuse("too-many-groups", message, "Group by something coarser, or write the rows with --out and add them up.");
    }
    return entries[index];
  }

  /** Nothing for a case with no rows. */
  private totalOf({ entries }: GroupSums, each: CaseOutline, group?: Total["group"]): Total[] {
    const entry = entries[each.index];
    if (entry === undefined) return [];
    const [product, basis, scenario] = each.labels;
    const count = this.sums.total(entry, 0);
    const total = group ? { product, basis, scenario, group, count } : { product, basis, scenario, count };
    const figures = this.figuresOf(entry, each);
    const { scenarios } = this.plan.models;
    const at = each.index % scenarios.length;
    if (at === 0) return [Object.assign(total, figures, this.paths.figuresOf([entry]))];
    const { after } = scenarios[at];
    const start = this.cases[each.index - at + this.starts[at]];
    const before = entries[start.index] ?? entry;
    const change = this.figuresOf(before, each);
    const onPaths = this.paths.figuresOf([entry], start.paths === each.paths ? [before] : []);
    for (const path in change) change[path] = figures[path] - change[path];
    return [Object.assign(total, figures, onPaths, after === undefined ? { change } : { after, change })];
  }

  /** The figures of several products together, whose policies share the same paths. */
  private sharingPaths(cases: readonly CaseOutline[]): Record<string, number> {
    const figures = this.plan.models.results.flatMap((path, at) => {
      const entriesOf = (some: readonly CaseOutline[]): number[] =>
        some.flatMap(({ index }) => this.overall.entries[index] ?? []);
      const own = entriesOf(cases.filter(({ offers }) => offers[at]));
      const sum = sumOf(own.map((entry) => this.sums.total(entry, at + 1))) + this.paths.between(entriesOf(cases), at);
      return own.length === 0 ? [] : [[path, scalingOf(path) === "root" ? Math.sqrt(sum) : sum]];
    });
    return Object.fromEntries(figures);
  }

  private figuresOf(entry: number, { offers, product }: CaseOutline): Record<string, number> {
    const figures: Record<string, number> = {};
    for (const [at, path] of this.plan.models.results.entries()) {
      if (!offers[at]) continue;
      const sum = this.sums.total(entry, at + 1) + this.paths.between([entry], at);
      if (!Number.isFinite(sum)) {
        const hint = "Look for a count or an amount that is far too large.";
        refuse("not-finite", `The total \`${path}\` of \`${product.name}\` is not a finite number.`, hint);
      }
      figures[path] = scalingOf(path) === "root" ? Math.sqrt(sum) : sum;
    }
    return figures;
  }
}

/** Lives are independent, so standard deviations add in their squares. */
function sumOfFigures(totals: readonly Total[], results: readonly ResultPath[]): Record<string, number> {
  const sums: Record<string, number> = {};
  for (const path of results) {
    const figures = totals.flatMap((total) => total[path] ?? []);
    if (figures.length > 0) sums[path] = scalingOf(path) === "root" ? Math.hypot(...figures) : sumOf(figures);
  }
  return sums;
}

function namesOf({ labels: [product, basis, scenario] }: CaseOutline): CaseNames {
  return { product, basis, scenario };
}

/** Empty first, then numbers, and text that spells one, by size; then other text. */
function compareGroups(a: readonly Cell[], b: readonly Cell[]): number {
  const at = a.findIndex((cell, column) => cell !== b[column]);
  const size = (cell: Cell): number => (cell === undefined ? -Infinity : Number.isNaN(+cell) ? Infinity : +cell);
  return size(a[at]) - size(b[at]) || (String(a[at]) < String(b[at]) ? -1 : 1);
}
