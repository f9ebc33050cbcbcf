// Slips that a new user makes, whose hint must say what to write instead.
import { expect, test } from "vitest";
import { curtate, folderWith } from "./curtate.js";

test.each(["100,000", "0,05", "1 000.50"])("a parameter written %s is told to drop its separator", (amount) => {
  const { status, stderr } = curtate([
    ..."value whole-life --basis sult --age 40 --set".split(" "),
    `amount=${amount}`,
  ]);
  expect(status).toBe(1);
  expect(stderr).toContain("Write a number without commas or spaces");
});

test.each([
  ["age,spouse_age", ",80"],
  ["birth_date,spouse_birth_date", ",1945-12-31"],
])("a survivor's row without the member in %s is told how to enter it", (headings, cells) => {
  const folder = folderWith({
    "scheme.yaml": `{ valuation: scheme, date: 2025-12-31, products: [last-survivor-annuity], bases: [sult],
      policies: { file: members.csv } }`,
    "members.csv": `state,${headings}\nspouse,${cells}\n`,
  });
  const { status, stderr } = curtate("run scheme.yaml", folder);
  expect(status).toBe(1);
  expect(stderr).toContain("enter the survivor as the first life, with `state` as `member`");
});

test("an increase that reads a curve's past is given a formula that works", () => {
  const indexed = (time) => `{ product: indexed, indices: [prices],
    benefits: { pension: { per_year: "prices[${time}]", frequency: 2, until: 2 } } }`;
  const folder = folderWith({
    "past.yaml": indexed("k"),
    "mended.yaml": indexed("max(k, elapsed)"),
    "curve.yaml": `{ basis: curve, interest: 0, mortality: { first_age: 60, q: [0, 0] },
      indices: { prices: { forward: [21%, 5%] } } }`,
  });
  const value = (file) => curtate(`value ${file} --basis curve.yaml --age 60 --elapsed 0.5 --json`, folder);
  expect(value("past.yaml").stderr).toContain("`prices[max(k, elapsed)]`");
  // Half a year's pension today, and a year's after half a year's growth at 21%.
  expect(JSON.parse(value("mended.yaml").stdout).epv).toBeCloseTo(0.5 + 1.1, 12);
});
