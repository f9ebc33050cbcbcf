import {
  apply,
  constant,
  type Expr,
  type Formula,
  findNode,
  rewrite,
  substitute,
  variable,
} from "../expression/tree.js";
import { type Flow, formulasIn, type Product, type SinglePayment, type Stream } from "../product/product.js";

/** Stands for a value that trial policies do not have. The lint draws no conclusion from a premium's value. */
const UNTRIED = variable("premium");

/**
 * A flow restated for the lint's trial policies, once for each state in which it could be paid. The results read no
 * state, series or second life, and have no `while`. They pay somewhere if the flow does, but not the same sums.
 */
export function trialFlows(product: Product, flow: Flow): (SinglePayment | Stream)[] {
  const declared = new Set(product.parameters.map(({ name }) => name));
  const isUntried = (node: Expr): boolean =>
    node.kind === "series" ||
    (node.kind === "variable" && node.name === "time_in_state") ||
    (node.kind === "parameter" && !declared.has(node.name));
  const readsState = formulasIn(flow).some(({ tree }) => findNode(tree, ({ kind }) => kind === "state"));
  return (readsState ? statesPayingIn(product, flow) : [[]]).map((holding) => {
    const tried = (tree: Expr): Expr =>
      rewrite(tree, (node) => {
        if (node.kind === "state") return constant(holding.includes(node.name) ? 1 : 0);
        // What is read at the time of death still moves with it, so that a maturity which reads it is warned of.
        if (node.kind === "series" && flow.kind === "single")
          return apply("+", UNTRIED, tried(node.args[0] ?? variable("T")));
        return isUntried(node) ? UNTRIED : undefined;
      });
    return restate(flow, tried);
  });
}

/** Each state in which a flow could be paid, or from which its event could happen, as the names that hold there. */
function statesPayingIn({ lives, states = [] }: Product, flow: Flow): (readonly string[])[] {
  const on = flow.kind === "single" ? flow.on : undefined;
  // A guarantee goes on after death, when no name holds.
  const afterDeath = flow.kind === "stream" && flow.guaranteed ? [[]] : [];
  if (!lives) return [...states.filter(({ name }) => name !== on).map(({ name }) => [name]), ...afterDeath];
  const [first, second] = lives.map(({ name }) => name);
  const alive = [[first, second], [first], [second]].filter((names) => {
    if (on === "first death") return names.length === 2;
    if (on === "last death") return names.length === 1;
    return !on?.startsWith("death of ") || names.some((name) => on === `death of ${name}`);
  });
  return [...alive, ...afterDeath];
}

function restate(flow: Flow, change: (tree: Expr) => Expr): SinglePayment | Stream {
  const changed = (formula: Formula): Formula => ({ ...formula, tree: change(formula.tree) });
  const optional = (formula: Formula | undefined): Formula | undefined => formula && changed(formula);
  if (flow.kind === "single") {
    const { when, amount, discount, frequency } = flow;
    return {
      ...flow,
      when: optional(when),
      amount: changed(amount),
      discount: changed(discount),
      frequency: optional(frequency),
    };
  }
  if (flow.kind === "dated") {
    const { name, section, place, at, amount } = flow;
    const onDate = (formula: Formula): Formula =>
      changed({ ...formula, tree: substitute(formula.tree, { t: at.tree, k: apply("floor", at.tree) }) });
    const discount = { ...at, tree: apply("discount", variable("T")) };
    const when = flow.while && onDate(flow.while);
    return { kind: "single", name, section, place, on: "death", when, amount: onDate(amount), discount };
  }
  // Once a guarantee has vested, it pays whether or not `while` holds.
  const condition = flow.guaranteed ? undefined : flow.while;
  const tree = condition ? apply("if", condition.tree, flow.perYear.tree, constant(0)) : flow.perYear.tree;
  const [frequency, from, until, guaranteed] = [flow.frequency, flow.from, flow.until, flow.guaranteed].map(optional);
  return { ...flow, while: undefined, perYear: changed({ ...flow.perYear, tree }), frequency, from, until, guaranteed };
}
