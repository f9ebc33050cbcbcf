import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { isAbsolute } from "node:path";
import manifest from "../../package.json" with { type: "json" };
import type { ValuationFiles } from "../batch/files.js";
import { fileName } from "../diagnostics/words.js";
import { type Engine, openEngine } from "../emit/declarations.js";
import type { Emission, HashedSource } from "../emit/module.js";
import type { SourceFile } from "../formats/files.js";
import { basisFrom, productFrom } from "./load.js";
import { packagePath } from "./shipped.js";
import { valuationDisk } from "./valuation-files.js";

/** Each is a path or a shipped name. */
interface EmissionNames {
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
  const sources: HashedSource[] = [];

  async function load<Document>(
    role: string,
    pathOrName: string,
    read: (files: ValuationFiles, pathOrName: string) => Promise<Document>,
  ): Promise<Document> {
    const tables = new Map<string, HashedSource>();
    const hashing: ValuationFiles = {
      ...files,
      async find(kind, path, from, place) {
        const found = await files.find(kind, path, from, place);
        sources.push({
          role: from === undefined ? role : `${role} reads basis`,
          name: fileName(found.name),
          sha256: hashOf(found),
        });
        return found;
      },
      async read(path, from, place) {
        const file = await files.read(path, from, place);
        // As the document writes it, so that the header is the same from every folder.
        const name = isAbsolute(path) ? fileName(path) : path;
        tables.set(file.name, { role: `${role} table`, name, sha256: hashOf(file) });
        return file;
      },
    };
    const document = await read(hashing, pathOrName);
    sources.push(...tables.values());
    return document;
  }

  const product = await load("product", names.product, productFrom);
  const basis = await load("basis", names.basis, basisFrom);
  const pricing = names.pricing === undefined ? undefined : await load("pricing", names.pricing, basisFrom);
  return { product, basis, pricing, sources, version: manifest.version };
}

function hashOf({ bytes }: SourceFile): string {
  return createHash("sha256").update(bytes).digest("hex");
}
