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
