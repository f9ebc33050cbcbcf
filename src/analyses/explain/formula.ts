import { printTree } from "../../expression/print.js";
import { type Expr, isNumber, reads, rewrite, substitute, variable } from "../../expression/tree.js";
import { DEAD, type Window } from "../../product/core.js";
import type { Lowered } from "../../product/lower.js";
import type { Product } from "../../product/product.js";
import { statesOf } from "../../product/states.js";

/** A lowered payment as labelled lines, in the language's own notation. */
export function formulaOf(payment: Lowered, product: Product): Record<string, string> {
  return { ...termsOf(payment), ...((product.lives || product.states) && whereOf(payment, product)) };
}

/** The states in which it is paid, the moves that pay it, and the states in which its guarantee vests. */
function whereOf(payment: Lowered, product: Product): Record<string, string> {
  const names = statesOf(product).map(({ name }, state) => (product.lives && state > 0 ? `${name} alone` : name));
  const listed = payment.states.map((state) => names[state]).join(", ");
  if (payment.kind === "exit") {
    if (payment.to.length === 0) return { "in states": listed };
    if (!product.lives) return { "from states": listed };
    const movesFrom = (from: number): string[] =>
      payment.to.flatMap((to) => ((from === 0) === (to === DEAD) ? [] : `${names[from]} to ${names[to] ?? "none"}`));
    return { moves: payment.states.flatMap(movesFrom).join("; ") };
  }
  if (!payment.vests) return { "in states": listed };
  if (payment.states.length > 0) return { "in states": `${listed}, apart from what a vested guarantee pays` };
  const vesting = payment.vests.flatMap((share, state) =>
    isNumber(share, 0) ? [] : names[state] + (share.kind === "apply" ? ` if ${print(share.args[0])}` : ""),
  );
  return {
    pays: `${print(overPolicyTime(payment.amount))} a year for the guaranteed years, in every state and after death`,
    "vests in": `${vesting.join(", ") || "no state"}, at time ${print(payment.from)}`,
  };
}

function termsOf(payment: Lowered): Record<string, string> {
  if (payment.kind === "rate") {
    const rate = overPolicyTime(payment.amount);
    return {
      pays: `${print(rate)} a year, continuously while in force`,
      ...whileOf(payment.when),
      ...windowOf(payment),
    };
  }
  if (payment.kind === "instalments") {
    if (payment.single)
      return { pays: `${print(payment.amount)} if in force`, "at time": print(payment.from), ...whileOf(payment.when) };
    return {
      pays: `${print(payment.amount)} a year, at the ${payment.arrears ? "end" : "start"} of each period if in force`,
      frequency: print(payment.frequency),
      ...whileOf(payment.when),
      ...windowOf(payment),
    };
  }
  const { on, when, amount, time, frequency, role } = payment;
  return {
    on,
    ...(when && { when: print(when) }),
    pays: print(amount),
    "at time":
      role === "undated" ? "none: the discount is not v^e, so the payment shown is its present value" : print(time),
    ...([when, amount, time].some((tree) => tree && reads(tree, "J")) && { frequency: print(frequency) }),
    ...(role === "apportionment" && {
      where: "annuity_between(s, a, b) is the value at time s of 1 a year, paid continuously from a to b",
    }),
  };
}

function overPolicyTime(tree: Expr): Expr {
  return substitute(tree, { T: variable("t"), K: variable("k") });
}

function whileOf(condition: Expr | undefined): Record<string, string> {
  return condition ? { while: print(overPolicyTime(condition)) } : {};
}

function windowOf({ from, until, guaranteed }: Window<Expr>): Record<string, string> {
  return {
    ...(!isNumber(from, 0) && { from: print(from) }),
    ...(!isNumber(until, Infinity) && { until: print(until) }),
    ...(!isNumber(guaranteed, 0) && { guaranteed: print(guaranteed) }),
  };
}

function print(tree: Expr): string {
  return printTree(withoutZeros(tree));
}

/** Lowering writes a stream's defaults into its formulas, as in `T - 0`. */
function withoutZeros(tree: Expr): Expr {
  return rewrite(tree, (node) => {
    if (node.kind !== "apply" || (node.operator !== "+" && node.operator !== "-")) return undefined;
    const [left, right] = node.args;
    if (isNumber(right, 0)) return withoutZeros(left);
    return node.operator === "+" && isNumber(left, 0) ? withoutZeros(right) : undefined;
  });
}
