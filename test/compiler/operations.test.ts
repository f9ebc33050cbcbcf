import { expect, test } from "vitest";
import { textCode } from "../../src/expression/text-code.js";
import { Lookup } from "../../src/runtime/lookup.js";
import { constantForce, paying, valued } from "../valuation/setup.js";

test.each([
  ["round(2.5) + round(-0.5)", 2],
  ["round(1.005, 2)", 1.01],
  ["round(1250, -2)", 1300],
  ["floor(0.29 * 100) + ceil(0.07 * 100)", 36],
  ["if 0.1 + 0.2 == 0.3 then 1 else 0", 1],
  ["if 1e-12 > 0 then 1 else 0", 1],
  ["-2^2 + 2^-1 + 2^3^2", 508.5],
  ["if 1 > 2 and 1 / 0 > 0 then 1 / 0 else 7", 7],
])("%s is %d", async (benefit, wanted) => {
  const { epv } = await valued(
    paying({ benefit, discount: 1 }),
    { interest: 0, mortality: constantForce(1) },
    { age: 0 },
  );
  expect(epv).toBe(wanted);
});

test("a look-up takes whole, fractional and text keys, and names one that is missing", () => {
  const [male, female] = ["M", "F"].map(textCode);
  const keys = [
    [male, 20, 0.3],
    [female, 22, 0.5],
  ];
  const lookup = new Lookup({ name: "rates", keys, values: [1, 2] }, ["M", "F"]);
  expect(lookup.many([male, 20 + 1e-12, 0.1 + 0.2])).toBe(1);
  expect(() => lookup.many([female, 21, 0.5])).toThrow('`rates` at the missing key "F", 21, 0.5');
});
