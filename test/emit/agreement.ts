import { expect } from "vitest";
import { value } from "../../src/valuation/value.js";

/** Each figure to 1e-10 relative. An epv may be a difference near zero, so it is held to the size of its flows. */
export function expectAgreement(module, { product, basis, pricing }, policy, parameters = {}) {
  const wanted = value(product, basis, { ...policy, parameters, pricing, variance: false });
  const got = module.value({ ...policy, ...parameters });
  const near = (a, b, size = Math.abs(b)) => expect(Math.abs(a - b)).toBeLessThanOrEqual(1e-10 * size);
  const means = Object.values(wanted.flows).map(({ epv }) => Math.abs(epv));
  expect(Math.max(...means)).toBeGreaterThan(0);
  near(got.epv, wanted.epv, Math.max(...means));
  expect(Object.keys(got.flows)).toEqual(Object.keys(wanted.flows));
  for (const [name, { epv }] of Object.entries(wanted.flows)) near(got.flows[name].epv, epv);
  expect(Object.keys(got.premium ?? {})).toEqual(Object.keys(wanted.premium ?? {}));
  for (const [name, premium] of Object.entries(wanted.premium ?? {})) near(got.premium[name], premium);
}
