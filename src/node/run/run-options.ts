import type { RunHooks } from "../../batch/collector.js";
import type { ColumnUse } from "../../batch/policies/column-use.js";
import { refuse } from "../../diagnostics/error.js";
import { suggest } from "../../diagnostics/suggest.js";
import { FREQUENCIES, isFrequency } from "../../numerics/time.js";
import { checkOption, isWholeBetween } from "../../valuation/options.js";
import type { LoadOptions } from "./load-valuation.js";
import { formatOf } from "./table-file.js";

export interface RunOptions extends RunHooks, Pick<LoadOptions, "policies" | "date"> {
  /** A file for the rows: .csv, .json, .jsonl or .xlsx. */
  readonly out?: string;
  /** A file for the projected cash flows, in the same formats; yearly unless `periodsPerYear` is given. */
  readonly cashflows?: string;
  /** A file for each total's `epv` on every economic path, in the same formats. */
  readonly paths?: string;
  /** A CSV file for bad rows, which lets the run go on. */
  readonly rejects?: string;
  /** A JSON file for the version, the hash of every input and output, and the totals. */
  readonly manifest?: string;
  /** Refuses a policy file in which two rows have the same id and product. */
  readonly uniqueIds?: boolean;
  /** The most threads to use; never more than 64. Default: one for each core that the process may use, up to 8. */
  readonly jobs?: number;
  /** Told, before any policy is valued, which column feeds what. */
  readonly onColumns?: (columns: ColumnUse) => void;
}

const PATHS = ["out", "cashflows", "paths", "rejects", "manifest"] as const;
const HOOKS = ["onColumns", "onRow", "onReject", "onProgress"] as const;
const OPTIONS: readonly (keyof RunOptions)[] = [
  "policies",
  "date",
  ...PATHS,
  "periodsPerYear",
  "uniqueIds",
  "jobs",
  ...HOOKS,
];

/** The periods a year of the cash flows, where any are asked for. */
export function periodsOf({ periodsPerYear, cashflows }: RunOptions): number | undefined {
  return periodsPerYear ?? (cashflows === undefined ? undefined : 1);
}

/** Callers in plain JavaScript may pass anything. */
export function checkRunOptions(options: RunOptions): void {
  const stray = Object.keys(options).find((key) => !OPTIONS.some((option) => option === key));
  if (stray) refuse("unknown-option", `\`run\` has no option \`${stray}\`.`, suggest(stray, OPTIONS, "options"));
  const { jobs, periodsPerYear, uniqueIds, policies = "", out, cashflows, rejects } = options;
  checkOption("jobs", jobs, "a whole number, 1 or more", isWholeBetween(1, Infinity));
  checkOption("periodsPerYear", periodsPerYear, FREQUENCIES, isFrequency);
  checkOption("date", options.date, "a text such as 2025-12-31", (value) => typeof value === "string");
  checkOption("uniqueIds", uniqueIds, "true or false", (value) => typeof value === "boolean");
  for (const key of PATHS) checkOption(key, options[key], "a path", (value) => typeof value === "string");
  for (const key of HOOKS) checkOption(key, options[key], "a function", (value) => typeof value === "function");
  const source = Object(policies ?? "");
  if (!(Symbol.iterator in source || Symbol.asyncIterator in source)) {
    refuse("bad-option", "`policies` must be a path, or an iterable of rows.");
  }
  if (uniqueIds && typeof policies !== "string") {
    refuse("bad-option", "`uniqueIds` needs a policy file, since rows from a program can be read only once.");
  }
  for (const path of [out, cashflows, options.paths]) if (path !== undefined) formatOf(path);
  if (rejects !== undefined && formatOf(rejects) !== "csv") {
    refuse("unknown-format", `Rejects are written as CSV, which \`${rejects}\` is not.`, "End its name in .csv.");
  }
}
