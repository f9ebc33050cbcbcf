// Searches on an interval: for an x with f(x) = 0, and for the x at which f(x) is greatest.

const MOST_STEPS = 300;

/**
 * Where `f` changes sign between `a` and `b`, to the last bit or two. This is Chandrupatla's method: inverse
 * quadratic interpolation where that is safe, and bisection elsewhere, so it also finds a jump.
 */
export function findRoot(f: (x: number) => number, a: number, b: number, fa = f(a), fb = f(b)): number {
  if (fa === 0) return a;
  if (fb === 0) return b;
  let share = Number.isFinite(fa - fb) ? fa / (fa - fb) : 0.5;
  for (let step = 0; step < MOST_STEPS; step++) {
    const best = Math.abs(fa) < Math.abs(fb) ? a : b;
    const least = (2 * Number.EPSILON * Math.abs(best) + Number.MIN_VALUE) / Math.abs(b - a);
    if (least >= 0.5) return best;
    const x = a + (b - a) * Math.min(1 - least, Math.max(least, share));
    const fx = f(x);
    if (fx === 0) return x;
    const kept = fx > 0 === fa > 0;
    const c = kept ? a : b;
    const fc = kept ? fa : fb;
    if (!kept) {
      b = a;
      fb = fa;
    }
    a = x;
    fa = fx;
    const along = (a - b) / (c - b);
    const up = (fa - fb) / (fc - fb);
    const safe = up * up < along && (1 - up) ** 2 < 1 - along;
    share = safe
      ? ((fa / (fb - fa)) * fc) / (fb - fc) + ((((c - a) / (b - a)) * fa) / (fc - fa)) * (fb / (fc - fb))
      : 0.5;
  }
  return Math.abs(fa) < Math.abs(fb) ? a : b;
}

/** Where `f`, which rises and then falls between `a` and `b`, is greatest, by golden-section search. */
export function findPeak(f: (x: number) => number, a: number, b: number): number {
  const golden = (Math.sqrt(5) - 1) / 2;
  let [left, right] = [b - golden * (b - a), a + golden * (b - a)];
  let [fLeft, fRight] = [f(left), f(right)];
  for (let step = 0; step < 45; step++) {
    if (fLeft > fRight) {
      [b, right, fRight] = [right, left, fLeft];
      left = b - golden * (b - a);
      fLeft = f(left);
    } else {
      [a, left, fLeft] = [left, right, fRight];
      right = a + golden * (b - a);
      fRight = f(right);
    }
  }
  return (a + b) / 2;
}
