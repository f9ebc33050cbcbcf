import { type Document, isMap, isNode, isScalar, isSeq, type Node, parseDocument } from "yaml";
import type { Range } from "../expression/syntax.js";
import type { DocumentKind } from "../formats/documents/document.js";
import type { Path } from "../formats/documents/outline.js";
import type { SourceFile } from "../formats/files.js";

/** A document as it stands in an editor. Every offset in this folder counts the UTF-16 units of `text`. */
export interface OpenDocument {
  readonly name: string;
  readonly kind: DocumentKind;
  readonly text: string;
}

/** A key or a single value, and the way to it. */
export interface Token extends Range {
  readonly path: Path;
  readonly isKey: boolean;
  /** Without quotes or escapes. */
  readonly text: string;
}

export function sourceFile(name: string, text: string): SourceFile {
  return { name, bytes: new TextEncoder().encode(text) };
}

export function isMapping(data: unknown): data is Record<string, unknown> {
  return typeof data === "object" && data !== null && !Array.isArray(data);
}

export function dataAt(data: unknown, path: Path): unknown {
  return path.reduce<unknown>(
    (holder, step) =>
      typeof holder === "object" && holder !== null && Object.hasOwn(holder, step)
        ? Reflect.get(holder, step)
        : undefined,
    data,
  );
}

/** As much as can be parsed of YAML that is still being typed. The document readers stop at a syntax error instead. */
export class YamlDraft {
  readonly tokens: Token[] = [];
  /** Empty where the document is not a mapping. */
  readonly data: Record<string, unknown> = {};

  constructor(text: string) {
    try {
      // As in the readers, a lone CR ends a line and a no-break space is a space.
      const plain = text.replace(/\r(?!\n)/g, "\n").replaceAll("\u00a0", " ");
      const options = { schema: "core", uniqueKeys: false, prettyErrors: false, logLevel: "silent" } as const;
      const document: Document = parseDocument(plain, options);
      this.gather(document.contents, [], false);
      const data: unknown = document.toJS();
      if (isMapping(data)) this.data = data;
    } catch {
      // An alias has no anchor, or the nesting is too deep. The readers say so.
    }
  }

  tokenAt(offset: number): Token | undefined {
    return this.tokens.find(({ start, end }) => start <= offset && offset <= end && start < end);
  }

  /** The keys of the mapping at `path`, or the items of the list there. */
  namesUnder(path: Path): Token[] {
    return this.tokens.filter(
      (token) =>
        token.path.length === path.length + 1 &&
        (token.isKey || typeof token.path.at(-1) === "number") &&
        startsWith(token.path, path),
    );
  }

  private gather(node: Node | null, path: Path, isKey: boolean): void {
    if (isScalar(node) && node.range) {
      const text = typeof node.value === "string" ? node.value : (node.source ?? "");
      this.tokens.push({ path, isKey, text, start: node.range[0], end: node.range[1] });
    } else if (isSeq(node)) {
      for (const [at, item] of node.items.entries()) if (isNode(item)) this.gather(item, [...path, at], false);
    } else if (isMap(node)) {
      for (const { key, value } of node.items) {
        if (!isScalar(key)) continue;
        const inner = [...path, String(key.value)];
        this.gather(key, inner, true);
        if (isNode(value)) this.gather(value, inner, false);
      }
    }
  }
}

export function startsWith(path: Path, prefix: Path): boolean {
  return prefix.every((step, at) => String(step) === String(path[at]));
}

const LETTER = /[\p{L}\p{M}\d_$]/u;

/** The name or number that touches `offset`. It may be empty. */
export function wordAt(text: string, offset: number, letter = LETTER): Range {
  const reach = (characters: string[]): number => {
    const count = characters.findIndex((character) => !letter.test(character));
    return (count < 0 ? characters : characters.slice(0, count)).join("").length;
  };
  const before = [...text.slice(Math.max(0, offset - 200), offset)].reverse();
  return { start: offset - reach(before), end: offset + reach([...text.slice(offset, offset + 200)]) };
}
