import { expect, test } from "vitest";
import { loadBasis, loadProduct, parseBasis, parseProduct, value } from "../../src/index.js";

const sult = await loadBasis("sult");
const annuity = await loadProduct("life-annuity");
const productOf = (flow) => parseProduct(`product: p\nbenefits:\n  z: { ${flow} }`);

test.each([0, 1, -0.1, 95, Number.NaN])("a probability of %d is outside (0, 1)", (p) => {
  const valuing = () => value(annuity, sult, { age: 60, quantiles: [0.5, p] });
  expect(valuing).toThrow(`\`quantiles\` cannot be ${p}`);
  expect(valuing).toThrow("strictly between 0 and 1");
});

// Z = e^(gT) under a constant force μ has a jth moment of μ/(μ - jg), while j·g < μ.
test.each([
  [0.12, 1, "has an expectation that does not converge"],
  [0.06, 2, "The variance of the present value does not converge"],
  [0.04, 3, "Moment 3 of the present value does not converge"],
])("growth at %d has no moment %d, and says so", async (growth, power, message) => {
  const basis = await parseBasis("basis: b\ninterest: 0\nmortality: { law: constant, mu: 0.1 }");
  const product = await productOf(`benefit: exp(${growth} * T), discount: v^T`);
  const upTo = (moments) => value(product, basis, { age: 0, moments, variance: false }).moments.at(-1);
  expect(() => upTo(power)).toThrow(message);
  if (power > 1) expect(upTo(power - 1)).toBeCloseTo(0.1 / (0.1 - (power - 1) * growth), 7);
});

test.each([
  ["woolhouse2", "per_year: t, frequency: 12", {}, "not level within each policy year"],
  ["woolhouse3", "per_year: 1, frequency: 12, until: 10.5", {}, "do not fill whole policy years"],
  ["woolhouse3", "per_year: 1, frequency: 12, timing: complete", {}, "payment at death"],
  ["woolhouse3-estimated", "per_year: 1, frequency: 12", { elapsed: 0.5 }, "not a whole number of years"],
  ["woolhouse2", "per_year: 1, frequency: 12", { quantiles: [0.5] }, "gives means only"],
  ["claims-acceleration", "benefit: 1, discount: exp(-0.04 * T)", {}, "gives no payment time"],
])("%s says why it cannot apply to { %s } with %j", async (approximation, flow, options, reason) => {
  const product = await productOf(flow);
  const valuing = () => value(product, sult, { age: 60, approximation, ...options });
  expect(valuing).toThrow(new RegExp(`\`${approximation}\`.*cannot apply`));
  expect(valuing).toThrow(reason);
});
