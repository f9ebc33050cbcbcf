import fc from "fast-check";
import { expect, test } from "vitest";
import { value } from "../../src/valuation/value.js";
import { basisOf, codesOf, expectClose, expectMean, paying, productOf, SMALL, SULT, valued } from "./setup.js";

const SURVIVAL = paying({ when: "T >= n", benefit: 1, discount: "v^n" }, { parameters: { n: 1 } });
const survives = (mortality, options, n, chance) =>
  expectMean(SURVIVAL, { interest: 0, mortality }, { ...options, parameters: { n, ...options.parameters } }, chance);

test.each([
  ["udd", (1 - 0.75 * 0.2) / (1 - 0.25 * 0.2)],
  ["constant-force", Math.sqrt(0.8)],
  ["balducci", (1 - 0.75 * 0.2) / (1 - 0.25 * 0.2)],
])("%s between ages 61.25 and 61.75", (fractional, chance) =>
  survives({ ...SMALL, fractional }, { age: 61.25 }, 0.5, chance),
);

test("Balducci from a birthday", () => survives({ ...SMALL, fractional: "balducci" }, { age: 61 }, 0.25, 0.8 / 0.85));

test("a q of 1 spreads its deaths uniformly under every rule, and no scale lowers it", () =>
  survives({ ...SMALL, fractional: "constant-force", scale: 0.5 }, { age: 64 }, 0.25, 0.75));

test("a scale changes at the anniversary, and the rate at the birthday", () => {
  const pieces = [(1 - 0.05) / (1 - 0.025), 1 - 0.05, (1 - 0.4) / (1 - 0.2)];
  return survives({ ...SMALL, scale: [0.5, 2] }, { age: 60.5 }, 1.5, pieces[0] * pieces[1] * pieces[2]);
});

test("extra mortality adds to the force", () =>
  survives({ ...SMALL, extra: 0.1 }, { age: 60 }, 1.5, 0.81 * Math.exp(-0.15)));

test("improvement runs to the year in which the life has each age, and divides before the base year", async () => {
  const mortality = { ...SMALL, improvement: { rate: "10%", base_year: 2020 } };
  await survives(mortality, { age: 60, year: 2021 }, 2, (1 - 0.09) * (1 - 0.162));
  await survives(mortality, { age: 60, year: 2019 }, 2, (1 - 0.1 / 0.9) * 0.8);
  const lifted = { ...SMALL, scale: 0.5, improvement: { rate: "50%", base_year: 2020 } };
  await survives(lifted, { age: 62, year: 2018 }, 1, 1 - 0.3 * 4 * 0.5);
  await expect(valued(SURVIVAL, { interest: 0, mortality }, { age: 60 })).rejects.toThrow(/calendar `year`/);
});

test("a force follows the duration since selection", async () => {
  const mortality = { force: "if duration < 1.5 then 0.1 else 0.3" };
  await survives(mortality, { age: 41, selected: 40 }, 1, Math.exp(-0.2));
  await survives({ ...mortality, select: false }, { age: 41 }, 1, Math.exp(-0.3));
  await survives({ force: "sqrt(duration)" }, { age: 41 }, 1, Math.exp(-2 / 3));
});

test("cases are chosen by a name that the product need not declare", async () => {
  const mortality = { by: "class", cases: { 1: SMALL, A: { ...SMALL, age_shift: 1 } } };
  await survives(mortality, { age: 60, parameters: { class: 1 } }, 1, 0.9);
  await survives(mortality, { age: 60, parameters: { class: "A" } }, 1, 0.8);
  await expect(valued(SURVIVAL, { interest: 0, mortality }, { age: 60 })).rejects.toThrow(/needs a value for `class`/);
});

test("a table that reaches 99 is closed, with a warning only where that matters", async () => {
  const basis = { interest: 0, mortality: { first_age: 98, q: [0.5, 0.5] } };
  const forLife = await valued(paying({ per_year: 1 }), basis, { age: 98 });
  expectClose(forLife.epv, 1.75);
  expect(codesOf(forLife)).toEqual(["table-closed"]);
  expect(forLife.conventions.closing).toBe("closed with q = 1 at age 100");
  expect(codesOf(await valued(paying({ per_year: 1, until: 3 }), basis, { age: 98 }))).toEqual([]);
});

test("a shorter table is closed only on request", async () => {
  const mortality = { first_age: 60, q: [0.5, 0.5] };
  await expect(valued(paying({ per_year: 1 }), { interest: 0, mortality }, { age: 60 })).rejects.toThrow(/close: true/);
  await expectMean(
    paying({ per_year: 1 }),
    { interest: 0, mortality: { ...mortality, close: true } },
    { age: 60 },
    1.75,
  );
});

test("survival over two intervals is the product of survival over each", async () => {
  const product = await productOf(SURVIVAL);
  const rules = ["udd", "constant-force", "balducci"].map((fractional) => ({ ...SMALL, fractional }));
  const bases = await Promise.all(
    [...rules, SULT, { law: "weibull", k: 2e-9, n: 4 }].map((mortality) => basisOf({ interest: 0, mortality })),
  );
  const span = fc.double({ min: 0.001, max: 1.6, noNaN: true });
  fc.assert(
    fc.property(fc.constantFrom(...bases), span, span, span, (basis, past, first, second) => {
      const chance = (age, n) => value(product, basis, { age, parameters: { n } }).epv;
      // Times within 1e-9 years are one instant, which can move a probability by as much.
      expectClose(
        chance(60 + past, first) * chance(60 + past + first, second),
        chance(60 + past, first + second),
        1e-8,
      );
    }),
    { seed: 1762, numRuns: 200 },
  );
});
