// The ten-point Gauss–Legendre rule: ∫ f over (0, 1) ≈ Σ WEIGHTS[j] × f(NODES[j]). The nodes are the roots of the
// Legendre polynomial of degree 10, moved from (-1, 1) to (0, 1).

/** Points in the Gauss–Legendre rule, which is exact for polynomials up to degree 19. */
export const ORDER = 10;

/** The Legendre polynomial of this degree, from 1 on, by its three-term recurrence. */
export function legendre(degree: number, x: number): number {
  let value = x;
  for (let n = 2, before = 1; n <= degree; n++) {
    const next = ((2 * n - 1) * x * value - (n - 1) * before) / n;
    before = value;
    value = next;
  }
  return value;
}

export function legendreSlope(degree: number, x: number): number {
  return (degree * (x * legendre(degree, x) - legendre(degree - 1, x))) / (x * x - 1);
}

const ROOTS = Float64Array.from({ length: ORDER }, (_, j) => {
  let x = -Math.cos((Math.PI * (j + 0.75)) / (ORDER + 0.5));
  for (let step = 0; step < 5; step++) x -= legendre(ORDER, x) / legendreSlope(ORDER, x);
  return x;
});

/** The rule on (0, 1). */
export const NODES: Float64Array = ROOTS.map((x) => (x + 1) / 2);
export const WEIGHTS: Float64Array = ROOTS.map((x) => 1 / ((1 - x * x) * legendreSlope(ORDER, x) ** 2));

const HIGHEST = ROOTS.map((x, j) => (2 * ORDER - 1) * WEIGHTS[j] * legendre(ORDER - 1, x));
const NEXT_HIGHEST = ROOTS.map((x, j) => (2 * ORDER - 3) * WEIGHTS[j] * legendre(ORDER - 2, x));
const BARYCENTRIC = NODES.map((own) => 1 / NODES.reduce((all, node) => (node === own ? all : all * (own - node)), 1));

/** The size of the two highest Legendre coefficients of `samples` at the nodes. It is small if the rule is accurate. */
export function roughness(samples: ArrayLike<number>): number {
  let highest = 0;
  let next = 0;
  for (let j = 0; j < ORDER; j++) {
    highest += HIGHEST[j] * samples[j];
    next += NEXT_HIGHEST[j] * samples[j];
  }
  return Math.abs(highest) + Math.abs(next);
}

/** The mean size of `samples` at the nodes. */
export function magnitude(samples: ArrayLike<number>): number {
  let sum = 0;
  for (let j = 0; j < ORDER; j++) sum += WEIGHTS[j] * Math.abs(samples[j]);
  return sum;
}

/** Shares out a `weight` at `point` in [0, 1] among the nodes, so that a polynomial's weighted sum is unchanged. */
export function spread(point: number, weight: number, into: Float64Array): void {
  let product = weight;
  for (let j = 0; j < ORDER; j++) {
    if (point === NODES[j]) {
      into[j] += weight;
      return;
    }
    product *= point - NODES[j];
  }
  for (let j = 0; j < ORDER; j++) into[j] += (product * BARYCENTRIC[j]) / (point - NODES[j]);
}
