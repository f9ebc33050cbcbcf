import type { Basis } from "../../basis/basis.js";
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { CurtateError } from "../../diagnostics/error.js";
import type { Product } from "../../product/product.js";
import type { Result, ValueOptions } from "../result.js";
import { value } from "../value.js";

/** The means alone, whatever else `options` asks for. */
export function meansOf(product: Product | readonly Product[], basis: Basis, options: ValueOptions): Result {
  const { method, moments, cdf, quantiles, accumulate, lives, ...policy } = options;
  return value(product, basis, { ...policy, variance: false });
}

/** The outcome of a calculation that may fail without spoiling those beside it. */
export function attempt<Value>(compute: () => Value): { value: Value } | { fault: Diagnostic } {
  try {
    return { value: compute() };
  } catch (error) {
    if (error instanceof CurtateError) return { fault: error.diagnostics[0] };
    throw error;
  }
}

/** The size of a valuation before premiums cancel outgo, which is what its errors are relative to. */
export function grossSize({ flows }: Result): number {
  return Math.max(0, ...Object.values(flows).map(({ epv }) => Math.abs(epv)));
}

/** Whether a mean is so small beside its flows, as under a solved premium, that a ratio to it says nothing. */
export function isAboutZero(result: Result): boolean {
  return Math.abs(result.epv) <= 0.01 * grossSize(result);
}

/** One mean less another, or 0 where they differ by rounding alone. */
export function changeFrom(before: Result, after: Result): number {
  const change = after.epv - before.epv;
  return Math.abs(change) <= 1e-12 * grossSize(before) ? 0 : change;
}
