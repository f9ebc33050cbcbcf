// Makes a fresh clone ready to run: installs what the lock file lists, where that is missing, and builds.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));

function run(command) {
  // Standard output is kept for the results of whatever runs next.
  const { status } = spawnSync(command, { shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

const installed = Object.entries(readJson("package-lock.json").packages).every(
  ([folder, { version, optional }]) =>
    !folder ||
    optional ||
    (existsSync(`${folder}/package.json`) && readJson(`${folder}/package.json`).version === version),
);
if (!installed) run("npm ci --include=dev --ignore-scripts --no-audit --no-fund");
run("node scripts/build.mjs --quick");
