import type { Receivers, RunResult } from "../../batch/collector.js";
import type { Reject } from "../../batch/job.js";
import type { PlanOutline } from "../../batch/plan.js";
import type { Audit } from "../audit.js";
import { writeOutputs } from "../output/write.js";
import { startCashFlows } from "./cash-flow-file.js";
import { manifestText } from "./manifest.js";
import { startPathTotals } from "./path-file.js";
import { startRejects } from "./reject-file.js";
import { periodsOf, type RunOptions } from "./run-options.js";
import { formatOf, startTable } from "./table-file.js";

/**
 * Writes the files that `options` name, from the parts that `collect` gives to its receivers: those of a run, or those
 * of its shards. `node` is the version of Node that valued them.
 */
export function writeResults(
  { plan, audit, node }: { readonly plan: PlanOutline; readonly audit: Audit; readonly node: string },
  options: RunOptions,
  collect: (receivers: Receivers) => Promise<RunResult>,
): Promise<RunResult> {
  const { out, cashflows, paths, rejects, manifest, onRow, onProgress } = options;
  return writeOutputs(audit.namesRead, async (open) => {
    const audited: typeof open = (path) => audit.watchOutput(path, open(path));
    // Every file is opened first, so that a bad path fails before the work and not after it.
    const sink = out === undefined ? undefined : await startTable(formatOf(out), plan, audited(out));
    const writeCashFlows =
      cashflows === undefined ? undefined : await startCashFlows(cashflows, plan, audited(cashflows));
    const writePaths = paths === undefined ? undefined : await startPathTotals(paths, plan, audited(paths));
    const writeReject = rejects === undefined ? undefined : startRejects(plan, audited(rejects));
    const writeManifest = manifest === undefined ? undefined : open(manifest);

    if (plan.columns) options.onColumns?.(plan.columns);
    const periodsPerYear = periodsOf(options);
    const onReject = writeReject
      ? (reject: Reject) => {
          writeReject(reject);
          options.onReject?.(reject);
        }
      : options.onReject;
    const result = await collect({ sink, onRow, onReject, onProgress, periodsPerYear });

    sink?.end();
    writeCashFlows?.(result.cashFlows ?? []);
    writePaths?.(result.pathTotals);
    const files = { read: await audit.inputs(), written: audit.outputs() };
    writeManifest?.(manifestText(plan, result, { ...files, node, periodsPerYear }));
    return result;
  });
}
