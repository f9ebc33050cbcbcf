import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { expectClose } from "../valuation/setup.js";
import { COVER_40, COVER_40_VARIANCE, PENSION_40, runBook, runWith } from "./fixtures.js";

const SAVINGS = `product: savings
parameters: { n: 10, expense: { min: 0, max: 100, default: 2 } }
decrements: { lapse: { until: n - 1 } }
benefits:
  death: { when: T < n, benefit: 1000, discount: v^T }
  maturity: { at: n, benefit: 1000 }
  surrender: { on: lapse, benefit: 50 * (K + 1), discount: v^(K + 1) }
premiums:
  premiums: { per_year: premium, until: n }
expenses:
  renewal: { per_year: expense, frequency: 12, until: n }
`;
const basisText = ({ interest = 0.03, scale = 1, extra = 0, lapse = 0.1, expense = 2 } = {}) => `basis: plain
interest: ${interest}
mortality: { law: gompertz, B: 1e-4, c: 1.1, scale: ${scale}, extra: ${extra} }
decrements: { lapse: { rate: ${lapse}, frequency: 4 } }
parameters: { expense: ${expense} }
`;
const BOOK = "age,elapsed,premium\n40,0,20\n55.5,2.25,300\n61,5,90\n30,9.5,90\n45,-0.5,80\n";

function runSavings(scenarios, { files = {}, book = BOOK, rest = "", ...options } = {}) {
  const all = { "savings.yaml": SAVINGS, "basis.yaml": basisText(), ...files };
  const listed = typeof scenarios === "string" ? scenarios : JSON.stringify(scenarios);
  return runBook(book, { rest: `products: [savings.yaml]\nscenarios: ${listed}\n${rest}`, files: all, ...options });
}
const under = ({ rows }, name, path = "epv") =>
  rows.filter(({ scenario }) => scenario === name).map((row) => row[path]);
const expectAllClose = (found, wanted) => {
  expect(found).toHaveLength(wanted.length);
  for (const [at, figure] of found.entries()) expect(Math.abs(figure - wanted[at])).toBeLessThan(1e-9 * 1000);
};

const percent = (least, most) => fc.integer({ min: least, max: most }).map((whole) => whole / 100);
const STEP = fc.record(
  {
    interest: percent(-1, 1),
    mortality: percent(50, 150),
    extra: percent(0, 1),
    lapse: percent(50, 150),
    expense: percent(50, 150),
  },
  { requiredKeys: [] },
);
const scenarioOf = ({ lapse, expense, ...rest }, at) => ({
  ...rest,
  ...(lapse && { decrements: { lapse } }),
  ...(expense && { parameters: { expense: `${expense} * expense` } }),
  ...(at > 0 && { after: `step${at - 1}` }),
});
const chainOf = (steps) => Object.fromEntries(steps.map((step, at) => [`step${at}`, scenarioOf(step, at)]));

test("a chain of scenarios equals the same basis written out", async () => {
  const property = fc.asyncProperty(fc.array(STEP, { minLength: 1, maxLength: 3 }), async (steps) => {
    const sum = (key) => steps.reduce((all, step) => all + (step[key] ?? 0), 0);
    const product = (key) => steps.reduce((all, step) => all * (step[key] ?? 1), 1);
    const written = basisText({
      interest: 0.03 + sum("interest"),
      scale: product("mortality"),
      extra: sum("extra"),
      lapse: 0.1 * product("lapse"),
      expense: 2 * product("expense"),
    });
    const shocked = await runSavings(chainOf(steps));
    const plain = await runSavings({}, { files: { "basis.yaml": written } });
    expectAllClose(under(shocked, `step${steps.length - 1}`), under(plain, "base"));
  });
  await fc.assert(property, { seed: 1, numRuns: 8 });
});

test("the changes along a chain sum to the whole, and no adverse step lowers a policy", async () => {
  const extras = fc.record(
    { only: fc.constant("adverse"), exits: fc.record({ lapse: percent(0, 100) }) },
    { requiredKeys: [] },
  );
  const step = fc.tuple(STEP, extras).map(([shocks, more]) => ({ ...shocks, ...more }));
  const property = fc.asyncProperty(fc.array(step, { minLength: 2, maxLength: 4 }), async (steps) => {
    const result = await runSavings(chainOf(steps));
    for (const totals of [result.totals, result.allProducts]) {
      const sum = totals.slice(1).reduce((all, { change }) => all + change.epv, 0);
      expectAllClose([sum], [totals.at(-1).epv - totals[0].epv]);
    }
    for (const [at, { only }] of steps.entries()) {
      const [before, after] = [at === 0 ? "base" : `step${at - 1}`, `step${at}`].map((name) => under(result, name));
      if (only) expect(after.every((epv, policy) => epv >= before[policy])).toBe(true);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 8 });
});

test("a policy that an adverse step leaves out takes the next step without it", async () => {
  const result = await runSavings(`
    all: { decrements: { lapse: 200% } }
    some: { decrements: { lapse: 200% }, only: adverse }
    rates: { interest: -1% }
    both: { after: all, interest: -1% }
    chosen: { after: some, interest: -1% }`);
  const isAdverse = under(result, "all").map((epv, at) => epv >= under(result, "base")[at]);
  expect(new Set(isAdverse).size).toBe(2);
  const pick = (kept, dropped) => isAdverse.map((is, at) => under(result, is ? kept : dropped)[at]);
  expect(under(result, "some")).toEqual(pick("all", "base"));
  expect(under(result, "chosen")).toEqual(pick("both", "rates"));
});

test("a new basis keeps earlier shocks but not an earlier curve, and `base` sets the premium", async () => {
  const options = { book: "age,elapsed\n40,3\n", rest: "results: [epv, premium.charged]" };
  const result = await runSavings(
    `
    curve: { interest: { forward: [9%] }, mortality: 120% }
    shift: { after: curve, interest: +1% }
    swap: { after: shift, basis: new.yaml }
    direct: { basis: new.yaml, interest: +1%, mortality: 120% }
    flat: { interest: +7%, mortality: 120% }`,
    { ...options, files: { "new.yaml": basisText({ interest: 0.02, lapse: 0.05 }) } },
  );
  expectAllClose(under(result, "swap"), under(result, "direct"));
  expectAllClose(under(result, "shift"), under(result, "flat"));
  expect(new Set(result.rows.map((row) => row["premium.charged"])).size).toBe(1);
});

test("leavers are paid as a limit from the left, and only while the decrement applies", async () => {
  const options = { rest: "results: [epv, sd, flows.surrender.epv]", periodsPerYear: 1 };
  const result = await runSavings("{ mass: { exits: { lapse: 40% } } }", options);
  // At issue K is 0, and on the fifth anniversary it is 4. The last two policies are past `until`, and not yet issued.
  const paid = [50 / 1.03, 150 / 1.03 ** 0.75, 250];
  for (const path of ["epv", "flows.surrender.epv"]) {
    const wanted = under(result, "base", path).map((epv, at) => (at < 3 ? 0.6 * epv + 0.4 * paid[at] : epv));
    expectAllClose(under(result, "mass", path), wanted);
  }
  expectClose(under(result, "mass", "sd")[0], Math.sqrt(0.6) * under(result, "base", "sd")[0]);

  const one = await runSavings("{ mass: { exits: { lapse: 40% } } }", {
    book: "age,elapsed,premium\n61,5,90\n",
    periodsPerYear: 1,
  });
  const [base, mass] = ["base", "mass"].map((name) => one.cashFlows.find(({ scenario }) => scenario === name).flows);
  expectClose(mass.surrender, 0.6 * base.surrender + 0.4 * 250);
  expectClose(mass.premiums, 0.6 * base.premiums);
});

test("a shock of one year, on a grid", async () => {
  const { rows } = await runWith(
    "grid: { age: 40, sum_assured: 1 }\nscenarios: { flu: { mortality: 200%, years: 1 } }",
  );
  expectClose(rows[1].epv, 0.2 * 0.8 + 0.8 * 0.2 * 0.64);
});

test("a scenario's parameters beat the policy's own, and each step reads the one before", async () => {
  const rest = `scenarios:
  double: { parameters: { sum_assured: 2 * sum_assured, n: sum_assured / 5 } }
  more: { after: double, parameters: { sum_assured: sum_assured + x } }`;
  const { rows } = await runBook("age,sum_assured,n\n40,10,1\n", { rest });
  expectAllClose(
    rows.map(({ epv }) => epv),
    [10 * 0.08, 20 * COVER_40, 60 * COVER_40],
  );
});

test("all products together add their means and variances", async () => {
  const rest = "products: [cover.yaml, pension.yaml]\nresults: [epv, sd, flows.death.epv]";
  const { allProducts, totals } = await runBook("age,product,sum_assured\n40,cover,1\n40,pension,1\n", { rest });
  expect(allProducts).toMatchObject([{ basis: "hand", scenario: "base", count: 2 }]);
  expectClose(allProducts[0].epv, COVER_40 + PENSION_40);
  expectClose(allProducts[0]["flows.death.epv"], COVER_40);
  expectClose(allProducts[0].sd ** 2, COVER_40_VARIANCE + totals[1].sd ** 2);
});

test.each(["x, k", "x + k, 0", "x + k + 1, x", "x * 1.01, k", "x, x - 40.25"])(
  "policies that share the rates of `lapses[%s]` get what each gets alone",
  async (keys) => {
    const cells = [0, 41, 42, 44].flatMap((age) =>
      [-1, 2, 41.5].map((second, at) => `${age},${second},${(age + at) / 400}`),
    );
    const basisWith = (rate) =>
      `${basisText({ lapse: `"${rate}"` })}tables: { lapses: { file: l.csv, keys: [a, b], value: rate, bands: [a, b] } }`;
    const book = `age,elapsed,premium\n${[40.1, 40.9, 41, 41.4, 41.7, 43.2].map((age) => `${age},1.5,90`).join("\n")}\n`;
    // Reading `x` outside the table stops any sharing.
    const [shared, alone] = await Promise.all(
      [`lapses[${keys}]`, `lapses[${keys}] + 0 * x`].map((rate) =>
        runSavings({}, { book, files: { "basis.yaml": basisWith(rate), "l.csv": `a,b,rate\n${cells.join("\n")}` } }),
      ),
    );
    expect(under(shared, "base")).toEqual(under(alone, "base"));
  },
);

test("an index is shocked only from the valuation date on", async () => {
  const files = {
    "linked.yaml": "product: linked\nindices: [prices]\nbenefits: { sum: { at: 3, benefit: 'prices[3] / prices[0]' } }",
    "basis.yaml": "basis: b\ninterest: 0\nmortality: { force: 0 }\nindices: { prices: 10% }",
  };
  const rest = `products: [linked.yaml]\nscenarios:
  up: { indices: { prices: +10% } }
  curve: { indices: { prices: { forward: [50%] } } }
  both: { after: curve, indices: { prices: +10% } }`;
  const { rows } = await runBook("age,elapsed\n40,2\n", { rest, files });
  expectAllClose(
    rows.map(({ epv }) => epv),
    [1.1, 1.2, 1.5, 1.6].map((growth) => 1.1 ** 2 * growth),
  );
});

test("a scenario's interest may be chosen by a column that the basis does not read", async () => {
  const rest = "scenarios: { local: { interest: { by: currency, cases: { EUR: 0, GBP: 25% } } } }";
  const { rows } = await runBook("age,sum_assured,currency\n40,1,EUR\n40,1,GBP\n", { rest });
  expectAllClose(
    rows.map(({ epv }) => epv),
    [COVER_40, 0.28, COVER_40, COVER_40],
  );
});

test("with states, one move is shocked, and only the states in which a decrement acts lose leavers", async () => {
  const files = {
    "care.yaml": `product: care
states: [well, sick]
decrements: { lapse: { while: well } }
benefits: { sum: { at: 1, benefit: 1, while: sick } }`,
    "basis.yaml": `basis: b\ninterest: 0\nmortality: { force: 0 }
transitions: { well: { sick: { force: 0.2 } } }\ndecrements: { lapse: { rate: 0 } }`,
  };
  const rest = `products: [care.yaml]\nscenarios:
  worse: { transitions: { well: { sick: 300% } }, years: 0.5 }
  mass: { exits: { lapse: 25% } }`;
  const result = await runBook("age,state\n40,well\n40,sick\n", { rest, files });
  expectAllClose(under(result, "worse"), [1 - Math.exp(-0.4), 1]);
  expectAllClose(under(result, "mass"), [0.75 * (1 - Math.exp(-0.2)), 1]);
});

describe("a scenario is refused for", () => {
  test.each([
    ["a: { after: b, mortality: 1 }, b: { after: a, mortality: 1 }", "a → b → a"],
    ["a: { after: bse, mortality: 1 }", "no scenario `bse`"],
    ["a: { parameters: { expence: 1 } }", "Nothing in this valuation reads the parameter `expence`"],
    ["a: { parameters: { expense: expence } }", "reads `expence`"],
    ["a: { parameters: { expense: +10% } }", "`expense + 10%`"],
    ["a: { parameters: { expense: expense * k } }", "`k` cannot be used"],
    ["a: { parameters: { expense: 100 * expense } }", "The scenario has { expense: 100 * expense }"],
    ["a: { exits: { lapse: 40 } }", "from 0 to 100%"],
    ["a: { exits: { laps: 40% } }", "no product here has the decrement `laps`"],
    ["a: { indices: { prices: +1% } }", "has the index `prices`"],
    ["a: { transitions: { well: { sick: 135% } } }", "a move from `well` to `sick`"],
    ["a: { interest: +1%, years: 1 }", "`years` limits only"],
    ["a: { interest: { spot: none.csv } }", "none.csv"],
    ["a: { interest: { spots: up.csv } }", "spots"],
    ["a: { basis: none.yaml }", "none.yaml"],
  ])("%s", async (scenarios, message) => {
    const error = await runSavings(`{ ${scenarios} }`).catch((thrown) => thrown);
    expect(error.message?.toLowerCase()).toContain(message.toLowerCase());
  });
});
