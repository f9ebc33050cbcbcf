import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import { loadBasis, loadProduct } from "../../src/node/load.js";
import { productReport } from "../../src/report/product/report.js";
import { parseBasis, parseProduct } from "../../src/valuation/parse-documents.js";
import { curtate, folderWith } from "../cli/curtate.js";
import { DOCUMENTS, policies } from "./documents.js";

const sult = await loadBasis("sult");

function read(html: string) {
  const { document } = parseHTML(html);
  expect(html).not.toMatch(/NaN|undefined|Infinity|\[object/);
  return {
    size: html.length,
    text: (selector: string) => document.querySelector(selector)?.textContent,
    count: (selector: string) => document.querySelectorAll(selector).length,
    figures: (selector: string) =>
      [...document.querySelectorAll(`${selector} data`)].map((each) => Number(each.getAttribute("value"))),
  };
}

async function onProduct(product: string, options = {}, basis = sult) {
  const loaded = await (product.includes(":")
    ? parseProduct(`product: p\nbenefits: { a: ${product} }`)
    : loadProduct(product));
  return read((await productReport(loaded, basis, { age: 40, ...options })).html);
}

function byCommand(line: string, files = {}) {
  const folder = folderWith({ ...DOCUMENTS, ...files });
  const { status, stderr } = curtate(`report ${line} --out out.html`, folder);
  expect(status, stderr).toBe(0);
  return read(readFileSync(join(folder, "out.html"), "utf8"));
}

const sum = (figures: number[]) => figures.reduce((a, b) => a + b, 0);

test("a term insurance has the published mean, and an atom at 0 for those who survive", async () => {
  const page = await onProduct("term", { parameters: { n: 20 } });
  // The Standard Ultimate Life Table: l60 / l40 = 96,634.1 / 99,338.3.
  expect(page.figures(".tiles")[0]).toBeCloseTo(0.01463, 5);
  expect(page.figures("#distribution details").slice(0, 2)).toEqual([0, expect.closeTo(96634.1 / 99338.3, 5)]);
  expect([page.count("figure"), page.count(".absent"), page.count("#formulas .cases")]).toEqual([5, 0, 1]);
});

test.each([
  ["endowment-continuous", { n: 20 }],
  ["guaranteed-annuity", { n: 10, m: 12 }],
  ["deferred-whole-life-continuous", { u: 10 }],
])("the atoms and bands of %s hold all the probability", async (name, parameters) => {
  const page = await onProduct(name, { parameters });
  expect(sum(page.figures("#distribution details td:nth-last-child(2)"))).toBeCloseTo(1, 7);
});

test("daily payments do not swell the page", async () => {
  const [monthly, daily] = await Promise.all([12, 365].map((m) => onProduct("life-annuity", { parameters: { m } })));
  expect(daily.size).toBeLessThan(1.3 * monthly.size);
});

test("what cannot be shown gives way to the reason", async () => {
  const undated = await onProduct("{ benefit: 1, discount: annuity_due(K + 1) }");
  expect(undated.text("#cash-flows .absent")).toContain("gives no payment time");
  expect(undated.count("#distribution figure")).toBe(1);

  const woolhouse = await onProduct("life-annuity", { approximation: "woolhouse2", parameters: { m: 12 } });
  expect(woolhouse.text("#distribution .absent")).toContain("means only");
  expect(woolhouse.text("#reserve .absent")).toContain("These figures are exact");

  const certain = await onProduct("{ benefit: 7, discount: v^0 }");
  expect(certain.text("#distribution .absent")).toContain("is certain: it is 7 ");
});

test("a mean is reported where the variance is infinite", async () => {
  const basis = await parseBasis("basis: b\ninterest: { force: -3% }\nmortality: { law: constant, mu: 0.04 }");
  const page = await onProduct("whole-life-continuous", {}, basis);
  // μ / (μ + δ)
  expect(page.figures(".tiles")[0]).toBeCloseTo(4, 8);
  expect(page.text("#values .absent")).toMatch(/variance/i);
});

test("a table that ends with the term is enough", async () => {
  const basis = await parseBasis("basis: b\ninterest: 0%\nmortality: { q: [0.1, 0.2], first_age: 40 }");
  const page = await onProduct("term", { parameters: { n: 2 } }, basis);
  expect(sum(page.figures("#lifetime td:nth-child(4)"))).toBeCloseTo(1 - 0.9 * 0.8, 12);
});

test("a page does not grow with the policies or the grid", () => {
  const [few, many] = [300, 3000].map((count) => byCommand("book.yaml", { "book.csv": policies(count) }));
  expect(many.size).toBeLessThan(1.05 * few.size);
  expect(many.count("#policies tbody tr")).toBe(10);

  const [coarse, fine] = [10, 100].map((terms) => {
    const grid = `{ age: { from: 20, to: 80, step: 0.5 }, n: { from: 1, to: ${terms} } }`;
    return byCommand("g.yaml", { "g.yaml": `valuation: g\nproducts: [term]\nbases: [sult]\ngrid: ${grid}` });
  });
  expect(fine.size).toBeLessThan(1.05 * coarse.size);
  expect(fine.text("#ages .note")).toContain("6 of the 100 values of n");
});

test("a grid's lines are the values of one life", () => {
  const page = byCommand("g.yaml", {
    "g.yaml": "valuation: g\nproducts: [life-annuity]\nbases: [sult]\ngrid: { age: [65, 60] }",
  });
  // The Standard Ultimate Life Table.
  expect(page.figures("#ages").map((figure) => figure.toFixed(4))).toEqual(["14.9041", "13.5498"]);
});

test("a row's premium counts for each of its lives in finding the largest policies", () => {
  const page = byCommand("v.yaml", {
    "v.yaml":
      "valuation: v\nproducts: [savings.yaml]\nbases: [lapsing.yaml]\npolicies: { file: p.csv }\nresults: [premium.charged]",
    "p.csv": "id,age,premium,count\nsingle,40,500,1\ngroup,40,200,100\n",
  });
  expect(page.figures("#policies")).toEqual([200, 500]);
  expect(page.figures("#totals")).toEqual([500 + 100 * 200]);
});

test("a table that only a decrement reads is shown with the formulas", () => {
  const page = byCommand("p.yaml --basis lapsing.yaml --age 40", {
    "p.yaml": `product: p
tables: { lock: [3, 5] }
decrements: { lapse: { until: "lock[1]" } }
benefits: { death: { when: K < 10, benefit: 1, discount: v^T } }`,
  });
  expect(page.text("#formulas")).toContain("For keys 0 to 1: 3, 5");
});

test("rejected policies are counted on the page", () => {
  const page = byCommand("book.yaml --rejects bad.csv", { "book.csv": `${policies(3)}P9,old,10,1,1,1\n` });
  expect(page.text("main > .warning")).toContain("1 policy could not be valued");
});

test("a book with an undated product has totals, and says why it has no cash flows", () => {
  const page = byCommand("v.yaml", {
    "p.yaml": "product: p\nbenefits: { a: { benefit: 1, discount: annuity_due(K + 1) } }",
    "v.yaml": "valuation: v\nproducts: [p.yaml]\nbases: [sult]\npolicies: { file: p.csv }",
    "p.csv": "age\n60\n",
  });
  expect(page.figures("#totals")[0].toFixed(4)).toBe("14.9041");
  expect(page.text("#cash-flows .absent")).toContain("gives no payment time");
});

test.each([
  ["whole-life --basis sult --out a.html", 2, "needs --age"],
  ["book.yaml --age 40 --out a.html", 2, "--age is for a product"],
  ["whole-life --basis sult --age 40 --jobs 2 --out a.html", 2, "--jobs is for a valuation"],
  ["book.yaml --out book.csv", 2, "in .html"],
  ["term --basis sult --age 40 --out a.html", 1, "needs a value for `n`"],
  ["whole-life --basis sult --age 40 --quantiles 95 --out a.html", 1, "`quantiles` cannot be 95"],
])("report %s is refused, and writes nothing", (line, code, message) => {
  const folder = folderWith(DOCUMENTS);
  const { status, stderr } = curtate(`report ${line}`, folder);
  expect([status, stderr]).toEqual([code, expect.stringContaining(message)]);
  expect(readdirSync(folder).sort()).toEqual(Object.keys(DOCUMENTS).sort());
});

test("two lives have a diagram, a distribution, occupancy and reserves by state", async () => {
  const page = await onProduct("joint-life-annuity", { age: 50, parameters: { spouse_age: 50 } });
  expect(page.text("#states svg")).toBe("member aloneboth alivespouse aloneboth dead");
  expect([page.count("#states path"), page.count("#lifetime"), page.count(".absent")]).toEqual([4, 0, 0]);
  expect(page.text("#occupancy .legend")).toBe("both alivemember alonespouse alone");
  // The Standard Ultimate Life Table's annuity on two lives aged 50.
  expect(page.figures("#state-reserves").some((figure) => Math.abs(figure - 15.8195) < 5e-5)).toBe(true);
});

test("a model of states keeps its variance, though it has no distribution", async () => {
  const page = await onProduct("waiver-of-premium", {}, await loadBasis("sickness-death"));
  expect(page.text(".tiles")).toContain("Standard deviation");
  expect([page.count("#states path"), page.count("#distribution"), page.count("#values .absent")]).toEqual([4, 0, 0]);
});
