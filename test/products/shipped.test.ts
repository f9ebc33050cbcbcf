import { readdirSync } from "node:fs";
import { join } from "node:path";
import temml from "temml";
import { expect, test } from "vitest";
import { checkPaths } from "../../src/node/check/check.js";
import { loadBasis, loadProduct } from "../../src/node/load.js";
import { shipped } from "../../src/node/shipped.js";
import { curtate, ROOT } from "../cli/curtate.js";

test("everything shipped passes its own examples, with no warning", async () => {
  const report = await checkPaths([join(ROOT, "products"), join(ROOT, "templates")]);
  expect(report.diagnostics).toEqual([]);
  expect(report.skipped).toEqual([]);
  expect(report.examples).toBeGreaterThanOrEqual(shipped("product").size);
});

test.each([...shipped("product").keys()])(
  "%s goes by its file's name, and has a title and a sourced example",
  async (name) => {
    const product = await loadProduct(name);
    expect(product.name).toBe(name);
    expect(product.title).toBeTruthy();
    expect(product.examples.length).toBeGreaterThan(0);
    expect(product.examples.filter(({ source }) => !source)).toEqual([]);
  },
);

test.each([...shipped("basis").keys()])("%s goes by its file's name", async (name) => {
  expect((await loadBasis(name)).name).toBe(name);
});

const textbook = ["insurances", "annuities"].flatMap((folder) =>
  readdirSync(join(ROOT, "products", folder)).map((file) => file.replace(".yaml", "")),
);

test.each(textbook)("the notation of %s is TeX", async (name) => {
  const { notation } = await loadProduct(name);
  expect(temml.renderToString(notation, { throwOnError: true })).toContain("<math");
});

test("the catalogue values all 37 textbook products", () => {
  const { totals } = JSON.parse(curtate("run products/catalogue.yaml --json").stdout);
  expect(totals.map(({ product }) => product).sort()).toEqual(textbook.toSorted());
  expect(textbook).toHaveLength(37);
});
