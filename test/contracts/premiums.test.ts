import { expect, test } from "vitest";
import { value } from "../../src/browser.js";
import { basisOf, codeOf, expectNear, productOf } from "./fixtures.js";

// v is 0.8. A life aged 60 dies in the first year with chance 0.1, in the second with 0.18, and later with 0.72.
const basis = await basisOf({ interest: "25%", mortality: { q: [0.1, 0.2], first_age: 60 } });
const TERM = {
  benefits: { death: { when: "K < 2", benefit: 1000, discount: "v^(K + 1)" } },
  premiums: { premiums: { per_year: "premium", until: 2 } },
};
const INSURANCE = 0.1 * 800 + 0.18 * 640;
const ANNUITY = 1 + 0.9 * 0.8;
const priced = async (fields) => value(await productOf({ ...TERM, ...fields }), basis, { age: 60 });

test("the net premium leaves out the expenses, and the gross one pays for them", async () => {
  const expenses = { initial: { amount: 30, discount: "v^0" }, renewal: { per_year: "5 + 10% * premium", until: 2 } };
  const { premium, epv } = await priced({ expenses });
  expectNear(premium.net, INSURANCE / ANNUITY);
  expectNear(premium.gross, (INSURANCE + 30 + 5 * ANNUITY) / (0.9 * ANNUITY));
  expect(premium.charged).toBe(premium.gross);
  expectNear(epv, 0, INSURANCE);
});

test("a formula sets the premium charged", async () => {
  const { premium, epv } = await priced({ premium: "round(1.5 * net_premium)" });
  expect(premium.charged).toBe(170);
  expectNear(epv, INSURANCE - 170 * ANNUITY);
});

test("a benefit with a kink in the premium", async () => {
  // The premium comes to about 22, so the floor of 30 holds in the first year and not in the second.
  const benefits = {
    death: { when: "K < 2", benefit: "max(30, premium * (K + 1))", discount: "v^(K + 1)" },
    maturity: { when: "K >= 2", benefit: 65, discount: "v^2" },
  };
  const { premium } = await priced({ benefits });
  expectNear(premium.gross, (0.08 * 30 + 0.72 * 0.64 * 65) / (ANNUITY - 0.18 * 0.64 * 2));
});

test("of two premiums that balance, the lesser is charged", async () => {
  const { premium } = await priced({ expenses: { commission: { amount: "premium^2 / 1000", discount: "v^0" } } });
  expectNear(premium.gross, 500 * (ANNUITY - Math.sqrt(ANNUITY ** 2 - (4 * INSURANCE) / 1000)));
});

test.each([
  ["95%", 800],
  ["85%", 640 / 1.8],
  ["70%", 0],
])("one life makes no loss with chance %s at a premium of %d", async (chance, expected) => {
  expectNear((await priced({ premium: { no_loss: chance } })).premium.charged, expected);
});

test("many lives make no loss at the premium that the normal approximation gives", async () => {
  const { premium } = await priced({ premium: { no_loss: "95%", lives: 10_000 } });
  // The loss is Z - P·Y, so (E[Z] - P·E[Y])² = z²·Var[Z - P·Y] / N is a quadratic in P.
  const varianceZ = 0.1 * 800 ** 2 + 0.18 * 640 ** 2 - INSURANCE ** 2;
  const varianceY = 0.1 + 0.9 * 1.8 ** 2 - ANNUITY ** 2;
  const covariance = 0.1 * 800 + 0.18 * 640 * 1.8 - INSURANCE * ANNUITY;
  const margin = 1.6448536269514722 ** 2 / 10_000;
  const a = ANNUITY ** 2 - margin * varianceY;
  const b = INSURANCE * ANNUITY - margin * covariance;
  const c = INSURANCE ** 2 - margin * varianceZ;
  expectNear(premium.charged, (b + Math.sqrt(b * b - a * c)) / a);
});

test.each([
  ["commission takes more than the premium", { expenses: { commission: { per_year: "1.2 * premium", until: 2 } } }],
  ["commission takes all of it", { expenses: { commission: { per_year: "premium", until: 2 } } }],
  ["a cost outgrows it", { expenses: { commission: { amount: "premium^2", discount: "v^0" } } }],
  ["what is collected is capped", { premiums: { premiums: { per_year: "min(premium, 50)", until: 2 } } }],
  [
    "the unlucky pay nothing",
    { premiums: { late: { per_year: "premium", from: 1, until: 2 } }, premium: { no_loss: "95%" } },
  ],
])("no premium balances where %s", async (_, fields) => {
  const product = await productOf({ ...TERM, ...fields });
  expect(codeOf(() => value(product, basis, { age: 60 }))).toBe("no-premium");
});
