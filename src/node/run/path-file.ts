import { CASE_HEADINGS } from "../../batch/cases.js";
import type { RunResult } from "../../batch/collector.js";
import type { PlanOutline } from "../../batch/plan.js";
import { encodeRows } from "../../batch/row-encoder.js";
import { refuse } from "../../diagnostics/error.js";
import type { Write } from "../output/pending-file.js";
import { formatOf, startTable } from "./table-file.js";

const TEXTS = [...CASE_HEADINGS, "path"];

/** Writes the headings now, and gives the function that writes each path's totals and ends the file. */
export async function startPathTotals(
  path: string,
  { cases }: PlanOutline,
  write: Write,
): Promise<(totals: RunResult["pathTotals"]) => void> {
  if (!cases.some(({ paths }) => paths))
    refuse("bad-option", "No basis of this valuation has `paths`, so there are none to write.", "Leave out --paths.");
  const headings = [...TEXTS, "epv"];
  const table = await startTable(formatOf(path), { headings, textHeadings: TEXTS }, write);
  return (totals = []) => {
    for (const { product, basis, scenario, paths, epv } of totals) {
      const rows = paths.map((label, at) => [product, basis, scenario, label, epv[at]]);
      table.write(encodeRows(table.format, headings, rows), rows.length);
    }
    table.end();
  };
}
