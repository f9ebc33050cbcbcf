// Splits a typed tree in two. The parts that read no path are hoisted: JavaScript works them out once for each date,
// and writes them to its record. What is left is arithmetic on lanes, with the same rules as runtime/operations.ts.
import { apply, constant, type Expr, findNode } from "../../expression/tree.js";
import { identityOf } from "../../product/lower.js";
import type { Money } from "../../runtime/kernel.js";
import type { Generator, Special } from "../codegen/expressions.js";
import {
  choose,
  exponential,
  firstOf,
  LARGEST_EXPONENT,
  type Lane,
  LEAST_NORMAL,
  laneOf,
  logarithm,
  op,
  wholePower,
} from "./arithmetic.js";

/**
 * The memory that hoisted code writes, and the addresses that it needs. Each method throws if the lanes cannot value
 * the policy.
 */
export interface Records {
  /** The memory, in slots of 8 bytes and in their halves. */
  readonly numbers: Float64Array;
  readonly addresses: Int32Array;
  /** For an account's step: the time that stands in for an earlier one, in reading an index. */
  readonly earliest: number;
  finite(value: number): number;
  /** The time at which a `scale` reads an account, in the period that begins at `start`. */
  timeInPeriod(account: number, time: number, start: number): number;
  accountRow(account: number, time: number): number;
  /** Checks that an account is read at the start of the step being recorded, or with `isClosing` at its end. */
  checkCarried(account: number, time: number, isClosing: boolean): void;
  economyRow(column: number, time: number): number;
  /** The chance of the exit being recorded, given its `scale`. `slot` tells one caller from another. */
  exitChance(slot: number, scale: number): number;
}

/** Writes a record from the slot `at`. Unless `applies`, it evaluates nothing, and writes values that do no harm. */
export type WriteRecord = (
  p: Float64Array,
  t: number,
  inside: number,
  money: Money,
  records: Records,
  at: number,
  applies: boolean,
) => void;

/**
 * A row of the economy holds these at one time. `growth` is the index's factor over the step that starts then, and
 * `force` is the force of interest just before then.
 */
export type EconomyColumn =
  { readonly kind: "deflator" | "force" } | { readonly kind: "level" | "growth"; readonly index: string };

/** What a product's loops share. */
export interface LaneScope {
  readonly generator: Generator;
  /** The steps of the grid in a year. */
  readonly perYear: number;
  readonly accounts: readonly string[];
  readonly indicesOnPaths: readonly string[];
  readonly isDeflated: boolean;
  /** How many terms of the series of e^x are needed for the deflator within a step. */
  readonly deflatorTerms: number;
  readonly columns: EconomyColumn[];
}

/** An account's value at a time, if that is what the loop over the steps has for it at a step's start or end. */
export type CarriedAccount = (
  account: number,
  time: Expr | undefined,
) => { readonly lane: Lane; readonly isClosing: boolean } | undefined;

/** Thrown for a tree that lanes cannot work out. */
export class Unsupported extends Error {}

export function columnOf({ columns }: LaneScope, column: EconomyColumn): number {
  const known = columns.findIndex((other) => identityOf(other) === identityOf(column));
  return known >= 0 ? known : columns.push(column) - 1;
}

export function readsPath({ indicesOnPaths, isDeflated }: LaneScope, tree: Expr): boolean {
  const isOnPath = (node: Expr): boolean =>
    node.kind === "series"
      ? node.series === "account" || indicesOnPaths.includes(node.name)
      : isDeflated && node.kind === "apply" && /^(discount|annuity_)/.test(node.operator);
  return findNode(tree, isOnPath) !== undefined;
}

/** Splits the trees of one record that are evaluated at the same time. */
export class Hoister {
  /** Conditions under which a lane has no valid value, such as a division by zero. */
  readonly invalidWhen: Lane[] = [];
  private readonly lines: string[] = [];
  private readonly known = new Map<string, Lane>();

  /** `clamps` is the kind of series for which a later time may stand in for one before the valuation date. */
  constructor(
    private readonly scope: LaneScope,
    private readonly newSlot: () => number,
    private readonly clamps?: "index" | "account",
    private readonly carriedAccount?: CarriedAccount,
  ) {}

  link(): WriteRecord {
    const source = `(p, t, inside, money, records, at, applies) => {
const { numbers, addresses } = records;
${this.lines.join("\n")}
}`;
    return this.scope.generator.link(source) as WriteRecord;
  }

  /** `guard` is the source of the conditions, none of which reads a path, under which the tree is needed. */
  lane(tree: Expr, guard = "applies"): Lane {
    const key = `${guard} ${identityOf(tree)}`;
    const lane = this.known.get(key) ?? this.newLane(tree, guard);
    this.known.set(key, lane);
    return lane;
  }

  /** Where a `scale` only chooses among numbers that read no path, each one's chance is hoisted. */
  chanceUnder(scale: Expr, onLanes: (scale: Lane) => Lane, guard = "applies"): Lane {
    if (!readsPath(this.scope, scale))
      return this.hoisted((slot) => `${guard} ? records.exitChance(${slot}, ${this.print(scale)}) : 0`);
    const isChoice = (tree: Expr): boolean =>
      !readsPath(this.scope, tree) ||
      (tree.kind === "apply" && tree.operator === "if" && tree.args.slice(1).every(isChoice));
    if (!isChoice(scale)) return onLanes(this.lane(scale, guard));
    return this.branches(scale, guard, (tree, own) => this.chanceUnder(tree, onLanes, own));
  }

  /** Set in every lane of a record that applies. */
  applies(): Lane {
    return op(
      "less",
      0,
      this.hoisted(() => "applies ? 1 : 0"),
    );
  }

  private print(tree: Expr): string {
    const { generator } = this.scope;
    const special: Special = (node, print) =>
      node.kind === "series" && node.series === this.clamps
        ? `${generator.seriesSource(node)}.at(p, Math.max(${print(node.args[0])}, records.earliest), NaN)`
        : undefined;
    return generator.print(tree, special);
  }

  private hoisted(source: (slot: number) => string): Lane {
    const slot = this.newSlot();
    this.lines.push(`numbers[at + ${slot}] = ${source(slot)};`);
    return { kind: "hoisted", slot };
  }

  private row(address: string, guard: string, inTile: boolean): Lane {
    const slot = this.newSlot();
    const harmless = inTile ? "0" : "records.accountRow(0, NaN)";
    this.lines.push(`addresses[2 * (at + ${slot})] = ${guard} ? ${address} : ${harmless};`);
    return { kind: "row", slot, inTile };
  }

  private newLane(tree: Expr, guard: string): Lane {
    const { scope } = this;
    if (tree.kind === "number") return laneOf(tree.value);
    if (!readsPath(scope, tree)) {
      const lane = this.hoisted(() => `${guard} ? records.finite(+${this.print(tree)}) : 1`);
      return isCondition(tree) ? op("less", 0, lane) : lane;
    }
    if (tree.kind === "apply") return this.growthIn(tree, guard) ?? this.operation(tree, guard);
    if (tree.kind !== "series" || tree.args.some((time) => readsPath(scope, time))) throw new Unsupported();
    const own = tree.args.length === 0 ? "t" : this.print(tree.args[0]);
    if (tree.series !== "account") {
      const column = columnOf(scope, { kind: "level", index: tree.name });
      const time = this.clamps === "index" ? `Math.max(${own}, records.earliest)` : own;
      return this.row(`records.economyRow(${column}, ${time})`, guard, true);
    }
    const account = scope.accounts.indexOf(tree.name);
    const time = this.clamps === "account" ? `records.timeInPeriod(${account}, ${own}, t)` : own;
    const held = this.carriedAccount?.(account, tree.args[0]);
    if (!held) return this.row(`records.accountRow(${account}, ${time})`, guard, false);
    this.lines.push(`if (${guard}) records.checkCarried(${account}, ${time}, ${held.isClosing});`);
    return held.lane;
  }

  /** In an account's step, `a * units[t + 1 / 12] / units[t]` needs one row and no division. */
  private growthIn({ operator, args }: Expr & { kind: "apply" }, guard: string): Lane | undefined {
    const [top, bottom] = args;
    if (operator !== "/" || this.clamps !== "index" || bottom.kind !== "series" || !isStart(bottom.args[0]))
      return undefined;
    if (!this.scope.indicesOnPaths.includes(bottom.name)) return undefined;
    const isNext = (tree: Expr): boolean => {
      const time = tree.kind === "series" && tree.name === bottom.name ? tree.args[0] : undefined;
      return (
        time?.kind === "apply" &&
        time.operator === "+" &&
        isStart(time.args[0]) &&
        numberIn(time.args[1]) === 1 / this.scope.perYear
      );
    };
    const factors = top.kind === "apply" && top.operator === "*" ? top.args : [top];
    const next = factors.findIndex(isNext);
    if (next < 0) return undefined;
    const growth = this.row(
      `records.economyRow(${columnOf(this.scope, { kind: "growth", index: bottom.name })}, t)`,
      guard,
      true,
    );
    return factors.length === 1 ? growth : op("*", this.lane(factors[1 - next], guard), growth);
  }

  /** An `if`, with any `else if`. */
  private branches(choice: Expr, guard: string, laneIn: (tree: Expr, guard: string) => Lane): Lane {
    const cases: [Lane, Lane][] = [];
    let [rest, own] = [choice, guard];
    while (rest.kind === "apply" && rest.operator === "if" && readsPath(this.scope, rest)) {
      const [condition, whenTrue, whenFalse] = rest.args;
      const test = readsPath(this.scope, condition) ? undefined : this.print(condition);
      cases.push([this.lane(condition, own), laneIn(whenTrue, test ? `${own} && ${test}` : own)]);
      [rest, own] = [whenFalse, test ? `${own} && !${test}` : own];
    }
    return firstOf(cases, laneIn(rest, own));
  }

  private operation(node: Expr & { kind: "apply" }, guard: string): Lane {
    const { operator, args } = node;
    if (operator === "if") return this.branches(node, guard, (tree, own) => this.lane(tree, own));
    const sides = (left: number): Lane[] => {
      const [low, high] = [args[left], args[1 - left]];
      // The slack costs nothing on a side that is hoisted.
      const trees = readsPath(this.scope, low) ? [low, withSlack("-", high)] : [withSlack("+", low), high];
      return trees.map((tree) => this.lane(tree, guard));
    };
    const less = (left: number): Lane => op("less", ...sides(left));
    if (operator === "<" || operator === ">") return less(operator === "<" ? 0 : 1);
    if (operator === "<=" || operator === ">=") return op("atMost", ...sides(operator === ">=" ? 0 : 1).reverse());
    if (operator === "!=") return op("or", less(0), less(1));
    if (operator === "==") return op("not", op("or", less(0), less(1)));
    const [a, b] = args.map((arg) => this.lane(arg, guard));
    switch (operator) {
      case "+":
      case "-":
      case "*":
      case "min":
      case "max":
      case "and":
      case "or":
        return op(operator, a, b);
      case "negate":
      case "abs":
      case "not":
        return op(operator, a);
      case "/":
        this.invalidWhen.push(op("equal", b, 0));
        return op("/", a, b);
      case "floor":
        return floor(a);
      case "ceil":
        return op("ceil", op("-", a, slack(a)));
      case "round":
        return round(a, numberIn(args[1]));
      case "sqrt":
        this.invalidWhen.push(op("less", a, 0));
        return op("sqrt", a);
      case "exp":
        return this.exponential(a);
      case "ln":
        return this.logarithm(a);
      case "^": {
        const exponent = numberIn(args[1]);
        const isSmall = Number.isInteger(exponent) && exponent >= 1 && exponent <= 255;
        return isSmall ? wholePower(a, exponent) : this.exponential(op("*", b, this.logarithm(a)));
      }
      default:
        throw new Unsupported();
    }
  }

  private exponential(x: Lane): Lane {
    this.invalidWhen.push(op("not", op("less", op("abs", x), LARGEST_EXPONENT)));
    return exponential(x);
  }

  private logarithm(x: Lane): Lane {
    this.invalidWhen.push(op("not", op("less", LEAST_NORMAL, x)));
    return logarithm(x);
  }
}

function slack(value: Lane): Lane {
  return op("min", op("*", op("abs", value), 1e-15), 1e-3);
}

/** What another number must be below, to count as less, or with "+" above, to count as more. */
function withSlack(sign: "+" | "-", tree: Expr): Expr {
  return apply(sign, tree, apply("min", apply("*", apply("abs", tree), constant(1e-15)), constant(1e-3)));
}

function floor(value: Lane): Lane {
  return op("floor", op("+", value, slack(value)));
}

function round(value: Lane, digits: number): Lane {
  if (!(Number.isInteger(digits) && digits >= 0 && digits <= 22)) throw new Unsupported();
  const size = op("/", floor(op("+", op("*", op("abs", value), 10 ** digits), 0.5)), 10 ** digits);
  return choose(op("less", value, 0), op("negate", size), size);
}

function isCondition(tree: Expr): boolean {
  if (tree.kind !== "apply") return false;
  return tree.operator === "if" ? isCondition(tree.args[1]) : /^([<>]=?|[=!]=|and|or|not)$/.test(tree.operator);
}

function isStart(time: Expr | undefined): boolean {
  return time?.kind === "variable" && time.name === "t";
}

/** The value of a number or a fraction, and otherwise NaN. */
export function numberIn(tree: Expr): number {
  if (tree.kind === "apply" && tree.operator === "/") return numberIn(tree.args[0]) / numberIn(tree.args[1]);
  return tree.kind === "number" ? tree.value : Number.NaN;
}
