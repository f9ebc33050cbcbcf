import { refuse } from "../diagnostics/error.js";
import { apply, constant, type Expr, type Fixed, findNode, nodesOf, reads } from "../expression/tree.js";
import { expressionsOf, mapPayment, type Payment } from "../product/core.js";
import { type Lowered, lowerFlow } from "../product/lower.js";
import { formulasIn, formulasOf, type Product } from "../product/product.js";
import { Generator } from "./generate.js";
import { allowForInstants } from "./instants.js";
import type { CompiledPremium, Multipliers, PremiumName, Program, Unit, Use } from "./program.js";
import { type Split, slopeOf, splitPayments } from "./split.js";

const PREMIUMS: readonly PremiumName[] = ["premium", "net_premium", "gross_premium"];
const programs = new WeakMap<Product, Program>();

/** Lowers, splits and generates, once for each product. */
export function compileProduct(product: Product): Program {
  const program = programs.get(product) ?? compile(product);
  programs.set(product, program);
  return program;
}

/** With each amount left whole: part j is the jth lowered payment, and its multiplier is 1. */
export function compileWhole(product: Product): Program {
  return compile(product, (payments) =>
    payments.map(({ when, ...payment }) => ({
      multiplier: constant(1),
      unit: { ...payment, amount: when ? apply("if", when, payment.amount, constant(0)) : payment.amount },
    })),
  );
}

function compile(product: Product, split = splitPayments): Program {
  const { lives, states, indices, accounts, reserves, flows, decrements } = product;
  const isDatedOrLimited =
    flows.some((flow) => flow.kind === "dated" || (flow.kind === "stream" && flow.while)) ||
    decrements.some((decrement) => decrement.while || decrement.scale);
  if (lives || states || indices || accounts || reserves || isDatedOrLimited) {
    const message =
      "A product with `at`, `while`, `scale`, lives, states, indices, accounts or reserves cannot be valued.";
    refuse("not-supported", message, undefined, product.place);
  }
  const names = product.parameters.map(({ name }) => name);
  const texts = product.parameters.flatMap(({ values }) => values ?? []).filter((value) => typeof value === "string");
  const generator = new Generator(names, texts);
  const lowered = product.flows.flatMap(lowerFlow);
  const splits = split(lowered);

  const units = new Map<string, { number: number; unit: Unit }>();
  const parts = splits.map(({ unit }) => {
    const key = identityOf(unit);
    const known = units.get(key) ?? { number: units.size, unit: compileUnit(unit, generator) };
    units.set(key, known);
    return { flow: product.flows.findIndex(({ name }) => name === unit.flow), unit: known.number };
  });

  return {
    name: product.name,
    place: product.place,
    parameters: product.parameters,
    names,
    tables: generator.tables,
    flows: product.flows.map((flow) => {
      const { name, section, place } = flow;
      return { name, section, place, premiums: premiumsIn(formulasIn(flow).map(({ tree }) => tree)) };
    }),
    decrements: product.decrements.map(({ name, until, place }) => {
      const tree = allowForInstants(until?.tree ?? constant(Infinity));
      return { name, place, until: generator.kernel(tree), reads: generator.slotsRead([tree]) };
    }),
    units: [...units.values()].map(({ unit }) => unit),
    parts,
    multipliers: generator.multipliers(splits.map(({ multiplier }) => allowForInstants(multiplier))),
    netSlopes: compileSlopes(splits, ["premium", "net_premium"], generator),
    grossSlopes: compileSlopes(splits, ["premium", "gross_premium"], generator),
    premium: compilePremium(product, generator),
    flatRate: flatRateUse(product),
    discountedAmount: discountedAmountIn(lowered),
    annuityAmount: annuityAmountIn(lowered),
  };
}

function compileUnit(unit: Payment<Expr>, generator: Generator): Unit {
  const compiled = mapPayment(unit, (written) => {
    const tree = allowForInstants(written);
    return { tree, run: generator.kernel(tree) };
  });
  return { ...compiled, reads: generator.slotsRead(expressionsOf(unit)) };
}

/** Equal for two units that pay the same, whatever their flows. */
function identityOf(unit: Payment<Expr>): string {
  return JSON.stringify(unit, (key, value) => {
    if (key === "place" || key === "flow") return undefined;
    return key === "table" ? value.name : value;
  });
}

function compileSlopes(splits: readonly Split[], moving: Fixed[], generator: Generator): Multipliers | undefined {
  if (splits.some(({ unit }) => expressionsOf(unit).some((tree) => reads(tree, ...moving)))) return undefined;
  const slopes = splits.map(({ multiplier }) => slopeOf(allowForInstants(multiplier), moving));
  return slopes.every((slope) => slope !== undefined) ? generator.multipliers(slopes) : undefined;
}

function compilePremium({ premium }: Product, generator: Generator): CompiledPremium | undefined {
  if (premium?.kind !== "formula") return premium;
  const { tree, place } = premium.formula;
  return { kind: "formula", run: generator.kernel(allowForInstants(tree)), reads: premiumsIn([tree]), place };
}

function premiumsIn(trees: readonly Expr[]): PremiumName[] {
  return PREMIUMS.filter((name) => trees.some((tree) => reads(tree, name)));
}

function flatRateUse(product: Product): Use | undefined {
  for (const node of formulasOf(product).flatMap(({ tree }) => nodesOf(tree))) {
    if (node.kind === "variable" && ["v", "i", "d", "delta"].includes(node.name)) {
      return { name: node.name, place: node.place ?? product.place };
    }
  }
  return undefined;
}

function discountedAmountIn(payments: readonly Lowered[]): Use | undefined {
  const found = payments.find(({ amount, when }) => [amount, when].some((tree) => tree && findNode(tree, isDiscount)));
  return found && { name: found.flow, place: found.place };
}

function annuityAmountIn(payments: readonly Lowered[]): Use | undefined {
  const isAnnuity = (node: Expr): boolean =>
    node.kind === "apply" && ["annuity_due", "annuity_immediate", "annuity_continuous"].includes(node.operator);
  const found = payments.find(
    (payment) =>
      payment.kind === "exit" &&
      !(payment.time.kind === "number" && payment.time.value === 0) &&
      findNode(payment.amount, isAnnuity) &&
      !findNode(payment.amount, isDiscount),
  );
  return found && { name: found.flow, place: found.place };
}

function isDiscount(node: Expr): boolean {
  return node.kind === "apply" && node.operator === "discount";
}
