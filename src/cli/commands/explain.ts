import { type Command, Option } from "commander";
import { loadProduct } from "../../node/load.js";
import { explain } from "../../valuation/explain/explain.js";
import { APPROXIMATIONS, type Approximation } from "../../valuation/result.js";
import { withExamples } from "../arguments.js";
import { explanationCsv, explanationText } from "../explain-text.js";
import { addPeriodOptions, frequencyOf, type PeriodFlags } from "../periods.js";
import { addPolicyOptions, given, policyOf } from "../policy.js";
import { print, printJson, warn } from "../terminal.js";
import { policyText } from "../value-text.js";

interface Flags extends PeriodFlags {
  readonly approximation?: Approximation;
}

export function define(command: Command): void {
  addPeriodOptions(addPolicyOptions(command.argument("<product>", "A product file or a shipped name")))
    .addOption(new Option("--approximation <name>", "A textbook approximation (default: none)").choices(APPROXIMATIONS))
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
  const options = given({ ...policy, approximation: flags.approximation, frequency: frequencyOf(flags) });
  const explanation = explain(product, basis, options);
  warn(explanation.warnings);
  if (flags.json) printJson(explanation);
  else if (flags.csv) print(explanationCsv(explanation));
  else print([policyText([product], basis, policy), ...explanationText(explanation)].join("\n"));
}
