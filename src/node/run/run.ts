import { availableParallelism } from "node:os";
import { CASE_HEADINGS } from "../../batch/cases.js";
import type { Job, Reject } from "../../batch/job.js";
import type { Plan } from "../../batch/plan.js";
import type { ColumnUse } from "../../batch/policies/layout.js";
import { type Cell, encodeRows } from "../../batch/row-encoder.js";
import { type RunHooks, type RunResult, runPlan } from "../../batch/run.js";
import type { PeriodCashFlow } from "../../batch/totals.js";
import { refuse } from "../../diagnostics/error.js";
import { suggest } from "../../diagnostics/suggest.js";
import { csvText } from "../../formats/csv-write.js";
import { packagePath } from "../shipped.js";
import { Audit } from "./audit.js";
import { valuationDisk } from "./files.js";
import { type LoadOptions, loadValuation } from "./load.js";
import { manifestText } from "./manifest.js";
import { Outputs } from "./outputs.js";
import { Pool, type PoolOptions } from "./pool.js";
import { formatOf, startTable } from "./table-file.js";

export interface RunOptions extends RunHooks, Pick<LoadOptions, "policies"> {
  /** A file for the rows: .csv, .json, .jsonl or .xlsx. */
  readonly out?: string;
  /** A file for the projected cash flows, in the same formats; yearly unless `periodsPerYear` is given. */
  readonly cashflows?: string;
  /** A CSV file for bad rows, which lets the run go on. */
  readonly rejects?: string;
  /** A JSON file for the version, the hash of every input and output, and the totals. */
  readonly manifest?: string;
  /** The most threads to use. Default: one for each core, up to 8. */
  readonly jobs?: number;
  /** Told, before any policy is valued, which column feeds what. */
  readonly onColumns?: (columns: ColumnUse) => void;
}

const OPTIONS: readonly (keyof RunOptions)[] = [
  ...(["policies", "out", "cashflows", "periodsPerYear", "rejects", "manifest", "jobs"] as const),
  ...(["onColumns", "onRow", "onReject", "onProgress"] as const),
];
const DEFAULT_MOST_JOBS = 8;
const MOST_JOBS = 64;
/** From these sizes, in a grid's rows and a book's bytes, workers start without a trial. */
const LARGE = { grid: 1_000_000, book: 8_000_000 };

/**
 * Runs a valuation file, and gives its totals.
 * A file that it writes appears only once the whole run has succeeded.
 */
export async function run(path: string, options: RunOptions = {}): Promise<RunResult> {
  return (await prepareRun(path, options)).start();
}

export interface PreparedRun {
  readonly plan: Plan;
  start(hooks?: RunHooks): Promise<RunResult>;
}

/** `run` in two steps, for a caller that needs the plan in between. */
export async function prepareRun(path: string, options: RunOptions, load: LoadOptions = {}): Promise<PreparedRun> {
  checkOptions(options);
  const crypto = options.manifest === undefined ? undefined : await import("node:crypto");
  const audit = new Audit(crypto && (() => crypto.createHash("sha256")));
  const files = audit.watch(load.files ?? valuationDisk);
  const plan = await loadValuation(path, { ...load, files, policies: options.policies });
  return {
    plan,
    async start(hooks) {
      const outputs = new Outputs(audit);
      try {
        const result = await runInto(outputs, plan, audit, { ...options, ...hooks });
        outputs.commit();
        return result;
      } finally {
        outputs.discard();
      }
    },
  };
}

function checkOptions(options: RunOptions): void {
  const stray = Object.keys(options).find((key) => !OPTIONS.some((option) => option === key));
  if (stray) refuse("unknown-option", `\`run\` has no option \`${stray}\`.`, suggest(stray, OPTIONS, "options"));
  const { jobs = 1, periodsPerYear = 1, out, cashflows, rejects } = options;
  if (!Number.isInteger(jobs) || jobs < 1) refuse("bad-option", `\`jobs\` must be a whole number from 1, not ${jobs}.`);
  if (!Number.isInteger(periodsPerYear) || periodsPerYear < 1 || periodsPerYear > 366) {
    refuse("bad-option", `The periods in a year must be a whole number from 1 to 366, not ${periodsPerYear}.`);
  }
  const policies = Object(options.policies ?? "");
  if (!(Symbol.iterator in policies || Symbol.asyncIterator in policies)) {
    refuse("bad-option", "`policies` must be a path, or an iterable of rows.");
  }
  for (const path of [out, cashflows]) if (path !== undefined) formatOf(path);
  if (rejects !== undefined && formatOf(rejects) !== "csv") {
    refuse("unknown-format", `Rejects are written as CSV, which \`${rejects}\` is not.`, "End its name in .csv.");
  }
}

async function runInto(outputs: Outputs, plan: Plan, audit: Audit, options: RunOptions): Promise<RunResult> {
  const { out, cashflows, rejects, onRow, onProgress } = options;
  // Every file is opened first, so that a bad path fails before the work and not after it.
  const sink = out === undefined ? undefined : await startTable(formatOf(out), plan.headings, outputs.open(out));
  const flowNames = [...new Set(plan.models.products.flatMap(({ flows }) => flows.map(({ name }) => name)))];
  const flowHeadings = cashFlowHeadings(flowNames);
  const flowFile =
    cashflows === undefined ? undefined : await startTable(formatOf(cashflows), flowHeadings, outputs.open(cashflows));
  const onReject = rejects === undefined ? options.onReject : rejectWriter(outputs.open(rejects), plan, options);
  const writeManifest = options.manifest === undefined ? undefined : outputs.open(options.manifest);

  if (plan.columns) options.onColumns?.(plan.columns);
  const periodsPerYear = options.periodsPerYear ?? (flowFile && 1);
  const helpers = (job: Job, learnt: PoolOptions["learnt"]): Pool => poolFor(job, learnt, plan, options.jobs);
  const result = await runPlan(plan, { sink, onRow, onReject, onProgress, periodsPerYear, helpers });
  sink?.end();
  if (flowFile) {
    const rows = (result.cashFlows ?? []).map((period) => cashFlowCells(period, flowNames));
    flowFile.write(encodeRows(flowFile.format, flowHeadings, rows), rows.length);
    flowFile.end();
  }
  const written = outputs.records().filter(({ file }) => file !== options.manifest);
  writeManifest?.(manifestText(plan, result, { read: [...audit.inputs.values()], written, periodsPerYear }));
  // A Ctrl-C that came during the last task is heard before any file is replaced.
  await new Promise((resolve) => setImmediate(resolve));
  return result;
}

function poolFor(job: Job, learnt: PoolOptions["learnt"], { size = 0, subject }: Plan, jobs: number | undefined): Pool {
  const threads = Math.min(jobs ?? Math.min(availableParallelism(), DEFAULT_MOST_JOBS), MOST_JOBS);
  const eager = size >= LARGE[subject.kind];
  return new Pool(job, { script: packagePath("dist/worker.js"), workers: threads - 1, eager, learnt });
}

/** The cause comes first and the row follows as it was, so that the file can be mended and run. */
function rejectWriter(write: (text: string) => void, { subject }: Plan, hooks: RunHooks): (reject: Reject) => void {
  write(
    csvText([["reject_line", "reject_column", "reject_cause", ...(subject.kind === "book" ? subject.headings : [])]]),
  );
  return (reject) => {
    const { line, column, cause, hint, cells } = reject;
    write(csvText([[line, column, hint === undefined ? cause : `${cause} ${hint}`, ...cells]]));
    hooks.onReject?.(reject);
  };
}

const PERIOD_HEADINGS = [...CASE_HEADINGS, "period", "from", "to", "benefits", "expenses", "premiums", "net"] as const;

function cashFlowHeadings(flowNames: readonly string[]): string[] {
  return [...PERIOD_HEADINGS, ...flowNames.map((name) => `flows.${name}`)];
}

function cashFlowCells(period: PeriodCashFlow, flowNames: readonly string[]): Cell[] {
  const flows = flowNames.map((name) => (Object.hasOwn(period.flows, name) ? period.flows[name] : undefined));
  return [...PERIOD_HEADINGS.map((heading) => period[heading]), ...flows];
}
