// The laws of mortality: Makeham's A + B c^age, de Moivre's alpha / (omega - age), and Weibull's k age^n.

import type { Law } from "./basis.js";
import { FORCE_DEGREE, powerForce, powerSurvival, RECIPROCALS } from "./series.js";

/** A force of mortality, by attained age. */
export interface Force {
  /** The age that nobody reaches. */
  readonly omega: number;
  /** `inside` picks the side of a break, where `age` is on one. */
  at(age: number, inside: number, timeInState?: number, insideTimeInState?: number): number;
  /** Its integral over the `span` years from `age`, in which it has no break. */
  hazard(age: number, span: number): number;
  /** The first age between these at which it jumps or bends, or else `to`. */
  breakAfter(from: number, to: number): number;
  /** Writes `scale` times its series about `age`, and gives the span for which that holds. */
  series(age: number, scale: number, into: Float64Array): number;
  /** The same for survival, for at most `most` years, where that has a closed form. */
  survivalSeries?(age: number, scale: number, extra: number, most: number, into: Float64Array): number;
  /** Sets the force up for the current policy and this age at selection, where it depends on either. */
  startFor?(selected: number): void;
}

export function forceOf(law: Law): Force {
  switch (law.law) {
    case "constant":
      return new Makeham(law.mu, 0, 1);
    case "de-moivre":
      return new DeMoivre(law.omega, law.alpha);
    case "gompertz":
      return new Makeham(0, law.B, law.c);
    case "makeham":
      return new Makeham(law.A, law.B, law.c);
    case "weibull":
      return new Weibull(law.k, law.n);
  }
}

abstract class SmoothLaw {
  breakAfter(_from: number, to: number): number {
    return to;
  }
}

export class Makeham extends SmoothLaw implements Force {
  readonly omega = Infinity;
  private readonly A: number;
  private readonly B: number;
  private readonly growth: number;
  private readonly overYear: number;
  /** An age and B·c^age there, since every span within a year starts at the same age. */
  private readonly last = Float64Array.of(Number.NaN, 0);

  constructor(A: number, B: number, c: number) {
    super();
    this.A = A;
    this.B = B;
    this.growth = Math.log(c);
    this.overYear = this.over(1);
  }

  at(age: number): number {
    return this.A + this.rising(age);
  }

  hazard(age: number, span: number): number {
    return this.A * span + this.rising(age) * (span === 1 ? this.overYear : this.over(span));
  }

  /** The integral of c^s from 0 to `span`. */
  private over(span: number): number {
    return this.growth === 0 ? span : Math.expm1(this.growth * span) / this.growth;
  }

  series(age: number, scale: number, into: Float64Array): number {
    const { growth } = this;
    let term = scale * this.rising(age);
    into[0] = term + scale * this.A;
    for (let j = 0; j < FORCE_DEGREE; j++) into[j + 1] = term *= growth * RECIPROCALS[j];
    // The first term left out is 0.22^10 / 10! of the force.
    return 0.22 / Math.abs(growth);
  }

  private rising(age: number): number {
    const { last, B } = this;
    if (age !== last[0]) {
      last[0] = age;
      last[1] = B === 0 ? 0 : B * Math.exp(this.growth * age);
    }
    return last[1];
  }
}

class DeMoivre extends SmoothLaw implements Force {
  readonly omega: number;
  private readonly alpha: number;

  constructor(omega: number, alpha: number) {
    super();
    this.omega = omega;
    this.alpha = alpha;
  }

  at(age: number): number {
    return this.alpha / (this.omega - age);
  }

  hazard(age: number, span: number): number {
    return age + span >= this.omega ? Infinity : -this.alpha * Math.log1p(-span / (this.omega - age));
  }

  series(age: number, scale: number, into: Float64Array): number {
    return powerForce(1 / (this.omega - age), scale * this.alpha, 0, into);
  }

  survivalSeries(age: number, scale: number, extra: number, most: number, into: Float64Array): number {
    return powerSurvival(1 / (this.omega - age), scale * this.alpha, extra, most, into);
  }
}

export class Weibull extends SmoothLaw implements Force {
  readonly omega = Infinity;
  private readonly k: number;
  private readonly n: number;
  /** A series holds for this share of the age. */
  private readonly share: number;

  constructor(k: number, n: number) {
    super();
    this.k = k;
    this.n = n;
    let binomial = 1;
    for (let j = 0; j <= FORCE_DEGREE; j++) binomial *= (n - j) / (j + 1);
    this.share = Math.min(0.5, (5e-14 / Math.abs(binomial)) ** (1 / (FORCE_DEGREE + 1)));
  }

  at(age: number): number {
    return this.k * age ** this.n;
  }

  hazard(age: number, span: number): number {
    const power = this.n + 1;
    const rise = age > 0 ? age ** power * Math.expm1(power * Math.log1p(span / age)) : span ** power;
    return (this.k * rise) / power;
  }

  series(age: number, scale: number, into: Float64Array): number {
    into[0] = scale * this.at(age);
    for (let j = 0; j < FORCE_DEGREE; j++) into[j + 1] = (into[j] * (this.n - j)) / ((j + 1) * age);
    return this.share * age;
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
