import { lstatSync, type Stats, statSync } from "node:fs";
import { join } from "node:path";
import type { FolderEntry, ValuationFiles } from "../batch/files.js";
import type { Place } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import type { LargeFile } from "../formats/large-file.js";
import { blocksOf, disk, isFolder, namesIn, pathFrom, refuseToRead, sliceOf } from "./disk.js";
import { locate } from "./locate.js";
import { tableFilesIn } from "./parquet-folder.js";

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
    const paths = isFolder(name) ? tableFilesIn(name, place) : [];
    if (paths.length === 0) return largeFile(name, place);
    const members = paths.map((within) => ({ ...largeFile(join(name, within), place), path: within }));
    return {
      name,
      members,
      size: members.reduce((sum, { size }) => sum + size, 0),
      async *blocks() {
        for (const member of members) yield* member.blocks();
      },
    };
  },
};

function largeFile(name: string, place: Place | undefined): LargeFile {
  const { size, mtimeMs } = statsOf(name, place);
  if (!statsOf(name, place).isFile()) {
    const hint = isFolder(name)
      ? "Name a file, or a folder of Parquet files."
      : "Save it first: a policy file is read more than once.";
    refuse("unreadable-file", `\`${name}\` is not a file.`, hint, place);
  }
  function refuseIfChanged(): void {
    const now = statsOf(name, place);
    if (now.size === size && now.mtimeMs === mtimeMs) return;
    refuse("file-changed", `\`${name}\` changed while it was being read.`, "Run again once it is whole.", place);
  }
  return {
    name,
    size,
    async *blocks() {
      yield* blocksOf(name, place);
      refuseIfChanged();
    },
    async slice(start, end) {
      const bytes = sliceOf(name, Math.min(start, size), Math.min(end, size), place);
      refuseIfChanged();
      return bytes;
    },
  };
}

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
