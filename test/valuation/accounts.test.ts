import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { explain } from "../../src/analyses/explain/explain.js";
import { project } from "../../src/analyses/projection/project.js";
import { curtate, folderWith } from "../cli/curtate.js";
import { basisOf, constantForce, expectClose, expectMean, paying, productOf, SULT, valued } from "./setup.js";

const BASIS = { interest: 0.04, mortality: SULT };
/** No one dies and money earns nothing, so a mean is the sum paid. */
const CERTAIN = { interest: 0, mortality: constantForce(0) };
const lapsing = (frequency) => ({ ...BASIS, decrements: { lapse: { rate: 0.07, frequency } } });

describe("an index", () => {
  test("has the bend of a floor found within a year", async () => {
    // With i = 0 and a force mu, this is the integral of max(e^(g t), c) mu e^(-mu t) to 10.
    const [mu, g, c] = [0.03, Math.log(1.05), 1.2];
    const bend = Math.log(c) / g;
    const wanted =
      c * -Math.expm1(-mu * bend) + (mu / (g - mu)) * (Math.exp((g - mu) * 10) - Math.exp((g - mu) * bend));
    const product = paying(
      { when: "T < 10", benefit: "max(prices[T], 1.2)", discount: "v^T" },
      { indices: ["prices"] },
    );
    for (const prices of [0.05, { forward: [0.05, 0.05] }, { spot: { 1: 0.05, 7.5: 0.05 }, interpolation: "linear" }])
      await expectMean(
        product,
        { interest: 0, mortality: constantForce(mu), indices: { prices } },
        { age: 40 },
        wanted,
      );
  });
});

describe("an account", () => {
  test("with a closed form equals that form as a benefit", async () => {
    const terms = fc.record({
      m: fc.constantFrom(1, 4, 12),
      exits: fc.constantFrom(undefined, 1, 12),
      g: fc.integer({ min: 1, max: 60 }).map((points) => points / 1e4),
      age: fc.integer({ min: 300, max: 700 }).map((tenths) => tenths / 10),
      elapsed: fc.constantFrom(0, 2, 2.37, -0.5),
      given: fc.boolean(),
      solved: fc.boolean(),
    });
    const holds = async ({ m, exits, g, age, elapsed, given, solved }) => {
      const after = (steps) => `(500 * (1 + ${g})^${steps} + 0.8 * premium / ${m} * ((1 + ${g})^${steps} - 1) / ${g})`;
      const contract = (opening, closing, dated) => ({
        decrements: { lapse: { until: 8 } },
        benefits: {
          death: { when: "T < 8", benefit: `max(4000, ${opening})`, discount: "v^T" },
          surrender: { on: "lapse", benefit: closing, discount: "v^T" },
          maturity: { at: 8, benefit: dated },
          bonus: { per_year: `1% * ${dated}`, frequency: 4, timing: "immediate", until: 8 },
        },
        premiums: { premiums: { per_year: "premium", frequency: m, until: 8 } },
      });
      const accounts = { fund: { frequency: m, initial: 500, next: `fund * (1 + ${g}) + 0.8 * premium / ${m}` } };
      // A periodic exit falls at T = j / exits, of which floor(exits * T) is j - 1.
      const atExit = exits ? `floor(${m} * (floor(${exits} * T) + 1) / ${exits} + 1e-6)` : `floor(${m} * T)`;
      const closed = contract(after(`floor(${m} * T)`), after(atExit), after(`floor(${m} * t)`));
      const options = { age, elapsed, quantiles: [0.123, 0.877], ...(!solved && { premium: 900 }) };
      const wanted = await valued(closed, lapsing(exits), options);
      const growth = (1 + g) ** Math.floor(m * elapsed);
      const fund = 500 * growth + (((0.8 * wanted.premium.charged) / m) * (growth - 1)) / g;
      const found = await valued({ ...contract("fund", "fund[T]", "fund"), accounts }, lapsing(exits), {
        ...options,
        parameters: given ? { fund } : {},
      });
      expectClose(found.premium.charged, wanted.premium.charged, 1e-9);
      for (const [name, { epv }] of Object.entries(wanted.flows)) expectClose(found.flows[name].epv, epv, 1e-9);
      expectClose(found.variance, wanted.variance, 1e-7);
      for (const at of [0, 1]) expectClose(found.quantiles[at], wanted.quantiles[at], 1e-6);
    };
    await fc.assert(fc.asyncProperty(terms, holds), { seed: 16, numRuns: 14, endOnFailure: true });
  }, 60_000);

  const counting = (rest) => ({ accounts: { fund: { frequency: 2, next: "fund + 1" } }, ...rest });

  test("is stepped only as far as a payment needs", async () => {
    const product = (at) =>
      paying({ at, benefit: "fund" }, { tables: { paid: [3, 4] }, accounts: { fund: { next: "fund + paid[k]" } } });
    await expectMean(product(2), CERTAIN, { age: 40 }, 7);
    await expect(valued(product(3), CERTAIN, { age: 40 })).rejects.toThrow(/account `fund`, whose `next` at t = 2/);
  });

  test("may not be read ahead by `next`, at a time that only the policy shows", async () => {
    const accounts = { fund: { next: "1 + fund[max(t + lead, 0)]" } };
    const product = paying({ at: 4, benefit: "fund" }, { parameters: { lead: -1 }, accounts });
    await expectMean(product, CERTAIN, { age: 40 }, 2);
    await expect(valued(product, CERTAIN, { age: 40, parameters: { lead: 1 } })).rejects.toThrow(
      /later than the start/,
    );
  });

  test("that is given reads an index before the valuation date as 1", async () => {
    const product = paying(
      { at: 4, benefit: "fund" },
      { indices: ["units"], accounts: { fund: { next: "fund * units[t + 1] / units[t]" } } },
    );
    const options = { age: 40, elapsed: 2.5, parameters: { fund: 100 } };
    await expectMean(product, { ...CERTAIN, indices: { units: 0.1 } }, options, 100 * 1.1 ** 1.5);
  });

  test("is rolled forward where a book's cell is empty, and starts afresh for new business", () => {
    const folder = folderWith({
      "product.json": JSON.stringify(counting({ product: "case", ...paying({ at: 4, benefit: "fund" }) })),
      "basis.json": JSON.stringify({ basis: "certain", ...CERTAIN }),
      "book.csv": "age,elapsed,fund\n40,2.3,1000\n40,2.3,\n40,-1,1000\n",
      "book.yaml": "{ valuation: book, products: [product.json], bases: [basis.json], policies: { file: book.csv } }",
    });
    const { totals } = JSON.parse(curtate(["run", join(folder, "book.yaml"), "--json"]).stdout);
    expectClose(totals[0].epv, 1004 + 8 + 8);
  });

  test("is read at the instalment's date in an apportionment", async () => {
    const stream = (per_year) => paying({ per_year, timing: "complete", frequency: 2, until: 10 });
    const { epv } = await valued(stream("2 * t"), BASIS, { age: 70 });
    await expectMean(counting(stream("fund")), BASIS, { age: 70 }, epv);
  });

  test("ends the policy after that instant's exits and before its payments", async () => {
    const product = counting({
      ends_when: "fund >= 4",
      decrements: { lapse: { until: 9 } },
      benefits: { income: { per_year: 1, until: 9 }, surrender: { on: "lapse", benefit: 1, discount: "v^T" } },
    });
    const basis = { ...CERTAIN, decrements: { lapse: { rate: 0.5, frequency: 1 } } };
    await expectMean(product, basis, { age: 40 }, 1 + 0.5 + (0.5 + 0.25));
    const { periods } = project(await productOf(product), await basisOf(basis), { age: 40 });
    expect(periods.map(({ accounts }) => accounts.fund)).toEqual([0, 2]);
    expect(Object.keys(periods[0].exits)).toEqual(["death", "lapse"]);
    const { accounts, rates } = explain(await productOf(product), await basisOf(basis), { age: 40 });
    expect(accounts.map(({ values }) => values.fund)).toEqual([0, 2]);
    expect(rates.headings).toEqual(["q", "lapse", "interest"]);
  });

  test("that has run out leaves a `scale` unread, and a guarantee on earlier deaths paid", async () => {
    const product = (guaranteed) => ({
      accounts: { fund: { initial: 1.5, next: "fund - 1" } },
      ends_when: "fund < 0",
      decrements: { lapse: { scale: "fund" } },
      benefits: {
        income: { per_year: 1, until: 5, guaranteed },
        maturity: { when: "T >= 5", benefit: 1, discount: "v^5" },
      },
    });
    const lapses = { decrements: { lapse: { rate: 0.2, frequency: 1 } } };
    await expectMean(product(0), { ...CERTAIN, ...lapses }, { age: 40 }, 1 + 0.7);
    // Half die in each year: in the first, 5 are paid. Of the rest 30% lapse, and then half are paid 5 and half 2.
    const mortal = { interest: 0, mortality: constantForce(Math.LN2), ...lapses };
    await expectMean(product(5), mortal, { age: 40 }, 0.5 * 5 + 0.5 * (0.3 + 0.7 * 3.5));
  });

  test("with `ends_when` has no solved premium", async () => {
    const product = counting({
      ends_when: "fund > 9",
      premiums: { paid: { per_year: "premium" } },
      ...paying({ at: 1, benefit: 1 }),
    });
    await expect(valued(product, BASIS, { age: 40 })).rejects.toThrow(/cannot be solved for with `ends_when`/);
  });

  test("lets a `scale` read the premium that is being solved for", async () => {
    // P = 100 (1 - q) with q = 0.5 P / 100, so P = 200 / 3.
    const product = paying(
      { at: 1, benefit: 100 },
      { decrements: { lapse: { scale: "premium / 100" } }, premiums: { paid: { at: 0, amount: "premium" } } },
    );
    const { premium } = await valued(
      product,
      { ...CERTAIN, decrements: { lapse: { rate: 0.5, frequency: 1 } } },
      { age: 40 },
    );
    expectClose(premium.charged, 200 / 3);
  });

  test.each([
    ["lives", { lives: ["own", "spouse"] }, "last death", "spouse", {}, { spouse_age: 62 }],
    [
      "states",
      { states: ["well", "ill"] },
      "ill",
      "ill",
      { transitions: { well: { ill: { force: 0.05 } }, ill: { well: { force: 0.3 } } } },
      {},
    ],
  ])("works with %s", async (_, kind, on, holding, moves, parameters) => {
    const flows = (sum, dated, until) => ({
      claim: { on, when: `T < ${until}`, benefit: sum, discount: "v^T" },
      income: { per_year: dated, while: holding, frequency: 4, until },
    });
    const [basis, options] = [
      { ...BASIS, ...moves },
      { age: 65, parameters },
    ];
    const wanted = await valued({ ...kind, benefits: flows("floor(2 * T)", "floor(2 * t)", 6) }, basis, options);
    const found = await valued(
      counting({ ...kind, ends_when: "fund >= 12", benefits: flows("fund", "fund", 20) }),
      basis,
      options,
    );
    expectClose(found.epv, wanted.epv);
    expectClose(found.variance, wanted.variance, 1e-8);
  });
});
