// Moments over a policy's outcomes: E[Z^n] = Σ weight × Z^n, and Cov(Y, Z) = Σ weight × (Y - E[Y]) (Z - E[Z]).
import { Sum } from "../numerics/sum.js";
import type { Outcomes } from "./outcomes.js";

/** A random variable over the outcomes: its value at each node, its mean, and each value less the mean. */
export class Variable {
  readonly values: Float64Array;
  readonly mean: number;
  private readonly deviations: Float64Array;
  private readonly weights: readonly number[];

  /** It is the sum of the units, each times its weight. */
  constructor(
    { weights, values, width }: Pick<Outcomes, "weights" | "values" | "width">,
    unitWeights: readonly number[],
  ) {
    this.weights = weights;
    this.values = new Float64Array(weights.length);
    let size = 0;
    for (let node = 0; node < weights.length; node++) {
      for (let unit = 0; unit < width; unit++) {
        const term = unitWeights[unit] * values[node * width + unit];
        this.values[node] += term;
        size += weights[node] * Math.abs(term);
      }
    }
    const mean = this.expect((node) => this.values[node]);
    this.mean = mean;
    const deviations = this.values.map((value) => value - mean);
    // A certain payment has no variance, rather than the square of a rounding error.
    this.deviations = deviations.every((deviation) => Math.abs(deviation) <= 1e-14 * size)
      ? deviations.fill(0)
      : deviations;
  }

  /** Taken about the means, which keeps its digits when it is small beside them. */
  covariance(other: Variable): number {
    return this.expect((node) => this.deviations[node] * other.deviations[node]);
  }

  get variance(): number {
    return this.covariance(this);
  }

  moment(power: number): number {
    return this.expect((node) => this.values[node] ** power);
  }

  /** Nothing where the variable is certain. */
  get skewness(): number | undefined {
    const sd = Math.sqrt(this.variance);
    return sd > 0 ? this.expect((node) => (this.deviations[node] / sd) ** 3) : undefined;
  }

  private expect(f: (node: number) => number): number {
    const sum = new Sum();
    for (let node = 0; node < this.weights.length; node++) sum.add(this.weights[node] * f(node));
    return sum.total;
  }
}
