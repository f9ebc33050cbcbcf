import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readSheets } from "../../src/formats/workbook/spreadsheet.js";
import { folderWith } from "../cli/curtate.js";
import { workbook } from "../formats/fixtures.js";
import { xlsx } from "../formats/xlsx-fixture.js";
import { COVER_40, MODELS, runBook } from "./fixtures.js";

const DATED = { rest: "date: 2024-01-01" };
const sums = async (rows, options = {}, type = "xlsx", settings = undefined) => {
  const result = await runBook(workbook({ Book: rows }, type, settings).bytes, options);
  return result.rows.map(({ epv }) => Number((epv / COVER_40).toPrecision(10)));
};
const day = (serial) => ({ t: "n", v: serial, z: "dd/mm/yyyy" });

test("a number kept as text has two readings, until other text or the valuation settles it", async () => {
  const rows = [
    ["id", "age", "sum_assured"],
    ["1.001", 40, 1.125],
    ["1.002", 40, "250.000"],
  ];
  await expect(sums(rows)).rejects.toThrow("could be 250 or 250000, since it is kept as text. See cell C3");
  await expect(sums([...rows, ["c", 40, "0,5"], ["d", 40, "0.5"]])).rejects.toThrow("could be 250 or 250000");
  expect(await sums([...rows, ["c", 40, "1.234,50"]])).toEqual([1.125, 250_000, 1234.5]);
  expect(await sums([rows[0], ["c", 40, "250,000"], ["d", 40, "1,234.5"]])).toEqual([250_000, 1234.5]);
  expect(await sums(rows.slice(0, 2))).toEqual([1.125]);
  expect(await sums([...rows, ["c", 40, "0.5"]])).toEqual([1.125, 250, 0.5]);
  expect(await sums(rows, { settings: 'decimal: ","' })).toEqual([1.125, 250_000]);
});

test.each(["xlsx", "xls"])("%s: a cell merged over two policies is refused, if it is used", async (type) => {
  const merged = (...merges) =>
    Object.assign(
      [
        ["age", "sum_assured", "n", "note"],
        [40, 1, 2, "twins"],
        [40, 3],
      ],
      { merges },
    );
  const options = { settings: "empty_cells: default" };
  await expect(sums(merged("C2:C3"), options, type)).rejects.toThrow(/merged over several rows.*cell C2/);
  expect(await sums(merged("D2:D3"), options, type)).toEqual([1, 3]);
});

test("a workbook that counts from 1904 gives its dates, but no bare serial numbers", async () => {
  // 1 January 1984 is 80 years, with 20 leap days, after day 0.
  const born = (cell) =>
    sums(
      [
        ["dob", "sum_assured"],
        [cell, 1],
      ],
      { ...DATED, settings: "columns: { birth_date: dob }" },
      "xlsx",
      { WBProps: { date1904: true } },
    );
  expect(await born(day(29_220))).toEqual([1]);
  expect(await born(19_840_101)).toEqual([1]);
  await expect(born(29_220)).rejects.toThrow("counts days from 1904");
});

test("dates that a spreadsheet has read in the wrong order are noticed", async () => {
  // 30,317 is 1 January 1983.
  const born = (...days) =>
    sums([["birth_date", "sum_assured"], ["25/03/1983", 1], ...days.map((at) => [day(30_316 + at), 1])], {
      rest: "date: 2024-01-01\nage_basis: last",
    });
  await expect(born(2, 3, 4, 5, 12)).rejects.toThrow("look swapped");
  expect(await born(2, 3, 4, 5, 13)).toEqual([1, 1, 1, 1, 1, 1]);
});

test("the dates that `years` reads get the same doubts", async () => {
  const dates = [2, 3, 4, 5, 12].map((day) => ({ t: "d", v: new Date(Date.UTC(1980, 5, day)), z: "yyyy-mm-dd" }));
  const { bytes } = workbook(
    { Book: [["age", "start"], ...[...dates, "25/03/1980"].map((date) => [40, date])] },
    "xlsx",
  );
  const settings = "columns: { sum_assured: 'years(start, date)' }";
  await expect(runBook(bytes, { settings, rest: "date: 2024-01-01" })).rejects.toThrow("look swapped");
});

test.each(["xlsx", "xls"])(
  "%s: a per cent sign that a format only prints is warned of, until it is divided out",
  async (type) => {
    const run = async (z, settings = "") => {
      const { bytes } = workbook(
        {
          Book: [
            ["age", "sum_assured", "note"],
            [40, { t: "n", v: 1.5, z }, { t: "n", v: 1, z: '0"%"' }],
          ],
        },
        type,
      );
      return (await runBook(bytes, { settings })).warnings.filter(({ code }) => code === "printed-unit");
    };
    expect(await run('0.0"%"')).toMatchObject([
      { line: 2, message: expect.stringMatching(/shows 1.5%.*100 times.*cell B2/) },
    ]);
    expect(await run('0.0" ‰"', "columns: { sum_assured: sum_assured * 2 }")).toHaveLength(1);
    expect(await run('0.0"%"', "columns: { sum_assured: sum_assured / 100 }")).toEqual([]);
    expect(await run("0.0%")).toEqual([]);
  },
);

test("a formula's result is the number that the spreadsheet shows", async () => {
  const files = { "cover.yaml": MODELS["cover.yaml"].replace("type: number, min: 0", "values: [0.3]") };
  expect(
    await sums(
      [
        ["age", "n", "sum_assured"],
        [40, 2.0000000000000004, 0.1 + 0.2],
      ],
      { files },
    ),
  ).toEqual([0.3]);
});

test("formulas in a workbook that was saved before it was recalculated are warned of", async () => {
  const headings = '<row><c t="str"><v>age</v></c><c t="str"><v>sum_assured</v></c></row>';
  const codes = async (formula, calculation) => {
    const file = xlsx(`${headings}<row><c><v>40</v></c><c>${formula}<v>1</v></c></row>`, {
      settings: `<calcPr ${calculation}/>`,
    });
    return (await runBook(file.bytes)).warnings.map(({ code }) => code);
  };
  expect(await codes("<f>1+1</f>", 'calcMode="manual" calcCompleted="0"')).toEqual(["stale-formula"]);
  expect(await codes("", 'calcMode="manual" calcCompleted="0"')).toEqual([]);
  expect(await codes("<f>2-1</f>", 'calcMode="manual"')).toEqual([]);
});

test("a text that is too long for a worksheet's cell is refused, and no file is left", async () => {
  const out = join(folderWith(), "out.xlsx");
  const write = (id) => runBook(`id,age,sum_assured\nA,40,1\n${id},40,1\n`, { out });
  for (const letter of ["x", "é", "&"]) await expect(write(letter.repeat(32_768))).rejects.toThrow("cell-too-long");
  expect(existsSync(out)).toBe(false);
  const longest = `${"é&".repeat(16_383)}x`;
  await write(longest);
  const [{ rows }] = await readSheets({ name: out, bytes: readFileSync(out) });
  expect(rows[2][0]).toBe(longest);
});
