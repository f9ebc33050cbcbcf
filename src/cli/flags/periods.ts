import { type Command, Option } from "commander";
import { countArgument } from "./arguments.js";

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
