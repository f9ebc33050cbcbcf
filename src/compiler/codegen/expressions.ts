import { textCode } from "../../expression/text-code.js";
import { type Expr, type LookupTable, nodesOf, type Operator, seriesKey } from "../../expression/tree.js";
import { Lookup, lookupSource } from "../../runtime/lookup.js";
import * as operations from "../../runtime/operations.js";
import { moves, STEPS } from "../analysis/clocks.js";
import { link } from "../link.js";
import type { Kernel, Multipliers, Scope } from "../program.js";
import { ELAPSED, FREQUENCY, parameterSlot, SLOT_OF } from "../slots.js";

/** A generated function keeps its text, for `emit` to print. */
export interface Generated {
  readonly source: string;
  /** The source of each of its multipliers, if it writes those. */
  readonly terms?: readonly string[];
}

/** Which of a kernel's two times stands for T. */
type Time = "t" | "inside";

/** Gives the source of a node that is not to be printed in the usual way. `print` prints its arguments. */
export type Special = (node: Expr, print: (tree: Expr) => string) => string | undefined;

const INTEREST: Readonly<Record<string, string>> = {
  v: "(1 / (1 + money.rate))",
  i: "money.rate",
  d: "(money.rate / (1 + money.rate))",
  delta: "Math.log1p(money.rate)",
};

const TEMPLATES: Readonly<Record<Exclude<Operator, "discount">, (...args: string[]) => string>> = {
  "+": (a, b) => `(${a} + ${b})`,
  "-": (a, b) => `(${a} - ${b})`,
  "*": (a, b) => `(${a} * ${b})`,
  "/": (a, b) => `(${a} / ${b})`,
  "^": (a, b) => `power(${a}, ${b})`,
  negate: (a) => `(-${a})`,
  "<": (a, b) => `less(${a}, ${b})`,
  ">": (a, b) => `less(${b}, ${a})`,
  "<=": (a, b) => `!less(${b}, ${a})`,
  ">=": (a, b) => `!less(${a}, ${b})`,
  "==": (a, b) => `same(${a}, ${b})`,
  "!=": (a, b) => `!same(${a}, ${b})`,
  and: (a, b) => `(${a} && ${b})`,
  or: (a, b) => `(${a} || ${b})`,
  not: (a) => `!${a}`,
  if: (condition, a, b) => `(${condition} ? ${a} : ${b})`,
  floor: (a) => `floor(${a})`,
  ceil: (a) => `ceil(${a})`,
  round: (a, digits) => `roundTo(${a}, ${/^\d$/.test(digits) ? 10 ** Number(digits) : `digitsScale(${digits})`})`,
  abs: (a) => `Math.abs(${a})`,
  exp: (a) => `Math.exp(${a})`,
  ln: (a) => `Math.log(${a})`,
  sqrt: (a) => `Math.sqrt(${a})`,
  min: (a, b) => `Math.min(${a}, ${b})`,
  max: (a, b) => `Math.max(${a}, ${b})`,
  annuity_due: (n, m) => `certain(money, 0, ${n}, ${m})`,
  annuity_immediate: (n, m) => `certain(money, 1, ${n}, ${m})`,
  annuity_continuous: (n) => `certainContinuous(money, ${n})`,
  annuity_between: (...times) =>
    `money.continuous(${times.map((time) => `${time} - (money.fromIssue ? 0 : p[${ELAPSED}])`).join(", ")})`,
};

/**
 * Writes kernels from typed trees. No text of the user's reaches the source: names become slots, texts become codes
 * and numbers are printed here. A kernel's source refers only to `tables` and to the exports of `operations.ts`.
 */
export class Generator implements Scope {
  readonly names: readonly string[];
  readonly tables: Lookup[] = [];
  /** The indices, accounts and reserves, in the order of `money.timeSeries`. */
  readonly series: readonly string[];
  private readonly texts: readonly string[];

  /** `texts` are the choices that a parameter may take, for messages. */
  constructor(names: readonly string[], texts: readonly string[] = [], series: readonly string[] = []) {
    this.series = series;
    this.names = names;
    this.texts = texts;
  }

  kernel(tree: Expr, special?: Special): Kernel {
    return this.link(this.kernelSource(tree, special)) as Kernel;
  }

  /** A kernel that is linked at its first call. Its tables have their numbers at once, as the search for breaks needs. */
  lazyKernel(tree: Expr): Kernel {
    const source = this.kernelSource(tree);
    let kernel: Kernel | undefined;
    const run: Kernel = (p, t, inside, money) => {
      kernel ??= this.link(source) as Kernel;
      return kernel(p, t, inside, money);
    };
    return Object.assign(run, { source } satisfies Generated);
  }

  /** An expression over `p`, `t`, `inside` and `money`. */
  print(tree: Expr, special?: Special): string {
    return this.source(tree, "t", special);
  }

  seriesSource(node: Expr & { kind: "series" }): string {
    return `money.timeSeries[${this.series.indexOf(seriesKey(node))}]`;
  }

  /** The source of the first break after `value`, in the `key`th argument of a series or a look-up. */
  printBreakAfter(node: Expr, key: number, value: string): string {
    if (node.kind === "series") return `${this.seriesSource(node)}.breakAfter(p, ${value})`;
    return node.kind === "lookup" ? `tables[${this.numberOf(node.table)}].bandAfter(${key}, ${value})` : "Infinity";
  }

  multipliers(trees: readonly Expr[]): Multipliers {
    const terms = trees.map((tree) => this.source(tree, "t"));
    const lines = terms.map((term, at) => `  if (only < 0 || only === ${at}) into[${at}] = ${term};\n`);
    return Object.assign(this.link(`(p, money, into, only) => {\n${lines.join("")}}`) as Multipliers, { terms });
  }

  slotsRead(trees: readonly Expr[]): number[] {
    const slots = trees
      .flatMap((tree) => nodesOf(tree))
      .map((node) => {
        if (node.kind === "parameter") return parameterSlot(node.name, this.names);
        return node.kind === "variable" ? SLOT_OF[node.name] : undefined;
      });
    return [...new Set(slots)].filter((slot) => slot !== undefined);
  }

  private kernelSource(tree: Expr, special?: Special): string {
    return `(p, t, inside, money) => ${this.source(tree, "t", special)}`;
  }

  link(source: string): unknown {
    return Object.assign(link(source, { tables: this.tables, ...operations }) as object, {
      source,
    } satisfies Generated);
  }

  private source(node: Expr, time: Time, special?: Special): string {
    const own = special?.(node, (tree) => this.source(tree, time, special));
    if (own !== undefined) return own;
    switch (node.kind) {
      case "number":
        return node.value < 0 ? `(${node.value})` : String(node.value);
      case "text":
        return String(textCode(node.value));
      case "parameter":
        return `p[${parameterSlot(node.name, this.names)}]`;
      case "variable":
        if (node.name === "T") return time;
        if (node.name === "t") return "t";
        if (node.name === "time_in_state") return `p[${parameterSlot(node.name, this.names)}]`;
        if (node.name === "K" || node.name === "k") return "Math.floor(inside)";
        if (node.name === "J") return `Math.floor(p[${FREQUENCY}] * (inside - Math.floor(inside)))`;
        return INTEREST[node.name] ?? `p[${SLOT_OF[node.name]}]`;
      case "state":
        throw new TypeError("Lowering leaves no state's name in a tree.");
      case "series": {
        const [at, inside] = [time, "inside" as const].map((each) => this.source(node.args[0], each, special));
        return `${this.seriesSource(node)}.at(p, ${at}, ${time === "t" && moves(node.args[0]) ? inside : "NaN"})`;
      }
      case "lookup":
        return lookupSource(
          `tables[${this.numberOf(node.table)}]`,
          node.args.map((arg, key) => this.source(arg, node.table.bands?.includes(key) ? "inside" : time, special)),
        );
      case "apply": {
        const args = node.args.map((arg) => this.source(arg, STEPS.has(node.operator) ? "inside" : time, special));
        // A power that moves with time need not be exact at whole numbers, and this is several times as fast.
        if (node.operator === "^" && time === "t" && moves(node.args[1])) return growth(node.args[0], args[0], args[1]);
        if (node.operator !== "discount") return TEMPLATES[node.operator](...args);
        // The side of a knot matters only at the top: printing it at every level would double the source each time.
        return time === "t"
          ? `money.discount(${args[0]}, ${this.source(node.args[0], "inside")})`
          : `discount(money, ${args[0]})`;
      }
    }
  }

  private numberOf(table: LookupTable): number {
    const known = this.tables.findIndex((lookup) => lookup.table === table);
    return known >= 0 ? known : this.tables.push(new Lookup(table, this.texts)) - 1;
  }
}

function growth(base: Expr, baseSource: string, exponent: string): string {
  const isPositive = base.kind === "number" && base.value > 0 && base.value < Infinity;
  return isPositive ? `Math.exp((${Math.log(base.value)}) * ${exponent})` : `power(${baseSource}, ${exponent})`;
}
