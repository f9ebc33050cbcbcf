import { expect, test } from "vitest";
import { compareApproximations } from "../../src/analyses/review/compare-approximations.js";
import { sensitivities } from "../../src/analyses/review/sensitivities.js";
import { loadBasis, loadProduct, parseBasis, parseProduct, value } from "../../src/index.js";

const constant = (interest, mu) =>
  parseBasis(`basis: b\ninterest: ${interest}\nmortality: { law: constant, mu: ${mu} }`);
const near = (actual, expected, relative) => expect(Math.abs(actual / expected - 1)).toBeLessThan(relative);
const sult = await loadBasis("sult");
const contract = await parseProduct(`product: contract
benefits:
  death: { benefit: 1000, discount: v^T }
premiums:
  level: { per_year: premium, timing: continuous }`);

test.each([
  [0.05, 0.02],
  [0, 0.04],
  [-0.02, 0.08],
  [0.3, 0.5],
])("a continuous annuity at %d under a constant force of %d is 1/(μ + δ)", async (i, mu) => {
  const options = { age: 30, parameters: { timing: "continuous" } };
  const found = sensitivities(await loadProduct("life-annuity"), await constant(i, mu), options);
  const a = 1 / (mu + Math.log1p(i));
  near(found.duration, a / (1 + i), 1e-9);
  near(found.convexity, (2 * a * a + a) / (1 + i) ** 2, 1e-8);
  const shocked = [
    1 / (mu + Math.log1p(i + 0.01)),
    1 / (mu + Math.log1p(i - 0.01)),
    1 / (1.1 * mu + Math.log1p(i)),
    1 / (0.9 * mu + Math.log1p(i)),
  ];
  found.changes.forEach(({ change, relative }, at) => {
    near(change, shocked[at] - a, 1e-9);
    near(relative, shocked[at] / a - 1, 1e-9);
  });
});

test("on a curve, a pure endowment has the modified duration of its own spot rate", async () => {
  const basis = await constant("{ spot: { 1: 1%, 10: 3%, 30: 4% } }", 0.01);
  const found = sensitivities(await loadProduct("pure-endowment"), basis, { age: 30, parameters: { n: 10 } });
  near(found.duration, 10 / 1.03, 1e-10);
  near(found.convexity, 110 / 1.03 ** 2, 1e-9);
});

test("a solved premium is held, and a mean of zero has a slope but no ratio", async () => {
  const found = sensitivities(contract, await constant("5%", 0.02), { age: 30 });
  const delta = Math.log(1.05);
  // The premium is 20, so the mean at a force μ is (1000μ - 20)/(μ + δ).
  near(found.changes[2].change, 2 / (0.022 + delta), 1e-9);
  expect(found.changes[2].relative).toBeUndefined();
  expect(found).toMatchObject({ slope: 0, reason: expect.stringContaining("within 1% of zero") });
  expect(found.duration).toBeUndefined();
  near(found.flows.level.duration, 1 / (0.02 + delta) / 1.05, 1e-9);
});

test("a package's slope is the sum of its products'", async () => {
  const products = [contract, await loadProduct("life-annuity")];
  const [first, second] = products.map((product) => sensitivities(product, sult, { age: 50, elapsed: 3 }).slope);
  near(sensitivities(products, sult, { age: 50, elapsed: 3, quantiles: [0.5] }).slope, first + second, 1e-9);
});

test("a shock adds to one that the basis already has", async () => {
  const basis = { ...(await constant("5%", 0.02)), shock: { interest: 0.01, mortality: 2 } };
  const { changes } = sensitivities(await loadProduct("whole-life-continuous"), basis, { age: 30 });
  near(changes[0].epv, 0.04 / (0.04 + Math.log(1.07)), 1e-10);
  near(changes[2].epv, 0.044 / (0.044 + Math.log(1.06)), 1e-10);
});

test("a shock under which the mean diverges says so, and leaves the others", async () => {
  const { changes } = sensitivities(await loadProduct("life-annuity"), await constant("-4.5%", 0.054), { age: 30 });
  expect(changes[1]).toEqual({ name: "interest -1%", reason: expect.stringContaining("does not converge") });
  near(changes[0].epv, 1 / (1 - Math.exp(-0.054) / 0.965), 1e-10);
});

test.each(["max(i, 5%)", "if i > 5% then 2 else 1"])("a benefit of %s has no duration at 5%%", async (benefit) => {
  const product = await parseProduct(`product: p\nbenefits:\n  death: { benefit: "${benefit}", discount: v^T }`);
  const found = sensitivities(product, sult, { age: 40 });
  expect(found.duration).toBeUndefined();
  expect(found.reason).toContain("no derivative");
});

test("a comparison has the published Woolhouse figures, and their errors", async () => {
  const annuity = await loadProduct("life-annuity");
  const options = { age: 65, parameters: { m: 12 } };
  const { exact, approximations } = compareApproximations(annuity, sult, { ...options, approximation: "udd" });
  const named = Object.fromEntries(approximations.map((row) => [row.name, row]));
  expect(exact.epv).toBe(value(annuity, sult, options).epv);
  expect(named.woolhouse2.epv).toBeCloseTo(13.0915, 4);
  expect(named.woolhouse3.epv).toBeCloseTo(13.087, 3);
  expect(named.woolhouse2.error).toBe(named.woolhouse2.epv - exact.epv);
  expect(named["claims-acceleration"].error).toBe(0);
});

test("a comparison says why an approximation cannot apply", async () => {
  const options = { age: 65, parameters: { timing: "apportionable" } };
  const { approximations } = compareApproximations(await loadProduct("life-annuity"), sult, options);
  expect(approximations[2]).toEqual({ name: "woolhouse2", reason: expect.stringContaining("apportionable") });
});

test("under a solved premium, the error is in the premium", async () => {
  const { exact, approximations } = compareApproximations(contract, await constant("5%", 0.02), { age: 30 });
  const [p, v] = [Math.exp(-0.02), 1 / 1.05];
  const accelerated = (1000 * (1 - p) * Math.sqrt(v) * (0.02 + Math.log(1.05))) / (1 - p * v);
  near(exact.premium, 20, 1e-10);
  expect(approximations[1].error).toBe(0);
  near(approximations[1].premiumError, accelerated - 20, 1e-7);
});
