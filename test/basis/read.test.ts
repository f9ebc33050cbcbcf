import { expect, test } from "vitest";
import { printTree } from "../../src/expression/print.js";
import { basisOf, beside } from "../formats/documents/reading.js";

const LAW = "{ law: constant, mu: 2% }";
const interestOf = async (written, files) =>
  (await basisOf(`basis: b\ninterest: ${written}\nmortality: ${LAW}`, files)).interest;
const mortalityOf = async (written, files) =>
  (await basisOf(`basis: b\ninterest: 0\nmortality: ${written}`, files)).mortality;

test.each([
  ["4%", 0.04],
  ["-0.005", -0.005],
  ["150%", 1.5],
  ["{ force: 0.05 }", Math.E ** 0.05 - 1],
  ["{ discount: 20% }", 0.25],
  ["{ nominal: 6%, frequency: 2 }", 0.0609],
])("the interest %s is the effective rate %d", async (written, rate) => {
  expect(await interestOf(written)).toEqual({ kind: "flat", rate: expect.closeTo(rate, 14) });
});

test("curves", async () => {
  expect(await interestOf("{ forward: [1%, 0.02] }")).toEqual({ kind: "forward", rates: [0.01, 0.02] });
  const spot = { kind: "spot", interpolation: "log-linear", terms: [0.5, 2, 10], rates: [0.01, 0.02, 0.03] };
  expect(await interestOf("{ spot: { 10: 3%, 0.5: 1%, 2: 2% } }")).toEqual(spot);
  const files = { "c.csv": "term,low,high\n0.5,0,1\n2,0,2\n10,0,3\n" };
  expect(await interestOf("{ spot: c.csv, column: high, per: 100, interpolation: step }", files)).toEqual({
    ...spot,
    interpolation: "step",
  });
});

test.each([
  ["{ law: de-moivre, omega: 100 }", { law: "de-moivre", omega: 100, alpha: 1 }],
  ["{ law: weibull, k: 2e-9, n: 4 }", { law: "weibull", k: 2e-9, n: 4 }],
  ["{ law: makeham, A: -0.001, B: 5e-5, c: 1.1, first_age: 40 }", { law: "makeham", A: -0.001, B: 5e-5, c: 1.1 }],
  ["{ law: makeham, A: 0.25, B: 0.5, c: 1 }", { law: "constant", mu: 0.75 }],
  ["{ law: gompertz, B: 0.5, c: 1 }", { law: "constant", mu: 0.5 }],
])("the law %s is exact", async (written, law) => {
  const mortality = await mortalityOf(written);
  expect(mortality).toMatchObject({ source: { kind: "law", law }, ageShift: 0, select: true, close: false });
  expect(mortality).not.toHaveProperty("fractional");
});

test("a table in place has uniform deaths, and takes every adjustment", async () => {
  const mortality = await mortalityOf(
    "{ l: [100, 75, 0], first_age: 60, scale: [3, 150%], extra: -0.1%, age_shift: -3, select: false, close: true, improvement: { rate: 1.5%, base_year: 2012 } }",
  );
  expect(mortality).toMatchObject({
    source: { kind: "table", table: { ultimate: { firstAge: 60, values: [0.25, 1] } } },
    fractional: "udd",
    scale: { tree: { table: { keys: [[0], [1]], values: [3, 1.5] } } },
    extra: { tree: { value: -0.001 } },
    ageShift: -3,
    select: false,
    close: true,
    improvement: { baseYear: 2012, scale: { values: [[0.015]] } },
  });
  expect(mortality).not.toHaveProperty("firstAge");
  expect(printTree(mortality.scale.tree)).toBe("scale[min(k, 1)]");
});

test("the keys beside a file choose within it", async () => {
  const files = { "q.csv": "age,male,female\n60,10,5\n61,20,8\n", "g.csv": "age,male,female\n60,2,1\n61,2,1\n" };
  const written =
    "{ table: q.csv, column: female, per: 1000, improvement: { table: g.csv, column: male, per: 100, base_year: 2000 } }";
  expect(await mortalityOf(written, files)).toMatchObject({
    source: { file: "q.csv", table: { ultimate: { firstAge: 60, values: [0.005, 0.008] } } },
    improvement: { scale: { firstAge: 60, values: [[0.02], [0.02]] } },
  });
});

test("the names that a basis reads take their types from their use", async () => {
  const basis = await basisOf(`
basis: b
interest: 0
mortality:
  by: band
  cases:
    2: { force: "0.001 * age * (if smoker == 'S' then 2 else 1)" }
    1: { by: code, cases: { 01: ${LAW}, A: { law: constant, mu: 0, scale: rating * band } } }
decrements:
  lapse: { rate: 1% * k + 0.1% * x, frequency: 12 }
parameters: { rating: 110%, smoker: N, code: "01" }
`);
  expect(structuredClone(basis)).toStrictEqual(basis);
  expect(basis.reads.map(({ name, type, values }) => [name, type, values])).toEqual([
    ["band", "choice", [2, 1]],
    ["smoker", "choice", undefined],
    ["code", "choice", ["01", "A"]],
    ["rating", "number", undefined],
  ]);
  expect(basis.parameters.map(({ value }) => value)).toEqual([1.1, "N", "01"]);
  expect(basis.decrements).toMatchObject([{ name: "lapse", frequency: 12 }]);
});

test("digits beside a word among the cases are a label", async () => {
  const basis = await basisOf(
    `basis: b\ninterest: 0\nmortality: { by: a, cases: { 1: ${LAW}, B: ${LAW} } }\nparameters: { a: 1 }`,
  );
  expect([basis.reads[0].values, basis.parameters[0].value]).toEqual([["1", "B"], "1"]);
});

test.each([
  "5",
  '"5"',
  "4,5%",
  "-100%",
  "{}",
  "{ nominal: 4% }",
  "{ force: 4%, discount: 100% }",
  "{ discount: 100% }",
  "{ forward: [1%, 2] }",
  "{ spot: { 1: 1%, 1.0: 2% }, interpolation: cubic }",
  "{ spot: { 1y: 1% }, column: 2 }",
  "{ spot: gone.csv }",
])("diagnostics for the interest %s", async (written) => {
  expect(await beside(`basis: b\ninterest: ${written}\nmortality: ${LAW}`, basisOf)).toMatchSnapshot();
});

test("diagnostics for mortality and decrements", async () => {
  const text = `basis: b
interest: 4%
mortality:
  by: sex
  scale: 1
  cases:
    a: table.csv
    b: { scale: 95 }
    c: { law: makham }
    e: { law: makeham, a: 0.1, B: 1e-5 }
    f: { law: gompertz, A: 0, B: 0, c: 1.1 }
    g: { law: makeham, A: -0.1, B: 1e-5, c: 1.1 }
    h: { q: [0.1], select: no }
    i: { q: [0.1, 1.2], first_age: 60, scale: [1, -5%] }
    j: { force: x + k, extra: age, improvement: { rate: 1%, base_year: 2000 } }
    l: { force: 0.1, improvement: { rate: 2, base_year: 2000 }, fractional: udd }
    m: { table: t.csv, first_age: 0, rows: attained }
    n: { force: "if sex == 'z' then sex else loading" }
decrements:
  lapse: 5%
  surrender: { rate: 5, frequency: 0 }
  transfer: { rate: 150% }
parameters: { sex: M, loading: high }
`;
  expect(await beside(text, basisOf)).toMatchSnapshot();
});
