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
const SICKNESS = `product: savings
states: [healthy, sick]
benefits:
  income: { per_year: 100, while: sick, until: 6 }
premiums:
  premiums: { per_year: premium, while: healthy, until: 6 }
`;
const basisText = (name, interest, lapse) => `basis: ${name}
interest: ${interest}
mortality: { law: gompertz, B: 1e-4, c: 1.1 }
decrements: { lapse: { rate: ${lapse}, frequency: 4 } }
transitions: { healthy: { sick: { force: ${lapse} } }, sick: { healthy: { force: 0.3 } } }
`;
const [BEST, PRUDENT] = [basisText("plain", 0.04, 0.1), basisText("prudent", 0.02, 0.03)];
const ALL = "projection: [in_force, exits, reserve.net, reserve.gross, profit]";

function runOffice(policies, rest, { product = SAVINGS, periodsPerYear = 1 } = {}) {
  const rows = policies.map(({ age, elapsed, count, region }) => `${age},${elapsed},150,${count},${region}\n`);
  return runBook(`age,elapsed,premium,count,region\n${rows.join("")}`, {
    rest: `products: [savings.yaml]\nreserving: prudent.yaml\ngroup_by: [region]\n${rest}`,
    files: { "savings.yaml": product, "basis.yaml": BEST, "prudent.yaml": PRUDENT },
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

test("a book's projection is the sum of its policies' `project` and `profit`", async () => {
  const [product, basis, reserving] = await Promise.all([parseProduct(SAVINGS), parseBasis(BEST), parseBasis(PRUDENT)]);
  const property = fc.asyncProperty(
    fc.array(POLICY, { minLength: 1, maxLength: 4 }),
    fc.constantFrom(1, 4),
    async (policies, frequency) => {
      const { cashFlows, totals } = await runOffice(policies, `${ALL}\nresults: [reserve.net, reserve.gross]`, {
        periodsPerYear: frequency,
      });
      const each = policies.map(({ age, elapsed, count, region }) => {
        const options = { age, elapsed, premium: 150, frequency };
        const [tested, reserved] = [basis, reserving].map((on) => project(product, on, options).periods);
        const rows = profit(product, basis, { ...options, reserving, riskDiscount: 0.1 }).periods;
        const at = (period) => ({
          in_force: tested[period]?.inForce,
          "exits.death": tested[period]?.exits.death,
          "exits.lapse": tested[period]?.exits.lapse,
          "reserve.net": tested[period] && tested[period].inForce * reserved[period].netReserve.mean,
          "reserve.gross": tested[period] && tested[period].inForce * reserved[period].grossReserve.mean,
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
  await fc.assert(property, { seed: 15, numRuns: 12 });
});

test.each([
  ["one life", SAVINGS],
  ["several states", SICKNESS],
])("new business on %s is cut at the book's periods", async (_, product) => {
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
