import type { Basis } from "../../basis/basis.js";
import type { Product } from "../../product/product.js";
import type { Result, ValueOptions } from "../../valuation/result.js";
import { value } from "../../valuation/value.js";
import { grossSize, isAboutZero, unlessCancelled } from "./rounding.js";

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
