import { unlessRefused } from "../diagnostics/error.js";
import { findRoot } from "../numerics/roots.js";

const MOST_STEPS = 120;

/** The least premium found, going up from zero, at which `loss` changes sign. A wide jump over zero does not count. */
export function searchPremium(loss: (premium: number) => number, jumpsCount = false): number | undefined {
  // A product may divide by its premium.
  let low = unlessRefused(() => loss(0)) === undefined ? 1e-9 : 0;
  let atLow = loss(low);
  if (atLow === 0) return low;
  const scale = Math.abs(atLow);
  let high = low + Math.min(scale, 1e6) / 1000;
  for (let step = 0; step < MOST_STEPS; step++) {
    const atHigh = loss(high);
    if (atHigh === 0 || atHigh > 0 !== atLow > 0) {
      const premium = findRoot(loss, low, high, atLow, atHigh);
      return jumpsCount || Math.abs(loss(premium)) <= 1e-4 * scale ? premium : undefined;
    }
    // A little past the secant's root, so that a loss that dips below zero only briefly is not stepped over.
    const secant = high + (1.01 * atHigh * (high - low)) / (atLow - atHigh);
    const next = secant > high ? Math.min(Math.max(secant, 1.001 * high), 100 * high) : 2 * high;
    [low, atLow, high] = [high, atHigh, next];
  }
  return undefined;
}
