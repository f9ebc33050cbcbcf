import fc from "fast-check";
import { expect, test } from "vitest";
import { constantForce, expectClose, SMALL, SULT, valued } from "./setup.js";

const lives = ["member", "spouse"];
const couple = (benefits, rest = {}) => ({ lives, benefits, ...rest });
const aged = (age, spouse, rest = {}) => ({ age, ...rest, parameters: { spouse_age: spouse, ...rest.parameters } });

test("two deaths in one year come in either order", async () => {
  // Both die within the year, uniformly. From 63, half die in it and the rest in the next.
  const contingent = couple({ sum: { on: "death of member", when: "spouse", benefit: 1, discount: "v^(K + 1)" } });
  const basis = { interest: 0, mortality: SMALL };
  expectClose((await valued(contingent, basis, aged(64, 64, { cdf: [0.5] }))).cdf[0], 1 / 2);
  expectClose((await valued(contingent, basis, aged(64, 63, { cdf: [0.5] }))).cdf[0], 1 / 4);
});

test("the last death has the product of the two lives' distributions", async () => {
  const product = couple({ sum: { on: "last death", benefit: "K", discount: "v^(K + 1)" } });
  const options = aged(60, 61, { cdf: [0, 1, 2], quantiles: [0.5] });
  const result = await valued(product, { interest: 0, mortality: SMALL }, options);
  for (const [at, wanted] of [0.1 * 0.2, 0.28 * 0.44, 0.496 * 0.72].entries()) expectClose(result.cdf[at], wanted);
  expect(result.quantiles).toEqual([3]);
  expectClose(result.cte[0], 3 + 0.252 / 0.5);
});

test("a guarantee vests only if the member reaches it, and then outlasts both", async () => {
  const product = couple({ pension: { per_year: 1, from: 1, until: 4, guaranteed: 3, while: "member" } });
  const { cdf } = await valued(product, { interest: 0, mortality: SMALL }, aged(60, 62, { cdf: [0, 2.9, 3] }));
  for (const [at, wanted] of [0.1, 0.1, 1].entries()) expectClose(cdf[at], wanted);
});

test("the tail mean from the lowest outcome is the forward pass's mean, with exits, guarantees and any state", async () => {
  const cases = fc.record({
    mortality: fc.constantFrom(SULT, SMALL, { ...SMALL, fractional: "constant-force" }),
    age: fc.constantFrom(60, 60.4, 62),
    spouse: fc.constantFrom(60, 61.7),
    elapsed: fc.constantFrom(0, 0.5, 1, 1.3),
    state: fc.constantFrom("both", "member", "spouse"),
    acts: fc.constantFrom("member or spouse", "member", "not member", "member and spouse"),
    frequency: fc.constantFrom(undefined, 1, 4),
    timing: fc.constantFrom("due", "immediate"),
    from: fc.constantFrom(0, 0.75, 1),
    holds: fc.constantFrom("member", "spouse and not member"),
  });
  const agrees = async ({ mortality, age, spouse, elapsed, state, acts, frequency, timing, from, holds }) => {
    const benefits = {
      pension: { per_year: 100, frequency: 4, timing, from, until: from + 6, guaranteed: 2, while: holds },
      first: { on: "death of spouse", when: "member and T < 2.5", benefit: 70, discount: "v^(K + 1)" },
      last: { on: "last death", when: "K < 6", benefit: "50 + K", frequency: 2, discount: "v^(K + (J + 1) / 2)" },
      surrender: { on: "lapse", when: "K < 3", benefit: "if member then 30 else 10", discount: "v^(K + 1)" },
      bonus: { at: 2, benefit: 40, while: "member and spouse" },
    };
    const product = couple(benefits, { decrements: { lapse: { while: acts } } });
    const basis = { interest: 0.04, mortality, decrements: { lapse: { rate: 0.2, frequency } } };
    const result = await valued(
      product,
      basis,
      aged(age, spouse, { elapsed, parameters: { state }, quantiles: [1e-14] }),
    );
    expectClose(result.cte[0], result.epv, 1e-9);
  };
  await fc.assert(fc.asyncProperty(cases, agrees), { seed: 14, numRuns: 15 });
}, 60_000);

test("a percentile premium for one couple is the least that covers the first year's death", async () => {
  const product = couple(
    { sum: { on: "first death", benefit: 100, discount: "v^(K + 1)" } },
    { premiums: { level: { per_year: "premium", while: "member and spouse" } }, premium: { no_loss: 0.8 } },
  );
  // The first death is in the first year with chance 0.19, so two premiums must cover the sum.
  expectClose((await valued(product, { interest: 0, mortality: SMALL }, aged(60, 60))).premium.charged, 50, 1e-8);
});

test.each([
  [{ on: "last death", benefit: 1, discount: "v^T" }, /varies with the exact time T/],
  [{ per_year: 1, timing: "continuous", while: "member" }, /is paid continuously/],
  [{ per_year: 1, frequency: 365, while: "member" }, /limited to 2000 dates/],
])("refuses %j", async (sum, message) => {
  const options = aged(60, 60, { cdf: [1], variance: false });
  await expect(valued(couple({ sum }), { interest: 0.05, mortality: SULT }, options)).rejects.toThrow(message);
});

test("refuses a model of states", async () => {
  const product = { states: ["healthy", "sick"], benefits: { sum: { per_year: 1, until: 5, while: "sick" } } };
  const basis = { interest: 0, mortality: constantForce(0.1), transitions: { healthy: { sick: { force: 0.1 } } } };
  await expect(valued(product, basis, { age: 40, cdf: [1] })).rejects.toThrow(/not given for a product with `states`/);
});
