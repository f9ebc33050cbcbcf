// Lifetimes are drawn, and their payments added up, by code that knows nothing of the engine.
import { expect, test } from "vitest";
import { parseBasis, parseProduct, value } from "../../src/index.js";

const LIVES = 200_000;
/** By the Dvoretzky-Kiefer-Wolfowitz inequality, an empirical CDF strays this far once in a million samples. */
const STRAY = Math.sqrt(Math.log(2 / 1e-6) / (2 * LIVES));
const PROBABILITIES = Array.from({ length: 49 }, (_, at) => (at + 1) / 50);

/** Park and Miller's generator, on (0, 1). */
function uniforms(seed) {
  let state = seed;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

const [A, B, c] = [0.002, 0.0001, 1.09];
const MAKEHAM = `{ law: makeham, A: ${A}, B: ${B}, c: ${c} }`;
/** Death comes by accident or by age, whichever is first. */
const makeham = (age, draw) =>
  Math.min(-Math.log(draw()) / A, Math.log(1 - (Math.log(draw()) * Math.log(c)) / (B * c ** age)) / Math.log(c));

const RATES = [0.2, 0.1, 0.35, 0.5, 1];
/** Uniform deaths from age 95, drawn again for a life that does not reach `age`. */
function fromTable(age, draw) {
  let year = 0;
  while (draw() > RATES[year]) year++;
  const time = 95 + year + draw() - age;
  return time > 0 ? time : fromTable(age, draw);
}

const v = (t) => 1.04 ** -t;
function instalments(frequency, from, before, worth) {
  let sum = 0;
  for (let j = 0; from + j / frequency < before; j++) sum += worth(from + j / frequency) / frequency;
  return sum;
}

const CASES = [
  {
    title: "a deferred endowment, with an atom at each end",
    product: `benefits:
  death: { when: 5 <= T < 20, benefit: 1, discount: v^T }
  maturity: { when: T >= 20, benefit: 2, discount: v^20 }`,
    options: { age: 62.5 },
    simulate(draw) {
      const T = makeham(62.5, draw);
      return T < 5 ? 0 : T < 20 ? v(T) : 2 * v(20);
    },
  },
  {
    title: "a present value that rises, falls and jumps",
    product: "benefits:\n  death: { benefit: T * (if T < 30.5 then 1 else 0.8), discount: v^T }",
    options: { age: 45 },
    simulate(draw) {
      const T = makeham(45, draw);
      return T * (T < 30.5 ? 1 : 0.8) * v(T);
    },
  },
  {
    title: "a guaranteed, indexed annuity on a table, from a fractional age",
    product: "benefits:\n  pension: { per_year: 1.1^k, frequency: 12, from: 0.25, guaranteed: 1 }",
    mortality: `{ q: [${RATES}], first_age: 95 }`,
    options: { age: 95.4 },
    simulate(draw) {
      const T = fromTable(95.4, draw);
      return T < 0.25 ? 0 : instalments(12, 0.25, Math.max(T, 1.25), (t) => 1.1 ** Math.floor(t) * v(t));
    },
  },
  {
    title: "the loss on a policy in force, with lapses and a surrender value",
    product: `decrements: { lapse: { until: 15 } }
benefits:
  death: { when: T < 15, benefit: 100, discount: v^(K + 1) }
  surrender: { on: lapse, benefit: 3 * T, discount: v^T }
  maturity: { when: T >= 15, benefit: 80, discount: v^15 }
premiums:
  level: { per_year: premium, frequency: 2, until: 15 }`,
    options: { age: 60, elapsed: 3.2, premium: 5 },
    simulate(draw) {
      const death = 3.2 + makeham(63.2, draw);
      const lapse = 3.2 + Math.log(draw()) / Math.log(0.93);
      const end = Math.min(death, lapse, 15);
      const outgo = end === 15 ? 80 * v(15) : end === lapse ? 3 * lapse * v(lapse) : 100 * v(Math.floor(death) + 1);
      return (outgo - instalments(2, 3.5, end, (t) => 5 * v(t))) / v(3.2);
    },
  },
];

test.each(CASES)("$title", async ({ product, mortality = MAKEHAM, options, simulate }) => {
  const draw = uniforms(20_260_101);
  const sample = Float64Array.from({ length: LIVES }, () => simulate(draw)).sort();
  const shareUpTo = (z) => sample.reduce((count, one) => count + Number(one <= z), 0) / LIVES;
  // Just either side of each point, so that an atom is tested at its full height.
  const points = PROBABILITIES.flatMap((p) => [-1e-7, 1e-7].map((side) => sample[Math.floor(p * LIVES)] + side));
  const result = value(
    await parseProduct(`product: p\n${product}`),
    await parseBasis(`basis: b\ninterest: 4%\nmortality: ${mortality}\ndecrements: { lapse: { rate: 7% } }`),
    { ...options, cdf: points, quantiles: PROBABILITIES },
  );

  for (const [at, z] of points.entries()) expect(Math.abs(result.cdf[at] - shareUpTo(z))).toBeLessThan(STRAY);
  for (const [at, p] of PROBABILITIES.entries()) {
    expect(shareUpTo(result.quantiles[at] + 1e-7)).toBeGreaterThan(p - STRAY);
    expect(shareUpTo(result.quantiles[at] - 1e-7)).toBeLessThan(p + STRAY);
  }
  const mean = (part) => part.reduce((sum, one) => sum + one, 0) / part.length;
  expect(Math.abs(result.epv - mean(sample))).toBeLessThan((5 * result.sd) / Math.sqrt(LIVES));
  // The tail mean beyond 80% is the quantile plus five times a mean excess, whose spread is at most that of Z.
  const tail = result.cte[PROBABILITIES.indexOf(0.8)];
  expect(Math.abs(tail - mean(sample.subarray(0.8 * LIVES)))).toBeLessThan((5 * 5 * result.sd) / Math.sqrt(LIVES));
});
