import type { Basis } from "../../basis/basis.js";
import { suggest } from "../../diagnostics/suggest.js";
import { RESERVED, type Scope, UNKNOWN } from "../../expression/scope.js";
import { formulaAt, syntaxAt } from "../../formats/documents/values.js";
import type { Product } from "../../product/product.js";
import type { ParameterShock } from "../../valuation/parameter-shocks.js";
import type { ValuationDraft } from "../valuation.js";

/** A name that holds text, with all that it may hold where that is known. */
type Texts = ReadonlyMap<string, readonly string[] | undefined>;

/** A scenario's `parameters`. Whether each product has the names is checked once its inputs are known. */
export function readParameterShocks(
  draft: ValuationDraft,
  scenario: string,
  products: readonly Product[],
  bases: readonly Basis[],
): ParameterShock[] {
  const written = Object.entries(draft.data.scenarios?.[scenario]?.parameters ?? {});
  if (written.length === 0) return [];
  const texts = textsOf(products, bases);
  const scope = scopeOf(draft, products, texts);
  return written.flatMap(([name, expression]): ParameterShock[] => {
    const path = ["scenarios", scenario, "parameters", name];
    const place = draft.placeOfKey(path);
    const text = draft.textOf(path);
    const choices = texts.get(name);
    // A text needs no quotes where it is the whole value, as it needs none in a basis.
    const isLiteral = choices?.includes(text) || (/^[\p{L}\p{M}\d_.-]+$/u.test(text) && !texts.has(text));
    if (texts.has(name) && isLiteral) {
      if (choices?.includes(text) ?? true)
        return [{ name, text, tree: { kind: "text", value: text }, isText: true, place }];
      const message = `\`${text}\` is not among the values of \`${name}\`.`;
      draft.faults.error("unknown-value", message, suggest(text, choices ?? [], "values"), draft.placeOf(path));
      return [];
    }
    if (/^\s*\+\s*[\d._]+\s?%?$/.test(text)) {
      const hint = `To add to it, write \`${name} + ${text.slice(1).trim()}\`.`;
      draft.faults.error("bad-value", `This is the new value, so \`${text}\` is unclear.`, hint, draft.placeOf(path));
      return [];
    }
    const isText = texts.has(name);
    const formula = formulaAt(draft, path, syntaxAt(draft, path, expression), {
      type: isText ? "text" : "number",
      scope,
    });
    return formula ? [{ name, text, tree: formula.tree, isText, place }] : [];
  });
}

function textsOf(products: readonly Product[], bases: readonly Basis[]): Texts {
  const texts = new Map<string, readonly string[] | undefined>();
  const note = (name: string, values: readonly (number | string)[] | undefined): void => {
    const earlier = texts.get(name);
    texts.set(name, values ? [...new Set([...(earlier ?? []), ...values.map(String)])] : earlier);
  };
  const declared = [
    ...products.flatMap(({ parameters }) => parameters),
    ...bases.flatMap(({ declarations }) => declarations),
  ];
  for (const { name, type, values } of declared) if (type === "text") note(name, values);
  for (const { name, type, values } of bases.flatMap(({ reads }) => reads)) {
    if (type === "choice" && !values?.every((value) => typeof value === "number")) note(name, values);
  }
  for (const { states, lives } of products) {
    if (states)
      note(
        "state",
        states.map(({ name }) => name),
      );
    if (!lives) continue;
    note("state", ["both", ...lives.map(({ name }) => name)]);
    for (const [name, values] of [...texts]) note(`${lives[1].name}_${name}`, values);
  }
  return texts;
}

function scopeOf({ faults }: ValuationDraft, products: readonly Product[], texts: Texts): Scope {
  const own = new Set(products.flatMap(({ parameters }) => parameters.map(({ name }) => name)));
  return {
    names: () => ["x", "elapsed", ...own],
    resolve(name, place) {
      if (name === "x" || (name === "elapsed" && !own.has(name))) {
        return { tree: { kind: "variable", name, place }, type: "number" };
      }
      if (!RESERVED.some((each) => each === name)) {
        return {
          tree: { kind: "parameter", name },
          type: texts.has(name) ? "text" : "number",
          choices: texts.get(name),
        };
      }
      const message = `\`${name}\` cannot be used in a scenario's \`parameters\`.`;
      faults.error("name-not-allowed", message, "They may read `x`, `elapsed` and the policy's parameters.", place);
      return UNKNOWN;
    },
  };
}
