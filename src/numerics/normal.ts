// The standard normal distribution, from its upper tail. With φ the density:
//   P(N > z) = 1/2 - φ(z) (z + z³/3 + z⁵/15 + …)      for z < 2,
//   P(N > z) = φ(z) / (z + 1 / (z + 2 / (z + …)))     otherwise.
import { findRoot } from "./roots.js";

/** P(N > z) for z ≥ 0: by the power series near the middle, and Laplace's continued fraction in the tail. */
function upperTail(z: number): number {
  const density = Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);
  if (z < 2) {
    let sum = 0;
    for (let n = 1, term = z; term > 1e-18; n += 2, term *= (z * z) / n) sum += term;
    return 0.5 - density * sum;
  }
  let fraction = z;
  for (let n = 200; n > 0; n--) fraction = z + n / fraction;
  return density / fraction;
}

/** P(N ≤ z). */
export function normalProbability(z: number): number {
  return z < 0 ? upperTail(-z) : 1 - upperTail(z);
}

/** The standard normal quantile. */
export function normalQuantile(probability: number): number {
  const tail = Math.min(probability, 1 - probability);
  const z = findRoot((x) => upperTail(x) - tail, 0, 40);
  return probability < 0.5 ? -z : z;
}
