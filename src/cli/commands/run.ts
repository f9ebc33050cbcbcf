import { type Command, InvalidArgumentError } from "commander";
import { counted } from "../../formats/figures.js";
import { prepareRun, type RunOptions } from "../../node/run/run.js";
import type { Shard } from "../../node/shards/part-file.js";
import { misuse, withExamples } from "../flags/arguments.js";
import { addBasisOptions, type BasisFlags, basisAdjustment } from "../flags/basis.js";
import { jobsOption, policiesOption } from "../flags/shared.js";
import { progressBar } from "../progress.js";
import { addOutputOptions, type OutputFlags, outputOptions, showRun } from "../run-output.js";
import { print, printJson } from "../terminal.js";
import { plain } from "../text/text-table.js";

interface Flags extends BasisFlags, OutputFlags, Pick<RunOptions, "date" | "uniqueIds" | "jobs"> {
  readonly policies?: string;
  readonly shard?: Shard;
  readonly parts?: string;
}

const MOST_SHARDS = 100_000;

export function define(command: Command): void {
  command.argument("<valuation>", "A valuation file");
  command.addOption(policiesOption());
  command.option("--date <date>", "The valuation date, such as 2025-12-31, in place of the valuation's own");
  addOutputOptions(addBasisOptions(command))
    .option("--unique-ids", "Fail, before valuing anything, if two rows have the same id and product")
    .addOption(jobsOption())
    .option("--shard <i/n>", "Value only share I of N, from 1, and write a part for `curtate merge`", shardArgument)
    .option("--parts <folder>", "Where a shard writes its part")
    .action(run);
  withExamples(
    command,
    "curtate run products/catalogue.yaml",
    "curtate run products/catalogue.yaml --mortality table.csv --interest 6% --out values.csv",
    "curtate run year-end.yaml --policies book.csv --out reserves.csv --rejects rejects.csv --manifest run.json",
    "curtate run year-end.yaml --out reserves.csv --shard 3/16 --parts parts",
  );
}

function shardArgument(text: string): Shard {
  const [, index, count] = /^\s*(\d+)\/(\d+)\s*$/.exec(text)?.map(Number) ?? [];
  if (index >= 1 && index <= count && count <= MOST_SHARDS) return { index, count };
  throw new InvalidArgumentError("Write I/N, such as 3/16, with I from 1 to N, and N at most 100,000.");
}

async function run(path: string, flags: Flags, command: Command): Promise<void> {
  // Whatever flag is not named here must be the same in every shard.
  const [outputs, { policies, jobs, shard, parts, ...settings }] = outputOptions(flags, command);
  const adjust = basisAdjustment(command);
  if (adjust && outputs.manifest !== undefined) {
    misuse(command, "a manifest records a valuation as its files give it: put the basis in the valuation file.");
  }
  const options: RunOptions = { ...outputs, policies, jobs, date: settings.date, uniqueIds: settings.uniqueIds };
  if (shard === undefined && parts === undefined) return showRun(await prepareRun(path, options, { adjust }), flags);
  if (shard === undefined || parts === undefined) misuse(command, "--shard and --parts go together.");

  const { runShard } = await import("../../node/shards/shard.js");
  const bar = progressBar(process.stderr);
  const share = { shard, folder: parts, flags: settings, adjust };
  const { part, rows } = await runShard(path, { ...options, onProgress: bar?.show }, share).finally(bar?.clear);
  if (flags.json) printJson({ shard: shard.index, shards: shard.count, rows, part });
  else print(`Shard ${shard.index} of ${shard.count}: ${counted(rows, "row")}, written to ${plain(part)}.\n`);
}
