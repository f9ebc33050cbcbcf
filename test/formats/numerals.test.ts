import { expect, test } from "vitest";
import { markShownBy, parseNumeral } from "../../src/formats/numerals.js";

test.each([
  ["0.0034", 0.0034],
  ["0,0034", 0.0034],
  ["0,003", 0.003],
  [".00384", 0.00384],
  ["6E-05", 0.00006],
  ["6,1E-05", 0.000061],
  ["−0.5", -0.5],
  ["1,234,567.5", 1234567.5],
  ["1.234.567,5", 1234567.5],
  ["12,34,567", 1234567],
  ["99\u202f511", 99511],
  ["99’511.5", 99511.5],
  ["０．５", 0.5],
  ["0.07%", 0.0007],
  ["3,125 %", 0.03125],
  ["1.5785‰", 0.0015785],
])("%s is %s whatever the decimal mark", (text, value) => {
  expect([parseNumeral(text, "."), parseNumeral(text, ",")]).toEqual([value, value]);
});

test("a numeral that reads either way follows the mark given", () => {
  expect([parseNumeral("1,234", "."), parseNumeral("1,234", ",")]).toEqual([1234, 1.234]);
  expect([parseNumeral("1.234", "."), parseNumeral("1.234", ",")]).toEqual([1.234, 1234]);
});

test.each(["", " ", ".", "-", "0x10", "Infinity", "1e999", "1.2.3", "1 2", "0.1*", "2022/24", "1-4"])(
  "%j is no number",
  (text) => {
    expect(parseNumeral(text)).toBeUndefined();
  },
);

test("only some numerals show the decimal mark", () => {
  const marks = ["0,5", "0.5", "1,000,000", "1.000.000", "1.000,5", "1,000", "12"].map(markShownBy);
  expect(marks).toEqual([",", ".", ".", ",", ",", undefined, undefined]);
});
