import { refuse } from "../../diagnostics/error.js";
import { openPendingFile, type PendingFile, type Write } from "./pending-file.js";
import { identityOf, targetOf } from "./target.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Every pending file of this process. They share one signal listener, so any other listener must be the host's. */
const unfinished = new Set<PendingFile>();

/**
 * Lets `work` open files and write to them. No file gets its name until all are complete, and none may be one of
 * `inputs`. While a file is open, Ctrl-C is handled only when `work` yields to the event loop.
 */
export async function writeOutputs<Value>(
  inputs: Iterable<string>,
  work: (open: (path: string) => Write) => Value | Promise<Value>,
): Promise<Value> {
  const uses = new Map([...inputs].map((path) => [identityOf(path), "read"]));
  const files: PendingFile[] = [];

  function open(path: string): Write {
    const target = targetOf(path);
    const identity = identityOf(path, target);
    const use = uses.get(identity);
    if (use) refuse("output-clash", `\`${path}\` is already being ${use}.`, "Give each output a name of its own.");
    uses.set(identity, "written");
    const file = openPendingFile(path, target);
    files.push(file);
    if (unfinished.size === 0) listen("on");
    unfinished.add(file);
    return file.write;
  }

  try {
    const result = await work(open);
    for (const file of files) file.close();
    // A Ctrl-C during the last of the work must be handled before any file is replaced. That takes two turns of the
    // event loop, since the first may already be past the point at which it looks for signals.
    if (files.length > 0) for (let turn = 0; turn < 2; turn++) await new Promise((resolve) => setImmediate(resolve));
    for (const file of files) file.commit();
    return result;
  } finally {
    discard(files);
  }
}

/** Writes a whole file, or leaves its path as it was. */
export function writeOutput(path: string, content: string | Uint8Array, inputs: Iterable<string> = []): Promise<void> {
  return writeOutputs(inputs, (open) => open(path)(content));
}

function listen(turn: "on" | "off"): void {
  for (const signal of SIGNALS) {
    // Going first, it still sees a listener that the host added with `once`.
    if (turn === "on") process.prependListener(signal, interrupt);
    else process.off(signal, interrupt);
  }
  process[turn]("exit", discardAll);
}

function discard(files: Iterable<PendingFile>): void {
  for (const file of files) {
    file.discard();
    if (unfinished.delete(file) && unfinished.size === 0) listen("off");
  }
}

function discardAll(): void {
  discard(unfinished);
}

/** A host that handles the signal may mean to continue. If it exits instead, the pending files are removed then. */
function interrupt(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  discardAll();
  process.kill(process.pid, signal);
}
