import * as XLSX from "@e965/xlsx";
import { parquetWriteBuffer } from "hyparquet-writer";
import { expect, test } from "vitest";
import { readPathTable } from "../../src/formats/tables/path-table.js";
import { basisOf, csvOf, HEADINGS, ON_FILE, pathRows, wandering } from "./setup.js";

const ROWS = pathRows(11, 5, wandering);
const CLEAN = csvOf(ROWS);

async function tableIn(content) {
  const { labels, steps, columns } = (await basisOf(ON_FILE, { "esg.csv": content })).paths;
  return { labels, steps, columns: columns.map(({ logarithms }) => [...logarithms]) };
}

function workbook() {
  const book = XLSX.utils.book_new();
  XLSX.utils.book_append_sheet(book, XLSX.utils.aoa_to_sheet([["Notes"]]), "About");
  XLSX.utils.book_append_sheet(book, XLSX.utils.aoa_to_sheet([["Run 7"], [], HEADINGS, ...ROWS]), "Paths");
  return new Uint8Array(XLSX.write(book, { type: "array", bookType: "xlsx" }));
}

test("levels are divided by their value at time 0, and are kept in shared memory", async () => {
  const { columns } = (await basisOf(ON_FILE, { "esg.csv": "scenario,step,deflator,equity\n1,0,1,50\n1,1,0.5,100\n" }))
    .paths;
  expect(columns.map(({ logarithms }) => [...logarithms])).toEqual([
    [0, -Math.LN2],
    [0, Math.LN2],
  ]);
  expect(columns[0].logarithms.buffer).toBeInstanceOf(SharedArrayBuffer);
});

test.each(
  Object.entries({
    "rows in reverse": csvOf(ROWS.toReversed()),
    "rows by time": csvOf(ROWS.toSorted((a, b) => a[1] - b[1])),
    "semicolons and decimal commas": csvOf(ROWS, ";").replaceAll(".", ","),
    "tabs, a mark, a title and CRLF": `\ufeffRun 7\n\n${csvOf(ROWS, "\t")}\n`.replaceAll("\n", "\r\n"),
    "quotes, capitals and no last line break": CLEAN.toUpperCase()
      .replace(/[^,\n]+/g, '"$&"')
      .trimEnd(),
    exponents: csvOf(ROWS.map((row) => row.map((cell) => cell.toExponential()))),
    "UTF-16": new Uint8Array(Buffer.from(`\ufeff${CLEAN}`, "utf16le")),
    "a workbook": workbook(),
    Parquet: new Uint8Array(
      parquetWriteBuffer({
        columnData: HEADINGS.map((name, at) => ({
          name,
          data: ROWS.map((row) => row[at]),
          type: at < 2 ? "INT32" : "DOUBLE",
        })),
      }),
    ),
  }),
)("a file with %s gives the clean file's paths", async (_, content) => {
  expect(await tableIn(content)).toEqual(await tableIn(CLEAN));
});

const changed = (row, column, cell) => csvOf(ROWS.with(row, ROWS[row].with(column, cell)));

test.each([
  [csvOf(ROWS.toSpliced(8, 1)), "`2` has a gap: it has no row for the time 2"],
  [csvOf(ROWS.slice(0, -1)), "`11` has a gap: it has no row for the time 5"],
  [changed(8, 1, 1), "repeats the time 1, on lines 9 and 10"],
  [changed(8, 1, 1.5), "must be a whole number"],
  [changed(8, 3, -2), "On line 10, `equity` is `-2`, but must be a positive number"],
  [changed(8, 2, ""), "`deflator` is empty"],
  [changed(8, 0, ""), "`scenario` is empty"],
  [changed(8, 2, "0,97"), "has 5 fields"],
  [changed(6, 2, 0.99), "is 0.99 at time 0, and must be 1"],
  [CLEAN.replace("equity", "equities"), "has no column `equity`"],
  [csvOf([]), "no path that goes beyond time 0"],
])("a faulty file is refused: %#", (content, message) => expect(tableIn(content)).rejects.toThrow(message));

test("a file far past the limit is refused from its first rows", async () => {
  const bytes = new TextEncoder().encode(CLEAN);
  const file = {
    name: "esg.csv",
    size: 1e10,
    async *blocks() {
      yield bytes;
    },
  };
  const [path, time, deflator] = HEADINGS.map((name) => ({ name, place: {}, isDeflator: true }));
  await expect(readPathTable(file, { path, time, columns: [deflator], mostPaths: 100 }, {})).rejects.toThrow(
    "50 million figures",
  );
});
