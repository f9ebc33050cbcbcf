import type { Place } from "../diagnostics/diagnostic.js";

/**
 * The small core into which every flow is lowered. `E` is an expression: a tree after lowering, and a tree with its
 * kernel after compiling. No expression here reads a state's name.
 */
export type Payment<E> = ExitPayment<E> | Instalments<E> | Rate<E>;

/** The target of a move that ends the policy. The states in which it is in force are numbered from 0. */
export const DEAD = -1;

interface Heading<E> {
  /** The flow that it came from. */
  readonly flow: string;
  readonly place: Place;
  readonly amount: E;
  /** The states in which it is paid, or on leaving which. One life is the state 0. */
  readonly states: readonly number[];
}

/** `amount`, paid at `time`, if the policy leaves one of `states` by this cause at T. Both are over T, K and J. */
export interface ExitPayment<E> extends Heading<E> {
  readonly kind: "exit";
  /** As written: `death`, a decrement, a state, or the death of one of two lives. */
  readonly on: string;
  /** The targets of the moves that pay it. A payment on a decrement has none. */
  readonly to: readonly number[];
  readonly time: E;
  /** The m that defines J. */
  readonly frequency: E;
  /**
   * An `undated` payment's discount gave no time, so its amount is its present value at issue. An `apportionment` is a
   * stream's refund or final payment.
   */
  readonly role: "dated" | "undated" | "apportionment";
}

export interface Window<E> {
  readonly from: E;
  readonly until: E;
  readonly guaranteed: E;
  /**
   * For a guarantee in a product of several states: 1 for each state in which it vests at `from`, and 0 for the others.
   * A payment with no `states` is then the guarantee itself, and the flow's others leave out the policies that it covers.
   */
  readonly vests?: readonly E[];
}

/** Payments for being in force at a run of dates. `amount` is the yearly rate, over t and k. */
export interface Instalments<E> extends Heading<E>, Window<E> {
  readonly kind: "instalments";
  readonly frequency: E;
  /** Whether each falls at the end of its period. */
  readonly arrears: boolean;
  /** Whether it is one payment `at` a date. */
  readonly single?: boolean;
}

/** A continuous payment while in force. `amount` is the yearly rate, with T and K for the time of payment. */
export interface Rate<E> extends Heading<E>, Window<E> {
  readonly kind: "rate";
}

/** The same payment with each expression changed. */
export function mapPayment<From, To>(payment: Payment<From>, change: (expression: From) => To): Payment<To> {
  const amount = change(payment.amount);
  if (payment.kind === "exit") {
    return { ...payment, amount, time: change(payment.time), frequency: change(payment.frequency) };
  }
  const window = {
    from: change(payment.from),
    until: change(payment.until),
    guaranteed: change(payment.guaranteed),
    vests: payment.vests?.map(change),
  };
  if (payment.kind === "rate") return { ...payment, amount, ...window };
  return { ...payment, amount, ...window, frequency: change(payment.frequency) };
}

export function expressionsOf<E>(payment: Payment<E>): E[] {
  const found: E[] = [];
  mapPayment(payment, (expression) => found.push(expression));
  return found;
}
