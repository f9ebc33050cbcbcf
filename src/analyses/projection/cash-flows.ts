// A policy's expected payments, and their totals by period.
import { refuse } from "../../diagnostics/error.js";
import { shown } from "../../diagnostics/words.js";
import { horizonOfPayments } from "../../distribution/extent.js";
import type { ValuedPolicy } from "../../distribution/valued-policy.js";
import type { Calendar } from "../../model/forward.js";
import { INSTANT, periodsBefore, periodsBy } from "../../numerics/time.js";
import type { ExpectedPayment } from "../../runtime/period-totals.js";

/** Each unit's expected payments, given that the policy is in force at the valuation date, and discounted to then. */
export function unitPayments(valued: ValuedPolicy, calendar: Calendar): ExpectedPayment[][] {
  const { model, p } = valued;
  const horizon = model.program.kind === "life" ? horizonOfPayments(valued) : Infinity;
  const { payments } = model.forward.payments(p, calendar, { horizon });
  return payments.map((exact, unit) => model.approximator.payments?.(model, unit, p, horizon, calendar) ?? exact);
}

/**
 * The period of a payment, from 0. One on a boundary belongs to the period that ends there if it was triggered before,
 * as a claim or an immediate instalment is, and otherwise to the one that starts there, just as a reserve counts it.
 */
export function periodOf({ time, closing }: ExpectedPayment, { start, frequency }: Calendar): number {
  if (time < start - INSTANT) {
    const message = `A payment is dated at ${shown(time)}, before the cash flows start at ${shown(start)}.`;
    refuse("early-payment", message, "Date every payment at issue or later.");
  }
  return Math.max(0, closing ? periodsBefore(time - start, frequency) - 1 : periodsBy(time - start, frequency));
}

/** The totals of one figure of the payments, by period. */
export function byPeriod(
  payments: readonly ExpectedPayment[],
  calendar: Calendar,
  figure: "amount" | "worth",
): number[] {
  const totals: number[] = [];
  for (const payment of payments) {
    const period = periodOf(payment, calendar);
    while (totals.length <= period) totals.push(0);
    totals[period] += payment[figure];
  }
  return totals;
}

/** For each period, the total of its figure and all later ones. */
export function totalsToCome(figures: readonly number[]): number[] {
  const totals = [...figures];
  for (let at = totals.length - 2; at >= 0; at--) totals[at] += totals[at + 1];
  return totals;
}

/** How many periods are left without the last ones, which together hold no more than `share` of the figures' size. */
export function periodsThatMatter(figures: readonly number[], share: number): number {
  const sizes = totalsToCome(figures.map(Math.abs));
  return sizes.findLastIndex((size) => size > share * sizes[0]) + 1;
}
