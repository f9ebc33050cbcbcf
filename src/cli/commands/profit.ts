import { type Command, Option } from "commander";
import { profit } from "../../analyses/profit/profit.js";
import { type ProfitOptions, RESERVE_METHODS } from "../../analyses/profit/result.js";
import { compact } from "../../formats/documents/values.js";
import { loadBasis, loadProduct } from "../../node/load.js";
import { misuse, numberArgument, withExamples } from "../flags/arguments.js";
import { addPolicyOptions, policyOf } from "../flags/policy.js";
import { addPeriodOptions, frequencyOf, type PeriodFlags } from "../flags/shared.js";
import { print, printJson, warn } from "../terminal.js";
import { policyText } from "../text/policy.js";
import { profitCsv, profitText } from "../text/profit.js";
import { paragraphs } from "../text/text-table.js";

interface Flags extends PeriodFlags, Pick<ProfitOptions, "riskDiscount" | "reserves" | "floor"> {
  readonly reserving?: string;
}

export function define(command: Command): void {
  addPolicyOptions(command.argument("<product>", "A product file or a shipped name"))
    .optionsGroup("Profit test:")
    .requiredOption("--risk-discount <rate>", "The risk discount rate, such as 10%", numberArgument)
    .option("--reserving <basis>", "The basis of the reserves (default: --pricing, or else --basis)")
    .addOption(new Option("--reserves <method>", "The reserves to hold (default: gross)").choices(RESERVE_METHODS))
    .option("--floor", "Hold zero in place of a negative reserve");
  addPeriodOptions(command).action(run);
  withExamples(
    command,
    "curtate profit level-term-with-lapses --basis model-office --pricing model-office-prudent --age 40 --risk-discount 8% --floor",
    "curtate profit product.yaml --basis expected.yaml --reserving statutory.yaml --reserves net --premium 1500 --age 60 --risk-discount 10%",
  );
}

async function run(name: string, flags: Flags, command: Command): Promise<void> {
  const { riskDiscount, reserves, floor } = flags;
  if (riskDiscount >= 1) misuse(command, "--risk-discount must be below 100%. For ten per cent, write 10% or 0.1.");
  const { basis, policy } = await policyOf(command);
  const reserving = flags.reserving === undefined ? undefined : await loadBasis(flags.reserving);
  const product = await loadProduct(name);
  const options = compact({ ...policy, riskDiscount, reserving, reserves, floor, frequency: frequencyOf(flags) });
  const test = profit(product, basis, options);
  warn(test.warnings);
  if (flags.json) printJson(test);
  else if (flags.csv) print(profitCsv(test));
  else print(paragraphs([policyText([product], basis, policy), ...profitText(test)]));
}
