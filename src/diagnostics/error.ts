import { type Diagnostic, fault, type Place } from "./diagnostic.js";
import { renderDiagnostics } from "./render.js";

/** Thrown for all bad input. `message` states each fault with its place; `diagnostics` holds the same as data. */
export class CurtateError extends Error {
  override readonly name = "CurtateError";
  readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: readonly Diagnostic[]) {
    super(renderDiagnostics(diagnostics));
    this.diagnostics = diagnostics;
  }
}

/** Stops with a single fault. */
export function refuse(code: string, message: string, hint?: string, place?: Place): never {
  throw new CurtateError([fault(code, message, hint, place)]);
}

export type Attempt<Value> = { readonly value: Value } | { readonly fault: Diagnostic };

/** The outcome of a calculation that may be refused without spoiling those beside it. */
export function attempt<Value>(compute: () => Value): Attempt<Value> {
  try {
    return { value: compute() };
  } catch (error) {
    if (error instanceof CurtateError) return { fault: error.diagnostics[0] };
    throw error;
  }
}

/** The result of a calculation that may not be needed, or nothing if it is refused. */
export function unlessRefused<Value>(compute: () => Value): Value | undefined {
  const outcome = attempt(compute);
  return "value" in outcome ? outcome.value : undefined;
}
