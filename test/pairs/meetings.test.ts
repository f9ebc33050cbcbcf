// Places where two features meet, each with a figure by hand, an identity or a refusal.
import { expect, test } from "vitest";
import { parseProduct, profit, project, value } from "../../src/index.js";
import { runBook } from "../batch/fixtures.js";
import { basisOf, codesOf, constantForce, expectClose, productOf, SMALL, valued } from "../valuation/setup.js";

const STATES = { states: ["healthy", "sick"] };
const LIVES = { lives: ["member", "spouse"] };
const BASIS = {
  interest: 0.05,
  mortality: constantForce(0.02),
  transitions: { healthy: { sick: { force: 0.1 } }, sick: { healthy: { force: 0.5 } } },
  decrements: { lapse: { rate: 0.1, frequency: 12 } },
};
const COUNTER = { fund: { frequency: 12, next: "fund + 1" } };
const INCOME = { income: { per_year: 1, frequency: 12, until: 3, while: "sick" } };
const COUPLE = { age: 60, parameters: { spouse_age: 55 } };

const withRecovery = (healthy) => ({ ...BASIS, transitions: { ...BASIS.transitions, sick: { healthy } } });
const yaml = (document) => JSON.stringify(document);

/** The product gets a reserve `tariff` of one flow, on the basis that values it. */
async function valuedWithTariff(product, flow: string, basis, policy) {
  const reserves = { tariff: { basis: "tariff.yaml", flows: [flow] } };
  const files = { "tariff.yaml": yaml({ basis: "tariff", ...basis }) };
  return value(
    await parseProduct(yaml({ product: "case", reserves, ...product }), { files }),
    await basisOf(basis),
    policy,
  );
}

test("with time_in_state, a guarantee is still owed after death", async () => {
  const pension = { per_year: 1, until: 3, guaranteed: 3, while: "time_in_state >= 0" };
  const product = await productOf({ ...STATES, benefits: { pension } });
  const { periods } = project(product, await basisOf(BASIS), { age: 60 });
  expectClose(periods[1].owed, (1 - Math.exp(-0.02)) * (1 + 1 / 1.05), 1e-6);
});

test.each([
  ["a maturity after a waiting period", { at: 2, benefit: 100, while: "sick and time_in_state >= 0.5" }],
  ["a surrender value that is paid later", { on: "lapse", when: "T < 3", benefit: 100, discount: "v^(K + 2)" }],
])("with time_in_state, reserves on the same basis leave no profit from %s", async (_, flow) => {
  const income = { ...INCOME.income, while: "sick and time_in_state >= 0.25" };
  const product = await productOf({ ...STATES, decrements: ["lapse"], benefits: { flow, income } });
  const { periods } = profit(product, await basisOf(BASIS), { age: 60, riskDiscount: 0.1 });
  for (const { signature } of periods.slice(1)) expect(signature).toBeCloseTo(0, 4);
});

test("a step in the time of entry may stand beside a force that moves with time_in_state", async () => {
  const basis = withRecovery({ force: "exp(-time_in_state)" });
  const claims = (condition) => ({ ...INCOME.income, while: `sick and t - time_in_state ${condition}` });
  const benefits = { early: claims("< 1.3"), late: claims(">= 1.3") };
  const { epv } = await valued({ ...STATES, benefits }, basis, { age: 60 });
  expectClose(epv, (await valued({ ...STATES, benefits: INCOME }, basis, { age: 60 })).epv, 1e-6);
});

test("an account that runs out ends payments for life, in the variance of several states too", async () => {
  const product = { accounts: COUNTER, ends_when: "fund > 50", benefits: { annuity: { per_year: "fund" } } };
  const wanted = await valued({ benefits: { annuity: { per_year: "12 * t", until: 5 } } }, BASIS, { age: 60 });
  expectClose((await valued({ ...STATES, ...product }, BASIS, { age: 60 })).variance, wanted.variance, 1e-8);
});

test.each([
  ["one life", {}, "fund < 5", {}],
  ["two lives", LIVES, "member and fund < 5", { spouse_age: 55 }],
  ["states", STATES, "healthy and fund < 5", {}],
  ["time_in_state", STATES, "time_in_state >= 0 and fund < 5", {}],
])("a guarantee that began before an account's given value has vested, with %s", async (_, kind, condition, given) => {
  const pension = { per_year: 1, until: 9, guaranteed: 4, while: condition };
  const product = { ...kind, accounts: COUNTER, benefits: { pension } };
  const result = await valued(product, BASIS, { age: 60, elapsed: 2, parameters: { ...given, fund: 30 } });
  expectClose(result.epv, 1 + 1 / 1.05, 1e-6);
  expect(result.variance).toBeCloseTo(0, 6);
});

test("both lives' mortality reads the product's name", async () => {
  const basis = { interest: 0, mortality: { by: "product", cases: { case: constantForce(0.02) } } };
  const { epv } = await valued(
    { ...LIVES, benefits: { gift: { at: 10, benefit: 1, while: "spouse" } } },
    basis,
    COUPLE,
  );
  expectClose(epv, Math.exp(-0.2));
});

test("a survivor's reserve needs no second life", async () => {
  const benefits = {
    funeral: { on: "last death", benefit: 1, discount: "v^T" },
    copy: { per_year: "tariff[t]", timing: "continuous", until: 2, while: "member" },
  };
  const policy = { age: 60, elapsed: 1, parameters: { state: "member" } };
  const result = await valuedWithTariff({ ...LIVES, benefits }, "funeral", BASIS, policy);
  const force = 0.02 + Math.log(1.05);
  expectClose(result.reserves.tariff, 0.02 / force);
  expectClose(result.flows.copy.epv, (0.02 * -Math.expm1(-force)) / force ** 2);
});

test.each([{}, STATES])("a reserve can be read up to the last age of its table, and is then 0: %o", async (states) => {
  const basis = { ...BASIS, interest: 0, mortality: SMALL };
  const benefits = { annuity: { per_year: 1 }, rest: { benefit: "tariff[K + 1]", discount: "v^(K + 1)" } };
  // Half die at 63, and leave the annuity-due at 64, which is 1. The others die at 64.
  expectClose((await valuedWithTariff({ ...states, benefits }, "annuity", basis, { age: 63 })).flows.rest.epv, 0.5);
  // At no interest, the reserve for a sum of 1 on death is always 1.
  const sums = { sum: { benefit: 1, discount: "v^T" }, copy: { benefit: "tariff[T]", discount: "v^T" } };
  expectClose(
    (await valuedWithTariff({ ...states, benefits: sums }, "sum", basis, { age: 63 })).flows.copy.epv,
    1,
    1e-8,
  );
});

test("a maturity that reads an account at the time of death is warned of", async () => {
  const maturity = (benefit) => ({
    accounts: COUNTER,
    benefits: { maturity: { when: "T >= 5", benefit, discount: "v^5" } },
  });
  expect(codesOf(await productOf(maturity("fund")))).toEqual(["backdated-payment"]);
  expect(codesOf(await productOf(maturity("fund[5]")))).toEqual([]);
});

test.each([
  [
    "a probability",
    withRecovery({ probability: "0.1 * time_in_state" }),
    /`sick` to `healthy` cannot read `time_in_state`/,
  ],
  [
    "a decrement",
    { ...BASIS, decrements: { lapse: { rate: "0.1 * time_in_state" } } },
    /`lapse` cannot read `time_in_state`/,
  ],
  ["a choice", { ...BASIS, mortality: { by: "state", cases: { healthy: constantForce(0.1) } } }, /cannot read `state`/],
])("%s in a basis cannot read what changes with the state", async (_, basis, message) => {
  await expect(valued({ ...STATES, decrements: ["lapse"], benefits: INCOME }, basis, { age: 60 })).rejects.toThrow(
    message,
  );
});

test("two lives have no time_in_state, even where one is given", async () => {
  const product = { ...LIVES, benefits: { annuity: { per_year: 1, while: "spouse" } } };
  const basis = { interest: 0, mortality: { force: "0.02 + time_in_state" } };
  const parameters = { spouse_age: 55, time_in_state: 0, spouse_time_in_state: 0 };
  await expect(valued(product, basis, { age: 60, parameters })).rejects.toThrow(/cannot read `time_in_state`/);
});

test("the parts of a blend may have 1,000 combinations of cases, and no more", async () => {
  const part = (by, count) => ({
    by,
    weight: 0.5,
    cases: Object.fromEntries(Array.from({ length: count }, (_, at) => [at, constantForce(0.01)])),
  });
  const blended = (...counts) =>
    basisOf({ interest: 0, mortality: { blend: [part("a", counts[0]), part("b", counts[1])] } });
  await blended(40, 25);
  await expect(blended(77, 13)).rejects.toThrow(/more than 1000 combinations/);
});

const inScenario = (product, basis, book, parameters) =>
  runBook(book, {
    rest: `scenarios: { shocked: { parameters: ${yaml(parameters)} } }`,
    files: { "cover.yaml": yaml({ product: "cover", ...product }), "basis.yaml": yaml({ basis: "b", ...basis }) },
  });

test("a scenario cannot change an account that a policy in force does not give", async () => {
  const product = { accounts: COUNTER, benefits: { maturity: { at: 2, benefit: "fund" } } };
  const basis = { interest: 0, mortality: constantForce(0) };
  const halved = (book) => inScenario(product, basis, `age,elapsed,fund\n${book}`, { fund: "fund / 2" });
  const { rows } = await halved("60,1,100\n60,-1,\n");
  expect(rows.map(({ epv }) => epv)).toEqual([112, 62, 24, 24]);
  await expect(halved("60,1,\n")).rejects.toThrow(/needs the account's value/);
});

test("a scenario that changes only the first life's rating is warned of", async () => {
  const product = { ...LIVES, benefits: { gift: { at: 1, benefit: 1 } } };
  const basis = { interest: 0, mortality: { ...constantForce(0.01), scale: "rating" }, parameters: { rating: 1 } };
  const warned = async (parameters) => codesOf(await inScenario(product, basis, "age,spouse_age\n60,55\n", parameters));
  expect(await warned({ rating: 2 })).toEqual(["first-life-only"]);
  expect(await warned({ rating: 2, spouse_rating: "spouse_rating" })).toEqual([]);
});
