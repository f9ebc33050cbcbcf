import { refuse } from "../../diagnostics/error.js";
import { type Draft, openDraft, type Write } from "./draft.js";
import { identityOf, targetOf } from "./target.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Every draft of this process, so that one listener can tell whether the host has any of its own. */
const unfinished = new Set<Draft>();

/**
 * Lets `work` open files and write to them. None takes its name until all are whole, and none may be one of `inputs`.
 * While a file is open, Ctrl-C is heard only when `work` yields to the event loop.
 */
export async function writeOutputs<Value>(
  inputs: Iterable<string>,
  work: (open: (path: string) => Write) => Value | Promise<Value>,
): Promise<Value> {
  const uses = new Map([...inputs].map((path) => [identityOf(path), "read"]));
  const drafts: Draft[] = [];

  function open(path: string): Write {
    const target = targetOf(path);
    const identity = identityOf(path, target);
    const use = uses.get(identity);
    if (use) refuse("output-clash", `\`${path}\` is already being ${use}.`, "Give each output a name of its own.");
    uses.set(identity, "written");
    const draft = openDraft(path, target);
    drafts.push(draft);
    if (unfinished.size === 0) listen("on");
    unfinished.add(draft);
    return draft.write;
  }

  try {
    const result = await work(open);
    for (const draft of drafts) draft.close();
    // A Ctrl-C that came during the last of the work is heard before any file is replaced. The first turn of the
    // event loop may already be past the point at which it looks for signals.
    if (drafts.length > 0) for (let turn = 0; turn < 2; turn++) await new Promise((resolve) => setImmediate(resolve));
    for (const draft of drafts) draft.commit();
    return result;
  } finally {
    discard(drafts);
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

function discard(drafts: Iterable<Draft>): void {
  for (const draft of drafts) {
    draft.discard();
    if (unfinished.delete(draft) && unfinished.size === 0) listen("off");
  }
}

function discardAll(): void {
  discard(unfinished);
}

/** A host that handles the signal may mean to go on. If it exits instead, the drafts go then. */
function interrupt(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  discardAll();
  process.kill(process.pid, signal);
}
