import { suggest } from "../diagnostics/suggest.js";
import type { Path } from "../formats/documents/outline.js";
import { numberAt } from "../formats/documents/values.js";
import type { Product } from "../product/product.js";
import type { Scenario, ValuationDraft } from "./valuation.js";

/** `products` is absent where some could not be read, and their decrements are then not checked. */
export function readScenarios(draft: ValuationDraft, products: readonly Product[] | undefined): Scenario[] {
  const { faults } = draft;
  const written = draft.data.scenarios ?? {};
  const known = products && new Set(products.flatMap(({ decrements }) => decrements.map(({ name }) => name)));
  const scenarios: Scenario[] = [{ name: "base" }];
  for (const name of draft.keysOf(["scenarios"]).filter((key) => Object.hasOwn(written, key))) {
    const path = ["scenarios", name];
    const { description, interest, mortality, decrements = {} } = written[name] ?? {};
    const isEmpty = draft.keysOf(path).every((key) => key === "description");
    if (name === "base") {
      const message = "`base` is the unshocked scenario, which always runs.";
      if (!isEmpty) faults.error("reserved-name", message, "Give this one another name.", draft.placeOfKey(path));
      continue;
    }
    if (isEmpty) {
      const hint = "Give it `interest`, `mortality` or `decrements`.";
      faults.warn("empty-scenario", `The scenario \`${name}\` changes nothing.`, hint, draft.placeOfKey(path));
    }
    const factors = Object.entries(decrements).map(([decrement, factor]) => {
      const at = [...path, "decrements", decrement];
      if (known && !known.has(decrement)) {
        const message = `No product here has the decrement \`${decrement}\`.`;
        faults.error("unknown-decrement", message, suggest(decrement, known, "decrements"), draft.placeOfKey(at));
      }
      return { name: decrement, factor: readFactor(factor, at, draft) ?? 1 };
    });
    const shock = {
      interest: readShift(interest, [...path, "interest"], draft),
      mortality: readFactor(mortality, [...path, "mortality"], draft),
      decrements: factors.length > 0 ? factors : undefined,
    };
    scenarios.push({ name, description, shock });
  }
  return scenarios;
}

function readShift(value: number | string | undefined, path: Path, draft: ValuationDraft): number | undefined {
  const shift = numberAt(draft, path, value);
  if (shift === undefined || Math.abs(shift) < (String(value).endsWith("%") ? 0.5 : 0.25)) return shift;
  const text = draft.textOf(path);
  const hint = text.endsWith("%") ? "It is added to the rate: write +1% or -0.5%." : `Did you mean ${text}%?`;
  const message = `\`${text}\` would move interest by ${Math.round(Math.abs(shift) * 100)} percentage points.`;
  return draft.faults.error("bad-value", message, hint, draft.placeOf(path));
}

function readFactor(value: number | string | undefined, path: Path, draft: ValuationDraft): number | undefined {
  const factor = numberAt(draft, path, value);
  if (factor === undefined) return undefined;
  const text = draft.textOf(path);
  if (/^[+-]/.test(text)) {
    const hint = `For a change of ${text}, write ${Number((100 + 100 * factor).toPrecision(12))}%.`;
    return draft.faults.error("bad-value", `This is a multiple, so \`${text}\` is unclear.`, hint, draft.placeOf(path));
  }
  if (factor <= 10 || text.endsWith("%")) return factor;
  const message = `\`${text}\` would multiply the rates by ${factor}.`;
  return draft.faults.error("bad-value", message, `Did you mean ${text}%?`, draft.placeOf(path));
}
