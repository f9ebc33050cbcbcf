import { closeSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { tryToWrite } from "../system-errors.js";
import type { Target } from "./target.js";

export type Write = (chunk: string | Uint8Array) => void;

/** A file being written. Until `commit`, whatever was at its path is untouched. */
export interface PendingFile {
  readonly write: Write;
  /** A network drive may say only now that it is full. */
  close(): void;
  commit(): void;
  /** Does nothing after `commit`. */
  discard(): void;
}

/** How much of the output's name goes in the temporary one. Even at three bytes a character, it fits any disk. */
const CHARACTERS_KEPT = 60;

/** Writes to a hidden file beside the target, which takes its place only when it is whole. */
export function openPendingFile(path: string, target: Target): PendingFile {
  const attempt = <Value>(step: () => Value): Value => tryToWrite(path, step);
  const file = target.kind === "file" ? { ...target, draft: temporaryPath(target.path) } : undefined;
  const borrowed = target.kind === "descriptor" ? target.descriptor : undefined;
  const descriptor = borrowed ?? attempt(() => (file ? openSync(file.draft, "wx", file.mode) : openSync(path, "w")));
  let toClose = borrowed === undefined;

  function close(): void {
    if (!toClose) return;
    toClose = false;
    attempt(() => closeSync(descriptor));
  }
  return {
    write: (chunk) => attempt(() => writeFileSync(descriptor, chunk)),
    close,
    commit: () => file && attempt(() => renameSync(file.draft, file.path)),
    discard() {
      try {
        close();
      } catch {
        // The fault that led here is the one to report.
      }
      if (file) rmSync(file.draft, { force: true });
    },
  };
}

/** The name is random. A process id is not unique: a program may start two runs at once, and containers share ids. */
function temporaryPath(path: string): string {
  const mark = Math.random().toString(36).slice(2, 10);
  return join(dirname(path), `.${basename(path).slice(0, CHARACTERS_KEPT)}.${mark}.tmp`);
}
