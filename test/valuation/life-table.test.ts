import { expect, test } from "vitest";
import { interestFunctions } from "../../src/analyses/life-table/interest-functions.js";
import { impliedTable } from "../../src/analyses/life-table/life-table.js";
import { loadBasis, loadProduct, parseBasis, value } from "../../src/index.js";

const basisOf = (text, files?) => parseBasis(`basis: b\n${text}`, { files });
const at = ({ rows }, age, selected?) => rows.find((row) => row.age === age && row.selected === selected).figures;
const near = (actual, expected, relative = 1e-10) => expect(Math.abs(actual / expected - 1)).toBeLessThan(relative);
const TINY = "{ q: [0.25, 0.5, 1], first_age: 98 }";

test("the Standard Ultimate Life Table, as the SOA publishes it", async () => {
  const table = await impliedTable(await loadBasis("sult"), { from: 20, to: 100 });
  expect(at(table, 20)).toMatchObject({ l: 100_000, a_due: expect.closeTo(19.9664, 4), A: expect.closeTo(0.04922, 5) });
  expect(at(table, 60).a_due).toBeCloseTo(14.9041, 4);
  expect(at(table, 65).l).toBeCloseTo(94579.7, 1);
  expect(at(table, 90)).toMatchObject({ q: expect.closeTo(0.100917, 6), "2A": expect.closeTo(0.58528, 5) });
  near(at(table, 90).mu, 0.00022 + 2.7e-6 * 1.124 ** 90);
  expect(table.conventions.interest).toBe("5% a year, effective");
});

test("the Illustrative Life Table, as Bowers et al. and the CAS publish it", async () => {
  const table = await impliedTable(await loadBasis("ilt"));
  expect([table.rows[0].age, table.rows.at(-1).age]).toEqual([13, 120]);
  expect(at(table, 55)).toMatchObject({ a_due: expect.closeTo(12.27581, 5), A: expect.closeTo(0.3051431, 7) });
  expect(at(table, 50).IA).toBeCloseTo(4.99676, 5);
  expect(at(table, 65)["5E"]).toBeCloseTo(0.65623, 5);
  expect(at(table, 40)["20E"]).toBeCloseTo(0.27414, 5);
});

test("a three-age table, by hand", async () => {
  const table = await impliedTable(await basisOf(`interest: 25%\nmortality: ${TINY}`), { radix: 8, terms: [2] });
  const v = 0.8 ** 98;
  const expected = {
    ...{ q: 0.25, l: 8, mu: 0.25, e: 1.125, e_complete: 1.625, a_due: 1.84, A: 0.632, IA: 1.256, Ia_due: 2.92 },
    ...{ "2A": 0.411904, "2E": 0.24, D: 8 * v, N: 14.72 * v, S: 23.36 * v, C: 1.6 * v, M: 5.056 * v, R: 10.048 * v },
  };
  expect(table.rows.map(({ age }) => age)).toEqual([98, 99, 100]);
  for (const [name, figure] of Object.entries(expected)) near(at(table, 98)[name], figure);
});

test("under improvement, a rating by year and a case, the columns are those of one life", async () => {
  const basis = await basisOf(`interest: 3%
mortality:
  by: sex
  cases:
    M: { law: constant, mu: 1 }
    F: { q: [0.1, 0.2, 0.3, 0.4, 1], first_age: 96, age_shift: 1, scale: [50%, 1], improvement: { rate: 10%, base_year: 2020 } }`);
  const { rows } = await impliedTable(basis, { year: 2021, parameters: { sex: "F" } });
  expect(rows.map(({ age, year }) => `${age} ${year}`).join()).toBe("95 2021,96 2022,97 2023,98 2024,99 2025");
  [0.1 * 0.9 * 0.5, 0.2 * 0.9 ** 2, 0.3 * 0.9 ** 3, 0.4 * 0.9 ** 4, 1].forEach((q, row) => {
    const { figures } = rows[row];
    const from = (name) => rows.slice(row).reduce((sum, later) => sum + later.figures[name], 0);
    near(figures.q, q);
    for (const [total, term] of ["ND", "SN", "MC", "RM"]) near(figures[total], from(term));
  });
  await expect(impliedTable(basis, { year: 2021 })).rejects.toThrow("needs a value for `sex`");
  await expect(impliedTable(basis, { parameters: { sex: "F" } })).rejects.toThrow("needs the calendar `year`");
});

test("on a curve, each row is valued from the curve's start, and there are no commutation columns", async () => {
  const table = await impliedTable(await basisOf(`interest: { forward: [25%, 100%] }\nmortality: ${TINY}`));
  near(at(table, 99).A, 0.5 * 0.8 + 0.5 * 0.4);
  near(at(table, 99)["2A"], 0.5 * 0.64 + 0.5 * 0.16);
  expect(table.columns.commutation).toEqual([]);
});

test("a short table gives what it can, and says why the rest is blank", async () => {
  const basis = await basisOf("interest: 25%\nmortality: { q: [0.1, 0.2, 0.3], first_age: 40 }");
  const table = await impliedTable(basis, { terms: [2] });
  expect(table.rows.map(({ figures }) => Object.keys(figures).sort().join())).toEqual([
    "2E,C,D,l,mu,q",
    "2E,C,D,l,mu,q",
    "C,D,l,mu,q",
  ]);
  expect(table.warnings).toMatchObject([
    { severity: "warning", message: expect.stringMatching(/blank.*ends at age 42/) },
  ]);
  await expect(impliedTable(basis, { to: 43 })).rejects.toThrow("no rate at age 43");
  await expect(impliedTable(basis, { from: 39 })).rejects.toThrow("starts at age 40");
});

test("a column that diverges is blank, with a warning", async () => {
  const basis = await basisOf("interest: -15%\nmortality: { law: constant, mu: 0.25 }");
  const table = await impliedTable(basis, { to: 0 });
  near(at(table, 0).a_due, 1 / (1 - Math.exp(-0.25) / 0.85));
  expect(at(table, 0)["2A"]).toBeUndefined();
  expect(table.warnings).toMatchObject([{ message: expect.stringMatching(/2A.*infinite/) }]);
});

test("select rows of a force: the published survivors of the standard model, and values as `value` has them", async () => {
  const sssm = await loadBasis("sssm");
  const table = await impliedTable(sssm, { from: 20, to: 21, select: true });
  expect(table.rows.map(({ age, selected }) => `${selected ?? ""}:${age}`).join()).toBe(
    ":20,20:20,20:21,:21,21:21,21:22",
  );
  expect(at(table, 20, 20).l).toBeCloseTo(99995.08, 2);
  expect(at(table, 21, 20).l).toBeCloseTo(99973.75, 2);
  near(at(table, 21, 20).A, value(await loadProduct("whole-life"), sssm, { age: 21, selected: 20 }).epv);
  expect(at(table, 20).a_due).toBeCloseTo(19.9664, 4);
});

test("select rows of a table whose ultimate rates start later", async () => {
  const rates = "age,0,ultimate\n97,0.1,0.25\n98,0.2,0.5\n99,0.4,1\n";
  const basis = await basisOf("interest: 0\nmortality: { table: t.csv, rows: issue-age }", { "t.csv": rates });
  const { rows } = await impliedTable(basis, { select: true, radix: 72 });
  expect(rows.map(({ age, selected, figures }) => [age, selected, Number(figures.l.toFixed(9))])).toEqual([
    [97, 97, 80],
    [98, undefined, 72],
    [98, 98, 67.5],
    [99, undefined, 54],
    [99, 99, 45],
    [100, undefined, 27],
  ]);
});

test.each([
  [{ select: true }, "has no select rates"],
  [{ from: 20.5 }, "a whole age"],
  [{ from: 50, to: 40 }, "at least the first age, 50"],
  [{ terms: [0] }, "whole numbers of years"],
  [{ radix: 0 }, "above 0"],
  [{ parameters: { sex: "F" } }, "no parameter `sex`"],
])("%j is refused", async (options, message) => {
  await expect(impliedTable(await loadBasis("sult"), options)).rejects.toThrow(message);
});

test.each([0.05, -0.3, 4, 0.004])("the interest functions at %d follow their definitions", (i) => {
  for (const m of [2, 12, Infinity]) {
    const delta = Math.log(1 + i);
    const [im, dm] = m === Infinity ? [delta, delta] : [m * Math.expm1(delta / m), -m * Math.expm1(-delta / m)];
    const found = interestFunctions(i, m);
    near(found.interest, im, 1e-12);
    near(found.discount, dm, 1e-12);
    near(found.alpha, (i * i) / (1 + i) / (im * dm), 1e-12);
    near(found.beta, (i - im) / (im * dm));
  }
});

test.each([0, 1e-9, -1e-12])("the interest functions at %d keep every digit of their series", (i) => {
  const { alpha, beta } = interestFunctions(i, 12);
  near(alpha, 1, 1e-15);
  near(beta, 11 / 24 + (143 / 864) * i, 1e-15);
  expect(interestFunctions(i, 1)).toMatchObject({ interest: i, alpha: 1, beta: 0 });
});

test("a table by calendar year is read along the cohort, as far as its years go", async () => {
  const files = { "t.csv": "age,2020,2021\n60,0.1,0.05\n61,0.3,0.2\n62,0.5,0.4\n" };
  const basis = await basisOf("interest: 0\nmortality: { table: t.csv }", files);
  const { rows, warnings } = await impliedTable(basis, { year: 2020 });
  expect(rows.map(({ age, year, figures }) => [age, year, Number(figures.q.toFixed(12))])).toEqual([
    [60, 2020, 0.1],
    [61, 2021, 0.2],
  ]);
  expect(warnings.at(-1).message).toContain("its years are 2020 to 2021");
});
