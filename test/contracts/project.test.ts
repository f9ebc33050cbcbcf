import { expect, test } from "vitest";
import { project } from "../../src/browser.js";
import { basisOf, codeOf, expectNear, productOf } from "./fixtures.js";

// At 25%, v is 0.8. Of lives aged 60, 0.9, 0.72 and 0.36 reach 61, 62 and 63.
const SHORT = { interest: "25%", mortality: { q: [0.1, 0.2, 0.5], first_age: 60 } };
const round = (figure) => (figure === undefined ? figure : Number(figure.toFixed(9)) + 0);
const column = ({ periods }, figure) => periods.map((period) => round(figure(period)));

test("an endowment, by hand", async () => {
  const product = await productOf({
    benefits: {
      death: { when: "K < 2", benefit: 1000, discount: "v^(K + 1)" },
      maturity: { when: "K >= 2", benefit: 1000, discount: "v^2" },
    },
    premiums: { premiums: { per_year: 400, until: 2 } },
    expenses: { initial: { amount: 50, discount: "v^0" } },
  });
  const projection = project(product, await basisOf(SHORT), { age: 60 });
  expect(column(projection, (p) => p.inForce)).toEqual([1, 0.9, 0.72]);
  expect(column(projection, (p) => p.exits.death)).toEqual([0.1, 0.18, 0]);
  expect(column(projection, (p) => p.netOutgo)).toEqual([100 + 50 - 400, 180 - 360, 720]);
  // The benefits are worth 80 + 576 and the premiums 400 + 288.
  expect(column(projection, (p) => p.grossReserve.mean)).toEqual([656 + 50 - 688, 400, 1000]);
  expectNear(projection.netPremiumRatio, 656 / 688);
  expectNear(projection.periods[1].netReserve.mean, 800 - (400 * 656) / 688);
});

test("the net reserve balances on its own basis, and returns the premiums that were charged", async () => {
  const product = await productOf({
    benefits: { refund: { when: "K < 2", benefit: "premium * (K + 1)", discount: "v^(K + 1)" } },
    premiums: { premiums: { per_year: "premium", until: 2 } },
  });
  const pricing = await basisOf({ ...SHORT, interest: "0%" });
  const { periods } = project(product, await basisOf(SHORT), { age: 60, premium: 100, pricing });
  const net = (0.1 * 100 * 0.8 + 0.18 * 200 * 0.64) / (1 + 0.9 * 0.8);
  expectNear(periods[0].netReserve.mean, 0, 100);
  expectNear(periods[1].netReserve.mean, 0.2 * 200 * 0.8 - net);
});

test("the rest of a guarantee is owed on those who have died", async () => {
  const product = await productOf({ benefits: { annuity: { per_year: 100, until: 4, guaranteed: 3 } } });
  const projection = project(product, await basisOf(SHORT), { age: 60 });
  expect(column(projection, (p) => p.owed)).toEqual([0, 18, 28, 0]);
  expect(column(projection, (p) => p.flows.annuity)).toEqual([100, 100, 100, 36]);
});

test("a policy is in force to the end of its term, though no payment rests on it", async () => {
  const product = await productOf({ benefits: { certain: { benefit: 1000, discount: "v^3" } } });
  const projection = project(product, await basisOf(SHORT), { age: 60 });
  expect(column(projection, (p) => p.inForce)).toEqual([1, 0.9, 0.72, 0.36]);
  expect(column(projection, (p) => p.grossReserve.mean)).toEqual([512, 640, 800, 1000]);
  expect(column(projection, (p) => p.owed)).toEqual([0, 64, 224, 640]);
});

test("certain payments beyond the table need no rates, and are all owed", async () => {
  const product = await productOf({
    benefits: { lump: { benefit: 1000, discount: "v^5" }, income: { per_year: 100, from: 1, until: 6, guaranteed: 5 } },
  });
  const { periods } = project(product, await basisOf(SHORT), { age: 60 });
  expect(periods[4].inForce).toBe(0);
  expectNear(periods[4].owed, 800 + 0.9 * 180);
});

test("under a constant force the reserve of a whole life insurance is level, to the last period", async () => {
  const product = await productOf({ benefits: { death: { benefit: 1, discount: "v^T" } } });
  const basis = await basisOf({ interest: { force: 0.06 }, mortality: { law: "constant", mu: 0.04 } });
  const { periods } = project(product, basis, { age: 30 });
  expect(periods.length).toBeGreaterThan(300);
  for (const { grossReserve } of periods) {
    expectNear(grossReserve.mean, 0.4);
    expectNear(grossReserve.sd, Math.sqrt(0.25 - 0.16), 1, 1e-8);
  }
});

test("a claim dated at the start of its year has no reserve within the year", async () => {
  const product = await productOf({ benefits: { death: { when: "K < 2", benefit: 1000, discount: "v^K" } } });
  const projection = project(product, await basisOf(SHORT), { age: 60, frequency: 2 });
  expect(column(projection, (p) => p.grossReserve?.mean)).toEqual([100 + 144, undefined, 200]);
  expect(projection.warnings.map(({ code }) => code)).toContain("undefined-reserve");
});

test("where reserves cannot be found, the hint does not offer means alone", async () => {
  const benefits = { death: { when: "K < 2", benefit: "T", discount: "v^K" } };
  const product = await productOf({ decrements: ["lapse"], benefits });
  const basis = await basisOf({ ...SHORT, decrements: { lapse: { rate: "5%" } } });
  expect(() => project(product, basis, { age: 60, variance: false })).toThrow("hint: For reserves, date it");
});

test.each([
  [{ discount: "v^T" }, { frequency: 0 }, "bad-option"],
  [{ discount: "v^T" }, { frequency: 1.5 }, "bad-option"],
  [{ discount: "v^T" }, { monthly: true }, "unknown-option"],
  [{ discount: "exp(-0.04 * T)" }, {}, "no-payment-time"],
  [{ discount: "v^(T + 600)" }, { frequency: 366 }, "too-long"],
])("%j with %j is refused", async (flow, options, code) => {
  const product = await productOf({ benefits: { death: { when: "T < 1", benefit: 1, ...flow } } });
  const basis = await basisOf(SHORT);
  expect(codeOf(() => project(product, basis, { age: 60, ...options }))).toBe(code);
});
