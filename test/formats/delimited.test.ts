import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { splitText } from "../../src/formats/cells/delimited.js";

const rowsOf = (text) => splitText(text, "table.csv").rows;

test("splits quoted fields as csv-parse does", () => {
  const field = fc.string({ unit: fc.constantFrom("a", "1", " ", ",", ";", '"', "\n", "é"), maxLength: 6 });
  const rows = fc.array(fc.array(field, { minLength: 2, maxLength: 4 }), { minLength: 1, maxLength: 5 });
  const property = fc.property(rows, fc.constantFrom(",", ";", "\t", "|"), (cells, delimiter) => {
    const write = (cell) => (/[,;"\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
    const text = cells.map((row) => row.map(write).join(delimiter)).join("\n");
    const expected = parse(text, { delimiter, relax_column_count: true }).map((row) => row.map((cell) => cell.trim()));
    expect(rowsOf(`sep=${delimiter}\n${text}`).slice(1)).toEqual(expected);
  });
  fc.assert(property, { seed: 4, numRuns: 300 });
});

test.each([
  [";", "Title, with, commas\nAlter;qx\n0;0,006\n1;0,0004"],
  [";", "0;1 000 000;1 000 000\n1;999 000;998 000"],
  [",", "Title; with; semicolons\nage, qx\n0, 0.006\n1, 0.0004"],
  [",", 'age,qx\n"0","0,006"\n"1","0,0004"'],
  ["\t", "age\tduration 0\tduration 1\n0\t0.1\t0.2"],
  [",", "Table 1 for ages 0 to 1 in the year 2020\n0,0.1"],
  ["\t", "age\tlx\n0\t100,000\n1\t99,394"],
  [" ", "Title,\twith a tab in 2020\n  0   0,0061\n  1   0,0004"],
])("finds the separator %j", (separator, text) => {
  expect(splitText(text, "table.csv").separator).toBe(separator);
});

test("counts the lines inside a quoted field", () => {
  expect(splitText('"a\nb",1\nc,2', "table.csv").lines).toEqual([1, 3]);
});

test("an unclosed quote is reported on its line", () => {
  expect(() => rowsOf('0,0.1\n1,"0.2\n2,0.3')).toThrow(/never closes.*table.csv:2/s);
});

test("aligned text keeps an empty cell in its column", () => {
  const text = [
    "Age x  Duration 0  Duration 1  Ultimate",
    "   17      0.0004                0.0006",
    "   18      0.0005      0.0006    0.0007",
  ];
  expect(rowsOf(text.join("\n")).slice(0, 2)).toEqual([
    ["Age x", "Duration 0", "Duration 1", "Ultimate"],
    ["17", "0.0004", "", "0.0006"],
  ]);
});

test("aligned text whose spacing cannot place a figure is refused", () => {
  expect(() => rowsOf("9 0.1 0.25 0.3\n10 0.12345 0.2 0.3\n11 0.1 0.3")).toThrow(/3 fields where others have 4/);
});

test("text after a closing quote is not joined to what the quotes hold", () => {
  expect(rowsOf('age,qx\n60,"0.01"5\n61,"0.02" ')).toEqual([
    ["age", "qx"],
    ["60", '"0.01"5'],
    ["61", "0.02"],
  ]);
});
