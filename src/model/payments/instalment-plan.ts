import { firstSettledYear } from "../../compiler/analysis/breaks.js";
import { Encloser } from "../../compiler/analysis/enclose.js";
import { isZero } from "../../compiler/analysis/intervals.js";
import type { Unit } from "../../compiler/program.js";
import { unlessRefused } from "../../diagnostics/error.js";
import { constant, reads, substitute } from "../../expression/tree.js";
import { INSTANT, periodsBefore, periodsBy } from "../../numerics/time.js";
import { checkWholePeriods } from "../../runtime/terms.js";
import { discounted, frequencyOf, type PaymentContext, valueAt, windowOf } from "./payment-context.js";

/** The dates and amounts of a run of instalments, numbered from 0, whatever the life. */
export class InstalmentPlan {
  readonly kind = "plan";
  readonly unit: Unit & { kind: "instalments" };
  readonly context: PaymentContext;
  readonly frequency: number;
  readonly from: number;
  /** How many there are; Infinity for life. */
  readonly count: number;
  /** How many of them are guaranteed. */
  readonly certain: number;
  /** The last time at which it matters whether the policy is in force. */
  readonly limit: number;
  /** 1 if each is paid a period after its period starts. */
  readonly lag: number;

  constructor(unit: InstalmentPlan["unit"], context: PaymentContext) {
    const { from, until, guaranteed } = windowOf(unit, context);
    this.unit = unit;
    this.context = context;
    this.from = from;
    this.frequency = frequencyOf(unit, context);
    this.lag = unit.arrears ? 1 : 0;
    this.count = Math.min(this.within(until - from), this.countPaying());
    this.certain = Math.min(this.count, this.within(guaranteed));
    const vests = this.certain === this.count && context.decrements.length === 0;
    this.limit = this.count === 0 ? 0 : vests ? from : this.time(this.count - 1);
    if (unit.single || (this.count === 0 && !(until > from && this.countPaying() > 0))) return;
    checkWholePeriods(unit, "window", until - from, this.frequency, context.warn);
    checkWholePeriods(unit, "guarantee", guaranteed, this.frequency, context.warn);
  }

  time(j: number): number {
    return this.from + (j + this.lag) / this.frequency;
  }

  amount(j: number): number {
    const start = this.from + j / this.frequency;
    return valueAt(this.unit, this.unit.amount, this.context, this.time(j), start + INSTANT) / this.frequency;
  }

  /** The present value at the context's origin. */
  worth(j: number): number {
    const amount = this.amount(j);
    const time = this.time(j);
    return amount === 0 ? 0 : discounted(this.unit, this.context, amount, time, time);
  }

  /** The first that a valuation at `time` counts: a due one at that instant does, an immediate one does not. */
  firstAt(time: number): number {
    return this.within(time - this.from);
  }

  /** How many are dated at or before `time`. */
  countBy(time: number): number {
    return Math.min(this.count, Math.max(0, periodsBy(time - this.from, this.frequency) + 1 - this.lag));
  }

  private within(years: number): number {
    return Math.max(0, this.lag ? periodsBy(years, this.frequency) : periodsBefore(years, this.frequency));
  }

  /** The count after which the amount is zero for ever. */
  private countPaying(): number {
    const { scope, p, money } = this.context;
    const encloser = new Encloser(scope, p, money);
    const year = firstSettledYear((start) => isZero(encloser.over(this.unit.amount.tree, start, Infinity)));
    let count = Math.max(0, periodsBefore(year - this.from, this.frequency));
    const { tree } = this.unit.amount;
    const isNothing = (j: number): boolean => {
      if (!reads(tree, "time_in_state")) return unlessRefused(() => this.amount(j)) === 0;
      const k = constant(periodsBy(this.from + j / this.frequency, 1));
      return isZero(encloser.over(substitute(tree, { k }), this.time(j), this.time(j)));
    };
    while (count > 0 && count < Infinity && isNothing(count - 1)) count--;
    return count;
  }
}
