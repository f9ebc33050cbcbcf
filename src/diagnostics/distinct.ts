import type { Diagnostic } from "./diagnostic.js";

/** Each diagnostic once, in the order that they first came. */
export function distinct(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const key = ({ code, message, file, line, column }: Diagnostic): string => [code, message, file, line, column].join();
  return [...new Map(diagnostics.map((diagnostic) => [key(diagnostic), diagnostic])).values()];
}
