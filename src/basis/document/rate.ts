import type { Source } from "../../formats/documents/document.js";
import type { Path } from "../../formats/documents/outline.js";
import { missingPercent } from "../../formats/documents/schema-faults.js";
import { type Numeric, numberAt, obeys, type Rule } from "../../formats/documents/values.js";

const ABOVE_TOTAL_LOSS: Rule = { holds: (rate) => rate > -1, words: "above -100%" };

export const BELOW_ONE: Rule = { holds: (rate) => rate < 1, words: "below 100%" };

/** A rate as a fraction. A bare number of 1 or more is taken to lack its `%`. */
export function rateAt(
  source: Source,
  path: Path,
  written: Numeric | undefined,
  rule = ABOVE_TOTAL_LOSS,
): number | undefined {
  const rate = numberAt(source, path, written);
  if (rate === undefined || lacksPercent(source, path, rate, Math.abs(rate) >= 1)) return undefined;
  return obeys(source, path, rate, rule) ? rate : undefined;
}

/** Reports a number that is too large to be meant, unless its `%` shows that it is. */
export function lacksPercent(source: Source, path: Path, value: number, isTooLarge: boolean): boolean {
  const text = source.textOf(path);
  if (!isTooLarge || text.includes("%")) return false;
  source.faults.add([missingPercent(text, value, source.placeOf(path))]);
  return true;
}
