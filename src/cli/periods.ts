import { type Command, Option } from "commander";
import { type CsvCell, csvText } from "../formats/csv-write.js";
import type { Result } from "../valuation/result.js";
import { countArgument } from "./arguments.js";
import { print, printJson, warn } from "./terminal.js";
import { type Cell, counted, formatFixed, textTable } from "./text.js";

export interface PeriodFlags {
  readonly monthly?: boolean;
  readonly frequency?: number;
  readonly csv?: boolean;
  readonly json?: boolean;
}

/** One column of a table by period. */
export interface Column<Period> {
  /** Its heading in CSV, which is its path in the JSON where it has one. */
  readonly key: string;
  /** Its heading in text. Without one, it is left out there. */
  readonly heading?: string;
  /** Default: money. */
  readonly kind?: "time" | "share";
  figure(period: Period): number | undefined;
}

const SHARE_DECIMALS = 6;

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

/** Prints a result by period in the form that the flags ask for. Empty blocks of text are left out. */
export function printPeriods<Period>(
  result: Pick<Result, "warnings"> & { readonly periods: readonly Period[] },
  columns: readonly Column<Period>[],
  { csv, json }: PeriodFlags,
  blocks: () => readonly string[],
): void {
  const cells = (period: Period): CsvCell[] => columns.map(({ figure }) => figure(period));
  warn(result.warnings);
  if (json) printJson(result);
  else if (csv) print(csvText([columns.map(({ key }) => key), ...result.periods.map(cells)]));
  else print(blocks().filter(Boolean).join("\n"));
}

/** The periods as text. The last ones are left out where `isSpent` says that each would show nothing but zeros. */
export function periodsText<Period>(
  periods: readonly Period[],
  columns: readonly Column<Period>[],
  decimals: number,
  isSpent: (period: Period, isZero: (money: number) => boolean) => boolean,
): string {
  const isZero = (money: number): boolean => Math.abs(money) < 0.5 * 10 ** -decimals;
  const count = Math.max(1, periods.findLastIndex((period) => !isSpent(period, isZero)) + 1);
  const shown = columns.filter(({ heading }) => heading !== undefined);
  const whole = shown.every(({ kind, figure }) => kind !== "time" || periods.every((p) => Number.isInteger(figure(p))));
  const places = { time: whole ? 0 : 4, share: SHARE_DECIMALS, money: decimals };
  const rows = periods.slice(0, count).map((period) =>
    shown.map(({ kind, figure }): Cell => {
      const cell = figure(period);
      return cell === undefined ? cell : formatFixed(cell, places[kind ?? "money"]);
    }),
  );
  const headings = shown.map(({ heading }) => heading ?? "");
  const left = periods.length - count;
  const note = `Not shown: ${counted(left, "later period")}, where the payments round to zero. --csv has them all.\n`;
  return textTable(rows, headings) + (left > 0 ? note : "");
}

/** Whether a share of policies shows as zero. */
export function isNobody(share: number): boolean {
  return share < 0.5 * 10 ** -SHARE_DECIMALS;
}
