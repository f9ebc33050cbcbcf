// Gauss collocation on (0, 1), for an equation y' = f that is solved backwards from y(1). Its order is twice its nodes.
import { legendre, legendreSlope } from "./gauss.js";

export interface Collocation {
  readonly nodes: readonly number[];
  readonly weights: readonly number[];
  /** Row j has the weights that give the integral from node j to 1. */
  readonly onwards: readonly (readonly number[])[];
}

export function collocation(count: number): Collocation {
  const roots = Array.from({ length: count }, (_, j) => {
    let x = -Math.cos((Math.PI * (j + 0.75)) / (count + 0.5));
    for (let step = 0; step < 6; step++) x -= legendre(count, x) / legendreSlope(count, x);
    return x;
  });
  const nodes = roots.map((x) => (x + 1) / 2);
  const weights = roots.map((x) => 1 / ((1 - x * x) * legendreSlope(count, x) ** 2));
  const lagrange = (own: number, t: number): number =>
    nodes.reduce((all, node) => (node === own ? all : (all * (t - node)) / (own - node)), 1);
  const onwards = nodes.map((from) =>
    nodes.map((own) =>
      nodes.reduce((sum, node, j) => sum + (1 - from) * weights[j] * lagrange(own, from + (1 - from) * node), 0),
    ),
  );
  return { nodes, weights, onwards };
}
