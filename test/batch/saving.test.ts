import { utils, write } from "@e965/xlsx";
import { expect, test } from "vitest";
import { COVER_40, COVER_41, runBook } from "./fixtures.js";

const CLEAN = "id,age,sum_assured\n007,40,1250.5\nZoë,41,2000\n";
const SEMICOLONS = "id;age;sum_assured\n007;40;1.250,5\nZoë;41;2.000\n";
const EXPECTED = [
  ["007", expect.closeTo(1250.5 * COVER_40, 9)],
  ["Zoë", expect.closeTo(2000 * COVER_41, 9)],
];

const valued = async (book, options = {}) => (await runBook(book, options)).rows.map(({ id, epv }) => [id, epv]);
const utf16 = (text) => Buffer.from(text, "utf16le");

function workbook(sheets) {
  const book = utils.book_new();
  for (const [name, rows] of Object.entries(sheets)) utils.book_append_sheet(book, utils.aoa_to_sheet(rows), name);
  return write(book, { type: "buffer", bookType: "xlsx" });
}
const CELLS = [
  ["In force"],
  [],
  ["ID", "Age", "Sum assured", "Note"],
  ["007", 40, 1250.5],
  ["Zoë", "41", 2000, "a\nb"],
];

test.each(
  Object.entries({
    clean: CLEAN,
    "no last line break": CLEAN.trimEnd(),
    "Windows line ends and an end-of-file mark": `${CLEAN.replaceAll("\n", "\r\n")}\x1a`,
    "old Mac line ends": CLEAN.replaceAll("\n", "\r"),
    "a byte-order mark": `\ufeff${CLEAN}`,
    "Windows-1252": Buffer.from(CLEAN, "latin1"),
    "UTF-16 with tabs": utf16(`\ufeff${CLEAN.replaceAll(",", "\t")}`),
    "big-endian UTF-16 with no mark": utf16(CLEAN).swap16(),
    bars: CLEAN.replaceAll(",", "|"),
    "semicolons and decimal commas": SEMICOLONS,
    "a line that names the separator": `sep=;\n${SEMICOLONS}`,
    "decimal commas in quotes": 'id,age,sum_assured\n007,40,"1250,5"\nZoë,41,2.000\n',
    "thousands marks": 'id,age,sum_assured\n007,40,"1,250.50"\nZoë,41,"2,000"\n',
    "no-break spaces in Windows-1252": Buffer.from("id;age;sum_assured\n007;40;1\xa0250,5\nZoë;41;2\xa0000", "latin1"),
    "every cell quoted": CLEAN.replace(/[^,\n]+/g, '"$&"'),
    padding: CLEAN.replaceAll(",", " ,  "),
    "blank lines": `\n${CLEAN.replaceAll("\n", "\n\n,,\n  \n")}`,
    "a title that holds a heading": `Policies by age; year end\nage,at entry\n\n${CLEAN}`,
    "headings in another case": CLEAN.replace("id,age,sum_assured", "ID,AGE,Sum Assured"),
    "separators that end every line": CLEAN.replaceAll("\n", ",\n"),
    "separators that end only the rows": CLEAN.replace(/\d\n/g, (end) => `${end[0]},\n`),
    "an unnamed index": ",id,age,sum_assured\n0,007,40,1250.5\n1,Zoë,41,2000\n",
    "an id guarded as a formula": CLEAN.replace("007", '="007"'),
    "a workbook with a sheet of notes": workbook({ Notes: [["age", "is at entry"]], Book: CELLS }),
  }),
)("a file with %s gives the clean file's rows", async (_, book) => {
  expect(await valued(book)).toEqual(EXPECTED);
});

test.each([
  'id,age,sum_assured\n1,40,"1,250"\n',
  "id;age;sum_assured\n1;40;1,250\n",
  "id;age;sum_assured\n1;40;1.250\n",
  "id\tage\tsum_assured\n1\t40\t1.250\n",
])("%j has two readings, until the valuation chooses", async (book) => {
  await expect(valued(book)).rejects.toThrow(/could be (1250 or 1.25|1.25 or 1250)[\s\S]*decimal: "."/);
  const [thousands, decimal] = book.includes("1,250") ? ".," : ",.";
  const sumUnder = async (mark) => (await valued(book, { settings: `decimal: "${mark}"` }))[0][1] / COVER_40;
  expect(await sumUnder(thousands)).toBeCloseTo(1250, 9);
  expect(await sumUnder(decimal)).toBeCloseTo(1.25, 9);
});

test("a cell far down settles the decimal mark for those above it", async () => {
  const rows = await valued(`id;age;sum_assured\n${"1;40;1.250\n".repeat(9000)}2;40;0,5\n`);
  expect(rows[0][1]).toBeCloseTo(1250 * COVER_40, 9);
});

test("a doubtful cell after a long run of whole numbers is a bad row, not a guess", async () => {
  const book = `id;age;sum_assured\n${"1;40;1250\n".repeat(9000)}2;40;1.250\n`;
  await expect(valued(book)).rejects.toThrow("Line 9002, policy `2`, column `sum_assured`: `1.250` could be");
});

test("cells that disagree on the decimal mark are refused", async () => {
  await expect(valued("id;age;sum_assured\n1;40;0.5\n2;40;0,5\n")).rejects.toThrow("disagree on the decimal mark");
});

test("a workbook's dates are read, and its lines are its rows", async () => {
  const day = (serial) => ({ t: "n", v: serial, z: "dd/mm/yyyy" });
  // 1 January 1984 and 2024, shown as dates and as bare serials.
  const rows = [
    ["Book"],
    ["birth_date", "issue_date", "sum_assured"],
    [day(30_682), day(45_292), 1],
    [30_682, 45_292, 1],
  ];
  const result = await runBook(workbook({ Book: rows }), { rest: "date: 2024-01-01" });
  expect(result.rows.map(({ line, epv }) => [line, epv])).toEqual(
    [3, 4].map((at) => [at, expect.closeTo(COVER_40, 12)]),
  );
});

test("a workbook with two sheets of policies needs `sheet`", async () => {
  const book = workbook({ Old: CELLS.slice(0, 4), New: CELLS });
  await expect(valued(book)).rejects.toThrow("Several sheets could hold the policies: Old, New");
  expect(await valued(book, { settings: "sheet: New" })).toEqual(EXPECTED);
});

test("a file that is not text is named as such", async () => {
  await expect(valued(new Uint8Array([0x1f, 0x8b, 8, 0, 0, 0, 0, 0]))).rejects.toThrow("neither a workbook nor text");
});

test("a policy above the headings is pointed out", async () => {
  const { warnings } = await runBook(`6,40,100\n${CLEAN}`);
  expect(warnings).toMatchObject([{ code: "above-headings", line: 1 }]);
});
