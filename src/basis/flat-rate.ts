// A flat rate i: v(t) = e^(-δ t), with δ = ln(1 + i).
import { refuse } from "../diagnostics/error.js";
import { shown } from "../diagnostics/words.js";
import type { Discounting } from "./discounting.js";

export function shifted(rate: number, shift: number): number {
  if (!(rate + shift <= -1)) return rate + shift;
  const message = `A shift of ${shown(100 * shift)}% takes the interest rate to -100% or below.`;
  return refuse("interest-range", message, "Use a smaller shift, such as -1%.");
}

/** The most that a series may leave out, as a share of its value. */
export const SERIES_ERROR = 4e-15;
export const HIGHEST_DEGREE = 12;

/** The least degree at which the series of e^(-force s) serves for a year, or else the highest. */
export function degreeFor(force: number): number {
  const size = Math.abs(force);
  let degree = 0;
  for (let rest = size * Math.exp(size); rest > SERIES_ERROR && degree < HIGHEST_DEGREE; rest *= size / (degree + 1))
    degree++;
  return degree;
}

/** How long the series of `degreeFor(force)` serves. 0.42^13 / 13! × e^0.42 is 3e-15. */
export function spanFor(force: number): number {
  return Math.min(1, 0.42 / Math.abs(force));
}

/** The coefficients of e^(-force s). */
export function levelSeries(force: number, degree: number): Float64Array {
  const series = new Float64Array(degree + 1).fill(1);
  for (let j = 1; j <= degree; j++) series[j] = (-force * series[j - 1]) / j;
  return series;
}

export class FlatRate implements Discounting {
  readonly fromIssue = true;
  readonly jumpsAtKnots = false;
  readonly rate: number;
  readonly degree: number;
  private readonly delta: number;
  readonly levelSpan: number;
  private readonly coefficients: Float64Array;

  constructor(rate: number) {
    this.rate = rate;
    this.delta = Math.log1p(rate);
    this.degree = degreeFor(this.delta);
    this.levelSpan = spanFor(this.delta);
    this.coefficients = levelSeries(this.delta, this.degree);
  }

  discount(t: number, _inside?: number): number {
    return Math.exp(-this.delta * t);
  }

  series(t: number, into: Float64Array): number {
    const { coefficients, degree } = this;
    const factor = Math.exp(-this.delta * t);
    for (let j = 0; j <= degree; j++) into[j] = factor * coefficients[j];
    return t + this.levelSpan;
  }

  levelForceAfter(_: number, into: Float64Array): number {
    into[0] = this.delta;
    return Infinity;
  }

  force(): number {
    return this.delta;
  }

  knotAfter(): number {
    return Infinity;
  }

  continuous(at: number, from: number, to: number): number {
    // `expm1` keeps every digit near zero interest.
    const level = this.delta === 0 ? to - from : -Math.expm1(-this.delta * (to - from)) / this.delta;
    return level * this.discount(from - at);
  }

  periodic(first: number, count: number, frequency: number): number {
    const step = -this.delta / frequency;
    return step === 0 ? count : (Math.exp(step * first) * Math.expm1(step * count)) / Math.expm1(step);
  }
}
