import { apply, constant, type Expr, findNode, nodesOf, reads } from "../expression/tree.js";
import { identityOf, withAccountsAtSteps } from "../product/lower.js";
import type { DeclaredAccount, Product } from "../product/product.js";
import type { AccountRule, EndRule, Step } from "../runtime/account.js";
import type { Generator } from "./codegen/expressions.js";
import { hasOwnPremium, listedTrees, wholeOf } from "./compile-reserves.js";
import { allowForInstants } from "./instants.js";
import type { Kernel } from "./program.js";
import { ELAPSED, PATH, parameterSlot } from "./slots.js";

/** The slots on which a product's accounts depend. They read each other, so these are the same for all. */
export function slotsOfAccounts({ accounts = [], isOnPaths }: Product, generator: Generator): number[] {
  const trees = accounts.flatMap(({ initial, next }) => (initial ? [initial.tree, next.tree] : [next.tree]));
  const given = accounts.map(({ name }) => parameterSlot(name, generator.names));
  return [...new Set([ELAPSED, ...(isOnPaths ? [PATH] : []), ...given, ...generator.slotsRead(trees)])];
}

export function compileAccounts(product: Product, generator: Generator): AccountRule[] {
  const reads = slotsOfAccounts(product, generator);
  return (product.accounts ?? []).map((account) => {
    const { name, place, frequency, initial } = account;
    return {
      ...{ name, place, frequency, reads, elapsed: ELAPSED },
      given: parameterSlot(name, generator.names),
      initial: generator.kernel(allowForInstants(initial?.tree ?? constant(0))),
      ...compileStep(account, generator),
    };
  });
}

function compileStep(
  { name, frequency, next }: DeclaredAccount,
  generator: Generator,
): { next: Step; yearlyTerms: number } {
  const yearly: string[] = [];
  const source = generator.print(allowForInstants(next.tree), (node, print) => {
    if (node.kind === "series") {
      const [time] = node.args;
      const series = generator.seriesSource(node);
      if (node.series === "index") return `${series}.at(p, Math.max(${print(time)}, earliest), NaN)`;
      const isAtStart = !time || (time.kind === "variable" && time.name === "t");
      if (isAtStart) return node.name === name ? "opening" : `${series}.at(p, t, NaN)`;
      return `(${series}.inStep?.(p, ${print(time)}, t) ?? NaN)`;
    }
    if (frequency === 1 || !isCostlyAndYearly(node)) return undefined;
    const key = identityOf(node);
    const kept = `yearly[${yearly.includes(key) ? yearly.indexOf(key) : yearly.push(key) - 1}]`;
    return `(${kept} === ${kept} ? ${kept} : (${kept} = ${generator.print(node)}))`;
  });
  const step = generator.link(`(p, t, inside, money, opening, earliest, yearly) => ${source}`) as Step;
  return { next: step, yearlyTerms: yearly.length };
}

/** A look-up or a power that is the same for every step of a policy year. */
function isCostlyAndYearly(node: Expr): boolean {
  const isCostly = node.kind === "lookup" || (node.kind === "apply" && ["^", "exp", "ln"].includes(node.operator));
  return isCostly && !reads(node, "t") && !findNode(node, ({ kind }) => kind === "series");
}

export function compileScale(scale: Expr, product: Product, generator: Generator): Kernel {
  return generator.kernel(allowForInstants(withAccountsAtSteps(scale, product)), (node, print) =>
    node.kind === "series" && node.series === "account"
      ? `(${generator.seriesSource(node)}.inPeriod?.(p, ${print(node.args[0])}, t) ?? NaN)`
      : undefined,
  );
}

export function compileEndsWhen(product: Product, generator: Generator): EndRule | undefined {
  const { endsWhen, accounts = [] } = product;
  if (!endsWhen) return undefined;
  const holds = apply("if", withAccountsAtSteps(endsWhen.tree, product), constant(1), constant(0));
  const frequencies = [...new Set(accounts.map(({ frequency }) => frequency))];
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  return {
    place: endsWhen.place,
    holds: generator.kernel(allowForInstants(holds)),
    frequencies,
    frequency: frequencies.reduce((a, b) => (a * b) / divisor(a, b)),
  };
}

/** The accounts and reserves that depend on the policy's own premium, by their own formulas or by those that they read. */
export function seriesReadingPremium(product: Product): Set<string> {
  const whole = wholeOf(product);
  const onCharged = (whole.reserves ?? []).filter((reserve) => !hasOwnPremium(reserve, whole));
  const formulas = [
    ...(product.accounts ?? []).map(({ name, initial, next }) => ({
      name,
      trees: [next.tree, initial?.tree ?? []].flat(),
    })),
    ...onCharged.map((reserve) => ({ name: reserve.name, trees: listedTrees(reserve, whole) })),
  ].map(({ name, trees }) => ({ name, nodes: trees.flatMap((tree) => nodesOf(tree)) }));
  const found = new Set<string>();
  const isPremium = (node: Expr): boolean =>
    node.kind === "variable" ? node.name === "premium" : node.kind === "series" && found.has(node.name);
  for (let known = -1; known < found.size; ) {
    known = found.size;
    for (const { name, nodes } of formulas) if (nodes.some(isPremium)) found.add(name);
  }
  return found;
}
