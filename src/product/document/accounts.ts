import { printTree } from "../../expression/print.js";
import { type Expr, type Formula, nodesOf, reads } from "../../expression/tree.js";
import { compact, numberAt } from "../../formats/documents/values.js";
import { INSTANT } from "../../numerics/time.js";
import type { DeclaredAccount, PremiumRule } from "../product.js";
import { FREQUENCY, IN_ENDS_WHEN, IN_INITIAL, IN_NEXT } from "./contexts.js";
import type { Names } from "./names.js";
import type { ProductDraft } from "./parameters.js";

/** The accounts that are sound. */
export function readAccounts(document: ProductDraft, names: Names): DeclaredAccount[] {
  return document.keysOf(["accounts"]).flatMap((name) => {
    const path = ["accounts", name];
    const written = document.data.accounts?.[name] ?? {};
    const frequency = numberAt(document, [...path, "frequency"], written.frequency, FREQUENCY) ?? 1;
    const initial = names.formula([...path, "initial"], written.initial, IN_INITIAL);
    const next = names.formula([...path, "next"], written.next, IN_NEXT);
    if (!next) return [];
    for (const node of nodesOf(next.tree)) {
      if (node.kind !== "series" || node.series !== "account" || !node.args.some(isAlwaysAfterStepStart)) continue;
      const message = `The \`next\` of \`${name}\` reads \`${printTree(node)}\`, which is later than the start of its step.`;
      const hint = `\`next\` reads accounts only up to \`t\`. For the new value of \`${node.name}\`, put its formula under \`let\` and use that in both.`;
      document.faults.error("account-read-ahead", message, hint, node.place ?? next.place);
    }
    return compact({ name, frequency, initial, next, place: document.placeOfKey(path) });
  });
}

export function readEndsWhen(
  document: ProductDraft,
  names: Names,
  premium: PremiumRule | undefined,
): Formula | undefined {
  if (!document.has(["ends_when"])) return undefined;
  if (document.keysOf(["accounts"]).length === 0) {
    const message = "`ends_when` is tested after each step of an account, but this product has no `accounts`.";
    const hint = "Add the account, or limit the flows with `until` and `when`.";
    document.faults.error("misplaced-key", message, hint, document.placeOfKey(["ends_when"]));
  }
  if (premium && (premium.kind === "percentile" || reads(premium.formula.tree, "net_premium", "gross_premium"))) {
    const message = "A premium cannot be solved for with `ends_when`, since several may balance the contract.";
    const hint = "Give the premium with each policy, or set it by an expression over parameters, tables and `x`.";
    document.faults.error("premium-not-solvable", message, hint, document.placeOf(["premium"]));
  }
  return names.formula(["ends_when"], document.data.ends_when, IN_ENDS_WHEN, "condition");
}

/** Whether a time such as `t + 1 / 12` or `k + 1` is after `t` for every `t`. Other times are checked when valued. */
function isAlwaysAfterStepStart(time: Expr): boolean {
  const form = linearForm(time);
  if (!form) return false;
  const [constant, perT, perK] = form;
  // With t = k + s for s in [0, 1), the time less t is constant + (perT + perK - 1) k + (perT - 1) s.
  return perT + perK >= 1 && constant > INSTANT && constant + perT >= 1;
}

/** The coefficients of a + b t + c k. */
type LinearForm = readonly [number, number, number];

function linearForm(tree: Expr): LinearForm | undefined {
  if (tree.kind === "number") return [tree.value, 0, 0];
  if (tree.kind === "variable" && tree.name === "t") return [0, 1, 0];
  if (tree.kind === "variable" && tree.name === "k") return [0, 0, 1];
  if (tree.kind !== "apply") return undefined;
  const [left, right] = tree.args.map(linearForm);
  if (!left || !right) return undefined;
  const each = (part: (at: number) => number): LinearForm => [part(0), part(1), part(2)];
  const isConstant = ([, perT, perK]: LinearForm): boolean => perT === 0 && perK === 0;
  if (tree.operator === "+") return each((at) => left[at] + right[at]);
  if (tree.operator === "-") return each((at) => left[at] - right[at]);
  if (tree.operator === "*" && isConstant(left)) return each((at) => left[0] * right[at]);
  if (tree.operator === "*" && isConstant(right)) return each((at) => left[at] * right[0]);
  return tree.operator === "/" && isConstant(right) ? each((at) => left[at] / right[0]) : undefined;
}
