import { refuse } from "../../diagnostics/error.js";
import type { ExpressionListener, SourceFile } from "../files.js";
import { decodeText } from "../text.js";
import { Faults } from "./faults.js";
import type { BasisDocument } from "./generated/basis.js";
import validateBasis from "./generated/basis-validator.js";
import type { ProductDocument } from "./generated/product.js";
import validateProduct from "./generated/product-validator.js";
import type { ValuationDocument } from "./generated/valuation.js";
import validateValuation from "./generated/valuation-validator.js";
import { Lines, Outline, type Path } from "./outline.js";
import { reportSchemaErrors, type SchemaError } from "./schema-faults.js";
import { DataReader } from "./yaml-data.js";
import { parseYaml } from "./yaml-syntax.js";

const MOST_BYTES = 5 * 1024 * 1024;

interface Data {
  product: ProductDocument;
  basis: BasisDocument;
  valuation: ValuationDocument;
}

export type DocumentKind = keyof Data;

type Validator = ((data: unknown) => boolean) & { errors?: readonly SchemaError[] | null };

const VALIDATORS: Readonly<Record<DocumentKind, Validator>> = {
  product: validateProduct,
  basis: validateBasis,
  valuation: validateValuation,
};

/** Data from which any key may be missing. */
export type Draft<Value> = Value extends readonly (infer Item)[]
  ? Draft<Item>[]
  : Value extends object
    ? { [Key in keyof Value]?: Draft<Value[Key]> }
    : Value;

/** Where a document's values were written, and what has been found wrong with them. */
export interface Source extends Pick<Outline, "placeOf" | "placeOfKey" | "has" | "keysOf" | "textOf"> {
  readonly file: string;
  readonly faults: Faults;
  readonly onExpression?: ExpressionListener;
}

export interface Document<Content> extends Source {
  readonly data: Content;
}

/**
 * Reads as much of a document as fits its schema, and leaves the rest in `faults`, so that the caller can add its own
 * before settling them. A value at fault is missing from `data`, though `has` and `keysOf` still know it.
 */
export function readDraft<Kind extends DocumentKind>(file: SourceFile, kind: Kind): Document<Draft<Data[Kind]>> {
  const faults = new Faults(file.name);
  const { data, outline } = readYaml(file, faults);
  const { placeOf, placeOfKey, has, keysOf, textOf } = outline;
  if (typeof data !== "object" || data === null || Array.isArray(data)) {
    const message = data === null ? "This file is empty." : `This file is not a ${kind}: it has no keys.`;
    refuse("wrong-document", message, `A ${kind} starts with \`${kind}: NAME\`.`, placeOf([]));
  }
  const other = kindOf(outline);
  if (!has([kind]) && other !== undefined) {
    refuse("wrong-document", `This file is a ${other}, but a ${kind} is needed here.`, undefined, placeOfKey([other]));
  }
  if (has(["format"]) && Reflect.get(data, "format") !== 1) {
    const message = `This release reads \`format: 1\`, not \`${textOf(["format"])}\`.`;
    refuse("unknown-format", message, "A later format needs a later release of curtate.", placeOf(["format"]));
  }
  const validate = VALIDATORS[kind];
  if (!validate(data))
    for (const path of reportSchemaErrors(validate.errors ?? [], outline, faults)) remove(data, path);
  const { name, onExpression } = file;
  return {
    data: data as Draft<Data[Kind]>,
    file: name,
    faults,
    onExpression,
    placeOf,
    placeOfKey,
    has,
    keysOf,
    textOf,
  };
}

/** Which of our documents a YAML file is, even a broken one; nothing if it is someone else's. */
export function documentKind(file: SourceFile): DocumentKind | undefined {
  const faults = new Faults(file.name);
  const text = faults.attempt(() => decodeText(file)) ?? "";
  if (!/(product|basis|valuation)["']?\s*:/.test(text)) return undefined;
  const read = faults.attempt(() => readYaml(file, new Faults(file.name)));
  if (read) return kindOf(read.outline);
  return /^(?:\{\s*)?["']?(product|basis|valuation)["']?[ \t]*:[ \t]*[^\s{[]/m.exec(text)?.[1] as
    | DocumentKind
    | undefined;
}

function kindOf(outline: Outline): DocumentKind | undefined {
  const isKind = (key: string): key is DocumentKind => Object.hasOwn(VALIDATORS, key) && outline.textOf([key]) !== "";
  const kinds = outline.keysOf([]).filter(isKind);
  // A valuation may have `product` by mistake for `products`, but no product has the key `valuation`.
  return kinds.includes("valuation") ? "valuation" : kinds[0];
}

function readYaml(file: SourceFile, faults: Faults): { data: unknown; outline: Outline } {
  if (file.bytes.length > MOST_BYTES) {
    const message = "This file is too large: the limit for a YAML file is 5 MB.";
    refuse("too-large", message, "Keep large tables in files of their own.", { file: file.name });
  }
  // Text pasted from a web page or a word processor has no-break spaces, which YAML would take for letters.
  const lines = new Lines(file.name, decodeText(file).replace(/\r\n?/g, "\n").replaceAll("\u00a0", " "));
  const { data, written } = new DataReader(lines, faults).read(parseYaml(lines, faults));
  return { data, outline: new Outline(lines, written) };
}

/** Removes a bad value. A list with a bad item is removed whole, since its other items would change places. */
function remove(data: object, path: Path): void {
  let holder: unknown = data;
  let last: [object, string | number] | undefined;
  for (const step of path) {
    if (typeof holder !== "object" || holder === null) return;
    if (!Array.isArray(holder)) last = [holder, step];
    holder = Reflect.get(holder, step);
  }
  if (last) Reflect.deleteProperty(...last);
}
