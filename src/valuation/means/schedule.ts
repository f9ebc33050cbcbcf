import type { Life } from "../../basis/life.js";
import type { Plan } from "../payments/plan.js";
import type { Profile } from "../payments/profile.js";
import type { Columns } from "../policy/columns.js";

/** What is expected to be paid on one date, or over a short stretch. Its figures are from issue, not conditional. */
export interface ExpectedPayment {
  /** The date, or one within the stretch. */
  readonly time: number;
  /** Whether a payment on a period's boundary belongs to the period that ends there, as a claim for its deaths does. */
  readonly closing: boolean;
  /** The chance that it is made; for a continuous rate, the expected years of payment. */
  readonly probability: number;
  /** The expected amount, and its present value at the setting's origin. */
  readonly amount: number;
  readonly worth: number;
  /** The span of exits that leads to it; for a stream, the span of payment. */
  readonly from: number;
  readonly to: number;
}

/** Periods of 1/`frequency` years from `start`. No ExpectedPayment straddles two. */
export interface Calendar {
  readonly start: number;
  readonly frequency: number;
  /** Whether a payment on an exit goes by the time of that exit, rather than by its own date. */
  readonly byExit?: boolean;
}

/**
 * The current-payment evaluator for one unit: each date's discounted amount is worked out once, for any life, so that
 * a mean is a dot product with the life's probabilities. Lifetimes are followed as far as `horizon`.
 */
export interface Schedule {
  readonly pattern: Plan | Profile;
  /** The expected present value at the setting's origin, not yet divided by the chance of being in force. */
  mean(columns: Columns, elapsed: number, horizon: number): number;
  /** The same, payment by payment. */
  payments(life: Life, elapsed: number, horizon: number, calendar: Calendar): ExpectedPayment[];
}
