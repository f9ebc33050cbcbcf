import { discountTo } from "../../basis/discounting.js";
import { ELAPSED, STATE } from "../../compiler/slots.js";
import type { ByPeriod, ForwardPasses } from "../../model/forward.js";
import { INSTANT, isWhole, LONGEST, periodsBy } from "../../numerics/time.js";
import type { Contract } from "../../valuation/contract.js";

/** One policy's run-off on one basis, by the book's periods, from one forward pass. It holds until the next `follow`. */
export class RunOff {
  /** The period of issue, or 0 for a policy in force; and one more than that of the last payment. */
  first = 0;
  count = 0;
  /** Whether issue comes after the start of its period. */
  isIssuedWithin = false;
  /** Whether some payment has no end. */
  isEndless = false;
  /** Benefits + expenses - premiums, as a multiple of each unit. */
  readonly weights: Float64Array;
  /** For a single payment that is due just at the start of a period, or at issue: that period. Otherwise -1. */
  readonly maturities: Int32Array;
  contract!: Contract;
  pass!: ByPeriod;
  private elapsed = 0;

  constructor(
    units: number,
    private readonly frequency: number,
  ) {
    this.weights = new Float64Array(units);
    this.maturities = new Int32Array(units);
  }

  follow(contract: Contract, forward: ForwardPasses): void {
    const { frequency } = this;
    const elapsed = contract.p[ELAPSED];
    contract.findMultipliers();
    this.contract = contract;
    this.elapsed = elapsed;
    this.weigh(this.weights, 1, -1, 1);
    this.pass = forward.projection(contract.p, frequency);
    ({ first: this.first, isIssuedWithin: this.isIssuedWithin } = firstPeriodOf(elapsed, frequency));
    this.count = 0;
    this.isEndless = false;
    const { totals, columns } = this.pass;
    for (let unit = 0; unit < this.weights.length; unit++) {
      let after = totals.periods;
      while (after > this.count && totals.at(after - 1, columns.amounts + unit) === 0) after--;
      this.count = Math.max(this.count, after);
      this.isEndless ||= forward.limits[unit] > LONGEST;
      const date = forward.maturities[unit];
      const isOnBoundary = date >= elapsed - INSTANT && isWhole(date - elapsed, frequency);
      const atIssue = date <= INSTANT && elapsed <= 0 ? this.first : -1;
      this.maturities[unit] = isOnBoundary ? Math.round((date - elapsed) * frequency) : atIssue;
    }
    // As in `project`, a policy within its term has a first period even if nothing is left to pay.
    if (this.count === 0 && totals.knownTerm > Math.max(elapsed, 0) + INSTANT) this.count = this.first + 1;
  }

  /** Writes a weighted sum of the sections as a multiple of each unit. */
  weigh(into: Float64Array, benefits: number, premiums: number, expenses: number): void {
    const { program, multipliers } = this.contract;
    into.fill(0);
    for (let part = 0; part < multipliers.length; part++) {
      const { flow, unit } = program.parts[part];
      const { section } = program.flows[flow];
      into[unit] +=
        multipliers[part] * (section === "benefits" ? benefits : section === "premiums" ? premiums : expenses);
    }
  }

  /** The policy time at which a period starts, or that of issue if that is later. */
  dateOf(period: number): number {
    return Math.max(0, this.elapsed + period / this.frequency);
  }

  discount(period: number): number {
    return discountTo(this.contract.model.money, this.elapsed, this.dateOf(period));
  }

  /** The chance of being in a state at that time. */
  inState(state: number, period: number): number {
    if (period > this.first || !this.isIssuedWithin)
      return this.pass.totals.at(period, this.pass.columns.states + state);
    const { program, p } = this.contract;
    return program.states.length === 1 || state === p[STATE] ? 1 : 0;
  }

  inStates(states: readonly number[], period: number): number {
    let chance = 0;
    for (let at = 0; at < states.length; at++) chance += this.inState(states[at], period);
    return chance;
  }
}

/** The weighted sum of the units' figures for a period. Those of unit 0 are in `column`. */
export function weighed({ totals }: ByPeriod, column: number, weights: Float64Array, period: number): number {
  if (period >= totals.periods) return 0;
  const { cells } = totals;
  const start = period * totals.width + column;
  let sum = 0;
  for (let unit = 0; unit < weights.length; unit++) sum += weights[unit] * cells[start + unit];
  return sum;
}

/** The book's period in which a policy is issued, or 0 for one in force, and whether issue comes after its start. */
export function firstPeriodOf(elapsed: number, frequency: number): { first: number; isIssuedWithin: boolean } {
  const first = Math.max(0, periodsBy(-elapsed, frequency));
  return { first, isIssuedWithin: elapsed + first / frequency < -INSTANT };
}
