import type { SeriesKind } from "../../expression/tree.js";
import { NOT_NEGATIVE, type Rule } from "../../formats/documents/values.js";
import { FREQUENCIES, isFrequency } from "../../numerics/time.js";

/** A name that only some expressions may read. An annuity-certain counts as a built-in, and a life as a state. */
export interface RestrictedName {
  readonly kind: "built-in" | "state" | SeriesKind;
  readonly name: string;
}

/** Where in a product an expression stands, which decides what it may read besides parameters and tables. */
export interface ExpressionContext {
  readonly allows: (read: RestrictedName) => boolean;
  /** Completes "… cannot be used in". */
  readonly where: (read: RestrictedName) => string;
  readonly hint: (read: RestrictedName) => string;
  /** What a plain number here must be. */
  readonly rule?: Rule;
}

const OF_EVENT = ["T", "K", "J"];
const OF_DATE = ["t", "k"];

export const IN_DEFINITION: ExpressionContext = { where: () => "a `let`", allows: () => true, hint: () => "" };

export const IN_STREAM: ExpressionContext = {
  where: () => "a stream",
  allows: ({ name }) => !OF_EVENT.includes(name),
  hint: () => "`T`, `K` and `J` describe a death. A stream has `t`, the time of the payment, and `k`, its policy year.",
};

export const IN_DATED_PAYMENT: ExpressionContext = {
  ...IN_STREAM,
  where: () => "a payment `at` a date",
  hint: () => "`T`, `K` and `J` describe a death. This payment has `t`, which is `at`, and `k`, its policy year.",
};

export function inSinglePayment(hasFrequency: boolean): ExpressionContext {
  return {
    where: ({ name }) => (name === "J" ? "a single payment without a `frequency`" : "a single payment"),
    allows: ({ name }) => !OF_DATE.includes(name) && (hasFrequency || name !== "J"),
    hint: ({ name }) =>
      name === "J"
        ? "`J` counts periods within the year of death. Say how many a year has: add `frequency: 12` for months."
        : `\`t\` and \`k\` belong to a stream. Did you mean \`${name.toUpperCase()}\`?`,
  };
}

export function inDiscount(hasFrequency: boolean): ExpressionContext {
  const payment = inSinglePayment(hasFrequency);
  const isTimeInState = ({ kind, name }: RestrictedName): boolean => kind === "built-in" && name === "time_in_state";
  return {
    where: (read) => (isTimeInState(read) ? "`discount`" : payment.where(read)),
    allows: (read) => !isTimeInState(read) && payment.allows(read),
    hint: (read) => (isTimeInState(read) ? "Read it in `when` or in the sum paid." : payment.hint(read)),
  };
}

export const IN_PREMIUM = readingOnly(
  "the top-level `premium`",
  ["x", "net_premium", "gross_premium"],
  "It may read parameters, tables, `x`, `net_premium` and `gross_premium`.",
);

export const IN_FIXED_INPUT = readingOnly(
  "`lives`",
  ["x"],
  "A life's inputs are fixed at issue, so they may read only parameters, tables and `x`.",
);

export const IN_DECREMENT_WHILE = readingOnly(
  "a decrement's `while`",
  ["x"],
  "It says in which states the exit acts, so it may read only states, parameters and `x`. `until` ends it at a time.",
  ["state"],
);

export const IN_INITIAL = readingOnly(
  "an account's `initial`",
  ["x", "premium"],
  "It is the value at issue, so it may read only parameters, tables, `x` and `premium`.",
);

export const IN_NEXT = atStep("an account's `next`");
export const IN_ENDS_WHEN = atStep("`ends_when`");
export const IN_SCALE: ExpressionContext = { ...atStep("a decrement's `scale`"), rule: NOT_NEGATIVE };

export type Term = "frequency" | "from" | "until" | "guaranteed" | "at";

export const FREQUENCY: Rule = { holds: isFrequency, words: FREQUENCIES };

/** A term of the contract, which is settled at issue. */
export function inTerm(key: Term): ExpressionContext {
  const hint = `\`${key}\` is fixed at issue, so it may read only parameters, tables and \`x\`.`;
  return { ...readingOnly(`\`${key}\``, ["x"], hint), rule: key === "frequency" ? FREQUENCY : NOT_NEGATIVE };
}

function atStep(where: string): ExpressionContext {
  const hint = "It may read accounts, indices, `t`, `k`, parameters, tables, `x` and `premium`.";
  return readingOnly(where, [...OF_DATE, "x", "premium"], hint, ["account", "index"]);
}

function readingOnly(
  where: string,
  builtIns: readonly string[],
  hint: string,
  kinds: readonly RestrictedName["kind"][] = [],
): ExpressionContext {
  return {
    where: () => where,
    allows: ({ kind, name }) => (kind === "built-in" ? builtIns.includes(name) : kinds.includes(kind)),
    hint: () => hint,
  };
}
