import { existsSync } from "node:fs";
import type { Command } from "commander";
import type { ValuationFiles } from "../../batch/files.js";
import type { ColumnUse } from "../../batch/policies/column-use.js";
import { documentKind } from "../../formats/documents/document.js";
import { compact } from "../../formats/documents/values.js";
import { Audit } from "../../node/audit.js";
import { disk, isFolder } from "../../node/disk.js";
import { productFrom } from "../../node/load.js";
import { targetOf } from "../../node/output/target.js";
import { writeOutput } from "../../node/output/write.js";
import { prepareRun } from "../../node/run/run.js";
import { valuationDisk } from "../../node/valuation-files.js";
import type { Report } from "../../report/page/page.js";
import { productReport } from "../../report/product/report.js";
import { valuationReport } from "../../report/valuation/report.js";
import type { ValueOptions } from "../../valuation/result.js";
import { misuse, numberListArgument, withExamples } from "../flags/arguments.js";
import { basisAdjustment } from "../flags/basis.js";
import { addPolicyOptions, type PolicyFlags, policyOf } from "../flags/policy.js";
import { approximationOption, jobsOption, policiesOption, rejectsOption } from "../flags/shared.js";
import { progressBar } from "../progress.js";
import { inform, warn } from "../terminal.js";
import { columnsText } from "../text/run.js";
import { plain } from "../text/text-table.js";

interface Flags extends Partial<PolicyFlags>, Pick<ValueOptions, "approximation" | "quantiles"> {
  readonly out: string;
  readonly policies?: string;
  readonly rejects?: string;
  readonly jobs?: number;
}

const PRODUCT_FLAGS = [
  "age",
  "set",
  "selected",
  "year",
  "elapsed",
  "premium",
  "pricing",
  "path",
  "approximation",
  "quantiles",
] as const;
const VALUATION_FLAGS = ["policies", "rejects", "jobs"] as const;

export function define(command: Command): void {
  command.argument("<document>", "A product file or a shipped name, or a valuation file");
  command.requiredOption("--out <file>", "The HTML file to write");
  addPolicyOptions(command)
    .optionsGroup("For a product:")
    .option("--quantiles <p,...>", "The quantiles to mark (default: 5%,50%,95%,99.5%)", numberListArgument)
    .addOption(approximationOption())
    .optionsGroup("For a valuation:")
    .addOption(policiesOption())
    .addOption(rejectsOption())
    .addOption(jobsOption())
    .optionsGroup("Options:")
    .action(run);
  // A valuation has its own ages.
  command.options.find(({ long }) => long === "--age")?.makeOptionMandatory(false);
  withExamples(
    command,
    "curtate report term --basis sult --age 40 --set n=20 --out term.html",
    "curtate report year-end.yaml --policies book.csv --out year-end.html",
  );
}

async function run(name: string, flags: Flags, command: Command): Promise<void> {
  // This also stops a mistyped flag from overwriting a document or a policy file.
  if (!/\.html?$/i.test(flags.out)) misuse(command, `a report is HTML, so end \`${plain(flags.out)}\` in .html.`);
  const isValuation = existsSync(name) && !isFolder(name) && documentKind(await disk.read(name)) === "valuation";
  // A bad path fails now, but the file is opened last: while one is open, Ctrl-C must wait for the work in hand.
  targetOf(flags.out);
  const audit = new Audit();
  const { html, warnings } = await (isValuation ? onValuation : onProduct)(name, command, audit.watch(valuationDisk));
  await writeOutput(flags.out, html, audit.namesRead);
  warn(warnings);
  inform(`Wrote ${plain(flags.out)}.`);
}

async function onProduct(name: string, command: Command, files: ValuationFiles): Promise<Report> {
  const flags = command.opts<Flags>();
  const product = await productFrom(files, name);
  refuseFlags(command, VALUATION_FLAGS, "a valuation", "a product");
  if (flags.age === undefined) misuse(command, "a product's report needs --age, such as --age 40.");
  const { basis, policy } = await policyOf(command, files);
  return productReport(
    product,
    basis,
    compact({ ...policy, approximation: flags.approximation, quantiles: flags.quantiles }),
  );
}

async function onValuation(path: string, command: Command, files: ValuationFiles): Promise<Report> {
  const { policies, rejects, jobs } = command.opts<Flags>();
  refuseFlags(command, PRODUCT_FLAGS, "a product", "a valuation");
  const options = { policies, rejects, jobs, onColumns: (columns: ColumnUse) => inform(columnsText(columns)) };
  const { plan, start } = await prepareRun(path, options, { files, adjust: basisAdjustment(command) });
  const bar = progressBar(process.stderr);
  return valuationReport(plan, (hooks) => start({ ...hooks, onProgress: bar?.show }).finally(bar?.clear), files);
}

function refuseFlags(command: Command, names: readonly (keyof Flags)[], owner: string, kind: string): void {
  const stray = names.find((name) => command.opts<Flags>()[name] !== undefined);
  if (stray) misuse(command, `--${stray} is for ${owner}, and this is ${kind}.`);
}
