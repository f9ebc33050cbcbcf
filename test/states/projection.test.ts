import { expect, test } from "vitest";
import { profit, project, value } from "../../src/browser.js";
import { projectionCsv } from "../../src/cli/text/project.js";
import { basisOf, expectNear, productOf, sum } from "../contracts/fixtures.js";
import { check, MAKEHAM, policies, TABLE } from "./fixtures.js";

const read = async ({ product, basis, policy }) => [await productOf(product), await basisOf(basis), policy];

test("occupancies and exits sum to 1, and the liability is the value of the payments to come", () =>
  check(policies, async (drawn) => {
    const [product, basis, policy] = await read(drawn);
    const { periods, epv } = project(product, basis, { ...policy, frequency: 2 });
    expectNear(epv, value(product, basis, { ...policy, variance: false }).epv, 1000);
    let gone = 0;
    for (const [at, { states, exits, inForce, grossReserve, owed, discount }] of periods.entries()) {
      const toCome = sum(periods.slice(at).map(({ presentValue }) => presentValue));
      expectNear((inForce * (grossReserve?.mean ?? 0) + owed) * discount, toCome, 1000);
      if (inForce === 0) continue;
      expectNear(sum(Object.values(states).map((state) => state.inForce)) + gone, 1);
      gone += sum(Object.values(exits));
    }
  }));

test("each state's reserve and its sd are those of `value` in that state", () =>
  check(
    policies.filter(
      ({ product: { benefits }, basis }) => basis.interest === "4%" && !benefits.pension && !benefits.certain,
    ),
    async (drawn) => {
      const [product, basis, policy] = await read(drawn);
      const { periods } = project(product, basis, policy);
      for (const { time, states } of [periods[0], periods[2]]) {
        for (const [state, { grossReserve }] of Object.entries(states)) {
          const expected = value(product, basis, {
            ...policy,
            elapsed: time,
            parameters: { ...policy.parameters, state },
          });
          expectNear(grossReserve.mean, expected.epv, 1000);
          expectNear(grossReserve.sd, expected.sd, 1000, 1e-8);
        }
      }
    },
    5,
  ));

test("the last reserve of a yearly annuity counts the payments after the projection's end", async () => {
  const product = await productOf({ benefits: { income: { per_year: "1.02^k" } } });
  const basis = await basisOf({ interest: "5%", mortality: { law: "makeham", A: 0.00022, B: 2.7e-6, c: 1.124 } });
  for (const age of [45, 50, 57.5, 65]) {
    const { time, grossReserve } = project(product, basis, { age }).periods.at(-1);
    expectNear(grossReserve.mean, value(product, basis, { age, elapsed: time, method: "expectation" }).epv);
  }
});

test("Thiele's equation holds in each state", async () => {
  const product = await productOf({
    states: ["healthy", "sick"],
    benefits: {
      income: { per_year: 1000, timing: "continuous", until: 3, while: "sick" },
      claim: { on: "sick", when: "T < 3", benefit: 200, discount: "v^T" },
      cover: { when: "T < 3", benefit: 5000, discount: "v^T" },
    },
    premiums: { premiums: { per_year: "premium", timing: "continuous", until: 3, while: "healthy" } },
  });
  const transitions = {
    healthy: { sick: { force: "0.002 * age" } },
    sick: { healthy: { force: 0.4 }, death: { force: 0.09 } },
  };
  const basis = await basisOf({ interest: "5%", mortality: { force: 0.02 }, transitions });
  const { periods } = project(product, basis, { age: 50, premium: 300, frequency: 100 });
  for (const at of [20, 150, 280]) {
    const reserve = (state, step = 0) => periods[at + step].states[state].grossReserve.mean;
    const slope = (state) =>
      (100 * (8 * (reserve(state, 1) - reserve(state, -1)) - reserve(state, 2) + reserve(state, -2))) / 12;
    const [healthy, sick, delta] = [reserve("healthy"), reserve("sick"), Math.log(1.05)];
    const sickness = 0.002 * (50 + at / 100);
    expectNear(
      slope("healthy"),
      delta * healthy + 300 - sickness * (200 + sick - healthy) - 0.02 * (5000 - healthy),
      1000,
      1e-9,
    );
    expectNear(slope("sick"), delta * sick - 1000 - 0.4 * (healthy - sick) - 0.09 * (5000 - sick), 1000, 1e-9);
  }
});

test("on one basis no profit emerges after the start, and at the earned rate reserves do not change its value", () =>
  check(
    policies.filter(({ basis }) => basis.interest === "4%"),
    async (drawn) => {
      const [product, basis, policy] = await read(drawn);
      const options = { ...policy, elapsed: 0, riskDiscount: 0.04 };
      const { periods, npv } = profit(product, basis, options);
      for (const { signature } of periods.slice(1)) expectNear(signature, 0, 1000);
      const reserving = await basisOf({ ...drawn.basis, interest: "2%" });
      expectNear(profit(product, basis, { ...options, reserving, floor: true }).npv, npv, 1000);
    },
    6,
  ));

test("a reserve for a guarantee is held on those for whom it vests in the test", async () => {
  const benefits = { pension: { per_year: 1, from: 1, until: 4, guaranteed: 3, while: "a" } };
  const product = await productOf({ states: ["a", "b"], benefits });
  const moving = (probability) =>
    basisOf({ interest: "0%", mortality: { force: 0 }, transitions: { a: { b: { probability } } } });
  const { periods } = profit(product, await moving(0.5), { age: 40, riskDiscount: 0, reserving: await moving(0.1) });
  // Half vest at 1, and at 2 each of them has two payments to come.
  expectNear(periods[2].reserve, 1);
});

test.each([MAKEHAM, TABLE])("a pension for two whole lives is projected to its end", async (mortality) => {
  const benefits = {
    pension: { per_year: 1, guaranteed: 5, while: "a" },
    reversion: { per_year: 0.5, from: 5, while: "b and not a" },
  };
  const [product, basis] = [
    await productOf({ lives: ["a", "b"], benefits }),
    await basisOf({ interest: "3%", mortality }),
  ];
  const policy = { age: 75.3, parameters: { b_age: 71 } };
  const projection = project(product, basis, policy);
  const { epv, sd } = value(product, basis, policy);
  expectNear(projection.epv, epv);
  expectNear(projection.periods[0].grossReserve.sd, sd, sd, 1e-8);
  expectNear(sum(projection.periods.map(({ exits }) => exits.death)), 1);
  expect(projectionCsv(product, projection)).toMatch(
    /states\.both\.inForce,.*moves\.both\.b,.*states\.b\.grossReserve\.sd/,
  );
  const test = profit(product, basis, { ...policy, riskDiscount: 0.1 });
  expectNear(test.npv, -epv);
  expect(test.warnings.map(({ code }) => code)).not.toContain("profit-cut-short");
});
