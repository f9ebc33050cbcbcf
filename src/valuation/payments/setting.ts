import { type Discounting, isFlat } from "../../basis/discounting.js";
import { LONGEST } from "../../compiler/breaks.js";
import type { Compiled, Scope, Unit } from "../../compiler/program.js";
import { ELAPSED } from "../../compiler/slots.js";
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { blame, Fault, notFinite } from "../../diagnostics/fault.js";
import { shown } from "../../diagnostics/words.js";
import { FREQUENCIES, INSTANT, isFrequency } from "../../numerics/time.js";
import type { Window } from "../../product/core.js";

/** All that one unit's payments depend on, other than the life. */
export interface Setting {
  readonly scope: Scope;
  /** Its own copy of the policy. */
  readonly p: Float64Array;
  readonly money: Discounting;
  /** The product's decrements, in order. */
  readonly decrements: readonly { readonly name: string; readonly frequency?: number; until(): number }[];
  warn(diagnostic: Diagnostic): void;
}

/** The policy time to which payments are first discounted. At a flat rate it is issue, so every duration shares them. */
export function originOf({ money, p }: Pick<Setting, "money" | "p">): number {
  return isFlat(money) ? 0 : p[ELAPSED];
}

export function flowName({ flow }: Unit): string {
  return `The flow \`${flow}\``;
}

/** One of a payment's expressions that does not vary with time. */
function fixed(
  unit: Unit,
  key: string,
  { run }: Compiled,
  { p, money }: Setting,
  must: string,
  test: (value: number) => boolean,
): number {
  try {
    const value = run(p, 0, 0, money);
    if (Number.isNaN(value)) throw notFinite();
    if (test(value)) return value;
    throw new Fault("out-of-range", `is ${shown(value)}`, `It must be ${must}.`);
  } catch (error) {
    return blame(error, `The \`${key}\` of the flow \`${unit.flow}\``, unit.place);
  }
}

export function frequencyOf(unit: Unit & { frequency: Compiled }, setting: Setting): number {
  const allowed = (m: number): boolean => Math.abs(m - Math.round(m)) < 1e-12 && isFrequency(Math.round(m));
  return Math.round(fixed(unit, "frequency", unit.frequency, setting, FREQUENCIES, allowed));
}

export function windowOf(unit: Unit & Window<Compiled>, setting: Setting): Window<number> {
  const must = `from 0 to ${LONGEST} years; \`max(…, 0)\` keeps it from being negative`;
  const allowed = (time: number): boolean => time >= -INSTANT && time <= LONGEST;
  const until = fixed(unit, "until", unit.until, setting, "a number", () => true);
  return {
    from: Math.max(0, fixed(unit, "from", unit.from, setting, must, allowed)),
    until: until > LONGEST ? Infinity : until,
    guaranteed: Math.max(0, fixed(unit, "guaranteed", unit.guaranteed, setting, must, allowed)),
  };
}

/** A kernel's value at one time, or an error that names the flow and that time. */
export function valueAt(unit: Unit, { run }: Compiled, { p, money }: Setting, t: number, inside: number): number {
  try {
    const value = run(p, t, inside, money);
    if (Number.isFinite(value)) return value;
    throw notFinite();
  } catch (error) {
    const [time, year] = unit.kind === "exit" ? ["T", "K"] : ["t", "k"];
    return blame(
      error,
      flowName(unit),
      unit.place,
      `at ${time} = ${Number(t.toFixed(6))} (${year} = ${Math.floor(inside)})`,
    );
  }
}

/** The present value of an `amount` paid at `time`. `inside` is a time on the same side of any knot of the curve. */
export function discounted(unit: Unit, setting: Setting, amount: number, time: number, inside: number): number {
  const origin = originOf(setting);
  const worth = amount * setting.money.discount(time - origin, inside - origin);
  return Number.isFinite(worth)
    ? worth
    : blame(notFinite(), flowName(unit), unit.place, `when discounted from time ${shown(time)}`);
}

/** Whether a unit's discounted amounts differ with the valuation date, and so are needed only from that date on. */
export function isPerDuration(unit: Unit, money: Discounting): boolean {
  return !isFlat(money) || unit.reads.includes(ELAPSED);
}
