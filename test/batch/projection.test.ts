import fc from "fast-check";
import { expect, test } from "vitest";
import { parseBasis, parseProduct, profit, project } from "../../src/index.js";
import { runBook } from "./fixtures.js";

const SAVINGS = `product: savings
parameters: { n: 6 }
decrements: { lapse: { until: n - 1 } }
benefits:
  death: { when: T < n, benefit: 1000, discount: v^(K + 1) }
  maturity: { at: n, benefit: 1000 }
  surrender: { on: lapse, benefit: 50 * (K + 1), discount: v^T }
premiums:
  premiums: { per_year: premium, until: n }
expenses:
  initial: { amount: 40, discount: v^0 }
  renewal: { per_year: 5, frequency: 12, until: n }
`;
const withBenefits = (benefits, more = "") =>
  `product: savings\n${more}\ndecrements: { lapse: { until: 5 } }\nbenefits: { ${benefits} }
premiums: { premiums: { per_year: premium, frequency: 12, until: 6 } }\nexpenses: { initial: { at: 0, amount: 40 } }`;
const PRODUCTS = {
  "claims at the year's end": SAVINGS,
  "claims two years late": withBenefits(`death: { when: T < 6, benefit: 1000 + 9 * T, discount: v^(T + 2) },
    maturity: { when: T >= 6, benefit: 800, discount: v^6 }`),
  "a benefit that ends early": withBenefits('death: { when: T < 9, benefit: "max(0, 650 - 100 * T)", discount: v^T }'),
  "a sum on a fixed date": withBenefits("fixed: { benefit: 1000, discount: v^6 }"),
  "a pension in arrears": withBenefits("pension: { per_year: 90, from: 6, until: 12, timing: immediate }"),
  "a guarantee": withBenefits("pension: { per_year: 90, from: 3, until: 12, guaranteed: 5 }"),
  "a guaranteed rate": withBenefits("pension: { per_year: 90, timing: continuous, until: 8, guaranteed: 7 }"),
  "a guarantee in a state": withBenefits(
    `pension: { per_year: 90, frequency: 12, timing: immediate, while: healthy, until: 9, guaranteed: 7 },
    care: { per_year: 50, while: sick, until: 9 }`,
    "states: [healthy, sick]",
  ),
  "several states": withBenefits(
    `income: { per_year: 100, timing: continuous, while: sick, until: 6 }, bonus: { at: 4, benefit: 70, while: healthy },
    death: { when: T < 6, benefit: 1000, discount: v^(K + 1) }`,
    "states: [healthy, sick]",
  ),
};
const basisText = (name, interest, lapse) => `basis: ${name}
interest: ${interest}
mortality: { law: gompertz, B: 1e-4, c: 1.1 }
decrements: { lapse: { rate: ${lapse}, frequency: 4 } }
transitions: { healthy: { sick: { force: ${lapse} } }, sick: { healthy: { force: 0.3 } } }
`;
const [BEST, PRUDENT] = [basisText("plain", 0.04, 0.1), basisText("prudent", 0.02, 0.03)];
const ON_CURVE = basisText("plain", "{ spot: { 1: 2%, 3: 3%, 10: 5% } }", 0.1);
const ALL = "projection: [in_force, exits, reserve.net, reserve.gross, profit]";

function runOffice(policies, rest, { product = SAVINGS, periodsPerYear = 1, basis = BEST } = {}) {
  const rows = policies.map(({ age, elapsed, count, region }) => `${age},${elapsed},150,${count},${region}\n`);
  return runBook(`age,elapsed,premium,count,region\n${rows.join("")}`, {
    rest: `products: [savings.yaml]\nreserving: prudent.yaml\ngroup_by: [region]\n${rest}`,
    files: { "savings.yaml": product, "basis.yaml": basis, "prudent.yaml": PRUDENT },
    periodsPerYear,
  });
}
const sum = (terms) => terms.reduce((total, term) => total + term, 0);

const POLICY = fc.record({
  age: fc.integer({ min: 30, max: 60 }),
  elapsed: fc.constantFrom(0, 0.3, 1, 2.5, 5.75),
  count: fc.integer({ min: 1, max: 9 }),
  region: fc.constantFrom("north", "south"),
});

test.each(Object.entries(PRODUCTS))(
  "with %s, a book's projection is the sum of `project` and `profit`",
  async (_, text) => {
    const [product, basis, reserving] = await Promise.all([
      parseProduct(text),
      parseBasis(ON_CURVE),
      parseBasis(PRUDENT),
    ]);
    const property = fc.asyncProperty(
      fc.array(POLICY, { minLength: 1, maxLength: 4 }),
      fc.constantFrom(1, 4),
      async (policies, frequency) => {
        const { cashFlows, totals } = await runOffice(policies, `${ALL}\nresults: [reserve.net, reserve.gross]`, {
          periodsPerYear: frequency,
          product: text,
          basis: ON_CURVE,
        });
        const each = policies.map(({ age, elapsed, count, region }) => {
          const options = { age, elapsed, premium: 150, frequency };
          const [tested, reserved] = [basis, reserving].map((on) => project(product, on, options).periods);
          const rows = profit(product, basis, { ...options, reserving, riskDiscount: 0.1 }).periods;
          const statesOf = (row) => (row ? Object.values(row.states ?? [row]) : []);
          const held = (period, kind) =>
            sum(
              statesOf(tested[period]).map(
                ({ inForce }, state) => inForce * (statesOf(reserved[period])[state][kind]?.mean ?? 0),
              ),
            );
          const at = (period) => ({
            in_force: tested[period]?.inForce,
            "exits.death": tested[period]?.exits.death,
            "exits.lapse": tested[period]?.exits.lapse,
            "reserve.net": held(period, "netReserve"),
            "reserve.gross": held(period, "grossReserve"),
            profit: (rows[period + 1]?.signature ?? 0) + (period === 0 ? rows[0].signature : 0),
          });
          return { count, region, at, periods: tested.length };
        });
        for (const region of ["north", "south"]) {
          const own = each.filter((policy) => policy.region === region);
          const rows = cashFlows.filter(({ group }) => group.region === region);
          expect(rows).toHaveLength(Math.max(0, ...own.map(({ periods }) => periods)));
          for (const [period, { projection }] of rows.entries())
            for (const name of Object.keys(own[0].at(0)))
              expect(projection[name]).toBeCloseTo(sum(own.map(({ count, at }) => count * (at(period)[name] ?? 0))), 7);
        }
        for (const name of ["reserve.net", "reserve.gross"])
          expect(totals[0][name]).toBeCloseTo(sum(each.map(({ count, at }) => count * at(0)[name])), 7);
      },
    );
    await fc.assert(property, { seed: 15, numRuns: 8 });
  },
);

test.each([
  ["one life", SAVINGS],
  ["several states", PRODUCTS["several states"]],
  ["a guarantee", PRODUCTS["a guarantee"].replace("until: 12", "until: 12, frequency: 12")],
])("new business with %s is cut at the book's periods", async (_, product) => {
  const policy = { age: 40, count: 1, region: "north" };
  const columns = async (elapsed, periodsPerYear) =>
    (await runOffice([{ ...policy, elapsed }], ALL, { product, periodsPerYear })).cashFlows.map(
      (row) => row.projection,
    );
  // Issue is on a boundary of the quarters, and within the second year.
  const [years, quarters] = [await columns(-1.25, 1), await columns(-1.25, 4)];
  expect(quarters.slice(4, 6).map((row) => row.in_force)).toEqual([0, 1]);
  expect(years).toHaveLength(Math.ceil(quarters.length / 4));
  for (const [year, row] of years.entries()) {
    const own = quarters.slice(4 * year, 4 * year + 4);
    for (const name of ["in_force", "reserve.net", "reserve.gross"]) expect(row[name]).toBeCloseTo(own[0][name], 7);
    expect(row["exits.death"]).toBeCloseTo(sum(own.map((each) => each["exits.death"])), 9);
  }
});

test("new business's profits are worth its present value, with the row at time 0 at issue", async () => {
  const { cashFlows, totals } = await runOffice([{ age: 40, elapsed: -0.25, count: 1, region: "north" }], ALL);
  const options = { age: 40, premium: 150, reserving: await parseBasis(PRUDENT), riskDiscount: 0.04 };
  const [{ signature }] = profit(await parseProduct(SAVINGS), await parseBasis(BEST), options).periods;
  const worth = sum(cashFlows.map(({ to, projection }) => projection.profit * 1.04 ** -to));
  expect(worth + signature * (1.04 ** -0.25 - 1.04 ** -1)).toBeCloseTo(-totals[0].epv, 7);
});

test("of a scenario, only `exits` changes the reserves, and it is refused beside a projection", async () => {
  const book = [{ age: 40, elapsed: 2, count: 3, region: "north" }];
  const rest = "results: [reserve.net]\nscenarios: { rates: { interest: +1% }, run: { exits: { lapse: 40% } } }";
  const [base, rates, run] = (await runOffice(book, rest)).totals.map((total) => total["reserve.net"]);
  expect(rates).toBe(base);
  expect(run / base).toBeCloseTo(0.6, 12);
  await expect(runOffice(book, `${rest}\n${ALL}`)).rejects.toThrow(/no period for the leavers/);
});

test.each(["claims at the year's end", "a guarantee"])(
  "with %s, a policy past its term has no periods",
  async (name) => {
    const past = [{ age: 40, elapsed: 12.5, count: 1, region: "north" }];
    expect((await runOffice(past, ALL, { product: PRODUCTS[name] })).cashFlows).toEqual([]);
  },
);

test("on its own reserving basis, a whole life's only profit is its value at issue", async () => {
  const { cashFlows, totals } = await runBook("age,premium\n40,30\n", {
    rest: `products: [life.yaml]\n${ALL}`,
    files: { "life.yaml": withBenefits("death: { benefit: 1000, discount: v^(K + 1) }"), "basis.yaml": BEST },
    periodsPerYear: 1,
  });
  const [first, ...later] = cashFlows.map(({ projection }) => projection);
  expect(first.profit).toBeCloseTo(-totals[0].epv, 9);
  for (const { profit } of later) expect(profit).toBeCloseTo(0, 9);
  expect(sum([first, ...later].map((row) => row["exits.death"] + row["exits.lapse"]))).toBeCloseTo(1, 9);
});
