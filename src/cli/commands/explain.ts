import type { Command } from "commander";
import { explain } from "../../analyses/explain/explain.js";
import { compact } from "../../formats/documents/values.js";
import { loadProduct } from "../../node/load.js";
import type { Approximation } from "../../valuation/result.js";
import { withExamples } from "../flags/arguments.js";
import { addPolicyOptions, policyOf } from "../flags/policy.js";
import { addPeriodOptions, approximationOption, frequencyOf, type PeriodFlags } from "../flags/shared.js";
import { print, printJson, warn } from "../terminal.js";
import { explanationCsv, explanationText } from "../text/explain.js";
import { policyText } from "../text/policy.js";
import { paragraphs } from "../text/text-table.js";

interface Flags extends PeriodFlags {
  readonly approximation?: Approximation;
}

export function define(command: Command): void {
  addPeriodOptions(addPolicyOptions(command.argument("<product>", "A product file or a shipped name")))
    .addOption(approximationOption())
    .action(run);
  withExamples(
    command,
    "curtate explain endowment --basis sult --age 40 --set n=5",
    "curtate explain life-annuity --basis sult --age 65 --set m=12 --monthly --csv > working.csv",
  );
}

async function run(name: string, flags: Flags, command: Command): Promise<void> {
  const { basis, policy } = await policyOf(command);
  const product = await loadProduct(name);
  const options = compact({ ...policy, approximation: flags.approximation, frequency: frequencyOf(flags) });
  const explanation = explain(product, basis, options);
  warn(explanation.warnings);
  if (flags.json) printJson(explanation);
  else if (flags.csv) print(explanationCsv(explanation));
  else print(paragraphs([policyText([product], basis, policy), ...explanationText(explanation)]));
}
