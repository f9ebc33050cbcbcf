import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadProduct } from "../../src/node/load.js";
import { value } from "../../src/valuation/value.js";
import { curtate, folderWith } from "../cli/curtate.js";
import { basisOf, constantForce, expectClose, SULT, valued } from "./setup.js";

const TARIFF = { interest: 0.03, mortality: SULT };
const FLOWS = {
  benefits: { death: { when: "T < 10", benefit: 1000, discount: "v^T" }, maturity: { at: 10, benefit: 1000 } },
  premiums: { premiums: { per_year: "premium", until: 10 } },
  expenses: { acquisition: { at: 0, amount: 250 } },
};

/** The product with a reserve `tariff` of all its `flows`, and with `more` benefits that read it. */
async function reading(flows, more, tariff = TARIFF, rest = {}) {
  const listed = ["benefits", "premiums", "expenses"].flatMap((section) => Object.keys(flows[section] ?? {}));
  const folder = folderWith({ "tariff.json": JSON.stringify({ basis: "tariff", ...tariff }) });
  const reserves = { tariff: { basis: "tariff.json", flows: listed } };
  const product = { product: "case", ...flows, benefits: { ...flows.benefits, ...more }, reserves, ...rest };
  writeFileSync(join(folder, "product.json"), JSON.stringify(product));
  return Object.assign(await loadProduct(join(folder, "product.json")), { folder });
}

test("a reserve is the mean of its flows at that time, on a month and off it", async () => {
  const times = [1, 2.5, 3 + 1 / 12, 4.321, 10];
  const reads = Object.fromEntries(
    [...times, 10.5].map((time, at) => [`read${at}`, { at: 0, benefit: `tariff[${time}]` }]),
  );
  const { flows } = value(await reading(FLOWS, reads), await basisOf({ ...TARIFF, interest: 0.07 }), {
    age: 50.4,
    premium: 1,
  });
  for (const [at, elapsed] of times.entries())
    expectClose(flows[`read${at}`].epv, (await valued(FLOWS, TARIFF, { age: 50.4, elapsed })).epv);
  expect(flows.read5.epv).toBe(0);
});

test("paying the reserve on a lapse at any moment leaves the mean as it is", async () => {
  // Cantelli's theorem.
  const surrender = { on: "lapse", benefit: "tariff[T]", discount: "v^T" };
  const product = await reading(FLOWS, { surrender }, TARIFF, { decrements: { lapse: { until: 10 } } });
  const { epv, premium } = await valued(FLOWS, TARIFF, { age: 50, elapsed: 1.3 });
  for (const frequency of [undefined, 12, 52]) {
    const basis = await basisOf({ ...TARIFF, decrements: { lapse: { rate: 0.2, frequency } } });
    for (const method of ["current-payment", "expectation"])
      expectClose(value(product, basis, { age: 50, elapsed: 1.3, premium: premium.charged, method }).epv, epv, 1e-9);
  }
});

test("the bend of `max(tariff[T], 0)` is found", async () => {
  // With no deaths or interest, the premium is 125 a year and the reserve is 125 t - 250, which is 0 at time 2.
  const flows = { ...FLOWS, premiums: { premiums: { per_year: "premium", timing: "continuous", until: 10 } } };
  const excess = { when: "T < 10", benefit: "max(tariff[T] - 40, 0)", discount: "v^T" };
  const product = await reading(flows, { excess }, { interest: 0, mortality: constantForce(0) });
  const [mu, bend] = [0.05, 290 / 125];
  const wanted = (125 / mu) * (Math.exp(-mu * bend) - Math.exp(-mu * 10) * (1 + mu * (10 - bend)));
  const basis = await basisOf({ interest: 0, mortality: constantForce(mu) });
  for (const method of ["current-payment", "expectation"])
    expectClose(value(product, basis, { age: 40, premium: 1, method }).flows.excess.epv, wanted);
});

test("with states, it is the reserve of the state just before the event", async () => {
  const tariff = { ...TARIFF, transitions: { well: { ill: { force: 0.04 } }, ill: { well: { force: 0.2 } } } };
  const flows = {
    states: ["well", "ill"],
    benefits: { income: { per_year: 1000, while: "ill", frequency: 12, until: 5 } },
    premiums: { premiums: { per_year: "premium", while: "well", until: 5 } },
  };
  const surrender = { on: "lapse", benefit: "tariff[T]", discount: "v^T" };
  const product = await reading(flows, { surrender }, tariff, { decrements: { lapse: { until: 5 } } });
  const basis = await basisOf({ ...tariff, decrements: { lapse: { rate: 0.3, frequency: 4 } } });
  for (const state of ["well", "ill"]) {
    const policy = { age: 50, elapsed: 1.5, parameters: { state } };
    const { epv, premium } = await valued(flows, tariff, policy);
    const found = value(product, basis, { ...policy, premium: premium.charged });
    expectClose(found.reserves.tariff, epv);
    expectClose(found.epv, epv, 1e-9);
  }
});

test("with two lives, it is the survivor's reserve after the first death", async () => {
  const flows = { lives: ["own", "spouse"], benefits: { income: { per_year: 100, while: "spouse", until: 8 } } };
  const surrender = { on: "lapse", benefit: "tariff[T]", discount: "v^T" };
  const product = await reading(flows, { surrender }, TARIFF, { decrements: { lapse: { until: 8 } } });
  const policy = { age: 80, parameters: { spouse_age: 75.5 } };
  const basis = await basisOf({ ...TARIFF, decrements: { lapse: { rate: 0.3, frequency: 12 } } });
  expectClose(value(product, basis, policy).epv, (await valued(flows, TARIFF, policy)).epv, 1e-9);
});

test("in a book it counts each policy, takes its own basis's parameters, and is not shocked", async () => {
  const flows = { ...FLOWS, parameters: { cost: 1 }, expenses: { acquisition: { at: 0, amount: "cost" } } };
  const mortality = { by: "sex", cases: { M: SULT, F: { ...SULT, age_shift: -4 } } };
  const tariff = { ...TARIFF, mortality, parameters: { cost: 30 } };
  const { folder } = await reading(flows, {}, tariff);
  const valuation = {
    valuation: "book",
    products: ["product.json"],
    bases: ["sult"],
    policies: { file: "book.csv" },
    results: ["reserves.tariff"],
    scenarios: { worse: { interest: "-1%", mortality: "150%", parameters: { cost: "2 * cost" } } },
  };
  writeFileSync(join(folder, "book.csv"), "age,elapsed,sex,count,premium\n40,3,M,2,90\n40,3,F,5,90\n");
  writeFileSync(join(folder, "book.json"), JSON.stringify(valuation));
  const { totals } = JSON.parse(curtate(["run", join(folder, "book.json"), "--json"]).stdout);
  const reserveOf = async (sex) => (await valued(flows, tariff, { age: 40, elapsed: 3, parameters: { sex } })).epv;
  const wanted = 2 * (await reserveOf("M")) + 5 * (await reserveOf("F"));
  expect(totals).toHaveLength(2);
  for (const total of totals) expectClose(total["reserves.tariff"], wanted);
});

test("a reserve may list a flow that reads another", async () => {
  const reserves = {
    single: { basis: "tariff.json", flows: ["maturity"] },
    tariff: { basis: "tariff.json", flows: ["refund"] },
  };
  const flows = { benefits: { maturity: FLOWS.benefits.maturity } };
  const refund = { when: "T < 10", benefit: "single[T]", discount: "v^T" };
  const product = await reading(flows, { refund }, { interest: 0, mortality: constantForce(0.1) }, { reserves });
  // The integral of 1000 e^(-0.1 (10 - t)) × 0.1 e^(-0.1 t) to 10.
  expectClose(value(product, await basisOf(TARIFF), { age: 40 }).reserves.tariff, 1000 / Math.E);
});
