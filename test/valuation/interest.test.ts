import { expect, test } from "vitest";
import { discounting } from "../../src/basis/discounting.js";
import { constantForce, expectClose, expectMean, paying, valued } from "./setup.js";

const spot = (interpolation) => ({ kind: "spot", interpolation, terms: [2, 4], rates: [0.02, 0.04] });

test.each([
  ["log-linear", 1, 1 / 1.02],
  ["log-linear", 3, 1 / (1.02 * 1.04 ** 2)],
  ["log-linear", 6, 1.02 ** 2 / 1.04 ** 8],
  ["linear", 3, 1.03 ** -3],
  ["linear", 6, 1.04 ** -6],
  ["step", 3.9, 1.02 ** -3.9],
  ["step", 4 - 1e-13, 1.04 ** -4],
])("a %s curve at %d", (interpolation, t, factor) =>
  expectClose(discounting(spot(interpolation)).discount(t, t), factor, 1e-13),
);

test("a shift is added to the spot rate at every term", () => {
  const curve = discounting({ kind: "forward", rates: [0, 0.21] }, 0.01);
  expectClose(curve.discount(2, 2), 1.11 ** -2, 1e-14);
});

test.each(["log-linear", "linear"])(
  "the force on a shifted %s curve is the slope of its logarithm",
  (interpolation) => {
    const curve = discounting(spot(interpolation), 0.01);
    const slope = Math.log(curve.discount(2.9999, 3) / curve.discount(3.0001, 3)) / 0.0002;
    expectClose(curve.force(3, 3), slope, 1e-8);
  },
);

test("annuities-certain keep their digits near zero interest, and follow a curve", async () => {
  const certain = (benefit, interest, mean) =>
    expectMean(paying({ benefit, discount: 1 }), { interest, mortality: constantForce(0.1) }, { age: 40 }, mean);
  await certain("annuity_due(10, 12)", 1e-14, 10);
  await certain("annuity_immediate(2)", { forward: ["25%", "100%"] }, 0.8 + 0.4);
  await certain("annuity_continuous(2)", { forward: [0, "100%"] }, 1 + 0.5 / Math.LN2);
});

test("a flat rate's names are refused on a curve", async () => {
  const basis = { interest: { forward: ["1%", "2%"] }, mortality: constantForce(0.1) };
  await expect(valued(paying({ benefit: 1, discount: "v" }), basis, { age: 40 })).rejects.toThrow(
    /`v` needs a flat rate/,
  );
});
