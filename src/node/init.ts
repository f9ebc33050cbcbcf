import { lstatSync, mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import manifest from "../../package.json" with { type: "json" };
import { writeOutput } from "./output/write.js";
import { tryToWrite } from "./reasons.js";
import { packagePath } from "./shipped.js";

/** Copies the templates into `folder`. A file that is already there is kept. */
export async function startRepository(folder: string): Promise<{ path: string; created: boolean }[]> {
  // The schemas are copied so that editors work offline, wherever curtate itself is installed.
  const files = [...filesUnder("templates", folder), ...filesUnder("schemas", join(folder, ".curtate"))];
  const outcomes = [];
  for (const [path, text] of files) {
    const created = tryToWrite(path, () => lstatSync(path, { throwIfNoEntry: false })) === undefined;
    if (created) {
      tryToWrite(path, () => mkdirSync(dirname(path), { recursive: true }));
      await writeOutput(path, text);
    }
    outcomes.push({ path, created });
  }
  return outcomes;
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
