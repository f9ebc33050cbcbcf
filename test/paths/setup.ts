import { readBasis } from "../../src/basis/read.js";
import { readLintedProduct } from "../../src/compiler/lint.js";
import { refuse } from "../../src/diagnostics/error.js";

const bytesOf = (content) =>
  content instanceof Uint8Array
    ? content
    : new TextEncoder().encode(typeof content === "string" ? content : JSON.stringify(content));
const filesOf = (files) => ({
  read: async (name) => ({ name, bytes: bytesOf(files[name] ?? refuse("missing-file", name)) }),
});

export const MAKEHAM = { law: "makeham", A: 0.00022, B: 2.7e-6, c: 1.124 };
export const FILE = { file: "esg.csv", path: "scenario", time: "step", per_year: 12 };

export const productOf = (product) =>
  readLintedProduct({ name: "product.yaml", bytes: bytesOf({ product: "p", ...product }) }, filesOf({}));
export const basisOf = (basis, files = {}) =>
  readBasis({ name: "basis.yaml", bytes: bytesOf({ basis: "b", mortality: MAKEHAM, ...basis }) }, filesOf(files));

/** `figures(path, years)` gives the deflator and the equity index. */
export function pathRows(count, steps, figures, perYear = 12) {
  return Array.from({ length: count * (steps + 1) }, (_, at) => {
    const [path, step] = [Math.floor(at / (steps + 1)), at % (steps + 1)];
    return [path + 1, step, ...figures(path, step / perYear)];
  });
}

export const HEADINGS = ["scenario", "step", "deflator", "equity"];
export const csvOf = (rows, separator = ",") => [HEADINGS, ...rows].map((row) => `${row.join(separator)}\n`).join("");

/** Paths that wander, with no two alike. */
export const wandering = (path, t) => [
  Math.exp(-0.03 * t + 0.04 * Math.sin((1 + path / 7) * t)),
  100 * Math.exp(0.01 * (path - 4) * t + 0.3 * Math.sin((2 + path / 3) * t)),
];

export const ON_FILE = { paths: FILE, interest: { deflator: "deflator" }, indices: { units: { level: "equity" } } };
export const LAPSES = { decrements: { lapse: { rate: [0.12, 0.08, 0.05], frequency: 12 } } };

export const GUARANTEED = {
  parameters: { n: 6, guarantee: 100 },
  indices: ["units"],
  accounts: {
    fund: { frequency: 12, initial: "guarantee", next: "fund * (1 - 1% / 12) * units[t + 1 / 12] / units[t]" },
  },
  decrements: { lapse: { until: "n", scale: "if fund < guarantee then 40% else 160%" } },
  benefits: {
    death: {
      when: "K < n",
      benefit: "max(guarantee, fund[K + (J + 1) / 12])",
      discount: "v^(K + (J + 1) / 12)",
      frequency: 12,
    },
    surrender: { on: "lapse", benefit: "fund[T]", discount: "v^T" },
    maturity: { at: "n", benefit: "max(guarantee, fund[n])" },
  },
};

/** Every number of `expected`, at any depth, to a share of itself. */
export function expectFigures(expect, actual, expected, share = 1e-10, place = "") {
  if (typeof expected === "number")
    expect(Math.abs(actual - expected), `${place}: ${actual} and ${expected}`).toBeLessThanOrEqual(
      share * Math.abs(expected) + 1e-11,
    );
  else
    for (const [key, part] of Object.entries(expected))
      expectFigures(expect, actual?.[key], part, share, `${place}.${key}`);
}
