import { expect, test } from "vitest";
import { readCurve } from "../../src/formats/tables/spot-curve.js";
import { readSheets } from "../../src/formats/workbook/spreadsheet.js";
import { countCells } from "../../src/formats/workbook/worksheet.js";
import { openZip } from "../../src/formats/workbook/zip.js";
import { fileOf, refusal } from "./fixtures.js";
import { MAIN, relationships, xlsx } from "./xlsx-fixture.js";

const rowsOf = async (file) => (await readSheets(file))[0].rows;
const cellsOf = async (cells, options = {}) => (await rowsOf(xlsx(`<row>${cells}</row>`, options)))[0];
const shared = (...indices) => indices.map((index) => `<c t="s"><v>${index}</v></c>`).join("");

test("an empty shared text keeps its place", async () => {
  const strings = "<si><t>A</t></si><si/><si><t/></si><si><t>B</t></si>";
  expect(await cellsOf(shared(0, 1, 2, 3), { strings })).toEqual(["A", "", "", "B"]);
});

test("a text is its runs, unescaped, without its phonetic guide", async () => {
  const text =
    "<r><rPr><b/></rPr><t>a&amp;</t></r>\n<r><t><![CDATA[<b>]]>_x0009__x005F_x0009_</t></r><rPh><t>guide</t></rPh>";
  const cells = `${shared(0)}<c t="inlineStr"><is>${text}</is></c>`;
  expect(await cellsOf(cells, { strings: `<si>${text}</si>` })).toEqual(["a&<b>\t_x0009_", "a&<b>\t_x0009_"]);
});

test.each([
  ["0.00e+00", 45351],
  ["general", 45351],
  ["0*s", 45351],
  ["0 m", 45351],
  ['0" days"', 45351],
  ["[Red][$-409]#,##0\\d_y", 45351],
  ['General" years"', 45351],
  [3, 45351],
  [48, 45351],
  ["000000", "045351"],
  ["[$-411]ggge年m月d日", "2024-02-29"],
  ["dd/mm/yyyy hh:mm:ss.000;@", "2024-02-29"],
  ...[14, 22, 27, 31, 36, 50, 58, 71, 81].map((id) => [id, "2024-02-29"]),
])("45351 in the format %s is %j", async (format, cell) => {
  expect(await cellsOf('<c s="1"><v>45351</v></c>', { formats: [format] })).toEqual([cell]);
});

test("only the workbook's own setting says that it counts from 1904", async () => {
  const settings =
    '<workbookPr date1904="true"/><extLst><ext><x15:workbookPr xmlns:x15="x" chartTrackingRefBase="1"/></ext></extLst>';
  // 1 January 1984 is 80 years, with 20 leap days, after day 0.
  expect(await cellsOf('<c s="1"><v>29220.5</v></c>', { formats: [31], settings })).toEqual(["1984-01-01"]);
});

test("a date that is saved as text is the day that is written, in any time zone", async () => {
  const stamps = ["1980-03-04", "1980-03-04T00:00:00+09:00", "1980-03-04T23:30:00-05:00"];
  const cells = stamps.map((stamp) => `<c t="d"><v>${stamp}</v></c>`).join("");
  expect(await cellsOf(cells)).toEqual(Array(3).fill("1980-03-04"));
});

test.each([
  ["10.000000000000004", 10],
  ["39.999999999999993", 40],
  ["10.0000000000001", 10.0000000000001],
  ["1E-300", 1e-300],
  ["1,5", "#NUM!"],
])("the saved number %s is %j", async (saved, cell) => {
  expect(await cellsOf(`<c><v>${saved}</v></c>`)).toEqual([cell]);
});

test("references place cells, which otherwise follow one another", async () => {
  const rows = '<row r="2"><c r="B2"><v>1</v></c><c/><c t="b"><v>1</v></c></row><row><c><v>2</v></c></row><row r="9"/>';
  const [sheet] = await readSheets(xlsx(rows, { after: '<mergeCells><mergeCell ref="B2:AA3"/></mergeCells>' }));
  expect(sheet.rows).toEqual([[], ["", 1, "", "TRUE"], [2]]);
  expect(sheet.merges).toEqual([{ top: 1, bottom: 2, left: 1, right: 26 }]);
});

test.each([0, 1])("a part may have any path, prefix and encoding, at zip level %i", async (level) => {
  const sheet = `\ufeff<x:worksheet xmlns:x="${MAIN}"><x:sheetData><x:row><x:c t="str"><x:v>Zoë</x:v></x:c></x:row></x:sheetData></x:worksheet>`;
  const parts = {
    "xl/_rels/workbook.xml.rels": relationships({ worksheet: "../Data/My%20sheet.xml" }),
    "data/my sheet.xml": Buffer.from(sheet, "utf16le"),
  };
  expect(await rowsOf(xlsx("", { parts, level }))).toEqual([["Zoë"]]);
});

test.each([
  ["a text that is not in the list", shared(1)],
  ["one cell twice", '<c r="A1"><v>1</v></c><c r="A1"><v>2</v></c>'],
  ["a tag that is not closed", "<c><v>1</c>"],
  ["an entity", "<c><v>&one;</v></c>"],
  ["a reference without a row", '<c r="A"><v>1</v></c>'],
])("%s is damage", async (_, cells) => {
  expect((await refusal(cellsOf(cells, { strings: "<si/>" }))).code).toBe("bad-workbook");
});

test("a changed digit is noticed in a part that is not compressed", async () => {
  const bytes = Buffer.from(xlsx("<row><c><v>123456</v></c></row>", { level: 0 }).bytes);
  bytes.write("9", bytes.indexOf("123456"));
  expect((await refusal(readSheets(fileOf(bytes)))).code).toBe("bad-workbook");
});

test("too many cells are refused before the rest of the sheet is read", async () => {
  // Each row counts as 16,384 cells, and what follows them would be refused as damage.
  const wide = Array.from({ length: 130 }, (_, at) => `<row><c r="XFD${at + 1}"><v>1</v></c></row>`).join("");
  expect((await refusal(readCurve(xlsx(`${wide}<row>`), {}))).message).toMatch("more than 2 million cells");
  expect((await refusal(cellsOf('<c r="A10000001"><v>1</v></c>'))).message).toMatch("more than 10 million cells");
});

test("a table with formulas that were not recalculated is warned of", async () => {
  const rows = `<row><c t="str"><v>term</v></c><c t="str"><v>spot</v></c></row>
    <row><c><v>1</v></c><c><v>0.02</v></c></row><row><c><v>2</v></c><c><f>B2*2</f><v>0.03</v></c></row>`;
  const { warnings } = await readCurve(xlsx(rows, { settings: '<calcPr calcCompleted="false"/>' }), {});
  expect(warnings).toMatchObject([{ code: "stale-formula", message: expect.stringContaining("cell B3") }]);
});

test("the quick count of a large sheet's cells is the count that reading it gives", async () => {
  // Four cells and then two: those after a row's last value do not count.
  const pair = `<row><c s="0" r="C1"><v>1</v></c><c t="inlineStr"><is><t>a</t></is></c><c r="Z1" s="0"/></row>
    <row><c/><c><v>2</v></c><c><v></v></c></row>`;
  let count = 0;
  await countCells(openZip(xlsx(pair.repeat(5000))).get("xl/sheet.xml"), (cells) => (count += cells));
  expect(count).toBe(6 * 5000);
});
