import { parseNumber } from "../../expression/number.js";
import { parseExpression } from "../../expression/parse.js";
import { apply, constant, type Formula, listTable, variable } from "../../expression/tree.js";
import type { Path } from "../../formats/documents/outline.js";
import {
  formulaAt,
  NOT_NEGATIVE,
  type Numeric,
  numberAt,
  obeys,
  type Rule,
  syntaxAt,
} from "../../formats/documents/values.js";
import type { Context } from "./context.js";
import type { ExpressionContext } from "./names.js";
import { lacksPercent } from "./rate.js";

const YEARLY: ExpressionContext = {
  where: "a yearly value",
  builtIns: ["k", "x"],
  hint: "It may read `k` (the policy year, from 0), `x` (the age at issue) and parameters. The attained age is `x + k`.",
};

const RATING: ExpressionContext = {
  where: "`scale` or `extra`",
  builtIns: ["k", "x", "age"],
  hint: "It may read `k` (the policy year, from 0), `x` (the age at issue), `age` (attained, last birthday) and parameters.",
};

const PROBABILITY: Rule = { holds: (rate) => rate >= 0 && rate <= 1, words: "a probability, from 0 to 100%" };

/** For each key: what its numbers must be, and the bare number above which a `%` is taken to be missing. */
const KINDS: Readonly<Record<"scale" | "extra" | "rate", { rule?: Rule; mostBare: number }>> = {
  scale: { rule: NOT_NEGATIVE, mostBare: 10 },
  extra: { mostBare: Number.POSITIVE_INFINITY },
  rate: { rule: PROBABILITY, mostBare: 1 },
};

/** A number, a list by policy year whose last entry continues, or an expression over `k`, `x` and parameters. */
export function readYearly(
  { source, inputs }: Pick<Context, "source" | "inputs">,
  path: Path,
  written: Numeric | readonly Numeric[] | undefined,
  name: keyof typeof KINDS,
): Formula | undefined {
  const { rule, mostBare } = KINDS[name];
  const isSound = (at: Path, value: number | undefined): value is number =>
    value !== undefined && !lacksPercent(source, at, value, value > mostBare) && obeys(source, at, value, rule);
  if (typeof written !== "object") {
    const plain = typeof written === "string" ? parseNumber(written) : written;
    if (plain !== undefined && !isSound(path, plain)) return undefined;
    return formulaAt(source, path, syntaxAt(source, path, written), {
      scope: inputs.scope(name === "rate" ? YEARLY : RATING),
      rule,
    });
  }
  const entries = written.map((each, year) => numberAt(source, [...path, year], each));
  const values = entries.filter((value, year): value is number => isSound([...path, year], value));
  if (values.length < written.length) return undefined;
  const last = values.length - 1;
  const place = source.placeOf(path);
  const table = listTable(name, values);
  const tree = { kind: "lookup", table, args: [apply("min", variable("k"), constant(last))], place } as const;
  return { tree, syntax: parseExpression(`${name}[min(k, ${last})]`), place };
}
