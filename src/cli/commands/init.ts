import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Command } from "commander";
import manifest from "../../../package.json" with { type: "json" };
import { refuse } from "../../diagnostics/error.js";
import { reasonFor } from "../../node/disk.js";
import { packagePath } from "../../node/shipped.js";
import { withExamples } from "../arguments.js";
import { print } from "../terminal.js";
import { textTable } from "../text.js";

export function define(command: Command): void {
  command
    .description("Start a repository of products that works at once. A file that already exists is kept as it is.")
    .argument("<folder>", "Where to put it; made if need be")
    .action(run);
  withExamples(command, "curtate init my-products");
}

function run(folder: string): void {
  // The schemas are copied so that editors work offline, wherever curtate itself is installed.
  const files = [...filesUnder("templates", folder), ...filesUnder("schemas", join(folder, ".curtate"))];
  print(textTable(files.map(([path, text]) => [create(path, text) ? "created" : "kept", path])));
  print("\nIn that folder, try:\n  curtate check\n  curtate run valuations/in-force.yaml\n");
}

/** Each file of a shipped folder: where it is to go, and its text. */
function filesUnder(shippedFolder: string, destination: string): [path: string, text: string][] {
  const root = packagePath(shippedFolder);
  return readdirSync(root, { recursive: true, encoding: "utf8" })
    .filter((path) => statSync(join(root, path)).isFile())
    .sort()
    .map((path) => [
      join(destination, path),
      readFileSync(join(root, path), "utf8").replace("curtate@{version}", `curtate@${manifest.version}`),
    ]);
}

function create(path: string, text: string): boolean {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { flag: "wx" });
    return true;
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code === "EEXIST" && syscall === "open") return false;
    const reason = code === "EEXIST" ? `\`${dirname(path)}\` is not a folder` : reasonFor(error);
    return refuse("unwritable-file", `Cannot write \`${path}\`: ${reason}.`);
  }
}
