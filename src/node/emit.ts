import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { isAbsolute } from "node:path";
import manifest from "../../package.json" with { type: "json" };
import { readBasis } from "../basis/read.js";
import type { ValuationFiles } from "../batch/files.js";
import { readLintedProduct } from "../compiler/read-linted.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { fileName } from "../diagnostics/words.js";
import { type Engine, openEngine } from "../emit/engine.js";
import type { Emission, Source } from "../emit/module.js";
import type { Files, SourceFile } from "../formats/files.js";
import { valuationDisk } from "./run/files.js";
import { packagePath, type ShippedKind } from "./shipped.js";

/** Each is a path or a shipped name. */
export interface EmissionNames {
  readonly product: string;
  readonly basis: string;
  readonly pricing?: string;
}

/** The package has no `src/`, so the build keeps the files that a module may need. */
export function loadEngine(): Promise<Engine> {
  return openEngine(JSON.parse(readFileSync(packagePath("dist", "engine-sources.json"), "utf8")));
}

/** Reads the documents and their tables, hashing the very bytes that are read. */
export async function loadEmission(names: EmissionNames, files: ValuationFiles = valuationDisk): Promise<Emission> {
  const sources: Source[] = [];

  async function load<Document extends { readonly warnings: readonly Diagnostic[] }>(
    role: string,
    kind: ShippedKind,
    pathOrName: string,
    read: (file: SourceFile, files: Files) => Promise<Document>,
  ): Promise<Document> {
    const found = await files.find(kind, pathOrName);
    const tables = new Map<string, Source>();
    const document = await read(found, {
      async read(path, from, place) {
        const file = await files.read(path, from, place);
        // As the document writes it, so that the header is the same from every folder.
        const name = isAbsolute(path) ? fileName(path) : path;
        tables.set(path, { role: `${role} table`, name, sha256: hashOf(file) });
        return file;
      },
    });
    sources.push({ role, name: fileName(found.name), sha256: hashOf(found) }, ...tables.values());
    return { ...document, warnings: [...(found.warnings ?? []), ...document.warnings] };
  }

  const product = await load("product", "product", names.product, readLintedProduct);
  const basis = await load("basis", "basis", names.basis, readBasis);
  const pricing = names.pricing === undefined ? undefined : await load("pricing", "basis", names.pricing, readBasis);
  return { product, basis, pricing, sources, version: manifest.version };
}

function hashOf({ bytes }: SourceFile): string {
  return createHash("sha256").update(bytes).digest("hex");
}
