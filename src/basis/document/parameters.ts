import { suggest } from "../../diagnostics/suggest.js";
import { numberAt, numberOrText } from "../../formats/documents/values.js";
import { readParameter, ruleOf } from "../../product/document/parameters.js";
import type { Parameter } from "../../product/product.js";
import type { BasisParameter } from "../basis.js";
import type { BasisDraft, ExtendsChain } from "./extends-chain.js";

/** The parameters that are declared in full. A bare value keeps a declaration that it inherits. */
export function readDeclarations(chain: ExtendsChain): Map<string, Parameter> {
  const declarations = new Map<string, Parameter>();
  for (const name of chain.keysOf(["parameters"])) {
    const source = chain.documents.find(({ data }) => typeof data.parameters?.[name] === "object");
    const declared = source && readParameter(source, name, source.data.parameters?.[name]);
    if (declared) declarations.set(name, declared);
  }
  return declarations;
}

/** The basis's value for a parameter, if it has one. `isText` is whether its expressions and cases read it as a text. */
export function readValue(
  source: BasisDraft,
  name: string,
  declared: Parameter | undefined,
  isText: boolean,
): BasisParameter | undefined {
  const written = source.data.parameters?.[name];
  if (written === undefined) return undefined;
  const path = typeof written === "object" ? ["parameters", name, "default"] : ["parameters", name];
  const text = source.textOf(path);
  const place = source.placeOf(path);
  const givenAs = (value: number | string | undefined): BasisParameter | undefined =>
    value === undefined ? undefined : { name, value, ...(text !== String(value) && { written: text }), place };
  if (typeof written === "object") return givenAs(declared?.default);
  if (!declared) return givenAs(isText ? text : numberOrText(written));
  const { type, values, min, max } = declared;
  const value = type === "text" ? text : numberAt(source, path, written, ruleOf(type, min, max));
  if (value === undefined || (values?.includes(value) ?? true)) return givenAs(value);
  const hint = suggest(text, values?.map(String) ?? [], "values");
  return source.faults.error("unknown-value", `\`${text}\` is not among the values of \`${name}\`.`, hint, place);
}
