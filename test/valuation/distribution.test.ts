import { expect, test } from "vitest";
import { value } from "../../src/valuation/value.js";
import { basisOf, constantForce, expectClose, paying, productOf, SMALL, SULT, valued } from "./setup.js";

// T is uniform on (0, 50).
const UNIFORM = { interest: 0, mortality: { law: "de-moivre", omega: 90 } };
const NO_INTEREST = { interest: 0, mortality: SMALL };

test("atoms: the CDF includes one, a quantile stops at one, and a tail takes only part of one", async () => {
  const options = { age: 60, cdf: [0.99, 1, 2], quantiles: [0.1, 0.1001, 0.5] };
  const { cdf, quantiles, cte } = await valued(paying({ per_year: 1 }), NO_INTEREST, options);
  expect(cdf).toEqual([0, expect.closeTo(0.1, 14), expect.closeTo(0.28, 14)]);
  expect(quantiles).toEqual([1, 2, 4]);
  expectClose(cte[2], (0.248 * 4 + 0.252 * 5) / 0.5);
});

test("a present value that rises and then falls", async () => {
  // P(Z > z) is 2·sqrt(400 - z)/50 while both roots are within the 50 years.
  const options = { age: 40, cdf: [399.99, 300], quantiles: [0.6] };
  const { cdf, quantiles, cte } = await valued(
    paying({ benefit: "400 - (T - 20.3)^2", discount: 1 }),
    UNIFORM,
    options,
  );
  expectClose(cdf[0], 1 - 0.2 / 50);
  expectClose(cdf[1], 0.6);
  expectClose(quantiles[0], 300);
  expectClose(cte[0], 400 - 100 / 3);
});

test("moments and skewness of an exponential lifetime", async () => {
  const basis = { interest: "3%", mortality: constantForce(0.02) };
  const options = { age: 40, moments: 4, quantiles: [1 - 1e-6] };
  const result = await valued(paying({ benefit: "T", discount: 1 }), basis, options);
  for (const [at, factorial] of [1, 2, 6, 24].entries()) expectClose(result.moments[at], factorial * 50 ** (at + 1));
  expectClose(result.skewness, 2);
  expectClose(result.quantiles[0], 50 * Math.log(1e6), 1e-8);
});

test("flows that add up to a certain sum have no variance", async () => {
  const benefits = { sum: { benefit: 1, discount: "v^T" }, interest: { per_year: "delta", timing: "continuous" } };
  const result = await valued(
    { benefits },
    { interest: "5%", mortality: SULT },
    { age: 40, moments: 3, cdf: [0.999, 1] },
  );
  expect(result).toMatchObject({ variance: 0, cdf: [0, expect.closeTo(1, 13)] });
  expect(result.skewness).toBeUndefined();
  expectClose(result.covariance.sum.interest, -result.flows.sum.variance);
});

test("a small variance keeps its digits beside a large mean", async () => {
  const { variance } = await valued(paying({ benefit: "1e8 + T", discount: 1 }), UNIFORM, { age: 40 });
  expectClose(variance, 50 ** 2 / 12, 1e-8);
});

test("many lives, and an accumulated value", async () => {
  const options = { age: 60, lives: 100, quantiles: [0.975], accumulate: 1 };
  const { portfolio, accumulated } = await valued(
    paying({ when: "K < 1", benefit: 1, discount: 1 }),
    NO_INTEREST,
    options,
  );
  expectClose(portfolio.sd, 3);
  expectClose(portfolio.quantiles[0], 10 + 3 * 1.959963984540054);
  expectClose(accumulated, 0.1 / 0.9);
});

test("a package has each product's flows, and the covariance between its products", async () => {
  const term = await productOf({ ...paying({ when: "K < 1", benefit: 1, discount: "v^1" }), product: "term" });
  const pure = await productOf({ ...paying({ when: "K >= 1", benefit: 2, discount: "v^1" }), product: "pure" });
  const result = value([term, pure], await basisOf(NO_INTEREST), { age: 60 });
  expect(Object.keys(result.flows)).toEqual(["term.sum", "pure.sum"]);
  expectClose(result.products.term.covariance.pure, -0.1 * 1.8);
  expectClose(result.variance, 0.09);
});

test("a variance that diverges is refused, though the mean can be had", async () => {
  const [product, basis] = [
    paying({ benefit: "exp(0.02 * T)", discount: 1 }),
    { interest: 0, mortality: constantForce(0.03) },
  ];
  await expect(valued(product, basis, { age: 40 })).rejects.toThrow(/variance .* does not converge/);
  expectClose((await valued(product, basis, { age: 40, variance: false })).epv, 3);
});

test.each([1e-6, 1e-10, 1e-12, 1e-14])(
  "the quantile at 1 - %d of an exponential lifetime keeps its digits",
  async (tail) => {
    const p = 1 - tail;
    const basis = { interest: 0, mortality: constantForce(0.02) };
    const options = { age: 40, quantiles: [p] };
    const { quantiles, cte } = await valued(paying({ benefit: "T", discount: "v^T" }), basis, options);
    expectClose(quantiles[0], -50 * Math.log(1 - p), 1e-8);
    expectClose(cte[0], 50 - 50 * Math.log(1 - p), 1e-8);
  },
);
