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
