import type { Receivers, RunHooks, RunResult } from "../../batch/collector.js";
import type { ValuationFiles } from "../../batch/files.js";
import { type Plan, type PlanOutline, pathsPerRow } from "../../batch/plan.js";
import { runPlan } from "../../batch/run.js";
import { CurtateError, refuse } from "../../diagnostics/error.js";
import { Audit } from "../audit.js";
import { packagePath } from "../shipped.js";
import { valuationDisk } from "../valuation-files.js";
import { type LoadOptions, loadValuation } from "./load-valuation.js";
import { writeResults } from "./outputs.js";
import { Pool } from "./pool.js";
import { checkRunOptions, type RunOptions } from "./run-options.js";
import { checkRoom, formatOf } from "./table-file.js";
import { threadCount } from "./threads.js";

export type { RunOptions };

/** From these sizes, in a grid's rows and a book's bytes, workers start without a trial. */
const LARGE = { grid: 1_000_000, book: 8_000_000 };

/**
 * Runs a valuation file, and gives its totals.
 * A file that it writes appears only once the whole run has succeeded.
 */
export async function run(path: string, options: RunOptions = {}): Promise<RunResult> {
  return (await prepareRun(path, options)).start();
}

export interface PreparedRun<Known extends PlanOutline = Plan> {
  readonly plan: Known;
  start(hooks?: RunHooks): Promise<RunResult>;
}

/** `run` in two steps, for a caller that needs the plan in between. */
export async function prepareRun(path: string, options: RunOptions, load: LoadOptions = {}): Promise<PreparedRun> {
  checkRunOptions(options);
  const crypto = options.manifest === undefined ? undefined : await import("node:crypto");
  const audit = new Audit(crypto && (() => crypto.createHash("sha256")));
  const workers = workersFor(options.jobs);
  const files = audit.watch(startingWorkers(load.files ?? valuationDisk, workers));
  const closeAndThrow = async (error: unknown): Promise<never> => {
    await workers.close();
    throw error;
  };
  const plan = await planRun(path, options, { ...load, files }).catch(closeAndThrow);
  return {
    plan,
    start(hooks) {
      startIfLarge(workers, plan);
      const run = { plan, audit, node: process.version };
      const collect = (receivers: Receivers): Promise<RunResult> => runPlan(plan, { ...receivers, workers });
      return writeResults(run, { ...options, ...hooks }, collect).catch(closeAndThrow);
    },
  };
}

/** Loads a valuation, and makes the checks that `options` ask for before any row is valued. */
export async function planRun(path: string, options: RunOptions, load: LoadOptions): Promise<Plan> {
  const plan = await loadValuation(path, { ...load, policies: options.policies, date: options.date });
  if (options.out !== undefined && plan.subject.kind === "grid") checkRoom(formatOf(options.out), plan.size ?? 0);
  if (options.uniqueIds) await refuseRepeatedIds(plan);
  return plan;
}

export function workersFor(jobs: number | undefined): Pool {
  return new Pool(packagePath("dist/worker.js"), () => threadCount(jobs) - 1);
}

export function startIfLarge(workers: Pool, { size = 0, subject, cases }: Plan): void {
  if (size * pathsPerRow(cases) >= LARGE[subject.kind]) workers.start();
}

/** Starts the workers as soon as a large policy file is opened, so that they load while the valuation does. */
function startingWorkers(files: ValuationFiles, workers: Pool): ValuationFiles {
  return {
    read: (path, from, place) => files.read(path, from, place),
    list: (folder, from) => files.list(folder, from),
    find: (kind, name, from, place) => files.find(kind, name, from, place),
    async open(path, from, place) {
      const file = await files.open(path, from, place);
      if (file.size >= LARGE.book) workers.start();
      return file;
    },
  };
}

async function refuseRepeatedIds(plan: Plan): Promise<void> {
  if (plan.subject.kind === "grid" || plan.subject.id === undefined) {
    const hint = "Give a policy file with an `id` column, or name its column with `columns: { id: HEADING }`.";
    refuse("no-ids", "There are no ids to check for repeats.", hint, { file: plan.valuation.file });
  }
  const repeat = await (await import("../../check/repeated-ids.js")).repeatedIds(plan);
  if (repeat) throw new CurtateError([{ ...repeat, severity: "error" }]);
}
