import { refuse } from "../../diagnostics/error.js";
import { shown } from "../../diagnostics/words.js";
import { INSTANT, periodsBefore, periodsBy } from "../../numerics/time.js";
import type { Calendar, ExpectedPayment } from "../means/schedule.js";
import type { Holding } from "../outcomes/holding.js";
import { horizonOfPayments } from "../outcomes/reach.js";

/** Each unit's expected payments, given that the policy is in force at the valuation date, and discounted to then. */
export function unitPayments(holding: Holding, calendar: Calendar): ExpectedPayment[][] {
  const { model, insured, elapsed, schedules } = holding;
  const { columns } = insured;
  const { life } = columns;
  const horizon = horizonOfPayments(holding);
  const inForce = life.inForce(elapsed);
  const factor = model.toValuation(columns, elapsed);
  return schedules.map((schedule) =>
    schedule.payments(life, elapsed, Math.min(horizon, schedule.pattern.limit), calendar).map((payment) => ({
      ...payment,
      probability: payment.probability / inForce,
      amount: payment.amount / inForce,
      worth: payment.worth * factor,
    })),
  );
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
