import { join } from "node:path";
import { run } from "../../src/node/run/run.js";
import { folderWith } from "../cli/curtate.js";

/** Small enough to work by hand: v = 0.8, and of lives aged 40, 10%, 18% and 72% die in the three years. */
export const MODELS = {
  "basis.yaml": "basis: hand\ninterest: 25%\nmortality: { q: [0.1, 0.2, 1], first_age: 40 }\n",
  "cover.yaml": `product: cover
parameters: { n: { type: integer, min: 1, default: 2 }, sum_assured: { type: number, min: 0 } }
benefits:
  death: { when: K < n, benefit: sum_assured, discount: v^(K + 1) }
`,
  "pension.yaml": `product: pension
parameters: { amount: 1 }
benefits:
  income: { per_year: amount }
`,
};

/** Two years' cover of 1, at 40 and at 41; the annuity-due at 40. */
export const COVER_40 = 0.1 * 0.8 + 0.18 * 0.64;
export const COVER_41 = 0.2 * 0.8 + 0.8 * 0.64;
export const COVER_40_VARIANCE = 0.1 * 0.8 ** 2 + 0.18 * 0.64 ** 2 - COVER_40 ** 2;
export const PENSION_40 = 1 + 0.9 * 0.8 + 0.72 * 0.64;

export function valuationText(body: string) {
  const line = (key, value) => (new RegExp(`^${key}:`, "m").test(body) ? "" : `${key}: ${value}\n`);
  return `valuation: test\n${line("products", "[cover.yaml]")}${line("bases", "[basis.yaml]")}${body}\n`;
}

/** Runs a valuation of the models above, and gathers its rows. */
export async function runWith(body: string, files = {}, options = {}) {
  const folder = folderWith({ ...MODELS, "valuation.yaml": valuationText(body), ...files });
  const rows = [];
  const uses = [];
  const hooks = { onRow: (row) => rows.push(row), onColumns: (use) => uses.push(use) };
  const result = await run(join(folder, "valuation.yaml"), { ...hooks, ...options });
  return { ...result, rows, columns: uses[0] };
}

/** `settings` go under `policies`, and `rest` at the top. */
export function runBook(book: string | Uint8Array, { settings = "", rest = "", files = {}, ...options } = {}) {
  return runWith(`policies: { file: book.csv, ${settings} }\n${rest}`, { "book.csv": book, ...files }, options);
}
