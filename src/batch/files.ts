import type { Diagnostic, Place } from "../diagnostics/diagnostic.js";
import type { Files, SourceFile } from "../formats/files.js";

/** A file that may be too large to hold. */
export interface LargeFile {
  readonly name: string;
  readonly size: number;
  /** Its bytes from the start, on each call. A block is good only until the next is asked for. */
  blocks(): AsyncIterable<Uint8Array>;
}

export interface FolderEntry {
  readonly name: string;
  readonly isFolder: boolean;
  readonly isLink?: boolean;
}

/** Everything that a valuation reads comes through here, whether from a disk, a git revision or memory. */
export interface ValuationFiles extends Files {
  /** Like `read`, for a policy file. */
  open(path: string, from?: string, place?: Place): Promise<LargeFile>;
  /** What a folder holds, for globs; nothing if there is no such folder. */
  list(folder: string, from?: string): Promise<readonly FolderEntry[]>;
  /** Like `read`, for a path or the name of a shipped document. */
  find(kind: "product" | "basis", pathOrName: string, from?: string, place?: Place): Promise<FoundFile>;
}

export interface FoundFile extends SourceFile {
  readonly warnings?: readonly Diagnostic[];
}

export function heldInMemory({ name, bytes }: SourceFile): LargeFile {
  return {
    name,
    size: bytes.length,
    async *blocks() {
      yield bytes;
    },
  };
}

/** The first `length` bytes, or all of them if there are fewer. */
export async function firstBytes(blocks: AsyncIterable<Uint8Array>, length: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(length);
  let filled = 0;
  for await (const block of blocks) {
    const taken = block.subarray(0, length - filled);
    bytes.set(taken, filled);
    filled += taken.length;
    if (filled === length) break;
  }
  return bytes.subarray(0, filled);
}

export async function wholeOf(file: LargeFile): Promise<Uint8Array> {
  // Asking for a byte more reads on to the end, which is when a file is checked and hashed.
  return firstBytes(file.blocks(), file.size + 1);
}
