import { expect, test } from "vitest";
import { basisOf } from "../formats/documents/reading.js";

const FILES = {
  "curves.csv": "date,ccy,1Y,2Y\n2025-12-30,EUR,1,1\n2025-12-31,EUR,4,6\n2025-12-31,USD,2,2",
  "select.csv": "issue age,1,2\n40,0.1,0.2\n41,0.15,0.25",
  "lives.csv": "class,age,q\n2.1,42,1\n2.1,43,1\n2.10,42,300\n2.10,43,400\nA,42,2\nA,43,2",
  "trend.csv": "age,trend\n40,0.02\n41,0.03",
};
const read = (interest, mortality) => basisOf(`basis: b\ninterest: ${interest}\nmortality: ${mortality}`, FILES);
const LAW = "{ law: constant, mu: 2% }";
const close = (values) => values.map((value) => expect.closeTo(value, 14));

test.each([
  ["{ spot: { 1: 4%, 2: 6% }, compounding: continuous }", [Math.exp(0.04) - 1, Math.exp(0.06) - 1]],
  ["{ spot: curves.csv, date: 2025-12-31, where: { ccy: EUR }, per: 100, compounding: 2 }", [0.0404, 0.0609]],
])("%s gives effective rates", async (interest, rates) => {
  expect((await read(interest, LAW)).interest).toMatchObject({ terms: [1, 2], rates: close(rates) });
});

test("`ultimate` has its own choices, and `where` keeps a code's digits", async () => {
  const { mortality } = await read(
    0,
    "{ table: select.csv, ultimate: { table: lives.csv, where: { class: 2.10 }, per: 1000 } }",
  );
  expect(mortality.source.table).toMatchObject({
    select: { firstAge: 40, period: 2 },
    ultimate: { firstAge: 42, values: [0.3, 0.4] },
  });
});

test.each([
  ["rate: 2%", [0.02]],
  ["table: trend.csv", [0.02, 0.03]],
])("a continuous trend with %s multiplies q by e^-rate", async (source, rates) => {
  const written = `{ q: [0.1], first_age: 40, improvement: { ${source}, base_year: 1999, compounding: continuous } }`;
  const { values } = (await read(0, written)).mortality.improvement.scale;
  expect(values.map(([rate]) => 1 - rate)).toEqual(close(rates.map((rate) => Math.exp(-rate))));
});

test.each([
  ["{ spot: { 1: 4% }, compounding: monthly }", LAW, /times a year/],
  ["{ spot: curves.csv, date: 31/12/2025 }", LAW, /YYYY-MM-DD/],
  ["{ spot: { 1: 4% }, date: 2025-12-31 }", LAW, /date/],
  [0, "{ table: select.csv, ultimate: lives.csv }", /table: FILE/],
  [0, "{ table: lives.csv, where: A }", /headings and their values/],
])("refuses %s with %s", async (interest, mortality, reason) => {
  await expect(read(interest, mortality)).rejects.toThrow(reason);
});
