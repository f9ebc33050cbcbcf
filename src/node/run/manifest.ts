import { relative, sep } from "node:path";
import manifest from "../../../package.json" with { type: "json" };
import type { RunResult } from "../../batch/collector.js";
import type { PlanOutline } from "../../batch/plan.js";
import type { FileRecord } from "../audit.js";
import { packagePath } from "../shipped.js";

interface RunRecord {
  readonly read: readonly FileRecord[];
  readonly written: readonly FileRecord[];
  readonly node: string;
  readonly periodsPerYear?: number;
}

/** Holds no time or machine, so that the same run gives the same manifest. */
export function manifestText(
  plan: PlanOutline,
  result: RunResult,
  { read, written, node, periodsPerYear }: RunRecord,
): string {
  const { rows, rejected, totals, allProducts, subtotals, warnings } = result;
  const record = {
    version: manifest.version,
    node,
    valuation: plan.name,
    inputs: read.map((input) => ({ ...input, file: portableName(input.file) })),
    columns: plan.columns,
    periodsPerYear,
    outputs: written,
    rows,
    rejected,
    totals,
    allProducts,
    subtotals,
    warnings: warnings.map(({ code, message }) => ({ code, message })),
  };
  return `${JSON.stringify(record, null, 2)}\n`;
}

/** A shipped file is named within the package, wherever that is installed. */
export function portableName(file: string): string {
  if (!file.startsWith(packagePath("products") + sep)) return file;
  return `curtate/${relative(packagePath(), file).replaceAll(sep, "/")}`;
}
