import fc from "fast-check";
import { expect } from "vitest";
import { parseBasis, parseProduct } from "../../src/browser.js";

export const productOf = (fields) => parseProduct(JSON.stringify({ product: "test", ...fields }));
export const basisOf = (fields) => parseBasis(JSON.stringify({ basis: "test", ...fields }));
export const sum = (figures: number[]) => figures.reduce((total, figure) => total + figure, 0);

/** Means hold to 1e-10 of the flows that they are made from, so a difference of flows is measured against `scale`. */
export function expectNear(actual: number, expected: number, scale = Math.abs(expected), tolerance = 1e-10) {
  expect(Math.abs(actual - expected), `${actual} against ${expected}`).toBeLessThanOrEqual(tolerance * scale);
}

export function codeOf(attempt: () => unknown) {
  try {
    attempt();
  } catch (error) {
    return error.diagnostics?.[0].code ?? error;
  }
}

export const SUM = 1000;

const BENEFITS = {
  atDeath: { when: "T < n", benefit: `${SUM} * (1 + T / 10)`, discount: "v^T" },
  endOfYear: { when: "K < n", benefit: `${SUM} * 1.03^K`, discount: "v^(K + 1)" },
  endOfQuarter: { when: "T < n", benefit: SUM, discount: "v^(K + (J + 1) / 4)", frequency: 4 },
  delayed: { when: "T < n", benefit: SUM, discount: "v^(T + 1.3)" },
  atTerm: { when: "T < n", benefit: `${SUM} - 10 * K`, discount: "v^n" },
  maturity: { when: "T >= n", benefit: SUM, discount: "v^n" },
  endowment: { benefit: SUM, discount: "v^min(K + 1, n)" },
  fixedTerm: { benefit: SUM, discount: "v^(n + 2)" },
  wholeLife: { benefit: SUM, discount: "v^(K + 1)" },
  refund: { when: "T < n", benefit: "0.5 * premium * (K + 1)", discount: "v^T" },
  pension: { per_year: "100 * 1.02^k", from: "n", guaranteed: 4, frequency: 4 },
  arrears: { per_year: 100, until: "n + 3", guaranteed: 3, frequency: 2, timing: "immediate" },
  certain: { per_year: 100, from: 2, until: 8, guaranteed: 6 },
  flowing: { per_year: "100 + t", from: 1, until: 12, guaranteed: 2.5, timing: "continuous" },
  complete: { per_year: 100, until: "n", frequency: 2, timing: "complete" },
};

const SURRENDERS = [
  { on: "lapse", benefit: "20 * T", discount: "v^T" },
  { on: "lapse", benefit: "20 * K", discount: "v^(K + 2)" },
];

/** Contracts in which every payment is dated at or after the exit that decides it, so every reserve has a meaning. */
export const contracts = fc
  .record({
    n: fc.integer({ min: 2, max: 9 }),
    benefits: fc.subarray(Object.keys(BENEFITS), { minLength: 1, maxLength: 3 }),
    surrender: fc.option(fc.constantFrom(...SURRENDERS), { freq: 2 }),
    timing: fc.constantFrom("due", "apportionable", "continuous"),
    frequency: fc.constantFrom(1, 12),
  })
  .map(({ n, benefits, surrender, timing, frequency }) => ({
    parameters: { n },
    ...(surrender && { decrements: { lapse: { until: "n" } } }),
    benefits: {
      ...Object.fromEntries(benefits.map((name) => [name, BENEFITS[name]])),
      ...(surrender && { surrender }),
    },
    premiums: { premiums: { per_year: "premium", until: "n", timing, ...(timing !== "continuous" && { frequency }) } },
    expenses: {
      initial: { amount: "30 + 0.2 * premium", discount: "v^0" },
      renewal: { per_year: "5 * 1.02^k", until: "n" },
    },
  }));

export const FLAT = ["4%", "0%", "-0.5%"];
const CURVES = [
  { forward: ["1%", "5%", "2%", "4%"] },
  { spot: { 1: "1%", 4: "3%", 10: "2.5%" } },
  { spot: { 0.5: "1%", 2.25: "3%", 7: "4%" }, interpolation: "step" },
  { spot: { 1: "4%", 6: "2%" }, interpolation: "linear" },
];

export const basesAt = (interest = [...FLAT, ...CURVES]) =>
  fc.record({
    interest: fc.constantFrom(...interest),
    mortality: fc.constantFrom(
      { law: "makeham", A: 0.001, B: 5e-5, c: 1.1 },
      { law: "de-moivre", omega: 100 },
      { law: "gompertz", B: 1e-4, c: 1.1, fractional: "balducci" },
      { q: Array.from({ length: 30 }, (_, at) => Math.min(1, 0.02 * 1.15 ** at)), first_age: 70 },
    ),
    decrements: fc.constantFrom(
      ...[{}, { frequency: 1 }, { frequency: 12 }].map((timing) => ({ lapse: { rate: ["15%", "5%"], ...timing } })),
    ),
  });

export const ages = fc.constantFrom(70, 72.5, 75.3);
export const frequencies = fc.constantFrom(1, 2, 12);
export const RUNS = { seed: 5, numRuns: 30 };
