import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { compareRows } from "../../src/batch/diff/compare.js";
import { changeOf, isWithin } from "../../src/batch/diff/figure-changes.js";
import { checkPolicyCount } from "../../src/batch/diff/limit.js";
import { PairedRows } from "../../src/batch/diff/paired-rows.js";
import { loadValuation } from "../../src/node/run/load-valuation.js";
import { folderWith } from "../cli/curtate.js";
import { MODELS, valuationText } from "./fixtures.js";

const CASE = { product: "p", basis: "b", scenario: "base" };

function compared(before, after, { results = ["epv"], label = "id", axes = [[], []], most = 3 } = {}) {
  const rows = new PairedRows(results, label || undefined);
  before.map((row) => ({ ...CASE, count: 1, ...row })).forEach(rows.reader("before", axes[0]));
  after.map((row) => ({ ...CASE, count: 1, ...row })).forEach(rows.reader("after", axes[1]));
  return compareRows(rows, results, { most });
}

test("rounding is no move, but a move from nothing is beyond any share", () => {
  expect(changeOf("epv", 0.1 + 0.2, 0.3, 1)).toBeUndefined();
  expect(changeOf("epv", 2e-12, -4e-12, 1)).toBeUndefined();
  expect(changeOf("epv", 1e-5, 1.00001e-5, 1)?.relative).toBeCloseTo(1e-5, 12);
  const move = changeOf("epv", 2e-12, 0.5, 1);
  expect([move.relative, isWithin(move, { relative: 10 }), isWithin(move, { absolute: 0.5 })]).toEqual([
    null,
    false,
    true,
  ]);
});

test("the rows listed are those that a full sort would put first", () => {
  const property = fc.property(fc.array(fc.integer({ min: -50, max: 50 }), { size: "medium" }), (changes) => {
    const before = changes.map((_, at) => ({ id: `P${at}`, epv: 100 }));
    const after = changes.map((change, at) => ({ id: `P${at}`, epv: 100 + change })).reverse();
    const moved = changes.filter((change) => change !== 0).sort((a, b) => Math.abs(b) - Math.abs(a));
    const found = compared(before, after).moved;
    expect([found.count, found.rows.map(({ change }) => change)]).toEqual([moved.length, moved.slice(0, 3)]);
  });
  fc.assert(property, { seed: 7 });
});

test("rows under one id add up as independent lives do", () => {
  const parts = [
    { id: "A", count: 1, epv: 10, sd: 3, "premium.net": 100 },
    { id: "A", count: 3, epv: 20, sd: 4, "premium.net": 200 },
  ];
  const { removed } = compared(parts, [], { results: ["epv", "sd", "premium.net"] });
  expect(removed.rows[0].figures).toEqual({ count: 4, epv: 30, sd: 5, "premium.net": 175 });
});

test("a grid's rows are matched by the axes that the product has, in any order", () => {
  const axes = [
    ["age", "n"],
    ["u", "n", "age"],
  ];
  const found = compared([{ age: 40, n: 20, epv: 1 }], [{ u: null, n: 20, age: 40, epv: 2 }], { label: "", axes });
  expect(found.moved.rows).toMatchObject([{ key: { age: 40, n: 20 }, change: 1 }]);
});

test("policies are counted against the limit before any is valued, by product and by id", async () => {
  const count = async (book, most) => {
    const valuation = valuationText("products: [cover.yaml, pension.yaml]\npolicies: { file: book.csv }");
    const folder = folderWith({ ...MODELS, "v.yaml": valuation, "book.csv": book });
    return checkPolicyCount(await loadValuation(join(folder, "v.yaml")), most);
  };
  const book = (heading, ...rows) =>
    `${heading},product,age,sum_assured\n${rows.map((row) => `${row},40,1\n`).join("")}`;
  const repeats = Array(5).fill("A,cover");
  await expect(count(book("id", ...repeats, "B,cover", "C,pension"), 2)).resolves.toBeUndefined();
  await expect(count(book("id", ...repeats, "B,cover", "C,cover"), 2)).rejects.toThrow("too-many-rows");
  await expect(count(book("note", ...repeats), 5)).resolves.toBeUndefined();
  await expect(count(book("note", ...repeats), 4)).rejects.toThrow("too-many-rows");
});
