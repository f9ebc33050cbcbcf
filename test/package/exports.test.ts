import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createContext, runInContext } from "node:vm";
import { build } from "esbuild";
import { expect, test } from "vitest";
import * as browser from "../../src/browser.js";
import * as node from "../../src/index.js";
import { ROOT } from "../cli/curtate.js";

const EVERYWHERE = ["CurtateError", "parseBasis", "parseProduct", "profit", "project", "value"];
const NODE_ONLY = ["loadBasis", "loadProduct", "run"];

test("the public exports are these and no more", () => {
  expect(Object.keys(browser).sort()).toEqual(EVERYWHERE.toSorted());
  expect(Object.keys(node).sort()).toEqual([...EVERYWHERE, ...NODE_ONLY].sort());
});

test("each export is in the library's page", () => {
  const page = readFileSync(join(ROOT, "docs/library.md"), "utf8");
  expect(Object.keys(node).filter((name) => !new RegExp(`\`${name}[\`(]`).test(page))).toEqual([]);
});

test("the browser entry bundles for a browser, and values a product with nothing of Node's in reach", async () => {
  const { outputFiles } = await build({
    entryPoints: [join(ROOT, "dist/browser.js")],
    bundle: true,
    platform: "browser",
    globalName: "curtate",
    write: false,
  });
  const page = createContext({ TextEncoder, TextDecoder, structuredClone });
  runInContext(outputFiles[0].text, page);
  const { parseBasis, parseProduct, value } = page.curtate;
  const product = await parseProduct("product: p\nbenefits:\n  death: { benefit: 100, discount: v^(K + 1) }");
  const basis = await parseBasis("basis: b\ninterest: 25%\nmortality: { table: q.csv }", {
    files: { "q.csv": new TextEncoder().encode("age,qx\n98,0.25\n99,0.5\n100,1\n") },
  });
  // 100 × (0.5 × 0.8 + 0.5 × 0.64)
  expect(value(product, basis, { age: 99 }).epv).toBeCloseTo(72, 10);
});

test("a table that the caller did not give is named, with the nearest that was", async () => {
  const parsing = browser.parseBasis("basis: b\ninterest: 4%\nmortality: { table: male.csv }", {
    name: "pricing.yaml",
    files: { "males.csv": "" },
  });
  await expect(parsing).rejects.toMatchObject({
    diagnostics: [{ code: "missing-file", file: "pricing.yaml", line: 3, hint: "Did you mean `males.csv`?" }],
  });
});

test("the bundled libraries' licences go with the build", () => {
  const notices = readFileSync(join(ROOT, "dist/THIRD-PARTY-NOTICES.txt"), "utf8");
  for (const name of ["chevrotain", "commander", "yaml"]) expect(notices).toMatch(new RegExp(`^${name} \\d`, "m"));
});
