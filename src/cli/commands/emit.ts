import type { Command } from "commander";
import { asJavaScript } from "../../emit/javascript.js";
import { emitModule } from "../../emit/module.js";
import { Audit } from "../../node/audit.js";
import { loadEmission, loadEngine } from "../../node/emit.js";
import { writeOutputs } from "../../node/output/write.js";
import { valuationDisk } from "../../node/valuation-files.js";
import { misuse, withExamples } from "../flags/arguments.js";
import { pricingOption } from "../flags/shared.js";
import { inform, print, warn } from "../terminal.js";
import { plain } from "../text/text-table.js";

interface Flags {
  readonly basis: string;
  readonly pricing?: string;
  readonly out?: string;
}

export function define(command: Command): void {
  command
    .argument("<product>", "A product file, or the name of a shipped product")
    .requiredOption("--basis <basis>", "A basis file, or the name of a shipped basis")
    .addOption(pricingOption())
    .option("--out <file>", "The .ts file to write, or a .js file with its types beside it (default: standard output)")
    .action(run);
  withExamples(
    command,
    "curtate emit term --basis sult --out term.ts",
    "curtate emit products/level-term.yaml --basis bases/reserving.yaml --pricing bases/pricing.yaml --out reserve.ts",
  );
}

async function run(product: string, { basis, pricing, out }: Flags, command: Command): Promise<void> {
  if (out !== undefined && !/(?<!\.d)\.(m?[jt]s|tsx)$/.test(out)) {
    misuse(command, `--out needs a name that ends in .ts or .js, and not \`${plain(out)}\`.`);
  }
  const audit = new Audit();
  const emission = await loadEmission({ product, basis, pricing }, audit.watch(valuationDisk));
  const { text, warnings } = emitModule(emission, await loadEngine());
  warn(warnings);
  if (out === undefined) return print(text);
  const script = /js$/.test(out) ? await asJavaScript(text) : undefined;
  const files = script
    ? [
        [out, script.code],
        [out.replace(/\.(m?)js$/, ".d.$1ts"), script.types],
      ]
    : [[out, text]];
  await writeOutputs(audit.namesRead, (open) => {
    for (const [path, content] of files) open(path)(content);
  });
  inform(`Wrote ${files.map(([path]) => plain(path)).join(" and ")}.`);
}
