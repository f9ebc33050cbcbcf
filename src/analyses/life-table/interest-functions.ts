// The functions of a flat rate i at frequency m, with δ = ln(1 + i):
//   i(m) = m (e^(δ/m) - 1),  d(m) = m (1 - e^(-δ/m)),  α(m) = i d / (i(m) d(m)),  β(m) = (i - i(m)) / (i(m) d(m)).

/** The functions of a flat rate at one frequency, which is Infinity for continuous payment. */
interface InterestFunctions {
  readonly frequency: number;
  /** i(m) and d(m). */
  readonly interest: number;
  readonly discount: number;
  readonly alpha: number;
  readonly beta: number;
}

/** The textbook's quotients are 0/0 at zero interest, so δ is cancelled from each by hand. */
export function interestFunctions(rate: number, frequency: number): InterestFunctions {
  const delta = Math.log1p(rate);
  const step = delta / frequency;
  // This is i(m)·d(m)/δ², at the force δ/m.
  const product = (force: number): number => growth(force) * growth(-force);
  return {
    frequency,
    interest: frequency === 1 ? rate : delta * growth(step),
    discount: delta * growth(-step),
    alpha: product(delta) / product(step),
    beta: (excess(delta) - excess(step) / frequency) / product(step),
  };
}

/** (e^x - 1)/x. */
function growth(x: number): number {
  return x === 0 ? 1 : Math.expm1(x) / x;
}

/** (e^x - 1 - x)/x². */
function excess(x: number): number {
  if (Math.abs(x) > 1) return (Math.expm1(x) - x) / x ** 2;
  let sum = 1;
  for (let order = 20; order > 2; order--) sum = 1 + (sum * x) / order;
  return sum / 2;
}
