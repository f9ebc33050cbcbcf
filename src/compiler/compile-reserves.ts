import { type Basis, type Interest, mapCases } from "../basis/basis.js";
import { refuse } from "../diagnostics/error.js";
import { type Expr, nodesOf, reads } from "../expression/tree.js";
import { type DeclaredReserve, formulasIn, hasPremiums, type Product } from "../product/product.js";
import type { Generator } from "./codegen/expressions.js";
import { compileBasis } from "./compile-basis.js";
import { allowForInstants } from "./instants.js";
import { originalOf, productOn } from "./product-on.js";
import type { CompiledReserve, Program } from "./program.js";

/** For a product that holds only a reserve's flows: the whole product that it came from. */
const wholeProducts = new WeakMap<Product, Product>();
const fromIssue = new WeakMap<Basis, Basis>();

/** Each reserve is a product of its own, with only the flows listed, on its own basis. */
export function compileReserves(
  owner: Product,
  generator: Generator,
  onPremium: ReadonlySet<string>,
  compileProduct: (product: Product) => Program,
): CompiledReserve[] {
  const product = wholeOf(owner);
  return (owner.reserves ?? []).map((reserve) => {
    const { name, place, basis, from } = reserve;
    checkListedFlows(reserve, product, onPremium);
    const program = compileProduct(productOn(listedProduct(reserve, product), basis));
    return {
      ...{ name, place, program },
      assumptions: compileBasis(startingAtIssue(basis)),
      premium: onPremium.has(name) ? "charged" : readsOwnPremium(reserve, product) ? "own" : undefined,
      readsElapsed:
        basis.reads.some((input) => input.name === "elapsed") ||
        listedTrees(reserve, product).some((tree) => reads(tree, "elapsed")),
      fromReads: generator.slotsRead(from ? [from.tree] : []),
      from: from && generator.kernel(allowForInstants(from.tree)),
    };
  });
}

/** The expressions of the flows that a reserve lists. */
export function listedTrees({ flows }: DeclaredReserve, product: Product): Expr[] {
  return product.flows.flatMap((flow) => (flows.includes(flow.name) ? formulasIn(flow).map(({ tree }) => tree) : []));
}

/** Whether `premium` in its flows is the one that balances them, and not the policy's. */
export function hasOwnPremium({ flows, premium }: DeclaredReserve, product: Product): boolean {
  return premium !== "charged" && hasPremiums({ flows: product.flows.filter(({ name }) => flows.includes(name)) });
}

function readsOwnPremium(reserve: DeclaredReserve, product: Product): boolean {
  return hasOwnPremium(reserve, product) && listedTrees(reserve, product).some((tree) => reads(tree, "premium"));
}

function reservesReadBy(reserve: DeclaredReserve, product: Product): DeclaredReserve[] {
  const nodes = listedTrees(reserve, product).flatMap((tree) => nodesOf(tree));
  return (product.reserves ?? []).filter(({ name }) =>
    nodes.some((node) => node.kind === "series" && node.name === name),
  );
}

function listedProduct(reserve: DeclaredReserve, product: Product): Product {
  const { indices, accounts, endsWhen, premium, ...rest } = product;
  const flows = product.flows.filter(({ name }) => reserve.flows.includes(name));
  const listed = { ...rest, decrements: [], flows, reserves: reservesReadBy(reserve, product) };
  wholeProducts.set(listed, product);
  return listed;
}

/** The product as it was written, with all its flows and its own tables. */
export function wholeOf(product: Product): Product {
  return wholeProducts.get(originalOf(product)) ?? originalOf(product);
}

function startingAtIssue(basis: Basis): Basis {
  const interest = mapCases<Interest, Interest>(basis.interest, (each) => ({ ...each, start: "issue" }));
  const known = fromIssue.get(basis) ?? { ...basis, interest };
  fromIssue.set(basis, known);
  return known;
}

function checkListedFlows(reserve: DeclaredReserve, product: Product, onPremium: ReadonlySet<string>): void {
  const { name, place } = reserve;
  const trees = listedTrees(reserve, product);
  const solved = (["net_premium", "gross_premium"] as const).find((each) => trees.some((tree) => reads(tree, each)));
  if (solved) {
    const message = `The reserve \`${name}\` lists a flow that reads \`${solved}\`, which could mean the policy's or the reserve's own.`;
    refuse("flow-not-allowed", message, "Write `premium` in that flow, or leave it out of the list.", place);
  }
  const charged = reservesReadBy(reserve, product).find((read) => onPremium.has(read.name));
  if (charged && hasOwnPremium(reserve, product)) {
    const message = `The reserve \`${name}\` has a premium of its own, but lists a flow that reads \`${charged.name}\`, which takes the premium charged.`;
    refuse("flow-not-allowed", message, `Give \`${name}\` \`premium: charged\`, or leave that flow out.`, place);
  }
}
