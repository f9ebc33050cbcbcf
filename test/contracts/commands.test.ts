import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadBasis, loadProduct, profit, project, value } from "../../src/index.js";
import { curtate, folderWith, ROOT } from "../cli/curtate.js";

const POLICY = "deferred-pension --basis model-office --age 60";
const TEST = `profit ${POLICY} --pricing model-office-prudent --risk-discount 8%`;
const product = await loadProduct("deferred-pension");
const [basis, pricing] = [await loadBasis("model-office"), await loadBasis("model-office-prudent")];

test.each([
  [`project ${POLICY} --monthly`, () => project(product, basis, { age: 60, frequency: 12 })],
  [
    `${TEST} --reserves net --floor --frequency 2`,
    () => profit(product, basis, { age: 60, pricing, riskDiscount: 0.08, reserves: "net", floor: true, frequency: 2 }),
  ],
])("%s prints the library's result as JSON, and its periods as CSV", (line, library) => {
  const result = JSON.parse(JSON.stringify(library()));
  expect(JSON.parse(curtate(`${line} --json`).stdout)).toEqual(result);
  const [headings, ...rows] = curtate(`${line} --csv`)
    .stdout.trimEnd()
    .split("\n")
    .map((row) => row.split(","));
  const cellsOf = (period) =>
    headings.map((path) => String(path.split(".").reduce((part, key) => part?.[key], period) ?? ""));
  expect(rows).toEqual(result.periods.map(cellsOf));
});

test("--mean-only leaves out the standard deviations", () => {
  expect(curtate(`project ${POLICY} --csv --mean-only`).stdout).not.toContain(".sd");
});

test.each([
  ["premiums: { p: { per_year: 100, until: 1 } }", "none: no period makes a loss"],
  [
    "premiums: { p: { per_year: 100, until: 1 } }\nexpenses: { b: { amount: 90, discount: v^2 } }",
    "-10.00%, but a profit comes first",
  ],
  ["expenses: { e: { per_year: 100, until: 1 } }", "none: no period makes a profit"],
  [
    "premiums: { p: { per_year: 230, until: 1 } }\nexpenses: { a: { amount: 100, discount: v^0 }, b: { amount: 132, discount: v^2 } }",
    "more than one: the npv is zero at each of 10.00%, 20.00%",
  ],
  [
    "premiums: { p: { per_year: 150, until: 1 } }\nexpenses: { a: { amount: 100, discount: v^0 }, b: { amount: 100, discount: v^2 } }",
    "none: the npv is zero at no rate from -50% to 1,000%",
  ],
])("the IRR is put plainly for %j", (flows, words) => {
  const folder = folderWith({
    "p.yaml": `product: p\nbenefits: { death: { when: T < 1, benefit: 1, discount: v^1 } }\n${flows}`,
    "b.yaml": "basis: b\ninterest: 0%\nmortality: { q: [0, 0], first_age: 40 }",
  });
  expect(curtate("profit p.yaml --basis b.yaml --age 40 --reserves net --risk-discount 5%", folder).stdout).toContain(
    words,
  );
});

test.each([
  [`project ${POLICY} --csv --json`, "--json"],
  [`project ${POLICY} --monthly --frequency 4`, "--frequency"],
  [`profit ${POLICY}`, "--risk-discount"],
  [`profit ${POLICY} --risk-discount 8`, "write 10%"],
])("%s is a wrong command line", (line, words) => {
  expect(curtate(line)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(words) });
});

test.each([
  ["when: K < 10, benefit: 1, discount: v^K", true],
  ["when: 5 < T < 10, benefit: 1, discount: v^5", true],
  ["when: T >= 10, benefit: 1, discount: v^10", false],
  ['benefit: 1, discount: "v^min(K + 1, 10)"', false],
])("check of { %s } warns of a payment dated before its death: %s", (flow, warns) => {
  const { status, stderr } = curtate(
    "check p.yaml",
    folderWith({ "p.yaml": `product: p\nbenefits:\n  paid: { ${flow} }\n` }),
  );
  expect([status, stderr.includes("warning[backdated-payment]")]).toEqual([0, warns]);
});

// The model's tables belong to lifelib, and are not in the repository.
const LIFELIB = join(process.env.CURTATE_BENCH_DATA ?? join(ROOT, "../shared/bench"), "basic-term");

test.skipIf(!existsSync(LIFELIB))(
  "lifelib's basic term policy has lifelib's value, with the sign reversed",
  async () => {
    const [term, rates] = [
      await loadProduct(join(LIFELIB, "product.yaml")),
      await loadBasis(join(LIFELIB, "basis.yaml")),
    ];
    const policy = { age: 47, parameters: { n: 10, sum_assured: 622_000 } };
    expect(value(term, rates, policy).epv).toBeCloseTo(-910.920661, 6);
    expect(project(term, rates, { ...policy, frequency: 12 }).epv).toBeCloseTo(-910.920661, 6);
    expect(profit(term, rates, { ...policy, frequency: 12, riskDiscount: 0.1 }).npv).toBeCloseTo(910.920661, 6);
  },
);
