import { compileBasis } from "../../src/compiler/compile-basis.js";
import { AGE, ELAPSED, FIRST_PARAMETER, SELECTED, YEAR } from "../../src/compiler/slots.js";
import { Lifetimes } from "../../src/model/mortality/mortality.js";
import { basisOf } from "../valuation/setup.js";

/** A policy's array, with the values of the names that the basis reads in their order. */
export function policyOf({ age, selected = Number.NaN, year = Number.NaN, elapsed = 0, values = [] }) {
  const p = Float64Array.of(...Array(FIRST_PARAMETER).fill(Number.NaN), ...values);
  [p[AGE], p[SELECTED], p[YEAR], p[ELAPSED]] = [age, selected, year, elapsed];
  return p;
}

export async function lifetimesOf(mortality, kind, shock = undefined, factor = undefined) {
  const assumptions = compileBasis({ ...(await basisOf({ interest: 0, mortality })), shock });
  const slotOf = (name) => FIRST_PARAMETER + assumptions.names.indexOf(name);
  const whose = { age: AGE, selected: SELECTED, slotOf, label: (name) => `spouse_${name}` };
  return new Lifetimes({ assumptions, uniform: false, warn() {} }, assumptions.mortality, whose, kind, factor);
}
