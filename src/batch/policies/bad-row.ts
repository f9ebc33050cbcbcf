import { CurtateError } from "../../diagnostics/error.js";

/** Why one row cannot be valued. It is no `Error`, since a stack trace for each of a million rows is slow. */
export class BadRow {
  constructor(
    readonly cause: string,
    readonly hint?: string,
    /** The heading at fault, once it is known. */
    readonly column?: string,
  ) {}

  /** Any fault of a row's own, as a bad row. Other errors are thrown on. */
  static from(error: unknown, column: string | undefined): BadRow {
    if (error instanceof BadRow) return new BadRow(error.cause, error.hint, error.column ?? column);
    if (!(error instanceof CurtateError)) throw error;
    const { diagnostics } = error;
    return new BadRow(diagnostics.map(({ message }) => message).join(" "), diagnostics[0].hint, column);
  }
}
