import fc from "fast-check";
import { expect, test } from "vitest";
import { exactYearOf } from "../../src/batch/policies/calendar.js";
import { plainDate, readDate } from "../../src/batch/policies/date-cells.js";
import { dateSources, livesOf } from "../../src/batch/policies/date-sources.js";
import { ColumnFinder } from "../../src/batch/policies/input-sources.js";
import { Headings } from "../../src/formats/rows/headings.js";
import { COVER_40, COVER_41, runBook, runWith } from "./fixtures.js";

test("a date that is read from its bytes is the one read from its text", () => {
  const two = (most) => fc.integer({ min: 0, max: most }).map((part) => String(part).padStart(2, "0"));
  const year = fc.integer({ min: 1790, max: 2310 });
  const mark = fc.constantFrom("-", "/", ".", ",", "0");
  const whole = fc.oneof(fc.tuple(year, mark, two(13), mark, two(32)), fc.tuple(two(32), mark, two(32), mark, year));
  const spoilt = fc.tuple(whole, fc.nat(40), fc.integer({ min: 1, max: 255 }));
  let read = 0;
  fc.assert(
    fc.property(spoilt, fc.constantFrom(undefined, "day-first", "month-first", "iso"), ([parts, at, byte], format) => {
      const bytes = Buffer.from(parts.join(""));
      bytes[at] = byte;
      const day = plainDate(new DataView(bytes.buffer, bytes.byteOffset, 10), 0, 10, format);
      if (day === 0) return;
      read++;
      expect(day).toBe(readDate(bytes.toString("latin1"), format));
    }),
    { seed: 11, numRuns: 25_000 },
  );
  expect(read).toBeGreaterThan(2000);
});

test("the exact year counts from 1 January, by months", () => {
  expect([20_200_101, 20_200_701, 20_210_416].map(exactYearOf)).toEqual([2020, 2020.5, 2021 + 3.5 / 12]);
});

test("`years` reads two columns of dates, or one and the valuation date", async () => {
  const book = "age,start,Ends On\n40,25/03/2024,25/09/2025\n40,01/07/2025,01/01/2026\n";
  const settings = "columns: { n: 2, sum_assured: 'years(start, Ends_On)', count: '12 * years(date, Ends_On) + 6' }";
  const { rows, warnings } = await runBook(book, { settings, rest: "date: 2025-06-25" });
  // 25 June to 1 January is 6 months, and 7 of the 31 days from 25 December.
  expect(rows.map(({ count }) => count)).toEqual([9, expect.closeTo(12 + 7 / 31, 12)]);
  expect(rows.map(({ epv, count }) => epv / count / COVER_40)).toEqual([
    expect.closeTo(1.5, 12),
    expect.closeTo(0.5, 12),
  ]);
  expect(warnings).toEqual([]);
});

test.each([
  ["years(start)", "", "`years` takes two dates"],
  ["years(start, 2025)", "", "not a column of dates"],
  ["years(start, date)", "", "The valuation has no `date`"],
  ["years(strat, date)", "date: 2025-01-01", "Did you mean `start`"],
  ["years(age, date)", "date: 2025-01-01", "column `age`: `40` is not a date"],
])("%s is refused", async (formula, rest, message) => {
  const settings = `columns: { sum_assured: '${formula}' }`;
  await expect(runBook("age,start\n40,2020-01-01\n", { settings, rest })).rejects.toThrow(message);
});

test("the option `date` replaces the valuation's, and is not for a grid", async () => {
  const book = "birth_date,sum_assured\n1980-03-04,1\n";
  const { totals } = await runBook(book, { rest: "date: 2020-03-04", date: "2021-03-04" });
  expect(totals[0].epv).toBeCloseTo(COVER_41, 12);
  await expect(runBook(book, { date: "04/03/2021" })).rejects.toThrow("year first");
  await expect(runWith("grid: { age: 40 }", {}, { date: "2021-03-04" })).rejects.toThrow("not a grid");
});

test("a second life's birth date gives its age at issue, by the first life's rules", () => {
  const inputs = [
    { name: "spouse_age", parameter: { isAge: true } },
    { name: "retirement_age", parameter: {} },
  ];
  const lives = livesOf([{ inputs }]);
  const sourcesOf = (texts, date) => {
    const settings = { columns: [], date, ageBasis: "last" };
    return dateSources(new ColumnFinder(new Headings(texts, [], {}), settings), lives, settings);
  };
  const sources = sourcesOf(["age", "Spouse Birth Date", "issue_date", "retirement_birth_date"], 20_251_231);
  expect([...sources.keys()]).toEqual(["spouse_age", "elapsed", "year"]);
  expect(sources.get("spouse_age")).toMatchObject({ birth: { column: 1 }, issue: { column: 2 }, basis: "last" });
  expect(() => sourcesOf(["age", "spouse_birth_date"])).toThrow("has no `date`");
  expect(() => sourcesOf(["spouse_age", "spouse_birth_date"], 20_251_231)).toThrow("either `spouse_age` or");
});
