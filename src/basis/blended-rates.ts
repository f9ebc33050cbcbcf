// A blend's q is Σ weight × q over its parts, each read at whole ages after its own adjustments.

import type { CurtateError } from "../diagnostics/error.js";
import { type DeathRates, LONG_SINCE_SELECTION } from "./death-rates.js";
import { type Rating, refuseNegativeForce } from "./survival.js";

interface Adjustments {
  readonly ageShift: number;
  readonly rating: Rating;
  /** Whether the rating is the same for every policy, at every time. */
  readonly isConstant: boolean;
  /** Whether the scale multiplies the force, as for an exact law, and not q. */
  readonly scalesForce: boolean;
}

/** One part's rates at the life's own ages, with q = 1 once they have ended. */
export function adjusted(rates: DeathRates, { ageShift, rating, isConstant, scalesForce }: Adjustments): DeathRates {
  return {
    ...combinedProperties([rates]),
    closingAge: rates.closingAge - ageShift,
    lastAge: Math.ceil(rates.lastAge - ageShift),
    shared: rates.shared && isConstant,
    missing: (age, selected, year, t) => rates.missing(age + ageShift, selected + ageShift, year, t),
    q(age, selected, year, born, t) {
      const q = rates.q(age + ageShift, selected + ageShift, year, born - ageShift, t);
      if (Number.isNaN(q) && age + ageShift > rates.lastAge) {
        return rates.q(rates.lastAge, LONG_SINCE_SELECTION, year, born - ageShift, t) === 1 ? 1 : q;
      }
      if (Number.isNaN(q) || q === 1) return q;
      const scale = rating.scale(t);
      const extra = rating.extra(t);
      if (!scalesForce && extra === 0) return Math.min(1, q * scale);
      const hazard = scalesForce ? -scale * Math.log1p(-q) : -Math.log1p(-Math.min(1, q * scale));
      return hazard + extra < 0 ? refuseNegativeForce(age + ageShift, rating.place) : -Math.expm1(-hazard - extra);
    },
  };
}

export function blended(parts: readonly { readonly weight: number; readonly rates: DeathRates }[]): DeathRates {
  const whole = combinedProperties(parts.map(({ rates }) => rates));
  const total = parts.reduce((sum, { weight }) => sum + weight, 0);
  return {
    ...whole,
    missing(age, selected, year, t): CurtateError {
      const lacking = parts.find(({ rates }) => Number.isNaN(rates.q(age, selected, year, year - age, t)));
      const last = parts.find(({ rates }) => rates.lastAge === whole.lastAge);
      return (lacking ?? last ?? parts[0]).rates.missing(age, selected, year, t);
    },
    q(age, selected, year, born, t) {
      let sum = 0;
      for (const { weight, rates } of parts) sum += weight * rates.q(age, selected, year, born, t);
      // Dividing by the total makes q exactly 1 where every part's is.
      return age > whole.lastAge ? Number.NaN : sum / total;
    },
  };
}

/** A splice within a blend: the rates of the part that applies at each age. */
export function joined(parts: readonly { readonly fromAge: number; readonly rates: DeathRates }[]): DeathRates {
  const ratesAt = (age: number): DeathRates =>
    parts.reduce((found, part) => (part.fromAge <= age ? part : found)).rates;
  const { bounded, closingAge, lastAge } = ratesAt(Infinity);
  return {
    ...combinedProperties(parts.map(({ rates }) => rates)),
    ...{ bounded, closingAge, lastAge },
    missing: (age, selected, year, t) => ratesAt(age).missing(age, selected, year, t),
    q: (age, selected, year, born, t) => ratesAt(age).q(age, selected, year, born, t),
  };
}

/** The properties of several sets of rates taken together. */
function combinedProperties(parts: readonly DeathRates[]): Omit<DeathRates, "q" | "missing"> {
  return {
    bounded: parts.every(({ bounded }) => bounded),
    closingAge: Math.min(...parts.map(({ closingAge }) => closingAge)),
    lastAge: Math.max(...parts.map(({ lastAge }) => lastAge)),
    period: Math.max(...parts.map(({ period }) => period)),
    dated: parts.some(({ dated }) => dated),
    shared: parts.every(({ shared }) => shared),
  };
}
