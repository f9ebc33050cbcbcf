import { expect, test } from "vitest";
import { ELAPSED } from "../../src/compiler/slots.js";
import { parseBasis } from "../../src/valuation/parse-documents.js";
import { value } from "../../src/valuation/value.js";
import {
  basisOf,
  codesOf,
  constantForce,
  expectClose,
  expectMean,
  paying,
  productOf,
  SMALL,
  valued,
} from "../valuation/setup.js";
import { lifetimesOf, policyOf } from "./lifetimes.js";

const surviving = (years) => paying({ when: `T >= ${years}`, benefit: 1, discount: `v^${years}` });
const free = (mortality) => ({ interest: 0, mortality });
const expectSurvival = (mortality, options, years, wanted) =>
  expectMean(surviving(years), free(mortality), options, wanted);
const OTHER = { first_age: 60, q: [0.4, 0.6, 1] };
const LAW = constantForce(0.1);

test("`age` in a scale or an extra moves on at birthdays, and ignores the shift", async () => {
  const law = { ...LAW, age_shift: 7, scale: "if age < 61 then 2 else 1", extra: "0.01 * (age - 60) * (k + 1)" };
  await expectSurvival(law, { age: 60.25 }, 1.5, Math.exp(-(0.75 * 0.2 + 0.25 * 0.11 + 0.5 * 0.12)));
  await expectSurvival({ ...SMALL, scale: "age - 59" }, { age: 60.5 }, 1.5, (0.9 / 0.95) * 0.6);
});

test("a blend averages q after each part's adjustments, and a part that has ended counts as 1", async () => {
  const blend = [
    { ...SMALL, weight: "50%", age_shift: 1 },
    { ...OTHER, weight: 0.3, scale: 0.5 },
    { ...LAW, weight: 0.2, scale: 2, extra: 0.05 },
  ];
  const law = 0.2 * -Math.expm1(-0.25);
  const q = [0.1 + 0.06, 0.15 + 0.09, 0.25 + 0.3, 0.5 + 0.3].map((tables) => 0.9 * (tables + law));
  const wanted = (1 - q[0]) * (1 - q[1]) * (1 - q[2]) * Math.sqrt(1 - q[3]);
  await expectSurvival({ blend, scale: 0.9, fractional: "constant-force" }, { age: 60 }, 3.5, wanted);
});

test("a blend of tables ends with its longest", async () => {
  const blend = [0.1, 0.2, 0.7].map((weight, at) => ({ ...(at === 0 ? SMALL : OTHER), weight }));
  const survival = (await lifetimesOf({ blend, scale: 0.5 }, "life")).of(policyOf({ age: 60 }));
  expect(survival.reach(99)).toBe(5);
});

test("a part's scale by policy year changes a blend at anniversaries", async () => {
  const blend = [
    { ...SMALL, weight: 0.5, scale: [1, 2] },
    { ...OTHER, weight: 0.5 },
  ];
  const wanted = Math.sqrt((1 - 0.25) * (1 - 0.4) * (1 - 0.5));
  await expectSurvival({ blend, fractional: "constant-force" }, { age: 60.5 }, 1.5, wanted);
});

test("a splice hands over at the life's own age, and needs no part that the life has passed", async () => {
  const splice = [
    { first_age: 58, q: [0.5, 0.25] },
    { ...SMALL, from_age: 60, age_shift: 1, fractional: "constant-force" },
    { ...LAW, from_age: 62, scale: 3 },
  ];
  await expectSurvival({ splice }, { age: 59.5 }, 3, (0.75 / 0.875) * 0.8 * 0.7 * Math.exp(-0.15));
  await expectSurvival({ splice }, { age: 70 }, 2, Math.exp(-0.6));
  await expectSurvival({ splice }, { age: 50, elapsed: 10 }, 11, 0.8);
  const { conventions } = await valued(surviving(1), free({ splice }), { age: 60 });
  expect(conventions.fractional).toBe("mixed");
  expect(conventions.mortality).toMatch(
    /^a splice \[table.*; from age 60, .*constant-force; from age 62, constant law/,
  );
});

test("a splice of tables is linear, and a scenario shocks every part", async () => {
  const lifetimes = await lifetimesOf({ splice: [OTHER, { ...SMALL, from_age: 61 }] }, "life", { mortality: 0.5 });
  const survival = lifetimes.of(policyOf({ age: 60 }));
  expect([lifetimes.linear, survival.reach(99)]).toEqual([true, 5]);
  expectClose(survival.densities[2], 0.8 * 0.9 * 0.15, 1e-15);
});

test("a part may be chosen by a parameter, or be a splice within a blend", async () => {
  const bySex = (M, F) => ({ by: "sex", cases: { M, F } });
  const splice = [bySex(SMALL, OTHER), { ...bySex(OTHER, SMALL), from_age: 61 }];
  await expectSurvival({ splice }, { age: 60, parameters: { sex: "M" } }, 2, 0.9 * 0.4);
  const blend = [
    { splice, weight: 0.5 },
    { ...SMALL, weight: 0.5 },
  ];
  await expectSurvival({ blend }, { age: 60, parameters: { sex: "F" } }, 2, 0.75 * 0.8);
});

test("exact improvement runs to the time of each birthday", async () => {
  const improvement = { rate: "10%", base_year: 2020, timing: "exact" };
  const [first, second] = [0.1 * 0.9 ** 1.25, 0.2 * 0.9 ** 2.25];
  const wanted = ((1 - first) / (1 - first / 2)) * (1 - second);
  await expectSurvival({ ...SMALL, improvement }, { age: 60.5, year: 2021.75 }, 1.5, wanted);
  const whole = { ...SMALL, improvement: { rate: "10%", base_year: 2020 } };
  await expect(valued(surviving(1), free(whole), { age: 60, year: 2021.75 })).rejects.toThrow(/timing: exact/);
});

/** q[x] is half, and q[x]+1 three quarters, of the ultimate rate at that age. */
const SELECT = `age,q[x],q[x]+1,qx+2\n${[0, 1, 2, 3, 4]
  .map((at) => [60 + at, ...[0.5, 0.75, 1].map((share, years) => (share * (at + years + 1)) / 100)].join())
  .join("\n")}`;

async function selectBasis(select) {
  const mortality = { table: "select.csv", rows: "issue-age", fractional: "constant-force", select };
  const files = { "select.csv": SELECT };
  return parseBasis(JSON.stringify({ basis: "case", ...free(mortality) }), { files });
}

test("`select: anniversaries` moves the duration at anniversaries and the age at birthdays", async () => {
  const product = await productOf(surviving(2.5));
  const result = value(product, await selectBasis("anniversaries"), { age: 61.25 });
  const p = (q, years) => (1 - q / 100) ** years;
  const wanted = p(1, 0.75) * p(1.5, 0.25) * p(2.25, 0.75) * p(3, 0.25) * p(4, 0.5);
  expectClose(result.epv, wanted);
  expect(codesOf(result)).not.toContain("selection-rounded");
  const earlier = value(product, await selectBasis("anniversaries"), { age: 61.25, selected: 60.5 });
  expectClose(earlier.epv, p(1, 0.25) * p(1.5, 0.5) * p(2.25, 0.5) * p(3, 0.5) * p(4, 0.75));
  const { warnings } = value(product, await selectBasis(true), { age: 61.25 });
  expect(warnings.find(({ code }) => code === "selection-rounded").hint).toMatch(/select: anniversaries/);
});

test("shocks compound, and each lasts its own years from the valuation date", async () => {
  const mortalitySteps = [{ factor: 3, years: 1.5 }, { extra: 0.01, years: 1 }, { extra: 0.002 }];
  const lifetimes = await lifetimesOf(LAW, "life", { mortality: 2, mortalitySteps });
  expect(lifetimes.reads).toContain(ELAPSED);
  for (const elapsed of [0.3, 1.7]) {
    const survival = lifetimes.of(policyOf({ age: 40, elapsed }));
    expectClose(survival.alive(elapsed + 2) / survival.alive(elapsed), Math.exp(-(0.9 + 0.1 + 0.01 + 0.004)), 1e-14);
  }
});

test("a shock's end splits a year of age, and a move takes only its own", async () => {
  const shock = { mortalitySteps: [{ factor: 2, years: 0.5 }] };
  const survival = (await lifetimesOf(SMALL, "life", shock)).of(policyOf({ age: 60 }));
  expectClose(survival.alive(1), 0.9 * (0.9 / 0.95), 1e-14);
  const move = (await lifetimesOf(LAW, "move", shock, [{ factor: 5, years: 2 }])).of(policyOf({ age: 60 }));
  expect([move.force(0), move.force(2)]).toEqual([0.5, 0.1]);
});

test("with states a force reads the time in the state that it is given, and without them a parameter", async () => {
  const mortality = { force: "(if time_in_state < 1 then time_in_state else 5) * (if age < 60.5 then 1 else 2)" };
  const lifetimes = await lifetimesOf({ ...mortality, scale: 0.1 }, "move");
  const move = lifetimes.of(policyOf({ age: 60, values: [Number.NaN] }));
  expect(lifetimes.mortality.readsTimeInState).toBe(true);
  expect(move.breakAfter(0)).toBeCloseTo(0.5, 12);
  expect([move.forceAt(0.4, 1, 0.9), move.forceAt(0.6, 1, 1.1)]).toEqual([0.1, 1]);
  await expectSurvival(mortality, { age: 60, parameters: { time_in_state: 0.2 } }, 1, Math.exp(-0.3));
});

test("a second life's missing name is asked for under its own label", async () => {
  const lifetimes = await lifetimesOf({ by: "sex", cases: { M: LAW } }, "life");
  expect(() => lifetimes.of(policyOf({ age: 60, values: [Number.NaN] }))).toThrow(/`spouse_sex`/);
});

test.each([
  [
    {
      blend: [
        { ...SMALL, weight: "60%" },
        { ...OTHER, weight: "30%" },
      ],
    },
    /sum to 90%/,
  ],
  [
    {
      blend: [
        { ...SMALL, weight: 60 },
        { ...OTHER, weight: 40 },
      ],
    },
    /from 0 to 100%/,
  ],
  [{ blend: [SMALL] }, /needs a `weight`/],
  [{ ...SMALL, weight: 1 }, /belongs to a part of a `blend`/],
  [{ splice: [SMALL, OTHER] }, /needs a `from_age`/],
  [{ splice: [{ ...SMALL, from_age: 60 }] }, /has no `from_age`/],
  [{ splice: [SMALL, { ...LAW, from_age: 62 }, { ...LAW, from_age: 62 }] }, /must be above 62/],
  [{ splice: [SMALL], scale: 2 }, /its own adjustments/],
  [{ ...SMALL, select: "anniversary" }, /anniversaries/],
  [{ ...SMALL, scale: "duration" }, /cannot be used in `scale` or `extra`/],
])("%j is refused", async (mortality, message) => {
  await expect(basisOf(free(mortality))).rejects.toThrow(message);
});
