import fc from "fast-check";
import { expect, test } from "vitest";
import { parseBasis, parseProduct } from "../../src/valuation/parse-documents.js";
import { value } from "../../src/valuation/value.js";
import { runBook } from "./fixtures.js";

const one = (...texts) => fc.constantFrom(...texts);

/** Linear in the amount, and far from it: capped, squared, rounded, or deciding when the cover ends. */
const amount = one("S", "2 * S + 50", "min(S, 3000)", "S^2 / 1000", "round(S / 700) * 700", "sqrt(S) * rating");
const deathBenefit = fc.oneof(
  amount,
  one("S * (1 + g)^K", "max(S - 400 * K, 100)", "S * (n - T) / n + 10", "if S > 2500 then S else 2 * S + 30 * K"),
  one('if plan == "A" then S else S / 2', "max(S, 1500 * exp(g * T))"),
);
const death = fc.record({
  when: one("K < n", "T <= n", "1 <= K < n", "K < min(n, S / 500)"),
  benefit: deathBenefit,
  discount: one("v^T", "v^(K + 1)", "v^(K + (J + 1) / 4)"),
  frequency: fc.constant(4),
});
const income = fc.record({
  per_year: fc.oneof(amount, one("S * (1 + g)^k", "min(S * 1.03^k, 4000)", "S / 10 + 20 * t")),
  timing: one("due", "immediate", "continuous", "apportionable", "complete"),
  frequency: one(1, 4, 12),
  from: one(0, 2),
  until: one("n", "n + 5"),
  guaranteed: one(0, 0, 2),
});
const maturity = fc.record({ when: one("K >= n"), benefit: amount, discount: one("v^n") });
const refund = one("premium * min(K + 1, 3) / 2", "max(S / 4, premium)").map((benefit) => ({
  when: "K < n",
  benefit,
  discount: "v^(K + 1)",
}));
const pricing = fc.record({
  refund: fc.option(refund, { nil: undefined }),
  rule: one(undefined, "round(1.2 * net_premium)", "round(S / 20 + x, 1)", "S / n"),
});

const product = fc
  .record({
    benefits: fc.record({ death, income, maturity }, { requiredKeys: ["death"] }),
    paid: fc.option(pricing, { nil: undefined }),
    lapses: fc.boolean(),
  })
  .map(({ benefits, paid, lapses }) => ({
    product: "cover",
    parameters: { S: 1000, n: { type: "integer" }, g: 0, rating: 1, plan: { values: ["A", "B"] } },
    decrements: lapses ? { lapse: { until: "n" } } : undefined,
    benefits: { ...benefits, refund: paid?.refund },
    ...(paid && {
      premium: paid.rule,
      premiums: { level: { per_year: "premium", frequency: 12, until: "n" } },
      expenses: { renewal: { per_year: "5 + 2% * premium", until: "n" } },
    }),
  }));

const MAKEHAM = { law: "makeham", A: 0.0007, B: 0.00005, c: 1.09 };
const basis = fc.record({
  basis: one("drawn"),
  interest: one("4%", "0%", { spot: { 1: "1%", 10: "3%" } }),
  mortality: one(
    MAKEHAM,
    { ...MAKEHAM, fractional: "udd", scale: "rating" },
    { by: "plan", cases: { A: { ...MAKEHAM, fractional: "constant-force" }, B: { ...MAKEHAM, age_shift: -3 } } },
  ),
  decrements: one({ lapse: { rate: "5%" } }, { lapse: { rate: ["10%", "4%"], frequency: 12 } }),
});

/** Few shapes and many amounts, so that rows meet what earlier ones left in the caches. */
const policy = fc.record({
  age: one(40, 40, 55.25),
  elapsed: one(0, 0, 1.5, 3),
  count: one(1, 2.5, 40),
  S: fc.integer({ min: 600, max: 6000 }),
  n: one(5, 8),
  g: one(0, 0.03),
  rating: one(1, 1.5),
  plan: one("A", "B"),
});

/** Enough that the later copies are valued as shapes already known, which must change no bit. */
const COPIES = 20;

test("every row of a batch is `value` on that policy, times its count", async () => {
  const policies = fc.array(policy, { minLength: 8, maxLength: 14 });
  const results = one(["epv"], ["epv"], ["epv", "flows.death.epv"], ["epv", "variance", "sd"]);
  await fc.assert(
    fc.asyncProperty(product, basis, policies, results, async (productData, basisData, book, asked) => {
      const files = { "cover.yaml": JSON.stringify(productData), "basis.yaml": JSON.stringify(basisData) };
      const text = [Object.keys(book[0]), ...Array(COPIES).fill(book.map(Object.values)).flat()].join("\n");
      const rest = `results: [${asked}]\nscenarios: { shocked: { interest: +1%, mortality: 80% } }`;
      const { rows } = await runBook(text, { files, rest });

      const [model, base] = [await parseProduct(files["cover.yaml"]), await parseBasis(files["basis.yaml"])];
      const bases = [base, { ...base, shock: { interest: 0.01, mortality: 0.8 } }];
      const firsts = rows.slice(0, 2 * book.length);
      expect(rows.map(({ epv }) => epv)).toEqual(
        Array(COPIES)
          .fill(firsts.map(({ epv }) => epv))
          .flat(),
      );
      for (const [at, row] of firsts.entries()) {
        const { age, elapsed, count, ...parameters } = book[at >> 1];
        const single = value(model, bases[at % 2], { age, elapsed, parameters, pricing: base });
        // Premiums cancel benefits, so errors are judged against the flows: to the language's 1e-10 and 1e-8.
        const size = count * Object.values(single.flows).reduce((sum, { epv }) => sum + Math.abs(epv), 0);
        const check = (path, figure, tolerance) => {
          if (asked.includes(path)) expect(Math.abs(row[path] - figure), path).toBeLessThanOrEqual(tolerance);
        };
        check("epv", count * single.epv, 1e-10 * size);
        check("flows.death.epv", count * single.flows.death.epv, 1e-10 * size);
        check("variance", count * single.variance, 1e-8 * count * single.variance);
        check("sd", Math.sqrt(count) * single.sd, 1e-8 * Math.sqrt(count) * single.sd);
      }
    }),
    { seed: 1693, numRuns: 30 },
  );
});
