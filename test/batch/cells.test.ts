import fc from "fast-check";
import { expect, test } from "vitest";
import { ageAt, dayOf, yearsBetween } from "../../src/batch/policies/calendar.js";
import { dateFormatNamed, readDate } from "../../src/batch/policies/date-cells.js";
import { readNumber } from "../../src/batch/policies/number-cells.js";

function outcome(read) {
  try {
    return read();
  } catch (error) {
    return error.cause;
  }
}

test.each([
  ["1,234", ".", 1234],
  ["1,234", ",", 1.234],
  ["1.234", ",", 1234],
  ["1.234.567,5", ",", 1_234_567.5],
  ["1,234,567.5", undefined, 1_234_567.5],
  ["1\u00a0234,5", ",", 1234.5],
  ["1'234.5", ".", 1234.5],
  ["£12,500", ".", 12_500],
  ["12.500,00 €", ",", 12_500],
  ["(1,250.50)", ".", -1250.5],
  ["95%", undefined, 0.95],
  ["1.5E+05", ".", 150_000],
  ["0.30000000000000004", ".", 0.1 + 0.2],
  ["1,234", undefined, "`1,234` could be 1234 or 1.234."],
  ["1.234", undefined, "`1.234` could be 1.234 or 1234."],
  ["1,5", ".", "`1,5` is not a number in this file, whose decimal mark is `.`."],
  ["1.5", ",", "`1.5` is not a number in this file, whose decimal mark is `,`."],
  ...["NaN", "Infinity", "1e999", "0x10", "12abc", "-", "#N/A", "1 5"].map((text) => [
    text,
    ".",
    `\`${text}\` is not a number.`,
  ]),
])("the number %s, with decimal mark %s, gives %s", (text, decimal, expected) => {
  expect(outcome(() => readNumber(text, { decimal, commaSeparated: false }))).toBe(expected);
});

test.each([
  ["1980-03-04", undefined, 19_800_304],
  ["1980-03-04T00:00:00Z", "day-first", 19_800_304],
  ["1980/3/4", undefined, 19_800_304],
  ["19800304", undefined, 19_800_304],
  ["4-Mar-1980", undefined, 19_800_304],
  ["04MAR1980", undefined, 19_800_304],
  ["March 4, 1980", undefined, 19_800_304],
  ["04.03.1980", "day-first", 19_800_304],
  ["3/4/1980 12:00 AM", "month-first", 19_800_304],
  ["4/4/1980", undefined, 19_800_404],
  // Serial 36526 is 1 January 2000 in every spreadsheet.
  ["36526", undefined, 20_000_101],
  ["3/4/1980", undefined, "`3/4/1980` could have its day first or its month first."],
  ["3/14/1980", "day-first", "`3/14/1980` is not a date in this file, whose dates are day-first."],
  ["14/03/80", "day-first", "`14/03/80` does not give the century."],
  ["1980", undefined, "`1980` could be a year or a spreadsheet's serial number."],
  ["1900-02-29", undefined, "`1900-02-29` is not a date."],
  ["4-Foo-1980", undefined, "`4-Foo-1980` is not a date."],
])("the date %s, with format %s, gives %s", (text, format, expected) => {
  expect(outcome(() => readDate(text, format))).toBe(expected);
});

test("date formats may be written as patterns", () => {
  const names = ["DD/MM/YYYY", "%m/%d/%Y", "yyyy-mm-dd", "day first", "serial", "european"];
  const formats = ["day-first", "month-first", "iso", "day-first", "serial", undefined];
  expect(names.map(dateFormatNamed)).toEqual(formats);
});

test("years between dates count whole months, and then days of the month under way", () => {
  expect(yearsBetween(20_200_315, 20_240_915)).toBe(4.5);
  expect(yearsBetween(20_200_101, 20_201_231)).toBe((11 + 30 / 31) / 12);
  expect(yearsBetween(20_200_131, 20_200_229)).toBe(1 / 12);
  expect(yearsBetween(20_000_229, 20_010_228)).toBe(1);
  expect(yearsBetween(20_250_401, 20_250_101)).toBe(-0.25);
});

test("the age bases turn on the birthday and six months after it", () => {
  const ages = (day) => ["last", "nearest"].map((basis) => ageAt(19_800_615, day, basis));
  expect([20_200_614, 20_200_615, 20_201_214, 20_201_215].map(ages)).toEqual([
    [39, 40],
    [40, 40],
    [40, 40],
    [40, 41],
  ]);
});

test("each day adds to the years, and they stay within four days of the days over 365.2425", () => {
  const dayAt = (count) => {
    const date = new Date(count * 86_400_000);
    return dayOf(date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate());
  };
  const count = fc.integer({ min: -20_000, max: 30_000 });
  fc.assert(
    fc.property(count, count, (from, to) => {
      const years = yearsBetween(dayAt(from), dayAt(to));
      expect(yearsBetween(dayAt(from), dayAt(to + 1))).toBeGreaterThan(years);
      expect(Math.abs(years * 365.2425 - (to - from))).toBeLessThan(4);
    }),
    { seed: 7, numRuns: 3000 },
  );
});

test.each(["010380", "100380", "800310"])("%s lacks its century, and is not a serial number", (text) => {
  expect(outcome(() => readDate(text, undefined))).toMatch("does not give the century");
});
