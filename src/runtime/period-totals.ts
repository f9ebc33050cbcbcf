import { refuse } from "../diagnostics/error.js";
import { shown } from "../diagnostics/words.js";

const MOST_PERIODS = 2_000_000;

/** Where a pass adds up its figures by period: `width` columns for each period of 1/`frequency` years from `start`. */
export class PeriodTotals {
  start = 0;
  frequency = 1;
  /** How many periods have been written. */
  periods = 0;
  /** In a `projection`: whether any claim is paid in a later period than its exit's. */
  hasDeferred = false;
  /** Whether one is paid in an earlier period, all who outlive a time are paid at another, or a continuous rate is guaranteed. */
  isIrregular = false;
  /** The end of the policy's term, by the payments whose formulas show just where they end. */
  knownTerm = 0;
  cells: Float64Array = new Float64Array(0);
  readonly width: number;

  constructor(width: number) {
    this.width = width;
  }

  restart(start: number, frequency: number): void {
    this.cells.fill(0, 0, this.periods * this.width);
    this.start = start;
    this.frequency = frequency;
    this.periods = this.knownTerm = 0;
    this.hasDeferred = this.isIrregular = false;
  }

  /** Makes room for a period, and gives `cells`. `time` is the date of the payment that needs it. */
  reach(period: number, time: number): Float64Array {
    if (period < 0) {
      const message = `A payment is dated at ${shown(time)}, before the cash flows start at ${shown(this.start)}.`;
      refuse("early-payment", message, "Date every payment at issue or later.");
    }
    if (period >= MOST_PERIODS) {
      const message = `The cash flows would have more than ${MOST_PERIODS} periods, which is the limit.`;
      refuse("too-long", message, "Use longer periods.");
    }
    this.periods = Math.max(this.periods, period + 1);
    if (this.cells.length < this.periods * this.width) {
      const cells = new Float64Array(2 * this.periods * this.width);
      cells.set(this.cells);
      this.cells = cells;
    }
    return this.cells;
  }

  at(period: number, column: number): number {
    return period < this.periods ? this.cells[period * this.width + column] : 0;
  }
}

/** What is expected to be paid on one date, or over a short stretch, for a policy in force at the valuation date. */
export interface ExpectedPayment {
  /** The date, or one within the stretch. */
  readonly time: number;
  /** Whether a payment on a period's boundary belongs to the period that ends there, as a claim for its deaths does. */
  readonly closing: boolean;
  /** The chance that it is made; for a continuous rate, the expected years of payment. */
  readonly probability: number;
  /** The expected amount, and its present value at the valuation date. */
  readonly amount: number;
  readonly worth: number;
  /** The span of exits that leads to it; for a stream, the span of payment. */
  readonly from: number;
  readonly to: number;
}
