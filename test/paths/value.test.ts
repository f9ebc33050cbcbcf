import fc from "fast-check";
import { expect, test } from "vitest";
import { project } from "../../src/analyses/projection/project.js";
import { normalProbability } from "../../src/numerics/normal.js";
import { philox } from "../../src/numerics/philox.js";
import { value } from "../../src/valuation/value.js";
import {
  basisOf,
  csvOf,
  expectFigures,
  FILE,
  GUARANTEED,
  LAPSES,
  ON_FILE,
  pathRows,
  productOf,
  wandering,
} from "./setup.js";

const close = (...args) => expectFigures(expect, ...args);
const IMMORTAL = { mortality: { law: "constant", mu: 1e-300 } };
const dated = (benefit, at, indices = ["units"]) => productOf({ indices, benefits: { paid: { at, benefit } } });

// From kat_vectors in Random123, by the generator's authors.
test.each([
  ["0 0 0 0", "0 0", "6627e8d5 e169c58d bc57ac4c 9b00dbd8"],
  ["ffffffff ffffffff ffffffff ffffffff", "ffffffff ffffffff", "408f276d 41c83b0e a20bc7c6 6d5451fd"],
  ["243f6a88 85a308d3 13198a2e 03707344", "a4093822 299f31d0", "d16cfe09 94fdcceb 5001e420 24126ea1"],
])("Philox4x32-10 gives its known answer for the counter %s", (counter, key, answer) => {
  const read = (text) => text.split(" ").map((word) => Number.parseInt(word, 16));
  const words = Uint32Array.from(read(counter));
  philox(words, ...read(key));
  expect([...words]).toEqual(read(answer));
});

test("identical paths give the plain basis's figures", async () => {
  const product = await productOf({
    ...GUARANTEED,
    premiums: { premiums: { per_year: "premium", frequency: 12, until: "n" } },
    expenses: { upkeep: { per_year: "units[t]", timing: "continuous", until: "n" }, setup: { at: 0, amount: "v^2" } },
  });
  const rate = fc.integer({ min: -10, max: 90 }).map((thousandths) => thousandths / 1000);
  await fc.assert(
    fc.asyncProperty(
      rate,
      rate,
      fc.integer({ min: 20, max: 80 }),
      fc.integer({ min: 1, max: 5 }),
      async (i, g, age, count) => {
        const rows = pathRows(count, 72, (_, t) => [(1 + i) ** -t, 7 * (1 + g) ** t]);
        const options = { age, moments: 3, quantiles: [0.5, 0.9], cdf: [1] };
        const { conventions, warnings, epv, moments, ...plain } = value(
          product,
          await basisOf({ ...LAPSES, interest: i, indices: { units: g } }),
          options,
        );
        const onPaths = value(product, await basisOf({ ...LAPSES, ...ON_FILE }, { "esg.csv": csvOf(rows) }), options);
        close(onPaths, plain, 1e-8);
        expect(onPaths.paths).toMatchObject({ count, sd: 0 });
        expect(onPaths.paths.standard_error).toBe(count > 1 ? 0 : undefined);
      },
    ),
    { seed: 1, numRuns: 6 },
  );
});

test("the mixture of two paths, by hand", async () => {
  // Half die in the year, and the rest are paid the index: 1 on one path and 3 on the other, without interest.
  const files = { "esg.csv": "scenario,step,equity\nlow,0,5\nlow,1,5\nhigh,0,2\nhigh,1,6\n" };
  const basis = await basisOf(
    { ...ON_FILE, paths: { ...FILE, per_year: 1 }, interest: 0, mortality: { law: "constant", mu: Math.LN2 } },
    files,
  );
  const product = await dated("units[1]", 1);
  const result = value(product, basis, {
    age: 40,
    moments: 3,
    cdf: [0.5, 2],
    quantiles: [0.5, 0.6, 0.75, 0.8],
    lives: 10,
  });
  close(result, {
    ...{ epv: 1, variance: 1.5, moments: [1, 2.5, 7], skewness: 1.5 / 1.5 ** 1.5, cdf: [0.5, 0.75] },
    ...{ quantiles: [0, 1, 1, 3], cte: [2, 2.25, 3, 3], portfolio: { epv: 10, sd: Math.sqrt(10 * 1.25 + 100 * 0.25) } },
    paths: { count: 2, sd: 0.5, standard_error: 0.5, quantiles: [0.5, 1.5, 1.5, 1.5], cte: [1.5, 1.5, 1.5, 1.5] },
  });
  close(value(product, basis, { age: 40, path: "high" }), { epv: 1.5, variance: 2.25 });
  close(value([product, product], basis, { age: 40 }), {
    epv: 2,
    variance: 6,
    products: { p: { covariance: { "p (2)": 1.5 } } },
  });
  close(value([product, product], basis, { age: 40, variance: false }), { epv: 2, paths: { sd: 1 } });
});

test("a solved premium balances the mean, and running sums are not shared between paths", async () => {
  const rows = pathRows(2, 2, (path, t) => [[1, 0.5][path] ** t, 1], 1);
  const basis = await basisOf(
    { paths: { ...FILE, per_year: 1 }, interest: ON_FILE.interest, mortality: { q: [0, 0, 1], first_age: 40 } },
    { "esg.csv": csvOf(rows) },
  );
  const product = await productOf({
    benefits: { paid: { at: 2, benefit: 100 } },
    premiums: { level: { per_year: "premium", until: 2 } },
  });
  close(value(product, basis, { age: 40 }).premium, { charged: (100 + 25) / (2 + 1.5) });
});

test("a discounted generated index is a martingale", async () => {
  const paths = { count: 4000, seed: 7, per_year: 4 };
  const basis = await basisOf({
    ...IMMORTAL,
    paths,
    interest: { forward: [0.01, 0.05, 0.03] },
    indices: { units: { volatility: 0.25 } },
  });
  for (const at of [0.25, 1, 7]) {
    const product = await productOf({
      indices: ["units"],
      benefits: { paid: { per_year: "4 * units[t]", frequency: 4, from: at, until: at + 0.25 } },
    });
    const { epv, paths: found } = value(product, basis, { age: 40, variance: false });
    expect(Math.abs(epv - 1)).toBeLessThan(3 * found.standard_error);
  }
});

test.each([0.7, 1, 1.4])("a put with the strike %s has its Black-Scholes price", async (strike) => {
  const [force, volatility, years] = [0.03, 0.2, 5];
  const d1 = (-Math.log(strike) + (force + volatility ** 2 / 2) * years) / (volatility * Math.sqrt(years));
  const price =
    strike * Math.exp(-force * years) * normalProbability(volatility * Math.sqrt(years) - d1) - normalProbability(-d1);
  const basis = await basisOf({
    ...IMMORTAL,
    paths: { count: 20_000, seed: 11, per_year: 2 },
    interest: { force },
    indices: { units: { volatility } },
  });
  const { epv, paths } = value(await dated(`max(${strike} - units[${years}], 0)`, years), basis, {
    age: 40,
    variance: false,
  });
  expect(Math.abs(epv - price)).toBeLessThan(3 * paths.standard_error);
  expect(paths.standard_error).toBeLessThan(0.03 * price);
});

test("correlated indices have E[A B] = e^(ρ σ σ t)", async () => {
  const indices = { a: { volatility: 0.2 }, b: { volatility: 0.3 } };
  const paths = { count: 20_000, seed: 3, per_year: 1, correlations: { b: { a: -0.6 } } };
  const result = value(
    await dated("a[3] * b[3]", 3, ["a", "b"]),
    await basisOf({ ...IMMORTAL, paths, interest: 0, indices }),
    { age: 40, variance: false },
  );
  expect(Math.abs(result.epv - Math.exp(-0.6 * 0.06 * 3))).toBeLessThan(3 * result.paths.standard_error);
});

test("a generated path depends on the seed and its number alone", async () => {
  const product = await dated("units[9]", 9);
  const third = async (count, seed) =>
    value(
      product,
      await basisOf({ paths: { count, seed, per_year: 12 }, interest: 0.03, indices: { units: { volatility: 0.2 } } }),
      { age: 40, path: 3 },
    ).epv;
  expect(await third(3, 1)).toBe(await third(500, 1));
  expect(await third(3, 1)).not.toBe(await third(3, 2 ** 32 + 1));
});

test("what has no meaning on paths is refused, and one path is a plain basis", async () => {
  const basis = await basisOf({ ...LAPSES, ...ON_FILE }, { "esg.csv": csvOf(pathRows(3, 72, wandering)) });
  const product = await productOf(GUARANTEED);
  expect(() => project(product, basis, { age: 40 })).toThrow("--path N");
  expect(() => value(product, basis, { age: 40, accumulate: 3 })).toThrow("`accumulate` has no one value");
  expect(() => value(product, basis, { age: 40, path: 4 })).toThrow("no path `4`");
  expect(() => value(product, basis, { age: 40, parameters: { n: 7 } })).toThrow(
    "end 6 years after the valuation date",
  );
  expect(project(product, basis, { age: 40, path: 2 }).conventions.paths).toContain("path 2 alone");
  const each = [1, 2, 3].map((path) => value(product, basis, { age: 40, path }).epv);
  close(value(product, basis, { age: 40 }).epv, (each[0] + each[1] + each[2]) / 3);
});

test.each([
  [{ interest: { deflator: "deflator" } }, "this basis has none"],
  [{ interest: 0, indices: { a: { volatility: 0.2 } } }, "generated from a seed"],
  [{ ...ON_FILE, interest: { level: "equity" } }, "`level` cannot be used here"],
  [{ interest: 0, paths: { count: 1e6, seed: 1, per_year: 1 } }, "from 1 to 100,000"],
  [{ interest: 0, paths: { count: 10, seed: 1 } }, "per_year"],
  [
    {
      interest: 0,
      paths: { count: 10, seed: 1, per_year: 1, correlations: { a: { b: 0.9, c: 0.9 } } },
      indices: { a: { volatility: 0.1 }, b: { volatility: 0.1 }, c: { volatility: 0.1 } },
    },
    "not positive semi-definite",
  ],
])("the basis %j is refused", (basis, message) =>
  expect(basisOf(basis, { "esg.csv": csvOf(pathRows(1, 1, wandering)) })).rejects.toThrow(message),
);
