import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { textTable } from "../../src/cli/text/text-table.js";
import { csvCell, csvText } from "../../src/formats/csv-write.js";
import { counted, formatFigure, formatFixed, formatPercent } from "../../src/formats/figures.js";

test.each([
  [12.275806, "12.27581"],
  [0.014634634, "0.01463463"],
  [-910.920661, "-910.9207"],
  [1234567.891, "1,234,567.89"],
  [100000, "100,000"],
  [0.99999999, "1.000000"],
  [-0, "0"],
  [3.2e-12, "3.200000e-12"],
  [1e21, "1.000000e+21"],
])("%d is shown as %s", (figure, text) => expect(formatFigure(figure)).toBe(text));

test("other formats", () => {
  expect(formatFixed(-0.001, 2)).toBe("0.00");
  expect([formatPercent(0.995), formatPercent(0.07), formatPercent(0.12345, 1)]).toEqual(["99.5%", "7%", "12.3%"]);
  expect([counted(1, "life", "lives"), counted(2000, "row")]).toEqual(["1 life", "2,000 rows"]);
});

test("a table aligns numbers on the point, and keeps control characters out", () => {
  const rows = [
    ["a\u001b[2J", 1000.5],
    ["b", 0.25],
    ["c", undefined],
  ];
  expect(textTable(rows, ["name", "epv"]).split("\n")).toEqual([
    "name             epv",
    "a [2J  1,000.500",
    "b          0.2500000",
    "c",
    "",
  ]);
});

test("text that looks like a formula stays text in a CSV file, and a negative number stays a number", () => {
  expect(["=1+1", "@SUM(A1)", "-2+3", " +x"].map(csvCell)).toEqual(["'=1+1", "'@SUM(A1)", "'-2+3", "' +x"]);
  expect([-1.5, "-1.5", "+1%", Number.NaN, undefined].map(csvCell)).toEqual(["-1.5", "-1.5", "+1%", "", ""]);
});

test("another reader gets back what was written", () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab,;"\n é') });
  const row = fc.tuple(text, fc.double({ noNaN: true, noDefaultInfinity: true }));
  const survives = fc.property(fc.array(row), (rows) => {
    expect(parse(csvText(rows))).toEqual(rows.map((cells) => cells.map(String)));
  });
  fc.assert(survives, { seed: 1 });
});
