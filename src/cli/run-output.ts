// What `run` and `merge` share: the flags for their outputs, and the showing of their results.
import { type Command, Option } from "commander";
import type { Row } from "../batch/collector.js";
import { isSmallGrid, type PlanOutline } from "../batch/plan.js";
import type { PreparedRun, RunOptions } from "../node/run/run.js";
import { misuse } from "./flags/arguments.js";
import { rejectsOption } from "./flags/shared.js";
import { progressBar } from "./progress.js";
import { inform, jsonPieces, print, printPieces, warn } from "./terminal.js";
import { columnsText, rowsText, totalsText } from "./text/run.js";

export interface OutputFlags extends Pick<RunOptions, "out" | "cashflows" | "paths" | "rejects" | "manifest"> {
  readonly period?: keyof typeof PERIODS;
  readonly json?: boolean;
}

const PERIODS = { year: 1, "half-year": 2, quarter: 4, month: 12 };

export function addOutputOptions(command: Command): Command {
  return command
    .optionsGroup("Output:")
    .option("--out <file>", "Write the rows, as .csv, .json, .jsonl, .xlsx or .parquet")
    .option("--cashflows <file>", "Write the projected cash flows by period, in the same formats")
    .addOption(
      new Option("--period <length>", "The cash flows' period; a year unless given").choices(Object.keys(PERIODS)),
    )
    .option("--paths <file>", "Write each total on every economic path, in the same formats")
    .addOption(rejectsOption())
    .option("--manifest <file>", "Write the version, the hash of every input and the totals, as JSON")
    .option("--json", "Print the totals with every digit")
    .optionsGroup("Options:");
}

/** The flags as options of a run, and the other flags. */
export function outputOptions<Flags extends OutputFlags>(
  flags: Flags,
  command: Command,
): [RunOptions, Omit<Flags, keyof OutputFlags>] {
  const { out, cashflows, paths, rejects, manifest, period, json: _, ...others } = flags;
  if (period && cashflows === undefined) misuse(command, "--period needs --cashflows.");
  const periodsPerYear = period && PERIODS[period];
  return [
    { out, cashflows, paths, rejects, manifest, periodsPerYear, onColumns: (use) => inform(columnsText(use)) },
    others,
  ];
}

export async function showRun({ plan, start }: PreparedRun<PlanOutline>, flags: OutputFlags): Promise<void> {
  const showsRows = !flags.json && flags.out === undefined && isSmallGrid(plan);
  const rows: Row[] = [];
  const bar = progressBar(process.stderr);
  const onRow = showsRows ? (row: Row) => rows.push(row) : undefined;
  const {
    warnings,
    cashFlows: _,
    pathTotals: __,
    ...result
  } = await start({ onRow, onProgress: bar?.show }).finally(bar?.clear);

  warn(warnings);
  if (flags.cashflows !== undefined && plan.groupBy.length > 0 && !plan.models.projection)
    inform("The cash flows are not split by `group_by`. To split them, add `projection: []` to the valuation.");
  if (showsRows) print(`${rowsText(plan.headings, rows)}\n`);
  await printPieces(flags.json ? jsonPieces(result) : totalsText(plan, result, flags));
}
