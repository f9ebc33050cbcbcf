// Figures that the manual gives in prose and tables, where no example shows them.
import { expect, test } from "vitest";
import { constantForce, expectClose, paying, valued } from "../valuation/setup.js";

const UNIFORM = { interest: 0, mortality: { law: "de-moivre", omega: 90 } };

test("language.md: v^e in an amount is measured from issue, and is refused on a curve with elapsed", async () => {
  const product = paying({ benefit: "v^10", discount: "v^5" });
  const on = (interest) => valued(product, { ...UNIFORM, interest }, { age: 40, elapsed: 5 });
  expectClose((await on(0.05)).epv, 1.05 ** -10);
  await expect(on({ forward: [0.02, 0.03] })).rejects.toThrow("discount-in-amount");
});

test.each(["net_premium", "gross_premium"])("language.md: a premium flow of %s alone is refused", async (name) => {
  const product = paying({ benefit: 1, discount: "v^T" }, { premiums: { level: { per_year: name } } });
  await expect(valued(product, UNIFORM, { age: 40 })).rejects.toThrow("circular-premium");
});

test.each([
  ["the force of an exact law", {}, {}, -Math.expm1(-0.75)],
  ["the force under the approximation udd", {}, { approximation: "udd" }, -Math.expm1(-0.75)],
  ["q under fractional: udd", { fractional: "udd" }, {}, -1.5 * Math.expm1(-0.5)],
])("bases.md: scale multiplies %s", async (_, adjustments, options, q) => {
  const basis = { interest: 0, mortality: { ...constantForce(0.5), scale: 1.5, ...adjustments } };
  const product = paying({ when: "T < 1", benefit: 1, discount: "v^1" });
  expectClose((await valued(product, basis, { age: 40, ...options })).epv, q);
});

test.each([
  ["ln(10 - T)", 10 * Math.log(10) - 10],
  ["1 / sqrt(T)", 2 * Math.sqrt(10)],
  ["1 / sqrt(max(10 - T, 1e-6))", 2 * Math.sqrt(10) - 1e-3],
])("method.md: %s has its mean to full accuracy", async (benefit, integral) => {
  const product = paying({ when: "T < 10", benefit, discount: "v^T" });
  expectClose((await valued(product, UNIFORM, { age: 40, variance: false })).epv, integral / 50);
});
