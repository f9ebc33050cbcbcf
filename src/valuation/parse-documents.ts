import type { Basis } from "../basis/basis.js";
import { readBasis } from "../basis/read.js";
import { readLintedProduct } from "../compiler/lint.js";
import { refuse } from "../diagnostics/error.js";
import { suggest } from "../diagnostics/suggest.js";
import type { Files, SourceFile } from "../formats/files.js";
import type { Product } from "../product/product.js";

type Content = string | Uint8Array | ArrayBuffer;

export interface ParseOptions {
  /** The document's name in messages. */
  readonly name?: string;
  /** The tables that the document names, each under its path exactly as written there. */
  readonly files?: Readonly<Record<string, Content>>;
}

/** Reads and checks a product from its YAML, as text or bytes. It touches no disk. */
export async function parseProduct(yaml: Content, options: ParseOptions = {}): Promise<Product> {
  return readLintedProduct(sourceFile(options.name ?? "product.yaml", yaml), inMemory(options.files));
}

/** Reads and checks a basis from its YAML, as text or bytes. It touches no disk. */
export async function parseBasis(yaml: Content, options: ParseOptions = {}): Promise<Basis> {
  return readBasis(sourceFile(options.name ?? "basis.yaml", yaml), inMemory(options.files));
}

function inMemory(files: Readonly<Record<string, Content>> = {}): Files {
  return {
    async read(path, _from, place): Promise<SourceFile> {
      if (Object.hasOwn(files, path)) return sourceFile(path, files[path]);
      const hint = suggest(path, Object.keys(files), "`files` given");
      return refuse("missing-file", `The file \`${path}\` is not among the \`files\` option.`, hint, place);
    },
  };
}

function sourceFile(name: string, content: Content): SourceFile {
  if (typeof content === "string") return { name, bytes: new TextEncoder().encode(content) };
  if (ArrayBuffer.isView(content)) return { name, bytes: content };
  if (content instanceof ArrayBuffer) return { name, bytes: new Uint8Array(content) };
  return refuse("unreadable-file", `\`${name}\` is neither text nor bytes.`, "Give a string or a Uint8Array.");
}
