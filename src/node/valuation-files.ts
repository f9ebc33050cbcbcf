import { lstatSync, type Stats, statSync } from "node:fs";
import { join } from "node:path";
import type { FolderEntry, ValuationFiles } from "../batch/files.js";
import type { Place } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { blocksOf, disk, isFolder, namesIn, pathFrom, refuseToRead } from "./disk.js";
import { locate } from "./locate.js";

export const valuationDisk: ValuationFiles = {
  read: (path, from, place) => disk.read(path, from, place),

  async find(kind, pathOrName, from, place) {
    const { path, warnings } = locate(kind, pathOrName, from, place);
    return { ...(await disk.read(path, undefined, place)), warnings };
  },

  async list(folder, from) {
    const path = pathFrom(folder, from);
    return namesIn(path).map((name) => entryOnDisk(path, name));
  },

  async open(path, from, place) {
    const name = pathFrom(path, from);
    const stats = statsOf(name, place);
    if (!stats.isFile()) {
      const hint = stats.isDirectory() ? "Name a file in it." : "Save it first: a policy file is read more than once.";
      refuse("unreadable-file", `\`${name}\` is not a file.`, hint, place);
    }
    return {
      name,
      size: stats.size,
      async *blocks() {
        yield* blocksOf(name, place);
        const now = statsOf(name, place);
        if (now.size !== stats.size || now.mtimeMs !== stats.mtimeMs) {
          refuse("file-changed", `\`${name}\` changed while it was being read.`, "Run again once it is whole.", place);
        }
      },
    };
  },
};

export function entryOnDisk(folder: string, name: string): FolderEntry {
  const path = join(folder, name);
  return isFolder(path)
    ? { name, isFolder: true, isLink: lstatSync(path).isSymbolicLink() }
    : { name, isFolder: false };
}

function statsOf(path: string, place: Place | undefined): Stats {
  try {
    return statSync(path);
  } catch (error) {
    return refuseToRead(path, error, place);
  }
}
