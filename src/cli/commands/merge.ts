import type { Command } from "commander";
import { prepareMerge } from "../../node/shards/merge.js";
import { withExamples } from "../flags/arguments.js";
import { addOutputOptions, type OutputFlags, outputOptions, showRun } from "../run-output.js";

export function define(command: Command): void {
  command.argument("<folder>", "The folder that the shards were given as --parts");
  addOutputOptions(command).action(merge);
  withExamples(command, "curtate merge parts --out reserves.csv --manifest run.json");
}

async function merge(folder: string, flags: OutputFlags, command: Command): Promise<void> {
  const [options] = outputOptions(flags, command);
  await showRun(prepareMerge(folder, options), flags);
}
