import { type Diagnostic, distinct, fault, type Place, warning } from "../../diagnostics/diagnostic.js";
import { CurtateError } from "../../diagnostics/error.js";

const MOST_SHOWN = 50;

/** Gathers the faults and warnings of one document, so that its author sees them all at once. */
export class Faults {
  private readonly found: Diagnostic[] = [];
  private errors = 0;

  constructor(private readonly file: string) {}

  get errorCount(): number {
    return this.errors;
  }

  /** Whether there are already far more faults than will be shown, so that looking for others is wasted. */
  get isFull(): boolean {
    return this.errors > 4 * MOST_SHOWN;
  }

  error(code: string, message: string, hint: string | undefined, place: Place): undefined {
    this.add([fault(code, message, hint, place)]);
  }

  warn(code: string, message: string, hint: string | undefined, place: Place): void {
    this.add([warning(code, message, hint, place)]);
  }

  add(diagnostics: readonly Diagnostic[]): void {
    for (const diagnostic of diagnostics) {
      this.found.push(diagnostic);
      if (diagnostic.severity === "error") this.errors++;
    }
  }

  /** Runs a step that may throw a CurtateError, and keeps its faults. */
  attempt<Result>(step: () => Result): Result | undefined {
    try {
      return step();
    } catch (error) {
      return this.keep(error);
    }
  }

  async attemptAsync<Result>(step: () => Promise<Result>): Promise<Result | undefined> {
    return step().catch((error: unknown) => this.keep(error));
  }

  /** Throws the errors, in the order of the file, if there are any. Otherwise gives the warnings. */
  settle(): Diagnostic[] {
    const errors = this.sorted("error");
    if (errors.length === 0) return this.sorted("warning");
    if (errors.length > MOST_SHOWN) {
      const message = `There are more faults than these ${MOST_SHOWN}.`;
      errors.splice(MOST_SHOWN, errors.length, fault("more-faults", message, undefined, { file: this.file }));
    }
    throw new CurtateError(errors);
  }

  private keep(error: unknown): undefined {
    if (!(error instanceof CurtateError)) throw error;
    this.add(error.diagnostics);
  }

  private sorted(severity: Diagnostic["severity"]): Diagnostic[] {
    const all = distinct(this.found.filter((each) => each.severity === severity));
    // Faults in the files that a document refers to follow its own, in the order that they were found.
    const own = all.filter((each) => each.file === this.file);
    own.sort((a, b) => (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0));
    return [...own, ...all.filter((each) => each.file !== this.file)];
  }
}
