import { availableParallelism } from "node:os";
import type { Job, Reject } from "../../batch/job.js";
import type { Plan } from "../../batch/plan.js";
import type { RunHooks, RunResult } from "../../batch/results.js";
import { runPlan } from "../../batch/run.js";
import { CurtateError, refuse } from "../../diagnostics/error.js";
import { Audit } from "../audit.js";
import type { Write } from "../output/draft.js";
import { writeOutputs } from "../output/write.js";
import { packagePath } from "../shipped.js";
import { valuationDisk } from "../valuation-files.js";
import { startCashFlows } from "./cash-flow-file.js";
import { type LoadOptions, loadValuation } from "./load.js";
import { manifestText } from "./manifest.js";
import { checkRunOptions, type RunOptions } from "./options.js";
import { Pool, type PoolOptions } from "./pool.js";
import { startRejects } from "./reject-file.js";
import { checkRoom, formatOf, startTable } from "./table-file.js";

export type { RunOptions };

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
  checkRunOptions(options);
  const crypto = options.manifest === undefined ? undefined : await import("node:crypto");
  const audit = new Audit(crypto && (() => crypto.createHash("sha256")));
  const files = audit.watch(load.files ?? valuationDisk);
  const plan = await loadValuation(path, { ...load, files, policies: options.policies });
  if (options.out !== undefined && plan.subject.kind === "grid") checkRoom(formatOf(options.out), plan.size ?? 0);
  if (options.uniqueIds) await refuseRepeatedIds(plan);
  return {
    plan,
    start: (hooks) => writeOutputs(audit.namesRead, (open) => runInto(open, plan, audit, { ...options, ...hooks })),
  };
}

async function refuseRepeatedIds(plan: Plan): Promise<void> {
  if (plan.subject.kind === "grid" || plan.subject.id === undefined) {
    const hint = "Give a policy file with an `id` column, or name its column with `columns: { id: HEADING }`.";
    refuse("no-ids", "There are no ids to check for repeats.", hint, { file: plan.valuation.file });
  }
  const repeat = await (await import("../../check/ids.js")).repeatedIds(plan);
  if (repeat) throw new CurtateError([{ ...repeat, severity: "error" }]);
}

async function runInto(
  open: (path: string) => Write,
  plan: Plan,
  audit: Audit,
  options: RunOptions,
): Promise<RunResult> {
  const { out, cashflows, rejects, manifest, onRow, onProgress } = options;
  const audited = (path: string): Write => audit.watchOutput(path, open(path));
  // Every file is opened first, so that a bad path fails before the work and not after it.
  const sink = out === undefined ? undefined : await startTable(formatOf(out), plan.headings, audited(out));
  const writeCashFlows =
    cashflows === undefined ? undefined : await startCashFlows(cashflows, plan, audited(cashflows));
  const writeReject = rejects === undefined ? undefined : startRejects(plan, audited(rejects));
  const writeManifest = manifest === undefined ? undefined : open(manifest);

  if (plan.columns) options.onColumns?.(plan.columns);
  const periodsPerYear = options.periodsPerYear ?? (writeCashFlows && 1);
  const onReject = writeReject
    ? (reject: Reject) => {
        writeReject(reject);
        options.onReject?.(reject);
      }
    : options.onReject;
  const helpers = (job: Job, learnt: PoolOptions["learnt"]): Pool => poolFor(job, learnt, plan, options.jobs);
  const result = await runPlan(plan, { sink, onRow, onReject, onProgress, periodsPerYear, helpers });

  sink?.end();
  writeCashFlows?.(result.cashFlows ?? []);
  const files = { read: [...audit.inputs.values()], written: audit.outputs() };
  writeManifest?.(manifestText(plan, result, { ...files, periodsPerYear }));
  return result;
}

function poolFor(job: Job, learnt: PoolOptions["learnt"], { size = 0, subject }: Plan, jobs: number | undefined): Pool {
  const threads = Math.min(jobs ?? Math.min(availableParallelism(), DEFAULT_MOST_JOBS), MOST_JOBS);
  const eager = size >= LARGE[subject.kind];
  return new Pool(job, { script: packagePath("dist/worker.js"), workers: threads - 1, eager, learnt });
}
