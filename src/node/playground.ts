import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import { playgroundPage } from "../playground/markup.js";
import { KINDS, type Kind, type Shipped } from "../playground/session.js";
import type { Example } from "../product/product.js";
import { POLICY_SLOTS } from "../valuation/options.js";
import { loadBasis, loadProduct } from "./load.js";
import { packagePath, shipped } from "./shipped.js";

/** The playground's page, from the two scripts that the build made and the shipped documents. */
export async function playground(): Promise<string> {
  const built = (name: string): string => readFileSync(packagePath("dist/editor", name), "utf8");
  const script = built("page.js");
  const documents = KINDS.flatMap((kind) => [...shipped(kind)].map(([name, path]) => entryOf(kind, name, path)));
  return playgroundPage({
    gallery: await Promise.all(documents),
    script,
    scriptHash: createHash("sha256").update(script).digest("base64"),
    worker: built("page-worker.js"),
    notices: built("page-notices.txt"),
  });
}

async function entryOf(kind: Kind, name: string, path: string): Promise<Shipped> {
  const product = kind === "product" ? await loadProduct(name) : undefined;
  const { title = name } = product ?? (await loadBasis(name));
  const group = basename(dirname(path)).replace(/^./, (letter) => letter.toUpperCase());
  const text = readFileSync(path, "utf8").replaceAll("\r\n", "\n");
  return { kind, name, title, group, text, example: product && policyOf(product.examples[0]) };
}

function policyOf(
  { basis, options }: Pick<Example, "basis" | "options"> = { basis: "sult", options: { age: 40 } },
): Shipped["example"] {
  const texts = (values: object): [string, string][] =>
    Object.entries(values).map(([name, value]) => [name, String(value)]);
  return {
    basis,
    options: texts(options).filter(([name]) => name in POLICY_SLOTS),
    parameters: texts(options.parameters ?? {}),
  };
}
