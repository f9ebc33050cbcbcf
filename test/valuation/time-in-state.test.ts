import { describe, expect, test } from "vitest";
import { project } from "../../src/analyses/projection/project.js";
import { basisOf, constantForce, expectClose, paying, productOf, SULT, valued } from "./setup.js";

const states = ["healthy", "sick"];
const [SIGMA, RHO, MU, DELTA] = [0.3, 1.7, 0.02, Math.log(1.04)];
const level = (recovery = constantForce(RHO)) => ({
  interest: 0.04,
  mortality: constantForce(MU),
  transitions: { healthy: { sick: constantForce(SIGMA) }, sick: { healthy: recovery } },
});

/** With constant forces, a policy has been sick for w years at t if it was sick at t - w and has stayed so. */
const sickAt = (t) => (t < 0 ? 0 : (SIGMA / (SIGMA + RHO)) * -Math.expm1(-(SIGMA + RHO) * t) * Math.exp(-MU * t));
const sickFor = (w, t) => sickAt(t - w) * Math.exp(-(RHO + MU) * w);
const sum = (count, term) => Array.from({ length: count }, (_, j) => term(j + 1)).reduce((a, b) => a + b, 0);
const simpson = (f, from, to, n = 2000) =>
  ((to - from) / n / 6) *
  sum(n, (j) => [1, 4, 1].reduce((all, w, at) => all + w * f(from + ((to - from) * (j - 1 + at / 2)) / n), 0));

const monthly = (rest) => ({ per_year: 12, frequency: 12, timing: "immediate", until: 5, ...rest });
const meanOf = async (flow, basis, options = {}) =>
  (await valued(paying(flow, { states }), basis, { age: 40.3, variance: false, ...options })).epv;

describe("closed forms", () => {
  test.each([0.25, 4 / 52, 0.3137, 2.9])("instalments after a waiting period of %f", async (w) => {
    const wanted = sum(60, (j) => Math.exp((-DELTA * j) / 12) * sickFor(w, j / 12));
    expectClose(await meanOf(monthly({ while: `sick and time_in_state >= ${w}` }), level()), wanted, 1e-8);
  });

  test("a continuous benefit for life, for a limited time in each claim", async () => {
    const decay = MU + Math.log(1.5);
    const ever = SIGMA / decay / (SIGMA + RHO + decay);
    const wanted = ever * (Math.exp(-(RHO + decay) * 0.137) - Math.exp(-(RHO + decay) * 1.41));
    const flow = { per_year: 1, timing: "continuous", while: "sick and 0.137 <= time_in_state < 1.41" };
    expectClose(await meanOf(flow, { ...level(), interest: 0.5 }), wanted, 1e-8);
  });

  test("a benefit that rises on each anniversary of the claim", async () => {
    const atDate = (t) => sickFor(0, t) + sum(5, (year) => (1.1 ** year - 1.1 ** (year - 1)) * sickFor(year, t));
    const wanted = sum(60, (j) => Math.exp((-DELTA * j) / 12) * atDate(j / 12));
    const flow = monthly({ per_year: "12 * 1.1^floor(time_in_state)", while: "sick" });
    expectClose(await meanOf(flow, level()), wanted, 1e-8);
  });

  test("a claim counts only if it began in time", async () => {
    const wanted = sum(60, (j) => Math.exp((-DELTA * j) / 12) * sickFor(Math.max(0, j / 12 - 2.345), j / 12));
    expectClose(await meanOf(monthly({ while: "sick and t - time_in_state < 2.345" }), level()), wanted, 1e-8);
  });

  test("a window of an hour is not missed", async () => {
    const flow = { at: 3, benefit: 1, while: "sick and (time_in_state - 0.7)^2 < 1e-8" };
    expectClose(await meanOf(flow, level()), Math.exp(-3 * DELTA) * (sickFor(0.6999, 3) - sickFor(0.7001, 3)), 1e-7);
  });

  test("the moments of one payment at a date", async () => {
    const product = paying({ at: 3, benefit: 1, while: "sick and time_in_state > 0.41" }, { states });
    const { moments, conventions } = await valued(product, level(), { age: 40, moments: 4 });
    for (const [at, moment] of moments.entries())
      expectClose(moment, Math.exp(-3 * (at + 1) * DELTA) * sickFor(0.41, 3), 1e-8);
    expect(conventions.accuracy).toContain("1e-6");
  });

  test.each([
    ["3 * sqrt(time_in_state)", (u) => 2 * u ** 1.5, 1],
    ["40 * exp(-25 * time_in_state)", (u) => -1.6 * Math.expm1(-25 * u), 1],
    ["if time_in_state < 0.23 then 6 else 0.5", (u) => 0.5 * u + 5.5 * Math.min(u, 0.23), 0.23],
  ])("one spell with a force of %s", async (force, hazard, bend) => {
    const basis = {
      interest: 0,
      transitions: { healthy: { sick: constantForce(SIGMA), death: constantForce(0) }, sick: { death: { force } } },
    };
    const density = (u) => SIGMA * Math.exp(-SIGMA * (2 - u) - hazard(u));
    const wanted = simpson(density, 0, bend) + simpson(density, bend, 2);
    expectClose(await meanOf({ at: 2, benefit: 1, while: "sick" }, basis), wanted, 1e-7);
  });

  test("a force that depends on the age at entry", async () => {
    const death = { force: "if age - time_in_state < 41 then 0.2 else 0.9" };
    const basis = {
      interest: 0,
      transitions: { healthy: { sick: constantForce(SIGMA), death: constantForce(0) }, sick: { death } },
    };
    const entering = (force) => (s) => SIGMA * Math.exp(-SIGMA * s - force * (2 - s));
    const wanted = simpson(entering(0.2), 0, 0.7) + simpson(entering(0.9), 0.7, 2);
    expectClose(await meanOf({ at: 2, benefit: 1, while: "sick" }, basis), wanted, 1e-8);
  });

  test("a claim that reaches its threshold on a date is paid then with >=, and not with >", async () => {
    const options = { elapsed: 20.1, parameters: { state: "sick", time_in_state: 0.1 } };
    const flow = (operator) => ({ at: 20.5, benefit: 1, while: `sick and time_in_state ${operator} 0.5` });
    expectClose(await meanOf(flow(">="), level(), options), Math.exp(-0.4 * (RHO + MU + DELTA)), 1e-9);
    expect(await meanOf(flow(">"), level(), options)).toBe(0);
  });

  test("periodic moves enter on their dates", async () => {
    const transitions = { healthy: { sick: { probability: 0.1 } }, sick: { healthy: { probability: 0.4 } } };
    const basis = { interest: 0, mortality: constantForce(0), transitions };
    const flow = { at: 3, benefit: 1, while: "sick and time_in_state >= 1" };
    expectClose(await meanOf(flow, basis), 0.1 * 0.6 * 0.6 + 0.9 * 0.1 * 0.6);
  });
});

describe("the same model without time_in_state", { timeout: 60_000 }, () => {
  const falling = { force: "4e-4 + 3.4674e-6 * exp(0.138155 * age)", extra: 0.05 };
  const flows = (sick, healthy) => ({
    premiums: { level: { per_year: "premium", frequency: 4, until: 12, while: healthy } },
    benefits: {
      income: monthly({ per_year: 4, frequency: 4, until: 12, while: sick }),
      care: { per_year: "3 * 1.02^t", timing: "continuous", from: 1.3, until: 9, while: sick },
      death: { when: `T < 12 and (${sick})`, benefit: 50, discount: "v^(K + 1)" },
      late: { when: "T < 10", benefit: 20, discount: "v^(T + 0.3)" },
      surrender: { on: "lapse", when: "T < 12", benefit: "T", discount: "v^T" },
      pension: { per_year: 5, frequency: 2, from: 4, until: 11, guaranteed: 5, while: sick },
      maturity: { at: 12, benefit: 10 },
    },
    decrements: { lapse: { until: 12, while: healthy }, fraud: {} },
  });
  const common = {
    interest: { spot: { 1: 0.02, 5: 0.03, 10: 0.034 } },
    mortality: SULT,
    decrements: { lapse: { rate: 0.05, frequency: 4 }, fraud: { rate: 0.01 } },
  };
  // Two stages, each left at the force 3, are one state that is left at the force 9u / (1 + 3u).
  const timed = [
    { states, ...flows("sick", "healthy") },
    {
      ...common,
      transitions: {
        healthy: { sick: falling },
        sick: { healthy: { force: "9 * time_in_state / (1 + 3 * time_in_state)" } },
      },
    },
  ];
  const staged = [
    { states: [...states, "mending"], ...flows("sick or mending", "healthy") },
    {
      ...common,
      transitions: {
        healthy: { sick: falling },
        sick: { mending: constantForce(3) },
        mending: { healthy: constantForce(3) },
      },
    },
  ];

  test.each([0, 2.37])("has the same premium, covariances and moments at elapsed %f", async (elapsed) => {
    const parameters = { state: elapsed ? "sick" : "healthy", time_in_state: 0 };
    const options = { age: 51.6, elapsed, moments: 3, parameters };
    const [ours, theirs] = [await valued(...timed, options), await valued(...staged, options)];
    expectClose(ours.premium.net, theirs.premium.net, 1e-8);
    expectClose(ours.skewness, theirs.skewness, 1e-7);
    for (const [name, { epv, sd }] of Object.entries(theirs.flows)) {
      expectClose(ours.flows[name].epv, epv, 1e-8);
      for (const [other, covariance] of Object.entries(theirs.covariance[name]))
        expect(Math.abs(ours.covariance[name][other] - covariance)).toBeLessThan(1e-7 * sd * theirs.flows[other].sd);
    }
  });

  test("has the same projection, with the reserve of all who are sick", async () => {
    const projected = async ([product, basis]) =>
      project(await productOf(product), await basisOf(basis), { age: 51.6 });
    const [ours, theirs] = [await projected(timed), await projected(staged)];
    expect(ours.periods.length).toBe(theirs.periods.length);
    for (const [at, { flows, exits, states: byState, grossReserve }] of theirs.periods.slice(1, 12).entries()) {
      const own = ours.periods[at + 1];
      for (const name of Object.keys(flows)) expectClose(own.flows[name], flows[name], 1e-7);
      for (const name of Object.keys(exits)) expectClose(own.exits[name], exits[name], 1e-7);
      const { sick, mending } = byState;
      const held = sick.inForce * sick.grossReserve.mean + mending.inForce * mending.grossReserve.mean;
      expectClose(own.states.sick.inForce, sick.inForce + mending.inForce, 1e-7);
      expectClose(own.states.sick.inForce * own.states.sick.grossReserve.mean, held, 1e-7);
      expectClose(own.grossReserve.sd, grossReserve.sd, 1e-7);
    }
  });

  test("has the same value for life, to the end of a table", async () => {
    const basis = { ...level(), mortality: { first_age: 60, q: [0.1, 0.2, 0.3, 0.5, 1] } };
    const lifelong = (condition) => ({
      states,
      benefits: { income: { per_year: 1, frequency: 4, while: condition }, death: { benefit: 1, discount: "v^T" } },
    });
    const ours = await valued(lifelong("sick and time_in_state >= 0"), basis, { age: 60.5 });
    const theirs = await valued(lifelong("sick"), basis, { age: 60.5 });
    expectClose(ours.epv, theirs.epv, 1e-8);
    expectClose(ours.variance, theirs.variance, 1e-7);
  });
});

test("a simulation agrees on the mean and the variance, with steps in both forces", async () => {
  const transitions = {
    healthy: { sick: { force: "if time_in_state < 0.37 then 1.5 else 0.3" } },
    sick: { healthy: { force: "if time_in_state < 0.21 then 4 else 0.8" } },
  };
  const benefits = {
    income: { per_year: 4, frequency: 4, timing: "immediate", until: 4, while: "sick and time_in_state >= 0.13" },
    back: { on: "healthy", when: "T < 4", benefit: "2 * time_in_state", discount: "v^T" },
  };
  const options = { age: 40, elapsed: 0.6, parameters: { state: "sick", time_in_state: 0.05 } };
  const { epv, variance } = await valued({ states, benefits }, { ...level(), transitions }, options);

  let seed = 20_260;
  const exponential = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return -Math.log(seed / 2_147_483_647);
  };
  const spell = (since, step, early, late) => {
    const hazard = exponential() + early * since;
    return hazard < early * step ? hazard / early : step + (hazard - early * step) / late;
  };
  const outcomes = Array.from({ length: 200_000 }, () => {
    const end = Math.min(4.0001, 0.6 + exponential() / MU);
    let worth = 0;
    for (let entry = 0.55, since = 0.05; entry < end; since = 0) {
      const exit = entry + spell(since, 0.21, 4, 0.8);
      for (let date = 0.75; date < Math.min(exit, end); date += 0.25)
        if (date >= entry + 0.13) worth += 1.04 ** (0.6 - date);
      if (exit < Math.min(end, 4)) worth += 2 * (exit - entry) * 1.04 ** (0.6 - exit);
      entry = exit + spell(0, 0.37, 1.5, 0.3);
    }
    return worth;
  });
  const moment = (power, about) => outcomes.reduce((all, worth) => all + (worth - about) ** power, 0) / outcomes.length;
  expect(Math.abs(moment(1, epv))).toBeLessThan(4 * Math.sqrt(variance / outcomes.length));
  expect(Math.abs(moment(2, epv) - variance)).toBeLessThan(
    4 * Math.sqrt((moment(4, epv) - variance ** 2) / outcomes.length),
  );
});

test.each([
  ["a step in both clocks", { while: "sick and time_in_state > t / 2" }, level(), {}, /depends on both/],
  ["an infinite force", { while: "sick" }, level({ force: "time_in_state^-0.5" }), {}, /too fast to follow near/],
  [
    "a stiff force",
    { while: "sick and time_in_state > 1" },
    level({ force: "1e5 + time_in_state * floor(time_in_state)" }),
    {},
    /limit/,
  ],
  [
    "a missing time",
    { while: "sick and time_in_state > 1" },
    level(),
    { elapsed: 2, parameters: { state: "sick" } },
    /needs `time_in_state`/,
  ],
  ["a missing rate", { while: "sick and time_in_state > 1" }, level({ first_age: 40, q: [0.5, 0.5] }), {}, /age 42/],
])("%s is refused", async (_, flow, basis, options, message) => {
  await expect(meanOf(monthly(flow), basis, options)).rejects.toThrow(message);
});
