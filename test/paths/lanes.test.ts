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
  MAKEHAM,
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

function expectLanesToAgree(product, basis, options) {
  const fast = meansOf(product, basis, options);
  const plain = withoutWebAssembly(() => meansOf(product, basis, options));
  expect([fast.byLanes, plain.byPass], JSON.stringify(options)).toEqual([1, 1]);
  expectFigures(expect, fast.means, plain.means);
}

/** More than one tile, with lanes to spare in the last. */
const COUNT = 43;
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
  "a claim at the moment of death, with premiums and bands of lapses": {
    ...GUARANTEED,
    decrements: {
      lapse: { until: "n", scale: "if fund >= 110 then 2 else if fund >= 120 then 3 else if fund >= 90 then 1 else 0" },
      transfer: {
        until: "n",
        scale: "if fund < 100 then 0.5 else if fund < 80 then 3 else if 130 < fund then 2 else 1",
      },
    },
    benefits: {
      ...GUARANTEED.benefits,
      death: { when: "T < n", benefit: "max(guarantee, fund)", discount: "v^T" },
      funeral: { when: "K >= 1 and K < n", benefit: "10 + fund[K + 1]", discount: "v^T" },
    },
    expenses: { renewal: { per_year: "1% * fund", frequency: 4, until: "n" } },
  },
  "accounts that step at different frequencies": {
    ...GUARANTEED,
    ends_when: "bonus > 101 and fund < 70",
    accounts: {
      bonus: { initial: "guarantee", next: "bonus * (units[t + 1] / units[t])^0.1" },
      fund: { frequency: 12, initial: "guarantee", next: "(fund - 0.1% * bonus) * units[t + 1 / 12] / units[t]" },
      level: { frequency: 4, initial: 0, next: "level + bonus / 50" },
    },
    decrements: {
      lapse: { until: "n", scale: "if fund < bonus then 40% else 160%" },
      transfer: { until: "n", scale: "fund / 100" },
    },
    benefits: {
      ...GUARANTEED.benefits,
      death: { when: "T < n", benefit: "max(bonus, fund, level)", discount: "v^T" },
      maturity: { at: "n", benefit: "max(bonus, fund, level)" },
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
        expectLanesToAgree(product, basis, { age, elapsed, parameters: elapsed > 0 ? given : {} });
      }),
      { seed: 2, numRuns: 7, examples: [[40, 0]] },
    );
  },
);

test("a yearly ratchet reads a monthly fund as it was at the year's start", async () => {
  const basis = await basisOf({ ...LAPSES, ...ON_FILE }, { "esg.csv": csvOf(pathRows(COUNT, 84, wandering)) });
  const product = await productOf({
    ...GUARANTEED,
    accounts: { ...GUARANTEED.accounts, highest: { initial: "guarantee", next: "max(highest, fund)" } },
    benefits: { death: { when: "T < n", benefit: "max(highest, fund)", discount: "v^T" } },
  });
  const given = { fund: 120, highest: 105 };
  expectLanesToAgree(product, basis, { age: 50 });
  expectLanesToAgree(product, basis, { age: 50, elapsed: 2, parameters: given });
  expect(() => meansOf(product, basis, { age: 50, elapsed: 2.5, parameters: given })).toThrow(/before its given value/);
});

test.each([
  ["a deflator that moves as a share does", { mortality: MAKEHAM }, 12, 0.6],
  ["a yearly deflator", { mortality: MAKEHAM }, 1, 0.1],
  ["a weekly deflator", { mortality: MAKEHAM }, 52, 0.04],
  ["a life that ends within the term", { mortality: { law: "de-moivre", omega: 53.3 } }, 12, 0.04],
])("a claim at the moment of death is valued by lanes with %s", async (_, rates, perYear, size) => {
  const figures = (path, t) => [Math.exp(-0.03 * t + size * Math.sin((3 + path) * t)), wandering(path, t)[1]];
  const written = { ...rates, ...ON_FILE, paths: { ...FILE, per_year: perYear } };
  const basis = await basisOf(written, { "esg.csv": csvOf(pathRows(5, 6 * perYear, figures, perYear)) });
  const product = await productOf({ benefits: { death: { when: "T < 6", benefit: 1, discount: "v^T" } } });
  for (const elapsed of [0, 0.01, 1.5, 2.77]) expectLanesToAgree(product, basis, { age: 50.4, elapsed });
});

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
  ["an amount that moves with the moment of death", { when: "T < 5", benefit: "units[T]", discount: "v^T" }],
  ["a date between two steps", { at: 2.3, benefit: "units[2.3]" }],
])("%s is left to the JavaScript pass", async (_, paid) => {
  const basis = await basisOf(ON_FILE, { "esg.csv": csvOf(pathRows(5, 72, wandering)) });
  expect(meansOf(await productOf({ indices: ["units"], benefits: { paid } }), basis, { age: 40 }).byPass).toBe(1);
});
