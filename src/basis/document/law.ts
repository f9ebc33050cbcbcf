import type { Draft, Source } from "../../formats/documents/document.js";
import type { Mortality as Written } from "../../formats/documents/generated/basis.js";
import type { Path } from "../../formats/documents/outline.js";
import { NOT_NEGATIVE, numberAt, POSITIVE, type Rule } from "../../formats/documents/values.js";
import type { Law } from "../basis.js";

type Constant = "mu" | "omega" | "alpha" | "A" | "B" | "c" | "k" | "n";

/** Gives NaN for a constant that is missing or at fault, which has then been reported. */
export function readLaw(source: Source, path: Path, written: Draft<Written>): Law | undefined {
  const read = (key: Constant, rule?: Rule, fallback = Number.NaN): number =>
    numberAt(source, [...path, key], written[key], rule) ?? fallback;
  switch (written.law) {
    case "constant":
      return { law: "constant", mu: read("mu", NOT_NEGATIVE) };
    case "de-moivre": {
      const first = written.first_age ?? 0;
      const omega = read("omega", { holds: (age) => age > first, words: `above ${first}` });
      return { law: "de-moivre", omega, alpha: read("alpha", POSITIVE, 1) };
    }
    case "gompertz": {
      const [B, c] = [read("B", POSITIVE), read("c", POSITIVE)];
      // The integral of the force divides by ln c.
      return c === 1 ? { law: "constant", mu: B } : { law: "gompertz", B, c };
    }
    case "makeham": {
      const [B, c] = [read("B", NOT_NEGATIVE), read("c", POSITIVE)];
      const least = c < 1 ? 0 : -B * c ** (written.first_age ?? 0);
      const A = read("A", {
        holds: (value) => !(value < least),
        words: "large enough that the force A + B * c^age is never negative",
        hint: "If the law holds only from some age on, give that as `first_age`.",
      });
      return c === 1 ? { law: "constant", mu: A + B } : { law: "makeham", A, B, c };
    }
    case "weibull":
      return { law: "weibull", k: read("k", POSITIVE), n: read("n", { holds: (n) => n > -1, words: "above -1" }) };
    default:
      return undefined;
  }
}
