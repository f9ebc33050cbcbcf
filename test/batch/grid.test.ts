import { expect, test } from "vitest";
import { COVER_40, COVER_40_VARIANCE, COVER_41, MODELS, PENSION_40, runWith } from "./fixtures.js";

const near = (figure) => expect.closeTo(figure, 9);

test("rows come by product and then by axis, and a product drops the axes that it lacks", async () => {
  const { rows, totals } = await runWith(`products: [cover.yaml, pension.yaml]
grid: { age: [40, 41], n: { from: 1, to: 2 }, sum_assured: 100 }
results: [epv, flows.income.epv]`);
  expect(rows.map(({ product, age, n, epv }) => [product, age, n, epv])).toEqual([
    ["cover", 40, 1, near(8)],
    ["cover", 40, 2, near(100 * COVER_40)],
    ["cover", 41, 1, near(16)],
    ["cover", 41, 2, near(100 * COVER_41)],
    ["pension", 40, null, near(PENSION_40)],
    ["pension", 41, null, near(1.64)],
  ]);
  expect(rows[0]["flows.income.epv"]).toBeNull();
  const names = { basis: "hand", scenario: "base" };
  expect(totals).toEqual([
    { product: "cover", ...names, count: 4, epv: near(24 + 100 * (COVER_40 + COVER_41)) },
    {
      product: "pension",
      ...names,
      count: 2,
      epv: near(PENSION_40 + 1.64),
      "flows.income.epv": near(PENSION_40 + 1.64),
    },
  ]);
});

test("stepped values are the decimals that were meant", async () => {
  const { rows } = await runWith("grid: { age: 40, sum_assured: { from: 0.1, to: 3, step: 10% } }");
  expect(rows.map((row) => row.sum_assured)).toEqual(Array.from({ length: 30 }, (_, at) => (at + 1) / 10));
});

test("a range may fall, and warns if it misses its end", async () => {
  const { rows, warnings } = await runWith("grid: { age: 40, sum_assured: { from: 10, to: 1, step: -4 } }");
  expect(rows.map((row) => row.sum_assured)).toEqual([10, 6, 2]);
  expect(warnings.map(({ code }) => code)).toEqual(["range-falls-short"]);
});

test("a grid of several tasks keeps its order", async () => {
  const { rows } = await runWith("grid: { sum_assured: { from: 1, to: 1000 }, age: [40, 41], n: [1, 2, 3] }");
  const expected = rows.map((_, at) => [1 + Math.floor(at / 6), 40 + (Math.floor(at / 3) % 2), 1 + (at % 3)]);
  expect(rows).toHaveLength(6000);
  expect(rows.map(({ sum_assured, age, n }) => [sum_assured, age, n])).toEqual(expected);
  expect(rows[5995].epv).toEqual(near(1000 * COVER_40));
});

test("an axis may hold choices, of the product or of the basis", async () => {
  const files = {
    "basis.yaml": `basis: by-sex
interest: 0%
mortality: { by: sex, cases: { M: { q: [0.5, 1], first_age: 40 }, F: { q: [0.25, 1], first_age: 40 } } }`,
    "cover.yaml": `product: cover
parameters: { class: { values: [1, A] } }
benefits: { death: { when: K < 1, benefit: 'if class == "A" then 10 else 1', discount: 1 } }`,
  };
  const { rows } = await runWith("grid: { age: 40, sex: [M, F], class: [1, A] }", files);
  expect(rows.map(({ epv }) => epv)).toEqual([0.5, 5, 0.25, 2.5].map(near));
  await expect(runWith("grid: { age: 40, sex: [X], class: A }", files)).rejects.toThrow("`sex` cannot be `X`");
});

test("a total's sd is the root of the summed variance, and subtotals follow an axis", async () => {
  const body = "grid: { age: 40, sum_assured: [3, 4] }\nresults: [sd, variance]\ngroup_by: sum_assured";
  const { totals, subtotals } = await runWith(body);
  const sd = Math.sqrt(COVER_40_VARIANCE);
  expect(totals[0]).toMatchObject({ sd: near(5 * sd), variance: near(25 * COVER_40_VARIANCE) });
  expect(subtotals.map((total) => [total.group, total.sd])).toEqual([
    [{ sum_assured: 3 }, near(3 * sd)],
    [{ sum_assured: 4 }, near(4 * sd)],
  ]);
});

test("scenarios follow base, each with its change", async () => {
  const { totals } = await runWith(`grid: { age: 40, n: 1, sum_assured: 100 }
scenarios: { dear: { interest: -25% }, deadly: { mortality: 150% } }`);
  expect(totals.map(({ scenario, epv, change }) => [scenario, epv, change])).toEqual([
    ["base", near(8), undefined],
    ["dear", near(10), { epv: near(2) }],
    ["deadly", near(12), { epv: near(4) }],
  ]);
});

const PAID = { "cover.yaml": `${MODELS["cover.yaml"]}premiums: { level: { per_year: premium, until: n } }\n` };

test("base sets the premium for the other scenarios, and `pricing` for all", async () => {
  const body = `grid: { age: 40, n: 1, sum_assured: 100 }
results: [epv, premium.charged]
scenarios: { deadly: { mortality: 150% } }`;
  const figures = ({ rows }) => rows.map((row) => [row.epv, row["premium.charged"]]);
  expect(figures(await runWith(body, PAID))).toEqual([[0, 8].map(near), [4, 8].map(near)]);
  const flat = { ...PAID, "flat.yaml": MODELS["basis.yaml"].replace("25%", "0%") };
  expect(figures(await runWith(`${body}\npricing: flat.yaml`, flat))).toEqual([[-2, 10].map(near), [2, 10].map(near)]);
});

test("a `premium` axis is only for products that use one", async () => {
  const body = "products: [cover.yaml, pension.yaml]\ngrid: { age: 40, n: 1, sum_assured: 100, premium: [5, 6] }";
  const { rows } = await runWith(body, PAID);
  expect(rows.map(({ premium, epv }) => [premium, epv])).toEqual([
    [5, near(3)],
    [6, near(2)],
    [null, near(PENSION_40)],
  ]);
});

test("a scenario multiplies a decrement", async () => {
  const files = {
    "basis.yaml": `${MODELS["basis.yaml"]}decrements: { lapse: { rate: 25%, frequency: 1 } }`,
    "cover.yaml": `${MODELS["cover.yaml"]}decrements: [lapse]`,
  };
  const body = "grid: { age: 40, sum_assured: 1 }\nscenarios: { more: { decrements: { lapse: 200% } } }";
  const { rows } = await runWith(body, files);
  expect(rows.map(({ epv }) => epv)).toEqual([0.75, 0.5].map((stay) => near(0.08 + stay * 0.18 * 0.64)));
});

test("globs find products at any depth, once each, and pass over other documents", async () => {
  const files = { "more/deep/third.yml": MODELS["pension.yaml"].replace("pension", "third"), "more/notes.txt": "" };
  const products = async (list) =>
    (await runWith(`products: ${list}\ngrid: { age: 40, sum_assured: 1 }`, files)).rows.map(({ product }) => product);
  expect(await products('[pension.yaml, "*.yaml"]')).toEqual(["pension", "cover"]);
  expect(await products('["**/*.{yaml,yml}", life-annuity]')).toEqual(["cover", "third", "pension", "life-annuity"]);
  expect(await products('[cover.yaml, "more/**"]')).toEqual(["cover", "third"]);
});

const GRID = "grid: { age: 40, sum_assured: 1 }";

test.each([
  ["grid: { age: 40, sum_asured: 1 }", "Did you mean `sum_assured`?"],
  ["grid: { sum_assured: 1 }", "The grid has no `age`"],
  ["grid: { age: [40, 40] }", "`40` is listed twice"],
  ["grid: { age: 40, sum_assured: lots }", "`sum_assured` cannot be `lots`"],
  ["grid: { age: { from: 50, to: 40 } }", "never lead from 50 to 40"],
  ["grid: { age: { from: 40, to: 50, step: 0 } }", "Steps of 0"],
  ["grid: { age: { from: 0, to: 100, step: 1e-9 } }", "at most a million values"],
  ["grid: { age: { from: 1, to: 999 }, n: { from: 1, to: 999 }, sum_assured: { from: 1, to: 999 } }", "100 million"],
  ["grid: { age: 40, sum_assured: 1, n: [1, 0] }", "For `cover` on `hand` at age = 40, sum_assured = 1, n = 0"],
  ["title: Nothing", "neither a grid nor a policy file"],
  [`${GRID}\npolicies: { file: book.csv }`, "not both"],
  [`${GRID}\nresults: [flows.deth.epv]`, "Did you mean `flows.death.epv`?"],
  [`${GRID}\nresults: [premium.net]`, "None of them uses `premium`"],
  [`${GRID}\ngroup_by: [n]`, "`n` is not an axis"],
  [`${GRID}\nproducts: [lost/*.yaml]`, "No product matches `lost/*.yaml`"],
  [`${GRID}\nbases: [basis.yaml, twin.yaml]`, "both call their basis `hand`"],
  [`${GRID}\nscenarios: { base: { interest: 1% } }`, "`base` is the unshocked scenario"],
  [`${GRID}\nscenarios: { up: { interest: +1 } }`, "Did you mean +1%?"],
  [`${GRID}\nscenarios: { up: { mortality: 80 } }`, "Did you mean 80%?"],
  [`${GRID}\nscenarios: { up: { mortality: -20% } }`, "For a change of -20%, write 80%"],
  [`${GRID}\nscenarios: { up: { decrements: { lapse: 2 } } }`, "No product here has the decrement `lapse`"],
])("refuses %s", async (body, message) => {
  await expect(runWith(body, { "twin.yaml": MODELS["basis.yaml"] })).rejects.toThrow(message);
});
