import { type Diagnostic, distinct, fault, warning } from "../diagnostics/diagnostic.js";
import { CurtateError } from "../diagnostics/error.js";
import { backticked } from "../diagnostics/words.js";
import { type BookPart, MOST_BAD_ROWS_SHOWN, type Needs, type Part, type Reject } from "./job.js";
import type { ByPath } from "./path-totals.js";
import type { PlanOutline } from "./plan.js";
import { checkStatedRows } from "./policies/prophet.js";
import type { RowFormat } from "./row-encoder.js";
import { type CaseNames, type OverallTotal, type PeriodCashFlow, type Total, Totals } from "./totals.js";

/** A row of results, by heading. An axis or a result that the product lacks is null. */
export type Row = Readonly<Record<string, string | number | null>>;

export interface Progress {
  readonly rows: number;
  /** From 0 to 1, where the size is known. */
  readonly done?: number;
}

export interface RunHooks {
  /** Receives each row of results, in order. A run that then fails has already passed on its earlier rows. */
  readonly onRow?: (row: Row) => void;
  /** Receives each bad row, in order, and lets the run go on. Without it, a bad row fails the run. */
  readonly onReject?: (reject: Reject) => void;
  readonly onProgress?: (progress: Progress) => void;
  /** Asks for projected cash flows, with this many periods a year. */
  readonly periodsPerYear?: number;
}

export interface Receivers extends RunHooks {
  /** Receives the rows as bytes, in order and without headings. */
  readonly sink?: { readonly format: RowFormat; write(bytes: Uint8Array, rowsSoFar: number): void };
}

export interface RunResult {
  /** How many rows of results there were. */
  readonly rows: number;
  /** One for each product, basis and scenario that has rows. */
  readonly totals: readonly Total[];
  /** The same for all the products together: one for each basis and scenario. */
  readonly allProducts: readonly OverallTotal[];
  /** With `group_by`. */
  readonly subtotals?: readonly Total[];
  /** Where bad rows were allowed: how many policies are missing from the totals. */
  readonly rejected?: number;
  readonly cashFlows?: readonly PeriodCashFlow[];
  /** For each total on a basis with economic paths: its `epv` on every one. */
  readonly pathTotals?: readonly (CaseNames & ByPath)[];
  readonly warnings: readonly Diagnostic[];
}

/** What the parts must hold for these receivers. */
export function needsOf({ sink, onRow, onReject, periodsPerYear }: Receivers): Needs {
  const formats = new Set<RowFormat>([...(sink ? [sink.format] : []), ...(onRow ? (["json"] as const) : [])]);
  return { formats: [...formats], periodsPerYear, keepsGoing: onReject !== undefined };
}

/** Takes a run's parts in order, passes their rows on, and gives the result. */
export class Collector {
  private readonly totals: Totals;
  private readonly warnings = new Map<string, Diagnostic>();
  private readonly badRows: Reject[] = [];
  private readonly file?: string;
  private rejected = 0;
  private policies = 0;
  private ofLastRow: Diagnostic | undefined;

  /** `formats` are those of the parts' rows. */
  constructor(
    private readonly plan: PlanOutline,
    private readonly formats: readonly RowFormat[],
    private readonly receivers: Receivers,
  ) {
    this.totals = new Totals(plan);
    if (plan.subject.kind === "book") this.file = plan.subject.file;
  }

  add(part: Part, done: number | undefined): void {
    const { sink, onRow, onProgress } = this.receivers;
    if (part.book) this.addBook(part.book);
    if (this.badRows.length > 0) return;

    this.totals.add(part);
    for (const each of part.warnings) this.warn([each.code, each.file, each.line, each.column].join(), each);
    sink?.write(part.rows[this.formats.indexOf(sink.format)], this.totals.rows);
    if (onRow) {
      const rows: Row[] = JSON.parse(`[${new TextDecoder().decode(part.rows[this.formats.indexOf("json")]).slice(1)}]`);
      for (const row of rows) onRow(row);
    }
    onProgress?.({ rows: this.totals.rows, done });
  }

  finish(): RunResult {
    this.refuseBadRows();
    const { totals, plan, file, ofLastRow } = this;
    const { onReject, periodsPerYear } = this.receivers;
    if (ofLastRow?.severity === "error") throw new CurtateError([ofLastRow]);
    if (plan.subject.kind === "book") checkStatedRows(plan.subject, this.policies);
    const warnings = [...plan.warnings, ...this.warnings.values(), ...(ofLastRow ? [ofLastRow] : [])];
    if (totals.rows + this.rejected === 0) {
      warnings.push(warning("no-policies", "There are headings, but no policies under them.", undefined, { file }));
    }
    return {
      rows: totals.rows,
      ...(onReject && { rejected: this.rejected }),
      totals: totals.totals(),
      allProducts: totals.allProducts(),
      ...(plan.groupBy.length > 0 && { subtotals: totals.subtotals() }),
      ...(periodsPerYear !== undefined && { cashFlows: totals.cashFlows(periodsPerYear) }),
      ...(plan.cases.some(({ paths }) => paths) && { pathTotals: totals.byPath() }),
      warnings: distinct(warnings),
    };
  }

  /** Fails if any bad row has come that had no receiver. */
  refuseBadRows(): void {
    if (this.badRows.length > 0) this.fail();
  }

  private addBook({ policies, rejects, warning, ifLast }: BookPart): void {
    const { onReject } = this.receivers;
    this.policies += policies;
    this.rejected += rejects.length;
    if (policies > 0) this.ofLastRow = ifLast;
    if (warning) this.warn(warning.code, warning);
    for (const reject of rejects) {
      if (onReject) onReject(reject);
      else if (this.badRows.push(reject) === MOST_BAD_ROWS_SHOWN) this.fail();
    }
  }

  /** Keeps the first of each kind. */
  private warn(kind: string, diagnostic: Diagnostic): void {
    if (!this.warnings.has(kind)) this.warnings.set(kind, diagnostic);
  }

  private fail(): never {
    const { badRows, file } = this;
    const faults = badRows.map(({ line, id, column, cause, hint }) => {
      const where = [`Line ${line}`, id && `policy ${backticked(id)}`, column && `column ${backticked(column)}`];
      return fault("bad-row", `${where.filter(Boolean).join(", ")}: ${cause}`, hint, { file, line });
    });
    const count = badRows.length;
    const rows = count === 1 ? "1 row" : count < MOST_BAD_ROWS_SHOWN ? `${count} rows` : `At least ${count} rows`;
    const hint = "Mend the file, or give --rejects FILE to set bad rows aside and value the rest.";
    throw new CurtateError([...faults, fault("bad-rows", `${rows} cannot be valued, so there are no results.`, hint)]);
  }
}
