import fc from "fast-check";
import { expect, test } from "vitest";
import { project, value } from "../../src/browser.js";
import {
  ages,
  basesAt,
  basisOf,
  contracts,
  expectNear,
  FLAT,
  frequencies,
  productOf,
  RUNS,
  SUM,
  sum,
} from "./fixtures.js";

function forAll(bases, check) {
  const property = fc.asyncProperty(contracts, bases, ages, frequencies, async (contract, basis, age, frequency) =>
    check(await productOf(contract), await basisOf(basis), { age, frequency }),
  );
  return fc.assert(property, RUNS);
}

test("each flow's projected payments discount to its epv, from any valuation date", () =>
  forAll(basesAt(), (product, basis, { age, frequency }) => {
    for (const elapsed of [0, 1.4, -0.5]) {
      const { epv, periods } = project(product, basis, { age, elapsed, frequency, variance: false });
      const valued = value(product, basis, { age, elapsed, variance: false });
      expectNear(epv, valued.epv, SUM);
      for (const [name, flow] of Object.entries(valued.flows))
        expectNear(sum(periods.map(({ presentValues }) => presentValues[name])), flow.epv);
    }
  }));

test("without interest, the undiscounted payments add up to the epv", () =>
  forAll(basesAt(["0%"]), (product, basis, { age, frequency }) => {
    const { periods } = project(product, basis, { age, frequency, premium: 50 });
    expectNear(sum(periods.map(({ netOutgo }) => netOutgo)), value(product, basis, { age, premium: 50 }).epv, SUM);
  }));

test("the policies in force, less the exits, are those in force a period later", () =>
  forAll(basesAt(), (product, basis, options) => {
    const { periods } = project(product, basis, options);
    periods.slice(1).forEach(({ inForce }, at) => {
      if (inForce > 0) expectNear(periods[at].inForce - sum(Object.values(periods[at].exits)), inForce, 1);
    });
  }));

test("both reserves are zero at issue under the gross premium", () =>
  forAll(basesAt(), (product, basis, options) => {
    const [{ grossReserve, netReserve }] = project(product, basis, options).periods;
    expectNear(grossReserve.mean, 0, SUM);
    expectNear(netReserve.mean, 0, SUM);
  }));

test("the prospective liability is the retrospective fund", () =>
  forAll(basesAt(), (product, basis, options) => {
    let fund = 0;
    for (const { inForce, grossReserve, owed, discount, presentValue } of project(product, basis, options).periods) {
      expectNear(discount * ((inForce > 0 ? inForce * grossReserve.mean : 0) + owed), fund, SUM);
      fund -= presentValue;
    }
  }));

test("the reserve at t, and its standard deviation, are those of `value` with `elapsed: t`", () =>
  forAll(basesAt(FLAT), (product, basis, { age, frequency }) => {
    const periods = project(product, basis, { age, frequency }).periods.filter(({ inForce }) => inForce > 0);
    for (const share of [0, 0.1, 0.37, 0.7, 1]) {
      const { time, grossReserve } = periods[Math.round(share * (periods.length - 1))];
      const { epv, sd } = value(product, basis, { age, elapsed: time });
      expectNear(grossReserve.mean, epv, Math.max(SUM, Math.abs(epv)));
      expectNear(grossReserve.sd, sd, Math.max(SUM, sd), 1e-8);
    }
  }));

test("on a curve, the reserve at t is the value on the forward rates from t", () =>
  fc.assert(
    fc.asyncProperty(contracts, basesAt(), async (contract, rest) => {
      const forward = ["1%", "5%", "2%", "4%", "3%"];
      const [product, basis] = [await productOf(contract), await basisOf({ ...rest, interest: { forward } })];
      const later = await basisOf({ ...rest, interest: { forward: forward.slice(1) } });
      const { grossReserve } = project(product, basis, { age: 70 }).periods[1];
      const { epv, sd } = value(product, later, { age: 70, elapsed: 1, pricing: basis });
      expectNear(grossReserve.mean, epv, SUM);
      expectNear(grossReserve.sd, sd, SUM, 1e-8);
    }),
    RUNS,
  ));

const between = (least: number, most: number) =>
  fc.integer({ min: 0, max: 1000 }).map((j) => least + (j / 1000) * (most - least));

test("the one-year recursion holds for both reserves, and Hattendorff's for the variance", () => {
  const tables = fc.array(between(0.001, 0.3), { minLength: 2, maxLength: 12 });
  const property = fc.asyncProperty(tables, between(-0.01, 0.1), between(0, 0.2), async (q, i, w) => {
    const n = q.length;
    const product = await productOf({
      decrements: { lapse: { until: n } },
      benefits: {
        death: { when: `K < ${n}`, benefit: 1000, discount: "v^(K + 1)" },
        maturity: { when: `K >= ${n}`, benefit: 700, discount: `v^${n}` },
        surrender: { on: "lapse", benefit: "30 * K", discount: "v^T" },
      },
      premiums: { premiums: { per_year: "premium", until: n } },
      expenses: { renewal: { per_year: "if k == 0 then 40 else 4", until: n } },
    });
    const decrements = { lapse: { rate: w, frequency: 1 } };
    const basis = await basisOf({ interest: i, mortality: { q, first_age: 50 }, decrements });
    const { periods, premium } = project(product, basis, { age: 50 });
    for (let k = 0; k < n; k++) {
      const lapse = k < n - 1 ? w : 0;
      const chances = [q[k], (1 - q[k]) * lapse, (1 - q[k]) * (1 - lapse)];
      for (const [key, income] of [
        ["grossReserve", premium.gross - (k === 0 ? 40 : 4)],
        ["netReserve", premium.net],
      ]) {
        const [now, next] = [periods[k][key], periods[k + 1][key]];
        const costs = [1000, 30 * k, next.mean];
        const mean = sum(costs.map((cost, at) => chances[at] * cost));
        const variance = sum(costs.map((cost, at) => chances[at] * (cost - mean) ** 2)) + chances[2] * next.sd ** 2;
        expectNear((now.mean + income) * (1 + i), mean, SUM);
        expectNear(now.sd * (1 + i), Math.sqrt(variance), SUM, 1e-8);
      }
    }
    expect(periods).toHaveLength(n + 1);
  });
  return fc.assert(property, RUNS);
});

test("Thiele's equation holds, with lapses", () => {
  const property = fc.asyncProperty(between(20, 80), between(0, 0.1), between(0, 0.2), async (age, delta, w) => {
    const product = await productOf({
      decrements: { lapse: { until: 3 } },
      benefits: {
        death: { when: "T < 3", benefit: "1000 + 50 * T", discount: "v^T" },
        maturity: { when: "T >= 3", benefit: 700, discount: "v^3" },
        surrender: { on: "lapse", benefit: "100 * T", discount: "v^T" },
      },
      premiums: { premiums: { per_year: "premium", until: 3, timing: "continuous" } },
      expenses: { renewal: { per_year: 10, until: 3, timing: "continuous" } },
    });
    const mortality = { law: "makeham", A: 0.001, B: 5e-5, c: 1.1 };
    const basis = await basisOf({ interest: { force: delta }, mortality, decrements: { lapse: { rate: w } } });
    const { periods, premium } = project(product, basis, { age, frequency: 50, variance: false });
    const V = periods.map(({ grossReserve }) => grossReserve.mean);
    for (let j = 2; j < V.length - 2; j += 7) {
      const t = j / 50;
      // A five-point difference at this step is out by about 1e-11 of the sum assured.
      const slope = ((V[j - 2] - 8 * V[j - 1] + 8 * V[j + 1] - V[j + 2]) * 50) / 12;
      const strain = (0.001 + 5e-5 * 1.1 ** (age + t)) * (1000 + 50 * t - V[j]) - Math.log1p(-w) * (100 * t - V[j]);
      expectNear(slope, delta * V[j] + premium.charged - 10 - strain, SUM, 1e-9);
    }
  });
  return fc.assert(property, { ...RUNS, numRuns: 15 });
});
