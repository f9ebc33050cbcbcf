// Warnings that need a product to be evaluated. Each flow is tried on a fixed set of made-up policies.

import { discounting } from "../basis/discounting.js";
import { type Diagnostic, warning } from "../diagnostics/diagnostic.js";
import { Fault } from "../diagnostics/fault.js";
import { textCode } from "../expression/text-code.js";
import { apply, constant, type Expr, findNode, nodesOf, reads, variable } from "../expression/tree.js";
import type { Files, SourceFile } from "../formats/files.js";
import { INSTANT, isFrequency, periodsBefore, periodsBy } from "../numerics/time.js";
import { expressionsOf } from "../product/core.js";
import { type Lowered, lowerFlow } from "../product/lower.js";
import type { Flow, Parameter, Product } from "../product/product.js";
import { readProduct } from "../product/read.js";
import { Lookup } from "../runtime/lookup.js";
import { breaksOf } from "./analysis/breaks.js";
import { Encloser } from "./analysis/enclose.js";
import { isExact, isZero } from "./analysis/intervals.js";
import { allowForInstants } from "./instants.js";
import { AGE, FIRST_PARAMETER, FREQUENCY, GROSS_PREMIUM, PREMIUM } from "./slots.js";
import { trialFlows } from "./trial-flows.js";

const POLICIES = 48;
const YEARS = 130;
/** A range that the enclosures cannot rule out in this many steps is taken to pay. */
const MOST_STEPS = 400;
const AGES = [40, 0, 20, 65, 90];
const NUMBERS = [10, 1, 30, 0, 5, 100, 2, 1e6, -1];

const NEVER_PAYS_HINTS: Readonly<Record<Flow["kind"], string>> = {
  single: "Check its `when` and its amount.",
  dated: "Check its `while` and its amount.",
  stream: "Check its `from`, `until` and `per_year`.",
};

/** Warns of a flow that can never pay, and of a payment dated before the death that decides it, by trying policies. */
export function lintProduct(product: Product): Diagnostic[] {
  return product.flows.flatMap((flow) => {
    const payments = trialFlows(product, flow).flatMap((trial) =>
      lowerFlow(trial, { ...product, lives: undefined, states: undefined }),
    );
    const probes = function* (): Generator<Probe> {
      for (let policy = 0; policy < POLICIES; policy++)
        for (const payment of payments) yield new Probe(product, payment, policy);
    };
    const hasStates = product.lives !== undefined || product.states !== undefined;
    for (const probe of probes()) {
      if (!probe.pays()) continue;
      // With lives or states, a backdated payment is refused when it is valued.
      if (flow.kind !== "single" || hasStates || !probe.isBackdated()) return [];
      const message = `The flow \`${flow.name}\` dates a payment before the death or exit that decides it, so its reserve is not defined between those times.`;
      return [
        warning(
          "backdated-payment",
          message,
          "Date it at or after the exit, as `v^T` and `v^(K + 1)` do, or value only on its payment dates. Write a maturity with `at`.",
          flow.discount.place,
        ),
      ];
    }
    if (payments.some(needsMoreThanTrials)) return [];
    return [
      warning("never-pays", `The flow \`${flow.name}\` can never pay.`, neverPaysHint(flow, hasStates), flow.place),
    ];
  });
}

function neverPaysHint(flow: Flow, hasStates: boolean): string {
  if (flow.kind === "stream" && flow.while) return "Check its `while`, `from`, `until` and `per_year`.";
  const note =
    flow.kind === "single" && hasStates ? " A life or state in them describes the moment before the event." : "";
  return NEVER_PAYS_HINTS[flow.kind] + note;
}

/**
 * Trial policies cannot show that nothing is paid where that depends on the basis, the premium, the date or an exact
 * value.
 */
function needsMoreThanTrials(payment: Lowered): boolean {
  const isInput = (node: Expr): boolean => node.kind === "parameter" || reads(node, "x", "t");
  const isUntried = (node: Expr): boolean => {
    if (node.kind === "variable") return !["T", "K", "J", "t", "k", "x"].includes(node.name);
    if (node.kind !== "apply") return false;
    if (node.operator === "==") return node.args.every(({ kind }) => kind !== "text") && nodesOf(node).some(isInput);
    return node.operator === "discount" || node.operator.startsWith("annuity");
  };
  const window = payment.kind === "exit" ? [] : [payment.from, payment.until];
  // An amount that is a plain product is zero or not whatever its factors are.
  const decides = (node: Expr): boolean => node.kind === "apply" && !["*", "/", "^"].includes(node.operator);
  const deciding = [...window, payment.when ?? constant(0), ...nodesOf(payment.amount).filter(decides)];
  return deciding.some((tree) => findNode(tree, isUntried));
}

/** One payment, for one trial policy. */
class Probe {
  private readonly payment: Lowered;
  private readonly amount: Expr;
  private readonly encloser: Encloser;
  private readonly frequency: number;

  constructor({ parameters }: Product, payment: Lowered, policy: number) {
    const p = new Float64Array(FIRST_PARAMETER + parameters.length).fill(1000, PREMIUM, GROSS_PREMIUM + 1);
    const nodes = [...expressionsOf(payment), payment.when ?? constant(0)].flatMap((tree) => nodesOf(tree));
    // A condition is most likely to change at one of the numbers written in it.
    const written = nodes.flatMap((node) =>
      node.kind === "number" && Number.isFinite(node.value) ? [node.value, node.value + 1] : [],
    );
    const pick = <Value>(values: readonly Value[], salt: number): Value =>
      values[policy === 0 ? 0 : textCode(`${policy} ${salt}`) % values.length];
    p[AGE] = pick([...AGES, ...written.filter((age) => age >= 0 && age < YEARS)], -1);
    parameters.forEach((parameter, at) => {
      const value = pick(trialValues(parameter, written), at);
      p[FIRST_PARAMETER + at] = typeof value === "string" ? textCode(value) : value;
    });
    const tables = [...new Set(nodes.flatMap((node) => (node.kind === "lookup" ? [node.table] : [])))].map(
      (table) => new Lookup(table, []),
    );
    this.payment = payment;
    this.amount = allowForInstants(
      payment.when ? apply("if", payment.when, payment.amount, constant(0)) : payment.amount,
    );
    this.encloser = new Encloser(
      { names: parameters.map(({ name }) => name), tables },
      p,
      discounting({ kind: "flat", rate: 0.04 }),
    );
    const frequency = payment.kind === "rate" ? 1 : this.fixed(payment.frequency);
    this.frequency = p[FREQUENCY] = isFrequency(frequency) ? frequency : 1;
  }

  pays(): boolean {
    const { payment } = this;
    if (payment.kind !== "exit" && this.fixed(payment.until) <= this.fixed(payment.from)) return false;
    return this.firstPaying(this.amount) !== undefined;
  }

  /** A maturity is dated before the death too, but is the same for every later one. */
  isBackdated(): boolean {
    const { payment, amount, encloser } = this;
    if (payment.kind !== "exit" || payment.role !== "dated") return false;
    const early = apply(
      "if",
      apply("<", apply("+", payment.time, constant(4 * INSTANT)), variable("T")),
      amount,
      constant(0),
    );
    const undecided = (t: number): boolean => {
      const date = encloser.over(payment.time, t, t);
      if (!isExact(date)) return false;
      return payment.on !== "death" || !this.isLevel(amount, date.low) || !this.isLevel(payment.time, date.low);
    };
    const first = this.firstPaying(early);
    return first !== undefined && !Number.isNaN(first) && undecided(first);
  }

  /** Whether a tree is the same for every T after `from`. */
  private isLevel(tree: Expr, from: number): boolean {
    const { encloser, frequency } = this;
    const year = periodsBefore(from, 1);
    const last = encloser.over(tree, year + 2 * INSTANT, Infinity);
    for (let period = periodsBy(from, frequency); period < year * frequency; period++) {
      const start = Math.max(from, period / frequency);
      const bounds = encloser.over(tree, start + 2 * INSTANT, (period + 1) / frequency - INSTANT);
      if (!isExact(bounds) || bounds.low !== last.low) return false;
    }
    return isExact(last);
  }

  /** The first time at which a tree is not zero, or NaN if that could not be settled. */
  private firstPaying(tree: Expr): number | undefined {
    const { encloser, frequency } = this;
    const ranges = [[0, YEARS * frequency]];
    for (let steps = 0, range = ranges.pop(); range; range = ranges.pop()) {
      if (++steps > MOST_STEPS) return Number.NaN;
      const [from, to] = [range[0] / frequency, range[1] / frequency];
      if (isZero(encloser.over(tree, from + INSTANT, to - INSTANT))) continue;
      const middle = (range[0] + range[1]) >> 1;
      if (middle > range[0]) ranges.push([middle, range[1]], [range[0], middle]);
      else {
        const insides = this.insides(tree, from, to);
        if (!insides) return Number.NaN;
        steps += insides.length;
        const found = insides.find((t) => !isZero(encloser.over(tree, t, t)));
        if (found !== undefined) return found;
      }
    }
    return isZero(encloser.over(tree, YEARS, Infinity)) || isZero(encloser.over(tree, 10 * YEARS, 10 * YEARS))
      ? undefined
      : Number.NaN;
  }

  /** A time within each smooth piece of a period, and for instalments its two ends; nothing if it has too many. */
  private insides(tree: Expr, from: number, to: number): number[] | undefined {
    try {
      const cuts = [from, ...breaksOf(this.encloser, tree, from, to, MOST_STEPS / 4), to];
      return [
        ...cuts.slice(1).map((cut, at) => cuts[at] + 0.618 * (cut - cuts[at])),
        ...(this.payment.kind === "instalments" ? [from, to] : []),
      ];
    } catch (error) {
      if (error instanceof Fault) return undefined;
      throw error;
    }
  }

  private fixed(tree: Expr): number {
    const bounds = this.encloser.over(tree, 0, 0);
    return isExact(bounds) ? bounds.low : Number.NaN;
  }
}

function trialValues(
  { values, min = -Infinity, max = Infinity, type, default: usual }: Parameter,
  written: readonly number[],
): readonly (number | string)[] {
  if (values) return values;
  const numbers = [...(typeof usual === "number" ? [usual] : []), ...NUMBERS, ...written];
  return numbers.map((value) => Math.min(max, Math.max(min, type === "integer" ? Math.round(value) : value)));
}

/** A checked product, with the warnings that only the compiler's analysis can give. */
export async function readLintedProduct(file: SourceFile, files: Files): Promise<Product> {
  const product = await readProduct(file, files);
  return { ...product, warnings: [...product.warnings, ...lintProduct(product)] };
}
