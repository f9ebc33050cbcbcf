import { fstatSync, writeFileSync } from "node:fs";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { distinct } from "../diagnostics/distinct.js";
import { renderDiagnostics, withoutCommands } from "../diagnostics/render.js";
import { reasonFor } from "../node/reasons.js";

const STANDARD_OUTPUT = 1;

/** Writes results to standard output, exactly as given. */
export function print(text: string | Uint8Array): void {
  // Node's own stream takes a write to a file for whole when a full disk has cut it short.
  if (fstatSync(STANDARD_OUTPUT).isFile()) {
    try {
      writeFileSync(STANDARD_OUTPUT, text);
    } catch (error) {
      endOnFailedPrint(error as NodeJS.ErrnoException);
    }
    return;
  }
  if (process.stdout.listenerCount("error") === 0) process.stdout.on("error", endOnFailedPrint);
  process.stdout.write(text);
}

/** The escape reads back as the same text, and keeps a CI runner from taking `##[` for a command. */
export function printJson(data: unknown): void {
  print(`${JSON.stringify(data, null, 2).replace(/#(?=#(?:vso)?\[)/gi, "\\u0023")}\n`);
}

/** Writes a line that is not a result to standard error. */
export function inform(line: string): void {
  if (process.stderr.listenerCount("error") === 0) process.stderr.on("error", () => {});
  process.stderr.write(`${withoutCommands(line)}\n`);
}

/** Shows diagnostics on standard error, each once. */
export function warn(diagnostics: readonly Diagnostic[]): void {
  if (diagnostics.length > 0) inform(`${renderDiagnostics(distinct(diagnostics))}\n`);
}

/** A reader such as `head` that has seen enough is no fault. */
function endOnFailedPrint(error: NodeJS.ErrnoException): void {
  if (error.code === "EPIPE") process.exit();
  inform(`error[unwritable-file]: Cannot write to standard output: ${reasonFor(error)}.`);
  process.exit(1);
}
