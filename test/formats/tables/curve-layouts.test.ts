import { describe, expect, test } from "vitest";
import { describeFile } from "../../../src/formats/tables/describe.js";
import { readCurve } from "../../../src/formats/tables/spot-curve.js";
import { fileOf, range, refusal, workbook } from "../fixtures.js";

const read = (source, choice = {}) =>
  readCurve(typeof source === "string" ? fileOf(source) : source, { per: 100, ...choice });
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const CURVE = { terms: [0.5, 1, 2, 10], rates: [0.03, 0.035, 0.04, 0.05] };
const date = "2025-12-31";

describe("terms along a row", () => {
  test.each([
    "0.5,1,2,10\n3,3.5,4,5",
    "Term,0.5,1,2,10\nRate,3,3.5,4,5",
    "Maturity in months,6,12,24,120\nEUR,3,3.5,4,5",
    "6M,1Y,2Y,10Y\n3,3.5,4,5",
    ",Date,6M,1Y,2Y,10Y\n0,2025-12-31,3,3.5,4,5",
    '"","Date","X6.Mo","X1.Yr","X2.Yr","X10.Yr"\n"1",2025-12-31,3,3.5,4,5',
    "Curve;6 Monate;1 Jahr;2 Jahre;10 Jahre\nEUR;3;3,5;4;5",
    "Date,6 months,1 year,2 years,10 years\n2025-12-31,3,3.5,4,5",
    ",Nominal spot curve,,,\nMaturity,,,,\nmonths:,6,12,24,120\nyears:,0.50,1.00,2.00,10.00\n31 Dec 25,3,3.5,4,5",
    "Term,0.5,1,2,10\nSpot,3,3.5,4,5\nForward,3,4,4.5,5.2",
  ])("%j", async (text) => {
    expect(await read(text)).toMatchObject({ content: CURVE, warnings: [] });
    expect(await describeFile(fileOf(text), { per: 100 })).toMatch(/Read as: +a yield curve/);
  });

  test("a named row is picked by `column` or `where`", async () => {
    const text = "Currency,6M,1Y,2Y,10Y\nGBP,4,4,4,4\nEUR,3,3.5,4,5";
    expect((await refusal(read(text))).hint).toMatch(/column: GBP\n +column: EUR/);
    for (const choice of [{ column: "EUR" }, { where: { Currency: "EUR" } }])
      expect((await read(text, choice)).content).toEqual(CURVE);
  });

  test("terms that were not quoted that day are interpolated, with a warning", async () => {
    const reading = await read("Date,6M,9M,1Y,2Y,10Y\n2025-12-31,3,N/A,3.5,4,5");
    expect([reading.content, codes(reading)]).toEqual([CURVE, ["empty-cell"]]);
  });

  test("a column of terms is still preferred to numbered headings", async () => {
    for (const corner of ["term", ""]) {
      const text = `${corner},1,2,3\n0.5,3,1,1\n1,3.5,1,1\n2,4,1,1\n10,5,1,1`;
      expect((await read(text, { column: "1" })).content).toEqual(CURVE);
    }
  });
});

describe("a curve for each date", () => {
  const byRow = (first, second) => `Date,"6 Mo","1 Yr","2 Yr","10 Yr"\n${first},3,3.5,4,5\n${second},4,5,6,7`;

  test.each([
    ["2025-12-31", "2025-12-30"],
    ["2025-12-31 00:00:00", "2025-12-30 00:00:00"],
    ["12/31/2025", "12/01/2025"],
    ["31/12/25", "01/12/25"],
    ["31.12.2025", "01.12.2025"],
    ["31-Dec-2025", "30-Dec-2025"],
    ['"Dec 31, 2025"', '"Dec 30, 2025"'],
    ["20251231", "20251230"],
  ])("%s", async (first, second) => {
    expect(await read(byRow(first, second), { date })).toMatchObject({ content: CURVE, warnings: [] });
    expect((await refusal(read(byRow(first, second)))).hint).toMatch(/lines:\n +date: 2025-12-31\n/);
  });

  test("a date that the file lacks is an error that offers the nearest", async () => {
    const fault = await refusal(read(byRow(date, "2025-06-30"), { date: "2025-07-01" }));
    expect(fault).toMatchObject({ code: "unknown-date", hint: expect.stringMatching(/lines:\n +date: 2025-06-30/) });
    expect((await refusal(read(`${byRow(date, "2025-06-30")}\n2025-12-25,,,,`, { date: "2025-12-25" }))).code).toMatch(
      /no-rates|no-terms/,
    );
    expect((await refusal(read("term,rate\n1,3\n2,4", { date }))).code).toBe("choice-unused");
  });

  test("days and months are not guessed apart", async () => {
    const choice = { date: "2025-01-02" };
    expect((await refusal(read(byRow("01/02/2025", "02/01/2025"), choice))).code).toBe("ambiguous-date");
    expect(codes(await read(byRow("01/02/2025", "01/03/2025"), choice))).toEqual(["ambiguous-date"]);
  });

  test("one term's rates are not a curve, and are never the terms", async () => {
    expect((await refusal(read(byRow(date, "2025-12-30"), { column: "10 Yr" }))).hint).toMatch(/date:/);
    expect((await refusal(read(byRow(date, "2025-12-30"), { column: "10 Yr", date }))).message).toMatch(/one term/);
    for (const text of [
      "Day,rate A,rate B\nMon,2,4\nTue,4,5\nWed,5,6",
      "EUR,3,3.5,4.25\nGBP,2.1,2.5,4.75",
      "day,DGS1,DGS10\n2025-12-29,3,4.1\n2025-12-30,3.1,4.2\n2025-12-31,4,4.3",
    ])
      expect((await refusal(read(text))).code).toBe("no-terms");
  });

  test("a total is passed over, but not a row or a term that cannot be read", async () => {
    const text = byRow(date, "2025-12-30");
    expect(await read(`${text}\nTotal,7,8.5,10,12`, { date })).toMatchObject({ content: CURVE, warnings: [] });
    expect(codes(await read(`${text}\n2025-13-45,1,2,3,4`, { date }))).toEqual(["row-ignored"]);
    expect(codes(await read(text.replace("6 Mo", "26 Wk"), { date }))).toEqual(["row-ignored"]);
    expect((await refusal(read(text.replace("1 Yr", "52 Wk"), { date }))).code).toBe("bad-key");
  });

  test("years of daily rows", async () => {
    const days = range(0, 3000).map((day) => new Date(Date.UTC(2025, 11, 30 - day)).toISOString().slice(0, 10));
    const text = `${byRow(date, "2000-01-01")}\n${days.map((day) => `${day},1,2,3,4`).join("\n")}`;
    expect((await read(text, { date })).content).toEqual(CURVE);
  });

  test("dates may head the columns, or stand beside each term", async () => {
    const points = CURVE.terms.map((term, at) => [term, [3, 3.5, 4, 5][at]]);
    const across = ["term,2025-06-30,2025-12-31", ...points.map(([term, rate]) => `${term},1,${rate}`)];
    const long = [
      "date,ccy,term,rate",
      ...points.flatMap(([term, rate]) => [
        `2025-06-30,EUR,${term},1`,
        `${date},EUR,${term},${rate}`,
        `${date},USD,${term},2`,
      ]),
    ];
    expect((await read(across.join("\n"), { date })).content).toEqual(CURVE);
    expect((await refusal(read(long.join("\n")))).hint).toMatch(/date: 2025-12-31/);
    expect((await refusal(read(long.join("\n"), { date }))).hint).toMatch(/where: \{ ccy: EUR \}/);
    expect((await read(long.join("\n"), { date, where: { ccy: "EUR" } })).content).toEqual(CURVE);
  });

  test("a central bank's series, with forward rates among them and its compounding in their description", async () => {
    const series = { BETA0: 1, IF_10Y: 6, PY_1Y: 3.4, SR_10Y: 5, SR_1Y: 3.5, SR_2Y: 4, SR_6M: 3 };
    const rows = Object.entries(series).flatMap(([code, rate]) =>
      ["2025-12-30", date].map(
        (day) =>
          `YC.${code},B,${code},${day},${day === date ? rate : 1},A,6,Svensson model - continuous compounding - ${code},0`,
      ),
    );
    const text = [
      "KEY,FREQ,DATA_TYPE_FM,TIME_PERIOD,OBS_VALUE,OBS_STATUS,DECIMALS,TITLE_COMPL,UNIT_MULT",
      ...rows,
    ].join("\n");
    expect((await refusal(read(text, { date }))).hint).toMatch(/lines:\n +compounding: continuous/);
    expect((await read(text, { date, compounding: "continuous" })).content).toEqual({
      terms: CURVE.terms,
      rates: CURVE.rates.map((rate) => expect.closeTo(Math.exp(rate) - 1, 15)),
    });
  });

  test("long headings that name a term", async () => {
    const terms = ["10-year spot rate", "10-year instantaneous forward rate", "1-year spot rate"];
    const text = `DATE,TIME PERIOD,${terms.map((term) => `AAA yield curve - ${term}`)}\n${date},31 Dec 2025,5,6,3.5`;
    expect((await read(text, { date })).content).toEqual({ terms: [1, 10], rates: [0.035, 0.05] });
  });
});

describe("what a file says of its rates", () => {
  const BODY = "term,EUR\n1,4\n2,6";

  test.each([
    `Instantaneous nominal forward curve\n\n${BODY}`,
    `Treasury\nDaily Par Yield Curve Rates\n${BODY}`,
    "Forward rates\nDate,1Y,2Y\n2025-12-31,4,6",
    "Term,1,2\nForward,4,6",
    "type,term,rate\npar,1,4\npar,2,6",
    workbook({
      "2. fwd curve": [
        ["term", "GBP"],
        [1, 4],
        [2, 6],
      ],
    }),
  ])("these are not spot rates: %#", async (source) => {
    expect((await refusal(read(source))).code).toBe("not-a-curve");
  });

  test.each([
    `Spot rates found from par yields\n${BODY}`,
    `Ultimate forward rate: 3.3%\n${BODY}`,
    `Monthly curve, annually compounded\n${BODY}`,
    "term,rate,product\n1,4,par\n2,6,par",
    "term,annual,continuous\n1,4,3.92\n2,6,5.83",
  ])("these are: %j", async (text) => {
    expect(await read(text)).toMatchObject({ content: { rates: [0.04, 0.06] }, warnings: [] });
  });

  test.each([
    [`Zero-coupon yields (continuously compounded)\n${BODY}`, "continuous", Math.exp(0.04) - 1],
    [`${BODY}\nNote: rates are compounded semi-annually.`, 2, 1.02 ** 2 - 1],
    [`Zero rates (semi-annual)\n${BODY}`, 2, 1.02 ** 2 - 1],
    ["term,spot (continuous)\n1,4\n2,6", "continuous", Math.exp(0.04) - 1],
    [`Compounding,Quarterly\n${BODY}`, 4, 1.01 ** 4 - 1],
  ])("a stated compounding is asked for: %j", async (text, compounding, rate) => {
    expect((await refusal(read(text))).hint).toContain(`lines:\n  compounding: ${compounding}`);
    const reading = await read(text, { compounding });
    expect([reading.content.rates[0], reading.warnings]).toEqual([expect.closeTo(rate, 14), []]);
    expect(codes(await read(text, { compounding: 12 }))).toEqual(["doubtful-table"]);
  });

  test.each([
    [",EUR\n0,3.1\n1,4\n2,5", {}],
    [",0,1,2,3\nEUR,3,4,5,6.5", {}],
    [",span,EUR\n1,0.5,3.1\n2,1,3.2\n3,5,3.3", { column: "EUR" }],
    [`Swap rates\n${BODY}`, {}],
  ])("a doubt is a warning: %j", async (text, choice) => {
    expect(codes(await read(text, choice))).toEqual(["doubtful-table"]);
  });
});
