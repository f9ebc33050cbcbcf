// A policy's figures by period: the chance of each state, the moves and exits, and Σ weight × each unit's expected
// payments.
import type { Discounting } from "../../basis/discounting.js";
import type { Columns } from "../../compiler/codegen/layout.js";
import { STATE } from "../../compiler/slots.js";
import { refuse, unlessRefused } from "../../diagnostics/error.js";
import { horizonOfPayments, isOpenEnded } from "../../distribution/extent.js";
import { discountOf, type ValuedPolicy } from "../../distribution/valued-policy.js";
import { checkDated } from "../../model/checks.js";
import type { Calendar } from "../../model/forward.js";
import type { InstalmentPlan } from "../../model/payments/instalment-plan.js";
import type { Profile } from "../../model/payments/profile.js";
import { sumOf } from "../../numerics/sum.js";
import { INSTANT, LONGEST, periodsBy } from "../../numerics/time.js";
import type { ExpectedPayment } from "../../runtime/period-totals.js";
import { byPeriod, periodOf, periodsThatMatter } from "./cash-flows.js";

const MOST_PERIODS = 200_000;
/** The share of a unit's value that may be left out at the far end of a life with no last age. */
const NEGLIGIBLE = 1e-13;

/** Policies with no last age are shown until their discounted chance of being in force is below this. */
const FEWEST = 1e-16;

/** How far a policy is followed. */
interface Span {
  /** For payments that have no end. */
  readonly horizon: number;
  /** No policy counts as in force after this. */
  readonly end: number;
  /** Set where the projection stops with a negligible share still in force: the least number of periods to show. */
  readonly cutAfter?: number;
}

/** One policy's expected payments, laid out by period, for each policy in force at the valuation date. */
export class Timeline {
  readonly valued: ValuedPolicy;
  readonly calendar: Calendar;
  /** By unit. */
  readonly payments: ExpectedPayment[][];
  /** The start of each period up to the last payment, and then that period's end. */
  readonly dates: readonly number[];
  /** How many of those periods are worth showing. */
  readonly count: number;
  /** No policy counts as in force after this. */
  readonly end: number;
  /** Whether a negligible share is still in force at `end`, as it is for a life with no last age. */
  readonly isCutShort: boolean;
  private readonly horizon: number;
  /** The forward pass's figures by period. */
  private readonly cells: Float64Array;
  private readonly columns: Columns;
  private readonly maturities: "starts" | "ends";
  private readonly discounted = new Map<Discounting, ExpectedPayment[][]>();
  private readonly totals: Readonly<Record<"amount" | "worth", readonly number[][]>>;

  /**
   * A maturity on a boundary falls in the period that `starts` there, as a reserve counts it, or that `ends` there.
   * Periods are counted from `start`. That may be less than a period before issue, and the first then opens at issue.
   */
  constructor(
    valued: ValuedPolicy,
    frequency: number,
    maturities: "starts" | "ends",
    start = Math.max(valued.elapsed, 0),
  ) {
    const { program, money, forward } = valued.model;
    checkDated(program, "a projection");
    const calendar = { start, frequency };
    const { horizon, end, cutAfter } = (program.kind === "life" ? spanOfLife : spanOfStates)(valued, calendar);
    this.horizon = horizon;
    this.end = end;
    this.isCutShort = cutAfter !== undefined;
    this.valued = valued;
    this.calendar = calendar;
    this.maturities = maturities;
    const { totals, columns, payments } = forward.payments(valued.p, calendar, { horizon, atLeast: end });
    this.cells = totals.cells.slice(0, totals.periods * columns.width);
    this.columns = columns;
    this.payments = this.withMaturitiesPlaced(payments);
    this.discounted.set(money, this.payments);

    const periods = this.payments.flat().reduce((most, payment) => Math.max(most, periodOf(payment, calendar) + 1), 1);
    if (periods > MOST_PERIODS) {
      const message = `The projection would have ${periods} periods, and the limit is ${MOST_PERIODS}.`;
      refuse("too-long", message, "Use longer periods.", program.place);
    }
    const [amount, worth] = (["amount", "worth"] as const).map((figure) =>
      this.payments.map((unit) => byPeriod(unit, calendar, figure)),
    );
    this.totals = { amount, worth };
    this.dates = Array.from({ length: periods + 1 }, (_, period) => Math.max(0, start + period / frequency));
    const mattering = (unit: readonly number[]): number => periodsThatMatter(unit, NEGLIGIBLE);
    this.count = cutAfter === undefined ? periods : Math.min(periods, Math.max(1, cutAfter, ...worth.map(mattering)));
  }

  /** The payments, with their present values at any interest. */
  paymentsAt(interest: Discounting): ExpectedPayment[][] {
    const { valued, calendar, horizon, discounted } = this;
    const payments =
      discounted.get(interest) ??
      this.withMaturitiesPlaced(valued.model.forward.payments(valued.p, calendar, { horizon, interest }).payments);
    discounted.set(interest, payments);
    return payments;
  }

  /**
   * The expected payments in one period of a weighted sum of the units, or their present value at the valuation date.
   */
  total(unitWeights: readonly number[], figure: "amount" | "worth", period: number): number {
    const units = this.totals[figure];
    return unitWeights.reduce((sum, weight, unit) => sum + weight * (units[unit][period] ?? 0), 0);
  }

  /** The start of each of the first `count` periods at which a policy may still be in force. */
  liveDates(count = this.count): number[] {
    return this.dates.slice(0, count).filter((date) => date <= this.end + INSTANT);
  }

  /** The chance of being in force at a period's start. */
  inForce(period: number): number {
    return sumOf(this.valued.model.program.states.map((_, state) => this.inState(state, period)));
  }

  inState(state: number, period: number): number {
    const { model, p } = this.valued;
    if (period === 0 && this.calendar.start < 0) return Number(model.program.states.length === 1 || state === p[STATE]);
    return this.dates[period] > this.end + INSTANT ? 0 : this.figure(this.columns.states + state, period);
  }

  /** The expected number of one of the model's moves in a period. */
  moves(move: number, period: number): number {
    return this.dates[period] >= this.end - INSTANT ? 0 : this.figure(this.columns.moves + move, period);
  }

  exits(exit: number, period: number): number {
    return this.dates[period] >= this.end - INSTANT ? 0 : this.figure(this.columns.exits + exit, period);
  }

  /** The chance, at a period's start, that the policy has ended and a unit's guarantee still holds. */
  endedWithGuarantee(unit: number, period: number): number {
    const column = this.columns.guarantees + 2 * unit;
    const holds = this.figure(column, period);
    const ended = holds - (this.dates[period] > this.end + INSTANT ? 0 : this.figure(column + 1, period));
    return ended > 1e-14 * holds ? ended : 0;
  }

  private figure(column: number, period: number): number {
    return this.cells[period * this.columns.width + column] ?? 0;
  }

  private withMaturitiesPlaced(payments: ExpectedPayment[][]): ExpectedPayment[][] {
    if (this.maturities === "starts") return payments;
    return payments.map((own, at) => {
      const isSingle = "single" in this.valued.patterns[at].unit;
      return own.map((payment) => (isSingle || isMaturity(payment) ? { ...payment, closing: true } : payment));
    });
  }
}

/** Whether this is a single payment that is certain for a policy in force on its date. */
export function isMaturity({ from, to, time }: Pick<ExpectedPayment, "from" | "to" | "time">): boolean {
  return to === Infinity && from <= time + INSTANT;
}

function spanOfLife(valued: ValuedPolicy, { start, frequency }: Calendar): Span {
  const horizon = horizonOfPayments(valued);
  if (!isOpenEnded(valued) || horizon >= valued.life().survival.end)
    return { horizon, end: Math.max(start, endOf(valued, horizon)) };
  // The period that contains the horizon would show its premiums without its claims.
  return { horizon, end: Math.max(start, horizon), cutAfter: periodsBy(horizon - start, frequency) };
}

/** With several states, only a pass can tell how far policies last and how far the basis has rates. */
function spanOfStates(valued: ValuedPolicy, calendar: Calendar): Span {
  const { model, p, patterns } = valued;
  const { start, frequency } = calendar;
  const term = Math.max(start, ...patterns.map(termOf));
  if (term <= LONGEST) {
    const isReached = unlessRefused(() => model.forward.payments(p, calendar, { atLeast: term }));
    return { horizon: term, end: isReached ? term : Math.max(start, ...patterns.map(({ limit }) => limit)) };
  }
  const { totals, columns } = model.forward.payments(p, calendar);
  const inForce = (period: number): number =>
    sumOf(model.program.states.map((_, state) => totals.at(period, columns.states + state)));
  let cut = start < 0 ? 1 : 0;
  while (inForce(cut) * Math.min(1, discountOf(valued, start + cut / frequency)) >= FEWEST) cut++;
  const end = start + totals.periods / frequency;
  return { horizon: end, end, cutAfter: inForce(cut + 1) > 0 ? cut : undefined };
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

function termOf(pattern: InstalmentPlan | Profile): number {
  if (pattern.kind === "profile") return Math.max(pattern.end, pattern.tail?.time ?? 0);
  return pattern.count === 0 ? 0 : pattern.from + (pattern.unit.single ? 0 : pattern.count / pattern.frequency);
}
