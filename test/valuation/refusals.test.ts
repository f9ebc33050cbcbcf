import { expect, test } from "vitest";
import { constantForce, paying, productOf, SMALL, valued } from "./setup.js";

const BASIS = { interest: "5%", mortality: SMALL };
const LEVEL = paying({ benefit: 1, discount: "v^T" }, { parameters: { n: { type: "integer", min: 1, default: 2 } } });
const benefit = (text, rest) => paying({ benefit: text, discount: "v^T" }, rest);

test.each([
  [{}, /no `age`/],
  [{ age: "60" }, /`age` cannot be "60"/],
  [{ age: Number.NaN }, /`age` cannot be NaN/],
  [{ age: 59 }, /no rate at age 59: it starts at age 60/],
  [{ age: 60, selected: 61 }, /`selected` cannot be 61/],
  [{ age: 60, year: 26 }, /`year` cannot be 26/],
  [{ age: 60, elapsed: 5 }, /still in force after 5 years/],
  [{ age: 60, elapse: 1 }, /Did you mean `elapsed`/],
  [{ age: 60, parameters: { n: 1.5 } }, /`n` cannot be `1.5`[\s\S]*whole number, at least 1/],
  [{ age: 60, parameters: { n: true } }, /`n` cannot be `true`/],
  [{ age: 60, parameters: { constructor: 1 } }, /no parameter `constructor`/],
  [{ age: 60, quantiles: [95] }, /strictly between 0 and 1/],
  [{ age: 60, method: "simulation" }, /one of expectation, current-payment/],
  [{ age: 60, accumulate: 9 }, /no policy is in force then/],
])("the options %j", (options, message) => expect(valued(LEVEL, BASIS, options)).rejects.toThrow(message));

test.each([
  [benefit("1 / (K - 3)"), /`sum` is not a finite number at T = 3.* \(K = 3\)/],
  [benefit("if ln(2 - K) > 0 then 1 else 0"), /`sum` is not a finite number/],
  [benefit("1 / (T - 1.3)"), /`sum`.*(converge|finite)/],
  [benefit("1 / a", { parameters: { a: 0 } }), /`sum` is not a finite number/],
  [paying({ benefit: "(K - 1) / a", when: "K < 3", discount: 1 }, { parameters: { a: 0 } }), /not a finite number/],
  [{ premiums: { level: { per_year: "1.2 * net_premium" } }, ...benefit(1) }, /premium: 1.2 \* net_premium/],
  [benefit("share[K]", { tables: { share: [1, 2] } }), /table `share` at the missing key 2/],
  [benefit("share[2 * T]", { tables: { share: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10] } }), /missing key/],
  [benefit("annuity_due(T)"), /whole number of periods/],
  [benefit("round(1e6 * T)"), /jumps or bends too often/],
  [paying({ per_year: 1, from: "55 - x" }), /`from` of the flow `sum` is -5/],
  [paying({ per_year: 1, frequency: "m" }, { parameters: { m: 367 } }), /from 1 to 366/],
  [benefit(1, { decrements: ["lapse"] }), /no rate for the decrement `lapse`/],
])("a product that has no value (%#)", (product, message) =>
  expect(valued(product, BASIS, { age: 60 })).rejects.toThrow(message),
);

test("a discount with no payment time serves at issue alone", async () => {
  const product = paying({ benefit: 1, discount: "annuity_due(K + 1)" });
  expect((await valued(product, { ...BASIS, interest: 0 }, { age: 63 })).epv).toBeCloseTo(1.5, 14);
  await expect(valued(product, BASIS, { age: 60, elapsed: 1 })).rejects.toThrow(/no payment time[\s\S]*`v\^e`/);
});

test.each(["1.2^k", "exp(0.03 * k)", "2^k"])("an annuity of %s does not converge", (perYear) => {
  const basis = { interest: { force: 0.01 }, mortality: constantForce(0.02) };
  return expect(valued(paying({ per_year: perYear }), basis, { age: 40, variance: false })).rejects.toThrow(
    /not converge/,
  );
});

test("a frequency in words is answered with its number", async () => {
  await expect(productOf(paying({ per_year: 1, frequency: "monthly" }))).rejects.toThrow("write `12`");
});

test("a YAML file of more than 250,000 entries is refused", async () => {
  const tables = { long: Array(250_000).fill(1) };
  await expect(productOf(paying({ per_year: "long[k]" }, { tables }))).rejects.toThrow("too many entries");
});
