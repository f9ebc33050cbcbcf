import { expect, test } from "vitest";
import { discounting } from "../../src/basis/discounting.js";

const terms = [0.25, 1, 2, 5, 12];
const rates = [0.01, 0.015, 0.022, 0.033, 0.045];

/** The effective spot rate, from the definitions in docs/bases.md. */
function spotAt(interest, t, inside) {
  if (interest.kind === "flat") return interest.rate;
  if (inside < terms[0]) return rates[0];
  const j = terms.findLastIndex((term) => term <= inside);
  const last = terms.length - 1;
  if (interest.interpolation === "step" || (interest.interpolation === "linear" && j === last)) return rates[j];
  const a = Math.min(j, last - 1);
  const share = (t - terms[a]) / (terms[a + 1] - terms[a]);
  if (interest.interpolation === "linear") return rates[a] + share * (rates[a + 1] - rates[a]);
  const [from, to] = [a, a + 1].map((at) => terms[at] * Math.log1p(rates[at]));
  return Math.expm1((from + share * (to - from)) / t);
}

const curves = ["log-linear", "linear", "step"].map((interpolation) => ({ kind: "spot", interpolation, terms, rates }));
const flats = [0, 0.04, -0.02, 0.3, 3].map((rate) => ({ kind: "flat", rate }));

test.each([...flats, ...curves].flatMap((interest) => [0, 0.01, -0.2].map((shift) => [interest, shift])))(
  "the series and the discount factor follow the definition of %j shifted by %d",
  (interest, shift) => {
    const money = discounting(interest, shift);
    const c = new Float64Array(13);
    let worst = 0;
    for (const start of [-1.3, 0, 0.37, 299.5]) {
      for (let t = start; t < start + 20; ) {
        const until = money.series(t, c);
        expect(until > t && until <= Math.min(t + 1, money.knotAfter(t))).toBe(true);
        const inside = (t + until) / 2;
        for (const time of [t, inside, until]) {
          const exponent = time * Math.log1p(spotAt(interest, time, inside) + shift);
          const sum = c.slice(0, money.degree + 1).reduceRight((all, term) => all * (time - t) + term, 0);
          // The reference's own rounding grows with its exponent.
          for (const found of [sum, money.discount(time, inside)])
            worst = Math.max(worst, Math.abs(found / Math.exp(-exponent) - 1) - 6e-16 * Math.abs(exponent));
        }
        t = until;
      }
    }
    expect(worst).toBeLessThan(1e-14);
  },
);

test("the degree is no higher than the rate needs", () => {
  expect([0, 0.04, 3].map((rate) => discounting({ kind: "flat", rate }).degree)).toEqual([0, 7, 12]);
  expect(discounting({ kind: "forward", rates: [0, 0] }).degree).toBe(0);
});
