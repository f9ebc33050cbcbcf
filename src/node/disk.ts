import { closeSync, openSync, readdirSync, readFileSync, readSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import type { Place } from "../diagnostics/diagnostic.js";
import { CurtateError, refuse } from "../diagnostics/error.js";
import { nearest } from "../diagnostics/suggest.js";
import type { Files, SourceFile } from "../formats/files.js";
import { MEGABYTE, MOST_TABLE_BYTES } from "../formats/limits.js";
import { reasonFor } from "./system-errors.js";

const BLOCK_SIZE = 1 << 18;
/** Far beyond each reader's own limit, so that `check` can still pass over another tool's large YAML file. */
const MOST_BYTES = 5 * MOST_TABLE_BYTES;

/** Documents and tables on disk. Reads are synchronous: the files are small, and the thread pool is slow to start. */
export const disk: Files = {
  async read(path: string, from?: string, place?: Place): Promise<SourceFile> {
    const name = pathFrom(path, from);
    try {
      const stats = statSync(name);
      if (stats.isDirectory()) refuse("unreadable-file", `\`${name}\` is a folder.`, "Name a file in it.", place);
      if (!stats.isFile() && !stats.isFIFO()) refuse("unreadable-file", `\`${name}\` is not a file.`, undefined, place);
      if (stats.size > MOST_BYTES) refuseSize(name, place);
      return { name, bytes: stats.isFile() ? readFileSync(name) : readPipe(name, place) };
    } catch (error) {
      return refuseToRead(name, error, place);
    }
  },
};

/** A file's bytes in order. A block is good only until the next is asked for. */
export function* blocksOf(path: string, place?: Place): Generator<Uint8Array> {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    const block = new Uint8Array(BLOCK_SIZE);
    for (let length = readSync(descriptor, block); length > 0; length = readSync(descriptor, block)) {
      yield block.subarray(0, length);
    }
  } catch (error) {
    refuseToRead(path, error, place);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Some of a file's bytes. */
export function sliceOf(path: string, start: number, end: number, place?: Place): Uint8Array<ArrayBuffer> {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    const bytes = new Uint8Array(end - start);
    for (let filled = 0, got = 1; filled < bytes.length && got > 0; filled += got) {
      got = readSync(descriptor, bytes, filled, bytes.length - filled, start + filled);
    }
    return bytes;
  } catch (error) {
    return refuseToRead(path, error, place);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** A pipe has no size to check beforehand, and may have no end. */
function readPipe(path: string, place: Place | undefined): Uint8Array {
  const blocks: Uint8Array[] = [];
  let size = 0;
  for (const block of blocksOf(path, place)) {
    size += block.length;
    if (size > MOST_BYTES) refuseSize(path, place);
    blocks.push(block.slice());
  }
  return Buffer.concat(blocks);
}

function refuseSize(path: string, place: Place | undefined): never {
  const message = `\`${path}\` is too large: the limit is 5 MB for a document and ${MOST_TABLE_BYTES / MEGABYTE} MB for a table.`;
  return refuse("too-large", message, undefined, place);
}

/** `path` as written in the file named `from`. A relative result stays relative, to keep messages short. */
export function pathFrom(path: string, from?: string): string {
  return from === undefined || isAbsolute(path) ? path : join(dirname(from), path);
}

/** Turns the system's failure to open `path` into a diagnostic. */
export function refuseToRead(path: string, error: unknown, place?: Place): never {
  if (error instanceof CurtateError) throw error;
  const { code } = error as NodeJS.ErrnoException;
  if (code === "ENOENT")
    refuse("missing-file", `The file \`${path}\` does not exist.`, missingHint(path, place), place);
  return refuse("unreadable-file", `Cannot read \`${path}\`: ${reasonFor(error)}.`, undefined, place);
}

/** What `folder` holds; nothing if it cannot be listed. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** What `folder` holds, where none of it may be missed. */
export function listFolder(folder: string, place?: Place): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") {
      refuse("missing-file", `The folder \`${folder}\` does not exist.`, missingHint(folder, place), place);
    }
    return refuseToRead(folder, error, place);
  }
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

function missingHint(path: string, place: Place | undefined): string | undefined {
  if (/(^|\/)https?:\//.test(path)) {
    return "Only local files are read. Download it, and give its path.";
  }
  if (basename(path).includes("\\")) return "Separate folders with `/`, which works on every system.";
  const match = nearest(basename(path), namesIn(dirname(path)));
  if (match !== undefined) return `Did you mean \`${join(dirname(path), match)}\`?`;
  return dirname(place?.file ?? ".") === "." ? undefined : "A path is relative to the file that holds it.";
}
