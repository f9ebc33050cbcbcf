import type { Place } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { didYouMean } from "../diagnostics/suggest.js";
import { fileName } from "../diagnostics/words.js";
import { type OpenDocument, sourceFile } from "../editor/draft.js";
import type { Workspace } from "../editor/references.js";
import type { SourceFile } from "../formats/files.js";
import { heldInMemory } from "../formats/large-file.js";
import { KINDS, type Kind, type Session, type Shipped } from "./session.js";

export function documentOf(session: Session, kind: Kind): OpenDocument {
  return { name: `${kind}.yaml`, kind, text: session[kind] };
}

/** The page's files. A browser does not say what folder a file came from, so a path's last part finds it. */
export function workspaceOf(session: Session, gallery: readonly Shipped[]): Workspace {
  const edited = KINDS.map((kind) => sourceFile(`${kind}.yaml`, session[kind]));
  const all = [...edited, ...[...session.files].map(([name, bytes]) => ({ name, bytes }))];
  const names = all.map(({ name }) => name);
  const shipped = (kind: Kind): string[] => gallery.filter((each) => each.kind === kind).map(({ name }) => name);
  const read = async (path: string, _from?: string, place?: Place): Promise<SourceFile> => {
    const file = all.find(({ name }) => name === fileName(path));
    const hint = didYouMean(fileName(path), names) ?? "Drop it on this page, or choose “Add a file”.";
    return file ?? refuse("missing-file", `The file \`${path}\` has not been added.`, hint, place);
  };
  return {
    read,
    shipped,
    open: async (path, from, place) => heldInMemory(await read(path, from, place)),
    list: async (folder) => (folder === "." ? names.map((name) => ({ name, isFolder: false })) : []),
    async find(kind, name, from, place) {
      if (/[./\\]/.test(name)) return read(name, from, place);
      const found = gallery.find((each) => each.kind === kind && each.name === name);
      if (found) return sourceFile(name, found.text);
      const hint = didYouMean(name, shipped(kind)) ?? `The one on this page is \`${kind}.yaml\`.`;
      return refuse(`unknown-${kind}`, `\`${name}\` is neither a shipped ${kind} nor a file.`, hint, place);
    },
  };
}
