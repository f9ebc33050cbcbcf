// For instalments at times t(j) with present values w(j): the running sums of w(j) t(j)^d, for d up to a degree. Where
// the chance of payment is a polynomial of that degree, all the instalments between two birthdays are valued at once.
import { unlessFaulty } from "../diagnostics/fault.js";
import { Sum } from "../numerics/sum.js";
import { INSTANT } from "../numerics/time.js";
import type { Kernel, Money } from "./kernel.js";

export class RunningSums {
  /** For each count of instalments and each d: the sum in two parts, so that a difference keeps its digits. */
  table = new Float64Array(0);
  /** How many instalments it covers. */
  size = -1;
  private readonly sums: Sum[];
  private readonly worthOf: (j: number) => number;
  private readonly timeOf: (j: number) => number;

  constructor(
    amount: Kernel,
    p: Float64Array,
    money: Money,
    degree: number,
    from: number,
    frequency: number,
    lag: number,
  ) {
    const policy = p.slice();
    this.sums = Array.from({ length: degree + 1 }, () => new Sum());
    this.timeOf = (j) => from + (j + lag) / frequency;
    this.worthOf = (j) => {
      const time = this.timeOf(j);
      return (amount(policy, time, from + j / frequency + INSTANT, money) / frequency) * money.discount(time, time);
    };
  }

  /** An instalment that has no value makes the later sums NaN, and the policies that reach it are valued date by date. */
  extend(count: number): void {
    const { sums } = this;
    const width = 2 * sums.length;
    if (this.table.length < width * (count + 1)) {
      const table = new Float64Array(2 * width * (count + 1));
      table.set(this.table);
      this.table = table;
    }
    for (let j = Math.max(0, this.size); j < count; j++) {
      let term = unlessFaulty(() => this.worthOf(j)) ?? Number.NaN;
      for (const [d, sum] of sums.entries()) {
        sum.add(term);
        this.table[width * (j + 1) + 2 * d] = sum.high;
        this.table[width * (j + 1) + 2 * d + 1] = sum.low;
        term *= this.timeOf(j);
      }
    }
    this.size = Math.max(this.size, count);
  }
}
