// The checks on a payment's terms and amounts, and the faults that name its flow.
import { type Diagnostic, type Place, warning } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { blame, Fault, notFinite } from "../diagnostics/fault.js";
import { shown } from "../diagnostics/words.js";
import { FREQUENCIES, INSTANT, isFrequency, isWhole, LONGEST } from "../numerics/time.js";

/** What a message needs to know of a payment. */
export interface Subject {
  readonly flow: string;
  readonly place: Place;
  readonly kind: "exit" | "instalments" | "rate";
}

export function flowName({ flow }: Subject): string {
  return `The flow \`${flow}\``;
}

export function checkedFrequency(value: number): number {
  const periods = Math.round(value);
  if (Math.abs(value - periods) < 1e-12 && isFrequency(periods)) return periods;
  throw outOfRange(value, FREQUENCIES);
}

/** `from`, `guaranteed` or `at`. */
export function checkedTime(value: number): number {
  if (value >= -INSTANT && value <= LONGEST) return Math.max(0, value);
  throw outOfRange(value, `from 0 to ${LONGEST} years; \`max(…, 0)\` keeps it from being negative`);
}

/** The time at which a payment ends. One too far off to reach is none. */
export function checkedEnd(value: number): number {
  if (Number.isNaN(value)) throw notFinite();
  return value > LONGEST ? Infinity : value;
}

function outOfRange(value: number, must: string): Fault {
  return Number.isNaN(value) ? notFinite() : new Fault("out-of-range", `is ${shown(value)}`, `It must be ${must}.`);
}

/** Names the flow for a fault in its term `key`, or with no key, in its amount at `t`. */
export function blameFlow(error: unknown, payment: Subject, key: string, t: number, inside: number): never {
  if (key !== "") return blame(error, `The \`${key}\` of the flow \`${payment.flow}\``, payment.place);
  // These say where they arose.
  if (error instanceof Fault && error.code === "no-convergence") return blame(error, flowName(payment), payment.place);
  const [time, year] = payment.kind === "exit" ? ["T", "K"] : ["t", "k"];
  const occasion =
    error instanceof Fault && error.code === "too-many-breaks"
      ? `in year ${Math.floor(inside)}`
      : `at ${time} = ${Number(t.toFixed(6))} (${year} = ${Math.floor(inside)})`;
  return blame(error, flowName(payment), payment.place, occasion);
}

export function refusePast(payment: Subject, time: number, elapsed: number): never {
  return refuse(
    "past-payment",
    `${flowName(payment)} dates a payment at ${shown(time)}, before the valuation at \`elapsed\` ${shown(elapsed)}, but it depends on a later death or exit.`,
    "Value on a payment date, or date the payment at or after the exit, as `v^T` and `v^(K + 1)` do.",
    payment.place,
  );
}

export function refuseEarly(payment: Subject, time: number): never {
  return refuse(
    "dated-before-move",
    `${flowName(payment)} dates a payment at ${shown(time)}, before the move that decides it.`,
    "For a payment on survival, write `at: TIME` in place of `on`, `when` and `discount`. Otherwise date it at or after the move, as `v^T` and `v^(K + 1)` do.",
    payment.place,
  );
}

/** Warns if a stream's window or guarantee of so many `years` is not a whole number of periods. */
export function checkWholePeriods(
  payment: Subject & { readonly arrears?: boolean },
  span: "window" | "guarantee",
  years: number,
  frequency: number,
  warn: (diagnostic: Diagnostic) => void,
): void {
  if (isWhole(years, frequency)) return;
  const message = `${flowName(payment)} has a ${span} that is not a whole number of periods.`;
  const effect = `The part period at its end has ${payment.arrears ? "no" : "a whole"} instalment`;
  warn(
    warning(
      "part-period",
      message,
      `${effect}. Change its dates or its \`frequency\` if that is not meant.`,
      payment.place,
    ),
  );
}

export function isNotFinite(error: unknown): boolean {
  return error instanceof Fault && error.code === "not-finite";
}

export function refuseStiff(time: number, mostCells: number, place: Place): never {
  const message = `The forces of the moves are too large to follow past time ${shown(time)}: the limit is ${mostCells} steps, of about 0.4 / force years each.`;
  return refuse(
    "too-stiff",
    message,
    "Cap the force, give the payments an end, or join states between which policies move so fast.",
    place,
  );
}
