import { nearest } from "../diagnostics/suggest.js";
import { type DocumentKind, documentKind } from "../formats/documents/document.js";
import type { SourceFile } from "../formats/files.js";
import { decodeText } from "../formats/text.js";

/** Keys that identify each kind of document. */
const MARKS: Readonly<Record<DocumentKind, readonly string[]>> = {
  product: ["benefits", "premiums", "expenses", "parameters", "decrements", "let", "tables", "examples"],
  basis: ["interest", "mortality", "decrements", "parameters", "extends", "transitions"],
  valuation: ["products", "bases", "grid", "policies", "scenarios"],
};
const COMMON_KEYS = ["title", "description", "format"];

/**
 * The kind of a file found in a folder, or nothing if it is another tool's. `product: kettle` beside a price is not a
 * product. One whose first key is misspelt is, so that it is reported and not skipped.
 */
export function kindAmongOthers(file: SourceFile): DocumentKind | undefined {
  const declared = documentKind(file);
  const text = textOf(file);
  const keys = [...text.matchAll(/^(\w+) *:/gm)].map((match) => match[1]);
  const marked = (kind: DocumentKind): boolean => keys.some((key) => nearest(key, MARKS[kind]) !== undefined);
  const hasFlow = /\b(discount: *["']?v\b|per_year:)/.test(text);
  if (declared) {
    const bare = keys.every((key) => key === declared || COMMON_KEYS.includes(key));
    return bare || marked(declared) || hasFlow ? declared : undefined;
  }
  if (keys.includes("benefits") && hasFlow) return "product";
  if (keys.includes("interest") && keys.includes("mortality")) return "basis";
  return keys.includes("products") && keys.includes("bases") ? "valuation" : undefined;
}

function textOf(file: SourceFile): string {
  try {
    return decodeText(file);
  } catch {
    return "";
  }
}
