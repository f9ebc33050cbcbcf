import { expect, test } from "vitest";
import { curtate, folderWith } from "./curtate.js";

const epvOf = ({ stdout }) => JSON.parse(stdout).epv;

test("a variance over too many periods is refused, and the mean is still given", () => {
  const folder = folderWith({ "b.yaml": "basis: low\ninterest: 0\nmortality: { law: constant, mu: 0.001 }\n" });
  const line = "value life-annuity --basis b.yaml --age 40 --set m=366";
  expect(curtate(line, folder).stderr).toMatch(/too-long.*1,000,000 periods/);
  expect(epvOf(curtate(`${line} --mean-only --json`, folder))).toBeCloseTo(1 / 366 / -Math.expm1(-0.001 / 366), 4);
});

test("a basis reads the policy's own elapsed", () => {
  const mortality = 'mortality: { law: constant, mu: 0.01, extra: "if k == elapsed then 0.15% else 0" }';
  const folder = folderWith({ "b.yaml": `basis: b\ninterest: 5%\n${mortality}\n` });
  const result = curtate("value term --basis b.yaml --age 40 --elapsed 5 --set n=6 --json", folder);
  expect(epvOf(result)).toBeCloseTo(-Math.expm1(-0.0115) / 1.05, 12);
});
