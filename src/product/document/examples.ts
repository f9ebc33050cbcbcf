import { parseNumber, precisionOf } from "../../expression/number.js";
import type { Draft } from "../../formats/documents/document.js";
import type { Example as Written } from "../../formats/documents/generated/product.js";
import type { Path } from "../../formats/documents/outline.js";
import { compact, NOT_NEGATIVE, numberAt, numbersAt } from "../../formats/documents/values.js";
import type { Example } from "../product.js";
import type { ProductDraft } from "./parameters.js";

const NUMBERS = ["age", "selected", "year", "elapsed", "premium", "moments", "accumulate", "lives"] as const;
const LISTS = ["cdf", "quantiles"] as const;

export function readExamples(document: ProductDraft): Example[] {
  return (document.data.examples ?? []).map((written, at) => {
    const path = ["examples", at];
    const { title, source, basis = "", pricing } = written;
    const given = numberAt(document, [...path, "tolerance"], written.tolerance, NOT_NEGATIVE);
    const expect = document.keysOf([...path, "expect"]).flatMap((result) => {
      const where = [...path, "expect", result];
      const figure = numberAt(document, where, written.expect?.[result]);
      const tolerance = given ?? precisionOf(document.textOf(where)) ?? 0;
      return figure === undefined ? [] : { path: result, figure, tolerance, place: document.placeOf(where) };
    });
    const options = readOptions(document, path, written);
    return compact({ title, basis, pricing, options, expect, source, place: document.placeOf(path) });
  });
}

function readOptions(source: ProductDraft, path: Path, written: Draft<Written>): Example["options"] {
  const { method, approximation, variance, parameters } = written;
  const options: Record<string, unknown> = {
    method,
    approximation,
    variance,
    parameters: parameters && readValues(source, [...path, "parameters"], parameters),
  };
  for (const key of NUMBERS) options[key] = numberAt(source, [...path, key], written[key]);
  for (const key of LISTS) options[key] = written[key] && numbersAt(source, [...path, key], written[key]);
  return compact(options);
}

/** A code such as `2.10` stays as it was written. So does a number that only a basis may read, which is parsed later. */
function readValues(document: ProductDraft, path: Path, given: Draft<Written>["parameters"] = {}): object {
  const entries = Object.entries(given).map(([name, value]) => {
    const text = document.textOf([...path, name]);
    if (typeof value !== "number" || String(value) === text) return [name, value];
    const declared = document.data.parameters?.[name];
    const listed = typeof declared === "object" ? (declared.values ?? []) : [];
    const isListed = listed.some((_, at) => document.textOf(["parameters", name, "values", at]) === text);
    return [name, (isListed || declared === undefined) && parseNumber(text) === value ? text : value];
  });
  return Object.fromEntries(entries);
}
