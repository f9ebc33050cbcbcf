import type { ValuationFiles } from "../../batch/files.js";
import { type Plan, planValuation } from "../../batch/plan.js";
import { readUnambiguous } from "../../batch/policies/date-cells.js";
import type { PolicyRecords } from "../../batch/policies/records.js";
import { readValuation } from "../../batch/read.js";
import type { Valuation } from "../../batch/valuation.js";
import { refuse } from "../../diagnostics/error.js";
import { backticked } from "../../diagnostics/words.js";
import { valuationDisk } from "../valuation-files.js";

export interface LoadOptions {
  /** Default: the disk. */
  readonly files?: ValuationFiles;
  /** A path from the working folder, or rows, in place of the valuation's own policy file or grid. */
  readonly policies?: string | PolicyRecords;
  /** A date with its year first, in place of the valuation's `date`. */
  readonly date?: string;
  /** Changes the document before it is planned. */
  readonly adjust?: (valuation: Valuation, files: ValuationFiles) => Promise<Valuation>;
}

/** Reads a valuation, all that it names and its policy file's headings, and checks them. It values nothing. */
export async function loadValuation(path: string, options: LoadOptions = {}): Promise<Plan> {
  const { files = valuationDisk, policies, date, adjust } = options;
  const document = await files.read(path);
  const source = typeof policies === "string" ? await files.open(policies) : policies;
  let valuation = await readValuation(document, files);
  if (date !== undefined) valuation = atDate(valuation, date, source === undefined);
  return planValuation(adjust ? await adjust(valuation, files) : valuation, files, source);
}

function atDate(valuation: Valuation, text: string, keepsGrid: boolean): Valuation {
  const hint = "Write it with its year first, such as 2025-12-31.";
  const date = readUnambiguous(text) ?? refuse("bad-option", `${backticked(text)} is not a valid date.`, hint);
  if (valuation.grid && keepsGrid) {
    refuse(
      "not-for-grids",
      "A date is for a policy file's dates, not a grid.",
      "Use the axes `age`, `elapsed` and `year`.",
    );
  }
  return { ...valuation, policies: { ...valuation.policies, date } };
}
