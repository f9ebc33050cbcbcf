import { expect, test } from "vitest";
import { isSpreadsheet, readSheets } from "../../src/formats/workbook/spreadsheet.js";
import { fileOf, refusal, workbook } from "./fixtures.js";

const DATE = { t: "n", v: 45351, z: "dd/mm/yyyy" };

test.each(["xlsx", "xls"])("%s: dates, errors and empty cells are told from numbers", async (type) => {
  const file = workbook({ Book: [[], ["a", null, 45351, DATE, { t: "e", v: 7 }, { t: "n", v: 0.05, z: "0%" }]] }, type);
  expect(isSpreadsheet(file.bytes)).toBe(true);
  expect(await readSheets(file)).toEqual([
    { name: "Book", rows: [[], ["a", "", 45351, { date: "2024-02-29" }, "#DIV/0!", 0.05]] },
  ]);
});

test("dates counted from 1904 are four years and a day later", async () => {
  const [{ rows }] = await readSheets(workbook({ Book: [[DATE]] }, "xlsx", { date1904: true }));
  expect(rows).toEqual([[{ date: "2028-03-01" }]]);
});

test("a sheet is chosen by name, in any case, or by position", async () => {
  const file = workbook({ Male: [[1]], "Female ": [[2]], "2020x": [[3]] });
  for (const sheet of ["Female ", "female", 2])
    expect(await readSheets(file, sheet)).toEqual([{ name: "Female ", rows: [[2]] }]);
  expect(await refusal(readSheets(file, "Mael"))).toMatchObject({
    code: "unknown-sheet",
    hint: "Did you mean `Male`?",
  });
  expect((await refusal(readSheets(workbook({ 2020: [[1]] }), 2020))).hint).toContain('sheet: "2020"');
});

/** The workbook, with a field of its first zip entry changed. */
function withFirstEntry(offset, value) {
  const bytes = Buffer.from(workbook({ Book: [[1]] }).bytes);
  bytes.writeUInt32LE(value, bytes.indexOf("PK\x01\x02", 0, "latin1") + offset);
  return fileOf(bytes);
}

test("the unzipped size is limited, and the declared size is not taken on trust", async () => {
  expect((await refusal(readSheets(withFirstEntry(24, 300e6)))).message).toMatch(/more than 200 MB/);
  expect((await refusal(readSheets(withFirstEntry(24, 1)))).code).toBe("bad-workbook");
});

test("a wrong checksum or a missing end is damage", async () => {
  expect((await refusal(readSheets(withFirstEntry(16, 12345)))).message).toMatch(/damaged/);
  expect((await refusal(readSheets(fileOf(workbook({ Book: [[1]] }).bytes.slice(0, 900))))).message).toMatch(
    /cut short/,
  );
});

test("another kind of zip file is named as such", async () => {
  expect((await refusal(readSheets(workbook({ Book: [[1]] }, "ods")))).message).toMatch(/not an Excel workbook/);
});

test.each(["xlsx", "xls"])("%s: a formula is its saved result, and leading zeros are kept", async (type) => {
  const file = workbook(
    { A: [[1]], B: [[{ t: "n", v: 3, f: "1+2" }, { t: "n", v: 123, z: "000000" }, "Männer"]] },
    type,
  );
  expect(await readSheets(file, "B")).toEqual([{ name: "B", rows: [[3, "000123", "Männer"]] }]);
});

test("an .xls whose sectors loop is refused", async () => {
  const bytes = Buffer.from(workbook({ Book: [[1]] }, "xls").bytes);
  const [directory, table] = [bytes.readUInt32LE(48), bytes.readUInt32LE(76)];
  bytes.writeUInt32LE(directory, 512 * (table + 1) + 4 * directory);
  expect((await refusal(readSheets(fileOf(bytes)))).code).toBe("bad-workbook");
});

test("an .xls formula's tokens are never parsed", async () => {
  const bytes = Buffer.from(workbook({ Book: [[1.5, "a label of some length"]] }, "xls").bytes);
  // A formula in B1 with the result 2.5 and tokens that mean nothing takes the place of the label.
  const label = bytes.indexOf(Buffer.from("a label of", "utf16le")) - 13;
  const length = bytes.readUInt16LE(label + 2);
  bytes.writeUInt16LE(0x0006, label);
  bytes.writeDoubleLE(2.5, label + 10);
  bytes.fill(0, label + 18, label + 4 + length);
  bytes.writeUInt16LE(0xfff0, label + 24);
  expect((await readSheets(fileOf(bytes)))[0].rows).toEqual([[1.5, 2.5]]);
});
