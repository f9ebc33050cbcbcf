import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { interestFunctions } from "../../src/analyses/life-table/interest-functions.js";
import { parseProduct } from "../../src/index.js";
import { TIMINGS } from "../../src/product/product.js";
import { between, identity, laws, positiveRates, same, TEXTBOOK, tables, wholeAges } from "./world.js";

const SPREAD = 1e-8;
const CONTINUOUS = { timing: "continuous" };
const yearly = { m: fc.constant(1) };
const timings = { timing: fc.constantFrom(...TIMINGS) };
const twins = { twin: fc.constantFrom("", "-continuous") };

const twinOf = (discount) =>
  parseProduct(`product: twin
parameters: { m: 1, n: 1000 }
benefits:
  annuity: { benefit: 1, discount: "${discount}", frequency: m }`);

/** Checks dy/dt = slope(t, y) over a short span, by Gauss's rule. Differencing y would magnify its rounding. */
function expectToSolve(y, slope, from, size) {
  const span = 0.05;
  const rates = [-1, 0, 1].map((side) => from + (span * (1 + side * Math.sqrt(0.6))) / 2).map((t) => slope(t, y(t)));
  same(y(from + span), y(from) + (span * (5 * rates[0] + 8 * rates[1] + 5 * rates[2])) / 18, size);
}

describe("two evaluators", () => {
  test("the catalogue is whole", () => expect(TEXTBOOK.size).toBe(37));

  for (const [name, product] of TEXTBOOK) {
    identity(
      `expectation = current payment for ${name}`,
      ({ result, n, u, g, timing }) => {
        const known = Object.entries({ n, u, g, timing });
        const parameters = Object.fromEntries(known.filter(([key]) => product.parameters.some((p) => p.name === key)));
        const by = (method) => result(name, parameters, { method, variance: false }).epv;
        same(by("expectation"), by("current-payment"));
      },
      { ...timings, g: between(-0.03, 0.05) },
      0.25,
    );
  }

  for (const [timing, discount] of [
    ["due", "annuity_due(min(K + (J + 1) / m, n), m)"],
    ["immediate", "annuity_immediate(min(K + J / m, n), m)"],
    ["continuous", "annuity_continuous(min(T, n))"],
  ]) {
    identity(`a ${timing} stream = its twin, ${discount}`, async ({ result, nm, part }) => {
      const term = part < 0.5 ? { n: nm } : {};
      const stream = result(term.n ? "temporary-annuity" : "life-annuity", { ...term, timing });
      const twin = result(await twinOf(discount), term);
      same(stream.epv, twin.epv);
      same(stream.variance, twin.variance, 1e-15, SPREAD);
    });
  }
});

describe("splitting", () => {
  identity(
    "endowment = term + nE, and whole life = term + deferred",
    ({ epv, n, part, twin }) => {
      const term = epv(`term${twin}`, { n: n + part });
      same(epv(`endowment${twin}`, { n: n + part }), term + epv("pure-endowment", { n: n + part }));
      same(epv(`whole-life${twin}`), term + epv(`deferred-whole-life${twin}`, { u: n + part }));
    },
    twins,
  );

  identity(
    "a deferred insurance = uE × its value at x + u",
    ({ epv, x, n, u, twin }) => {
      const uE = epv("pure-endowment", { n: u });
      same(epv(`deferred-whole-life${twin}`, { u }), uE * epv(`whole-life${twin}`, { age: x + u }));
      same(epv(`deferred-term${twin}`, { u, n }), uE * epv(`term${twin}`, { age: x + u, n }));
    },
    twins,
  );

  identity(
    "life annuity = temporary + deferred, and a deferred annuity = uE × its value at x + u",
    ({ epv, x, nm, u, timing }) => {
      const uE = epv("pure-endowment", { n: u });
      const deferred = epv("deferred-annuity", { u, timing });
      same(epv("life-annuity", { timing }), epv("temporary-annuity", { n: u, timing }) + deferred);
      same(deferred, uE * epv("life-annuity", { age: x + u, timing }));
      const later = epv("temporary-annuity", { age: x + u, n: nm, timing });
      same(epv("deferred-temporary-annuity", { u, n: nm, timing }), uE * later);
    },
    timings,
  );
});

describe("insurance and annuity", () => {
  identity("A(m) + d(m)·ä(m) = 1, where a temporary annuity pairs with the endowment", ({ epv, dm, nm }) => {
    same(epv("whole-life"), 1 - dm * epv("life-annuity"), 1);
    same(epv("endowment", { n: nm }), 1 - dm * epv("temporary-annuity", { n: nm }), 1);
  });

  identity("Ā + δ·ā = 1", ({ epv, delta, n, part }) => {
    const term = { n: n + part };
    same(epv("whole-life-continuous"), 1 - delta * epv("life-annuity", CONTINUOUS), 1);
    same(epv("endowment-continuous", term), 1 - delta * epv("temporary-annuity", { ...term, ...CONTINUOUS }), 1);
  });
});

describe("variance", () => {
  identity(
    "Var Y = (²A - A²)/d²",
    async ({ result, epv, at, i, dm, delta, nm, twin }) => {
      const doubled = await at((1 + i) ** 2 - 1);
      const [d, timing] = twin ? [delta, "continuous"] : [dm, "due"];
      for (const [annuity, insurance, term] of [
        ["life-annuity", "whole-life", {}],
        ["temporary-annuity", "endowment", { n: nm }],
      ]) {
        const second = doubled.epv(insurance + twin, term);
        same(second, d ** 2 * result(annuity, { ...term, timing }).variance + epv(insurance + twin, term) ** 2);
      }
    },
    twins,
  );

  identity(
    "Cov(term, pure endowment) = -term × nE",
    ({ result, epv, n, twin }) => {
      const product = epv(`term${twin}`, { n }) * epv("pure-endowment", { n });
      same(result(`endowment${twin}`, { n }).covariance.death.maturity, -product, 0, SPREAD);
    },
    twins,
  );

  identity(
    "the jth moment is the mean at force j·δ where the benefit is 0 or 1, and not otherwise",
    async ({ result, at, i, n, u, j, twin }) => {
      const raised = await at((1 + i) ** j - 1);
      const moment = (name, parameters) => result(name, parameters, { moments: j }).moments[j - 1];
      for (const [name, parameters] of [
        [`whole-life${twin}`, {}],
        [`endowment${twin}`, { n }],
        [`deferred-term${twin}`, { n, u }],
      ]) {
        same(moment(name, parameters), raised.epv(name, parameters), 0, SPREAD);
      }
      expect(moment(`increasing-whole-life${twin}`, {})).toBeGreaterThan(
        1.1 * raised.epv(`increasing-whole-life${twin}`),
      );
    },
    { ...twins, j: fc.integer({ min: 2, max: 3 }) },
  );
});

describe("due and immediate", () => {
  identity("a(m) = ä(m) - 1/m, or less (1 - nE)/m for a term", ({ epv, m, nm: n }) => {
    same(epv("life-annuity", { timing: "immediate" }) + 1 / m, epv("life-annuity"));
    const last = (1 - epv("pure-endowment", { n })) / m;
    same(epv("temporary-annuity", { n, timing: "immediate" }) + last, epv("temporary-annuity", { n }), 1);
  });

  identity(
    "at a positive rate, a < a(m) < ā < ä(m) < ä",
    ({ epv }) => {
      const values = [{ m: 1, timing: "immediate" }, { timing: "immediate" }, CONTINUOUS, {}, { m: 1 }].map((choice) =>
        epv("life-annuity", choice),
      );
      for (let at = 1; at < values.length; at++) expect(values[at - 1]).toBeLessThan(values[at]);
    },
    { i: positiveRates, m: fc.integer({ min: 2, max: 24 }) },
  );
});

describe("recursions", () => {
  const yearAhead = async ({ at, epv, v, x }) => {
    const p = (await at(0)).epv("pure-endowment", { n: 1 });
    return { vq: v * (1 - p), next: (name, parameters = {}) => v * p * epv(name, { ...parameters, age: x + 1 }) };
  };

  identity(
    "A = v·q + v·p·A, in its term, endowment and deferred forms too",
    async (world) => {
      const { epv, n, u } = world;
      const { vq, next } = await yearAhead(world);
      same(epv("whole-life"), vq + next("whole-life"));
      for (const name of ["term", "endowment"]) same(epv(name, { n }), vq + next(name, { n: n - 1 }));
      same(epv("deferred-whole-life", { u }), next("deferred-whole-life", { u: u - 1 }));
      same(epv("deferred-term", { u, n }), next("deferred-term", { u: u - 1, n }));
    },
    yearly,
  );

  identity("ä = 1 + v·p·ä, and its 1/m form", async (world) => {
    const { epv, x, m } = world;
    same(epv("life-annuity", { m: 1 }), 1 + (await yearAhead(world)).next("life-annuity", { m: 1 }));
    same(epv("life-annuity"), 1 / m + epv("pure-endowment", { n: 1 / m }) * epv("life-annuity", { age: x + 1 / m }));
  });

  identity(
    "(IA), (Iä) and (DA) step to the next age with a term of n - 1",
    async (world) => {
      const { epv, n } = world;
      const { vq, next } = await yearAhead(world);
      const shorter = { n: n - 1 };
      same(epv("increasing-whole-life"), epv("whole-life") + next("increasing-whole-life"));
      same(epv("increasing-term", { n }), epv("term", { n }) + next("increasing-term", shorter));
      same(
        epv("increasing-temporary-annuity", { n }),
        epv("temporary-annuity", { n }) + next("increasing-temporary-annuity", shorter),
      );
      same(epv("decreasing-term", { n }), n * vq + next("decreasing-term", shorter));
    },
    yearly,
  );
});

describe("differential form, on ultimate mortality", () => {
  identity(
    "dĀ/dx = (δ + μ)·Ā - μ",
    ({ epv, law, x, delta }) => {
      const A = (age) => epv("whole-life-continuous", { age });
      expectToSolve(A, (age, value) => (delta + law.force(age)) * value - law.force(age), x, 0);
    },
    { law: laws },
  );

  identity(
    "reserves satisfy Thiele's equation",
    async ({ result, law, x, n, part, delta }) => {
      const contract = await parseProduct(`product: endowment
benefits:
  death: { when: T < ${n}, benefit: 1 + T / 10, discount: v^T }
  maturity: { when: T >= ${n}, benefit: 2, discount: v^${n} }
premiums:
  level: { per_year: premium, timing: continuous, until: ${n} }`);
      const at = (elapsed) => result(contract, {}, { elapsed, variance: false });
      const premium = at(0).premium.charged;
      const growth = (t, reserve) => delta * reserve + premium - law.force(x + t) * (1 + t / 10 - reserve);
      expectToSolve((t) => at(t).epv, growth, 0.9 * part * n, 1);
    },
    { law: laws },
  );
});

identity(
  "(IA) + (DA) = (n + 1) × term",
  ({ epv, n, twin }) => {
    const of = (name) => epv(name + twin, { n });
    same(of("increasing-term") + of("decreasing-term"), (n + 1) * of("term"));
  },
  twins,
);

identity(
  "guaranteed annuity = annuity-certain + deferred annuity",
  ({ epv, v, m, nm: n, delta, timing }) => {
    const lag = timing === "immediate" || timing === "complete" ? 1 : 0;
    const instalments = Array.from({ length: Math.round(n * m) }, (_, j) => v ** ((j + lag) / m) / m);
    const continuous = delta === 0 ? n : -Math.expm1(-delta * n) / delta;
    const certain = timing === "continuous" ? continuous : instalments.reduce((sum, one) => sum + one);
    same(epv("guaranteed-annuity", { n, timing }), certain + epv("deferred-annuity", { u: n, timing }));
  },
  timings,
);

identity(
  "the yearly indexed annuity-due = the level one at (1 + i)/(1 + g) - 1",
  async ({ epv, at, i, g }) =>
    same(epv("indexed-annuity", { g }), (await at((1 + i) / (1 + g) - 1)).epv("life-annuity")),
  { ...yearly, g: between(-0.05, 0.08) },
);

identity("apportionable = δ/d(m)·ā, and complete = δ/i(m)·ā", ({ epv, delta, dm, im, nm }) => {
  for (const [name, term] of [
    ["life-annuity", {}],
    ["temporary-annuity", { n: nm }],
  ]) {
    const continuous = epv(name, { ...term, ...CONTINUOUS });
    same(epv(name, { ...term, timing: "apportionable" }), (delta === 0 ? 1 : delta / dm) * continuous);
    same(epv(name, { ...term, timing: "complete" }), (delta === 0 ? 1 : delta / im) * continuous);
  }
});

describe("uniform deaths, at whole ages", () => {
  const uniform = { x: wholeAges, mortality: tables };

  identity(
    "Ā = (i/δ)·A and A(m) = (i/i(m))·A, for a benefit that depends on K alone",
    ({ epv, i, delta, im, n, u }) => {
      for (const [name, parameters] of [
        ["whole-life", {}],
        ["increasing-whole-life", {}],
        ["deferred-term", { n, u }],
        ["decreasing-term", { n }],
      ]) {
        const A = epv(name, { ...parameters, m: 1 });
        same(epv(`${name}-continuous`, parameters), (i === 0 ? 1 : i / delta) * A);
        same(epv(name, parameters), (i === 0 ? 1 : i / im) * A);
      }
    },
    uniform,
  );

  identity(
    "ä(m) = α(m)·ä - β(m)·(1 - nE)",
    ({ epv, i, m, n }) => {
      const { alpha, beta } = interestFunctions(i, m);
      const fall = 1 - epv("pure-endowment", { n });
      same(epv("temporary-annuity", { n }), alpha * epv("temporary-annuity", { n, m: 1 }) - beta * fall);
      same(epv("life-annuity"), alpha * epv("life-annuity", { m: 1 }) - beta);
    },
    uniform,
  );
});

identity(
  "at zero interest, whole life = 1, ā = E[T] and a = E[K]",
  async ({ epv }) => {
    const meanOf = async (time) => epv(await twinOf(time));
    same(epv("whole-life"), 1);
    same(epv("whole-life-continuous"), 1);
    same(epv("life-annuity", CONTINUOUS), await meanOf("T"));
    same(epv("life-annuity", { m: 1, timing: "immediate" }), await meanOf("K"));
  },
  { i: fc.constant(0) },
);
