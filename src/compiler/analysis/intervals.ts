// Interval arithmetic, on values and slopes together: (a + b)' = a' + b', (a b)' = a' b + a b', and f(a)' = f'(a) a'.

/**
 * Bounds on an expression over a range of time. If it is one smooth function there, `left` and `right` are its
 * values at the two ends; otherwise they are NaN.
 */
export interface Enclosure {
  readonly low: number;
  readonly high: number;
  readonly leastSlope: number;
  readonly greatestSlope: number;
  readonly left: number;
  readonly right: number;
  /** Whether it moves with T itself, and not just with K and J. */
  readonly varies: boolean;
}

export function exactly(value: number): Enclosure {
  if (Number.isNaN(value)) return unknown(false);
  return { low: value, high: value, leastSlope: 0, greatestSlope: 0, left: value, right: value, varies: false };
}

/** Some values between these bounds, not known to be smooth. */
export function between(low: number, high: number, varies: boolean): Enclosure {
  if (low === high) return exactly(low);
  const slope = varies ? Infinity : 0;
  return { low, high, leastSlope: -slope, greatestSlope: slope, left: Number.NaN, right: Number.NaN, varies };
}

export function unknown(varies: boolean): Enclosure {
  return between(-Infinity, Infinity, varies);
}

export function isExact({ low, high, varies }: Enclosure): boolean {
  return low === high && !varies;
}

export function isZero(bounds: Enclosure): boolean {
  return isExact(bounds) && bounds.low === 0;
}

export function isMonotone({ leastSlope, greatestSlope }: Enclosure): boolean {
  return leastSlope >= 0 || greatestSlope <= 0;
}

export function add(a: Enclosure, b: Enclosure): Enclosure {
  const slopes: Bounds = [a.leastSlope + b.leastSlope, a.greatestSlope + b.greatestSlope];
  return make([a.low + b.low, a.high + b.high], slopes, a.left + b.left, a.right + b.right, a.varies || b.varies);
}

export function negate(a: Enclosure): Enclosure {
  return make([-a.high, -a.low], [-a.greatestSlope, -a.leastSlope], -a.left, -a.right, a.varies);
}

export function multiply(a: Enclosure, b: Enclosure): Enclosure {
  const byA = product(a.leastSlope, a.greatestSlope, b.low, b.high);
  const byB = product(b.leastSlope, b.greatestSlope, a.low, a.high);
  const values = product(a.low, a.high, b.low, b.high);
  return make(values, [byA[0] + byB[0], byA[1] + byB[1]], a.left * b.left, a.right * b.right, a.varies || b.varies);
}

export function reciprocal(a: Enclosure): Enclosure {
  if (a.low <= 0 && a.high >= 0) return { ...unknown(a.varies), left: 1 / a.left, right: 1 / a.right };
  return through(
    a,
    (x) => 1 / x,
    (x) => -1 / (x * x),
  );
}

/** `f` of an enclosure, where `derivative` is monotone on each side of zero. */
export function through(a: Enclosure, f: (x: number) => number, derivative: (x: number) => number): Enclosure {
  const rates = [derivative(a.low), derivative(a.high)];
  if (a.low < 0 && a.high > 0) rates.push(derivative(0));
  const [least, greatest] = [Math.min(...rates), Math.max(...rates)];
  const [atLow, atHigh] = [f(a.low), f(a.high)];
  const overshoot = least >= 0 || greatest <= 0 ? 0 : Math.max(-least, greatest) * (a.high - a.low);
  const values: Bounds = [Math.min(atLow, atHigh) - overshoot, Math.max(atLow, atHigh) + overshoot];
  return make(values, product(least, greatest, a.leastSlope, a.greatestSlope), f(a.left), f(a.right), a.varies);
}

/** Narrows the bounds from the values at the ends and the slopes, over a range of this `width`. */
export function tighten(a: Enclosure, width: number): Enclosure {
  const { left, right } = a;
  if (!a.varies || !Number.isFinite(left + right + width)) return a;
  if (isMonotone(a)) return { ...a, low: Math.min(left, right), high: Math.max(left, right) };
  const low = Math.max(a.low, left + a.leastSlope * width, right - a.greatestSlope * width);
  const high = Math.min(a.high, left + a.greatestSlope * width, right - a.leastSlope * width);
  return { ...a, low: Math.min(low, left, right), high: Math.max(high, left, right) };
}

type Bounds = readonly [number, number];

function make(values: Bounds, slopes: Bounds, left: number, right: number, varies: boolean): Enclosure {
  return {
    low: Number.isNaN(values[0]) ? -Infinity : values[0],
    high: Number.isNaN(values[1]) ? Infinity : values[1],
    leastSlope: Number.isNaN(slopes[0]) ? -Infinity : slopes[0],
    greatestSlope: Number.isNaN(slopes[1]) ? Infinity : slopes[1],
    left,
    right,
    varies,
  };
}

function product(aLow: number, aHigh: number, bLow: number, bHigh: number): Bounds {
  const [p, q, r, s] = [times(aLow, bLow), times(aLow, bHigh), times(aHigh, bLow), times(aHigh, bHigh)];
  return [Math.min(p, q, r, s), Math.max(p, q, r, s)];
}

/** An infinite bound is never reached, so zero times it is zero. */
function times(a: number, b: number): number {
  return a === 0 || b === 0 ? 0 : a * b;
}
