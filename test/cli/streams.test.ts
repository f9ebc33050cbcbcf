import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { MODELS, valuationText } from "../batch/fixtures.js";
import { CLI, curtate, folderWith, ROOT } from "./curtate.js";

const FILES = {
  ...MODELS,
  "v.yaml": valuationText("grid: { age: 40, sum_assured: 1000 }"),
  "q.csv": "age,qx\n40,0.1\n41,0.2\n42,1\n",
  "curve.csv": "term,rate\n1,25%\n2,25%\n",
};

/** Runs a shell line in which `curtate` is the built command. */
function shell(line: string, cwd: string) {
  const script = `node=$0 cli=$1; curtate() { "$node" "$cli" "$@"; }; ${line}`;
  return spawnSync("/bin/sh", ["-c", script, process.execPath, CLI], { cwd, encoding: "utf8" });
}

describe.runIf(existsSync("/bin/sh"))("in a shell", () => {
  test("results that a file cuts short are a failure", () => {
    const { status, stderr } = shell("ulimit -f 1; curtate table sult --csv > out.csv", folderWith());
    expect([status, stderr]).toEqual([1, expect.stringContaining("Cannot write to standard output")]);
  });

  test("a reader that stops early is no failure", () => {
    const long = "curtate explain life-annuity --basis sult --age 20 --set m=12 --monthly --json";
    const { stdout, stderr } = shell(`{ ${long}; echo "exit $?" >&2; } | head -1`, folderWith());
    expect([stdout, stderr]).toEqual(["{\n", "exit 0\n"]);
  });

  test("--out /dev/stdout adds to the shell's file, and does not replace it", () => {
    const folder = folderWith({ ...FILES, log: "earlier\n" });
    shell("curtate run v.yaml --out /dev/stdout >> log", folder);
    expect(readFileSync(join(folder, "log"), "utf8")).toMatch(/^earlier\nproduct,basis.*1 row, written to/s);
  });

  test("init leaves no half of a file for a second try to keep", () => {
    const folder = folderWith();
    expect(shell("ulimit -f 1; curtate init .", folder).status).toBe(1);
    expect(curtate("init .", folder).status).toBe(0);
    for (const name of ["README.md", ".vscode/settings.json"]) {
      expect(readFileSync(join(folder, name))).toEqual(readFileSync(join(ROOT, "templates", name)));
    }
    expect(curtate("check --strict", folder).status).toBe(0);
  });

  test("a document may come from a pipe, but not from an endless one", () => {
    const folder = folderWith(FILES);
    const value = "curtate value /dev/stdin --basis sult --age 40 --set sum_assured=1";
    expect(shell(`cat cover.yaml | ${value}`, folder).status).toBe(0);
    expect(shell(`yes | ${value}`, folder).stderr).toContain("error[too-large]");
  });
});

test.each([
  ["run v.yaml --interest curve.csv --out curve.csv", "curve.csv"],
  ["run v.yaml --mortality q.csv --cashflows q.csv", "q.csv"],
  ["report v.yaml --mortality q.csv --rejects q.csv --out new.html", "q.csv"],
  ["report v.yaml --out link.html", "cover.yaml"],
  ["report cover.yaml --basis sult --age 40 --set sum_assured=1 --out link.html", "cover.yaml"],
  ["emit cover.yaml --basis sult --out link.ts", "cover.yaml"],
])("`%s` does not write over its input", (line, input) => {
  const folder = folderWith(FILES);
  for (const link of ["link.html", "link.ts"]) symlinkSync("cover.yaml", join(folder, link));
  const before = readdirSync(folder);
  expect(curtate(line, folder)).toMatchObject({ status: 1, stderr: expect.stringContaining("already being read") });
  expect([readFileSync(join(folder, input), "utf8"), readdirSync(folder)]).toEqual([FILES[input], before]);
});

test("--mortality and --interest take a file of any name", () => {
  const folder = folderWith({ ...FILES, "{q} é#%[1].csv": FILES["q.csv"], curve: FILES["curve.csv"] });
  const flags = ["--mortality", "{q} é#%[1].csv", "--interest", "curve", "--age", "41", "--json"];
  // 0.2 / 1.25 + 0.8 / 1.25^2
  expect(JSON.parse(curtate(["value", "whole-life", ...flags], folder).stdout).epv).toBeCloseTo(0.672, 12);
});
