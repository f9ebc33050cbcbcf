import { RESERVED } from "../../expression/scope.js";
import { NOT_NEGATIVE, type Rule } from "../../formats/documents/values.js";
import { FREQUENCIES, isFrequency } from "../../numerics/time.js";

/** Built-in names of a product, of which an author may hide the last four. */
export const BUILT_IN_NAMES = [...RESERVED, "elapsed", "i", "d", "delta"] as const;

/** A place in a product where an expression stands, which decides what it may read. */
export interface Setting {
  /** Completes "… cannot be used in". */
  readonly where: (builtIn: string) => string;
  /** Whether it may read a built-in name or an annuity-certain. */
  readonly allows: (builtIn: string) => boolean;
  readonly hint: (builtIn: string) => string;
  /** What a plain number here must be. */
  readonly rule?: Rule;
}

const OF_DEATH = ["T", "K", "J"];
const OF_STREAM = ["t", "k"];

export const ANYWHERE: Setting = { where: () => "a `let`", allows: () => true, hint: () => "" };

export const IN_STREAM: Setting = {
  where: () => "a stream",
  allows: (name) => !OF_DEATH.includes(name),
  hint: () => "`T`, `K` and `J` describe a death. A stream has `t`, the time of the payment, and `k`, its policy year.",
};

export function inSinglePayment(hasFrequency: boolean): Setting {
  return {
    where: (name) => (name === "J" ? "a single payment without a `frequency`" : "a single payment"),
    allows: (name) => !OF_STREAM.includes(name) && (hasFrequency || name !== "J"),
    hint: (name) =>
      name === "J"
        ? "`J` counts periods within the year of death. Say how many a year has: add `frequency: 12` for months."
        : `\`t\` and \`k\` belong to a stream. Did you mean \`${name.toUpperCase()}\`?`,
  };
}

export const IN_PREMIUM: Setting = {
  where: () => "the top-level `premium`",
  allows: (name) => name === "x" || name === "net_premium" || name === "gross_premium",
  hint: () => "It may read parameters, tables, `x`, `net_premium` and `gross_premium`.",
};

export type Term = "frequency" | "from" | "until" | "guaranteed";

const FREQUENCY: Rule = { holds: isFrequency, words: FREQUENCIES };

/** A term of the contract, which is settled at issue. */
export function inTerm(key: Term): Setting {
  return {
    where: () => `\`${key}\``,
    allows: (name) => name === "x",
    hint: () => `\`${key}\` is fixed at issue, so it may read only parameters, tables and \`x\`.`,
    rule: key === "frequency" ? FREQUENCY : NOT_NEGATIVE,
  };
}
