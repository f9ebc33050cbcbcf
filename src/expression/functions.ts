import { didYouMean } from "../diagnostics/suggest.js";
import type { Operator } from "./tree.js";

interface BuiltIn {
  readonly operator: Operator;
  /** Its arguments, as the manual writes them. */
  readonly signature: string;
  readonly least: number;
  readonly most: number;
  /** The value of a second argument that is left out. */
  readonly fallback?: number;
  readonly needsInterest?: boolean;
}

const ONE = { signature: "a", least: 1, most: 1 };
const MANY = { signature: "a, b, …", least: 2, most: Number.POSITIVE_INFINITY };
const ANNUITY = { signature: "n, m = 1", least: 1, most: 2, fallback: 1, needsInterest: true };

export const BUILT_INS: readonly BuiltIn[] = [
  { operator: "floor", ...ONE },
  { operator: "ceil", ...ONE },
  { operator: "abs", ...ONE },
  { operator: "exp", ...ONE },
  { operator: "ln", ...ONE },
  { operator: "sqrt", ...ONE },
  { operator: "min", ...MANY },
  { operator: "max", ...MANY },
  { operator: "round", signature: "a, digits = 0", least: 1, most: 2, fallback: 0 },
  { operator: "annuity_due", ...ANNUITY },
  { operator: "annuity_immediate", ...ANNUITY },
  { operator: "annuity_continuous", ...ONE, signature: "n", needsInterest: true },
];

export function builtIn(name: string): BuiltIn | undefined {
  return BUILT_INS.find(({ operator }) => operator === name);
}

/** A hint for a function that there is not. */
export function suggestFunction(name: string): string {
  const lower = name.toLowerCase();
  if (lower === "if") return "Write a choice as `if a then b else c`.";
  if (lower === "log") return "The natural logarithm is `ln`.";
  if (lower === "pow" || lower === "power") return "Write a power as `a^b`.";
  const names = BUILT_INS.map(({ operator }) => operator);
  return didYouMean(name, names) ?? `The functions are ${names.join(", ")}.`;
}
