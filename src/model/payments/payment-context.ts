import { type Discounting, originOf } from "../../basis/discounting.js";
import type { Compiled, Scope, Unit } from "../../compiler/program.js";
import { ELAPSED } from "../../compiler/slots.js";
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { blame, notFinite } from "../../diagnostics/fault.js";
import { shown } from "../../diagnostics/words.js";
import type { Window } from "../../product/core.js";
import { blameFlow, checkedEnd, checkedFrequency, checkedTime, flowName } from "../../runtime/terms.js";

/** All that one unit's payments depend on, other than the life. */
export interface PaymentContext {
  readonly scope: Scope;
  /** Its own copy of the policy. */
  readonly p: Float64Array;
  readonly money: Discounting;
  /** The product's decrements, in order. */
  readonly decrements: readonly { readonly name: string; readonly frequency?: number; until(): number }[];
  /** Only then can a payment on death be dated before it. */
  readonly isOneLife: boolean;
  warn(diagnostic: Diagnostic): void;
}

/** One of a payment's expressions that does not vary with time. */
function fixed(
  unit: Unit,
  key: string,
  { run }: Compiled,
  { p, money }: PaymentContext,
  check: (value: number) => number,
): number {
  try {
    return check(run(p, 0, 0, money));
  } catch (error) {
    return blameFlow(error, unit, key, 0, 0);
  }
}

export function frequencyOf(unit: Unit & { frequency: Compiled }, context: PaymentContext): number {
  return fixed(unit, "frequency", unit.frequency, context, checkedFrequency);
}

export function windowOf(unit: Unit & Window<Compiled>, context: PaymentContext): Window<number> {
  return {
    from: fixed(unit, "single" in unit ? "at" : "from", unit.from, context, checkedTime),
    until: fixed(unit, "until", unit.until, context, checkedEnd),
    guaranteed: fixed(unit, "guaranteed", unit.guaranteed, context, checkedTime),
  };
}

/** A kernel's value at one time, or an error that names the flow and that time. */
export function valueAt(
  unit: Unit,
  { run }: Compiled,
  { p, money }: PaymentContext,
  t: number,
  inside: number,
): number {
  try {
    const value = run(p, t, inside, money);
    if (Number.isFinite(value)) return value;
    throw notFinite();
  } catch (error) {
    return blameFlow(error, unit, "", t, inside);
  }
}

/** The present value of an `amount` paid at `time`. `inside` is a time on the same side of any knot of the curve. */
export function discounted(unit: Unit, context: PaymentContext, amount: number, time: number, inside: number): number {
  const origin = originOf(context.money, context.p[ELAPSED]);
  const worth = amount * context.money.discount(time - origin, inside - origin);
  return Number.isFinite(worth)
    ? worth
    : blame(notFinite(), flowName(unit), unit.place, `when discounted from time ${shown(time)}`);
}

/** Whether a unit's discounted amounts differ with the valuation date, and so are needed only from that date on. */
export function isPerDuration(unit: Unit, money: Discounting): boolean {
  return !money.fromIssue || unit.reads.includes(ELAPSED);
}
