import { refuse } from "../../diagnostics/error.js";
import { shown } from "../../diagnostics/fault.js";
import { INSTANT, periodsBefore, periodsBy } from "../../numerics/time.js";
import { converge, horizonAt } from "../means/horizon.js";
import type { Calendar, ExpectedPayment } from "../means/schedule.js";
import { type Holding, horizonOf, isOpenEnded } from "../outcomes/holding.js";

/** The stage at which every unit's mean has converged, for a holding that is open-ended. */
export function stageOfMeans({ model, insured, elapsed, schedules }: Holding): number {
  const { columns } = insured;
  const means = (horizon: number): number[] =>
    schedules.map((schedule) => schedule.mean(columns, elapsed, Math.min(horizon, schedule.pattern.limit)));
  // The holding could not have been made unless each converged.
  return converge(columns, elapsed, model.money, means) ?? 0;
}

/** How far the life is followed for cash flows. */
export function horizonOfPayments(holding: Holding): number {
  const { model, insured, elapsed } = holding;
  const open = isOpenEnded(holding)
    ? horizonAt(Math.max(0, stageOfMeans(holding) - 1), insured.columns, elapsed, model.money)
    : Infinity;
  return horizonOf(holding, open);
}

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
