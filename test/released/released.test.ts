// The files in format-1 are as the first release had them. They must open unchanged in every later one.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { curtate, ROOT } from "../cli/curtate.js";

const FILES = join(ROOT, "test/released/format-1");

test("released files pass `curtate check`, with their examples", () => {
  const { status, stdout, stderr } = curtate("check .", FILES);
  expect(stdout + stderr).toContain("Checked 5 products, 3 bases, 1 valuation, 8 examples");
  expect(status).toBe(0);
});

test("a released program gives the published figures", () => {
  const { stdout, stderr } = spawnSync(process.execPath, ["../program.mjs"], { cwd: FILES, encoding: "utf8" });
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toEqual({
    // The SOA's Standard Ultimate Life Table.
    epv: expect.closeTo(0.38126, 5),
    maturity: expect.closeTo(0.36663, 5),
    total: expect.closeTo(1000 * 0.38126 + 2000 * 0.61643, 1),
    cdf: expect.closeTo(1, 12),
    // The product's own example, from a separate monthly sum.
    gross: expect.closeTo(345.6925, 4),
    periods: 20,
    // At the gross premium, a contract makes no profit on its own basis.
    npv: expect.closeTo(0, 6),
    code: "unknown-name",
  });
});
