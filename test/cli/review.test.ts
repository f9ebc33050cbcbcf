import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { curtate, folderWith } from "./curtate.js";

const csvOf = (line, folder?) => parse(curtate(line, folder).stdout, { columns: true });
const TINY = "basis: tiny\ninterest: 25%\nmortality: { q: [0.25, 0.5, 1], first_age: 98 }";

test("explain's CSV adds up to the value, by month too", () => {
  const policy = "level-term-with-lapses --basis model-office --age 40 --elapsed 17.5 --premium 400";
  const { epv } = JSON.parse(curtate(`value ${policy} --json`).stdout);
  const rows = csvOf(`explain ${policy} --monthly --csv`);
  expect(rows.reduce((sum, row) => sum + Number(row.epv), 0)).toBeCloseTo(epv, 8);
  expect(rows.filter(({ flow }) => flow === "death")).toHaveLength(30);
});

test("explain's text folds a negligible tail into one row, and lists many break points briefly", () => {
  const { stdout } = curtate("explain life-annuity --basis sult --age 105 --set m=4 --set timing=apportionable");
  expect(stdout).toMatch(/^\d+ more rows +-?\d\.\d+e-\d+$/m);
  expect(stdout).toMatch(/^break points +0.25, 0.5, 0.75, and so on .*evenly spaced/m);
});

test("--sensitivities and --compare add to the JSON", () => {
  const line = "value pure-endowment --basis sult --age 40 --set n=21 --sensitivities --compare --json";
  const { epv, sensitivities, comparison } = JSON.parse(curtate(line).stdout);
  expect(sensitivities.duration).toBeCloseTo(21 / 1.05, 8);
  expect(sensitivities.changes[0].epv).toBeCloseTo(epv * (1.05 / 1.06) ** 21, 12);
  expect(comparison.exact.epv).toBe(epv);
  expect(comparison.approximations.map(({ error }) => error)).toEqual([0, 0, 0, 0, 0]);
});

test("a contract at its own premium gets reasons in place of ratios", () => {
  const { stdout } = curtate("value level-term-with-lapses --basis model-office --age 40 --sensitivities --compare");
  expect(stdout).toContain("No duration. The mean is within 1% of zero");
  expect(stdout).toMatch(/`woolhouse2` cannot apply .*decrements/);
  expect(stdout).not.toMatch(/relative|NaN|undefined/);
});

test("table takes a basis by path or by flags, and prints CSV", () => {
  const folder = folderWith({ "tiny.yaml": TINY, "q.csv": "age,qx\n98,0.25\n99,0.5\n100,1\n" });
  const rows = csvOf("table tiny.yaml --terms 1 --csv", folder);
  expect(Object.keys(rows[0]).join()).toBe("age,q,l,mu,e,e_complete,a_due,A,2A,IA,Ia_due,1E,D,N,S,C,M,R");
  expect(Number(rows[1].A)).toBeCloseTo(0.72, 14);
  expect(csvOf("table --mortality q.csv --interest 25% --terms 1 --csv", folder)).toEqual(rows);
  expect(csvOf("table sult --interest 0 --interest-functions --frequencies 4 --csv")[0]["beta(m)"]).toBe("0.375");
});

test.each([
  ["table sul", 1, "Did you mean `sult`?"],
  ["table sult --column 2", 2, "--column is for a table's file"],
  ["table q.csv --interest 4%", 2, "--mortality q.csv"],
  ["table sult --basis ilt", 2, "named twice"],
  ["table sult --frequencies 0", 1, "from 1 to 366"],
  ["table curve.yaml --interest-functions", 1, "need a flat rate"],
  ["explain term --basis sult --age 40 --set n=5 --frequency 400", 1, "from 1 to 366"],
])("%s exits with %d", (line, status, message) => {
  const folder = folderWith({ "curve.yaml": TINY.replace("25%", "{ forward: [1%, 2%] }") });
  expect(curtate(line, folder)).toMatchObject({ status, stdout: "", stderr: expect.stringContaining(message) });
});
