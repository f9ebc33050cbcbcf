import { expect, test } from "vitest";
import { parseBasis } from "../../src/valuation/parse-documents.js";
import { value } from "../../src/valuation/value.js";
import { codesOf, paying, productOf, SMALL, SULT, valued } from "./setup.js";

const FLAT = { interest: "5%", mortality: SULT };
const CURVE = { interest: { spot: { 1: "1%", 20: "4%" } }, mortality: SULT };
const TERM = { when: "K < 10", benefit: 1, discount: "v^(K + 1)" };

test("an annuity-certain paid as a sum is questioned on a curve, unless it is brought to its date", async () => {
  const codes = async (flow, basis) => codesOf(await valued(paying({ ...TERM, ...flow }), basis, { age: 40 }));
  const commuted = { benefit: "annuity_due(10 - K)" };
  expect(await codes(commuted, CURVE)).toEqual(["annuity-on-curve"]);
  expect(await codes(commuted, FLAT)).toEqual([]);
  expect(await codes({ discount: "annuity_due(K + 1)" }, CURVE)).toEqual([]);
  expect(await codes({ benefit: "(annuity_due(11) - annuity_due(K + 1)) / v^(K + 1)" }, CURVE)).toEqual([]);
});

test("a premium for life is questioned only where every benefit ends", async () => {
  const codes = async (flow, premium) =>
    codesOf(
      await valued(paying(flow, { premiums: { level: { per_year: "premium", ...premium } } }), FLAT, { age: 40 }),
    );
  expect(await codes(TERM, {})).toEqual(["endless-premium"]);
  expect(await codes(TERM, { until: 10 })).toEqual([]);
  expect(await codes(TERM, { per_year: "if k < 10 then premium else 0" })).toEqual([]);
  expect(await codes({ ...TERM, when: undefined }, {})).toEqual([]);
});

test("a select table says when it rounds the age at selection, while that still matters", async () => {
  const files = {
    "select.csv":
      "age,q[x],q[x]+1,ultimate\n60,0.01,0.02,0.03\n61,0.015,0.025,0.04\n62,0.02,0.03,0.05\n63,0.03,0.04,0.06\n",
  };
  const basis = await parseBasis(
    "basis: s\ninterest: 0\nmortality: { table: select.csv, rows: issue-age, close: true }",
    { files },
  );
  const product = await productOf(paying(TERM));
  const codes = (policy) => codesOf(value(product, basis, policy));
  expect(codes({ age: 60.5 })).toEqual(["selection-rounded"]);
  for (const policy of [{ age: 60 }, { age: 60.5, selected: 60 }, { age: 60.5, elapsed: 2 }])
    expect(codes(policy)).toEqual([]);
});

test("the conventions name a decrement of the basis that the product leaves out", async () => {
  const basis = { interest: 0, mortality: SMALL, decrements: { lapse: { rate: "5%" } } };
  const { conventions } = await valued(paying(TERM), basis, { age: 60 });
  expect(conventions.decrements).toBe("lapse not applied, as the product does not list it");
});
