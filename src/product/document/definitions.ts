import { namesIn, type Syntax } from "../../expression/syntax.js";
import type { Source } from "../../formats/documents/document.js";
import type { Path } from "../../formats/documents/outline.js";

const LONGEST_CYCLE_SHOWN = 8;

/** A name that stands for an expression: a `let`, or an input that the product fixes for its second life. */
export interface Definition {
  readonly path: Path;
  readonly syntax: Syntax;
}

/** The defined names, each after those that it reads. A cycle is reported where it closes. */
export function inDependencyOrder(source: Source, definitions: ReadonlyMap<string, Definition>): string[] {
  const done = new Set<string>();
  // A stack of our own, since a chain of definitions may be longer than the call stack is deep.
  const trail: { name: string; pending: string[] }[] = [];
  const onTrail = new Map<string, number>();
  const enter = (name: string): void => {
    const definition = definitions.get(name);
    if (!definition || done.has(name)) return;
    const at = onTrail.get(name);
    if (at !== undefined) {
      reportCycle(
        source,
        definition.path,
        trail.slice(at).map((step) => step.name),
      );
      return;
    }
    onTrail.set(name, trail.length);
    trail.push({ name, pending: [...new Set(namesIn(definition.syntax))] });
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

function reportCycle(source: Source, path: Path, cycle: readonly string[]): void {
  const [name] = cycle;
  const shown = cycle.length > LONGEST_CYCLE_SHOWN ? [...cycle.slice(0, LONGEST_CYCLE_SHOWN), "…"] : cycle;
  const message = `\`${name}\` is defined in terms of itself, by the cycle ${[...shown, name].join(" → ")}.`;
  source.faults.error("let-cycle", message, "Define one of these without the others.", source.placeOfKey(path));
}
