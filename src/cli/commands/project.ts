import type { Command } from "commander";
import { project } from "../../analyses/projection/project.js";
import { compact } from "../../formats/documents/values.js";
import { loadProduct } from "../../node/load.js";
import { withExamples } from "../flags/arguments.js";
import { addPolicyOptions, policyOf } from "../flags/policy.js";
import { addPeriodOptions, frequencyOf, type PeriodFlags } from "../flags/shared.js";
import { print, printJson, warn } from "../terminal.js";
import { policyText } from "../text/policy.js";
import { projectionCsv, projectionText } from "../text/project.js";
import { paragraphs } from "../text/text-table.js";

interface Flags extends PeriodFlags {
  readonly meanOnly?: boolean;
}

export function define(command: Command): void {
  addPeriodOptions(addPolicyOptions(command.argument("<product>", "A product file or a shipped name")))
    .option("--mean-only", "Leave out the reserves' standard deviations, which may not exist")
    .action(run);
  withExamples(
    command,
    "curtate project level-term-with-lapses --basis model-office --age 40",
    "curtate project life-annuity --basis sult --age 65 --set m=12 --monthly --csv > cash-flows.csv",
  );
}

async function run(name: string, flags: Flags, command: Command): Promise<void> {
  const { basis, policy } = await policyOf(command);
  const product = await loadProduct(name);
  const variance = flags.meanOnly ? false : undefined;
  const projection = project(product, basis, compact({ ...policy, frequency: frequencyOf(flags), variance }));
  warn(projection.warnings);
  if (flags.json) printJson(projection);
  else if (flags.csv) print(projectionCsv(product, projection));
  else print(paragraphs([policyText([product], basis, policy), ...projectionText(product, projection)]));
}
