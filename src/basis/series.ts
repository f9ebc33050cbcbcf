// Power series in the time s since the start of a step. Survival S and the force mu are tied by S' = -mu S, so
// (j + 1) S[j + 1] = -(mu[0] S[j] + mu[1] S[j - 1] + … + mu[j] S[0]).
// Each function writes the coefficients, and gives the span of s over which they are good to about 1e-13.

export const DEGREE = 12;
export const FORCE_DEGREE = 9;
/** Entry j is 1 / (j + 1), since dividing is slow. */
export const RECIPROCALS = Float64Array.from({ length: DEGREE }, (_, j) => 1 / (j + 1));

/** Survival under the force whose series is `force`, which holds for at most `most` years. */
export function survivalUnder(force: Float64Array, most: number, into: Float64Array): number {
  // Written out, this is four times as fast as two loops.
  const m0 = force[0];
  const m1 = force[1];
  const m2 = force[2];
  const m3 = force[3];
  const m4 = force[4];
  const m5 = force[5];
  const m6 = force[6];
  const m7 = force[7];
  const m8 = force[8];
  const m9 = force[9];
  const c1 = -m0;
  const c2 = (m1 + m0 * c1) * (-1 / 2);
  const c3 = (m2 + m1 * c1 + m0 * c2) * (-1 / 3);
  const c4 = (m3 + m2 * c1 + m1 * c2 + m0 * c3) * (-1 / 4);
  const c5 = (m4 + m3 * c1 + m2 * c2 + m1 * c3 + m0 * c4) * (-1 / 5);
  const c6 = (m5 + m4 * c1 + m3 * c2 + m2 * c3 + m1 * c4 + m0 * c5) * (-1 / 6);
  const c7 = (m6 + m5 * c1 + m4 * c2 + m3 * c3 + m2 * c4 + m1 * c5 + m0 * c6) * (-1 / 7);
  const c8 = (m7 + m6 * c1 + m5 * c2 + m4 * c3 + m3 * c4 + m2 * c5 + m1 * c6 + m0 * c7) * (-1 / 8);
  const c9 = (m8 + m7 * c1 + m6 * c2 + m5 * c3 + m4 * c4 + m3 * c5 + m2 * c6 + m1 * c7 + m0 * c8) * (-1 / 9);
  const c10 =
    (m9 + m8 * c1 + m7 * c2 + m6 * c3 + m5 * c4 + m4 * c5 + m3 * c6 + m2 * c7 + m1 * c8 + m0 * c9) * (-1 / 10);
  const c11 =
    (m9 * c1 + m8 * c2 + m7 * c3 + m6 * c4 + m5 * c5 + m4 * c6 + m3 * c7 + m2 * c8 + m1 * c9 + m0 * c10) * (-1 / 11);
  const c12 =
    (m9 * c2 + m8 * c3 + m7 * c4 + m6 * c5 + m5 * c6 + m4 * c7 + m3 * c8 + m2 * c9 + m1 * c10 + m0 * c11) * (-1 / 12);
  into[0] = 1;
  into[1] = c1;
  into[2] = c2;
  into[3] = c3;
  into[4] = c4;
  into[5] = c5;
  into[6] = c6;
  into[7] = c7;
  into[8] = c8;
  into[9] = c9;
  into[10] = c10;
  into[11] = c11;
  into[12] = c12;
  return spanOf(into, most);
}

/** S = (1 - m s)^power e^(-extra s), which covers de Moivre's law and every rule for fractional ages. */
export function powerSurvival(m: number, power: number, extra: number, most: number, into: Float64Array): number {
  into[0] = 1;
  for (let j = 0, before = 0, last = 1; j < DEGREE; j++) {
    const next = ((j - power) * m - extra) * RECIPROCALS[j] * last + extra * m * RECIPROCALS[j] * before;
    into[j + 1] = next;
    before = last;
    last = next;
  }
  return spanOf(into, most);
}

/** The force under `powerSurvival`: power m / (1 - m s) + extra. */
export function powerForce(m: number, power: number, extra: number, into: Float64Array): number {
  for (let j = 0, term = power * m; j <= FORCE_DEGREE; j++, term *= m) into[j] = term;
  into[0] += extra;
  // The first term left out is 0.05^10 of the force.
  return power === 0 ? Infinity : 0.05 / Math.abs(m);
}

/** Shortens a span until the last terms are negligible beside the deaths in it. It is 0 where a term is not finite. */
export function spanOf(series: Float64Array, most: number): number {
  for (let span = most; ; ) {
    const fifth = span * span * (span * span) * span;
    const last = (Math.abs(series[DEGREE]) * span + Math.abs(series[DEGREE - 1]) / 16) * fifth * fifth;
    const allowed = 1e-13 * (Math.abs(series[1]) + Math.abs(series[2]) * span) + 1e-300;
    if (last <= allowed) return span;
    span *= 0.99 * Math.exp(0.1 * Math.log(allowed / last));
    if (!(span > 0)) return 0;
  }
}

/** Writes `scale` times a series, taken about a point `offset` further on. */
export function shiftSeries(series: readonly number[], offset: number, scale: number, into: Float64Array): void {
  if (offset === 0) {
    for (let j = 0; j <= FORCE_DEGREE; j++) into[j] = scale * series[j];
    return;
  }
  // Horner's rule in s + offset. Variables are much faster here than an array.
  let c0 = 0,
    c1 = 0,
    c2 = 0,
    c3 = 0,
    c4 = 0,
    c5 = 0,
    c6 = 0,
    c7 = 0,
    c8 = 0,
    c9 = 0;
  for (let j = FORCE_DEGREE; j >= 0; j--) {
    c9 = c9 * offset + c8;
    c8 = c8 * offset + c7;
    c7 = c7 * offset + c6;
    c6 = c6 * offset + c5;
    c5 = c5 * offset + c4;
    c4 = c4 * offset + c3;
    c3 = c3 * offset + c2;
    c2 = c2 * offset + c1;
    c1 = c1 * offset + c0;
    c0 = c0 * offset + scale * series[j];
  }
  into[0] = c0;
  into[1] = c1;
  into[2] = c2;
  into[3] = c3;
  into[4] = c4;
  into[5] = c5;
  into[6] = c6;
  into[7] = c7;
  into[8] = c8;
  into[9] = c9;
}

/** A series' mean between two points, as the divided difference of its integral, which subtracts nothing. */
export function meanOfSeries(series: readonly number[], from: number, to: number): number {
  let mean = 0;
  for (let j = FORCE_DEGREE, atFrom = 0; j >= 0; j--) {
    atFrom = atFrom * from + series[j] * RECIPROCALS[j];
    mean = mean * to + atFrom;
  }
  return mean;
}
