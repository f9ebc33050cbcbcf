import { expect } from "vitest";
import { parseBasis, parseProduct } from "../../src/valuation/parse-documents.js";
import { value } from "../../src/valuation/value.js";

/** Five ages, small enough to work by hand: 0.1, 0.18, 0.216, 0.252 and 0.252 of the lives die in each year. */
export const SMALL = { first_age: 60, q: [0.1, 0.2, 0.3, 0.5, 1] };
export const SULT = { law: "makeham", A: 0.00022, B: 2.7e-6, c: 1.124 };
export const constantForce = (mu) => ({ law: "constant", mu });

export const productOf = (product) => parseProduct(JSON.stringify({ product: "case", ...product }));
export const basisOf = (basis) => parseBasis(JSON.stringify({ basis: "case", ...basis }));

export async function valued(product, basis, options) {
  return value(await productOf(product), await basisOf(basis), options);
}

/** A product with one benefit, called `sum`. */
export const paying = (flow, rest = {}) => ({ benefits: { sum: flow }, ...rest });

export function expectClose(actual, wanted, relative = 1e-10) {
  expect(Math.abs(actual - wanted), `${actual} against ${wanted}`).toBeLessThanOrEqual(relative * Math.abs(wanted));
}

/** Both evaluators must give this mean, to the contract's 1e-10. */
export async function expectMean(product, basis, options, wanted) {
  for (const method of ["current-payment", "expectation"]) {
    expectClose((await valued(product, basis, { ...options, method })).epv, wanted);
  }
}

export const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
