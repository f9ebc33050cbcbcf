import type { Calendar } from "../../model/forward.js";
import type { InstalmentPlan } from "../../model/payments/instalment-plan.js";
import type { Profile } from "../../model/payments/profile.js";
import { sumOf } from "../../numerics/sum.js";
import { INSTANT, periodsBy } from "../../numerics/time.js";
import type { ExpectedPayment } from "../../runtime/period-totals.js";
import { periodOf } from "../projection/cash-flows.js";

/** One period of a payment's working: probability × payment × discount = contribution. */
export interface WorkingRow {
  /** The policy times of the exits, or for a stream of the payments. `to` is Infinity for "any later death". */
  readonly from: number;
  readonly to: number;
  /** The date, where the row has only one. */
  readonly paidAt?: number;
  /** The chance that the payment is made; for a stream, its average over the period. */
  readonly probability: number;
  /** The mean payment if it is made; for a stream, the period's total. */
  readonly payment: number;
  /** The mean discount factor, weighted by expected payment. Absent where payments cancel. */
  readonly discount?: number;
  readonly contribution: number;
}

/** Gathers one unit's expected payments into the calendar's periods, leaving out those in which nothing is paid. */
export function rowsOf(
  pattern: InstalmentPlan | Profile,
  payments: readonly ExpectedPayment[],
  calendar: Calendar,
  elapsed: number,
): WorkingRow[] {
  const periods = new Map<number, ExpectedPayment[]>();
  for (const payment of payments) {
    if (payment.amount === 0 && payment.worth === 0) continue;
    const byExit = payment.to === Infinity ? Infinity : periodsBy(payment.from, calendar.frequency);
    const period = pattern.kind === "plan" ? periodOf(payment, calendar) : byExit;
    const gathered = periods.get(period) ?? [];
    gathered.push(payment);
    periods.set(period, gathered);
  }
  return [...periods].map(([period, gathered]) => {
    const span =
      pattern.kind === "plan"
        ? { from: Math.max(period / calendar.frequency, elapsed), to: (period + 1) / calendar.frequency }
        : { from: gathered[0].from, to: gathered[gathered.length - 1].to };
    return { ...span, ...figuresOf(pattern, gathered) };
  });
}

function figuresOf(
  pattern: InstalmentPlan | Profile,
  payments: readonly ExpectedPayment[],
): Omit<WorkingRow, "from" | "to"> {
  const sum = (figure: (payment: ExpectedPayment) => number): number => sumOf(payments.map(figure));
  const exposure = { exit: 1, instalments: payments.length, rate: sum(({ from, to }) => to - from) }[pattern.unit.kind];
  const probability = sum((payment) => payment.probability) / exposure;
  const expected = sum(({ amount }) => amount);
  const contribution = sum(({ worth }) => worth);
  const dates = payments.flatMap((payment) => datesOf(pattern, payment));
  return {
    ...(dates.every((date) => Math.abs(date - dates[0]) <= INSTANT) && { paidAt: dates[0] }),
    probability,
    payment: expected / probability,
    ...(expected !== 0 && { discount: contribution / expected }),
    contribution,
  };
}

function datesOf(pattern: InstalmentPlan | Profile, { time, from, to }: ExpectedPayment): number[] {
  if (pattern.unit.kind === "exit" && pattern.unit.role === "undated") return [Number.NaN];
  if (pattern.kind === "plan" || to === Infinity) return [time];
  return [time, pattern.time(from + (to - from) / 4, (from + to) / 2)];
}
