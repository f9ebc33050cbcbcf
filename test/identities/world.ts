// Random lives and bases, and the shipped products' values on them.
import fc from "fast-check";
import { expect, test } from "vitest";
import { loadProduct, parseBasis, value } from "../../src/index.js";
import { shipped } from "../../src/node/shipped.js";

/** Set IDENTITY_RUNS for a longer search. */
const RUNS = Number(process.env.IDENTITY_RUNS ?? 12);
const LAST_AGE = 115;

const names = [...shipped("product").keys()];
const loaded = await Promise.all(names.map((name) => loadProduct(name)));
export const TEXTBOOK = new Map(
  loaded
    .filter((_, at) => /insurances|annuities/.test(shipped("product").get(names[at])))
    .map((one) => [one.name, one]),
);

/** Evenly spread, where `fc.double` would crowd towards zero. */
export const between = (least, most) =>
  fc.noBias(fc.integer({ min: 0, max: 1e6 })).map((step) => least + ((most - least) * step) / 1e6);
export const positiveRates = between(0.002, 0.15);
const rates = fc.oneof(positiveRates, between(-0.03, 0), fc.constantFrom(0, 1e-9));

/** Laws, each with its force written out. */
export const laws = fc.oneof(
  fc.record({ A: between(0, 0.003), B: between(1e-5, 1e-4), c: between(1.08, 1.11) }).map(({ A, B, c }) => ({
    mortality: { law: "makeham", A, B, c },
    force: (age) => A + B * c ** age,
  })),
  fc.record({ omega: between(112, 125), alpha: fc.constantFrom(1, 0.5, 2) }).map(({ omega, alpha }) => ({
    mortality: { law: "de-moivre", omega, alpha },
    force: (age) => alpha / (omega - age),
  })),
  between(0.2, 0.5).map((mu) => ({ mortality: { law: "constant", mu }, force: () => mu })),
  between(2e-9, 2e-8).map((k) => ({ mortality: { law: "weibull", k, n: 4 }, force: (age) => k * age ** 4 })),
);

/** Rates that rise with age, but not smoothly. */
export const tables = fc.array(between(0.5, 1.5), { minLength: 7, maxLength: 7 }).map((bumps) => ({
  q: [...Array.from({ length: LAST_AGE }, (_, age) => bumps[age % 7] * 2e-4 * 1.07 ** age), 1],
  first_age: 0,
}));

const fractional = fc.constantFrom("udd", "constant-force", "balducci");
const mortalities = fc.oneof(
  laws.map(({ mortality }) => mortality),
  fc.tuple(tables, fractional).map(([table, rule]) => ({ ...table, fractional: rule })),
  fc.tuple(between(2e-5, 1e-4), fractional).map(([B, rule]) => ({ law: "gompertz", B, c: 1.1, fractional: rule })),
  between(0.5, 1).map((light) => ({ force: `${light}^max(3 - duration, 0) * (0.001 + 0.00005 * 1.1^age)` })),
);

export const wholeAges = fc.integer({ min: 20, max: 80 });

/** The term `n` and the deferral `u` are whole years. `nm` is a term of whole periods. */
const ANY = {
  i: rates,
  mortality: mortalities,
  x: fc.oneof(wholeAges, between(20, 80)),
  m: fc.constantFrom(1, 2, 3, 4, 12),
  n: fc.integer({ min: 1, max: 20 }),
  u: fc.integer({ min: 1, max: 10 }),
  part: between(0, 0.999),
};

/** Values products for one life. Its age at selection stays the same at any later age. */
export async function lifeOn(i, mortality, x, m) {
  // In per cent, since a bare rate of 1 or more is taken for a slip.
  const basis = await parseBasis(JSON.stringify({ basis: "random", interest: `${100 * i}%`, mortality }));
  const result = (name, { age = x, ...parameters } = {}, options = {}) => {
    const product = TEXTBOOK.get(name) ?? name;
    const frequency = product.parameters.some((parameter) => parameter.name === "m") ? { m } : {};
    return value(product, basis, {
      age,
      selected: Math.floor(x),
      parameters: { ...frequency, ...parameters },
      ...options,
    });
  };
  return { result, epv: (name, parameters = {}) => result(name, parameters, { variance: false }).epv };
}

/** A seeded property. `narrowed` replaces or adds to the arbitraries, and `share` scales the runs. */
export function identity(title, check, narrowed = {}, share = 1) {
  const property = fc.asyncProperty(fc.record({ ...ANY, ...narrowed }), async (drawn) => {
    const { i, x, m, n, part, law } = drawn;
    const mortality = law?.mortality ?? drawn.mortality;
    const delta = Math.log1p(i);
    await check({
      ...drawn,
      ...(await lifeOn(i, mortality, x, m)),
      at: (rate) => lifeOn(rate, mortality, x, m),
      ...{ delta, v: 1 / (1 + i), im: m * Math.expm1(delta / m), dm: -m * Math.expm1(-delta / m) },
      nm: n - Math.floor(part * m) / m,
    });
  });
  const seed = [...title].reduce((hash, letter) => (31 * hash + letter.charCodeAt(0)) | 0, 7);
  test(title, () => fc.assert(property, { seed, numRuns: Math.ceil(share * RUNS), endOnFailure: true }));
}

/** To the accuracy promised for a mean, relative to the larger side or to `size`. */
export function same(left, right, size = 0, accuracy = 1e-10) {
  const allowed = accuracy * Math.max(Math.abs(left), Math.abs(right), size);
  expect(Math.abs(left - right), `${left} against ${right}`).toBeLessThanOrEqual(allowed);
}
