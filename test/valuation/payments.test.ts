import { describe, expect, test } from "vitest";
import { codesOf, constantForce, expectClose, expectMean, paying, SMALL, valued } from "./setup.js";

// With μ = 0.03 and δ = 0.05, a sum paid at a death between a and b is worth (3/8)(e^-0.08a - e^-0.08b).
const EXPONENTIAL = { interest: { force: 0.05 }, mortality: constantForce(0.03) };
const between = (a, b) => (3 / 8) * (Math.exp(-0.08 * a) - Math.exp(-0.08 * b));
// T is uniform on (0, 50).
const UNIFORM = { interest: 0, mortality: { law: "de-moivre", omega: 90 } };
const NO_INTEREST = { interest: 0, mortality: SMALL };
const AT_40 = { age: 40 };

describe("a single payment", () => {
  test.each([
    ["5.3001 < T < 5.3002", 5.3001, 5.3002],
    ["(T - 5.3)^2 < 1e-6", 5.299, 5.301],
    ["exp(-1e6 * (T - 5.3)^2) > exp(-1)", 5.299, 5.301],
    ["v^T < 0.5", Math.LN2 / 0.05, Infinity],
    ["floor(T / 0.7) == 3", 2.1, 2.8],
    ["round(T, 1) == 2.5", 2.45, 2.55],
    ["x + T >= 65.5", 25.5, Infinity],
  ])("finds the window in %s", (when, from, to) =>
    expectMean(paying({ when, benefit: 1, discount: "v^T" }), EXPONENTIAL, AT_40, between(from, to)),
  );

  test.each([
    ["sqrt(T)", (2 / 3) * Math.sqrt(50)],
    ["ln(T)", Math.log(50) - 1],
    ["abs(T - 10.5)", (10.5 ** 2 + 39.5 ** 2) / 100],
    ["max(1.02^T, 1.02^T)", (1.02 ** 50 - 1) / (50 * Math.log(1.02))],
    ["min(1, 1 - exp(-12 * T))", 1 - 1 / 600],
  ])("integrates %s", (benefit, mean) => expectMean(paying({ benefit, discount: "v^T" }), UNIFORM, AT_40, mean));

  test("copes with an infinite density at the limiting age", () => {
    const basis = { interest: 0, mortality: { law: "de-moivre", omega: 90, alpha: 0.25 } };
    return expectMean(paying({ benefit: "T", discount: 1 }), basis, AT_40, 50 / 1.25);
  });

  test("finds a window that is slight beside the sums compared", async () => {
    const when = "1024 + (T - 5.25)^2 / 16 < 1024 + 2^-14";
    // The condition itself rounds at 2^-42, which is 4e-9 of the window's height.
    expectClose((await valued(paying({ when, benefit: 1, discount: 1 }), UNIFORM, AT_40)).epv, 2 ** -4 / 50, 4e-9);
  });

  test("follows an undiscounted payment for as long as lives last, whatever the interest", () =>
    expectMean(paying({ benefit: "T", discount: 1 }), { interest: "25%", mortality: constantForce(0.01) }, AT_40, 100));

  test("compares dates to within an instant", () =>
    expectMean(
      paying({ when: "K + J / 10 < 0.1 + 0.2", benefit: 1, discount: 1, frequency: 10 }),
      UNIFORM,
      AT_40,
      0.3 / 50,
    ));

  test("evaluates nothing that its `when` rules out, or that no life reaches", async () => {
    const tables = { share: [1, 2, 3, 4, 5] };
    await expectMean(paying({ when: "K != 1", benefit: "1 / (K - 1)^2", discount: 1 }), NO_INTEREST, { age: 62 }, 0.65);
    await expectMean(paying({ benefit: "share[K]", discount: 1 }, { tables }), NO_INTEREST, { age: 60 }, 3.376);
    const never = paying({ when: "K < n", benefit: "1 / a", discount: 1 }, { parameters: { n: 0, a: 0 } });
    await expectMean(never, NO_INTEREST, { age: 60 }, 0);
  });

  test("needs no rate past its end", () => {
    const benefits = {
      death: { benefit: "max(1.5 - T, 0)", discount: 1 },
      maturity: { when: "T >= 1.5", benefit: 1, discount: "v^1.5" },
    };
    const basis = { interest: 0, mortality: { first_age: 60, q: [0.1, 0.2] } };
    return expectMean({ benefits }, basis, { age: 60 }, 0.1 * 1 + 0.09 * 0.25 + 0.81);
  });
});

describe("a stream", () => {
  test.each([
    [{ timing: "due", until: 2.5 }, 1 + 0.9 + 0.72],
    [{ timing: "immediate", until: 2.5 }, 0.9 + 0.72],
    [{ from: 0.5, until: 2.5 }, 0.95 + 0.81],
    [{ from: 1, guaranteed: 6 }, 6 * 0.9],
    [{ timing: "continuous", from: 1, guaranteed: 2 }, 2 * 0.9 + 0.378 + 0.126],
    [{ timing: "complete", until: 2 }, 0.95 + 0.81],
    [{ timing: "apportionable", until: 2, guaranteed: 1 }, 1 + 0.81],
  ])("pays %j", (terms, mean) => expectMean(paying({ per_year: 1, ...terms }), NO_INTEREST, { age: 60 }, mean));

  test("reads k at the start of the period and t at the payment", () =>
    expectMean(
      paying({ per_year: "10 * k + t", timing: "immediate", until: 2 }),
      NO_INTEREST,
      { age: 60 },
      0.9 + 12 * 0.72,
    ));

  test("warns of a window that is not a whole number of periods", async () => {
    const warnings = async (until) =>
      codesOf(await valued(paying({ per_year: 1, frequency: 2, until }), UNIFORM, AT_40));
    expect(await warnings(2.25)).toEqual(["part-period"]);
    expect(await warnings(2.5)).toEqual([]);
  });

  test("keeps its value under a force so high that few last a minute", () =>
    expectMean(
      paying({ per_year: 1, timing: "continuous" }),
      { interest: 0, mortality: constantForce(5e4) },
      AT_40,
      2e-5,
    ));

  test("converges where only interest ends it", () =>
    expectMean(paying({ per_year: "1.02^k" }), { interest: "5%", mortality: constantForce(0) }, AT_40, 1.05 / 0.03));
});

describe("`elapsed`", () => {
  test.each([
    ["due", 1, 1 + 0.8],
    ["immediate", 1, 0.8 + 0.56],
    ["due", 1.5, 0.72 / 0.81],
    ["due", -1, 2.62],
    // The final payment for the year under way covers the half already lived.
    ["complete", 2.5, (0.504 + 0.108 * 0.75) / 0.612],
  ])("counts a %s stream's payments from %d", (timing, elapsed, mean) =>
    expectMean(paying({ per_year: 1, timing, until: 3 }), NO_INTEREST, { age: 60, elapsed }, mean),
  );

  test("starts the curve at the valuation date", () => {
    const basis = { interest: { forward: ["10%", "20%"] }, mortality: SMALL };
    return expectMean(
      paying({ when: "T >= 2", benefit: 1, discount: "v^2" }),
      basis,
      { age: 60, elapsed: 1 },
      0.8 / 1.1,
    );
  });

  test("needs no rate before the valuation date", () =>
    expectMean(paying({ per_year: 1 }), NO_INTEREST, { age: 40, elapsed: 23 }, 1.5));

  test("drops a past payment that was certain, and refuses one that a later death decides", async () => {
    await expectMean(paying({ benefit: 1, discount: "v^0" }), NO_INTEREST, { age: 60, elapsed: 1 }, 0);
    const backdated = valued(paying({ benefit: 1, discount: "v^K" }), NO_INTEREST, { age: 60, elapsed: 1.5 });
    await expect(backdated).rejects.toThrow(/before the valuation/);
  });
});

describe("decrements", () => {
  const lapsing = (lapse, mortality = SMALL) => ({ interest: 0, mortality, decrements: { lapse } });
  const LAPSE = { decrements: ["lapse"] };

  test("at a constant force compete with death", () => {
    const basis = lapsing({ rate: 1 - Math.exp(-0.05) }, constantForce(0.03));
    return expectMean(paying({ on: "lapse", benefit: 1, discount: "v^T" }, LAPSE), basis, AT_40, 5 / 8);
  });

  test("at a period's end come after its deaths, before its payments, and belong to that period", async () => {
    const basis = lapsing({ rate: "50%", frequency: 1 });
    await expectMean(paying({ per_year: 1, until: 2 }, LAPSE), basis, { age: 60 }, 1.45);
    await expectMean(
      paying({ on: "lapse", when: "K == 0", benefit: "T", discount: "v^T" }, LAPSE),
      basis,
      { age: 60 },
      0.45,
    );
  });

  test("fall in the order that the product lists them", () => {
    const basis = { ...lapsing({ rate: "50%", frequency: 1 }) };
    basis.decrements.cancel = { rate: "20%", frequency: 1 };
    const flow = { on: "lapse", when: "K == 0", benefit: 1, discount: "v^T" };
    return expectMean(paying(flow, { decrements: ["cancel", "lapse"] }), basis, { age: 60 }, 0.9 * 0.8 * 0.5);
  });

  test("do not cancel a payment that was dated before them", async () => {
    const result = await valued(
      paying({ when: "K == 1", benefit: 1, discount: "v^K" }, LAPSE),
      lapsing({ rate: "50%" }),
      { age: 60 },
    );
    expectClose(result.epv, 0.5 * 0.18);
    expectClose(result.variance, 0.09 * 0.91);
  });

  test("end a guarantee only while the life is alive", () => {
    const basis = lapsing({ rate: "50%", frequency: 1 });
    return expectMean(paying({ per_year: 1, until: 2, guaranteed: 2 }, LAPSE), basis, { age: 60 }, 1 + 0.1 + 0.45);
  });

  test("warn where an exit would pre-empt a maturity", async () => {
    const maturity = { when: "T >= 2", benefit: 1, discount: "v^2" };
    const result = (decrements) =>
      valued(paying(maturity, { decrements }), lapsing({ rate: "50%", frequency: 1 }), { age: 60 });
    expect(await result(["lapse"])).toMatchObject({
      epv: expect.closeTo(0.18, 14),
      warnings: [{ code: "exit-before-maturity" }],
    });
    expect(await result({ lapse: { until: 2 } })).toMatchObject({ epv: expect.closeTo(0.36, 14), warnings: [] });
  });
});
