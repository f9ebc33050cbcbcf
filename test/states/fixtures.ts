// Random products on two lives and on states, and bases for them.
import fc from "fast-check";

const one = (...choices) => fc.constantFrom(...choices);
const some = (flows) =>
  fc
    .subarray(Object.keys(flows), { minLength: 1, maxLength: 3 })
    .map((names) => Object.fromEntries(names.map((name) => [name, flows[name]])));

export const MAKEHAM = { law: "makeham", A: 0.001, B: 5e-5, c: 1.1 };
export const TABLE = { q: Array.from({ length: 30 }, (_, at) => Math.min(1, 0.02 * 1.15 ** at)), first_age: 70 };
export const interests = one("4%", "0%", { spot: { 1: "1%", 4: "3%", 10: "2.5%" } });
export const lapses = one(...[{}, { frequency: 4 }].map((timing) => ({ lapse: { rate: ["15%", "5%"], ...timing } })));

/** `first` and `second` are conditions that stand for two of the states, and `move` is a move out of the first. */
export const flowsOver = (first: string, second: string, move: string) =>
  some({
    income: { per_year: "100 * 1.02^k", frequency: 4, timing: "immediate", until: 8, while: second },
    flowing: { per_year: "100 + t", timing: "continuous", from: 1, until: 7.5, while: second },
    pension: { per_year: 80, frequency: 2, from: 2, until: 9, guaranteed: 4, while: first },
    certain: { per_year: 60, timing: "continuous", from: 1.5, until: 8, guaranteed: 3, while: second },
    claim: { on: move, when: "T < 6", benefit: "500 * (1 + T / 10)", discount: "v^T" },
    late: { on: move, when: "T < 6", benefit: 400, discount: "v^(K + 2)" },
    surrender: { on: "lapse", when: "T < 7", benefit: "20 * T", discount: "v^T" },
    maturity: { at: 7, benefit: 900, while: first },
  }).map((benefits) => ({
    decrements: { lapse: { until: 7 } },
    benefits,
    premiums: { premiums: { per_year: "premium", until: 5, while: first } },
  }));

const onStates = fc
  .record({
    flows: flowsOver("healthy", "sick", "sick"),
    sick: one({ force: "0.05 + 0.001 * age" }, { probability: 0.05, frequency: 2 }),
    healthy: one({ force: 1.5 }, { probability: 0.3, frequency: 4 }),
  })
  .map(({ flows, sick, healthy }) => ({
    product: { states: ["healthy", "sick"], ...flows },
    transitions: { healthy: { sick }, sick: { healthy, death: { ...MAKEHAM, scale: 2 } } },
    parameters: {},
  }));

const onLives = flowsOver("member", "spouse and not member", "death of member").map((flows) => ({
  product: { lives: ["member", "spouse"], ...flows },
  transitions: undefined,
  parameters: { spouse_age: 73.4 },
}));

export const policies = fc
  .record({
    model: fc.oneof(onStates, onLives),
    interest: interests,
    mortality: one(MAKEHAM, TABLE),
    decrements: lapses,
    age: one(70, 75.3),
    elapsed: one(0, 0, 1.25),
  })
  .map(({ model: { product, transitions, parameters }, age, elapsed, ...basis }) => ({
    product,
    basis: { ...basis, transitions },
    policy: { age, elapsed, premium: 90, parameters },
  }));

export const check = (arbitrary, test, numRuns = 12) =>
  fc.assert(fc.asyncProperty(arbitrary, test), { seed: 14, numRuns, endOnFailure: true });
