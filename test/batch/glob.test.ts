import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { run } from "../../src/node/run/run.js";
import { folderWith } from "../cli/curtate.js";
import { MODELS, runWith, valuationText } from "./fixtures.js";

/** `links` maps each link's path to its target. */
async function runLinked(products, links) {
  const folder = folderWith({
    "basis.yaml": MODELS["basis.yaml"],
    "products/2025/cover.yaml": MODELS["cover.yaml"],
    "common/pension.yaml": MODELS["pension.yaml"],
    "v.yaml": valuationText(`products: [${products}]\ngrid: { age: 40, sum_assured: 1 }`),
  });
  for (const [path, target] of Object.entries(links)) symlinkSync(target, join(folder, path), "dir");
  const { totals, warnings } = await run(join(folder, "v.yaml"));
  return { products: totals.map(({ product }) => product), warnings: warnings.map(({ code }) => code) };
}

test("** passes over links to folders, even those that lead round in a circle", async () => {
  const links = { "products/current": "2025", "products/2025/a": "..", "products/2025/b": ".." };
  expect(await runLinked("products/**/*.yaml", links)).toEqual({ products: ["cover"], warnings: [] });
});

test("a product that only a link leads to is named in a warning, until the link is listed", async () => {
  const links = { "products/common": "../common" };
  expect(await runLinked("products/**", links)).toEqual({ products: ["cover"], warnings: ["skipped-link"] });
  expect(await runLinked("products/**, products/common/**", links)).toEqual({
    products: ["cover", "pension"],
    warnings: [],
  });
  expect((await runLinked("products/*/*.yaml", links)).products).toEqual(["cover", "pension"]);
});

test("a glob with backslashes gets the hint that a path does", async () => {
  await expect(runWith("products: [products\\*.yaml]\ngrid: { age: 40 }")).rejects.toThrow("Separate folders with `/`");
});
