import type { Place } from "../diagnostics/diagnostic.js";
import type { Comparison, Syntax } from "./syntax.js";

/** Built-in values that change as time passes. `age` and `duration` are those of a force of mortality. */
export type Clock = "T" | "K" | "J" | "t" | "k" | "age" | "duration" | "time_in_state";

/** Built-in values that are fixed for one valuation of one policy. */
export type Fixed = "x" | "elapsed" | "premium" | "net_premium" | "gross_premium" | "v" | "i" | "d" | "delta";

export type Operator =
  | Comparison
  | "+"
  | "-"
  | "*"
  | "/"
  | "^"
  | "negate"
  | "and"
  | "or"
  | "not"
  | "if"
  | "floor"
  | "ceil"
  | "round"
  | "abs"
  | "exp"
  | "ln"
  | "sqrt"
  | "min"
  | "max"
  /** `v^e`, with `e` as its argument. */
  | "discount"
  | "annuity_due"
  | "annuity_immediate"
  | "annuity_continuous"
  /** Made by lowering: the value at its first argument of 1 a year, paid continuously from its second to its third. */
  | "annuity_between";

/** The functions whose values move in steps. */
export const ROUNDINGS: ReadonlySet<Operator> = new Set(["floor", "ceil", "round"]);

/** What is read at a policy time, as `name[e]`. */
export type SeriesKind = "index" | "account" | "reserve";

/** Numbers by key. A text key is stored as its `textCode`. */
export interface LookupTable {
  readonly name: string;
  /** One list of keys for each row, as long as a look-up's arguments. */
  readonly keys: readonly (readonly number[])[];
  /** NaN for a band whose value is empty. */
  readonly values: readonly number[];
  /** Set for a table that a document declares: each key's heading, and the texts that it holds unless they are numbers. */
  readonly columns?: readonly { readonly heading: string; readonly texts?: readonly string[] }[];
  /** The keys, by position, for which the greatest entry not above the one asked for is taken, in the order resolved. */
  readonly bands?: readonly number[];
}

/**
 * A type-checked expression, with every `let` written out. Each operator has a fixed number of arguments:
 * optional ones are filled in, and chains, `min` and `max` are taken two at a time.
 */
export type Expr =
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "text"; readonly value: string }
  | { readonly kind: "variable"; readonly name: Clock | Fixed; readonly place?: Place }
  | { readonly kind: "parameter"; readonly name: string }
  | { readonly kind: "apply"; readonly operator: Operator; readonly args: readonly Expr[]; readonly place?: Place }
  | {
      readonly kind: "lookup";
      readonly table: LookupTable;
      readonly args: readonly Expr[];
      /** The keys as the author gave them, where `args` has been put in steps for the table's bands. */
      readonly written?: readonly Expr[];
      readonly place?: Place;
    }
  /** A condition: the policy is in that state, or that life is alive. */
  | { readonly kind: "state"; readonly name: string; readonly place?: Place }
  /** `args` holds the policy time. It is empty for a bare account, whose time lowering decides. */
  | {
      readonly kind: "series";
      readonly series: SeriesKind;
      /** For a reserve, once lowered: the number of the state whose reserve it is. */
      readonly state?: number;
      readonly name: string;
      readonly args: readonly Expr[];
      readonly place?: Place;
    };

/** One expression of a document: checked, as written, and where. */
export interface Formula {
  readonly tree: Expr;
  readonly syntax: Syntax;
  readonly place: Place;
}

export function constant(value: number): Expr {
  return { kind: "number", value };
}

export function variable(name: Clock | Fixed): Expr {
  return { kind: "variable", name };
}

export function apply(operator: Operator, ...args: Expr[]): Expr {
  return { kind: "apply", operator, args };
}

/** A list as a table whose keys are its positions, from 0. */
export function listTable(name: string, values: readonly number[]): LookupTable {
  return { name, keys: values.map((_, at) => [at]), values };
}

/** Tells apart a product's series, of which a reserve has one for each state. */
export function seriesKey({ name, state }: { readonly name: string; readonly state?: number }): string {
  return state ? `${name}@${state}` : name;
}

export function isReserve(node: Expr): node is Expr & { kind: "series" } {
  return node.kind === "series" && node.series === "reserve";
}

export function isNumber(tree: Expr, value: number): boolean {
  return tree.kind === "number" && tree.value === value;
}

export function argsOf(tree: Expr): readonly Expr[] {
  return "args" in tree ? tree.args : [];
}

/** The first node, from the top, that passes `test`. */
export function findNode(tree: Expr, test: (node: Expr) => boolean): Expr | undefined {
  if (test(tree)) return tree;
  for (const arg of argsOf(tree)) {
    const found = findNode(arg, test);
    if (found) return found;
  }
  return undefined;
}

export function nodesOf(tree: Expr, into: Expr[] = []): Expr[] {
  into.push(tree);
  for (const arg of argsOf(tree)) nodesOf(arg, into);
  return into;
}

export function reads(tree: Expr, ...names: (Clock | Fixed)[]): boolean {
  return findNode(tree, (node) => node.kind === "variable" && names.includes(node.name)) !== undefined;
}

/** Replaces each node for which `change` gives a result, without looking inside that result. */
export function rewrite(tree: Expr, change: (node: Expr) => Expr | undefined): Expr {
  const changed = change(tree);
  if (changed) return changed;
  if (!("args" in tree)) return tree;
  return { ...tree, args: tree.args.map((arg) => rewrite(arg, change)) };
}

export function substitute(tree: Expr, values: Partial<Record<Clock | Fixed, Expr>>): Expr {
  return rewrite(tree, (node) => (node.kind === "variable" ? values[node.name] : undefined));
}
