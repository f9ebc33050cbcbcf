import { expect, test } from "vitest";
import { describeFile } from "../../../src/formats/tables/describe.js";
import { csvOf, fileOf, refusal, SOA_EXPORT, xtbml } from "../fixtures.js";

const report = (text, choice = {}) => describeFile(fileOf(text), choice);

test("says how a table was read, and shows its rates", async () => {
  const text = await report("Alter;mx;qx\n60;0,2;0,1\n61;0,3;0,25");
  expect(text).toMatch(/Format: +UTF-8 text, separated by semicolons\nRead as: +a life table\n/);
  expect(text).toMatch(/Column: +3 \(qx\)/);
  expect(text).toMatch(/age +q\(x\)\n +60 +0\.1\n +61 +0\.25$/);
});

test("shows a select table along each life", async () => {
  expect(await report(csvOf(SOA_EXPORT))).toMatch(/x +q\[x\] +q\[x\]\+1 +q\(x\+2\)\n40 +- +0\.002 +0\.003\n/);
});

test.each([
  ["term,rate\n1,0.01\n2,0.02", "a yield curve"],
  ["Country,Euro\n1,0.01\n2,0.02", "a yield curve"],
  ["Scale MP\n,2030,2031\n20,0.01,0.01\n21,0.01,0.01", "an improvement scale"],
  [xtbml({ type: 22 }, { cells: { 0: 0.01 } }), "an improvement scale"],
  ["0,0.01\n1,0.5", "a life table"],
])("tells what a file holds: %#", async (text, kind) => {
  expect(await report(text)).toMatch(new RegExp(`Read as: +${kind}`));
});

test("lists the choices that are open, and follows one", async () => {
  const text = "age,qx,qy\n0,0.1,0.2\n1,0.3,0.4";
  expect(await report(text)).toMatch(/column: qx\n +column: qy$/);
  expect(await report(text, { column: "qy" })).toMatch(/1 +0\.4$/);
});

test("a faulty file is still an error", async () => {
  expect((await refusal(report("age,qx\n0,0.1\n1,7"))).code).toBe("bad-rate");
});

test("a file cannot send control characters to the terminal", async () => {
  expect(await report("\x1b[2JTitle\nage,qx\n0,0.1\n1,0.2")).not.toContain("\x1b");
});
