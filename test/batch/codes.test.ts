import { expect, test } from "vitest";
import { curtate, folderWith } from "../cli/curtate.js";
import { workbook } from "../formats/fixtures.js";
import { COVER_40, MODELS, runBook, runWith } from "./fixtures.js";

/** Each plan's cover is its own multiple of COVER_40. */
const PRODUCT = `product: cover
parameters: { plan: { values: ["2.1", "2.10", "1", "01", "1e3"] } }
benefits:
  death:
    when: K < 2
    benefit: if plan == "2.1" then 1 else if plan == "2.10" then 2 else if plan == "1" then 3 else if plan == "01" then 4 else 5
    discount: v^(K + 1)
`;
const files = { "cover.yaml": PRODUCT };
const covers = ({ rows }) => rows.map(({ epv }) => Number((epv / COVER_40).toPrecision(10)));

test("a grid takes each code as it is written", async () => {
  const result = await runWith("grid: { age: 40, plan: [2.1, 2.10, 1, 01, 1e3] }", files);
  expect(covers(result)).toEqual([1, 2, 3, 4, 5]);
  expect(result.rows.map(({ plan }) => String(plan))).toEqual(["2.1", "2.10", "1", "01", "1e3"]);
  expect(covers(await runWith('grid: { age: 40, plan: "2.10" }', files))).toEqual([2]);
});

test("one number that is written in two ways is still listed twice", async () => {
  await expect(runWith("grid: { age: 40, sum_assured: [2.1, 2.10] }")).rejects.toThrow("`2.10` is listed twice");
});

test("so do `codes`, a constant under `columns`, and a policy's own cell", async () => {
  const codes = "codes: { plan: { X: 2.10, Y: 01 } }";
  expect(covers(await runBook("age,plan\n40,X\n40,Y\n", { settings: codes, files }))).toEqual([2, 4]);
  expect(covers(await runBook("age,id\n40,A\n", { settings: "columns: { plan: 2.10 }", files }))).toEqual([2]);
  expect(covers(await runBook("age,plan\n40,2.10\n40,2.1\n40,01\n", { files }))).toEqual([2, 1, 4]);
});

test.each([
  ["2.10", 2],
  ['"2.10"', 2],
  ["01", 4],
  ["1.0", 3],
])("a basis's parameter %s", async (plan, cover) => {
  const basis = `${MODELS["basis.yaml"]}parameters: { plan: ${plan} }\n`;
  expect(covers(await runWith("grid: { age: 40 }", { ...files, "basis.yaml": basis }))).toEqual([cover]);
});

test("a basis's cases are told apart by their text", async () => {
  const withCases = (first, second) => ({
    ...files,
    "basis.yaml": `basis: hand\ninterest: 25%\nmortality:\n  by: plan\n  cases:
    ${first}: { q: [0.1, 0.2, 1], first_age: 40 }
    ${second}: { q: [0, 0, 1], first_age: 40 }\n`,
  });
  expect(covers(await runWith("grid: { age: 40, plan: [2.10, 2.1] }", withCases("2.10", "2.1")))).toEqual([2, 0]);
  expect(covers(await runWith("grid: { age: 40, plan: [2.10, 1] }", withCases("2.10", "1")))).toEqual([2, 0]);
  await expect(runWith("grid: { age: 40, plan: 2.1 }", withCases("2.10", "1"))).rejects.toThrow("no mortality");
});

test("an example and --set take a code as it is written", () => {
  const example = `examples:\n  - { basis: basis.yaml, age: 40, parameters: { plan: 2.10 }, expect: { epv: 0.3904 } }\n`;
  const folder = folderWith({ ...MODELS, "cover.yaml": PRODUCT + example });
  expect(curtate("check cover.yaml", folder).stdout).toMatch("1 example: no faults");
  const { stdout } = curtate("value cover.yaml --basis basis.yaml --age 40 --set plan=01 --json", folder);
  expect(JSON.parse(stdout).epv).toBeCloseTo(4 * COVER_40, 12);
});

test("the inputs that `value` prints have a basis's code as it is written", () => {
  const folder = folderWith({ ...files, "basis.yaml": `${MODELS["basis.yaml"]}parameters: { plan: 01 }\n` });
  expect(curtate("value cover.yaml --basis basis.yaml --age 40", folder).stdout).toMatch("plan = 01");
});

test.each([
  ["plan", "2.1,1\n2.10,2\n01,4\n"],
  ["code", "2.1,1\n2.10,2\n01,4\nother,9\n"],
])("a table's column headed %s keeps the codes as they are written", async (heading, rows) => {
  const tables = `tables: { cover: { file: t.csv, keys: [${heading}], value: sum } }\n`;
  const product = PRODUCT.replace(/benefit: if.*/, "benefit: cover[plan]") + tables;
  const own = { "cover.yaml": product, "t.csv": `${heading},sum\n${rows}` };
  expect(covers(await runWith("grid: { age: 40, plan: [2.1, 2.10, 01] }", own))).toEqual([1, 2, 4]);
});

test.each(["xlsx", "xls"])("%s: a number is the code that its format shows", async (type) => {
  const rows = ["General", "0.00", "0.000"].map((z) => [40, { t: "n", v: 2.1, z }]);
  const { bytes } = workbook({ Book: [["age", "plan"], ...rows] }, type);
  expect(covers(await runBook(bytes, { files }))).toEqual([1, 2, 1]);
});

test("in a workbook, a code does not settle the decimal mark of an amount", async () => {
  const { bytes } = workbook({
    Book: [
      ["age", "plan", "count"],
      [40, "2.10", "250.000"],
    ],
  });
  await expect(runBook(bytes, { files })).rejects.toThrow("could be 250 or 250000");
});
