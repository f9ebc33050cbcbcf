import { expect, test } from "vitest";
import { readCurve } from "../../../src/formats/tables/spot-curve.js";
import { fileOf, refusal, workbook } from "../fixtures.js";

const read = (text, choice = {}) => readCurve(fileOf(text), choice);
const CURVE = { terms: [1, 2, 5], rates: [-0.005, 0.01, 0.02] };

test.each([
  "term,rate\n1,-0.005\n2,0.01\n5,0.02",
  "1,-0.005\n2,0.01\n5,0.02",
  "Laufzeit;Zins\n1;-0,5%\n2;1%\n5;2,0%",
  "\ufeffCountry,Euro\n 1 , -0.005 \n 2 , 0.01 \n 5 , 0.02 ",
  "tenor,spot\n12M,-0.005\n2Y,0.01\n5 years,0.02",
  "months,spot\n12,-0.005\n24,0.01\n60,0.02",
  ",year,spot\n0,5,0.02\n1,2,0.01\n2,1,-0.005",
  "term,spot,forward,discount factor\n1,-0.005,0,1\n2,0.01,0.03,0.98\n5,0.02,0.03,0.9\n6,,,",
])("%j", async (text) => {
  expect((await read(text)).content).toEqual(CURVE);
});

test("terms may be 0 or fractions", async () => {
  expect((await read("year;rate\n0;0\n0,5;0,01\n1;0,02")).content).toEqual({
    terms: [0, 0.5, 1],
    rates: [0, 0.01, 0.02],
  });
});

test("a regulator's workbook: a menu, then parameters above the rates", async () => {
  const rows = [
    [],
    [null, "Main menu", "Euro", "Czechia"],
    [null, null, "EUR_SWP_LLP_20", "CZ_SWP_LLP_15"],
    [null, "Coupon_freq", 1, 1],
    [null, "LLP", 20, 15],
    [null, "alpha", 0.11, 0.09],
    [null, "VA"],
    ...CURVE.terms.map((term, index) => [null, term, CURVE.rates[index], 0.04]),
  ];
  const file = workbook({ Menu: [["Contents"]], RFR_spot_no_VA: rows, RFR_spot_with_VA: rows });
  expect((await refusal(readCurve(file, {}))).hint).toMatch(
    /lines:\n +sheet: RFR_spot_no_VA\n +sheet: RFR_spot_with_VA$/,
  );
  expect((await refusal(readCurve(file, { sheet: 2 }))).hint).toMatch(/column: Euro .*\n +column: Czechia/);
  expect((await refusal(readCurve(file, { sheet: 2, column: "Czechai" }))).hint).toMatch(/lines:\n +column: Czechia/);
  expect((await readCurve(file, { sheet: 2, column: "Euro" })).content).toEqual(CURVE);
});

test("per cent is asked for, never inferred", async () => {
  expect((await refusal(read("term,rate\n1,-0.5\n2,1\n5,2"))).message).toMatch(/Was 1% meant/);
  expect((await refusal(read("term,rate (%)\n1,0.1\n2,0.2"))).hint).toContain("per: 100");
  expect((await read("term,rate (%)\n1,-0.5\n2,1\n5,2", { per: 100 })).content).toEqual(CURVE);
  expect((await read("term,rate\n1,0.98\n2,0.95")).warnings[0].hint).toMatch(/discount factors/);
});

test.each([
  ["term,rate\n1,0.01\n2,\n3,0.03", "empty-cell"],
  ["term,rate\n1,0.01\n1,0.02", "repeated-key"],
  ["year,rate\n2025,0.01\n2026,0.02", "bad-key"],
  ["term,forward rate\n1,0.01\n2,0.02", "not-a-curve"],
  ["age,rate\n1,0.01\n2,0.02", "no-terms"],
  ["term,rate\nON,0.01\n1W,0.01\n1Y,0.02\n18X,0.02\n2Y,0.03", "bad-key"],
])("%j: %s", async (text, code) => {
  expect((await refusal(read(text))).code).toBe(code);
});

test("a curve that stops before its terms do gets a warning", async () => {
  expect(await read("term,rate\n1,0.01\n2,")).toMatchObject({
    content: { terms: [1] },
    warnings: [{ code: "empty-cell" }],
  });
});
