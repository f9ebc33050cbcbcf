import { refuse } from "../diagnostics/error.js";
import {
  apply,
  constant,
  type Expr,
  findNode,
  ROUNDINGS,
  reads,
  rewrite,
  substitute,
  variable,
} from "../expression/tree.js";
import { INSTANT } from "../numerics/time.js";
import { DEAD, type ExitPayment, mapPayment, type Payment, type Window } from "./core.js";
import type { DatedPayment, Flow, Product, SinglePayment, Stream, Timing } from "./product.js";
import { conditionIn, indicatorIn, movesNamed, readsStates, statesOf, valueIn } from "./states.js";

/** A payment of the core. Nothing is paid, or evaluated, unless `when` holds. */
export type Lowered = Payment<Expr> & { readonly when?: Expr };

const ZERO = constant(0);
const ONE = constant(1);
const T = variable("T");
const t = variable("t");

export function lowerFlow(written: Flow, product: Product): Lowered[] {
  const flow = written.kind === "stream" && product.accounts ? withAccountsAtDates(written) : written;
  const payments =
    flow.kind === "stream"
      ? lowerStream(flow, product)
      : [flow.kind === "single" ? lowerSingle(flow, product) : lowerDated(flow, product)];
  return payments.map((payment) => withAccountSteps(payment, product)).flatMap((payment) => byState(payment, product));
}

/** Equal for two trees or payments that pay the same, whatever their flows and places. */
export function identityOf(part: unknown): string {
  return JSON.stringify(part, (key, value) => {
    if (key === "place" || key === "flow") return undefined;
    return key === "table" ? value.name : value === Infinity ? "Infinity" : value;
  });
}

function lowerSingle({ name, on, when, amount, discount, frequency }: SinglePayment, product: Product): Lowered {
  const time = paymentTime(discount.tree);
  const common = {
    kind: "exit",
    flow: name,
    on,
    ...movesNamed(on, product),
    when: when?.tree,
    frequency: frequency?.tree ?? ONE,
  } as const;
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

/** A payment at a date is a yearly stream of one instalment. */
function lowerDated({ name, at, amount, while: condition }: DatedPayment, product: Product): Lowered {
  return {
    kind: "instalments",
    single: true,
    flow: name,
    place: amount.place,
    states: everyState(product),
    when: condition?.tree,
    amount: amount.tree,
    from: at.tree,
    until: apply("+", at.tree, ONE),
    guaranteed: ZERO,
    frequency: ONE,
    arrears: false,
  };
}

function lowerStream(stream: Stream, product: Product): Lowered[] {
  const { timing } = stream;
  if (typeof timing === "string") return lowerTimed(stream, timing, product);
  const timings = product.parameters.find(({ name }) => name === timing.parameter)?.values as readonly Timing[];
  const chosen = (value: Timing): Expr =>
    apply("==", { kind: "parameter", name: timing.parameter }, { kind: "text", value });
  // Due and apportionable streams have the same instalments, as do immediate and complete ones.
  const payments = new Map<string, { payment: Lowered; timings: Timing[] }>();
  for (const each of timings) {
    for (const payment of lowerTimed(stream, each, product)) {
      const key = identityOf(payment);
      payments.set(key, { payment, timings: [...(payments.get(key)?.timings ?? []), each] });
    }
  }
  return [...payments.values()].map(({ payment, timings }) => {
    const condition = timings.map(chosen).reduce((either, or) => apply("or", either, or));
    return { ...payment, when: both(condition, payment.when) };
  });
}

function lowerTimed(stream: Stream, timing: Timing, product: Product): Lowered[] {
  const arrears = timing === "immediate" || timing === "complete";
  const frequency = stream.frequency?.tree ?? ONE;
  const heading = { flow: stream.name, place: stream.perYear.place, amount: stream.perYear.tree };
  const parts = guaranteeParts(stream, arrears, product);
  const payments = parts.map((part): Lowered => {
    if (timing !== "continuous") return { kind: "instalments", ...heading, ...part, frequency, arrears };
    const overT = (tree: Expr): Expr => substitute(tree, { t: T, k: variable("K") });
    return { kind: "rate", ...heading, ...part, amount: overT(heading.amount), when: part.when && overT(part.when) };
  });
  if (timing !== "apportionable" && timing !== "complete") return payments;
  if (product.lives || product.states) {
    const message = `The flow \`${stream.name}\` can be ${timing}, which has no standard meaning with \`${product.lives ? "lives" : "states"}\`.`;
    refuse("timing-with-states", message, "Use `due`, `immediate` or `continuous`.", stream.place);
  }
  return [...payments, apportionment(stream, parts[0], frequency, timing === "complete" ? "final" : "refund")];
}

type StreamPart = Window<Expr> & Pick<Lowered, "states" | "when">;

/** A guarantee vests if `while` holds at `from`, and its instalments are then paid whatever `while` says. */
function guaranteeParts(stream: Stream, arrears: boolean, product: Product): StreamPart[] {
  const from = stream.from?.tree ?? ZERO;
  const guaranteed = stream.guaranteed?.tree ?? ZERO;
  const when = stream.while?.tree;
  const plain = {
    from,
    until: stream.until?.tree ?? constant(Infinity),
    guaranteed,
    states: everyState(product),
    when,
  };
  if (!stream.guaranteed) return [plain];
  const atStart = when && substitute(when, { t: from, k: apply("floor", apply("+", from, constant(INSTANT))) });
  if (product.lives || product.states) {
    if (readsStates(stream.perYear.tree) || reads(stream.perYear.tree, "time_in_state")) {
      const message = `The flow \`${stream.name}\` is guaranteed, but its amount reads the state or its reserve, which has no value after death.`;
      refuse("guarantee-reads-state", message, "Write the guaranteed amount as a flow of its own.", stream.place);
    }
    const vests = statesOf(product).map((state) => {
      const holds = atStart && conditionIn(state, atStart);
      return indicatorIn(state, typeof holds === "object" ? orVestedEarlier(holds, from) : atStart);
    });
    return [
      { ...plain, vests, states: [], when: undefined },
      { ...plain, vests },
    ];
  }
  if (!when || !atStart || !reads(when, "t", "k")) return [plain];
  const vests = orVestedEarlier(atStart, from);
  const covered = apply("and", vests, apply(arrears ? "<=" : "<", t, apply("+", from, guaranteed)));
  return [{ ...plain, guaranteed: apply("if", vests, guaranteed, ZERO), when: apply("or", covered, when) }];
}

/** The past of an account or an index may not be known, so a guarantee that began then is taken to have vested. */
function orVestedEarlier(condition: Expr, from: Expr): Expr {
  if (!findNode(condition, (node) => node.kind === "series" && node.series !== "reserve")) return condition;
  return apply("or", apply("<", apply("+", from, constant(INSTANT)), variable("elapsed")), condition);
}

/** The refund for the rest of the period of death, or the final payment for the part of it lived, as a payment at T. */
function apportionment(
  stream: Stream,
  { from, until, guaranteed, when }: StreamPart,
  frequency: Expr,
  which: "refund" | "final",
): ExitPayment<Expr> & { when: Expr } {
  const periods = apply("floor", apply("*", apply("-", T, from), frequency));
  const start = apply("+", from, apply("/", periods, frequency));
  const end = apply("+", from, apply("/", apply("+", periods, ONE), frequency));
  const refund = which === "refund";
  const date = refund ? start : end;
  const onDate = (tree: Expr): Expr => substitute(tree, { t: date, k: apply("floor", start) });
  const part = refund ? apply("negate", apply("annuity_between", T, T, end)) : apply("annuity_between", T, start, T);
  const whole = apply("*", frequency, apply("annuity_between", date, start, end));
  const exposed = apply(">=", T, apply("+", from, guaranteed));
  const inWindow = both(exposed, stream.until && apply(refund ? "<" : "<=", date, until));
  return {
    kind: "exit",
    role: "apportionment",
    flow: stream.name,
    place: stream.perYear.place,
    on: "death",
    states: [0],
    to: [DEAD],
    when: both(inWindow, when && onDate(when)),
    amount: apply("*", onDate(stream.perYear.tree), apply("/", part, whole)),
    time: T,
    frequency,
  };
}

/** A bare account in a stream is read at `t`, for which a guarantee and an apportionment put dates of their own. */
function withAccountsAtDates(stream: Stream): Stream {
  const dated = (tree: Expr): Expr =>
    rewrite(tree, (node) => (node.kind === "series" && node.args.length === 0 ? { ...node, args: [t] } : undefined));
  const { perYear, while: condition } = stream;
  return {
    ...stream,
    perYear: { ...perYear, tree: dated(perYear.tree) },
    while: condition && { ...condition, tree: dated(condition.tree) },
  };
}

/** Gives each reading of an account the time of the step that it means, and each of a reserve its exit's own instant. */
function withAccountSteps(payment: Lowered, product: Product): Lowered {
  if (!product.accounts && !product.reserves) return payment;
  const onExit = payment.kind === "exit";
  // T is a limit from the left. Where an exit can fall on a step, `t` is its own instant, and so gives the closing value.
  const mayFallOnStep = onExit && (payment.to.length === 0 || product.states !== undefined);
  const lower = (tree: Expr): Expr =>
    rewrite(tree, (node) => {
      if (node.kind !== "series" || node.series === "index") return undefined;
      if (node.series === "reserve")
        return mayFallOnStep ? { ...node, args: [atInstant(lower(node.args[0]))] } : undefined;
      if (node.args.length === 0)
        return accountAt(node, payment.kind === "instalments" ? t : T, product, !onExit && payment.kind !== "rate");
      const time = lower(node.args[0]);
      return accountAt(node, mayFallOnStep ? atInstant(time) : time, product, !reads(time, "T"));
    });
  return { ...mapPayment(payment, lower), when: payment.when && lower(payment.when) };
}

/** Puts `t` for T, except where T decides a step: `floor(T)` is still K. */
function atInstant(time: Expr): Expr {
  return rewrite(time, (node) => {
    if (node.kind === "variable") return node.name === "T" ? t : node;
    if (node.kind !== "apply") return node;
    if (node.operator === "if") return { ...node, args: [node.args[0], ...node.args.slice(1).map(atInstant)] };
    return ROUNDINGS.has(node.operator) ? node : undefined;
  });
}

/** The same for an expression over t, such as a decrement's `scale`. */
export function withAccountsAtSteps(tree: Expr, product: Product): Expr {
  return rewrite(tree, (node) => {
    if (node.kind !== "series" || node.series !== "account") return undefined;
    return accountAt(node, node.args.length === 0 ? t : withAccountsAtSteps(node.args[0], product), product, true);
  });
}

/** An account at its latest step not after `time`. With `tolerant`, a time within an instant of a step is on it. */
function accountAt(node: Expr & { kind: "series" }, time: Expr, product: Product, tolerant: boolean): Expr {
  const steps = constant(product.accounts?.find(({ name }) => name === node.name)?.frequency ?? 1);
  const nudged = tolerant ? apply("+", time, constant(INSTANT)) : time;
  return { ...node, args: [apply("/", apply("floor", apply("*", nudged, steps)), steps)] };
}

/** One payment for each set of states in which the same is paid. */
function byState({ when, ...payment }: Lowered, product: Product): Lowered[] {
  if ((!product.lives && !product.states) || payment.states.length === 0) return [{ ...payment, when }];
  const all = statesOf(product);
  const groups = new Map<string, Lowered>();
  for (const state of payment.states) {
    const condition = when ? conditionIn(all[state], when) : true;
    if (condition === false) continue;
    const own = {
      ...mapPayment(payment, (tree) => valueIn(all[state], tree)),
      when: condition === true ? undefined : condition,
    };
    const key = identityOf(own);
    groups.set(key, { ...own, states: [...(groups.get(key)?.states ?? []), state] });
  }
  return [...groups.values()];
}

function everyState(product: Product): number[] {
  return statesOf(product).map((_, state) => state);
}

function both(condition: Expr, other: Expr | undefined): Expr {
  return other ? apply("and", condition, other) : condition;
}
