import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { discounting } from "../../src/basis/discounting.js";
import { breaksOf } from "../../src/compiler/analysis/breaks.js";
import { Encloser } from "../../src/compiler/analysis/enclose.js";
import { compileProduct } from "../../src/compiler/compile-product.js";
import { FIRST_PARAMETER, FREQUENCY } from "../../src/compiler/slots.js";
import { codesOf, paying, productOf } from "../valuation/setup.js";

const money = discounting({ kind: "flat", rate: 0.05 });

async function compiled(benefit) {
  const program = compileProduct(
    await productOf(paying({ benefit: `T * 0 + (${benefit})`, discount: 1, frequency: 4 })),
  );
  const p = new Float64Array(FIRST_PARAMETER).fill(4, FREQUENCY);
  const { tree, run } = program.units[0].amount;
  return { tree, encloser: new Encloser(program, p, money), at: (t) => run(p, t, t, money) };
}

const { number: expression } = fc.letrec((tie) => {
  const form = (template) => fc.tuple(tie("number"), tie("number")).map(([a, b]) => template(`(${a})`, `(${b})`));
  return {
    number: fc.oneof(
      { maxDepth: 4, depthSize: "medium" },
      fc.constantFrom("T", "T", "K", "J", "0.7", "3", "v^T"),
      ...["+", "-", "*"].map((operator) => form((a, b) => `${a} ${operator} ${b}`)),
      ...["min", "max"].map((name) => form((a, b) => `${name}(${a}, ${b})`)),
      ...["floor", "abs", "round"].map((name) => form((a) => `${name}${a}`)),
      form((a, b) => `${a} / (1 + ${b}^2)`),
      form((a, b) => `if ${a} < ${b} then ${b} else 1`),
    ),
  };
});

test("an enclosure holds every value that the kernel takes in its range", async () => {
  const share = fc.integer({ min: 1, max: 9972 }).map((n) => n / 9973);
  await fc.assert(
    fc.asyncProperty(expression, share, share, share, async (text, start, width, within) => {
      const { tree, encloser, at } = await compiled(text);
      const [from, to] = [3 * start, 3 * start + width ** 2];
      const { low, high } = encloser.over(tree, from, to);
      const value = at(from + within * (to - from));
      const rounding = 1e-12 * (1 + Math.abs(value));
      expect(value).toBeGreaterThanOrEqual(low - rounding);
      expect(value).toBeLessThanOrEqual(high + rounding);
    }),
    { seed: 1671, numRuns: 400 },
  );
});

test.each([
  ["min(T, 0.1) + abs(T - 0.2)", [0.1, 0.2]],
  ["floor(12 * T)", [1 / 12, 2 / 12]],
  ["if (T - 0.1) * (T - 0.1001) < 0 then 1 else 0", [0.1, 0.1001]],
  ["if T > 0.2 then floor(9 * T) else 0", [0.2, 2 / 9]],
  ["max(v^T, 0.999)", [-Math.log(0.999) / Math.log(1.05)]],
  ["max(T * 0.1 * 3, T * 0.3)", []],
  ["max(0, 1.03^T - 1.03^T)", []],
])("%s breaks where it should", async (text, wanted) => {
  const { tree, encloser } = await compiled(text);
  expect(breaksOf(encloser, tree, 0, 0.25)).toEqual(wanted.map((time) => expect.closeTo(time, 12)));
});

describe("the split into amounts and shapes", () => {
  const shapeOf = async (product) => {
    const { units, names } = compileProduct(await productOf({ parameters: { S: 1, n: 5, g: 0 }, ...product }));
    return units.map(({ reads }) => reads.map((slot) => names[slot - FIRST_PARAMETER] ?? "built-in").sort());
  };

  test("leaves out what only multiplies", async () => {
    expect(
      await shapeOf(paying({ when: "K < n", benefit: "round(S) * (1 + g)^K * (n - K)", discount: "v^T" })),
    ).toEqual([["g", "n"]]);
    expect(await shapeOf(paying({ benefit: "max(S, K)", discount: "v^T" }))).toEqual([["S"]]);
  });

  test("values once a unit that several flows share", async () => {
    const flows = {
      premiums: { level: { per_year: "premium", until: "n" } },
      expenses: { fee: { per_year: "S + 3% * premium", until: "n" } },
    };
    expect(await shapeOf(flows)).toEqual([["n"]]);
  });
});

test("no text of the author's reaches generated code", async () => {
  const product = paying(
    { when: 'process == "*/ alert(1)"', benefit: "globalThis[K]", discount: "v^T" },
    { parameters: { process: { values: ["*/ alert(1)"] } }, tables: { globalThis: [1] } },
  );
  const { units, multipliers } = compileProduct(await productOf(product));
  expect(`${units[0].amount.run} ${multipliers}`).not.toMatch(/process|alert|globalThis/);
});

test.each([
  [{ when: "K < 0", benefit: 1, discount: "v^T" }, ["never-pays"]],
  [{ when: "n < T < n", benefit: 1, discount: "v^T" }, ["never-pays"]],
  [{ when: "J > 11 and K < n", benefit: 1, discount: "v^T", frequency: 12 }, ["never-pays"]],
  [{ per_year: 1, from: "n", until: "n" }, ["never-pays"]],
  [{ when: "n == 37 and 5.3 < T < 5.31", benefit: 1, discount: "v^T" }, []],
  [{ when: "K < n", benefit: 1, discount: "v^(K + 0.5)" }, ["backdated-payment"]],
  [{ benefit: "max(0, i - 4.5%)", discount: "v^T" }, []],
  [{ when: "x + n == 65.5", benefit: 1, discount: "v^T" }, []],
  [{ when: "K + J / 12 >= 10.5", benefit: 1, discount: "v^10.5", frequency: 12 }, []],
  [{ when: "T >= n", benefit: 1, discount: "v^n" }, []],
  [{ benefit: 1, discount: "v^min(T, n)" }, []],
])("%j is linted as %j", async (flow, codes) => {
  expect(
    codesOf(await productOf(paying(flow, { parameters: { n: 10 } }))).filter((code) => code !== "unused-parameter"),
  ).toEqual(codes);
});
