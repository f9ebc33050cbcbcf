import { apply, constant, type Expr, findNode, isReserve } from "../expression/tree.js";
import { DEAD } from "./core.js";
import type { Product } from "./product.js";

/** A state in which a policy is in force. */
interface State {
  readonly name: string;
  readonly number: number;
  /** The product's conditions that hold in it: its own name, or those of the lives who are alive. */
  readonly holds: readonly string[];
}

/** One life is one state. Two lives are three: both alive, the first alone, and the second alone. */
export function statesOf({ lives, states }: Pick<Product, "lives" | "states">): State[] {
  if (states) return states.map(({ name }, number) => ({ name, number, holds: [name] }));
  if (!lives) return [{ name: "alive", number: 0, holds: [] }];
  const names = lives.map(({ name }) => name);
  return [
    { name: "both", number: 0, holds: names },
    ...names.map((name, at) => ({ name, number: at + 1, holds: [name] })),
  ];
}

/** The moves that a single payment's `on` names: from any of `states` to any of `to`. */
export function movesNamed(on: string, product: Product): { states: number[]; to: number[] } {
  const all = statesOf(product);
  const every = all.map((_, state) => state);
  if (product.decrements.some(({ name }) => name === on)) return { states: every, to: [] };
  if (on === "death" || (all.length === 1 && !product.states)) return { states: every, to: [DEAD] };
  if (on === "first death") return { states: [0], to: [1, 2] };
  if (on === "last death") return { states: [1, 2], to: [DEAD] };
  const named = all.findIndex(({ name }) => on === (product.lives ? `death of ${name}` : name));
  if (product.lives) return { states: [0, named], to: [3 - named, DEAD] };
  return { states: every.filter((state) => state !== named), to: [named] };
}

export function readsStates(tree: Expr): boolean {
  return findNode(tree, (node) => node.kind === "state" || isReserve(node)) !== undefined;
}

/** A number or a text, as it is in one state. */
export function valueIn(state: State, tree: Expr): Expr {
  if (tree.kind === "apply" && tree.operator === "if") {
    const condition = conditionIn(state, tree.args[0]);
    const [whenTrue, whenFalse] = tree.args.slice(1).map((arg) => valueIn(state, arg));
    if (typeof condition === "boolean") return condition ? whenTrue : whenFalse;
    return { ...tree, args: [condition, whenTrue, whenFalse] };
  }
  if (tree.kind === "state" || isLogical(tree)) return asTree(conditionIn(state, tree));
  if (!("args" in tree)) return tree;
  const args = tree.args.map((arg) => valueIn(state, arg));
  return tree.kind === "series" && tree.series === "reserve"
    ? { ...tree, args, state: state.number }
    : { ...tree, args };
}

/** A condition as it is in one state, which may settle it. */
export function conditionIn(state: State, tree: Expr): Expr | boolean {
  if (tree.kind === "state") return state.holds.includes(tree.name);
  if (!isLogical(tree)) return valueIn(state, tree);
  const [a, b] = tree.args.map((arg) => conditionIn(state, arg));
  if (tree.operator === "not") return typeof a === "boolean" ? !a : { ...tree, args: [a] };
  const settling = tree.operator === "or";
  if (a === settling || b === settling) return settling;
  if (typeof a === "boolean") return b;
  return typeof b === "boolean" ? a : { ...tree, args: [a, b] };
}

/** 1 where the condition holds in this state, and otherwise 0. */
export function indicatorIn(state: State, condition: Expr | undefined): Expr {
  const holds = condition ? conditionIn(state, condition) : true;
  return typeof holds === "boolean" ? constant(Number(holds)) : apply("if", holds, constant(1), constant(0));
}

function isLogical(tree: Expr): tree is Expr & { kind: "apply" } {
  return tree.kind === "apply" && ["and", "or", "not"].includes(tree.operator);
}

function asTree(condition: Expr | boolean): Expr {
  return typeof condition === "boolean" ? apply("<", constant(0), constant(Number(condition))) : condition;
}
