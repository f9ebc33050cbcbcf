import { createRequire } from "node:module";
import { type Command, Option } from "commander";
import { packagePath } from "../../node/shipped.js";
import { withExamples } from "../flags/arguments.js";

export function define(command: Command): void {
  command
    .option("--stdio", "Talk to the editor on standard input and output (the only way)")
    // VS Code adds this. The protocol's library reads it, and ends the server when that process ends.
    .addOption(new Option("--clientProcessId <id>").hideHelp())
    .action(run);
  withExamples(command, "curtate lsp --stdio");
}

function run(): void {
  // The server is a bundle of its own, so that no other command has to load it.
  const load = createRequire(import.meta.url);
  const { serve }: typeof import("../../node/lsp/server.js") = load(packagePath("dist/editor/lsp.cjs"));
  serve();
}
