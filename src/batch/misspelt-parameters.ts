import type { Basis } from "../basis/basis.js";
import { type Diagnostic, warning } from "../diagnostics/diagnostic.js";
import { didYouMean } from "../diagnostics/suggest.js";
import type { Case } from "./cases.js";

/**
 * Warns of a basis's parameter that nothing reads, where a name near it is read and the basis does not set that one.
 * Any other may be meant for a product in another valuation.
 */
export function misspeltParameters(bases: readonly Basis[], cases: readonly Case[]): Diagnostic[] {
  const read = new Set(cases.flatMap(({ inputs }) => inputs.flatMap(({ parameter }) => parameter?.name ?? [])));
  return bases.flatMap(({ parameters }) => {
    const unset = [...read].filter((name) => parameters.every((parameter) => parameter.name !== name));
    return parameters.flatMap(({ name, place }) => {
      const hint = read.has(name) ? undefined : didYouMean(name, unset);
      const message = `Nothing in this valuation reads the basis's parameter \`${name}\`, so it has no effect.`;
      return hint === undefined ? [] : warning("unread-parameter", message, hint, place);
    });
  });
}
