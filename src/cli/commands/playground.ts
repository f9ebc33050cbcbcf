import type { Command } from "commander";
import { writeOutput } from "../../node/output/write.js";
import { playground } from "../../node/playground.js";
import { misuse, withExamples } from "../flags/arguments.js";
import { inform } from "../terminal.js";
import { plain } from "../text/text-table.js";

export function define(command: Command): void {
  command.requiredOption("--out <file>", "The HTML file to write").action(run);
  withExamples(command, "curtate playground --out playground.html");
}

async function run({ out }: { readonly out: string }, command: Command): Promise<void> {
  // This also stops a mistyped flag from overwriting a document.
  if (!/\.html?$/i.test(out)) misuse(command, `the playground is HTML, so end \`${plain(out)}\` in .html.`);
  await writeOutput(out, await playground());
  inform(`Wrote ${plain(out)}. Open it in a browser.`);
}
