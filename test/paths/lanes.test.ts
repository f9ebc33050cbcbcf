import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { priceOnAnyBasis } from "../../src/valuation/price.js";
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

/** Each unit's mean on each path, and who found it. */
function meansOf(product, basis, options) {
  const [{ contract }] = priceOnAnyBasis([product], basis, options);
  const { acrossPaths } = contract.model;
  return { means: [...acrossPaths.unitMeans(contract.p)], ...acrossPaths.valued };
}

function withoutWebAssembly(compute) {
  vi.stubGlobal("WebAssembly", undefined);
  try {
    return compute();
  } finally {
    vi.unstubAllGlobals();
  }
}

const COUNT = 19;
const EXITS = { decrements: { ...LAPSES.decrements, transfer: { rate: 0.1, frequency: 1 } } };
const BASES = {
  "a monthly file": [{ ...EXITS, ...ON_FILE, indices: { ...ON_FILE.indices, prices: 0.02 } }, 12],
  "a quarterly file": [
    { ...EXITS, ...ON_FILE, paths: { ...FILE, per_year: 4 }, indices: { ...ON_FILE.indices, prices: 0.02 } },
    4,
  ],
  "weekly generated paths": [
    {
      ...EXITS,
      paths: { count: COUNT, seed: 5, per_year: 52 },
      interest: { forward: [0.01, 0.04] },
      indices: { units: { volatility: 0.3 }, prices: { volatility: 0.02, drift: 0.02 } },
    },
    1,
  ],
};

const PRODUCTS = {
  "a guaranteed endowment": GUARANTEED,
  "a fund that runs out, with a smooth scale": {
    ...GUARANTEED,
    indices: ["units", "prices"],
    ends_when: "fund < 0",
    accounts: {
      fund: {
        frequency: 12,
        initial: 100,
        next: "(fund - 1.8 * prices[t] - 0.001 * 1.1^k * max(guarantee - fund, 0)) * units[t + 1 / 12] / units[t]",
      },
    },
    decrements: {
      transfer: { until: "n", scale: "min(12, (fund / 50)^2)" },
      lapse: { until: "n", scale: "min(1, fund / guarantee)" },
    },
    benefits: {
      ...GUARANTEED.benefits,
      income: { per_year: "21.6 * prices[t]", frequency: 12, timing: "immediate", until: "n" },
      moved: { on: "transfer", benefit: "fund + 1", discount: "v^(K + 1)" },
    },
  },
  "a yearly ratchet, with every function": {
    parameters: GUARANTEED.parameters,
    indices: ["units"],
    accounts: {
      fund: { initial: "guarantee", next: "round(fund * (units[t + 1] / units[t])^0.8, 2)" },
      highest: { initial: "guarantee", next: "max(highest, fund)" },
    },
    decrements: { lapse: { until: "n" } },
    benefits: {
      death: {
        when: "K < n",
        benefit: "if K > 0 and not (fund == highest) then highest else exp(ln(fund[K + 1]) / 2)",
        discount: "v^(K + 1)",
      },
      bonus: {
        per_year: "floor(fund / 7) + ceil(sqrt(abs(-highest))) + (if fund >= 100 or fund != highest then 1 else 0)",
        until: "n",
      },
      maturity: { at: "n", while: "fund[n] > 90", benefit: "highest[n] * units[n]" },
    },
  },
};

test.each(Object.keys(PRODUCTS).flatMap((product) => Object.keys(BASES).map((basis) => [product, basis])))(
  "lanes agree with the JavaScript pass for %s on %s",
  async (productName, basisName) => {
    const [written, perYear] = BASES[basisName];
    const basis = await basisOf(written, { "esg.csv": csvOf(pathRows(COUNT, 7 * perYear, wandering, perYear)) });
    const product = await productOf(PRODUCTS[productName]);
    const given = Object.fromEntries(product.accounts.map(({ name }) => [name, 93]));
    const elapsed = fc.oneof(
      fc.integer({ min: 1, max: 71 }).map((months) => months / 12),
      fc.integer({ min: 1, max: 2190 }).map((days) => days / 365.25),
    );
    fc.assert(
      fc.property(fc.integer({ min: 20, max: 90 }), elapsed, (age, elapsed) => {
        const options = { age, elapsed, parameters: elapsed > 0 ? given : {} };
        const [fast, plain] = [
          meansOf(product, basis, options),
          withoutWebAssembly(() => meansOf(product, basis, options)),
        ];
        expect([fast.byLanes, plain.byPass]).toEqual([1, 1]);
        expectFigures(expect, fast.means, plain.means);
      }),
      { seed: 2, numRuns: 7, examples: [[40, 0]] },
    );
  },
);

test("a fault on one path is reported, with that path", async () => {
  const rows = pathRows(COUNT, 12, (path, t) => [1, path === 17 ? 1 - t / 2 : 1 + t]);
  const basis = await basisOf(ON_FILE, { "esg.csv": csvOf(rows) });
  const product = await productOf({
    indices: ["units"],
    benefits: { paid: { at: 1, benefit: "max(1, sqrt(units[1] - 1))" } },
  });
  expect(() => meansOf(product, basis, { age: 40 })).toThrow(/On the path `18`: .* not a finite number/);
});

test.each([
  ["a payment at the moment of death", { when: "T < 5", benefit: "units[T]", discount: "v^T" }],
  ["a date between two steps", { at: 2.3, benefit: "units[2.3]" }],
])("%s is left to the JavaScript pass", async (_, paid) => {
  const basis = await basisOf(ON_FILE, { "esg.csv": csvOf(pathRows(5, 72, wandering)) });
  expect(meansOf(await productOf({ indices: ["units"], benefits: { paid } }), basis, { age: 40 }).byPass).toBe(1);
});
