import { closeSync, openSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { refuse } from "../diagnostics/error.js";
import { reasonFor } from "./disk.js";

/** A file being written. Until `commit`, whatever was at its path is untouched. */
export interface Output {
  write(chunk: string | Uint8Array): void;
  commit(): void;
  /** Does nothing after `commit`, so it suits a `finally`. */
  discard(): void;
}

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** Writes to a hidden file beside `path`, which takes its place only when it is whole. */
export function openOutput(path: string): Output {
  const attempt = <T>(step: () => T): T => {
    try {
      return step();
    } catch (error) {
      return refuse("unwritable-file", `Cannot write \`${path}\`: ${reasonFor(error)}.`);
    }
  };
  const existing = attempt(() => statSync(path, { throwIfNoEntry: false }));
  // A device or a pipe cannot be replaced, only written to.
  const inPlace = existing !== undefined && !existing.isFile();
  const target = existing?.isFile() ? realpathSync(path) : path;
  const draft = join(dirname(target), `.${basename(target)}.${process.pid}.tmp`);
  const descriptor = attempt(() => (inPlace ? openSync(path, "w") : openSync(draft, "w", existing?.mode)));
  let open = true;

  function close(): void {
    if (open) closeSync(descriptor);
    open = false;
  }
  function discard(): void {
    close();
    for (const signal of SIGNALS) process.off(signal, interrupt);
    process.off("exit", discard);
    if (!inPlace) rmSync(draft, { force: true });
  }
  function interrupt(signal: NodeJS.Signals): void {
    discard();
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
  }
  for (const signal of SIGNALS) process.on(signal, interrupt);
  process.on("exit", discard);

  return {
    write: (chunk) => attempt(() => writeFileSync(descriptor, chunk)),
    commit() {
      attempt(close);
      if (!inPlace) attempt(() => renameSync(draft, target));
      discard();
    },
    discard,
  };
}

/** Writes a whole file, or leaves its path as it was. */
export function writeOutput(path: string, content: string | Uint8Array): void {
  const output = openOutput(path);
  try {
    output.write(content);
    output.commit();
  } finally {
    output.discard();
  }
}
