import { namesIn, type Syntax } from "../../expression/syntax.js";
import type { Source } from "../../formats/documents/document.js";

const LONGEST_CYCLE_SHOWN = 8;

/** The `let` names, each after those that it reads. A cycle is reported where it closes. */
export function inDependencyOrder(source: Source, definitions: ReadonlyMap<string, Syntax>): string[] {
  const done = new Set<string>();
  // A stack of our own, since a chain of definitions may be longer than the call stack is deep.
  const trail: { name: string; pending: string[] }[] = [];
  const onTrail = new Map<string, number>();
  const enter = (name: string): void => {
    const syntax = definitions.get(name);
    if (!syntax || done.has(name)) return;
    const at = onTrail.get(name);
    if (at !== undefined) {
      reportCycle(
        source,
        trail.slice(at).map((step) => step.name),
      );
      return;
    }
    onTrail.set(name, trail.length);
    trail.push({ name, pending: [...new Set(namesIn(syntax))] });
  };
  for (const name of definitions.keys()) {
    enter(name);
    for (let step = trail.at(-1); step; step = trail.at(-1)) {
      const next = step.pending.pop();
      if (next !== undefined) {
        enter(next);
        continue;
      }
      trail.pop();
      onTrail.delete(step.name);
      done.add(step.name);
    }
  }
  return [...done];
}

function reportCycle(source: Source, cycle: readonly string[]): void {
  const [name] = cycle;
  const shown = cycle.length > LONGEST_CYCLE_SHOWN ? [...cycle.slice(0, LONGEST_CYCLE_SHOWN), "…"] : cycle;
  const message = `\`${name}\` is defined in terms of itself, by the cycle ${[...shown, name].join(" → ")}.`;
  source.faults.error(
    "let-cycle",
    message,
    "Define one of these without the others.",
    source.placeOfKey(["let", name]),
  );
}
