import type { ValuationFiles } from "../../batch/files.js";
import type { SourceFile } from "../../formats/files.js";
import { firstBytes, heldInMemory, type LargeFile } from "../../formats/large-file.js";
import { wideEncoding } from "../../formats/text.js";
import { sha256Of } from "./revision-files.js";

export interface FileChange {
  readonly file: string;
  /** `added` and `removed` mean that only one side reads it. */
  readonly change: "changed" | "added" | "removed";
}

/** The files that one side of a comparison has read, with a hash of each. */
export class FilesRead {
  private readonly hashes = new Map<string, string>();

  note(file: string, hash: string): void {
    this.hashes.set(file, hash);
  }

  /** Notes each document and table. A policy file is left to the caller. */
  watch(files: ValuationFiles): ValuationFiles {
    const noted = async <File extends SourceFile>(file: File): Promise<File> => {
      this.note(file.name, await textHashOf(heldInMemory(file)));
      return file;
    };
    return {
      read: async (path, from, place) => noted(await files.read(path, from, place)),
      find: async (kind, pathOrName, from, place) => noted(await files.find(kind, pathOrName, from, place)),
      open: (path, from, place) => files.open(path, from, place),
      list: (folder, from) => files.list(folder, from),
    };
  }

  changesFrom(before: FilesRead): FileChange[] {
    const files = [...new Set([...this.hashes.keys(), ...before.hashes.keys()])].sort();
    return files.flatMap((file): FileChange[] => {
      const [then, now] = [before.hashes.get(file), this.hashes.get(file)];
      return then === now
        ? []
        : [{ file, change: then === undefined ? "added" : now === undefined ? "removed" : "changed" }];
    });
  }
}

/** Equal for equal files. Git may have changed their line ends and their encoding in checking them out. */
export async function textHashOf(file: LargeFile): Promise<string> {
  async function* text(encoding: string, fatal: boolean): AsyncGenerator<string> {
    const decoder = new TextDecoder(encoding, { fatal });
    for await (const block of file.blocks()) yield decoder.decode(block, { stream: true }).replaceAll("\r", "");
    yield decoder.decode();
  }
  const wide = wideEncoding(await firstBytes(file.blocks(), 4));
  return sha256Of(text(wide ?? "utf-8", wide === undefined)).catch((error: unknown) => {
    if (!(error instanceof TypeError)) throw error;
    return sha256Of(text("windows-1252", false));
  });
}
