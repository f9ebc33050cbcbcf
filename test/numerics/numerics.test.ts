import fc from "fast-check";
import { expect, test } from "vitest";
import { NODES, ORDER, spread, WEIGHTS } from "../../src/numerics/gauss.js";
import { normalQuantile } from "../../src/numerics/normal.js";
import { ObjectCache } from "../../src/numerics/object-cache.js";
import { Quadrature, TIME } from "../../src/numerics/quadrature.js";
import { findPeak, findRoot } from "../../src/numerics/roots.js";
import { dot, Sum } from "../../src/numerics/sum.js";
import { TupleCache } from "../../src/numerics/tuple-cache.js";

const powers = (degree) => NODES.map((node) => node ** degree);

test("the rule is exact to degree 19, and a spread weight to degree 9", () => {
  expect(dot(WEIGHTS, powers(19), 0, ORDER)).toBeCloseTo(1 / 20, 15);
  const shares = new Float64Array(ORDER);
  spread(0.37, 2, shares);
  expect(dot(shares, powers(9), 0, ORDER)).toBeCloseTo(2 * 0.37 ** 9, 14);
});

test("quadrature resolves a singular end, and refuses a pole", () => {
  expect(new Quadrature().integrate((t) => t ** -0.5, TIME, 0, 1)).toBeCloseTo(2, 10);
  expect(() => new Quadrature().integrate((t) => 1 / t, TIME, 0, 1)).toThrow(/does not converge/);
});

test("a root search finds a root, a jump and a peak", () => {
  expect(findRoot((x) => x * x - 2, 0, 2)).toBeCloseTo(Math.SQRT2, 14);
  expect(findRoot((x) => (x < 0.3 ? -1 : 5), 1, 0)).toBeCloseTo(0.3, 14);
  expect(findPeak(Math.sin, 0, 3)).toBeCloseTo(Math.PI / 2, 7);
});

// Abramowitz and Stegun, table 26.5 and 26.6, to the five decimals printed there.
test.each([
  [0.5, 0],
  [0.05, -1.64485],
  [0.995, 2.57583],
  [1e-9, -5.99781],
])("the normal quantile at %d", (p, z) => expect(normalQuantile(p)).toBeCloseTo(z, 5));

test("a compensated sum keeps what rounding would drop", () => {
  const sum = new Sum();
  for (const term of [1, 1e100, 1, -1e100]) sum.add(term);
  expect(sum.total).toBe(2);
});

test("a cache gives back only what was kept under the same key, and stays within its capacity", () => {
  const key = fc.tuple(fc.integer({ min: 0, max: 12 }), fc.constantFrom(0.5, 1, Number.NaN, -3));
  fc.assert(
    fc.property(fc.array(key, { minLength: 200, maxLength: 600 }), (keys) => {
      const cache = new TupleCache([0, 2], 1, 32);
      for (const [a, b] of keys) {
        const inputs = Float64Array.of(a, Math.PI, b);
        const figure = 100 * a + (b || 7);
        if (cache.find(inputs) < 0) {
          const start = cache.add(inputs);
          cache.rows[start] = figure;
        }
        expect(cache.rows[cache.find(inputs)]).toBe(figure);
      }
      expect(cache.rows.length).toBeLessThanOrEqual(32 * 3);
    }),
    { seed: 1693, numRuns: 30 },
  );
});

test("an item that could not be made is not answered with another", () => {
  const cache = new ObjectCache([0], 1, ([key]) => {
    if (key === 2) throw new Error("no item");
    return key;
  });
  expect(cache.get(Float64Array.of(1))).toBe(1);
  for (let attempt = 0; attempt < 2; attempt++) expect(() => cache.get(Float64Array.of(2))).toThrow("no item");
});
