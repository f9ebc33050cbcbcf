import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { curtate, folderWith } from "./curtate.js";

test.each([
  [["run", "v.yaml", "--out", "--json"], "--out needs a value before --json"],
  [["value", "term", "--basis", "--age", "40"], "--basis needs a value before --age"],
  [["run", "v.yaml", "--out", "-"], "--out needs a file's name"],
  [["run", "v.yaml", "--policies", ""], "--policies needs a value, but it is empty"],
  [["init", ""], "an argument is empty"],
  [["help", "valu"], "Did you mean value?"],
])("%j is a wrong command line, and writes nothing", (args, message) => {
  const folder = folderWith({ "v.yaml": "valuation: v\nproducts: [whole-life]\nbases: [sult]\ngrid: { age: 40 }" });
  expect(curtate(args, folder)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
  expect(readdirSync(folder)).toEqual(["v.yaml"]);
});

test("the interest functions need no mortality", () => {
  const [, row] = curtate("table --interest 21% --interest-functions --frequencies 2 --csv").stdout.split("\n");
  // 2 (√1.21 - 1)
  expect(Number(row.split(",")[1])).toBeCloseTo(0.2, 12);
});
