// The five-point Gauss–Legendre rule: ∫ f over (0, 1) ≈ Σ WEIGHTS[j] × f(NODES[j]). The polynomial through the five
// values also gives f between the nodes, and its integral up to each.

export const POINTS = 5;

const INNER = Math.sqrt(5 - 2 * Math.sqrt(10 / 7)) / 3;
const OUTER = Math.sqrt(5 + 2 * Math.sqrt(10 / 7)) / 3;
const ROOTS = Float64Array.of(-OUTER, -INNER, 0, INNER, OUTER);

export const NODES: Float64Array = ROOTS.map((x) => (x + 1) / 2);
export const WEIGHTS: Float64Array = ROOTS.map((x) =>
  x === 0 ? 64 / 225 : (322 + (Math.abs(x) === INNER ? 13 : -13) * Math.sqrt(70)) / 1800,
);

const SCALES = NODES.map((own) => 1 / NODES.reduce((all, node) => (node === own ? all : all * (own - node)), 1));
const HIGHEST = ROOTS.map((x, j) => (9 * WEIGHTS[j] * (35 * x ** 4 - 30 * x ** 2 + 3)) / 8);

/** Writes the Lagrange weights at `point`: the polynomial's value there is Σ into[j] × its value at node j. */
export function sharesAt(point: number, into: Float64Array): void {
  const a = point - NODES[0];
  const b = point - NODES[1];
  const c = point - NODES[2];
  const d = point - NODES[3];
  const e = point - NODES[4];
  into[0] = SCALES[0] * b * c * d * e;
  into[1] = SCALES[1] * a * c * d * e;
  into[2] = SCALES[2] * a * b * d * e;
  into[3] = SCALES[3] * a * b * c * e;
  into[4] = SCALES[4] * a * b * c * d;
}

/** Row q holds the weights of the integral from 0 to node q. */
const PARTIAL = partialWeights();

function partialWeights(): Float64Array {
  const weights = new Float64Array(POINTS * POINTS);
  const shares = new Float64Array(POINTS);
  for (const [q, end] of NODES.entries()) {
    for (const [at, node] of NODES.entries()) {
      sharesAt(end * node, shares);
      for (const [j, share] of shares.entries()) weights[POINTS * q + j] += end * WEIGHTS[at] * share;
    }
  }
  return weights;
}

function weighted(weights: Float64Array, at: number, values: Float64Array): number {
  return (
    weights[at] * values[0] +
    weights[at + 1] * values[1] +
    weights[at + 2] * values[2] +
    weights[at + 3] * values[3] +
    weights[at + 4] * values[4]
  );
}

export function meanOf(values: Float64Array): number {
  return weighted(WEIGHTS, 0, values);
}

export function integralTo(node: number, values: Float64Array): number {
  return weighted(PARTIAL, POINTS * node, values);
}

/** The size of the highest Legendre coefficient, which shows how well the polynomial follows the function. */
export function roughnessOf(values: Float64Array): number {
  return Math.abs(weighted(HIGHEST, 0, values));
}

export function sizeOf(values: Float64Array): number {
  return Math.max(Math.abs(values[0]), Math.abs(values[2]), Math.abs(values[4]));
}
