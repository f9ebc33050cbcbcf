import { resolve } from "node:path";
import { sourceFile } from "../../editor/draft.js";
import type { Workspace } from "../../editor/references.js";
import type { SourceFile } from "../../formats/files.js";
import { pathFrom } from "../disk.js";
import { locate } from "../locate.js";
import { shipped } from "../shipped.js";
import { valuationDisk } from "../valuation-files.js";

/** The disk, under the text of the editor's open files. `texts` has those by absolute path. */
export function workspaceWith(texts: ReadonlyMap<string, string>): Workspace {
  const open = (path: string): SourceFile | undefined => {
    const text = texts.get(resolve(path));
    return text === undefined ? undefined : sourceFile(resolve(path), text);
  };
  return {
    ...valuationDisk,
    read: async (path, from, place) => open(pathFrom(path, from)) ?? valuationDisk.read(path, from, place),
    async find(kind, pathOrName, from, place) {
      const { path, warnings } = locate(kind, pathOrName, from, place);
      const file = open(path);
      return file ? { ...file, warnings } : valuationDisk.find(kind, pathOrName, from, place);
    },
    shipped: (kind) => [...shipped(kind).keys()],
  };
}
