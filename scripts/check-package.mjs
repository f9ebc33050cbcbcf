// Installs the package as a user would, from a tarball and from git, and uses it there.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "curtate-package-"));
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, encoding: "utf8", stdio: "pipe" });
const tool = (name) => join(root, "node_modules", ".bin", name);

/** Enough that the main thread cannot finish before a worker has started. */
const POLICIES = 3_000_000;
const PROBE = `
const mark = () => require("node:fs").writeFileSync("worker-answered", "");
process.on("worker", (worker) => worker.on("message", ({ kind }) => kind === "part" && mark()));
`;
const PROGRAM = `
import { CurtateError, type Diagnostic, loadBasis, loadProduct, type Result, value } from "curtate";
import { parseBasis } from "curtate/browser";

const product = await loadProduct("life-annuity");
const result: Result = value(product, await loadBasis("sult"), { age: 60 });
const faults: readonly Diagnostic[] = await parseBasis("basis: empty").then(
  () => [],
  (error) => (error instanceof CurtateError ? error.diagnostics : []),
);
// @ts-expect-error The age is required, so this fails to fail if the types have decayed to any.
export const misuse = async () => value(product, await loadBasis("sult"), {});
console.log(result.epv.toFixed(4), faults.length > 0);
`;
const STRICTEST = ["--noUncheckedIndexedAccess", "--exactOptionalPropertyTypes"];

const QUOTE = `
import { value } from "./annuity.js";

console.log(value({ age: 60 }).epv.toFixed(4));
`;

function policyFile() {
  const row = (_, id) => `${id},${25 + (id % 35)},${10 + (id % 21)},${1000 * (50 + (id % 400))},300,${id % 120}\n`;
  return `id,age,term,sum_assured,premium,months_in_force\n${Array.from({ length: POLICIES }, row).join("")}`;
}

function tryInstalled(name, source) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  run(folder, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", source);
  const command = join(folder, "node_modules", ".bin", "curtate");
  const curtate = (...args) => run(folder, command, ...args);

  curtate("init", "book");
  curtate("check", "book", "--strict");
  curtate("playground", "--out", "playground.html");
  // The annuity-due at 60 in the Standard Ultimate Life Table.
  const { epv } = JSON.parse(curtate("value", "life-annuity", "--basis", "sult", "--age", "60", "--json"));
  assert.equal(epv.toFixed(4), "14.9041");

  writeFileSync(join(folder, "large.csv"), policyFile());
  writeFileSync(join(folder, "probe.cjs"), PROBE);
  const large = ["run", "book/valuations/in-force.yaml", "--policies", "large.csv", "--json", "--jobs"];
  const threaded = JSON.parse(run(folder, process.execPath, "--require", "./probe.cjs", command, ...large, "2"));
  assert.ok(existsSync(join(folder, "worker-answered")), "The run used no worker.");
  assert.equal(threaded.totals[0].count, POLICIES);
  assert.deepEqual(threaded.totals, JSON.parse(curtate(...large, "1")).totals);

  writeFileSync(join(folder, "program.ts"), PROGRAM);
  run(folder, tool("tsc"), "--strict", "--module", "nodenext", "--target", "es2022", "program.ts");
  assert.equal(run(folder, process.execPath, "program.js").trim(), "14.9041 true");

  curtate("emit", "life-annuity", "--basis", "sult", "--out", "annuity.ts");
  writeFileSync(join(folder, "quote.ts"), QUOTE);
  run(folder, tool("tsc"), "--strict", "--module", "nodenext", "--target", "es2020", ...STRICTEST, "quote.ts");
  assert.equal(run(folder, process.execPath, "quote.js").trim(), "14.9041");
  console.log(`The package works when installed from ${name}.`);
}

try {
  run(root, "npm", "pack", "--pack-destination", scratch);
  const tarball = join(scratch, readdirSync(scratch)[0]);
  run(root, tool("publint"), "run", tarball, "--strict");
  console.log("publint finds nothing wrong.");
  tryInstalled("tarball", tarball);
  tryInstalled("git", `git+${pathToFileURL(root).href.replace(/\/$/, "")}`);
} catch (error) {
  console.error(error.message, error.stdout ?? "");
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
