import { expect, test } from "vitest";
import { DEGREE, FORCE_DEGREE } from "../../src/basis/series.js";
import { SMALL, SULT } from "../valuation/setup.js";
import { lifetimesOf, policyOf } from "./lifetimes.js";

const sum = (series, s, first = 0) => series.reduceRight((total, c, j) => total * s + (j < first ? 0 : c), 0);
const near = (actual, wanted, relative) =>
  expect(Math.abs(actual - wanted), `${actual} against ${wanted}`).toBeLessThanOrEqual(relative * Math.abs(wanted));

/** Survival from age 60 through the small table, by each rule's textbook formula. */
const table = (within) => (age) => {
  const whole = Math.min(4, Math.floor(age - 60));
  const [q, s] = [SMALL.q[whole], age - 60 - whole];
  return SMALL.q.slice(0, whole).reduce((l, q) => l * (1 - q), 1) * (q === 1 ? 1 - s : within(q, s));
};
const udd = table((q, s) => 1 - s * q);
const makeham = (age) => Math.exp(-SULT.A * age - (SULT.B * SULT.c ** age) / Math.log(SULT.c));

/** A mortality, an age at issue, the years to follow, and l at any age. */
const CASES = [
  [SMALL, 60.3, 4.6, udd],
  [{ ...SMALL, extra: 0.7 }, 60.3, 4.6, (age) => udd(age) * Math.exp(-0.7 * age)],
  [{ ...SMALL, fractional: "constant-force" }, 60.3, 4.6, table((q, s) => (1 - q) ** s)],
  [{ ...SMALL, fractional: "balducci" }, 60, 4.6, table((q, s) => (1 - q) / (1 - (1 - s) * q))],
  [
    { splice: [SULT, { ...SMALL, from_age: 60 }, { ...SULT, from_age: 63 }] },
    57.3,
    9,
    (age) => makeham(Math.min(age, 60)) * udd(Math.min(Math.max(age, 60), 63)) * makeham(Math.max(age, 63)),
  ],
  [{ ...SULT, scale: [3, 1] }, 40.25, 4, (age) => makeham(age) * makeham(Math.min(age, 41.25)) ** 2],
  [SULT, 40.25, 80, makeham],
  [{ force: "0.00022 + 2.7e-6 * 1.124^age" }, 40.25, 80, makeham],
  [{ law: "constant", mu: 3 }, 20, 3, (age) => Math.exp(-3 * age)],
  [{ law: "de-moivre", omega: 100, alpha: 0.5 }, 90.5, 9.4, (age) => Math.sqrt(100 - age)],
  [{ law: "weibull", k: 0.01, n: -0.5 }, 0, 5, (age) => Math.exp(-0.02 * Math.sqrt(age))],
  [{ law: "weibull", k: 0.01, n: 4 }, 0, 4, (age) => Math.exp(-0.002 * age ** 5)],
  [{ force: "0.01 / sqrt(age)" }, 0, 3, (age) => Math.exp(-0.02 * Math.sqrt(age))],
  [{ force: "0.01 + exp(-20 * duration)" }, 50.4, 3, (age) => Math.exp(-0.01 * age + Math.exp(20 * (50.4 - age)) / 20)],
  [
    { force: "if age < 50.7 then 0.1 else 0.3" },
    50.4,
    3,
    (age) => Math.exp(-0.1 * age - 0.2 * Math.max(0, age - 50.7)),
  ],
  [{ force: "1 - exp(-1e-9)" }, 50, 3, (age) => Math.exp(-1e-9 * age)],
];

test.each(CASES)("the series of survival under %j multiply up to its formula", async (mortality, age, years, l) => {
  const lifetimes = await lifetimesOf(mortality, "life");
  const series = new Float64Array(DEGREE + 1);
  // The third pass reads what the second has kept.
  for (let pass = 0; pass < 3; pass++) {
    const survival = lifetimes.of(policyOf({ age }));
    for (let t = 0, alive = 1; t < years; ) {
      const to = Math.min(years, survival.survivalSeries(t, series));
      near(-alive * sum(series, to - t, 1), survival.mass(t, to), 2e-11);
      alive *= sum(series, to - t);
      near(alive, l(age + to) / l(age), 2e-12);
      t = to;
    }
  }
});

test.each(CASES)("the series of the force under %j integrate to its formula", async (mortality, age, years, l) => {
  const survival = (await lifetimesOf(mortality, "death")).of(policyOf({ age }));
  const series = new Float64Array(FORCE_DEGREE + 1);
  for (let t = 0, hazard = 0; t < years; ) {
    const to = Math.min(years, t + 0.77, survival.forceSeries(t, series));
    const integral = series.map((c, j) => c / (j + 1));
    hazard += (to - t) * sum(integral, to - t);
    near(Math.exp(-hazard), l(age + to) / l(age), 2e-12);
    t = to;
  }
});

test.each([[SMALL], [{ law: "de-moivre", omega: 65, alpha: 0.3 }]])("nobody outlives %j", async (mortality) => {
  const survival = (await lifetimesOf(mortality, "life")).of(policyOf({ age: 61.3 }));
  const series = new Float64Array(DEGREE + 1);
  let [t, alive] = [0, 1];
  for (let to = survival.survivalSeries(t, series); to < Infinity; to = survival.survivalSeries(t, series)) {
    expect(to - t).toBeGreaterThan(3.9e-9);
    [t, alive] = [to, alive * sum(series, to - t)];
  }
  expect(t).toBeCloseTo(3.7, 12);
  expect(Math.abs(alive)).toBeLessThan(1e-15);
  expect([...series]).toEqual([1, ...Array(DEGREE).fill(0)]);
});

test("a force that becomes infinite ends as a large constant, and has no value after", async () => {
  const survival = (await lifetimesOf(SMALL, "death")).of(policyOf({ age: 64 }));
  const series = new Float64Array(FORCE_DEGREE + 1);
  let t = 0;
  while (t < 1 - 1.0001e-6) t = survival.forceSeries(t, series);
  expect(t).toBe(1 - 1e-6);
  expect([survival.forceSeries(t, series), series[0], series[1]]).toEqual([1, 4e7, 0]);
  expect([survival.forceSeries(1, series), series[0]]).toEqual([Infinity, Number.NaN]);
  expect(survival.missing(1).message).toMatch(/no rate at age 65/);
});

test("a move's table is never closed, and a missing rate is only marked", async () => {
  const moves = { first_age: 98, q: [0.1, 0.2], fractional: "constant-force" };
  const survival = (await lifetimesOf(moves, "move", { mortality: 9 }, 2)).of(policyOf({ age: 97.5 }));
  const series = new Float64Array(FORCE_DEGREE + 1);
  const steps = [0, 0.5, 1.5, 2.5].map((t) => [survival.forceSeries(t, series), series[0]]);
  expect(steps).toEqual([
    [0.5, Number.NaN],
    [1.5, -Math.log1p(-0.2)],
    [2.5, -Math.log1p(-0.4)],
    [3.5, Number.NaN],
  ]);
});

test("linear survival gives each piece's density, the second time as the first", async () => {
  const lifetimes = await lifetimesOf(SMALL, "life");
  expect(lifetimes.linear).toBe(true);
  for (const age of [60.25, 60.5]) {
    const survival = lifetimes.of(policyOf({ age }));
    expect(survival.reach(99)).toBe(65 - age);
    for (const [piece, deaths] of [0.1, 0.18, 0.216, 0.252, 0.252].entries()) {
      near(survival.densities[piece], deaths / udd(age), 1e-15);
    }
  }
});
