import fc from "fast-check";
import { expect, test } from "vitest";
import { value } from "../../src/browser.js";
import { unitWeightsOf, valuedPolicy } from "../../src/distribution/valued-policy.js";
import { momentsOf } from "../../src/valuation/moments.js";
import { price } from "../../src/valuation/price.js";
import { runBook } from "../batch/fixtures.js";
import { ages, basesAt, basisOf, codeOf, contracts, expectNear, productOf, sum } from "../contracts/fixtures.js";
import { check, flowsOver, interests, lapses, MAKEHAM, policies, TABLE } from "./fixtures.js";

const valueWith = async (product, basis, options) => value(await productOf(product), await basisOf(basis), options);
const sizeOf = ({ flows }) => sum(Object.values(flows).map(({ epv }) => Math.abs(epv)));

function expectSameMoments(ours, theirs) {
  expectNear(ours.epv, theirs.epv, sizeOf(theirs));
  expectNear(ours.variance, theirs.variance, theirs.variance + 1e-12 * sizeOf(theirs) ** 2, 1e-8);
  for (const [at, moment] of theirs.moments.entries())
    expectNear(ours.moments[at], moment, (Math.abs(theirs.epv) + theirs.sd) ** (at + 1) + Math.abs(moment), 1e-8);
}

test("the forward pass, the backward pass and the expectation evaluator agree on one life", () =>
  check(
    fc.tuple(contracts, basesAt(), ages, fc.constantFrom(0, 1, 1.37)),
    async ([fields, rates, age, elapsed]) => {
      const [product, basis, policy] = [await productOf(fields), await basisOf(rates), { age, elapsed, premium: 90 }];
      const expected = value(product, basis, { ...policy, method: "expectation", moments: 3 });
      const [{ contract }] = price([product], basis, policy);
      const { model, p } = contract;
      const weights = unitWeightsOf(valuedPolicy(model, p));
      expectNear(contract.mean(), expected.epv, sizeOf(expected));
      for (const order of [2, 3]) {
        const [mean, variance, third] = momentsOf(model).central(p, weights, order);
        expectNear(mean, expected.epv, sizeOf(expected));
        expectNear(variance, expected.variance, expected.variance, 1e-8);
        if (order === 3) expectNear(third / variance ** 1.5, expected.skewness, 1, 1e-8);
      }
    },
    Number(process.env.IDENTITY_RUNS ?? 20),
  ));

test.each([
  ["a root at issue", { cover: { when: "T < 5", benefit: "sqrt(T)", discount: "v^T" } }],
  ["a sharp peak", { cover: { when: "T < 5", benefit: "exp(-2000 * (T - 2.4)^2)", discount: "v^T" } }],
  ["a cap", { income: { per_year: "min(1.07^t, 1.5)", timing: "continuous" } }],
  ["whole life", { cover: { benefit: 1, discount: "v^T" }, income: { per_year: 0.1, frequency: 12 } }],
])("one state equals one life, to the 20th moment: %s", async (_, benefits) => {
  for (const mortality of [MAKEHAM, TABLE]) {
    const [basis, policy] = [
      { interest: "4%", mortality },
      { age: 75.3, moments: 20 },
    ];
    const expected = await valueWith({ benefits }, basis, policy);
    expectSameMoments(await valueWith({ states: ["alive"], benefits }, basis, policy), expected);
    const plain = await valueWith({ states: ["alive"], benefits }, basis, { age: 75.3 });
    expectNear(plain.variance, expected.variance, expected.variance, 1e-8);
  }
});

test("joint life plus last survivor is the two single lives, in mean and in variance", () =>
  check(
    fc.tuple(interests, fc.constantFrom(MAKEHAM, TABLE), ages, fc.constantFrom("due", "continuous")),
    async ([interest, mortality, age, timing]) => {
      const basis = { interest, mortality };
      const flowsFor = (name, alive, on) => ({
        [`${name}_income`]: { per_year: 1, timing, while: alive },
        [`${name}_cover`]: { on, benefit: 5, discount: "v^T" },
      });
      const benefits = { ...flowsFor("joint", "a and b", "first death"), ...flowsFor("last", "a or b", "last death") };
      const both = await valueWith({ lives: ["a", "b"], benefits }, basis, { age, parameters: { b_age: 81.7 } });
      const single = { benefits: flowsFor("own", undefined, undefined) };
      const each = [await valueWith(single, basis, { age }), await valueWith(single, basis, { age: 81.7 })];
      expectNear(both.epv, each[0].epv + each[1].epv);
      expectNear(both.variance, each[0].variance + each[1].variance, both.variance, 1e-8);
      expectNear(sum(Object.values(both.covariance).flatMap(Object.values)), both.variance, both.variance, 1e-8);
    },
    6,
  ));

test("two lives equal the same model written with states", () => {
  const force = (older) => ({ force: `0.001 + 5e-5 * 1.1^(age + ${older})` });
  const transitions = {
    couple: { widow: force(0), widower: force(3.4), death: { force: 0 } },
    widow: { death: force(3.4) },
    widower: { death: force(0) },
  };
  const asStates = (flows) =>
    JSON.parse(
      JSON.stringify(flows)
        .replaceAll("first death", "widow")
        .replaceAll("spouse and not member", "widow")
        .replaceAll('"member"', '"couple or widower"'),
    );
  const ofLives = (flows) =>
    JSON.parse(JSON.stringify(flows).replaceAll('"first death","when":"', '"death of member","when":"spouse and '));
  return check(
    fc.tuple(flowsOver("member", "spouse and not member", "first death"), interests, lapses),
    async ([flows, interest, decrements]) => {
      const policy = { age: 70, premium: 90, moments: 4 };
      const states = { states: ["couple", "widow", "widower"], ...asStates(flows) };
      const lives = { lives: ["member", "spouse"], ...ofLives(flows) };
      const parameters = { spouse_age: 73.4 };
      expectSameMoments(
        await valueWith(states, { interest, decrements, transitions }, policy),
        await valueWith(lives, { interest, decrements, mortality: MAKEHAM }, { ...policy, parameters }),
      );
    },
    6,
  );
});

test("each row of a run equals `value`, whether or not its shape is kept", () =>
  check(
    policies,
    async ({ product, basis, policy }) => {
      const rows = [policy.age, policy.age + 0.123456, policy.age].map((age, at) => ({
        ...policy,
        age,
        premium: 50 + at,
      }));
      const names = ["age", "elapsed", "premium", ...Object.keys(policy.parameters)];
      const lines = rows.map((row) => names.map((name) => row[name] ?? row.parameters[name]));
      const [flow] = Object.keys(product.benefits);
      const files = {
        "cover.yaml": JSON.stringify({ product: "cover", ...product }),
        "basis.yaml": JSON.stringify({ basis: "test", ...basis }),
      };
      const rest = `results: [epv, variance, covariance.${flow}.premiums]`;
      const run = await runBook([names, ...lines].join("\n"), { rest, files });
      for (const [at, row] of rows.entries()) {
        const expected = await valueWith(product, basis, row);
        const figures = run.rows[at];
        expectNear(figures.epv, expected.epv, sizeOf(expected));
        expectNear(figures.variance, expected.variance);
        expectNear(figures[`covariance.${flow}.premiums`], expected.covariance[flow].premiums, expected.variance);
      }
    },
    5,
  ));

test("a simulation agrees on the mean and the variance", async () => {
  const [sickness, recovery, deaths, delta] = [0.3, 0.8, [0.03, 0.12], Math.log(1.04)];
  const product = {
    states: ["healthy", "sick"],
    decrements: { lapse: { while: "healthy" } },
    benefits: {
      income: { per_year: 100, timing: "continuous", until: 8, while: "sick" },
      claim: { on: "sick", when: "T < 8", benefit: 50, discount: "v^(K + 1)" },
      pension: { per_year: 70, from: 3, until: 8, guaranteed: 3, while: "healthy" },
    },
  };
  const transitions = {
    healthy: { sick: { force: sickness }, death: { force: deaths[0] } },
    sick: { healthy: { force: recovery }, death: { force: deaths[1] } },
  };
  const basis = { interest: "4%", transitions, decrements: { lapse: { rate: 0.1, frequency: 1 } } };
  let seed = 1;
  const random = () => {
    seed = (seed * 48271) % 2147483647;
    return seed / 2147483647;
  };
  const v = (time) => Math.exp(-delta * time);
  const simulate = () => {
    let [worth, state, vested] = [0, 0, false];
    for (let year = 0; year < 8; year++) {
      if (year > 0 && state === 0 && random() < 0.1) break;
      if (year === 3) vested = state === 0;
      if (year >= 3 && (state === 0 || (vested && year < 6))) worth += 70 * v(year);
      for (let now = year; state < 2 && now < year + 1; ) {
        const moving = state === 0 ? sickness : recovery;
        const next = now - Math.log(random()) / (moving + deaths[state]);
        if (state === 1) worth += (100 * (v(now) - v(Math.min(next, year + 1)))) / delta;
        now = next;
        if (next >= year + 1) break;
        state = random() * (moving + deaths[state]) < moving ? 1 - state : 2;
        if (state === 1) worth += 50 * v(year + 1);
      }
    }
    return worth;
  };
  const draws = Array.from({ length: 200_000 }, simulate);
  const { epv, variance } = await valueWith(product, basis, { age: 40 });
  const about = (power) => sum(draws.map((draw) => (draw - epv) ** power)) / draws.length;
  expect(Math.abs(about(1))).toBeLessThan(4 * Math.sqrt(variance / draws.length));
  expect(Math.abs(about(2) - variance)).toBeLessThan(4 * Math.sqrt((about(4) - variance ** 2) / draws.length));
});

const NO_DEATHS = { interest: "0%", mortality: { force: 0 } };

test("a force of 1,000 a year: the entries to a state are half of a Poisson number of moves", async () => {
  const product = (n) => ({
    states: ["a", "b"],
    benefits: { entry: { on: "b", when: `T < ${n}`, benefit: 1, discount: "v^T" } },
  });
  const basis = (force) => ({ ...NO_DEATHS, transitions: { a: { b: { force } }, b: { a: { force } } } });
  // ceil(N / 2), where N has mean and variance 10,000 and is as likely odd as even.
  const { epv, variance } = await valueWith(product(10), basis(1000), { age: 40 });
  expectNear(epv, 5000.25);
  expectNear(variance, 2500 + 1 / 16, 2500, 1e-8);
  await expect(valueWith(product(50), basis(1e6), { age: 40 })).rejects.toThrow(/limit/);
});

test("50 states in a row: the number of moves is Poisson", async () => {
  const states = Array.from({ length: 50 }, (_, at) => `s${at}`);
  const transitions = Object.fromEntries(states.slice(1).map((to, at) => [states[at], { [to]: { force: 0.5 } }]));
  const benefit = states
    .slice(1, 40)
    .map((state, at) => `(if ${state} then ${at + 1} else 0)`)
    .join(" + ");
  const { epv, variance } = await valueWith(
    { states, benefits: { count: { at: 10, benefit } } },
    { ...NO_DEATHS, transitions },
    { age: 40 },
  );
  expectNear(epv, 5);
  expectNear(variance, 5, 5, 1e-8);
});

test("a chain of daily moves that forgets its state: the days in one are binomial", async () => {
  const daily = (probability) => ({ probability, frequency: 365 });
  const transitions = { a: { b: daily(0.2) }, b: { a: daily(0.8) } };
  const benefits = { days: { per_year: 365, frequency: 365, timing: "immediate", until: 20, while: "b" } };
  const result = await valueWith(
    { states: ["a", "b"], benefits },
    { ...NO_DEATHS, transitions },
    { age: 40, moments: 3 },
  );
  expectNear(result.epv, 7300 * 0.2);
  expectNear(result.variance, 7300 * 0.16, 1168, 1e-8);
  expectNear(result.skewness, 0.6 / Math.sqrt(1168), 1, 1e-8);
});

test("a variance is followed until it converges, and refused where it does not", async () => {
  const basis = await basisOf({ interest: "0%", mortality: { force: 0.1 } });
  const growing = (rate) =>
    productOf({ states: ["alive"], benefits: { cover: { benefit: `exp(${rate} * T)`, discount: "v^T" } } });
  expectNear(value(await growing(0.04), basis, { age: 40 }).variance, 5 - 1 / 0.36, 2, 1e-8);
  const endless = await growing(0.06);
  expect(codeOf(() => value(endless, basis, { age: 40 }))).toBe("no-convergence");
  expectNear(value(endless, basis, { age: 40, variance: false }).epv, 2.5);
});

test("a certain payment has no variance or skewness, and `accumulate` divides by the chance that either is alive", async () => {
  const product = { lives: ["a", "b"], benefits: { cover: { on: "last death", benefit: 1, discount: "v^T" } } };
  const basis = { interest: "0%", mortality: { force: 0.1 } };
  const policy = { age: 40, parameters: { b_age: 50 } };
  const result = await valueWith(product, basis, { ...policy, moments: 3, accumulate: 7.5, lives: 4 });
  expect([result.variance, result.skewness, result.portfolio.sd]).toEqual([0, undefined, 0]);
  expectNear(result.accumulated, 1 / (1 - (1 - Math.exp(-0.75)) ** 2));
  await expect(valueWith(product, basis, { ...policy, method: "expectation" })).rejects.toThrow(/one life/);
});
