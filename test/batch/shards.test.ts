import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { parquetWriteBuffer } from "hyparquet-writer";
import { expect, test } from "vitest";
import { run } from "../../src/node/run/run.js";
import { prepareMerge } from "../../src/node/shards/merge.js";
import { checkPart, PartWriter, recordsOf } from "../../src/node/shards/part-file.js";
import { runShard } from "../../src/node/shards/shard.js";
import { curtate, folderWith } from "../cli/curtate.js";
import { MODELS, valuationText } from "./fixtures.js";

const BOOK = "policies: { file: book }\nresults: [epv, sd]\ngroup_by: region\nscenarios: { up: { interest: 1% } }";

function setUp(body, book) {
  const folder = folderWith({ ...MODELS, "v.yaml": valuationText(body), book });
  const at = (name) => join(folder, name);
  const shard = (index, count, options = {}) =>
    runShard(at("v.yaml"), { jobs: 1, ...options }, { shard: { index, count }, folder: at("parts"), flags: {} });
  const shards = async (count, options) => {
    for (let index = count; index >= 1; index--) await shard(index, count, options);
  };
  return { folder, at, shard, shards, merge: async (options = {}) => prepareMerge(at("parts"), options).start() };
}

function policies(count) {
  // The amounts' sizes differ widely, so that any change in the order of adding would show.
  const policy = (_, at) => [
    at,
    at % 97 === 5 ? 39 : 40 + (at % 2),
    1.37 ** (at % 60),
    `R\n"${at % 3}"${"\n".repeat(at % 40)}.`,
  ];
  return Array.from({ length: count }, policy);
}
const asCsv = (rows) =>
  `id,age,sum_assured,region\n${rows.map(([id, age, sum, region]) => `${id},${age},${sum},"${region.replaceAll('"', '""')}"\n`).join("")}`;
const asParquet = (rows) => {
  const types = { id: "INT32", age: "INT32", sum_assured: "DOUBLE", region: "STRING" };
  const columnData = Object.entries(types).map(([name, type], at) => ({
    name,
    type,
    data: rows.map((row) => row[at]),
  }));
  return new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize: 250, pageSize: 300 }));
};

test("merged shards give one run's result and files, to the last bit", async () => {
  const subject = fc.constantFrom("csv", "csv", "parquet", "grid");
  const format = fc.constantFrom("csv", "json", "jsonl", "xlsx", "parquet");
  const rows = fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 200, max: 900 }));
  await fc.assert(
    fc.asyncProperty(subject, rows, fc.integer({ min: 1, max: 12 }), format, async (kind, rows, count, format) => {
      const grid = `grid: { age: [40, 41], sum_assured: { from: 0.1, to: ${rows / 10}, step: 0.1 } }\ngroup_by: age`;
      const { at, shards, merge } = setUp(
        kind === "grid" ? grid : BOOK,
        (kind === "parquet" ? asParquet : asCsv)(policies(rows)),
      );
      const files = {
        out: at(`o.${format}`),
        cashflows: at(`c.${format}`),
        rejects: at("r.csv"),
        manifest: at("m.json"),
      };
      const takeFiles = () =>
        Object.values(files).map((path) => {
          const text = readFileSync(path, "latin1");
          rmSync(path);
          return text;
        });
      const whole = [await run(at("v.yaml"), { ...files, periodsPerYear: 2 }), takeFiles()];
      await shards(count, { ...files, periodsPerYear: 2 });
      expect(Object.values(files).filter(existsSync)).toEqual([]);
      expect([await merge(files), takeFiles()]).toEqual(whole);
    }),
    {
      seed: 17,
      numRuns: 24,
      examples: [
        ["csv", 900, 7, "csv"],
        ["csv", 2, 9, "json"],
        ["parquet", 900, 5, "parquet"],
      ],
    },
  );
}, 120_000);

test("a shard values only its share, and settles the order of dates from the whole file", async () => {
  const rows = `${"01/02/1980,1\n".repeat(2000)}25/01/1980,1\n`;
  const { shard, merge } = setUp(
    "policies: { file: book }\ndate: 2020-02-01\nage_basis: last",
    `birth_date,sum_assured\n${rows}`,
  );
  const counts = [(await shard(1, 2)).rows, (await shard(2, 2)).rows, (await shard(2, 2)).rows];
  expect(counts[0] + counts[1]).toBe(2001);
  expect(Math.min(...counts)).toBeGreaterThan(600);
  // Alone, the first shard would have no date to settle the order.
  expect((await merge()).totals[0].count).toBe(2001);
});

test("any plain data in a part comes back as it was", () => {
  const path = join(folderWith(), "a.part");
  const values = [
    { paths: Float64Array.of(0.1, -0, Number.NaN), by: new Map([["a", [undefined, 1n]]]) },
    Int16Array.of(3),
  ];
  const chunks = [];
  const writer = new PartWriter((bytes) => chunks.push(bytes));
  for (const value of values) writer.add(value);
  writer.end({});
  writeFileSync(path, Buffer.concat(chunks));
  expect([...recordsOf(checkPart(path))]).toEqual(values);
});

const part = (index) => `parts/shard-${index}-of-5.part`;

test.each([
  [
    "missing",
    ({ at }) => [1, 3, 4, 5].map((index) => rmSync(at(part(index)))),
    /shard-3-of-5.part` is missing.*Run shards 1,3-5 of 5/s,
  ],
  ["cut short", ({ at }) => truncateSync(at(part(2)), 100), /shard-2-of-5.part` is damaged.*Run shard 2 of 5/s],
  [
    "changed",
    ({ at }) =>
      writeFileSync(
        at(part(1)),
        readFileSync(at(part(1))).map((byte, at) => (at === 500 ? byte ^ 1 : byte)),
      ),
    /shard-1-of-5.part` is damaged/,
  ],
  ["copied", ({ at }) => copyFileSync(at(part(2)), at(part(3))), /is a copy of `shard-2-of-5.part`.*Run shard 3 of 5/s],
  [
    "of other flags",
    ({ shard }) => shard(1, 5, { cashflows: "c.csv" }),
    /shard-1-of-5.part` does not belong.*other flags/,
  ],
  ["of another split", ({ shard }) => shard(1, 2), /shard-1-of-2.part` does not belong.*one of 2 shards.*Remove it/s],
  [
    "of another book",
    ({ at, shard }) => {
      writeFileSync(at("book"), asCsv(policies(4)));
      return shard(4, 5);
    },
    /shard-4-of-5.part` does not belong.*a different `.*book`.*Run shard 4 of 5/s,
  ],
])("a part that is %s is refused by name", async (_, spoil, message) => {
  const set = setUp(BOOK, asCsv(policies(5)));
  await set.shards(5);
  await spoil(set);
  await expect(set.merge()).rejects.toThrow(message);
});

test("a bad row fails its shard, which leaves no part, and `merge` holds the whole to NUMLINES", async () => {
  const bad = setUp(BOOK, asCsv(policies(6)));
  await expect(bad.shard(1, 1)).rejects.toThrow("policy `5`, column `age`");
  expect(readdirSync(bad.at("parts"))).toEqual([]);
  const short = setUp("policies: { file: book }", "NUMLINES,2\n!,age,sum_assured\n*,40,1\n");
  await short.shards(2);
  await expect(short.merge()).rejects.toThrow("NUMLINES is 2");
});

test("the commands print what one run does, and refuse what the parts do not hold", () => {
  const { folder } = setUp("grid: { age: [40, 41], sum_assured: { from: 1, to: 40 } }", "");
  const command = (line) => curtate(line, folder);
  expect(command("run v.yaml --interest 5% --shard 1/2 --parts p").stdout).toContain("Shard 1 of 2: 64 rows");
  command("run v.yaml --interest 6% --shard 2/2 --parts p");
  expect(command("merge p")).toMatchObject({ status: 1, stderr: expect.stringContaining("other flags") });
  command("run v.yaml --interest 5% --shard 2/2 --parts p");
  expect(command("merge p")).toEqual(command("run v.yaml --interest 5%"));
  expect(command("merge p --out o.csv").stderr).toContain("do not hold the rows as csv");
  expect(["--shard 0/2 --parts p", "--shard 1/2"].map((flags) => command(`run v.yaml ${flags}`).status)).toEqual([
    2, 2,
  ]);
});
