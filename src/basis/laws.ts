import type { Law } from "./basis.js";

/** A force of mortality, by attained age. */
export interface Force {
  /** The age that nobody reaches. */
  readonly omega: number;
  /** `inside` picks the side of a break, where `age` is on one. */
  at(age: number, inside: number): number;
  /** Its integral over the `span` years from `age`, in which it has no break. */
  hazard(age: number, span: number): number;
  /** The first age between these at which it jumps or bends, or else `to`. */
  breakAfter(from: number, to: number): number;
}

export function forceOf(law: Law): Force {
  const smooth = { omega: Infinity, breakAfter: (_: number, to: number): number => to };
  switch (law.law) {
    case "constant":
      return { ...smooth, at: () => law.mu, hazard: (_, span) => law.mu * span };
    case "de-moivre":
      return {
        ...smooth,
        omega: law.omega,
        at: (age) => law.alpha / (law.omega - age),
        hazard: (age, span) =>
          age + span >= law.omega ? Infinity : -law.alpha * Math.log1p(-span / (law.omega - age)),
      };
    case "gompertz":
      return forceOf({ ...law, law: "makeham", A: 0 });
    case "makeham": {
      const { A, B } = law;
      const growth = Math.log(law.c);
      // Every span within a year starts at the same age.
      const last = Float64Array.of(Number.NaN, 0);
      const rising = (age: number): number => {
        if (age !== last[0]) {
          last[0] = age;
          last[1] = B === 0 ? 0 : B * Math.exp(growth * age);
        }
        return last[1];
      };
      return {
        ...smooth,
        at: (age) => A + rising(age),
        hazard: (age, span) => A * span + rising(age) * (growth === 0 ? span : Math.expm1(growth * span) / growth),
      };
    }
    case "weibull": {
      const power = law.n + 1;
      const rise = (age: number, span: number): number =>
        age > 0 ? age ** power * Math.expm1(power * Math.log1p(span / age)) : span ** power;
      return { ...smooth, at: (age) => law.k * age ** law.n, hazard: (age, span) => (law.k * rise(age, span)) / power };
    }
  }
}

/** The integral of a force over the year from a whole `age`. */
export function yearlyHazard(force: Force, age: number): number {
  let sum = 0;
  for (let from = age; from < age + 1; ) {
    const to = force.breakAfter(from, age + 1);
    sum += force.hazard(from, to - from);
    from = to;
  }
  return sum;
}
