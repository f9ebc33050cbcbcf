import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { internalRates } from "../../src/analyses/profit/irr.js";
import { profit, value } from "../../src/browser.js";
import {
  ages,
  basesAt,
  basisOf,
  codeOf,
  contracts,
  expectNear,
  FLAT,
  frequencies,
  productOf,
  RUNS,
  SUM,
  sum,
} from "./fixtures.js";

const riskDiscount = 0.1;

test("the profit is zero in every period where the three bases are the same", () => {
  const dates = fc.constantFrom(0, 0, 1.4, -0.5);
  const property = fc.asyncProperty(
    contracts,
    basesAt(),
    ages,
    frequencies,
    dates,
    async (contract, fields, age, frequency, elapsed) => {
      // A curve starts at the valuation date but prices from issue, so before issue it is two bases.
      fc.pre(elapsed >= 0 || typeof fields.interest === "string");
      const [product, basis] = [await productOf(contract), await basisOf(fields)];
      const { periods, irrs, npv } = profit(product, basis, { age, frequency, elapsed, riskDiscount });
      expect(periods.filter(({ signature, fromEnded }) => signature !== 0 || fromEnded !== 0)).toEqual([]);
      expect([npv, irrs]).toEqual([0, []]);
    },
  );
  return fc.assert(property, RUNS);
});

test("at the rate that the assets earn, reserves move the profit without changing its value", () => {
  const methods = fc.constantFrom({}, { floor: true }, { reserves: "net" }, { reserves: "zeroised" });
  const property = fc.asyncProperty(
    contracts,
    basesAt(FLAT),
    basesAt(),
    methods,
    frequencies,
    async (contract, first, second, method, frequency) => {
      const [product, basis, pricing] = [await productOf(contract), await basisOf(first), await basisOf(second)];
      const rate = Number.parseFloat(first.interest) / 100;
      const tested = profit(product, basis, { age: 70, pricing, frequency, riskDiscount: rate, ...method });
      const { epv, flows } = value(product, basis, { age: 70, pricing, variance: false });
      expectNear(tested.npv, -epv, 10 * SUM);
      expectNear(tested.margin, -epv / flows.premiums.epv, 10);
      for (const { premiums, interest, expenses, benefits, reserveIncrease, signature } of tested.periods)
        expectNear(premiums + interest - expenses - benefits - reserveIncrease, signature, 10 * SUM);
      if (method.reserves === "zeroised") expect(tested.periods.slice(1).filter((p) => p.signature < 0)).toEqual([]);
      if (method.floor) expect(tested.periods.filter((p) => p.reserve < 0)).toEqual([]);
    },
  );
  return fc.assert(property, RUNS);
});

describe("a ten-year term insurance, against the year-by-year formulas", async () => {
  const years = Array.from({ length: 10 }, (_, k) => k);
  const [q, heavier] = [0.01, 0.011].map((first) => years.map((k) => first + 0.001 * k));
  const product = await productOf({
    benefits: { death: { when: "K < 10", benefit: 100_000, discount: "v^(K + 1)" } },
    premiums: { premiums: { per_year: "premium", until: 10 } },
    expenses: {
      initial: { amount: "400 + 20% * premium", discount: "v^0" },
      renewal: { per_year: "3.5% * premium", until: 10 },
    },
  });
  const basis = await basisOf({ interest: "5.5%", mortality: { q, first_age: 60 } });
  const reserving = await basisOf({ interest: "4%", mortality: { q: heavier, first_age: 60 } });
  const policy = { age: 60, premium: 1500, riskDiscount };
  const alive = (rates, k) => rates.slice(0, k).reduce((chance, rate) => chance * (1 - rate), 1);
  const backwards = (step) => {
    const reserves = [0];
    for (let k = 9; k >= 0; k--) reserves.unshift(step(k, reserves[0]));
    return reserves;
  };
  const policyValues = (income) =>
    backwards((k, next) => (heavier[k] * 100_000 + (1 - heavier[k]) * next) / 1.04 - income);
  const net =
    sum(years.map((k) => (alive(heavier, k) * heavier[k] * 100_000) / 1.04 ** (k + 1))) /
    sum(years.map((k) => alive(heavier, k) / 1.04 ** k));

  test.each([
    [{ reserving, reserves: "net" }, policyValues(net)],
    [{ reserving }, policyValues(1447.5)],
    [
      { reserving: basis, floor: true },
      backwards((k, next) => (q[k] * 1e5 + (1 - q[k]) * next) / 1.055 - 1447.5).map((V) => Math.max(V, 0)),
    ],
    [{ reserves: "zeroised" }, backwards((k, next) => Math.max(0, (q[k] * 1e5 + (1 - q[k]) * next) / 1.055 - 1447.5))],
  ])("way of reserving %#", (options, V) => {
    const { periods, npv, irr, margin, payback } = profit(product, basis, { ...policy, ...options });
    const vector = [-700 - V[0], ...years.map((k) => (V[k] + 1447.5) * 1.055 - q[k] * 1e5 - (1 - q[k]) * V[k + 1])];
    const signature = vector.map((figure, t) => figure * alive(q, Math.max(0, t - 1)));
    const npvAt = (rate, last = 10) => sum(signature.slice(0, last + 1).map((figure, t) => figure / (1 + rate) ** t));
    expect(periods).toHaveLength(11);
    periods.forEach((period, t) => {
      expectNear(period.reserve, V[t], 1500);
      expectNear(period.vector, vector[t], 1500);
      expectNear(period.signature, signature[t], 1500);
    });
    expectNear(npv, npvAt(0.1));
    expectNear(npvAt(irr), 0, 1500);
    expectNear(margin, npvAt(0.1) / sum(years.map((k) => (1500 * alive(q, k)) / 1.1 ** k)));
    expect(payback).toBe([...years, 10].find((t) => npvAt(0.1, t) >= 0));
  });

  test("a policy in force starts with its reserve in hand", () => {
    const whole = profit(product, basis, { ...policy, reserving }).periods;
    const rest = profit(product, basis, { ...policy, reserving, elapsed: 4 });
    expect(rest.periods[0]).toMatchObject({ time: 4, signature: 0 });
    const later = whole.slice(5).map(({ signature }, k) => signature / alive(q, 4) / 1.1 ** (k + 1));
    expectNear(rest.npv, sum(later));
  });

  test.each([
    [{ riskDiscount: undefined }],
    [{ riskDiscount: 10 }],
    [{ riskDiscount: "10%" }],
    [{ reserves: "zillmer" }],
    [{ reserving: "sult" }],
    [{ reserving: null }],
    [{ floor: 0 }],
    [{ reserves: "zeroised", reserving }],
  ])("bad options %# are refused", (options) => {
    expect(codeOf(() => profit(product, basis, { ...policy, ...options }))).toBe("bad-option");
  });
});

const SHORT = { interest: "25%", mortality: { q: [0.1, 0.2, 0.5], first_age: 60 } };

async function signatureOf(fields, reservingFields, options = {}) {
  const [product, basis] = [await productOf(fields), await basisOf(SHORT)];
  const reserving = await basisOf({ ...SHORT, ...reservingFields });
  const tested = profit(product, basis, { age: 60, reserving, riskDiscount, ...options });
  return { ...tested, signature: tested.periods.map(({ signature }) => Number(signature.toFixed(9))) };
}

test("a maturity, and its expense, fall in the last year", async () => {
  const paid = (amount) => ({ when: "T >= 2", discount: "v^2", ...amount });
  const contract = {
    benefits: { maturity: paid({ benefit: 1000 }) },
    premiums: { single: { amount: 500, discount: "v^0" } },
    expenses: { claim: paid({ amount: 50 }) },
  };
  const { signature } = await signatureOf(contract, { interest: "0%" }, { reserves: "net" });
  // The net reserve after a year is 800, for 0.9 of the policies.
  expect(signature).toEqual([0, 625 - 720, 900 - 0.72 * 1050]);
});

test("a guarantee is reserved for after death, at the reserving basis's interest", async () => {
  const annuity = { per_year: 100, until: 3, guaranteed: 3, timing: "immediate" };
  const { signature, periods, margin } = await signatureOf({ benefits: { annuity } }, { interest: "0%" });
  expect(signature).toEqual([-300, 75, 50, 25]);
  expect(periods.map(({ owed }) => Number(owed.toFixed(9)))).toEqual([0, 20, 28, 0]);
  expect(margin).toBeUndefined();
  // The payments are certain, so a policy in force makes the same profit as one that has ended.
  expect(periods.map(({ vector }) => Number(vector.toFixed(9)))).toEqual(signature);
  expect(periods.map(({ fromEnded }) => Number(fromEnded.toFixed(9)))).toEqual([0, 0, 5, 7]);
});

test("so is a claim that is paid later", async () => {
  const death = { when: "K < 1", benefit: 1000, discount: "v^(K + 3)" };
  const { signature, periods } = await signatureOf({ benefits: { death } }, { interest: "0%" });
  expect(signature).toEqual([-100, 25, 25, 25]);
  expect(periods.map(({ vector }) => vector && Number(vector.toFixed(9)))).toEqual([-100, 25, 0, undefined]);
});

test("a name that only the reserving basis reads can be set, and a misspelt one cannot", async () => {
  const contract = { benefits: { death: { when: "K < 1", benefit: 1000, discount: "v^1" } } };
  const rated = { mortality: { ...SHORT.mortality, scale: "rating" } };
  expect((await signatureOf(contract, rated, { parameters: { rating: 2 } })).signature).toEqual([-160, 100]);
  await expect(signatureOf(contract, rated, { parameters: { ratin: 2 } })).rejects.toThrow("no parameter `ratin`");
});

test("a parameter that the reserving basis sets is named", async () => {
  const death = { when: "K < 1", benefit: "1000 * (1 + bonus)", discount: "v^1" };
  const tested = await signatureOf({ parameters: { bonus: 0 }, benefits: { death } }, { parameters: { bonus: 0.5 } });
  expect(tested.signature).toEqual([-120, 50]);
  expect(tested.conventions.parameters).toContain("bonus");
});

test("lives that outlast the reserving basis keep their last reserve, with a warning", async () => {
  const contract = { benefits: { annuity: { per_year: 100, until: 4 } } };
  const { periods, warnings } = await signatureOf(contract, { mortality: { q: [0.5, 1], first_age: 60 } });
  expect(periods.map(({ reserve }) => Math.round(reserve))).toEqual([140, 100, 100, 100, 0]);
  expect(warnings.map(({ code }) => code)).toEqual(["reserving-basis-ends"]);
});

test("the last reserve is released where the lives of the test die out first", async () => {
  const product = await productOf({ benefits: { annuity: { per_year: 1 } } });
  const basis = await basisOf({ interest: "0%", mortality: { law: "de-moivre", omega: 100 } });
  const reserving = await basisOf({ interest: "0%", mortality: { law: "constant", mu: 0.5 } });
  const { npv, warnings } = profit(product, basis, { age: 98, reserving, frequency: 2, riskDiscount: 0 });
  expectNear(npv, -1.5);
  expect(warnings).toEqual([]);
});

test("a reserve that has no meaning is refused", async () => {
  const contract = { benefits: { death: { when: "K < 2", benefit: 1000, discount: "v^K" } } };
  await expect(signatureOf(contract, {}, { frequency: 2 })).rejects.toThrow("no reserve at time 0.5");
});

test("a life with no last age warns where the test stops too soon for the risk discount rate", async () => {
  const product = await productOf({ benefits: { annuity: { per_year: 1 } } });
  const mortality = { law: "constant", mu: 0.01 };
  const [basis, reserving] = await Promise.all(["25%", "20%"].map((interest) => basisOf({ interest, mortality })));
  const codesAt = (rate) =>
    profit(product, basis, { age: 0, reserving, riskDiscount: rate }).warnings.map((w) => w.code);
  expect([codesAt(0.3), codesAt(0.01)]).toEqual([[], ["profit-cut-short"]]);
});

test.each([
  [[-100, 110], 1, [0.1]],
  [[0, 0, -100, 0, 81, 0], 1, [-0.1]],
  [[-100, 101], 12, [1.01 ** 12 - 1]],
  [[-100, 230, -132], 1, [0.1, 0.2]],
  [[-1, 1.1 + 1.1001, -1.1 * 1.1001], 1, [0.1, 0.1001]],
  [[-100, 150, -100], 1, []],
  [[5, 0, 5], 1, []],
  [[0, 0], 1, []],
])("the rates of return of %j, %i a year, are %j", (profits, frequency, rates) => {
  expect(internalRates(profits, frequency)).toEqual(rates.map((rate) => expect.closeTo(rate, 10)));
});
