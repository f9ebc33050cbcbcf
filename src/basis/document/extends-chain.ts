// A basis with `extends`, as the chain of its documents.
import { type Document, type Draft, readDraft } from "../../formats/documents/document.js";
import type { BasisDocument } from "../../formats/documents/generated/basis.js";
import type { Path } from "../../formats/documents/outline.js";
import type { Files, SourceFile } from "../../formats/files.js";

export type BasisDraft = Document<Draft<BasisDocument>>;

const MOST_EXTENDED = 32;

/** A basis's document and those that it extends. All report their faults to the first. */
export class ExtendsChain {
  /** The basis's own comes first, and each is followed by the one that it extends. */
  private constructor(readonly documents: readonly BasisDraft[]) {}

  /** Throws where an inherited document cannot be read, since all that it would have given would then be missing. */
  static async read(file: SourceFile, files: Files): Promise<ExtendsChain> {
    const own = readDraft(file, "basis");
    const { faults } = own;
    const documents = [own];
    for (let last = own; last.has(["extends"]); ) {
      const parent = await faults.attemptAsync(() => parentOf(last, documents, files));
      if (!parent) faults.settle();
      if (!parent) throw new Error("An inherited basis was dropped without a fault.");
      last = { ...parent, faults };
      documents.push(last);
    }
    return new ExtendsChain(documents);
  }

  get own(): BasisDraft {
    return this.documents[0];
  }

  /** The document whose value at `path` is in force. */
  documentWith(path: Path): BasisDraft {
    return this.documents.find((document) => document.has(path)) ?? this.own;
  }

  /** The keys of a mapping in any of the documents, the inherited ones first. */
  keysOf(path: Path): string[] {
    return [...new Set(this.documents.toReversed().flatMap((document) => document.keysOf(path)))];
  }
}

async function parentOf(
  child: BasisDraft,
  chain: readonly BasisDraft[],
  files: Files,
): Promise<BasisDraft | undefined> {
  const { faults } = child;
  const named = child.data.extends;
  if (named === undefined) return undefined;
  const place = child.placeOf(["extends"]);
  const found = await files.find?.("basis", named, child.file, place);
  const file = found ?? (await files.read(named, child.file, place));
  faults.add(found?.warnings ?? []);
  const names = chain.map((document) => document.file);
  if (names.includes(file.name)) {
    const cycle = [...names.slice(names.indexOf(file.name)), file.name].join(" → ");
    const hint = "Remove `extends` from one of them.";
    return faults.error("extends-cycle", `A basis extends itself, by the cycle ${cycle}.`, hint, place);
  }
  if (chain.length > MOST_EXTENDED) {
    const message = `This chain of \`extends\` is too long: the limit is ${MOST_EXTENDED}.`;
    return faults.error("too-deep", message, "Check that it is not a cycle through a linked folder.", place);
  }
  const parent = readDraft(file, "basis");
  faults.add(parent.faults.settle());
  return parent;
}
