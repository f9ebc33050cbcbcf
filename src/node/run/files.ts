import { closeSync, openSync, readSync, statSync } from "node:fs";
import { join } from "node:path";
import type { ValuationFiles } from "../../batch/files.js";
import { refuse } from "../../diagnostics/error.js";
import { disk, isFolder, namesIn, pathFrom, refuseToRead } from "../disk.js";
import { locate } from "../load.js";

const BLOCK_SIZE = 1 << 18;

export const valuationDisk: ValuationFiles = {
  read: (path, from, place) => disk.read(path, from, place),

  async find(kind, pathOrName, from, place) {
    const { path, warnings } = locate(kind, pathOrName, from, place);
    return { ...(await disk.read(path, undefined, place)), warnings };
  },

  async list(folder, from) {
    const path = pathFrom(folder, from);
    return namesIn(path).map((name) => ({ name, isFolder: isFolder(join(path, name)) }));
  },

  async open(path, from, place) {
    const name = pathFrom(path, from);
    const attempt = <T>(step: () => T): T => {
      try {
        return step();
      } catch (error) {
        return refuseToRead(name, error, place);
      }
    };
    const stats = attempt(() => statSync(name));
    if (!stats.isFile()) {
      const hint = stats.isDirectory() ? "Name a file in it." : "Save it first: a policy file is read more than once.";
      refuse("unreadable-file", `\`${name}\` is not a file.`, hint, place);
    }
    return {
      name,
      size: stats.size,
      async *blocks() {
        const descriptor = attempt(() => openSync(name, "r"));
        try {
          const block = new Uint8Array(BLOCK_SIZE);
          const readBlock = (): number => attempt(() => readSync(descriptor, block));
          for (let length = readBlock(); length > 0; length = readBlock()) yield block.subarray(0, length);
          const now = attempt(() => statSync(name));
          if (now.size !== stats.size || now.mtimeMs !== stats.mtimeMs) {
            refuse(
              "file-changed",
              `\`${name}\` changed while it was being read.`,
              "Run again once it is whole.",
              place,
            );
          }
        } finally {
          closeSync(descriptor);
        }
      },
    };
  },
};
