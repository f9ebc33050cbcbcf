// What a plain module calls in place of the library's Inputs, Model and Lifetimes.
import type { Force } from "../basis/laws.js";
import { DEGREE, FORCE_DEGREE, RECIPROCALS, spanOf } from "../basis/series.js";
import { SHORTEST_STEP } from "../basis/survival.js";
import { AGE, ELAPSED, FIRST_PARAMETER } from "../compiler/slots.js";
import type { Place } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { parseNumber } from "../expression/number.js";
import { refuseNotInForce } from "../model/graph.js";
import { OLDEST, refuseValue } from "../model/inputs.js";
import { INSTANT, periodsBy } from "../numerics/time.js";
import type { Parameter } from "../product/product.js";
import { checkOption } from "../valuation/options.js";
import { readerOf } from "./standalone.js";

/** `codes` are the numbers that stand for the `values`, where those are texts. */
export type PlainParameter = Parameter & { readonly codes?: readonly number[] };

/** Checks a caller's inputs, and gives them as the array that a pass reads. */
export function plainPolicy(inputs: unknown, parameters: readonly PlainParameter[]): Float64Array {
  const names = parameters.map(({ name }) => name);
  const read = readerOf(inputs, ["age", "elapsed", "selected", "year", ...names]);
  const within = (name: string, least: number, most: number): number => {
    const given = names.includes(name) ? undefined : read(name);
    const isWithin = typeof given === "number" && given >= least && given <= most + INSTANT;
    checkOption(name, given, `a number from ${least} to ${most}`, () => isWithin);
    return isWithin ? given : 0;
  };
  const p = new Float64Array(FIRST_PARAMETER + parameters.length);
  if (read("age") === undefined) refuse("bad-option", "There is no `age`.", "Give the age at issue, such as 40.");
  p[AGE] = within("age", 0, OLDEST);
  p[ELAPSED] = within("elapsed", -OLDEST, OLDEST);
  if (Math.abs(p[ELAPSED]) <= INSTANT) p[ELAPSED] = 0;
  within("selected", 0, p[AGE]);
  within("year", 1000, 9999);
  for (const [at, own] of parameters.entries()) p[FIRST_PARAMETER + at] = encoded(own, read(own.name));
  return p;
}

function encoded(parameter: PlainParameter, given: unknown = parameter.default): number {
  const { name, type, values, codes, min = -Number.MAX_VALUE, max = Number.MAX_VALUE, place } = parameter;
  if (given === undefined)
    refuse("missing-parameter", `The product needs a value for \`${name}\`.`, "Add it to the inputs.", place);
  const written = typeof given === "string" || typeof given === "number" ? String(given) : "";
  const choice = codes ? written : (parseNumber(written) ?? Number.NaN);
  const code = codes?.[values?.indexOf(choice) ?? -1] ?? Number(choice);
  const isAllowed = code >= min && code <= max && (type !== "integer" || Number.isInteger(code));
  return isAllowed && (values?.includes(choice) ?? true) ? code : refuseValue(parameter, String(given));
}

/** Survival under a law with no last age, no `scale` and no `extra`: what `ExactSurvival` comes to for such a law. */
export class LawSurvival {
  readonly bounded = false;
  /** The anniversary by which all have died, once a series has got there. */
  end = Infinity;
  private readonly forces = new Float64Array(FORCE_DEGREE + 1);
  private readonly law: Force;
  private readonly age: number;

  constructor(law: Force, p: Float64Array, place: Place) {
    this.law = law;
    this.age = p[AGE];
    if (p[ELAPSED] > 0 && !(Math.exp(-law.hazard(p[AGE], p[ELAPSED])) > 1e-200)) refuseNotInForce(p, place);
  }

  /** Writes alive(t + s) / alive(t) as a series in s, and gives the time up to which it holds. */
  survivalSeries(t: number, into: Float64Array): number {
    const { law, age, forces } = this;
    const anniversary = periodsBy(t, 1) + 1;
    if (Math.exp(-law.hazard(age, anniversary)) === 0) this.end = anniversary;
    const most = Math.min(anniversary - t, law.series(age + t, 1, forces));
    into.fill(0)[0] = 1;
    for (let j = 0; j < DEGREE; j++) {
      for (let k = Math.max(0, j - FORCE_DEGREE); k <= j; k++) into[j + 1] += forces[j - k] * into[k];
      into[j + 1] *= -RECIPROCALS[j];
    }
    const span = spanOf(into, most);
    const step = t + Math.max(span, SHORTEST_STEP);
    const to = step < anniversary - SHORTEST_STEP ? step : anniversary;
    // No series holds at a singular point, so a straight line carries the exact deaths across it.
    if (!(to - t <= 1.01 * span)) into.fill(0).set([1, Math.expm1(-law.hazard(age + t, to - t)) / (to - t)]);
    return to;
  }
}
