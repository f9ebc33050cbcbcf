import { createHash } from "node:crypto";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import manifest from "../../../package.json" with { type: "json" };
import { Collector } from "../../batch/collector.js";
import type { Needs } from "../../batch/job.js";
import { isSmallGrid, outlineOf } from "../../batch/plan.js";
import type { RowFormat } from "../../batch/row-encoder.js";
import { runTasks } from "../../batch/run.js";
import { Audit } from "../audit.js";
import { writeOutputs } from "../output/write.js";
import type { LoadOptions } from "../run/load-valuation.js";
import { portableName } from "../run/manifest.js";
import { planRun, startIfLarge, workersFor } from "../run/run.js";
import { checkRunOptions, periodsOf, type RunOptions } from "../run/run-options.js";
import { formatOf } from "../run/table-file.js";
import { tryToWrite } from "../system-errors.js";
import { valuationDisk } from "../valuation-files.js";
import { type PartLabel, PartWriter, partName, type Shard } from "./part-file.js";

interface ShardOptions extends Pick<LoadOptions, "adjust"> {
  readonly shard: Shard;
  readonly folder: string;
  readonly flags: PartLabel["flags"];
}

/**
 * Does one share of a run's tasks, and writes their parts to one file. The files that `options` name are not written:
 * they say what the parts must hold. A shard cuts the book into the same tasks as a whole run does, and takes those that
 * start in its share, so merging adds up the same parts in the same order.
 */
export async function runShard(
  path: string,
  options: RunOptions,
  { shard, folder, flags, adjust }: ShardOptions,
): Promise<{ part: string; rows: number }> {
  checkRunOptions(options);
  const { index, count } = shard;
  const audit = new Audit(() => createHash("sha256"));
  // One shard's search of the whole file for repeated ids serves them all.
  const uniqueIds = options.uniqueIds && index === 1;
  const whole = await planRun(path, { ...options, uniqueIds }, { files: audit.watch(valuationDisk), adjust });
  const formats = new Set<RowFormat>(options.out === undefined ? [] : [formatOf(options.out)]);
  if (isSmallGrid(whole)) formats.add("json");
  const needs: Needs = {
    formats: [...formats],
    periodsPerYear: periodsOf(options),
    keepsGoing: options.rejects !== undefined,
  };

  const size = (whole.size ?? 0) / count;
  const span = { from: (index - 1) * size, to: index === count ? Infinity : index * size };
  const plan = { ...whole, size, tasks: () => whole.tasks(span) };
  const part = join(folder, partName(shard));
  tryToWrite(folder, () => mkdirSync(folder, { recursive: true }));
  return writeOutputs(audit.namesRead, async (open) => {
    const writer = new PartWriter(open(part));
    if (index === 1) writer.add(outlineOf(whole));
    if (plan.columns) options.onColumns?.(plan.columns);
    const onReject = needs.keepsGoing ? () => {} : undefined;
    const collector = new Collector(plan, needs.formats, { onReject, onProgress: options.onProgress });
    const workers = workersFor(options.jobs);
    startIfLarge(workers, plan);
    let rows = 0;
    await runTasks(
      plan,
      needs,
      (each, done) => {
        collector.add(each, done);
        writer.add(each);
        rows += each.rowCount;
      },
      workers,
    );
    collector.refuseBadRows();
    const inputs = (await audit.inputs()).map((input) => ({ ...input, file: portableName(input.file) }));
    writer.end({ shard, version: manifest.version, node: process.version, inputs, needs, flags });
    return { part, rows };
  });
}
