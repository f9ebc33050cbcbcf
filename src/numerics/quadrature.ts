// Adaptive integration: ∫ f(t) density(t) dt ≈ Σ weight × f(node), with ten Gauss nodes in each cell. A cell is halved
// until the highest Legendre coefficients of f × density are negligible.
import { Fault, notFinite } from "../diagnostics/fault.js";
import { magnitude, NODES, ORDER, roughness, WEIGHTS } from "./gauss.js";

/** How probability, or time, is spread over a stretch in which it is smooth. */
export interface Measure {
  density(t: number): number;
  /** The exact total, where it is known. The weights are scaled to it, which also copes with an infinite density. */
  mass?(from: number, to: number): number;
}

export const TIME: Measure = { density: () => 1 };

/** Writes several functions' values at `t`. */
export type Integrand = (t: number, into: Float64Array) => void;

/** The rule's true error is far below its roughness, unless the integrand is singular. */
const TOLERANCE = 1e-10;
const NARROWEST = 1e-12;
/** Numbers this near to underflow have too few digits to check, and weigh nothing. */
const NEGLIGIBLE = 1e-280;
const DEEPEST = 400;
const MOST_CELLS = 5000;

/**
 * The Gauss–Legendre rule, halved wherever it fails its own check, as at a singular end. It keeps its buffers, so
 * an integrand that itself integrates needs another instance.
 */
export class Quadrature {
  /** The nodes of the cell being accepted, their weights, and each function's values there. */
  readonly times = new Float64Array(ORDER);
  readonly weights = new Float64Array(ORDER);
  readonly values: readonly Float64Array[];
  private readonly densities = new Float64Array(ORDER);
  private readonly products = new Float64Array(ORDER);
  private readonly point: Float64Array;
  private readonly scales: Float64Array;
  private wholeMass = 0;
  private tolerance = TOLERANCE;
  private cells = 0;

  constructor(functions = 1) {
    this.values = Array.from({ length: functions }, () => new Float64Array(ORDER));
    this.point = new Float64Array(functions);
    this.scales = new Float64Array(functions);
  }

  integrate(f: (t: number) => number, measure: Measure, from: number, to: number): number {
    let sum = 0;
    const integrand: Integrand = (t, into) => {
      into[0] = f(t);
    };
    this.refine(integrand, measure, from, to, () => {
      for (let j = 0; j < ORDER; j++) sum += this.weights[j] * this.values[0][j];
    });
    return sum;
  }

  /** Calls `accept` for each cell, in order, once the rule on it is good for every function. */
  refine(f: Integrand, measure: Measure, from: number, to: number, accept: (from: number, to: number) => void): void {
    if (!(to > from)) return;
    this.scales.fill(0);
    this.wholeMass = 0;
    this.cells = 0;
    // In a very narrow stretch, the rounding of the times themselves looks like roughness.
    this.tolerance = TOLERANCE + (100 * Number.EPSILON * Math.abs(to)) / (to - from);
    this.refineCell(f, measure, from, to, accept, 0);
  }

  private refineCell(
    f: Integrand,
    measure: Measure,
    from: number,
    to: number,
    accept: (from: number, to: number) => void,
    depth: number,
  ): void {
    const massError = this.setNodes(measure, from, to);
    const narrowest = to - from <= NARROWEST * Math.abs(to) || depth >= DEEPEST;
    if (massError === undefined) {
      // A density can fall so steeply that it has underflowed by the first node.
      if (narrowest || measure.mass || !(measure.density(from + (to - from) * 1e-9) > 1e-250)) return;
    } else {
      for (let j = 0; j < ORDER; j++) {
        f(this.times[j], this.point);
        for (let c = 0; c < this.point.length; c++) this.values[c][j] = this.point[c];
      }
      if (this.isSmooth(narrowest) && (narrowest || massError <= this.tolerance * this.wholeMass)) {
        accept(from, to);
        return;
      }
    }
    if (narrowest || ++this.cells > MOST_CELLS) {
      const hint = "Look for a division by a number that nears zero there, and keep it away from zero with `max`.";
      const predicate = `has an integral that does not converge near ${Number(from.toFixed(6))}, or is too steep there to find`;
      throw new Fault("no-convergence", predicate, hint);
    }
    const middle = (from + to) / 2;
    this.refineCell(f, measure, from, middle, accept, depth + 1);
    this.refineCell(f, measure, middle, to, accept, depth + 1);
  }

  /** Sets the nodes and weights, and gives the rule's error in the mass, or nothing for a cell without any. */
  private setNodes(measure: Measure, from: number, to: number): number | undefined {
    const { times, weights, densities } = this;
    for (let j = 0; j < ORDER; j++) {
      times[j] = from + (to - from) * NODES[j];
      densities[j] = (to - from) * measure.density(times[j]);
    }
    const estimate = magnitude(densities);
    const mass = measure.mass ? measure.mass(from, to) : estimate;
    if (mass === 0 || (!measure.mass && mass < NEGLIGIBLE)) return undefined;
    this.wholeMass = Math.max(this.wholeMass, mass);
    for (let j = 0; j < ORDER; j++) {
      densities[j] = estimate > 0 && estimate < Infinity ? (densities[j] / estimate) * mass : mass;
      weights[j] = WEIGHTS[j] * densities[j];
    }
    return mass < NEGLIGIBLE ? 0 : Math.abs(estimate - mass);
  }

  /** In the narrowest cell only the functions matter, since the mass is right whatever the density does. */
  private isSmooth(narrowest: boolean): boolean {
    const { products, densities, scales } = this;
    const mass = magnitude(densities);
    let smooth = true;
    for (let c = 0; c < scales.length; c++) {
      const values = this.values[c];
      for (let j = 0; j < ORDER; j++) products[j] = values[j] * (narrowest ? mass : densities[j]);
      scales[c] = Math.max(scales[c], magnitude(products));
      if (!Number.isFinite(scales[c])) throw notFinite();
      smooth &&= roughness(products) <= (narrowest ? 10 : 1) * this.tolerance * scales[c] + NEGLIGIBLE;
    }
    return smooth;
  }
}
