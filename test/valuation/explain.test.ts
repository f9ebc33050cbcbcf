import { describe, expect, test } from "vitest";
import { explain } from "../../src/analyses/explain/explain.js";
import { loadBasis, loadProduct, parseBasis, parseProduct, value } from "../../src/index.js";
import { shipped } from "../../src/node/shipped.js";
import { TIMINGS } from "../../src/product/product.js";

const sult = await loadBasis("sult");
const basisOf = (text) => parseBasis(`basis: b\n${text}`);
const productOf = (text) => parseProduct(`product: p\n${text}`);
const tiny = await basisOf("interest: 25%\nmortality: { q: [0.25, 0.5, 1], first_age: 98 }");
const LAW = "{ law: makeham, A: 0.001, B: 0.0001, c: 1.1";
const curved = await basisOf(`interest: { spot: { 1: 1%, 2.5: 2%, 10: 3% } }
mortality: ${LAW}, fractional: balducci }
decrements: { lapse: { rate: 8% } }`);
const free = await basisOf(
  `interest: 0\nmortality: ${LAW} }\ndecrements: { lapse: { rate: [10%, 5%], frequency: 4 } }`,
);
const workingOf = (product, basis, options) => explain(product, basis, options).flows[0].workings[0];

/** Each row multiplies out, and each flow's rows add up to its mean (for one life, by the other evaluator). */
function expectToAddUp(product, basis, { frequency, ...options }) {
  const { flows, epv } = explain(product, basis, { ...options, frequency });
  const method = product.lives || product.states ? undefined : "expectation";
  const valued = value(product, basis, { ...options, method, variance: false });
  let size = 0;
  for (const { name, workings } of flows) {
    const rows = workings.flatMap((working) => working.rows);
    const sum = rows.reduce((total, row) => total + row.probability * row.payment * row.discount, 0);
    const mean = valued.flows[name].epv;
    expect(Math.abs(sum - mean), `${name} ${JSON.stringify(options)}`).toBeLessThanOrEqual(1e-10 * Math.abs(mean));
    expect(rows.filter(({ probability }) => !(probability > 0 && probability <= 1 + 1e-12))).toEqual([]);
    expect(rows.filter(({ from, to }) => to < Infinity && to - from > 1 / (frequency ?? 1) + 1e-9)).toEqual([]);
    size += Math.abs(mean);
  }
  expect(Math.abs(epv - valued.epv)).toBeLessThanOrEqual(1e-10 * size);
}

describe("the rows add up to the value", () => {
  test.each([...shipped("product").keys()])("%s", async (name) => {
    const product = await loadProduct(name);
    const chosen = { n: 12, u: 3, g: 0.02, m: 4 };
    const parameters = Object.fromEntries(
      product.parameters.flatMap((one) =>
        one.name === "m" || (one.default === undefined && one.name in chosen) ? [[one.name, chosen[one.name]]] : [],
      ),
    );
    const [example] = product.examples;
    const contract = product.flows.some(({ section }) => section === "premiums");
    if (product.lives || product.states) {
      const own = await loadBasis(example.basis);
      expectToAddUp(product, own, example.options);
      expectToAddUp(product, own, { ...example.options, elapsed: 2.3, frequency: 3 });
      return;
    }
    const basis = contract ? await loadBasis(example.basis) : sult;
    const policy = contract
      ? { age: example.options.age, parameters: example.options.parameters, year: example.options.year }
      : { age: 85, parameters };
    expectToAddUp(product, basis, policy);
    expectToAddUp(product, basis, { ...policy, elapsed: 2.3, frequency: 3 });
    expectToAddUp(product, basis, { ...policy, elapsed: -0.5, approximation: "udd" });
    expectToAddUp(product, basis, { ...policy, approximation: "claims-acceleration", frequency: 2 });
    if (!contract) expectToAddUp(product, curved, { ...policy, age: 85.4, elapsed: 1.25 });
  });

  test.each(TIMINGS)("with lapses, a guarantee and a %s stream", async (timing) => {
    const product = await productOf(`parameters: { sum: 1000, fee: 7 }
decrements: { lapse: { until: 9 } }
benefits:
  pension: { per_year: sum * 1.02^k + fee * t, frequency: 4, timing: ${timing}, from: 1.5, guaranteed: 3 }
  death: { benefit: if K < 4 then sum else fee + premium * K, discount: v^(K + 1) }
  surrender: { on: lapse, benefit: premium * T / 2, discount: v^(T + 0.3) }
  maturity: { when: T >= 9, benefit: sum, discount: v^9 }
premiums:
  level: { per_year: premium, frequency: 12, until: 9 }
expenses:
  initial: { amount: fee, discount: v^0 }`);
    for (const basis of [curved, free]) {
      expectToAddUp(product, basis, { age: 80.5, premium: 900 });
      expectToAddUp(product, basis, { age: 80, premium: 900, elapsed: 2.1, frequency: 12 });
    }
  });

  test.each(["annuity_due(K + 1)", "exp(-0.04 * T)"])("with the undated discount %s", async (discount) => {
    const product = await productOf(`benefits:\n  z: { benefit: 3, discount: "${discount}" }`);
    expectToAddUp(product, sult, { age: 70, frequency: 2 });
    const { formula, rows } = workingOf(product, sult, { age: 70 });
    expect(formula["at time"]).toContain("present value");
    expect(rows[0].paidAt).toBeUndefined();
  });

  test("under a constant force, which has no last age", async () => {
    const basis = await basisOf("interest: -1%\nmortality: { law: constant, mu: 0.1 }");
    expectToAddUp(await loadProduct("increasing-annuity"), basis, { age: 0, frequency: 1 });
  });
});

test("a whole life insurance, by hand", async () => {
  const working = workingOf(await loadProduct("whole-life"), tiny, { age: 98, parameters: { amount: 100 } });
  const row = (from, probability, discount) => ({
    ...{ from, to: from + 1, paidAt: from + 1 },
    probability: expect.closeTo(probability, 14),
    payment: expect.closeTo(100, 12),
    discount: expect.closeTo(discount, 14),
    contribution: expect.closeTo(100 * probability * discount, 12),
  });
  expect(working.rows).toEqual([row(0, 0.25, 0.8), row(1, 0.375, 0.64), row(2, 0.375, 0.512)]);
  expect(working).toMatchObject({ variesWith: "K", ends: "with the last life, by time 3", breaks: [] });
});

test("a year of instalments has their total, and their average chance", async () => {
  const options = { age: 98, parameters: { m: 2, timing: "immediate" } };
  const [first] = workingOf(await loadProduct("life-annuity"), tiny, options).rows;
  expect(first).toMatchObject({ from: 0, to: 1, probability: expect.closeTo((0.875 + 0.75) / 2, 14) });
  expect(first.payment).toBeCloseTo(1, 14);
});

test("amounts that the engine splits share one probability", async () => {
  const product = await productOf(`parameters: { a: 10, b: 1 }
benefits:\n  death: { benefit: a + b * K, discount: v^(K + 1) }`);
  const { rows } = workingOf(product, tiny, { age: 98 });
  expect(rows.map(({ probability, payment }) => [probability, payment])).toEqual([
    [0.25, 10],
    [0.375, 11],
    [0.375, 12],
  ]);
});

test.each([
  ["when: 2.5 <= T < 7, benefit: 1, discount: v^T", [2.5, 7], "T"],
  ["benefit: if K < 10 then 1 else 2, discount: v^(K + 1)", [10], "K"],
  ['benefit: "min(T^2, 16) + abs(T - 6.25)", discount: v^T', [4, 6.25], "T"],
  ["when: T < 16, benefit: 1 + floor(T / 5), discount: v^(K + (J + 1) / 2), frequency: 2", [5, 10, 15, 16], "K and J"],
  ["per_year: 1, from: 2, guaranteed: 5, until: 20, timing: continuous", [2, 7, 20], "t"],
  ["per_year: k, from: 2, guaranteed: 5, until: 20, frequency: 12", [2, 7, 20], "k"],
])("the break points of { %s }", async (flow, breaks, variesWith) => {
  const working = workingOf(await productOf(`benefits:\n  z: { ${flow} }`), sult, { age: 60 });
  expect(working).toMatchObject({ breaks: breaks.map((time) => expect.closeTo(time, 8)), variesWith });
  expect(working.method).toMatch(/^[Tt]$/.test(variesWith) ? /quadrature/ : /^exact sum/);
});

test("a timing that is a parameter shows only the payments that it chooses", async () => {
  const { flows } = explain(await loadProduct("life-annuity"), tiny, {
    age: 98,
    parameters: { timing: "apportionable" },
  });
  expect(flows[0].workings.map(({ kind }) => kind)).toEqual(["instalments", "apportionment"]);
  expect(flows[0].workings[1].total).toBeLessThan(0);
});

test("Woolhouse's formula has no payments to show, and too many rows are refused", async () => {
  const annuity = await loadProduct("life-annuity");
  const options = { age: 60, parameters: { m: 12 } };
  expect(() => explain(annuity, sult, { ...options, approximation: "woolhouse2" })).toThrow("a mean, not payments");
  const slow = await basisOf("interest: 0\nmortality: { law: constant, mu: 0.01 }");
  expect(() => explain(annuity, slow, { age: 60, frequency: 365 })).toThrow("the limit is 200000 rows");
});
