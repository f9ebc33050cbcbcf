import type { Basis } from "../../basis/basis.js";
import { attempt } from "../../diagnostics/error.js";
import type { Product } from "../../product/product.js";
import { APPROXIMATIONS, type Approximation, type ValueOptions } from "../../valuation/result.js";
import { changeFrom, meansOf, unlessCancelled } from "./rounding.js";

/** What one approximation gives, or the reason that it cannot apply. */
export interface Approximated {
  readonly name: Approximation;
  readonly epv?: number;
  /** Its mean less the exact one. */
  readonly error?: number;
  /** The error as a share of the exact mean's size. Absent where that is about zero. */
  readonly relative?: number;
  /** The premium charged, which is solved under the approximation too, and that less the exact one. */
  readonly premium?: number;
  readonly premiumError?: number;
  readonly reason?: string;
}

export interface ApproximationComparison {
  readonly exact: { readonly epv: number; readonly premium?: number };
  readonly approximations: readonly Approximated[];
}

/** Sets the exact mean beside the one that `value` gives under each approximation. */
export function compareApproximations(
  product: Product | readonly Product[],
  basis: Basis,
  options: ValueOptions,
): ApproximationComparison {
  const exact = meansOf(product, basis, { ...options, approximation: undefined });
  const charged = exact.premium?.charged;
  const approximations = APPROXIMATIONS.map((name): Approximated => {
    const outcome = attempt(() => meansOf(product, basis, { ...options, approximation: name }));
    if ("fault" in outcome) return { name, reason: outcome.fault.message };
    const { epv, premium } = outcome.value;
    const { change: error, ...share } = changeFrom(exact, outcome.value);
    return {
      name,
      epv,
      error,
      ...share,
      ...(premium && charged !== undefined && premiumBeside(premium.charged, charged)),
    };
  });
  return { exact: { epv: exact.epv, ...(charged !== undefined && { premium: charged }) }, approximations };
}

function premiumBeside(premium: number, exact: number): Pick<Approximated, "premium" | "premiumError"> {
  return { premium, premiumError: unlessCancelled(premium - exact, Math.abs(exact)) };
}
