// Flags that several commands take, each described once.
import { type Command, Option } from "commander";
import { APPROXIMATIONS } from "../../valuation/result.js";
import { countArgument } from "./arguments.js";

export function approximationOption(): Option {
  return new Option("--approximation <name>", "A textbook approximation (default: none)").choices(APPROXIMATIONS);
}

export function pricingOption(): Option {
  return new Option("--pricing <basis>", "The basis on which to solve the premium");
}

export function policiesOption(): Option {
  return new Option("--policies <file>", "A CSV, Excel or Parquet policy file, in place of the valuation's own");
}

export function rejectsOption(): Option {
  return new Option("--rejects <file>", "Write bad rows to this CSV file and go on, instead of failing");
}

export function jobsOption(): Option {
  return new Option("--jobs <n>", "The most threads to use (default: one a core allowed, up to 8)").argParser(
    countArgument,
  );
}

export interface PeriodFlags {
  readonly monthly?: boolean;
  readonly frequency?: number;
  readonly csv?: boolean;
  readonly json?: boolean;
}

export function addPeriodOptions(command: Command): Command {
  return command
    .optionsGroup("Options:")
    .addOption(new Option("--monthly", "By month, not by year").conflicts("frequency"))
    .option("--frequency <m>", "Periods a year (default: 1)", countArgument)
    .addOption(new Option("--csv", "Print the periods as CSV, with every digit").conflicts("json"))
    .option("--json", "Print the library's result, with every digit");
}

export function frequencyOf({ monthly, frequency }: PeriodFlags): number | undefined {
  return monthly ? 12 : frequency;
}
