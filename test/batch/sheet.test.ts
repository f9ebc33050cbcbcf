import { expect, test } from "vitest";
import { workbook } from "../formats/fixtures.js";
import { COVER_40, runBook } from "./fixtures.js";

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
  await expect(sums([...rows, ["c", 40, "0,5"]])).rejects.toThrow("could be 250 or 250000");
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
