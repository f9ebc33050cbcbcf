import { describe, expect, test } from "vitest";
import { loadBasis, loadProduct } from "../../src/node/load.js";
import { value } from "../../src/valuation/value.js";
import { COVER_40, COVER_40_VARIANCE, COVER_41, MODELS, PENSION_40, runBook, runWith } from "./fixtures.js";

const near = (figure) => expect.closeTo(figure, 8);
const figures = ({ rows }) => rows.map(({ epv }) => epv);

test("a row's mean and variance are `count` times one life's", async () => {
  const { rows, totals } = await runBook("id,age,sum_assured,count\n007,40,10,4\nB,40,20,3\nC,41,5,0\n", {
    rest: "results: [epv, variance, sd]",
  });
  const sd = Math.sqrt(COVER_40_VARIANCE);
  const names = { product: "cover", basis: "hand", scenario: "base" };
  const first = { epv: near(40 * COVER_40), variance: near(400 * COVER_40_VARIANCE), sd: near(20 * sd) };
  expect(rows[0]).toEqual({ id: "007", ...names, count: 4, ...first });
  expect(totals).toEqual([
    { ...names, count: 7, epv: near(100 * COVER_40), variance: near(1600 * COVER_40_VARIANCE), sd: near(40 * sd) },
  ]);
});

test("a flow's sd grows as the root of the lives, whatever letters its name has", async () => {
  const { rows, totals } = await runBook("age,sum_assured,count\n40,10,4\n40,20,3\n", {
    files: { "cover.yaml": MODELS["cover.yaml"].replace("death:", "décès:") },
    rest: "results: [flows.décès.sd]",
  });
  const sd = Math.sqrt(COVER_40_VARIANCE);
  expect(rows[0]["flows.décès.sd"]).toEqual(near(20 * sd));
  expect(totals[0]["flows.décès.sd"]).toEqual(near(40 * sd));
});

test("a premium is one life's in a row and everyone's in a total, and the file's beats the solved one", async () => {
  const files = { "cover.yaml": `${MODELS["cover.yaml"]}premiums: { level: { per_year: premium, until: n } }\n` };
  const book = "age,n,sum_assured,count,premium\n40,1,100,2,5\n40,1,100,3,\n";
  const { rows, totals } = await runBook(book, { files, rest: "results: [epv, premium.charged]" });
  expect(rows.map((row) => [row.line, row.epv, row["premium.charged"]])).toEqual([
    [2, 6, 5].map(near),
    [3, 0, 8].map(near),
  ]);
  expect(totals[0]["premium.charged"]).toEqual(near(34));
});

test("rows keep the file's order across products and scenarios, and each product reads only its own columns", async () => {
  const book = "id,product,age,sum_assured,amount\n1,pension,40,n/a,10\n2,Cover,41,100,\n3,pension,40,,1\n";
  const rest = "products: [cover.yaml, pension.yaml]\nscenarios: { flat: { interest: -25% } }";
  const { rows } = await runBook(book, { rest });
  expect(rows.map(({ id, product, scenario, epv }) => [id, product, scenario, epv])).toEqual([
    ["1", "pension", "base", near(10 * PENSION_40)],
    ["1", "pension", "flat", near(26.2)],
    ["2", "cover", "base", near(100 * COVER_41)],
    ["2", "cover", "flat", near(100)],
    ["3", "pension", "base", near(PENSION_40)],
    ["3", "pension", "flat", near(2.62)],
  ]);
});

test("columns map by heading, by expression and by constant, and the run says how", async () => {
  const book = "Ref,Entry Age,Cover (k),units,plan,notes\nA,40,1,2,T,x\nB,41,1,3,p,y\n";
  const settings = `columns: { id: Ref, age: entry_age, count: Cover (k), sum_assured: 1000 * units, amount: 7,
    product: 'if plan == "P" then "pension" else "cover"' }`;
  const result = await runBook(book, { settings, rest: "products: [cover.yaml, pension.yaml]" });
  expect(figures(result)).toEqual([2000 * COVER_40, 7 * 1.64].map(near));
  expect(result.columns.feeds).toContainEqual({ name: "age", from: "Entry Age" });
  expect(result.columns.feeds).toContainEqual({ name: "sum_assured", from: "1000 * units" });
  expect(result.columns.ignored).toEqual(["notes"]);
  expect(result.columns.defaults).toContainEqual({ name: "n", value: 2, product: "cover" });
});

test("mortality is chosen and rated by each policy", async () => {
  const basis = `basis: rated
interest: 0%
mortality:
  by: sex
  cases: { M: { q: [0.2, 1], first_age: 40, scale: rating }, F: { q: [0.1, 1], first_age: 40, scale: rating } }`;
  const book = "age,n,sum_assured,sex,rating\n40,1,1,M,1\n40,1,1,f,150%\n40,1,1,M,0.5\n";
  expect(figures(await runBook(book, { files: { "basis.yaml": basis } }))).toEqual([0.2, 0.15, 0.1].map(near));
});

test("an ignored column that looks like an input is pointed out", async () => {
  const { warnings } = await runBook("age,ammount\n40,5\n", { rest: "products: [pension.yaml]" });
  expect(warnings.map(({ message }) => message)).toEqual([
    "The column `ammount` is ignored, and nothing gives `amount`.",
  ]);
});

test("an empty cell takes the default only where the valuation says so", async () => {
  const book = "age,n,sum_assured\n40,1,1\n40,,1\n";
  await expect(runBook(book)).rejects.toThrow(/Line 3, column `n`: The cell is empty[\s\S]*empty_cells: default/);
  expect(figures(await runBook(book, { settings: "empty_cells: default" }))).toEqual([0.08, COVER_40].map(near));
});

test("subtotals are by heading, input or expression, in order of value", async () => {
  const book = "age,sum_assured,Region\n41,1,West\n40,2,East\n40,4,West\n40,8,\n40,16,West\n";
  const settings = `columns: { size: 'if sum_assured > 10 then "large" else "small"' }`;
  const { rows, subtotals } = await runBook(book, { settings, rest: "group_by: [region, age, size]" });
  expect(rows[0]).toMatchObject({ region: "West", age: 41, size: "small" });
  expect(subtotals.map(({ group, epv }) => [...Object.values(group), epv])).toEqual([
    [null, 40, "small", near(8 * COVER_40)],
    ["East", 40, "small", near(2 * COVER_40)],
    ["West", 40, "large", near(16 * COVER_40)],
    ["West", 40, "small", near(4 * COVER_40)],
    ["West", 41, "small", near(COVER_41)],
  ]);
});

test("a heading may be both a group and, in another letter case, an input", async () => {
  const { subtotals } = await runBook("Age,sum_assured\n41,1\n", { rest: "group_by: Age" });
  expect(subtotals).toMatchObject([{ group: { Age: "41" }, epv: near(COVER_41) }]);
});

test("cash flows are the expected payments by period from the valuation date", async () => {
  const book = "age,amount,count,elapsed\n40,100,2,0\n40,10,1,1\n";
  const { cashFlows } = await runBook(book, { rest: "products: [pension.yaml]", periodsPerYear: 1 });
  expect(cashFlows.map(({ from, flows, net }) => [from, flows.income, net])).toEqual(
    [200 + 10, 180 + 8, 144].map((amount, year) => [year, near(amount), near(amount)]),
  );
});

describe("dates", () => {
  const rest = (more = "") => `products: [term]\nbases: [sult]\ndate: 2024-12-31\n${more}`;
  const expected = async (age, elapsed) =>
    near(value(await loadProduct("term"), await loadBasis("sult"), { age, elapsed, parameters: { n: 20 } }).epv);
  const book = (birth, issue) => `n,birth_date,issue_date\n20,${birth},${issue}\n`;

  test.each([
    ["exact", 40.75],
    ["last", 40],
    ["nearest", 41],
  ])("give the %s age, and the time elapsed", async (basis, age) => {
    const result = await runBook(book("1979-10-31", "2020-07-31"), { rest: rest(`age_basis: ${basis}`) });
    expect(figures(result)).toEqual([await expected(age, 53 / 12)]);
  });

  test("take their order from any cell in the file, however far down", async () => {
    const rows = "20,01/02/1980,01/02/2020\n".repeat(3000);
    const { rows: valued } = await runBook(`n,birth_date,issue_date\n${rows}20,13/02/1980,01/02/2020\n`, {
      rest: rest(),
    });
    expect(valued[0].epv).toEqual(await expected(40, (58 + 30 / 31) / 12));
  });

  test("ask for `date_format` where no cell settles it, or two disagree", async () => {
    const doubtful = book("01/02/1980", "01/02/2020");
    await expect(runBook(doubtful, { rest: rest() })).rejects.toThrow("date_format: day-first");
    await expect(runBook(book("13/02/1980", "02/13/2020"), { rest: rest() })).rejects.toThrow("disagree");
    const told = await runBook(doubtful, { rest: rest(), settings: "date_format: MM/DD/YYYY" });
    expect(figures(told)).toEqual([await expected(40, (59 + 29 / 31) / 12)]);
  });

  test("give the year of issue for improvement", async () => {
    const mortality = "{ q: [0.1, 1], first_age: 40, improvement: { rate: 50%, base_year: 2022 } }";
    const files = { "basis.yaml": `basis: improving\ninterest: 0%\nmortality: ${mortality}` };
    const text = "age,n,sum_assured,issue_date\n40,1,1,2024-01-01\n";
    expect(figures(await runBook(text, { files, rest: "date: 2024-01-01" }))).toEqual([near(0.025)]);
  });

  test("must be in order, and need the valuation's date", async () => {
    await expect(runBook(book("2021-01-01", "2020-01-01"), { rest: rest() })).rejects.toThrow("is after the issue");
    await expect(runBook("age,sum_assured,issue_date\n40,1,2020-01-01\n")).rejects.toThrow("has no `date`");
  });
});

describe("bad rows", () => {
  const book = [
    "id,age,n,sum_assured",
    "A,40,2,1",
    "B,forty,2,1",
    "",
    "C,40,2.5,1",
    "D,40,2",
    "E,40,2,100,000",
    "F,40,2,-1",
    "G,12,2,1",
    "H,41,2,1",
  ].join("\n");

  test("fail the run, each with its line, id, column and cause", async () => {
    const error = await runBook(book).catch((thrown) => thrown);
    expect(error.diagnostics.map(({ line }) => line)).toEqual([3, 5, 6, 7, 8, 9, undefined]);
    expect(error.diagnostics[0].message).toBe("Line 3, policy `B`, column `age`: `forty` is not a number.");
    expect(error.message).toContain("6 rows cannot be valued");
  });

  test("are set aside and counted where the caller takes them", async () => {
    const rejects = [];
    const { totals, rejected } = await runBook(book, { onReject: (reject) => rejects.push(reject) });
    expect(rejects.map(({ id, column }) => `${id} ${column}`).join()).toBe(
      "B age,C n,D sum_assured,E undefined,F sum_assured,G age",
    );
    expect([rejected, totals[0].count, totals[0].epv]).toEqual([6, 2, near(COVER_40 + COVER_41)]);
  });

  test("are missing from every basis if they fail on one", async () => {
    const files = { "older.yaml": "basis: older\ninterest: 25%\nmortality: { q: [0.2, 1], first_age: 41 }" };
    const options = { files, rest: "bases: [basis.yaml, older.yaml]", onReject: () => {} };
    const { totals } = await runBook("age,sum_assured\n40,1\n41,1\n", options);
    expect(totals.map(({ epv }) => epv)).toEqual([COVER_41, COVER_41].map(near));
  });

  test("stop the run early when there are many", async () => {
    await expect(runBook(`age,sum_assured\n${"x,1\n".repeat(50_000)}`)).rejects.toThrow("At least 20 rows");
  });

  test("never hide policies inside a stray quote", async () => {
    const text = 'age,sum_assured,name\n40,1,"Ann\n41,1,Bo\n40,1,"Cy"\n';
    await expect(runBook(text, { onReject: () => {} })).rejects.toThrow("A quote on line 2 runs on to line 4");
  });
});

test.each([
  ["", "", "The policy file is empty"],
  ["entry_age,sum_assured\n40,1", "", "columns: { age: entry_age }"],
  ["age\n40", "", "No column gives `sum_assured`, which has no default"],
  ["AGE,Age,sum_assured\n40,41,1", "", "could each be `age`"],
  ["age,sum_assured\n40,1", "columns: { n: term }", "has no column `term`"],
  ["age,sum_assured,term\n40,1,1", "columns: { n: trem / 12 }", "Did you mean `term`?"],
  ["age,sum_assured,term\n40,1,1", "columns: { term: n }", "No product or basis here takes `term`"],
  ["age,cover\n40,0", "columns: { sum_assured: 1 / cover }", "Line 2, column `cover`"],
  ["age,sum_assured,count\n40,1,-1", "", "A count cannot be negative"],
  ["age,sum_assured,product\n40,1,covr", "", "Did you mean `cover`?"],
])("refuses the file %j with %j", async (book, settings, message) => {
  await expect(runBook(book, { settings })).rejects.toThrow(message);
});

test("several products need a column that tells them apart", async () => {
  const rest = "products: [cover.yaml, pension.yaml]";
  await expect(runBook("age,sum_assured\n40,1\n", { rest })).rejects.toThrow("no column says which");
});

describe("rows from a program", () => {
  test("may be an array with differing keys", async () => {
    const policies = [
      { id: "01", product: "cover", age: 40, sum_assured: 1.125 },
      { id: 2, product: "pension", age: "40", amount: 3n, sum_assured: null },
    ];
    const { rows } = await runWith("products: [cover.yaml, pension.yaml]", {}, { policies });
    expect(rows.map(({ id, epv }) => [id, epv])).toEqual([
      ["01", near(1.125 * COVER_40)],
      ["2", near(3 * PENSION_40)],
    ]);
  });

  test("may be a long stream that reuses one object", async () => {
    async function* policies() {
      const policy = { age: 40, sum_assured: 0 };
      while (policy.sum_assured++ < 25_000) yield policy;
    }
    const { rows, totals } = await runWith("", {}, { policies: policies(), jobs: 1 });
    expect(rows.at(-1).line).toBe(25_000);
    expect(totals[0].epv / (25_000 * 12_500.5)).toBeCloseTo(COVER_40, 13);
  });

  test("keep their numbers under a decimal comma, and may hold dates", async () => {
    const dates = { birth_date: new Date(1984, 0, 1), issue_date: new Date("2024-01-01") };
    const policies = [1.125, "1,125"].map((sum_assured) => ({ ...dates, sum_assured }));
    const result = await runWith('date: 2024-01-01\npolicies: { decimal: "," }', {}, { policies });
    expect(figures(result)).toEqual([near(1.125 * COVER_40), near(1.125 * COVER_40)]);
  });

  test("are refused where a number is not one", async () => {
    const policies = [{ age: 40, sum_assured: Number.NaN }];
    await expect(runWith("", {}, { policies })).rejects.toThrow("`NaN` is not a number");
    await expect(runWith("", {}, { policies: 7 })).rejects.toThrow("an iterable of rows");
    await expect(runWith("", {}, { polices: [] })).rejects.toThrow("Did you mean `policies`?");
  });
});

test("among shapes already known, a premium given is used and a policy with no value is still a bad row", async () => {
  const rated =
    "tables: { rate: [0, 2] }\npremium: rate[band] / sum_assured\npremiums: { single: { per_year: premium, until: 1 } }\n";
  const files = { "cover.yaml": MODELS["cover.yaml"].replace("parameters: {", "parameters: { band: 1,") + rated };
  const usual = "40,4,1,\n".repeat(600);
  const book = `age,sum_assured,band,premium\n${usual}40,4,1,3\n40,4,2,\n${usual}40,0,1,\n`;
  const rejects = [];
  const result = await runBook(book, { files, onReject: ({ line }) => rejects.push(line) });
  expect(rejects).toEqual([603, 1204]);
  expect(figures(result).slice(599, 602)).toEqual([0.5, 3, 0.5].map((premium) => near(4 * COVER_40 - premium)));
});

describe("a default beside an ignored column", () => {
  const messages = async (book, settings = "") => (await runBook(book, { settings })).warnings.map((w) => w.message);

  test("is questioned if the column holds numbers, until the default is written out", async () => {
    const book = "Nr;age;sum_assured;Laufzeit;Name\n1;40;10;1,0;Zoë\n";
    expect(await messages(book)).toEqual([
      "Every policy takes the default `n: 2`, while the numbers in `Laufzeit` are ignored.",
    ]);
    expect(await messages(book, "columns: { n: 2 }")).toEqual([]);
  });

  test("is questioned if it makes every policy new while the column holds dates", async () => {
    const book = "birth_date,sum_assured,n,Beginn\n1985-12-31,10,1,31.12.2024\n";
    expect(await messages(book, "date: 2025-12-31")).toEqual([expect.stringContaining("the dates in `Beginn`")]);
    expect(await messages(book, "date: 2025-12-31, columns: { elapsed: 0 }")).toEqual([]);
  });
});

test("an expression names a heading by its words, without its punctuation", async () => {
  const settings = "columns: { n: Dauer_Monate / 12, sum_assured: 2 * Summe }";
  expect(figures(await runBook("age,Dauer (Monate),Summe €\n40,24,5\n", { settings }))).toEqual([near(10 * COVER_40)]);
});

test("an empty cell does not take the `else` of an expression that never tests for it", async () => {
  const book = "age,sum_assured,plan\n40,10,\n";
  const mapped = (n) => runBook(book, { settings: `columns: { n: '${n}' }` });
  await expect(mapped('if plan == "short" then 1 else 2')).rejects.toThrow(/column `plan`: The cell is empty/);
  expect(figures(await mapped('if plan == "" then 1 else 2'))).toEqual([near(10 * 0.08)]);
});

describe("codes", () => {
  const rest = "products: [cover.yaml, pension.yaml]";
  const settings =
    "columns: { product: Tarif }, codes: { product: { 01: cover, Rente: pension }, n: { kurz: 1, lang: 2 } }";
  const book = "Tarif,age,n,sum_assured\n01,40,KURZ,10\n01,40,lang,10\nRente,40,,\n";

  test("stand for texts and numbers, in any letter case", async () => {
    expect(figures(await runBook(book, { settings, rest }))).toEqual([0.8, 10 * COVER_40, PENSION_40].map(near));
  });

  test("are all that the column may hold", async () => {
    await expect(runBook(`${book}01,40,2,10\n`, { settings, rest })).rejects.toThrow(
      /Line 5, column `n`: `2` is not one of its `codes`/,
    );
  });

  test.each([
    ["codes: { n: { kurz: short } }", "`n` cannot be `short`"],
    ["codes: { elapsed: { new: 0 } }", "no single column feeds it"],
    ["codes: { m: { monthly: 12 } }", "No product or basis here takes `m`"],
  ])("%s is refused", async (settings, message) => {
    await expect(runBook(book, { settings })).rejects.toThrow(message);
  });
});

test("a spreadsheet's error does not take the `else` of an expression either", async () => {
  const settings = `columns: { n: 'if plan == "short" then 1 else 2' }`;
  await expect(runBook("age,sum_assured,plan\n40,10,#N/A\n", { settings })).rejects.toThrow("holds the error `#N/A`");
});

test("a file's own name beats the glob that it spells", async () => {
  const files = { "p [1].yaml": MODELS["pension.yaml"], "p 1.yaml": MODELS["cover.yaml"] };
  expect(figures(await runWith('products: ["p [1].yaml"]\ngrid: { age: 40 }', files))).toEqual([near(PENSION_40)]);
});

test("16,384 columns are read, and one more is refused", async () => {
  const wide = (spare) => `age,sum_assured${",x".repeat(spare)}\n40,1${",".repeat(spare)}\n`;
  expect(figures(await runBook(wide(16_382)))).toEqual([near(COVER_40)]);
  await expect(runBook(wide(16_383))).rejects.toThrow("more than 16,384 columns");
});
