import type { Discounting } from "../../basis/discounting.js";
import type { Cause } from "../../basis/life.js";
import { refuse, unlessRefused } from "../../diagnostics/error.js";
import { horizonOfPayments, isOpenEnded } from "../../distribution/extent.js";
import type { ValuedPolicy } from "../../distribution/valued-policy.js";
import { checkDated } from "../../model/checks.js";
import type { Calendar } from "../../model/forward.js";
import type { Plan } from "../../model/payments/instalment-plan.js";
import type { Profile } from "../../model/payments/profile.js";
import { INSTANT, periodsBy } from "../../numerics/time.js";
import type { ExpectedPayment } from "../../runtime/period-totals.js";
import { byPeriod, periodOf, unitPayments } from "./cash-flows.js";
import { periodsThatMatter } from "./series.js";

const MOST_PERIODS = 200_000;
/** The share of a unit's value that may be left out at the far end of a life with no last age. */
const NEGLIGIBLE = 1e-13;

/** One policy's expected payments, laid out by period, for each policy in force at the valuation date. */
export class Timeline {
  readonly valued: ValuedPolicy;
  readonly calendar: Calendar;
  /** By unit. */
  readonly payments: readonly (readonly ExpectedPayment[])[];
  /** The start of each period up to the last payment, and then that period's end. */
  readonly dates: readonly number[];
  /** How many of those periods are worth showing. */
  readonly count: number;
  /** No policy counts as in force after this. */
  readonly end: number;
  /** Whether the last few lives are left behind at `end`, since they have no last age. */
  readonly isCutShort: boolean;
  private readonly maturities: "starts" | "ends";
  private readonly discounted = new Map<Discounting, ExpectedPayment[][]>();
  private readonly totals: Readonly<Record<"amount" | "worth", readonly number[][]>>;

  /** A maturity on a boundary falls in the period that `starts` there, as a reserve counts it, or that `ends` there. */
  constructor(valued: ValuedPolicy, frequency: number, maturities: "starts" | "ends") {
    const { program } = valued.model;
    checkDated(program, "a projection");
    const calendar = { start: Math.max(valued.elapsed, 0), frequency };
    const horizon = horizonOfPayments(valued);
    this.valued = valued;
    this.calendar = calendar;
    this.maturities = maturities;
    this.payments = this.paymentsAt(valued.model.money);

    const periods = this.payments.flat().reduce((most, payment) => Math.max(most, periodOf(payment, calendar) + 1), 1);
    if (periods > MOST_PERIODS) {
      const message = `The projection would have ${periods} periods, and the limit is ${MOST_PERIODS}.`;
      refuse("too-long", message, "Use longer periods.", program.place);
    }
    const [amount, worth] = (["amount", "worth"] as const).map((figure) =>
      this.payments.map((unit) => byPeriod(unit, calendar, figure)),
    );
    this.totals = { amount, worth };
    this.dates = Array.from({ length: periods + 1 }, (_, period) => calendar.start + period / frequency);

    const open = isOpenEnded(valued) && horizon < valued.life().survival.end;
    this.isCutShort = open;
    this.end = Math.max(calendar.start, open ? horizon : endOf(valued, horizon));
    // The period in which the life is left behind would show its premiums without its claims.
    const whole = Math.max(1, periodsBy(horizon - calendar.start, frequency));
    const mattering = (unit: readonly number[]): number => periodsThatMatter(unit, NEGLIGIBLE);
    this.count = open ? Math.min(periods, Math.max(whole, ...worth.map(mattering))) : periods;
  }

  /** The payments, with their present values at any interest. */
  paymentsAt(interest: Discounting): ExpectedPayment[][] {
    const { valued, calendar, maturities, discounted } = this;
    const place = (payment: ExpectedPayment, { unit }: Plan | Profile): ExpectedPayment =>
      maturities === "ends" && ("single" in unit || isMaturity(payment)) ? { ...payment, closing: true } : payment;
    const payments =
      discounted.get(interest) ??
      unitPayments(valued, calendar, interest).map((own, unit) =>
        own.map((payment) => place(payment, valued.patterns[unit])),
      );
    discounted.set(interest, payments);
    return payments;
  }

  /** The expected payments in one period of so much of each unit, or their present value at the valuation date. */
  total(unitWeights: readonly number[], figure: "amount" | "worth", period: number): number {
    const units = this.totals[figure];
    return unitWeights.reduce((sum, weight, unit) => sum + weight * (units[unit][period] ?? 0), 0);
  }

  /** The start of each of the first `count` periods at which a policy may still be in force. */
  liveDates(count = this.count): number[] {
    return this.dates.slice(0, count).filter((date) => date <= this.end + INSTANT);
  }

  inForce(time: number): number {
    const life = this.valued.life();
    return time > this.end + INSTANT ? 0 : life.inForce(time) / life.inForce(this.calendar.start);
  }

  exits(cause: Cause, from: number, to: number): number {
    const life = this.valued.life();
    const last = Math.min(to, this.end);
    return last > from + INSTANT ? life.exits(cause, from, last) / life.inForce(this.calendar.start) : 0;
  }
}

/** Whether this is a single payment that is certain for a policy in force on its date. */
export function isMaturity({ from, to, time }: Pick<ExpectedPayment, "from" | "to" | "time">): boolean {
  return to === Infinity && from <= time + INSTANT;
}

/** The end of the policy's term if the basis has rates that far, and otherwise of the time for which it needs them. */
function endOf(valued: ValuedPolicy, needed: number): number {
  const life = valued.life();
  const term = Math.max(needed, ...valued.patterns.map(termOf));
  const reached = unlessRefused(() => {
    const last = life.survival.reach(term);
    life.inForce(last);
    return last;
  });
  return reached ?? needed;
}

function termOf(pattern: Plan | Profile): number {
  if (pattern.kind === "profile") return Math.max(pattern.end, pattern.tail?.time ?? 0);
  return pattern.count === 0 ? 0 : pattern.from + (pattern.unit.single ? 0 : pattern.count / pattern.frequency);
}
