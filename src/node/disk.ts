import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import type { Place } from "../diagnostics/diagnostic.js";
import { CurtateError, refuse } from "../diagnostics/error.js";
import { nearest } from "../diagnostics/suggest.js";
import type { Files, SourceFile } from "../formats/files.js";

/** No document or table comes near this. Policy files are streamed, and have no limit. */
const MOST_MEGABYTES = 100;

const REASONS: Readonly<Record<string, string>> = {
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EBUSY: "another program has it open",
  EISDIR: "it is a folder",
  ELOOP: "its links lead round in a circle",
  ENAMETOOLONG: "its name is too long",
  ENOENT: "its folder does not exist",
  ENOSPC: "the disk is full",
  ENOTDIR: "part of its path is not a folder",
  EROFS: "the disk is read-only",
  ERR_INVALID_ARG_VALUE: "that is not a file's name",
};

/** Documents and tables on disk. Reads are synchronous: the files are small, and the thread pool is slow to start. */
export const disk: Files = {
  async read(path: string, from?: string, place?: Place): Promise<SourceFile> {
    const name = pathFrom(path, from);
    try {
      const stats = statSync(name);
      if (stats.isDirectory()) refuse("unreadable-file", `\`${name}\` is a folder.`, "Name a file in it.", place);
      if (!stats.isFile() && !stats.isFIFO()) refuse("unreadable-file", `\`${name}\` is not a file.`, undefined, place);
      if (stats.size > MOST_MEGABYTES * 2 ** 20) {
        const message = `\`${name}\` is too large: the limit is 5 MB for a document and ${MOST_MEGABYTES} MB for a table.`;
        refuse("too-large", message, undefined, place);
      }
      return { name, bytes: readFileSync(name) };
    } catch (error) {
      return refuseToRead(name, error, place);
    }
  },
};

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

/** The system's error in plain words. */
export function reasonFor(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return REASONS[code ?? ""] ?? message;
}

/** What `folder` holds; nothing if it cannot be listed. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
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
