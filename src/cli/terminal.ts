import { fstatSync, writeFileSync } from "node:fs";
import { type Diagnostic, distinct } from "../diagnostics/diagnostic.js";
import { renderDiagnostics, withoutCommands } from "../diagnostics/render.js";
import { reasonFor } from "../node/system-errors.js";

const STANDARD_OUTPUT = 1;
const JSON_PIECE = 2000;

/** Writes results to standard output, exactly as given. */
export function print(text: string | Uint8Array): void {
  // Node's own stream does not report a write to a file that a full disk has cut short.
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

/** Waits for a slow reader between pieces, so that they are not all held. */
export async function printPieces(pieces: Iterable<string>): Promise<void> {
  for (const piece of pieces) {
    print(piece);
    if (process.stdout.writableNeedDrain) await new Promise((resolve) => process.stdout.once("drain", resolve));
  }
}

export function printJson(data: unknown): void {
  print(`${jsonText(data)}\n`);
}

/** The text of `printJson`, with the first long list among the fields in pieces. */
export function* jsonPieces(data: object): Generator<string> {
  const isLong = (value: unknown): value is unknown[] => Array.isArray(value) && value.length > JSON_PIECE;
  const [key, list] = Object.entries(data).find(([, value]) => isLong(value)) ?? [];
  if (key === undefined || !isLong(list)) {
    yield `${jsonText(data)}\n`;
    return;
  }
  const opening = `\n  ${JSON.stringify(key)}: [`;
  const [before, after] = jsonText({ ...data, [key]: [] }).split(opening);
  yield before + opening;
  for (let at = 0; at < list.length; at += JSON_PIECE) {
    const items = jsonText([list.slice(at, at + JSON_PIECE)]).slice("[\n  [".length, -"\n  ]\n]".length);
    yield at === 0 ? items : `,${items}`;
  }
  yield `\n  ${after}\n`;
}

/** The escape reads back as the same text, and keeps a CI runner from taking `##[` for a command. */
function jsonText(data: unknown): string {
  return JSON.stringify(data, null, 2).replace(/#(?=#(?:vso)?\[)/gi, "\\u0023");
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

/** It is not an error if a reader such as `head` closes the pipe early. */
function endOnFailedPrint(error: NodeJS.ErrnoException): void {
  if (error.code === "EPIPE") process.exit();
  inform(`error[unwritable-file]: Cannot write to standard output: ${reasonFor(error)}.`);
  process.exit(1);
}
