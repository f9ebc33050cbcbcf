import { expect, test } from "vitest";
import { readLookupRows } from "../../../src/formats/tables/lookup-rows.js";
import { fileOf, refusal, workbook } from "../fixtures.js";

const SPEC = { keys: ["policy_term", "sex"], value: "rate" };
const read = (text, spec = SPEC) => readLookupRows(fileOf(text), spec);
const ROWS = {
  keys: [
    [10, "F"],
    [20, "M"],
  ],
  values: [0.5, 1250],
};

test.each([
  "policy_term,sex,rate\n10,F,0.5\n20,M,1250",
  "Rates for 2025\n\nSex;Note;Rate;Policy Term\nF;a;0,5;10\n\nM;b;1.250;20\nSource: pricing",
  'policy_term,sex,rate\n10,F,0.5\n15,F,\npolicy_term,sex,rate\n20,M,"1,250"\n10,F,50%\nTotal,,1251',
  "policy_term  sex  rate\n         10  F     0.5\n         20  M    1250",
])("%j", async (text) => {
  expect((await read(text)).content).toEqual(ROWS);
});

test("the sheet with the headings is found", async () => {
  const file = workbook({
    Notes: [["rate", 1]],
    Rates: [
      ["policy_term", "sex", "rate"],
      [10, "F", 0.5],
      ["20", "M", 1250],
    ],
  });
  expect((await readLookupRows(file, SPEC)).content).toEqual(ROWS);
});

test("any text can be a key", async () => {
  const { content } = await read("k,v\n__proto__,1\nconstructor,2", { keys: ["k"], value: "v" });
  expect(content).toEqual({ keys: [["__proto__"], ["constructor"]], values: [1, 2] });
});

test("a missing heading offers the nearest", async () => {
  expect(await refusal(read("policy_term,sex,rates\n10,F,1"))).toMatchObject({
    code: "unknown-column",
    hint: "Did you mean `rates`?",
  });
});

test.each([
  ["10,F,1\n10,F,2", "repeated-key", 3],
  ["10,F,1\n20,,2", "empty-cell", 3],
  ["10,F,one", "not-a-number", 2],
  ["10,F,1,5", "ragged-line", 2],
  ['10,F,"1,250"', "ambiguous-number", 2],
  ["", "no-rates", undefined],
])("%j: %s", async (rows, code, line) => {
  const fault = await refusal(read(`policy_term,sex,rate\n${rows}`));
  expect([fault.code, fault.line]).toEqual([code, line]);
});

test("one key typed in two ways gets a warning, and a total is passed over", async () => {
  const { content, warnings } = await read("sex,policy_term,rate\nMale,10,1\nMALE,20,2\nTotal,,3");
  expect([content.values, warnings.map(({ code }) => code)]).toEqual([[1, 2], ["doubtful-table"]]);
});
