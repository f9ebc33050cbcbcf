// Power series in the time s since the start of a step. Survival S and the force mu are tied by S' = -mu S, so
// (j + 1) S[j + 1] = -(mu[0] S[j] + mu[1] S[j - 1] + … + mu[j] S[0]).
// Each function writes the coefficients, and gives the span of s over which they are good to about 1e-13.

export const DEGREE = 12;
export const FORCE_DEGREE = 9;

/** Survival under the force whose series is `force`, which holds for at most `most` years. */
export function survivalUnder(force: Float64Array, most: number, into: Float64Array): number {
  into[0] = 1;
  for (let j = 0; j < DEGREE; j++) {
    let sum = 0;
    for (let i = Math.min(j, FORCE_DEGREE); i >= 0; i--) sum += force[i] * into[j - i];
    into[j + 1] = sum * (-1 / (j + 1));
  }
  return spanOf(into, most);
}

/** S = (1 - m s)^power e^(-extra s), which covers de Moivre's law and every rule for fractional ages. */
export function powerSurvival(m: number, power: number, extra: number, most: number, into: Float64Array): number {
  into[0] = 1;
  for (let j = 0, before = 0, last = 1; j < DEGREE; j++) {
    const next = (((j - power) * m - extra) * last + extra * m * before) * (1 / (j + 1));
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
function spanOf(series: Float64Array, most: number): number {
  for (let span = most; ; ) {
    const fifth = span * span * (span * span) * span;
    const last = (Math.abs(series[DEGREE]) * span + Math.abs(series[DEGREE - 1]) / 16) * fifth * fifth;
    const allowed = 1e-13 * (Math.abs(series[1]) + Math.abs(series[2]) * span) + 1e-300;
    if (last <= allowed) return span;
    span *= 0.99 * (allowed / last) ** 0.1;
    if (!(span > 0)) return 0;
  }
}
