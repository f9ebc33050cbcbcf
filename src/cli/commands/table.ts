import { existsSync } from "node:fs";
import { type Command, InvalidArgumentError, Option } from "commander";
import { impliedTable } from "../../analyses/life-table/life-table.js";
import { refuse } from "../../diagnostics/error.js";
import type { Compounding } from "../../formats/rates.js";
import { describeFile, type FileKind } from "../../formats/tables/describe.js";
import type { TableChoice } from "../../formats/tables/life-table.js";
import { disk } from "../../node/disk.js";
import { shipped } from "../../node/shipped.js";
import { valuationDisk } from "../../node/valuation-files.js";
import { FREQUENCIES, isFrequency } from "../../numerics/time.js";
import { checkOption } from "../../valuation/options.js";
import { countArgument, misuse, numberArgument, numberListArgument, withExamples } from "../flags/arguments.js";
import { addBasisOptions, type BasisFlags, basisOf, interestBasisOf, tableFromFlag } from "../flags/basis.js";
import { addSetOption } from "../flags/policy.js";
import { print, warn } from "../terminal.js";
import { interestCsv, interestText, lifeTableCsv, lifeTableText } from "../text/life-table.js";

interface LifeTableFlags {
  readonly from?: number;
  readonly to?: number;
  readonly radix?: number;
  readonly terms?: readonly number[];
  readonly select?: boolean;
  readonly year?: number;
  readonly set?: Readonly<Record<string, string>>;
  readonly interestFunctions?: boolean;
  readonly frequencies?: readonly number[];
  readonly csv?: boolean;
}

const FOR_A_FILE = "For a file:";

export function define(command: Command): void {
  const rows = new Option("--rows <layout>", "What a row's age means in a select table");
  const kind = new Option("--as <kind>", "What to read the file as (default: what it looks like)");
  command.argument("[basis or file]", "A basis; or a file with a life table, an improvement scale or a yield curve");
  addLifeTableOptions(command)
    .optionsGroup(FOR_A_FILE)
    .option("--sheet <name>", "The sheet of a workbook, by name or position", nameOrPosition)
    .option("--column <heading>", "The column, by heading or position", nameOrPosition)
    .option("--part <n>", "One of the file's tables, from 1", countArgument)
    .option("--where <heading=value>", "The rows that have this value; may be repeated", whereArgument)
    .option("--date <date>", "The curve of this date, as YYYY-MM-DD", dateArgument)
    .option("--compounding <m>", "`continuous`, or the times a year that a curve is compounded", compoundingArgument)
    .option("--ultimate <file>", "The ultimate rates for a table of select rates alone")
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

function addLifeTableOptions(command: Command): Command {
  const alone = new Option("--interest-functions", "Print the interest functions alone");
  addBasisOptions(command)
    .optionsGroup("For a basis:")
    .option("--from <age>", "The first age (default: the basis's first)", numberArgument)
    .option("--to <age>", "The last age (default: the table's last, or 120)", numberArgument)
    .option("--radix <l>", "The survivors at the first age (default: 100_000)", numberArgument)
    .option("--terms <n,...>", "The terms of the pure endowments (default: 5,10,20)", numberListArgument)
    .option("--select", "Add the select rows")
    .option("--year <year>", "The calendar year at the first age, for improvement", countArgument);
  return addSetOption(command)
    .option("--frequencies <m,...>", "The m of the interest functions (default: 1,2,4,12)", numberListArgument)
    .addOption(alone.conflicts(["from", "to", "radix", "terms", "select"]))
    .option("--csv", "Print CSV, with every digit");
}

async function run(
  name: string | undefined,
  { as, ultimate, ...flags }: Omit<TableChoice, "ultimate"> & BasisFlags & { as?: FileKind; ultimate?: string },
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
  if (!isFile) return printLifeTable(command, name);
  const choice = { ...flags, ultimate: ultimate === undefined ? undefined : await tableFromFlag(command, ultimate) };
  print(`${await describeFile(await disk.read(name), choice, as)}\n`);
}

async function printLifeTable(command: Command, name: string | undefined): Promise<void> {
  const {
    from,
    to,
    radix,
    terms,
    select,
    year,
    set,
    csv,
    frequencies = [1, 2, 4, 12],
    ...flags
  } = command.opts<LifeTableFlags>();
  for (const m of frequencies) checkOption("frequencies", m, FREQUENCIES, isFrequency);
  if (flags.interestFunctions) {
    const basis = await interestBasisOf(command, name);
    if (basis.interest.kind !== "flat") {
      const message = `The interest functions need a flat rate, and the basis \`${basis.name}\` has ${basis.interest.kind === "cases" ? "several" : "a curve"}.`;
      refuse("needs-flat-rate", message, "Give a rate with `--interest`, such as 4%.");
    }
    warn(basis.warnings);
    print((csv ? interestCsv : interestText)(basis, frequencies));
    return;
  }
  const basis = await basisOf(command, valuationDisk, name);
  const table = await impliedTable(basis, { from, to, radix, terms, select, year, parameters: set });
  warn(table.warnings);
  print(csv ? lifeTableCsv(table) : lifeTableText(basis, table, { year, set }, frequencies));
}

/**
 * A bare word that is not a file is taken for a basis, so that a misspelling gets the nearest shipped name as a hint.
 */
function isBasis(name: string): boolean {
  return /\.ya?ml$/i.test(name) || shipped("basis").has(name) || (!/[./\\]/.test(name) && !existsSync(name));
}

/** A command line has no quotes to tell text from a number, so four digits are taken for a year. */
function nameOrPosition(text: string): string | number {
  return /^[1-9]\d{0,2}$/.test(text) ? Number(text) : text;
}

function whereArgument(text: string, earlier: TableChoice["where"]): TableChoice["where"] {
  const at = text.indexOf("=");
  if (at < 1) throw new InvalidArgumentError("Write a heading and a value, such as Sex=Males.");
  const heading = text.slice(0, at).trim();
  if (earlier && Object.hasOwn(earlier, heading)) throw new InvalidArgumentError("Give each heading once.");
  return { ...earlier, [heading]: text.slice(at + 1).trim() };
}

function dateArgument(text: string): string {
  if (/^\d{4}-\d{2}-\d{2}$/.test(text)) return text;
  throw new InvalidArgumentError("Write a date as YYYY-MM-DD, such as 2025-12-31.");
}

function compoundingArgument(text: string): Compounding {
  if (text === "continuous") return text;
  if (/^\d+$/.test(text) && isFrequency(Number(text))) return Number(text);
  throw new InvalidArgumentError("Write `continuous`, or the times a year from 1 to 366.");
}

function unitArgument(text: string): number {
  const per = numberArgument(text);
  if (per > 0) return per;
  throw new InvalidArgumentError("Write a number above 0, such as 1000.");
}
