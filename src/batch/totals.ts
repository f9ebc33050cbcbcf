import { refuse } from "../diagnostics/error.js";
import { Sum } from "../numerics/sum.js";
import type { Section } from "../product/product.js";
import type { Case } from "./cases.js";
import type { Entry, Job, Part } from "./job.js";
import { checkGroupCount } from "./part-builder.js";
import type { Cell } from "./row-encoder.js";
import { scalingOf } from "./scaling.js";

export interface CaseNames {
  readonly product: string;
  readonly basis: string;
  readonly scenario: string;
}

export type ResultPath = "epv" | "variance" | "sd" | `${"flows" | "covariance" | "premium"}.${string}`;

/** Each result that was asked for, and that the product has, under its path. */
export type Figures = { readonly [Path in ResultPath]?: number };

/** The sum over the rows of one product, basis and scenario. An `sd` is the root of the summed variance. */
export interface Total extends CaseNames, Figures {
  /** Lives: the sum of `count`, or the number of a grid's rows. */
  readonly count: number;
  /** In a subtotal: the value of each name in `group_by`, which is null where the policy or product has none. */
  readonly group?: Readonly<Record<string, string | number | null>>;
  /** In a shocked scenario: each figure less that of `base`. */
  readonly change?: Figures;
}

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
}

interface Tally {
  readonly group: readonly Cell[];
  /** By case. */
  readonly sums: (Sum[] | undefined)[];
}

/** Adds up a run's parts. They must come in order, so that the sums are the same however the work was shared. */
export class Totals {
  rows = 0;
  private readonly overall: Tally = { group: [], sums: [] };
  private readonly groups = new Map<string, Tally>();
  private readonly payments: number[][][];

  constructor(
    private readonly job: Job,
    private readonly cases: readonly Case[],
  ) {
    this.payments = cases.map(({ product }) => product.flows.map(() => []));
  }

  add({ entries, cashFlows }: Part): void {
    for (const entry of entries) {
      this.rows += entry.rows;
      addTo(this.overall, entry);
      if (entry.group.length > 0) addTo(this.tallyOf(entry.group), entry);
    }
    for (const [index, flows] of cashFlows.entries()) {
      for (const [flow, amounts] of flows.entries()) {
        const into = this.payments[index][flow];
        for (let period = 0; period < amounts.length; period++) {
          into[period] = (into[period] ?? 0) + (amounts[period] ?? 0);
        }
      }
    }
  }

  totals(): Total[] {
    return this.cases.flatMap((each) => this.totalOf(this.overall, each));
  }

  subtotals(): Total[] {
    const tallies = [...this.groups.values()].sort((a, b) => compareGroups(a.group, b.group));
    return this.cases.flatMap((each) => tallies.flatMap((tally) => this.totalOf(tally, each)));
  }

  cashFlows(periodsPerYear: number): PeriodCashFlow[] {
    return this.cases.flatMap((each) => {
      const payments = this.payments[each.index];
      const length = Math.max(...payments.map((amounts) => amounts.findLastIndex((amount) => amount !== 0) + 1));
      return Array.from({ length }, (_, period) => {
        const sections = { benefits: 0, premiums: 0, expenses: 0 };
        const flows = each.product.flows.map(({ name, section }, flow) => {
          const amount = payments[flow][period] ?? 0;
          sections[section] += amount;
          return [name, amount];
        });
        const times = { period: period + 1, from: period / periodsPerYear, to: (period + 1) / periodsPerYear };
        const net = sections.benefits + sections.expenses - sections.premiums;
        return { ...namesOf(each), ...times, flows: Object.fromEntries(flows), ...sections, net };
      });
    });
  }

  private tallyOf(group: readonly Cell[]): Tally {
    const key = JSON.stringify(group);
    let tally = this.groups.get(key);
    if (tally === undefined) {
      tally = { group, sums: [] };
      checkGroupCount(this.groups.set(key, tally).size);
    }
    return tally;
  }

  /** Nothing for a case with no rows. */
  private totalOf(tally: Tally, each: Case): Total[] {
    const sums = tally.sums[each.index];
    if (sums === undefined) return [];
    const figures = this.figuresOf(sums, each);
    const baseIndex = each.index - (each.index % this.job.models.scenarios.length);
    const base = this.figuresOf(tally.sums[baseIndex] ?? sums, each);
    const change = figures.map(([path, figure], at) => [path, figure - base[at][1]]);
    const group = tally.group.map((cell, at) => [this.job.groupBy[at], cell ?? null]);
    return [
      {
        ...namesOf(each),
        ...(group.length > 0 && { group: Object.fromEntries(group) }),
        count: sums[0].total,
        ...Object.fromEntries(figures),
        ...(baseIndex !== each.index && { change: Object.fromEntries(change) }),
      },
    ];
  }

  private figuresOf(sums: readonly Sum[], { valuer, product }: Case): [string, number][] {
    return this.job.models.results.flatMap((path, at): [string, number][] => {
      if (!valuer.offers[at]) return [];
      const sum = sums[at + 1].total;
      if (!Number.isFinite(sum)) {
        const hint = "Look for a count or an amount that is far too large.";
        refuse("not-finite", `The total \`${path}\` of \`${product.name}\` is not a finite number.`, hint);
      }
      return [[path, scalingOf(path) === "root" ? Math.sqrt(sum) : sum]];
    });
  }
}

function addTo(tally: Tally, entry: Entry): void {
  const sums = tally.sums[entry.case] ?? entry.sums.map(() => new Sum());
  tally.sums[entry.case] = sums;
  for (const [at, { high, low }] of entry.sums.entries()) {
    sums[at].add(high);
    sums[at].add(low);
  }
}

function namesOf({ labels: [product, basis, scenario] }: Case): CaseNames {
  return { product, basis, scenario };
}

/** Empty first, then numbers, and text that spells one, by size; then other text. */
function compareGroups(a: readonly Cell[], b: readonly Cell[]): number {
  const at = a.findIndex((cell, column) => cell !== b[column]);
  const size = (cell: Cell): number => (cell === undefined ? -Infinity : Number.isNaN(+cell) ? Infinity : +cell);
  return size(a[at]) - size(b[at]) || (String(a[at]) < String(b[at]) ? -1 : 1);
}
