import type { Place } from "./diagnostic.js";
import { refuse } from "./error.js";

/** Raised deep in a calculation, where neither the flow nor the file is known. `blame` adds them. */
export class Fault extends Error {
  readonly code: string;
  readonly hint: string;
  /** Where to mend it, if that is not in the subject. */
  readonly place: Place | undefined;

  /** `predicate` follows the subject that is blamed, as in "divides by zero". */
  constructor(code: string, predicate: string, hint: string, place?: Place) {
    super(predicate);
    this.code = code;
    this.hint = hint;
    this.place = place;
  }
}

export function notFinite(): Fault {
  const causes = "a division by zero, the root or logarithm of a negative number";
  const hint = `Look for ${causes}, or growth so fast that the expectation does not converge.`;
  return new Fault("not-finite", "is not a finite number", hint);
}

/** The result of a calculation, or nothing if it meets a Fault. */
export function unlessFaulty<Value>(compute: () => Value): Value | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof Fault) return undefined;
    throw error;
  }
}

/** Turns a Fault into a diagnostic about `subject`, and lets any other error pass. */
export function blame(error: unknown, subject: string, place: Place | undefined, occasion = ""): never {
  if (!(error instanceof Fault)) throw error;
  const predicate = occasion ? `${error.message} ${occasion}` : error.message.replace(/,$/, "");
  return refuse(error.code, `${subject} ${predicate}.`, error.hint, error.place ?? place);
}
