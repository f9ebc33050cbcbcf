import { suggest } from "../../diagnostics/suggest.js";
import { boundsOf } from "../../diagnostics/words.js";
import { parseNumber } from "../../expression/number.js";
import type { Document, Draft, Source } from "../../formats/documents/document.js";
import type { Parameter as Declaration, ProductDocument } from "../../formats/documents/generated/product.js";
import type { Path } from "../../formats/documents/outline.js";
import { compact, type Numeric, numberAt, numbersAt, type Rule } from "../../formats/documents/values.js";
import type { Parameter } from "../product.js";

export type ProductDraft = Document<Draft<ProductDocument>>;

type LongForm = Exclude<Declaration, Numeric>;

/** The parameters that are sound. One at fault is reported and left out. */
export function readParameters(document: ProductDraft): Parameter[] {
  return document
    .keysOf(["parameters"])
    .flatMap((name) => readParameter(document, name, document.data.parameters?.[name]) ?? []);
}

/** One entry under `parameters`, in a product or a basis. */
export function readParameter(source: Source, name: string, written: Declaration | undefined): Parameter | undefined {
  const path = ["parameters", name];
  const place = source.placeOfKey(path);
  if (written === undefined) return undefined;
  if (typeof written !== "object")
    return compact({ name, type: "number", default: numberAt(source, path, written), place } as const);
  if ((source.has([...path, "values"]) && !written.values) || (source.has([...path, "type"]) && !written.type))
    return undefined;
  const domain = isText(written) ? readChoice(source, path, written) : readNumber(source, path, written);
  return domain && compact({ name, ...domain, description: written.description, place });
}

/** `[1, 5%]` are numbers. Digits in quotes, or beside a word, are labels. */
function isText({ type, values = [] }: LongForm): boolean {
  if (type !== undefined) return type === "text";
  return values.some((value) => typeof value === "string" && !(/[%_]/.test(value) && parseNumber(value) !== undefined));
}

type Domain = Omit<Parameter, "name" | "description" | "place">;

function readChoice(source: Source, path: Path, written: LongForm): Domain | undefined {
  if (!written.values) {
    const message = `The text parameter \`${path.at(-1)}\` needs \`values\`.`;
    return source.faults.error("missing-key", message, "List them, as in `values: [M, F]`.", source.placeOf(path));
  }
  for (const key of ["min", "max"].filter((bound) => source.has([...path, bound]))) {
    const message = `\`${key}\` does not apply to a choice of texts.`;
    source.faults.error("misplaced-key", message, "Remove it.", source.placeOfKey([...path, key]));
  }
  const values = written.values.map((_, at) => source.textOf([...path, "values", at]));
  const chosen = written.default === undefined ? undefined : source.textOf([...path, "default"]);
  checkValues(source, path, values, chosen);
  return { type: "text", values, default: chosen };
}

function readNumber(source: Source, path: Path, written: LongForm): Domain | undefined {
  const type = written.type === "integer" ? "integer" : "number";
  const min = numberAt(source, [...path, "min"], written.min);
  const max = numberAt(source, [...path, "max"], written.max, {
    holds: (value) => value >= (min ?? value),
    words: `at least \`min\`, which is ${min}`,
  });
  if (typeof written.default === "string" && parseNumber(written.default) === undefined) {
    const message = `The default of \`${path.at(-1)}\` must be a number, but is \`${written.default}\`.`;
    const hint = "A text parameter lists its `values`, and an expression goes under `let`.";
    return source.faults.error("bad-value", message, hint, source.placeOf([...path, "default"]));
  }
  const rule = ruleOf(type, min, max);
  const values = written.values && numbersAt(source, [...path, "values"], written.values, rule);
  const chosen = numberAt(source, [...path, "default"], written.default, rule);
  if (values) checkValues(source, path, values, chosen);
  return { type, values, min, max, default: chosen };
}

export function ruleOf(type: Parameter["type"], min: number | undefined, max: number | undefined): Rule {
  return {
    holds: (value) =>
      (type !== "integer" || Number.isInteger(value)) && value >= (min ?? value) && value <= (max ?? value),
    words: [type === "integer" ? "a whole number" : [], boundsOf({ min, max })].flat().join(" and "),
  };
}

function checkValues(source: Source, path: Path, values: readonly Numeric[], chosen: Numeric | undefined): void {
  const repeated = values.findIndex((value, at) => values.indexOf(value) < at);
  if (repeated >= 0) {
    const message = `The value \`${values[repeated]}\` is listed twice.`;
    source.faults.error("duplicate-value", message, "Keep one of them.", source.placeOf([...path, "values", repeated]));
  }
  if (chosen === undefined || values.includes(chosen)) return;
  const message = `The default \`${chosen}\` is not among the values of \`${path.at(-1)}\`.`;
  const hint = suggest(String(chosen), values.map(String), "values");
  source.faults.error("unknown-value", message, hint, source.placeOf([...path, "default"]));
}
