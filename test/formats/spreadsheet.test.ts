import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { expect, test } from "vitest";
import { isSpreadsheet, readSheets } from "../../src/formats/workbook/spreadsheet.js";
import { fileOf, refusal, workbook } from "./fixtures.js";

const DATE = { t: "n", v: 45351, z: "dd/mm/yyyy" };

test.each(["xlsx", "xls", "xlsb"])("%s: dates, errors and empty cells are told from numbers", async (type) => {
  const file = workbook({ Book: [[], ["a", null, 45351, DATE, { t: "e", v: 7 }, { t: "n", v: 0.05, z: "0%" }]] }, type);
  expect(isSpreadsheet(file.bytes)).toBe(true);
  expect(await readSheets(file)).toMatchObject([
    { name: "Book", rows: [[], ["a", "", 45351, "2024-02-29", "#DIV/0!", 0.05]] },
  ]);
});

test.each(["xlsx", "xls"])("%s: dates counted from 1904 are four years and a day later", async (type) => {
  const [{ rows }] = await readSheets(workbook({ Book: [[DATE]] }, type, { WBProps: { date1904: true } }));
  expect(rows).toEqual([["2028-03-01"]]);
});

test("the 29 February 1900 that spreadsheets count moves no other day", async () => {
  const [{ rows }] = await readSheets(workbook({ Book: [[1, 59, 61].map((v) => ({ ...DATE, v }))] }));
  expect(rows).toEqual([["1900-01-01", "1900-02-28", "1900-03-01"]]);
});

test.each(["xlsx", "xls", "xlsb"])(
  "%s: a position is refused where a hidden sheet could be counted or not",
  async (type) => {
    const Sheets = [{ Hidden: 0 }, { Hidden: 1 }, { Hidden: 0 }];
    const file = workbook({ Male: [[1]], Old: [[2]], Female: [[3]] }, type, { Sheets });
    expect((await refusal(readSheets(file, 2))).message).toMatch("`Old` is hidden");
    expect(await readSheets(file, 1)).toMatchObject([{ rows: [[1]] }]);
    expect(await readSheets(file, "Old")).toMatchObject([{ rows: [[2]] }]);
  },
);

/** A workbook whose second sheet has `cell` as the XML of B1. */
function withCell(cell, calculation = "") {
  const parts = unzipSync(workbook({ Plain: [[1]], Book: [[1, 2]] }).bytes);
  const edit = (name, from, to) => {
    parts[name] = strToU8(strFromU8(parts[name]).replace(from, to));
  };
  edit("xl/worksheets/sheet2.xml", /<c r="B1".*?<\/c>/, cell);
  edit("xl/workbook.xml", "</workbook>", `${calculation}</workbook>`);
  return fileOf(zipSync(parts));
}
const RECALCULATE = '<calcPr fullCalcOnLoad="1"/>';

test.each([
  ['<c r="B1"><f>A1*2</f></c>', ""],
  ['<c r="B1"><f>A1*2</f><v></v></c>', ""],
  ['<c r="B1" t="n"><f>A1*2</f><v/></c>', ""],
  ['<c r="B1"><f>A1*2</f><v>0</v></c>', RECALCULATE],
  ['<c r="B1" t="str"><f>A1*2</f></c>', ""],
  ['<c r="B1" t="str"><f>A1*2</f><v></v></c>', RECALCULATE],
])("a formula that was never worked out is neither empty nor 0: %s%s", async (cell, calculation) => {
  const file = withCell(cell, calculation);
  expect((await refusal(readSheets(file))).message).toBe("A formula has no saved result. See cell B1 of sheet Book.");
  expect(await readSheets(file, "Plain")).toMatchObject([{ rows: [[1]] }]);
});

test.each([
  ['<c r="B1"><f>A1-1</f><v>0</v></c>', "", [1, 0]],
  ['<c r="B1"><f>A1*2</f><v>2</v></c>', RECALCULATE, [1, 2]],
  ['<c r="B1"><v>0</v></c>', RECALCULATE, [1, 0]],
  ['<c r="B1" t="str"><f>""</f><v></v></c>', "", [1, ""]],
  ['<c r="B1" s="0"/>', "", [1]],
  ['<c r="B1" t="e"><v>#SPILL!</v></c>', "", [1, "#SPILL!"]],
])("%s%s is read as %j", async (cell, calculation, row) => {
  expect((await readSheets(withCell(cell, calculation), "Book"))[0].rows).toEqual([row]);
});

test("a sheet is chosen by name, in any case, or by position", async () => {
  const file = workbook({ Male: [[1]], "Female ": [[2]], "2020x": [[3]] });
  for (const sheet of ["Female ", "female", 2])
    expect(await readSheets(file, sheet)).toMatchObject([{ name: "Female ", rows: [[2]] }]);
  expect(await refusal(readSheets(file, "Mael"))).toMatchObject({
    code: "unknown-sheet",
    hint: "Did you mean `Male`?",
  });
  expect((await refusal(readSheets(workbook({ 2020: [[1]] }), 2020))).hint).toContain('sheet: "2020"');
});

/** The workbook, with a field of its sheet's zip entry changed. */
function withSheetEntry(offset, value) {
  const bytes = Buffer.from(workbook({ Book: [[1]] }).bytes);
  bytes.writeUInt32LE(
    value,
    bytes.lastIndexOf("PK\x01\x02", bytes.lastIndexOf("xl/worksheets/sheet1.xml"), "latin1") + offset,
  );
  return fileOf(bytes);
}

test("the unzipped size is limited, and the declared size is not taken on trust", async () => {
  expect((await refusal(readSheets(withSheetEntry(24, 300e6)))).message).toMatch(/more than 200 MB/);
  expect((await refusal(readSheets(withSheetEntry(24, 1)))).code).toBe("bad-workbook");
});

test("a wrong checksum or a missing end is damage", async () => {
  expect((await refusal(readSheets(withSheetEntry(16, 12345)))).message).toMatch(/damaged/);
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
  expect(await readSheets(file, "B")).toMatchObject([{ name: "B", rows: [[3, "000123", "Männer"]] }]);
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

test("an .xls date in a built-in East Asian format is a date", async () => {
  const bytes = Buffer.from(workbook({ Book: [[{ t: "n", v: 45351, z: "d-mmm-yy" }]] }, "xls").bytes);
  // The style's record has the font 0 and the format 15, which becomes 31.
  bytes[bytes.lastIndexOf(Buffer.from([0xe0, 0, 20, 0, 0, 0, 15, 0])) + 6] = 31;
  expect((await readSheets(fileOf(bytes)))[0].rows).toEqual([["2024-02-29"]]);
});
