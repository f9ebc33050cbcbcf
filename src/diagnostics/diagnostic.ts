/** Where in a file something was written. Plain data, so it can cross to a worker or into an emitted module. */
export interface Place {
  readonly file?: string;
  /** From 1. */
  readonly line?: number;
  /** From 1. */
  readonly column?: number;
  /** How many characters to underline. */
  readonly length?: number;
  /** The text of that line. */
  readonly excerpt?: string;
}

/** One fault or warning, with its place and a way to mend it. */
export interface Diagnostic extends Place {
  readonly severity: "error" | "warning";
  /** A stable kebab-case name for the kind of fault. */
  readonly code: string;
  readonly message: string;
  readonly hint?: string;
}

export function fault(code: string, message: string, hint?: string, place?: Place): Diagnostic {
  return { severity: "error", code, message, ...(hint === undefined ? {} : { hint }), ...place };
}

export function warning(code: string, message: string, hint?: string, place?: Place): Diagnostic {
  return { ...fault(code, message, hint, place), severity: "warning" };
}

/** Each diagnostic once, in the order that they first came. */
export function distinct(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const key = ({ code, message, file, line, column }: Diagnostic): string => [code, message, file, line, column].join();
  return [...new Map(diagnostics.map((diagnostic) => [key(diagnostic), diagnostic])).values()];
}
