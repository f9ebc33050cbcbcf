// What is owed at a date t on policies that have already ended, or claimed:
//   Σ expected amount × v(date of payment) / v(t), over the payments triggered by t and made after it.
import type { Discounting } from "../../basis/discounting.js";
import { DEATH } from "../../basis/life.js";
import { discountOf } from "../../distribution/valued-policy.js";
import { Quadrature, TIME } from "../../numerics/quadrature.js";
import { Sum, sumOf } from "../../numerics/sum.js";
import { INSTANT, periodsBy } from "../../numerics/time.js";
import type { ExpectedPayment } from "../../runtime/period-totals.js";
import { periodOf, totalsToCome } from "./cash-flows.js";
import type { Timeline } from "./timeline.js";

/** The expected value of what is still to be paid for earlier moves and exits, and the part that the next period pays. */
export interface Owed {
  readonly all: number;
  readonly next: number;
}

/**
 * What is owed at each of the timeline's dates: the rest of a guarantee, or a claim that is not yet due. `money`
 * discounts it to that date.
 */
export function owedOn(timeline: Timeline, unitWeights: readonly number[], money: Discounting): Owed[] {
  const { valued, dates } = timeline;
  const units = valued.patterns.map((pattern, unit) => {
    if (unitWeights[unit] === 0) return [];
    return pattern.kind === "profile" && pattern.unit.kind === "exit"
      ? owedOnExits(timeline, timeline.paymentsAt(money)[unit])
      : owedOnGuarantee(timeline, unit, money);
  });
  return dates.map((date, at) => {
    const total = (part: keyof Owed): number => {
      const worth = units.reduce((sum, owed, unit) => sum + unitWeights[unit] * (owed[at]?.[part] ?? 0), 0);
      return worth === 0 ? 0 : worth / discountOf(valued, date, money);
    };
    return { all: total("all"), next: total("next") };
  });
}

/** Each claim is owed from the first date on or after its exit until the start of the period in which it is paid. */
function owedOnExits(timeline: Timeline, payments: readonly ExpectedPayment[]): Owed[] {
  const { calendar, dates, end } = timeline;
  const [opening, closing] = [0, 1].map(() => dates.map((): number[] => []));
  for (const payment of payments) {
    const due = periodOf(payment, calendar);
    let { from } = payment;
    let counted = 0;
    for (let at = periodsBy(from - calendar.start, calendar.frequency) + 1; at <= due; at++) {
      // A payment for any later death, such as a maturity, is owed on each period's deaths as they occur. After the
      // policy's end it is owed to the survivors too.
      const isWhole = payment.to < Infinity || dates[at] > end + INSTANT;
      const worth = isWhole
        ? payment.worth - counted
        : (payment.worth / payment.probability) * deathsBetween(timeline, from, dates[at]);
      opening[at].push(worth);
      closing[due].push(worth);
      if (isWhole) break;
      [from, counted] = [dates[at], counted + worth];
    }
  }
  let [sum, open] = [new Sum(), 0];
  return dates.map((_, at) => {
    for (const worth of opening[at]) sum.add(worth);
    const owed = { all: sum.total, next: sumOf(closing[at]) };
    for (const worth of closing[at]) sum.add(-worth);
    open += opening[at].length - closing[at].length;
    if (open === 0) sum = new Sum();
    return owed;
  });
}

/** Only a product on one life has a payment for any later death, and so needs this. */
function deathsBetween({ valued, dates, end }: Timeline, from: number, to: number): number {
  const life = valued.life();
  const last = Math.min(to, end);
  return last > from + INSTANT ? life.exits(DEATH, from, last) / life.inForce(dates[0]) : 0;
}

/** All that is left of a guarantee is owed on every policy that death has ended since it vested. */
function owedOnGuarantee(timeline: Timeline, unit: number, money: Discounting): Owed[] {
  const { valued, calendar, dates } = timeline;
  const [pattern, payments] = [valued.patterns[unit], timeline.payments[unit]];
  // With several states, the guarantee is a unit of its own, which names none.
  if ("vests" in pattern.unit && pattern.unit.vests && pattern.unit.states.length > 0) return [];
  const discount = (t: number): number => discountOf(valued, t, money);
  const quadrature = new Quadrature();
  const due = dates.map(() => 0);
  for (const payment of payments) {
    const { time, amount, probability, from, to } = payment;
    if (pattern.kind === "plan") {
      if (pattern.certain === 0 || time > pattern.time(pattern.certain - 1) + INSTANT) break;
      due[periodOf(payment, calendar)] += (amount / probability) * discount(time);
    } else {
      if (to > pattern.certainUntil + INSTANT) break;
      const rate = (t: number): number => pattern.amount(t, time) * discount(t);
      due[periodOf(payment, calendar)] += quadrature.integrate(rate, TIME, from, to);
    }
  }

  return totalsToCome(due).map((worth, at) => {
    const ended = timeline.endedWithGuarantee(unit, at);
    return worth === 0 || ended === 0 ? { all: 0, next: 0 } : { all: worth * ended, next: due[at] * ended };
  });
}
