// Compiles a Product to a Program: lowers each flow to payments, splits each into multiplier × unit, and generates a
// kernel for every expression. The passes are generated later, once the basis is known.
import type { Place } from "../diagnostics/diagnostic.js";
import {
  apply,
  constant,
  type Expr,
  type Fixed,
  findNode,
  isNumber,
  isReserve,
  nodesOf,
  reads,
  seriesKey,
  variable,
} from "../expression/tree.js";
import { expressionsOf, mapPayment, type Payment } from "../product/core.js";
import { identityOf, type Lowered, lowerFlow } from "../product/lower.js";
import { formulasIn, formulasOf, type Parameter, type Product } from "../product/product.js";
import { indicatorIn, statesOf } from "../product/states.js";
import { endingOf, isNeverNegative, isPlain } from "./analysis/ends.js";
import { type Split, slopeOf, splitPayments } from "./analysis/split.js";
import { Generator } from "./codegen/expressions.js";
import { linkForwardPass } from "./codegen/forward-pass.js";
import {
  compileAccounts,
  compileEndsWhen,
  compileScale,
  seriesReadingPremium,
  slotsOfAccounts,
} from "./compile-accounts.js";
import { compileReserves } from "./compile-reserves.js";
import { allowForInstants } from "./instants.js";
import { compileLanes } from "./lanes/compile-lanes.js";
import type { CompiledPremium, Kernel, Multipliers, Part, PremiumName, Program, Unit, Use } from "./program.js";
import { ELAPSED } from "./slots.js";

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
  const { parameters, required } = inputsOf(product);
  const names = parameters.map(({ name }) => name);
  const texts = parameters.flatMap(({ values }) => values ?? []).filter((value) => typeof value === "string");
  const states = statesOf(product);
  const reserves = (product.reserves ?? []).flatMap(({ name }) => states.map((_, state) => ({ name, state })));
  const series = [...(product.indices ?? []), ...(product.accounts ?? []), ...reserves].map(seriesKey);
  const generator = new Generator(names, texts, series);
  const kind = product.lives ? "lives" : product.states ? "states" : "life";
  const lowered = product.flows.flatMap((flow) => lowerFlow(flow, product));
  const splits = split(lowered, product.isOnPaths);

  const kernelOf = (tree: Expr): Kernel => generator.kernel(allowForInstants(tree));
  const onPremium = seriesReadingPremium(product);
  const hidesPremium = (tree: Expr): boolean =>
    findNode(tree, (node) => node.kind === "series" && onPremium.has(node.name)) !== undefined;
  const withPremium = (trees: readonly Expr[]): readonly Expr[] =>
    trees.some(hidesPremium) ? [...trees, variable("premium")] : trees;
  const slotsOf = (trees: readonly Expr[]): number[] => slotsRead(withPremium(trees), product, generator);
  const premiumsRead = (trees: readonly Expr[]): PremiumName[] => premiumsIn(withPremium(trees));
  const exitRules = [product.endsWhen, ...product.decrements.map(({ scale }) => scale)].flatMap(
    (rule) => rule?.tree ?? [],
  );
  const exitsReadPremium = premiumsRead(exitRules).length > 0;
  const amounts = splits.flatMap(({ multiplier, unit }) => [multiplier, ...expressionsOf(unit)]);
  const mayBeLinear = !exitsReadPremium && !amounts.some(hidesPremium);
  const endsWhen = compileEndsWhen(product, generator);

  const units = new Map<string, { number: number; unit: Unit }>();
  const parts = splits.map(({ multiplier, unit }): Part => {
    const key = identityOf(unit);
    const known = units.get(key) ?? {
      number: units.size,
      unit: compileUnit(unit, generator, slotsOf, kind === "life"),
    };
    units.set(key, known);
    const part = { flow: product.flows.findIndex(({ name }) => name === unit.flow), unit: known.number };
    return isPlain(multiplier) || isNeverNegative(unit.amount) ? part : { ...part, mayHideFault: true };
  });

  const compiledUnits = [...units.values()].map(({ unit }) => unit);

  return {
    name: product.name,
    place: product.place,
    ...{ kind, parameters, required, names, series },
    states: states.map(({ name }) => name),
    statePlaces: states.map((_, at) => product.states?.[at].place ?? product.place),
    secondLife: product.lives && {
      name: product.lives[1].name,
      fixed: product.lives[1].fixed.map(({ name, formula }) => ({
        name,
        run: kernelOf(formula.tree),
        place: formula.place,
      })),
    },
    readsTimeInState: formulasOf(product).some(({ tree }) => reads(tree, "time_in_state")),
    print: (tree) => generator.print(tree),
    printBreakAfter: (node, key, value) => generator.printBreakAfter(node, key, value),
    slotsRead: slotsOf,
    forwardPass: linkForwardPass,
    tables: generator.tables,
    flows: product.flows.map((flow) => {
      const { name, section, place } = flow;
      return { name, section, place, premiums: premiumsRead(formulasIn(flow).map(({ tree }) => tree)) };
    }),
    decrements: product.decrements.map(({ name, until, scale, while: condition, place }) => {
      const acts = condition && states.map((state) => indicatorIn(state, condition.tree));
      const end = until?.tree ?? constant(Infinity);
      // With one life, an exit whose `while` does not hold has ended before issue.
      const own = acts && kind === "life" ? apply("if", apply(">", acts[0], constant(0)), end, constant(0)) : end;
      const factor = scale && compileScale(scale.tree, product, generator);
      const differs = kind !== "life" && acts?.some((tree) => !isNumber(tree, 1));
      return {
        ...{ name, place, until: kernelOf(own), scale: factor, acts: differs ? acts : undefined },
        reads: slotsOf([own, ...(acts ?? []), ...(scale ? [scale.tree] : [])]),
      };
    }),
    indices: product.indices ?? [],
    accounts: compileAccounts(product, generator),
    reserves: compileReserves(product, generator, onPremium, compileProduct),
    endsWhen: endsWhen && { ...endsWhen, reads: slotsOf(exitRules.slice(0, 1)) },
    rulesReadPremium: exitsReadPremium || onPremium.size > 0,
    units: compiledUnits,
    ...(product.isOnPaths && { lanes: (basis) => compileLanes(product, compiledUnits, generator, basis) }),
    parts,
    multipliers: generator.multipliers(splits.map(({ multiplier }) => allowForInstants(multiplier))),
    netSlopes: mayBeLinear ? compileSlopes(splits, ["premium", "net_premium"], generator) : undefined,
    grossSlopes: mayBeLinear ? compileSlopes(splits, ["premium", "gross_premium"], generator) : undefined,
    premium: compilePremium(product, generator),
    flatRate: flatRateUse(product),
    discountedAmount: discountedAmountIn(lowered),
    annuityAmount: annuityAmountIn(lowered),
  };
}

/** The product's parameters, and then the inputs that come with its lives, states and accounts. */
function inputsOf(product: Product): { parameters: Parameter[]; required: number } {
  const { parameters, lives, states, accounts = [] } = product;
  const number = (name: string, place: Place, description: string): Parameter => ({
    name,
    type: "number",
    place,
    description,
  });
  const isNew = ({ name }: Parameter): boolean => !parameters.some((own) => own.name === name);
  const [needed, optional]: Parameter[][] = [
    [],
    accounts.map(({ name, place }) => number(name, place, "The account at its latest step")),
  ];
  if (lives || states) {
    const values = statesOf({ lives, states }).map(({ name }) => name);
    const { place } = (lives ?? states ?? [])[0];
    needed.push({
      name: "state",
      type: "text",
      values,
      default: values[0],
      place,
      description: "The state at the valuation date",
    });
  }
  if (lives) {
    const { name, place, fixed } = lives[1];
    const age = { ...number(`${name}_age`, place, "The second life's age at issue"), min: 0, max: 1000 };
    const isRead = formulasOf(product).some(({ tree }) =>
      findNode(tree, (node) => node.kind === "parameter" && node.name === age.name),
    );
    (isRead && !fixed.some((input) => input.name === "age") ? needed : optional).push(age);
    optional.push({ ...number(`${name}_selected`, place, "The second life's age at selection"), min: 0 });
  }
  if (states)
    optional.push({
      ...number("time_in_state", states[0].place, "The years since the present state was entered"),
      min: 0,
    });
  const required = [...parameters, ...needed.filter(isNew)];
  return { parameters: [...required, ...optional.filter(isNew)], required: required.length };
}

/** With those that are read through an account or an index. A model adds those of the reserves. */
function slotsRead(trees: readonly Expr[], product: Product, generator: Generator): number[] {
  const kinds = trees.flatMap((tree) => nodesOf(tree)).flatMap((node) => (node.kind === "series" ? node.series : []));
  const hidden = kinds.includes("account")
    ? slotsOfAccounts(product, generator)
    : kinds.includes("index")
      ? [ELAPSED]
      : [];
  return [...new Set([...generator.slotsRead(trees), ...hidden])];
}

function compileUnit(
  unit: Payment<Expr>,
  generator: Generator,
  slotsOf: Program["slotsRead"],
  isOneLife: boolean,
): Unit {
  const compiled = mapPayment(unit, (written) => {
    const tree = allowForInstants(written);
    // Only the expectation evaluator and the search for an end call most of these.
    return { tree, written, run: generator.lazyKernel(tree) };
  });
  return {
    ...compiled,
    reads: slotsOf(expressionsOf(unit)),
    readsReserve: expressionsOf(unit).some((tree) => findNode(tree, isReserve)),
    ending: endingOf(unit, isOneLife),
  };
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
