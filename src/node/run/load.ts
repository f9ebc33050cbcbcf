import type { ValuationFiles } from "../../batch/files.js";
import { type Plan, planValuation } from "../../batch/plan.js";
import type { PolicyRecords } from "../../batch/policies/records.js";
import { readValuation } from "../../batch/read.js";
import type { Valuation } from "../../batch/valuation.js";
import { valuationDisk } from "../valuation-files.js";

export interface LoadOptions {
  /** Default: the disk. */
  readonly files?: ValuationFiles;
  /** A path from the working folder, or rows, in place of the valuation's own policy file or grid. */
  readonly policies?: string | PolicyRecords;
  /** Changes the document before it is planned. */
  readonly adjust?: (valuation: Valuation, files: ValuationFiles) => Promise<Valuation>;
}

/** Reads a valuation, all that it names and its policy file's headings, and checks them. It values nothing. */
export async function loadValuation(path: string, options: LoadOptions = {}): Promise<Plan> {
  const { files = valuationDisk, policies, adjust } = options;
  const valuation = await readValuation(await files.read(path), files);
  const source = typeof policies === "string" ? await files.open(policies) : policies;
  return planValuation(adjust ? await adjust(valuation, files) : valuation, files, source);
}
