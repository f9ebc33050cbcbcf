import { spawnSync } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { workbook } from "../formats/fixtures.js";
import { curtate, folderWith, ROOT } from "./curtate.js";

const SEXES = "age,men,women\n60,30,20\n61,40,25\n";

test("the flags choose as a basis's keys do", () => {
  const folder = folderWith({ "t.csv": SEXES, "cohorts.csv": "age,1960,1961\n60,0.1,0.2\n61,0.3,0.4" });
  expect(curtate("table t.csv", folder)).toMatchObject({ status: 0, stdout: expect.stringContaining("column: women") });
  expect(curtate("table t.csv --column 3 --per 1000", folder).stdout).toMatch(/61 +0\.025\n$/);
  expect(curtate("table t.csv --column men --per 1000 --as improvement", folder).stdout).toMatch(/improvement scale/);
  expect(curtate("table cohorts.csv --column 1961", folder).stdout).toMatch(/61 +0\.4\n$/);
});

test("a faulty file exits with 1, and a faulty flag with 2", () => {
  const folder = folderWith({ "t.csv": SEXES });
  expect(curtate("table t.csv --column men", folder)).toMatchObject({ status: 1, stdout: "" });
  expect(curtate("table t.csv --per 0", folder).status).toBe(2);
});

test("a valuation on a CSV table needs neither the spreadsheet library nor the XML one", () => {
  const folder = folderWith({
    "t.csv": SEXES,
    "t.xlsx": workbook({ Rates: [[60, 0.1]] }).bytes,
    "basis.yaml": "basis: b\ninterest: 0\nmortality: { table: t.csv, column: women, per: 1000 }",
  });
  for (const part of ["dist", "products", "package.json"])
    cpSync(join(ROOT, part), join(folder, part), { recursive: true });
  const withoutLibraries = (line) =>
    spawnSync(process.execPath, ["dist/cli.js", ...line.split(" ")], { cwd: folder, encoding: "utf8" });
  const { stdout } = withoutLibraries("value term --basis basis.yaml --age 60 --set n=1 --json");
  expect(JSON.parse(stdout).epv).toBeCloseTo(0.02, 12);
  expect(withoutLibraries("table t.xlsx").stderr).toContain("saxes");
});
