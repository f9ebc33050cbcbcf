import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, ROOT } from "./curtate.js";

test("a damaged code cache is passed over", () => {
  const folder = folderWith();
  const program = /chunks\/(command-\w+\.js)/.exec(readFileSync(join(ROOT, "dist/cli.js"), "utf8"))[1];
  const chunks = readdirSync(join(ROOT, "dist/chunks")).filter((name) => name.startsWith(program));
  for (const path of ["package.json", "products", "dist/cli.js", ...chunks.map((name) => `dist/chunks/${name}`)]) {
    cpSync(join(ROOT, path), join(folder, path), { recursive: true });
  }
  const cache = join(folder, "dist/chunks", `${program}.value-${process.version}-${process.arch}.cache`);
  const whole = readFileSync(cache);
  for (const damaged of [Buffer.from(whole).fill(0, 4096, whole.length / 2), whole.subarray(0, 2)]) {
    writeFileSync(cache, damaged);
    const args = ["dist/cli.js", ..."value whole-life --basis sult --age 40 --json".split(" ")];
    const { stdout } = spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" });
    // Dickson, Hardy and Waters give 0.12106 for A40 on this basis.
    expect(JSON.parse(stdout).epv).toBeCloseTo(0.12106, 5);
  }
});
