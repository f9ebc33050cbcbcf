// The modified duration -V'/V and the convexity V''/V of a mean V, by central differences in a shift of every spot
// rate, and V under fixed shocks to interest and mortality.
import type { Basis } from "../../basis/basis.js";
import { type Diagnostic, distinct } from "../../diagnostics/diagnostic.js";
import { attempt } from "../../diagnostics/error.js";
import type { Product } from "../../product/product.js";
import type { Result, ValueOptions } from "../../valuation/result.js";
import { changeFrom, grossSize, isAboutZero, meansOf, unlessCancelled } from "./rounding.js";

/** How a mean V moves with i, an amount added to every effective yearly spot rate. */
export interface InterestRisk {
  readonly epv: number;
  /** dV/di and d²V/di². Absent where V is not smooth in i. */
  readonly slope?: number;
  readonly curvature?: number;
  /** The modified duration -V'/V, in years, and the convexity V''/V. Absent also where V is about zero. */
  readonly duration?: number;
  readonly convexity?: number;
}

/** A whole revaluation. It has either figures or the reason that there are none. */
interface Change {
  /** Such as `interest +1%`. */
  readonly name: string;
  readonly epv?: number;
  readonly change?: number;
  /** The change as a share of the unshocked mean's size. Absent where that is about zero. */
  readonly relative?: number;
  readonly reason?: string;
}

export interface Sensitivities extends InterestRisk {
  /** Why there is no duration or convexity. */
  readonly reason?: string;
  readonly flows: Readonly<Record<string, InterestRisk>>;
  readonly changes: readonly Change[];
  readonly warnings: readonly Diagnostic[];
}

type Revalue = (interest: number, mortality?: number) => Result;

const SHOCKS: readonly (readonly [name: string, interest: number, mortality: number])[] = [
  ["interest +1%", 0.01, 1],
  ["interest -1%", -0.01, 1],
  ["mortality +10%", 0, 1.1],
  ["mortality -10%", 0, 0.9],
];
const PROBE = 1e-6;
/** The step in i, times the longest duration. It leaves truncation and rounding each near 1e-10. */
const STEP = 0.01;
/** Differences of the fourth and sixth order agree far better than this unless there is a kink or a jump. */
const SMOOTH = 1e-5;
const ABOUT_ZERO = "The mean is within 1% of zero beside its flows, so a ratio to it would mean nothing.";
const NOT_SMOOTH = "The mean jumps or bends at this rate of interest, so it has no derivative.";

/** How the mean changes with interest and mortality. Every premium stays as it is on the unshocked basis. */
export function sensitivities(
  product: Product | readonly Product[],
  basis: Basis,
  options: ValueOptions,
): Sensitivities {
  const base = meansOf(product, basis, options);
  const held = { ...options, pricing: options.pricing ?? basis };
  const warnings = [...base.warnings];
  const revalue: Revalue = (interest, mortality = 1) => {
    const { shock: own } = basis;
    const shock = { ...own, interest: (own?.interest ?? 0) + interest, mortality: (own?.mortality ?? 1) * mortality };
    const result = meansOf(product, { ...basis, shock }, held);
    warnings.push(...result.warnings);
    return result;
  };
  const changes = SHOCKS.map(([name, interest, mortality]): Change => {
    const outcome = attempt(() => revalue(interest, mortality));
    if ("fault" in outcome) return { name, reason: outcome.fault.message };
    return { name, epv: outcome.value.epv, ...changeFrom(base, outcome.value) };
  });
  return { ...interestRisks(base, revalue), changes, warnings: distinct(warnings) };
}

function interestRisks(base: Result, revalue: Revalue): Omit<Sensitivities, "changes" | "warnings"> {
  const names = Object.keys(base.flows);
  const byFlow = (risk: (name: string) => InterestRisk): Sensitivities["flows"] =>
    Object.fromEntries(names.map((name) => [name, risk(name)]));
  const outcome = attempt(() => {
    const step = stepFor(base, revalue(PROBE));
    return { step, results: [-3, -2, -1, 0, 1, 2, 3].map((steps) => (steps === 0 ? base : revalue(steps * step))) };
  });
  if ("fault" in outcome) {
    const reason = `There is no mean at a rate of interest close to this one. ${outcome.fault.message}`;
    return { epv: base.epv, reason, flows: byFlow((name) => ({ epv: base.flows[name].epv })) };
  }
  const { step, results } = outcome.value;
  const riskOf = (read: (result: Result) => number, size: number, ratios: boolean): InterestRisk => {
    const epv = read(base);
    const found = derivatives(results.map(read), step, size);
    if (!found || !ratios) return { epv, ...found };
    return { epv, ...found, duration: 0 - found.slope / epv, convexity: found.curvature / epv };
  };
  const total = riskOf(({ epv }) => epv, grossSize(base), !isAboutZero(base));
  return {
    ...total,
    ...(total.duration === undefined && { reason: total.slope === undefined ? NOT_SMOOTH : ABOUT_ZERO }),
    flows: byFlow((name) => {
      const read = ({ flows }: Result): number => flows[name].epv;
      const size = Math.max(...results.map((result) => Math.abs(read(result))));
      // A flow's own payments may cancel at just this rate.
      return riskOf(read, size, Math.abs(read(base)) > 0.5 * size);
    }),
  };
}

function stepFor(base: Result, probed: Result): number {
  const durations = Object.entries(base.flows).map(([name, { epv }]) =>
    epv === 0 ? 0 : Math.abs(probed.flows[name].epv / epv - 1) / PROBE,
  );
  return STEP / Math.min(Math.max(10, ...durations), 1000);
}

/** Central differences of the sixth order, from seven means a step apart. Nothing unless the means are smooth. */
function derivatives(
  means: readonly number[],
  step: number,
  size: number,
): { slope: number; curvature: number } | undefined {
  const odd = [1, 2, 3].map((j) => means[3 + j] - means[3 - j]);
  const even = [1, 2, 3].map((j) => means[3 + j] - means[3] + (means[3 - j] - means[3]));
  const first = (45 * odd[0] - 9 * odd[1] + odd[2]) / 60;
  const second = (270 * even[0] - 27 * even[1] + 2 * even[2]) / 180;
  const agree = (fine: number, coarse: number): boolean =>
    Math.abs(fine - coarse) <= SMOOTH * Math.max(Math.abs(fine), 1e-4 * size);
  if (!agree(first, (8 * odd[0] - odd[1]) / 12) || !agree(second, (16 * even[0] - even[1]) / 12)) return undefined;
  const cleaned = (difference: number): number => unlessCancelled(difference, size, 1e-13);
  return { slope: cleaned(first) / step, curvature: cleaned(second) / step ** 2 };
}
