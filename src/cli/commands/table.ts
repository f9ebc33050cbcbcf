import { existsSync } from "node:fs";
import { type Command, InvalidArgumentError, Option } from "commander";
import type { TableChoice } from "../../formats/tables/life-table.js";
import { type FileKind, surveyFile } from "../../formats/tables/survey.js";
import { disk } from "../../node/disk.js";
import { shipped } from "../../node/shipped.js";
import { countArgument, misuse, numberArgument, withExamples } from "../arguments.js";
import type { BasisFlags } from "../basis.js";
import { addImpliedTableOptions, printImpliedTable } from "../implied-table.js";
import { print } from "../terminal.js";

const FOR_A_FILE = "For a file:";

export function define(command: Command): void {
  const rows = new Option("--rows <layout>", "What a row's age means in a select table");
  const kind = new Option("--as <kind>", "What to read the file as (default: what it looks like)");
  command.argument("[basis or file]", "A basis; or a file with a life table, an improvement scale or a yield curve");
  addImpliedTableOptions(command)
    .optionsGroup(FOR_A_FILE)
    .option("--sheet <name>", "The sheet of a workbook, by name or position", nameOrPosition)
    .option("--column <heading>", "The column, by heading or position", nameOrPosition)
    .option("--part <n>", "One of the file's tables, from 1", countArgument)
    .option("--period <year>", "The calendar year", countArgument)
    .option("--per <n>", "1000 for rates per mille, 100 for per cent", unitArgument)
    .addOption(rows.choices(["attained-age", "issue-age"]))
    .addOption(kind.choices(["mortality", "improvement", "curve"]))
    .action(run);
  withExamples(
    command,
    "curtate table sult --from 20 --to 100",
    "curtate table --mortality rates.csv --interest 4% --csv",
    "curtate table t3125.xml",
    "curtate table ons.xlsx --sheet 2018-2020 --column Females",
  );
}

async function run(
  name: string | undefined,
  { as, ...flags }: TableChoice & BasisFlags & { as?: FileKind },
  command: Command,
): Promise<void> {
  const isFile = name !== undefined && !isBasis(name);
  const stray = command.options.find(
    (option) =>
      command.getOptionValue(option.attributeName()) !== undefined &&
      (option.helpGroupHeading === FOR_A_FILE) !== isFile,
  );
  if (stray && isFile) {
    misuse(
      command,
      `${stray.long} is for a basis. To make one of this file, write --mortality ${name} --interest RATE.`,
    );
  }
  if (stray) misuse(command, `${stray.long} is for a table's file. A basis says it as a key, beside \`table\`.`);
  if (name !== undefined && flags.basis !== undefined) misuse(command, "the basis is named twice. Leave out --basis.");
  if (isFile) print(`${await surveyFile(await disk.read(name), flags, as)}\n`);
  else await printImpliedTable(command, name);
}

/** A bare word that is no file is taken for a basis, so that a slip is offered the nearest shipped name. */
function isBasis(name: string): boolean {
  return /\.ya?ml$/i.test(name) || shipped("basis").has(name) || (!/[./\\]/.test(name) && !existsSync(name));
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
