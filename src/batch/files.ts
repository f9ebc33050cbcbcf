import type { Diagnostic, Place } from "../diagnostics/diagnostic.js";
import type { Files, SourceFile } from "../formats/files.js";
import type { LargeFile } from "../formats/large-file.js";

export interface FolderEntry {
  readonly name: string;
  readonly isFolder: boolean;
  readonly isLink?: boolean;
}

/** Everything that a valuation reads comes through here, whether from a disk, a git revision or memory. */
export interface ValuationFiles extends Files {
  /** Like `read`, for a policy file, which may be a folder. */
  open(path: string, from?: string, place?: Place): Promise<LargeFile>;
  /** What a folder holds, for globs; nothing if there is no such folder. */
  list(folder: string, from?: string): Promise<readonly FolderEntry[]>;
  /** Like `read`, for a path or the name of a shipped document. */
  find(kind: "product" | "basis", pathOrName: string, from?: string, place?: Place): Promise<FoundFile>;
}

export interface FoundFile extends SourceFile {
  readonly warnings?: readonly Diagnostic[];
}

/** Keeps each document and table that has been read, so that all which name it see the same bytes. */
export function readingOnce(files: ValuationFiles): ValuationFiles {
  const kept = new Map<string, FoundFile>();
  const once = async (kind: string, path: string, from = "", read: () => Promise<FoundFile>): Promise<FoundFile> => {
    const key = JSON.stringify([kind, from.replace(/[^/\\]*$/, ""), path]);
    const file = kept.get(key) ?? (await read());
    kept.set(key, file);
    return file;
  };
  return {
    read: (path, from, place) => once("file", path, from, () => files.read(path, from, place)),
    find: (kind, path, from, place) => once(kind, path, from, () => files.find(kind, path, from, place)),
    open: (path, from, place) => files.open(path, from, place),
    list: (folder, from) => files.list(folder, from),
  };
}
