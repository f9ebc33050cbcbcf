import { type Diagnostic, fault, warning } from "../diagnostics/diagnostic.js";
import { distinct } from "../diagnostics/distinct.js";
import { CurtateError } from "../diagnostics/error.js";
import { learntBy } from "./cases.js";
import { engineFor } from "./engine.js";
import { type Job, MOST_BAD_ROWS_SHOWN, type Part, type Reject, type Task } from "./job.js";
import type { Plan } from "./plan.js";
import { quoteCell } from "./policies/bad-row.js";
import type { RowFormat } from "./row-encoder.js";
import { type PeriodCashFlow, type Total, Totals } from "./totals.js";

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

interface RunSetup extends RunHooks {
  /** Receives the rows as bytes, in order and without headings. */
  readonly sink?: { readonly format: RowFormat; write(bytes: Uint8Array, rowsSoFar: number): void };
  readonly helpers?: (job: Job, learnt: () => Float64Array[]) => Helpers;
}

/** Other threads, which take what tasks they have room for. This thread does the rest. */
export interface Helpers {
  /** `done` is the share of the run that came before this task. Gives nothing if they do not take it. */
  offer(task: Task, done: number | undefined): Promise<Part> | undefined;
  /** Lets their answers, and signals, in. */
  pause(): Promise<void>;
  close(): Promise<void>;
}

export interface RunResult {
  /** How many rows of results there were. */
  readonly rows: number;
  /** One for each product, basis and scenario that has rows. */
  readonly totals: readonly Total[];
  /** With `group_by`. */
  readonly subtotals?: readonly Total[];
  /** Where bad rows were allowed: how many policies are missing from the totals. */
  readonly rejected?: number;
  readonly cashFlows?: readonly PeriodCashFlow[];
  readonly warnings: readonly Diagnostic[];
}

/** Bounds the memory held in parts that wait for an earlier one. Parts that hold only totals are far smaller. */
const MOST_PARTS_WAITING = 32;

interface Pending {
  readonly part: Promise<Part>;
  readonly done: number | undefined;
  settled: boolean;
}

export async function runPlan(plan: Plan, setup: RunSetup = {}): Promise<RunResult> {
  const { models, subject, groupBy, headings, size } = plan;
  const { sink, onRow, onReject, periodsPerYear } = setup;
  const formats: RowFormat[] = [...(sink ? [sink.format] : []), ...(onRow ? (["json"] as const) : [])];
  const job: Job = { models, subject, groupBy, headings, formats, periodsPerYear, keepsGoing: onReject !== undefined };
  const work = engineFor(job, plan.cases);
  const collector = new Collector(plan, job, setup);
  const helpers = setup.helpers?.(job, () => learntBy(plan.cases));
  const queue: Pending[] = [];
  let started = 0;
  const share = (): number | undefined => (size ? Math.min(1, started / size) : undefined);

  async function collect(mostWaiting: number): Promise<void> {
    while (queue.length > mostWaiting || queue[0]?.settled) {
      const [{ part, done }] = queue.splice(0, 1);
      collector.add(await part, done);
    }
  }
  try {
    for await (const task of plan.tasks()) {
      const before = share();
      started += "bytes" in task ? task.bytes.length : task.to - task.from;
      const part = helpers?.offer(task, before) ?? new Promise<Part>((resolve) => resolve(work(task)));
      const pending: Pending = { part, done: share(), settled: false };
      // A failure is met in its turn, so that the fault reported is the first in the file.
      const settle = (): void => {
        pending.settled = true;
      };
      part.then(settle, settle);
      queue.push(pending);
      await helpers?.pause();
      await collect(formats.length > 0 || plan.groupBy.length > 0 ? MOST_PARTS_WAITING : 8 * MOST_PARTS_WAITING);
    }
    await collect(0);
  } finally {
    await helpers?.close();
  }
  return collector.finish();
}

/** Takes a run's parts in order. */
class Collector {
  private readonly totals: Totals;
  private readonly warnings = new Map<string, Diagnostic>();
  private readonly badRows: Reject[] = [];
  private readonly file?: string;
  private rejected = 0;

  constructor(
    private readonly plan: Plan,
    job: Job,
    private readonly setup: RunSetup,
  ) {
    this.totals = new Totals(job, plan.cases);
    if (plan.subject.kind === "book") this.file = plan.subject.file;
  }

  add(part: Part, done: number | undefined): void {
    const { sink, onRow, onReject, onProgress } = this.setup;
    this.rejected += part.rejects.length;
    for (const reject of part.rejects) {
      if (onReject) onReject(reject);
      else if (this.badRows.push(reject) === MOST_BAD_ROWS_SHOWN) this.fail();
    }
    if (this.badRows.length > 0) return;

    this.totals.add(part);
    for (const each of part.warnings) {
      const kind = [each.code, each.file, each.line, each.column].join();
      if (!this.warnings.has(kind)) this.warnings.set(kind, each);
    }
    sink?.write(part.rows[0], this.totals.rows);
    if (onRow) {
      const rows: Row[] = JSON.parse(`[${new TextDecoder().decode(part.rows.at(-1)).slice(1)}]`);
      for (const row of rows) onRow(row);
    }
    onProgress?.({ rows: this.totals.rows, done });
  }

  finish(): RunResult {
    if (this.badRows.length > 0) this.fail();
    const { totals, plan, file } = this;
    const { onReject, periodsPerYear } = this.setup;
    const warnings = [...plan.warnings, ...this.warnings.values()];
    if (totals.rows + this.rejected === 0) {
      warnings.push(warning("no-policies", "There are headings, but no policies under them.", undefined, { file }));
    }
    return {
      rows: totals.rows,
      ...(onReject && { rejected: this.rejected }),
      totals: totals.totals(),
      ...(plan.groupBy.length > 0 && { subtotals: totals.subtotals() }),
      ...(periodsPerYear !== undefined && { cashFlows: totals.cashFlows(periodsPerYear) }),
      warnings: distinct(warnings),
    };
  }

  private fail(): never {
    const { badRows, file } = this;
    const faults = badRows.map(({ line, id, column, cause, hint }) => {
      const where = [`Line ${line}`, id && `policy ${quoteCell(id)}`, column && `column ${quoteCell(column)}`];
      return fault("bad-row", `${where.filter(Boolean).join(", ")}: ${cause}`, hint, { file, line });
    });
    const count = badRows.length;
    const rows = count === 1 ? "1 row" : count < MOST_BAD_ROWS_SHOWN ? `${count} rows` : `At least ${count} rows`;
    const hint = "Mend the file, or give --rejects FILE to set bad rows aside and value the rest.";
    throw new CurtateError([...faults, fault("bad-rows", `${rows} cannot be valued, so there are no results.`, hint)]);
  }
}
