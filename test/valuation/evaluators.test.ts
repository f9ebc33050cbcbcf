import fc from "fast-check";
import { expect, test } from "vitest";
import { value } from "../../src/valuation/value.js";
import { basisOf, productOf, SULT } from "./setup.js";

const one = (...choices) => fc.constantFrom(...choices);
const maybe = (...choices) => one(undefined, ...choices);

const single = fc.record({
  when: maybe("K < n", "T <= n + 0.3", "1.25 < T < n", "J < 2 and K < n", "(T - 2.4)^2 < 0.5", "T >= n"),
  benefit: one("S", "S * (K + 1)", "S * 1.03^T", "max(S - 90 * T, 50)", "floor(3 * T) + S", "sqrt(T)", "abs(T - 2.2)"),
  discount: one("v^T", "v^(K + 1)", "v^(K + (J + 1) / 4)", "v^(T + 0.25)", "v^max(T, n)", "v^ceil(5 * T)"),
  frequency: one(4),
});
const stream = fc.record({
  per_year: one("S", "S * 1.02^k + 5", "S + 10 * t", "if k < 3 then S else S / 2", "min(t, 4.5)"),
  timing: one("due", "immediate", "continuous", "apportionable", "complete"),
  frequency: one(1, 2, 12),
  from: one(0, 1, 0.7),
  until: maybe("n", "n + 0.45"),
  guaranteed: one(0, 0, 2, 1.6),
});
const maturity = fc.record({ when: one("T >= n"), benefit: one("S"), discount: one("v^n") });
const surrender = fc.record({
  on: one("lapse"),
  benefit: one("S * K / 10", "S * T / 10"),
  discount: one("v^T", "v^(K + 1)"),
});

const product = fc
  .record({ single, stream, maturity, surrender, exits: one(0, 0, 1, 2) })
  .map(({ exits, surrender, ...benefits }) => ({
    parameters: { S: 1000, n: 7 },
    ...(exits > 0 && { decrements: { lapse: { until: "n + 2" }, ...(exits > 1 && { cancel: {} }) } }),
    benefits: { ...benefits, ...(exits > 0 && { surrender }) },
  }));

const q = fc.array(fc.double({ min: 0.01, max: 0.4, noNaN: true }), { minLength: 12, maxLength: 16 });
const basis = fc.record({
  interest: one(
    "5%",
    0,
    "-1%",
    { forward: ["1%", "4%", "2%"] },
    ...["log-linear", "linear", "step"].map((interpolation) => ({
      spot: { 0.5: "1%", 3: "3%", 9: "2%" },
      interpolation,
    })),
  ),
  mortality: fc.oneof(
    one(SULT, { law: "de-moivre", omega: 92.3, alpha: 0.6 }, { force: "if age < 83.3 then 0.1 else 0.02 * age - 1.4" }),
    fc.record({
      first_age: one(80),
      q: q.map((rates) => [...rates, 1]),
      fractional: one("udd", "constant-force", "balducci"),
      scale: maybe(1.3, [0.5, 0.8, 1]),
      extra: maybe(0.01),
    }),
  ),
  decrements: fc.record({
    lapse: fc.record({ rate: one("8%", ["20%", "5%"]), frequency: maybe(1, 12) }),
    cancel: fc.record({ rate: one("3%"), frequency: maybe(2) }),
  }),
});

const policy = fc.record({
  age: fc.oneof(one(80, 81), fc.double({ min: 80, max: 82, noNaN: true })),
  elapsed: one(0, 0, 2, 1.5, 2.37, -0.4),
  parameters: fc.record({ n: one(3, 7, 5.5) }),
});

test("the expectation and the current-payment evaluators agree to 1e-10 on every flow", async () => {
  await fc.assert(
    fc.asyncProperty(product, basis, policy, async (productData, basisData, options) => {
      const [model, assumptions] = [await productOf(productData), await basisOf(basisData)];
      const [byDate, byLifetime] = ["current-payment", "expectation"].map(
        (method) => value(model, assumptions, { ...options, method, variance: false }).flows,
      );
      for (const [name, { epv }] of Object.entries(byDate)) {
        expect(Math.abs(epv - byLifetime[name].epv), name).toBeLessThanOrEqual(1e-10 * Math.abs(epv));
      }
    }),
    { seed: 1825, numRuns: 250 },
  );
});

test("they agree where several streams and exits share their dates, or start and end among them", async () => {
  const streams = fc.record({
    per_year: one("S", "S * 1.02^k", "S + 10 * t"),
    timing: one("due", "immediate"),
    frequency: one(4, 12, 12, "m"),
    from: one(0, 0, 0.25, 1, 0.7),
    until: one("n", 2, "n + 0.5"),
    guaranteed: one(0, 0, 0, 1),
  });
  const lapse = fc.record({ rate: one("8%", ["20%", "5%", "0%", "9%"]), frequency: one(4, 12) });
  const terms = fc.record({ first: streams, second: streams, lapse, until: one("n", 1.5, 2.3), m: one(1, 6, 12) });
  await fc.assert(
    fc.asyncProperty(terms, basis, policy, async ({ first, second, lapse, until, m }, basisData, options) => {
      const surrender = { on: "lapse", benefit: "S * T", discount: "v^T" };
      const [model, assumptions] = await Promise.all([
        productOf({
          parameters: { S: 1000, n: 7, m },
          decrements: { lapse: { until } },
          benefits: { first, second, surrender },
        }),
        basisOf({ ...basisData, decrements: { lapse } }),
      ]);
      const [byDate, byLifetime] = ["current-payment", "expectation"].map(
        (method) => value(model, assumptions, { ...options, method, variance: false }).flows,
      );
      for (const [name, { epv }] of Object.entries(byDate))
        expect(Math.abs(epv - byLifetime[name].epv), name).toBeLessThanOrEqual(1e-10 * Math.abs(epv));
    }),
    { seed: 1825, numRuns: 100 },
  );
});
