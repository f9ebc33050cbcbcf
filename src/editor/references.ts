import type { ValuationFiles } from "../batch/files.js";
import type { Path } from "../formats/documents/outline.js";
import type { SchemaGuide } from "./schema-guide.js";

type ShippedKind = "product" | "basis";

/** The files that an editor can see, with its unsaved text in place of what is on disk. */
export interface Workspace extends ValuationFiles {
  shipped(kind: ShippedKind): readonly string[];
}

const DOCUMENT_KEYS = new Map<unknown, ShippedKind>([
  ["products", "product"],
  ["bases", "basis"],
  ["basis", "basis"],
  ["pricing", "basis"],
  ["reserving", "basis"],
  ["reserving", "basis"],
  ["extends", "basis"],
]);

/** What the value at `path` names, if it names a document or another file. */
export function referenceAt(path: Path, guide: SchemaGuide): ShippedKind | "file" | undefined {
  const key = path.findLast((step) => typeof step === "string");
  const isOwnName = path.length === 1 && key === "basis";
  // A parameter or a definition may have the name of such a key.
  if (isOwnName || path.includes("parameters") || path[0] === "let") return undefined;
  const isFile = key === "file" || /\bpath of\b/.test(guide.description(path) ?? "");
  return DOCUMENT_KEYS.get(key) ?? (isFile ? "file" : undefined);
}
