// One path as a curve. Its growth is -ln of the discount factor, which is a straight line between the path's times.
import { Quadrature, TIME } from "../../numerics/quadrature.js";
import { INSTANT } from "../../numerics/time.js";
import { Curve } from "../curve.js";
import type { Discounting } from "../discounting.js";
import { HIGHEST_DEGREE, spanFor } from "../flat-rate.js";
import { RECIPROCALS } from "../series.js";

const STEPS_KEPT = 1024;

/** `growthTo` reads the current path, so one generated pass serves them all. */
export class PathCurve implements Discounting {
  readonly rate = Number.NaN;
  readonly degree = HIGHEST_DEGREE;
  readonly fromIssue = false;
  readonly jumpsAtKnots = false;
  readonly followsPath = true;
  protected readonly perYear: number;
  protected readonly growthTo: (step: number) => number;
  private readonly quadrature = new Quadrature();
  /** For each step in turn: the growth last met there, and its discount factor. Every policy is valued on the first path. */
  private readonly factors = new Float64Array(2 * STEPS_KEPT).fill(Number.NaN);

  constructor(perYear: number, growthTo: (step: number) => number) {
    this.perYear = perYear;
    this.growthTo = growthTo;
  }

  discount(t: number): number {
    const step = this.stepAt(t);
    const share = t * this.perYear - step;
    const growth = this.growthTo(step);
    // A path's last time has no step after it.
    if (Math.abs(share) <= INSTANT * this.perYear) return this.factorAt(step, growth);
    return Math.exp(-growth - share * (this.growthTo(step + 1) - growth));
  }

  series(t: number, into: Float64Array): number {
    const force = this.force(t, t);
    let term = this.discount(t);
    into[0] = term;
    for (let j = 0; j < HIGHEST_DEGREE; j++) into[j + 1] = term *= -force * RECIPROCALS[j];
    return Math.min(t + spanFor(force), this.knotAfter(t));
  }

  levelForceAfter(t: number, into: Float64Array): number {
    into[0] = this.force(t, t);
    return this.knotAfter(t);
  }

  force(_: number, inside: number): number {
    const step = this.stepAt(inside);
    return (this.growthTo(step + 1) - this.growthTo(step)) * this.perYear;
  }

  knotAfter(t: number): number {
    return (this.stepAt(t) + 1) / this.perYear;
  }

  continuous(at: number, from: number, to: number): number {
    let sum = 0;
    for (let a = from; a < to - INSTANT; ) {
      const b = Math.min(to, this.knotAfter(a));
      sum += this.quadrature.integrate((t) => this.discount(t), TIME, a, b);
      a = b;
    }
    return sum / this.discount(at);
  }

  periodic(first: number, count: number, frequency: number): number {
    let sum = 0;
    for (let j = first; j < first + count; j++) sum += this.discount(j / frequency);
    return sum;
  }

  /** Before time 0, as for a period under way at the valuation date, the first step's rate holds. */
  protected stepAt(t: number): number {
    return Math.max(0, Math.floor((t + INSTANT) * this.perYear));
  }

  private factorAt(step: number, growth: number): number {
    const { factors } = this;
    const at = 2 * (step & (STEPS_KEPT - 1));
    if (factors[at] !== growth) {
      factors[at] = growth;
      factors[at + 1] = Math.exp(-growth);
    }
    return factors[at + 1];
  }
}

interface Shift {
  readonly shift: number;
  readonly steps: number;
  path(): number;
}

/** A path with a scenario's `shift` added to every effective spot rate, as it would be to any curve's. */
export class ShiftedPathCurve extends PathCurve {
  private readonly shifted: Shift;
  private known: { readonly path: number; readonly curve: Curve } | undefined;

  constructor(perYear: number, growthTo: (step: number) => number, shifted: Shift) {
    super(perYear, growthTo);
    this.shifted = shifted;
  }

  override discount(t: number): number {
    return this.curveTo(this.stepAt(t - 2 * INSTANT) + 1).discount(t, t);
  }

  override series(t: number, into: Float64Array): number {
    into.fill(0, 0, HIGHEST_DEGREE + 1);
    return this.curveTo(this.stepAt(t) + 1).series(t, into);
  }

  override force(t: number, inside: number): number {
    return this.curveTo(this.stepAt(inside) + 1).force(t, inside);
  }

  private curveTo(step: number): Curve {
    // It refuses a step past the path's end, to which a Curve would extend it.
    this.growthTo(step);
    const { steps, shift } = this.shifted;
    const path = this.shifted.path();
    if (this.known?.path === path) return this.known.curve;
    const terms = Array.from({ length: steps }, (_, at) => (at + 1) / this.perYear);
    const rates = terms.map((term, at) => Math.expm1(this.growthTo(at + 1) / term));
    this.known = { path, curve: new Curve({ kind: "spot", interpolation: "log-linear", terms, rates }, shift) };
    return this.known.curve;
  }
}
