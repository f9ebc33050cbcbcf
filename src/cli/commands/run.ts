import { type Command, Option } from "commander";
import type { Row } from "../../batch/results.js";
import { prepareRun, type RunOptions } from "../../node/run/run.js";
import { misuse, withExamples } from "../flags/arguments.js";
import { addBasisOptions, type BasisFlags, basisAdjustment } from "../flags/basis.js";
import { jobsOption, policiesOption, rejectsOption } from "../flags/shared.js";
import { progressBar } from "../progress.js";
import { inform, print, printJson, warn } from "../terminal.js";
import { columnsText, rowsText, totalsText } from "../text/run.js";

interface Flags extends BasisFlags, Pick<RunOptions, "out" | "cashflows" | "rejects" | "manifest" | "jobs"> {
  readonly policies?: string;
  readonly date?: string;
  readonly period?: keyof typeof PERIODS;
  readonly uniqueIds?: boolean;
  readonly json?: boolean;
}

const PERIODS = { year: 1, "half-year": 2, quarter: 4, month: 12 };
const MOST_ROWS_PRINTED = 200;

export function define(command: Command): void {
  command.argument("<valuation>", "A valuation file");
  command.addOption(policiesOption());
  command.option("--date <date>", "The valuation date, such as 2025-12-31, in place of the valuation's own");
  addBasisOptions(command)
    .optionsGroup("Output:")
    .option("--out <file>", "Write the rows, as .csv, .json, .jsonl or .xlsx")
    .option("--cashflows <file>", "Write the projected cash flows by period, in the same formats")
    .addOption(
      new Option("--period <length>", "The cash flows' period; a year unless given").choices(Object.keys(PERIODS)),
    )
    .addOption(rejectsOption())
    .option("--manifest <file>", "Write the version, the hash of every input and the totals, as JSON")
    .option("--json", "Print the totals with every digit")
    .optionsGroup("Options:")
    .option("--unique-ids", "Fail, before valuing anything, if two rows have the same id and product")
    .addOption(jobsOption())
    .action(run);
  withExamples(
    command,
    "curtate run products/catalogue.yaml",
    "curtate run products/catalogue.yaml --mortality table.csv --interest 6% --out values.csv",
    "curtate run year-end.yaml --policies book.csv --out reserves.csv --rejects rejects.csv --manifest run.json",
  );
}

async function run(path: string, flags: Flags, command: Command): Promise<void> {
  const { policies, date, out, cashflows, rejects, manifest, uniqueIds, jobs, period, json } = flags;
  const adjust = basisAdjustment(command);
  if (period && cashflows === undefined) misuse(command, "--period needs --cashflows.");
  if (adjust && manifest !== undefined) {
    misuse(command, "a manifest records a valuation as its files give it: put the basis in the valuation file.");
  }
  const options: RunOptions = {
    ...{ policies, date, out, cashflows, rejects, manifest, uniqueIds, jobs },
    periodsPerYear: period && PERIODS[period],
    onColumns: (columns) => inform(columnsText(columns)),
  };
  const { plan, start } = await prepareRun(path, options, { adjust });

  const showsRows = !json && out === undefined && plan.subject.kind === "grid" && (plan.size ?? 0) <= MOST_ROWS_PRINTED;
  const rows: Row[] = [];
  const bar = progressBar(process.stderr);
  const onRow = showsRows ? (row: Row) => rows.push(row) : undefined;
  const { warnings, cashFlows: _, ...result } = await start({ onRow, onProgress: bar?.show }).finally(bar?.clear);

  warn(warnings);
  if (json) printJson(result);
  else {
    if (showsRows) print(`${rowsText(plan.headings, rows)}\n`);
    print(totalsText(plan, result, flags));
  }
}
