import { type Command, InvalidArgumentError, Option } from "commander";
import type { TableChoice } from "../../formats/tables/life-table.js";
import { type FileKind, surveyFile } from "../../formats/tables/survey.js";
import { disk } from "../../node/disk.js";
import { countArgument, numberArgument, withExamples } from "../arguments.js";
import { print } from "../terminal.js";

export function define(command: Command): void {
  const rows = new Option("--rows <layout>", "What a row's age means in a select table");
  const kind = new Option("--as <kind>", "What to read the file as (default: what it looks like)");
  command
    .argument("<file>", "A life table, an improvement scale or a yield curve")
    .option("--sheet <name>", "The sheet of a workbook, by name or position", nameOrPosition)
    .option("--column <heading>", "The column, by heading or position", nameOrPosition)
    .option("--part <n>", "One of the file's tables, from 1", countArgument)
    .option("--period <year>", "The calendar year", countArgument)
    .option("--per <n>", "1000 for rates per mille, 100 for per cent", unitArgument)
    .addOption(rows.choices(["attained-age", "issue-age"]))
    .addOption(kind.choices(["mortality", "improvement", "curve"]))
    .action(async (path: string, { as, ...choice }: TableChoice & { as?: FileKind }) => {
      print(`${await surveyFile(await disk.read(path), choice, as)}\n`);
    });
  withExamples(command, "curtate table t3125.xml", "curtate table ons.xlsx --sheet 2018-2020 --column Females");
}

/** A command line has no quotes to tell text from a number, so four digits are taken for a year. */
function nameOrPosition(text: string): string | number {
  return /^[1-9]\d{0,2}$/.test(text) ? Number(text) : text;
}

function unitArgument(text: string): number {
  const per = numberArgument(text);
  if (per > 0) return per;
  throw new InvalidArgumentError("Write a number above 0, such as 1000.");
}
