// Comparing the means of two valuations, without taking rounding error for a change.
import type { Basis } from "../../basis/basis.js";
import type { Product } from "../../product/product.js";
import type { Result, ValueOptions } from "../../valuation/result.js";
import { value } from "../../valuation/value.js";

/** The same sum taken in another order differs by less than this share of its terms. */
export const ROUNDING = 1e-12;

/** The figure, or zero if it is only the rounding error left when terms of this `size` cancel. */
export function unlessCancelled(figure: number, size: number, share = ROUNDING): number {
  return Math.abs(figure) <= share * size ? 0 : figure;
}

/** The size of a valuation before premiums cancel outgo, which is what its errors are relative to. */
export function grossSize({ flows }: Result): number {
  return Math.max(0, ...Object.values(flows).map(({ epv }) => Math.abs(epv)));
}

/** Whether a mean is so small beside its flows, as under a solved premium, that a ratio to it says nothing. */
export function isAboutZero(result: Result): boolean {
  return Math.abs(result.epv) <= 0.01 * grossSize(result);
}

/** The means alone, whatever else `options` asks for. */
export function meansOf(product: Product | readonly Product[], basis: Basis, options: ValueOptions): Result {
  const { method, moments, cdf, quantiles, accumulate, lives, ...policy } = options;
  return value(product, basis, { ...policy, variance: false });
}

/** One mean less another, and that as a share of the first one's size unless it is about zero. */
export function changeFrom(before: Result, after: Result): { change: number; relative?: number } {
  const change = unlessCancelled(after.epv - before.epv, grossSize(before));
  return isAboutZero(before) ? { change } : { change, relative: change / Math.abs(before.epv) };
}
