import type { Place } from "../diagnostics/diagnostic.js";

/** A file's bytes, under the name that diagnostics show and that its own references are relative to. */
export interface SourceFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** Where documents and tables come from: a disk, a git revision or memory. */
export interface Files {
  /**
   * Reads `path`, relative to the file named `from` where there is one.
   * Throws a CurtateError at `place` if it is missing, unreadable or too large.
   */
  read(path: string, from?: string, place?: Place): Promise<SourceFile>;
}
