import type { Command } from "commander";
import { startRepository } from "../../node/init.js";
import { withExamples } from "../flags/arguments.js";
import { print } from "../terminal.js";
import { textTable } from "../text/layout.js";

export function define(command: Command): void {
  command
    .description("Start a repository of products that works at once. A file that already exists is kept as it is.")
    .argument("<folder>", "Where to put it; made if need be")
    .action(run);
  withExamples(command, "curtate init my-products");
}

async function run(folder: string): Promise<void> {
  const files = await startRepository(folder);
  print(textTable(files.map(({ path, created }) => [created ? "created" : "kept", path])));
  print("\nIn that folder, try:\n  curtate check\n  curtate run valuations/in-force.yaml\n");
}
