import { join } from "node:path";
import { expect, test } from "vitest";
import { checkPaths } from "../../src/node/check/check.js";
import { run } from "../../src/node/run/run.js";
import { MODELS, valuationText } from "../batch/fixtures.js";
import { curtate, folderWith, writeFiles } from "../cli/curtate.js";

const bookOf = (ids: readonly string[]) => `id,age,sum_assured\n${ids.map((id) => `${id},40,1\n`).join("")}`;

function setUp(book: string, more = "") {
  const valuation = valuationText(`policies: { file: book.csv }\n${more}`);
  const folder = folderWith({ ...MODELS, "v.yaml": valuation, "book.csv": book });
  return { folder, path: join(folder, "v.yaml") };
}

async function repeatsIn(book: string, more = "") {
  const { diagnostics } = await checkPaths([setUp(book, more).path]);
  expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  return diagnostics.filter(({ code }) => code === "repeated-id").map(({ message }) => message);
}

test("check counts the repeats, and shows the first", async () => {
  expect(await repeatsIn(bookOf(["A", "B", '"B"', " A ", "A"]))).toEqual([
    "3 rows repeat an earlier id: policy `B` is on lines 3 and 4.",
  ]);
});

test("ids are text, and an empty one is no id", async () => {
  expect(await repeatsIn(bookOf(["7", "07", "a", "A", "", ""]))).toEqual([]);
});

test("a policy and its rider may share an id", async () => {
  const book = "id,product,age,sum_assured,amount\nA,cover,40,1,1\nA,pension,40,1,1\n";
  const products = "products: [cover.yaml, pension.yaml]";
  expect(await repeatsIn(book, products)).toEqual([]);
  expect(await repeatsIn(`${book}A,pension,41,1,1\n`, products)).toHaveLength(1);
});

test("products that are written as codes tell rows apart too", async () => {
  const { folder, path } = setUp("id,product,age,sum_assured,amount\nA,C,40,1,1\nA,P,40,1,1\n");
  const policies = "policies: { file: book.csv, codes: { product: { C: cover, P: pension } } }";
  writeFiles(folder, { "v.yaml": valuationText(`${policies}\nproducts: [cover.yaml, pension.yaml]`) });
  expect((await run(path, { uniqueIds: true })).rows).toBe(2);
});

test("check finds a repeat far beyond the rows that it values", async () => {
  const ids = Array.from({ length: 60_000 }, (_, at) => `P${at}`);
  expect(await repeatsIn(bookOf([...ids, "P0"]))).toEqual([
    "1 row repeats an earlier id: policy `P0` is on lines 2 and 60002.",
  ]);
});

test("run values every row, unless it is asked for unique ids", () => {
  const { folder } = setUp(bookOf(["A", "A"]));
  expect(JSON.parse(curtate("run v.yaml --json", folder).stdout).rows).toBe(2);
  const refusal = { status: 1, stdout: "", stderr: expect.stringContaining("error[repeated-id]") };
  expect(curtate("run v.yaml --unique-ids", folder)).toMatchObject(refusal);
});

test("unique ids change no figure, and need a file with ids", async () => {
  const { path } = setUp(bookOf(["A", "B"]));
  expect(await run(path, { uniqueIds: true })).toEqual(await run(path));
  await expect(run(path, { uniqueIds: true, policies: [] })).rejects.toThrow("needs a policy file");
  await expect(run(setUp("age,sum_assured\n40,1\n").path, { uniqueIds: true })).rejects.toThrow("no ids to check");
});
