import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parquetMetadata, parquetReadObjects } from "hyparquet";
import { parquetWriteBuffer } from "hyparquet-writer";
import { expect, test } from "vitest";
import { heldInMemory, openParquet } from "../../src/formats/large-file.js";
import { folderWith } from "../cli/curtate.js";
import { COVER_40, COVER_41, runBook, runWith } from "./fixtures.js";

/** Each column is its values, with its schema where that is not to be guessed. */
function parquet(columns, options = {}) {
  const entries = Object.entries(columns).map(([name, column]) => ({
    name,
    ...(column.data ? column : { data: column }),
  }));
  const guessed = ({ data }) =>
    data.some((value) => typeof value === "string")
      ? { type: "BYTE_ARRAY", converted_type: "UTF8" }
      : { type: "DOUBLE" };
  const elements = entries.map(({ data, ...element }) => ({
    repetition_type: "OPTIONAL",
    ...(element.type ? {} : guessed({ data })),
    ...element,
  }));
  const schema = [{ name: "root", num_children: entries.length }, ...elements];
  const columnData = entries.map(({ name, data }) => ({ name, data }));
  return new Uint8Array(parquetWriteBuffer({ columnData, schema, ...options }));
}

const bufferOf = (bytes) => new Uint8Array(bytes).buffer;

test("ids, decimals, dates and nulls are read as they were stored", async () => {
  const book = parquet({
    id: { type: "INT64", data: [9_007_199_254_740_993n, -5n] },
    birth_date: { type: "INT32", converted_type: "DATE", data: [new Date("1980-03-04"), new Date("1979-03-04")] },
    sum_assured: {
      type: "FIXED_LEN_BYTE_ARRAY",
      type_length: 16,
      converted_type: "DECIMAL",
      precision: 38,
      scale: 4,
      data: [1000.25, 0.05],
    },
    n: [null, 2],
    region: ['Süd, "ost"', null],
  });
  const { rows } = await runBook(book, {
    settings: "empty_cells: default",
    rest: "date: 2020-03-04\ngroup_by: region",
  });
  expect(rows).toMatchObject([
    { id: "9007199254740993", region: 'Süd, "ost"', epv: expect.closeTo(1000.25 * COVER_40, 10) },
    { id: "-5", region: null, epv: expect.closeTo(0.05 * COVER_41, 14) },
  ]);
});

test("a row of nulls is a bad row, under its number", async () => {
  const book = parquet({ age: [40, null], sum_assured: [1, null] });
  await expect(runBook(book)).rejects.toThrow("Line 2, column `age`: The cell is empty.");
});

test("a time in UTC that is not midnight gets a warning", async () => {
  const birth_date = { type: "INT64", converted_type: "TIMESTAMP_MILLIS", data: [new Date("1980-03-03T23:00Z")] };
  const { warnings } = await runBook(parquet({ birth_date, sum_assured: [1] }), { rest: "date: 2020-03-04" });
  expect(warnings).toMatchObject([{ code: "time-for-date" }]);
});

test("a column that is not in use is not read, and damage to one that is has a message", async () => {
  const book = parquet({ age: [40], sum_assured: [1], policy_count: [7] });
  const spoilt = (column) => {
    const { data_page_offset: start } = parquetMetadata(bufferOf(book)).row_groups[0].columns[column].meta_data;
    return book.slice().fill(0xff, Number(start), Number(start) + 12);
  };
  const { warnings } = await runBook(spoilt(2));
  expect(warnings.at(-1).message).toContain("`count: 1`, while the numbers in `policy_count` are ignored");
  await expect(runBook(spoilt(1))).rejects.toThrow("The column `sum_assured` cannot be read as Parquet");
  await expect(runBook(book.subarray(0, -9))).rejects.toThrow("This file cannot be read as Parquet");
});

test("rows may be skipped, across pages and row groups", async () => {
  const numbers = Array.from({ length: 1000 }, (_, at) => (at % 7 ? at : null));
  const texts = numbers.map((_, at) => `t${at % 3}`);
  const table = await openParquet(
    heldInMemory({ name: "t", bytes: parquet({ numbers, texts }, { rowGroupSize: 300, pageSize: 200 }) }),
  );
  const read = table.reader(["texts", "numbers"]);
  for (const [from, to] of [
    [3, 4],
    [4, 350],
    [599, 601],
    [990, 1000],
  ]) {
    expect(await read(from, to - from)).toEqual([texts.slice(from, to), numbers.slice(from, to)]);
  }
  const all = [];
  for await (const [batch] of table.batches(["numbers"], 333)) all.push(...batch);
  expect(all).toEqual(numbers);
});

const FOLDER = {
  "book/region=A%2FB/part-0.parquet": parquet({ age: [40], sum_assured: [1] }),
  "book/region=C/part-0.parquet": parquet({ sum_assured: [10, 20], age: [41, 41] }),
  "book/_SUCCESS": "",
  "book/region=C/.part-0.parquet.crc": "crc",
};
const runFolder = (files, options) =>
  runWith("policies: { file: book }\ngroup_by: region", { ...FOLDER, ...files }, options);

test("a folder is one table, whose folders' names are columns, and the manifest has each file", async () => {
  const manifest = join(folderWith(), "m.json");
  const { rows } = await runFolder({}, { manifest });
  expect(rows.map(({ line, region, epv }) => [line, region, epv])).toEqual([
    [1, "A/B", expect.closeTo(COVER_40, 12)],
    [2, "C", expect.closeTo(10 * COVER_41, 12)],
    [3, "C", expect.closeTo(20 * COVER_41, 12)],
  ]);
  const hashes = Object.values(FOLDER).map((bytes) => createHash("sha256").update(bytes).digest("hex"));
  expect(
    JSON.parse(readFileSync(manifest, "utf8"))
      .inputs.slice(-2)
      .map(({ sha256 }) => sha256),
  ).toEqual(hashes.slice(0, 2));
});

test.each([
  [{ "book/_delta_log/0.json": "{}" }, "is a Delta table"],
  [{ "book/more.csv": "age\n40\n" }, "more.csv` in it is not Parquet"],
  [{ "book/region=D/a.parquet": parquet({ age: [40], sum_assured: [1], count: [9] }) }, "has the column `count`"],
])("a folder that is not one plain table is refused: %#", async (files, message) => {
  await expect(runFolder(files)).rejects.toThrow(message);
});

test("a CSV file whose first heading starts as Parquet does is CSV", async () => {
  expect((await runBook("PARENT,age,sum_assured\nx,40,1\n")).totals[0].count).toBe(1);
});

test.each([3, 0])("%i rows written as Parquet are the run's rows", async (count) => {
  const out = join(folderWith(), "o.parquet");
  const book = ["id,age,sum_assured,region", "007,40,0.1,", "=1,41,3,7", "é,40,1e30,N"].slice(0, count + 1).join("\n");
  const { rows } = await runBook(book, { rest: "group_by: [region, age]", out });
  const file = bufferOf(readFileSync(out));
  expect(await parquetReadObjects({ file })).toEqual(rows);
  const types = parquetMetadata(file)
    .schema.slice(1)
    .map(({ type }) => type);
  expect(types).toEqual([...Array(5).fill("BYTE_ARRAY"), ...Array(3).fill("DOUBLE")]);
});
