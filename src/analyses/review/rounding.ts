import type { Result } from "../../valuation/result.js";

/** The same sum taken in another order differs by less than this share of its terms. */
export const ROUNDING = 1e-12;

/** Zero in place of what is left when terms of this `size` cancel, as a solved premium does the outgo. */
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
