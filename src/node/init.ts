import { lstatSync, mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { writeOutput } from "./output/write.js";
import { packagePath } from "./shipped.js";
import { tryToWrite } from "./system-errors.js";

/** Copies the templates into `folder`. A file that is already there is kept. `source` is where CI installs curtate from. */
export async function startRepository(folder: string, source = ""): Promise<{ path: string; created: boolean }[]> {
  // The schemas are copied so that editors work offline, wherever curtate itself is installed.
  const files = [...filesUnder("templates", folder), ...filesUnder("schemas", join(folder, ".curtate"))];
  const outcomes = [];
  for (const [path, text] of files) {
    const created = tryToWrite(path, () => lstatSync(path, { throwIfNoEntry: false })) === undefined;
    if (created) {
      tryToWrite(path, () => mkdirSync(dirname(path), { recursive: true }));
      await writeOutput(path, filledIn(text, source, basename(resolve(folder))));
    }
    outcomes.push({ path, created });
  }
  return outcomes;
}

function filledIn(template: string, source: string, repository: string): string {
  // The editor matches a pattern at any depth of the whole path, so a repository called `products` would match whole.
  return template
    .replace('CURTATE: ""', () => `CURTATE: ${JSON.stringify(source)}`)
    .replace(/(?<=\["|"!)(products|bases|valuations)\//g, (start, name) =>
      name === repository ? start + start : start,
    );
}

/** Each file of a shipped folder: where it is to go, and its text. */
function filesUnder(shippedFolder: string, destination: string): [path: string, text: string][] {
  const root = packagePath(shippedFolder);
  return readdirSync(root, { recursive: true, encoding: "utf8" })
    .filter((path) => statSync(join(root, path)).isFile())
    .sort()
    .map((path) => [join(destination, path), readFileSync(join(root, path), "utf8")]);
}
