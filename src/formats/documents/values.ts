import { checkExpression } from "../../expression/check.js";
import { parseNumber } from "../../expression/number.js";
import { type Locate, parseExpression } from "../../expression/parse.js";
import type { Scope, Typed, ValueType } from "../../expression/scope.js";
import type { Syntax } from "../../expression/syntax.js";
import type { Formula } from "../../expression/tree.js";
import type { Source } from "./document.js";
import type { Path } from "./outline.js";

/** A number as a document may write it: bare, or as text such as `5%` or `100_000`. */
export type Numeric = number | string;

/** What a number must be, as a test and in words. */
export interface Rule {
  readonly holds: (value: number) => boolean;
  readonly words: string;
  readonly hint?: string;
}

export const POSITIVE: Rule = { holds: (value) => value > 0, words: "above 0" };
export const NOT_NEGATIVE: Rule = { holds: (value) => value >= 0, words: "at least 0" };

/** The number at `path`, or nothing if it is absent or at fault. */
export function numberAt(source: Source, path: Path, written: Numeric | undefined, rule?: Rule): number | undefined {
  if (written === undefined) return undefined;
  const value = typeof written === "number" ? written : parseNumber(written);
  if (value !== undefined) return obeys(source, path, value, rule) ? value : undefined;
  const message = `\`${source.textOf(path)}\` is not a number that can be used.`;
  return source.faults.error(
    "bad-value",
    message,
    "Write a number like `0.05` or `5%`, below 1e308.",
    source.placeOf(path),
  );
}

export function numbersAt(source: Source, path: Path, written: readonly Numeric[], rule?: Rule): number[] | undefined {
  const values = written.map((each, at) => numberAt(source, [...path, at], each, rule));
  return values.every((value) => value !== undefined) ? values : undefined;
}

export function obeys(source: Source, path: Path, value: number, rule: Rule | undefined): boolean {
  if (!rule || rule.holds(value)) return true;
  const key = path.findLast((step) => typeof step === "string");
  const message = `\`${key}\` must be ${rule.words}, but is \`${source.textOf(path)}\`.`;
  source.faults.error("bad-value", message, rule.hint, source.placeOf(path));
  return false;
}

/** A value whose type is not declared: a number if it reads as one. A code such as `01` stays text. */
export function numberOrText(written: Numeric): number | string {
  return typeof written === "number" || /^0\d/.test(written) ? written : (parseNumber(written) ?? written);
}

export function syntaxAt(source: Source, path: Path, written: Numeric | undefined): Syntax | undefined {
  if (written === undefined) return undefined;
  // Many documents hold only plain numbers, and these need not wait for the parser to be built.
  if (typeof written === "number" && written >= 0) {
    return { kind: "number", value: written, start: 0, end: source.textOf(path).length };
  }
  return source.faults.attempt(() => parseExpression(String(written), locator(source, path)));
}

export function typeAt(
  source: Source,
  path: Path,
  syntax: Syntax,
  wanted: ValueType | undefined,
  scope: Scope,
): Typed | undefined {
  source.onExpression?.(path, scope, source.faults);
  if (source.faults.isFull) return undefined;
  return source.faults.attempt(() => checkExpression(syntax, wanted, scope, locator(source, path)));
}

/** Checks the expression at `path`. `rule` applies where it is a plain number. */
export function formulaAt(
  source: Source,
  path: Path,
  syntax: Syntax | undefined,
  demand: { readonly type?: ValueType; readonly scope: Scope; readonly rule?: Rule },
): Formula | undefined {
  const typed = syntax && typeAt(source, path, syntax, demand.type ?? "number", demand.scope);
  if (!syntax || !typed || typed.type === "unknown") return undefined;
  const isPlain = syntax.kind !== "name" && typed.tree.kind === "number";
  if (isPlain && !obeys(source, path, typed.tree.value, demand.rule)) return undefined;
  return { tree: typed.tree, syntax, place: source.placeOf(path) };
}

/** The object without its undefined keys, so that it prints, compares and spreads as plain data. */
export function compact<Fields extends object>(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;
}

export function unlessEmpty<Item>(items: Item[]): Item[] | undefined {
  return items.length > 0 ? items : undefined;
}

function locator(source: Source, path: Path): Locate {
  return (range) => source.placeOf(path, range);
}
