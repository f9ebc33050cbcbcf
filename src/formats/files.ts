import type { Diagnostic, Place } from "../diagnostics/diagnostic.js";
import type { Scope } from "../expression/scope.js";
import type { Faults } from "./documents/faults.js";
import type { Path } from "./documents/outline.js";
import type { LargeFile } from "./large-file.js";

/** Told of each expression that is checked: its scope, and where that scope reports a name that it does not allow. */
export type ExpressionListener = (path: Path, scope: Scope, faults: Faults) => void;

/** A file's bytes, under the name that diagnostics show and that its own references are relative to. */
export interface SourceFile {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** For an editor, which asks the reader itself what may be written where. */
  readonly onExpression?: ExpressionListener;
}

/** Where documents and tables come from: a disk, a git revision or memory. */
export interface Files {
  /**
   * Reads `path`, relative to the file named `from` where there is one.
   * Throws a CurtateError at `place` if it is missing, unreadable or too large.
   */
  read(path: string, from?: string, place?: Place): Promise<SourceFile>;
  /** Like `read`, for a file that may be too large to hold. Without it, such a file is read whole. */
  open?(path: string, from?: string, place?: Place): Promise<LargeFile>;
  /** Like `read`, for a path or the name of a shipped document. Without it, there are no shipped names. */
  find?(
    kind: "product" | "basis",
    pathOrName: string,
    from?: string,
    place?: Place,
  ): Promise<SourceFile & { readonly warnings?: readonly Diagnostic[] }>;
}
