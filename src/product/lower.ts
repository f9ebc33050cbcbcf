import { apply, constant, type Expr, substitute, variable } from "../expression/tree.js";
import type { ExitPayment, Payment, Window } from "./core.js";
import type { Flow, SinglePayment, Stream, Timing } from "./product.js";

/** A payment of the core. Nothing is paid, or evaluated, unless `when` holds. */
export type Lowered = Payment<Expr> & { readonly when?: Expr };

const ZERO = constant(0);
const ONE = constant(1);
const T = variable("T");

export function lowerFlow(flow: Flow): Lowered[] {
  if (flow.kind === "dated") throw new Error("A payment at a date has no lowering.");
  return flow.kind === "single" ? [lowerSingle(flow)] : lowerStream(flow);
}

function lowerSingle({ name, on, when, amount, discount, frequency }: SinglePayment): Lowered {
  const time = paymentTime(discount.tree);
  const common = { kind: "exit", flow: name, on, when: when?.tree, frequency: frequency?.tree ?? ONE } as const;
  if (time) return { ...common, role: "dated", place: amount.place, amount: amount.tree, time };
  return {
    ...common,
    role: "undated",
    place: discount.place,
    amount: apply("*", amount.tree, discount.tree),
    time: ZERO,
  };
}

/** The e of `v^e`, through any `if`. */
function paymentTime(discount: Expr): Expr | undefined {
  if (discount.kind === "number") return discount.value === 1 ? ZERO : undefined;
  if (discount.kind === "variable") return discount.name === "v" ? ONE : undefined;
  if (discount.kind !== "apply") return undefined;
  if (discount.operator === "discount") return discount.args[0];
  if (discount.operator !== "if") return undefined;
  const [whenTrue, whenFalse] = discount.args.slice(1).map(paymentTime);
  return whenTrue && whenFalse && apply("if", discount.args[0], whenTrue, whenFalse);
}

function lowerStream(stream: Stream): Lowered[] {
  const heading = { flow: stream.name, place: stream.perYear.place, amount: stream.perYear.tree };
  const frequency = stream.frequency?.tree ?? ONE;
  const window: Window<Expr> = {
    from: stream.from?.tree ?? ZERO,
    until: stream.until?.tree ?? constant(Infinity),
    guaranteed: stream.guaranteed?.tree ?? ZERO,
  };
  const instalments = { kind: "instalments", ...heading, ...window, frequency } as const;
  const continuous = substitute(heading.amount, { t: T, k: variable("K") });
  const variants: [Timing[], Lowered][] = [
    [["due", "apportionable"], { ...instalments, arrears: false }],
    [["immediate", "complete"], { ...instalments, arrears: true }],
    [["continuous"], { kind: "rate", ...heading, ...window, amount: continuous }],
    [["apportionable"], apportionment(stream, window, frequency, "refund")],
    [["complete"], apportionment(stream, window, frequency, "final")],
  ];
  const { timing } = stream;
  if (typeof timing === "string")
    return variants.flatMap(([timings, payment]) => (timings.includes(timing) ? [payment] : []));
  const is = (value: Timing): Expr =>
    apply("==", { kind: "parameter", name: timing.parameter }, { kind: "text", value });
  return variants.map(([timings, payment]) => {
    const chosen = timings.map(is).reduce((either, or) => apply("or", either, or));
    return { ...payment, when: payment.when ? apply("and", chosen, payment.when) : chosen };
  });
}

/** The refund for the rest of the period of death, or the final payment for the part of it lived, as a payment at T. */
function apportionment(
  stream: Stream,
  { from, until, guaranteed }: Window<Expr>,
  frequency: Expr,
  which: "refund" | "final",
): ExitPayment<Expr> & { when: Expr } {
  const periods = apply("floor", apply("*", apply("-", T, from), frequency));
  const start = apply("+", from, apply("/", periods, frequency));
  const end = apply("+", from, apply("/", apply("+", periods, ONE), frequency));
  const refund = which === "refund";
  const date = refund ? start : end;
  const yearly = substitute(stream.perYear.tree, { t: date, k: apply("floor", start) });
  const part = refund ? apply("negate", apply("annuity_between", T, T, end)) : apply("annuity_between", T, start, T);
  const whole = apply("*", frequency, apply("annuity_between", date, start, end));
  const exposed = apply(">=", T, apply("+", from, guaranteed));
  return {
    kind: "exit",
    role: "apportionment",
    flow: stream.name,
    place: stream.perYear.place,
    on: "death",
    when: stream.until ? apply("and", exposed, apply(refund ? "<" : "<=", date, until)) : exposed,
    amount: apply("*", yearly, apply("/", part, whole)),
    time: T,
    frequency,
  };
}
