import type { Basis } from "../../basis/basis.js";
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import type { Conventions, PolicyOptions, Result } from "../../valuation/result.js";

export const RESERVE_METHODS = ["gross", "net", "zeroised"] as const;
type ReserveMethod = (typeof RESERVE_METHODS)[number];

export interface ProfitOptions extends PolicyOptions {
  /** The risk discount rate: effective, a year, and 0.1 for 10%. */
  readonly riskDiscount: number;
  /** The basis of the reserves. Default: `pricing`, or else the basis of the test. */
  readonly reserving?: Basis;
  /**
   * `gross` (the default) and `net` are policy values on the reserving basis. `zeroised` reserves are the least, on the
   * basis of the test, that leave no loss after time 0.
   */
  readonly reserves?: ReserveMethod;
  /** `true` holds a reserve of zero in place of a negative one. */
  readonly floor?: boolean;
  /** Periods a year: 1 (the default) for years, 12 for months. */
  readonly frequency?: number;
}

/** What one period earns, for each policy in force when the test starts. */
export interface RevenueAccount {
  readonly premiums: number;
  readonly expenses: number;
  readonly benefits: number;
  /** On the opening reserves, and on each payment from its date to the period's end. */
  readonly interest: number;
  readonly reserveIncrease: number;
  /** The profit: premiums + interest - expenses - benefits - reserveIncrease. */
  readonly signature: number;
  /** The part of the signature from policies that had ended before the period, and were still owed something. */
  readonly fromEnded: number;
}

/** The first row is the instant at which the test starts. Each other is the period that ends at `time`. */
export interface ProfitPeriod extends RevenueAccount {
  readonly time: number;
  /** The share of policies in force at the period's start. */
  readonly inForce: number;
  /** The profit for each of those policies. Absent where there are none, or too few to tell from `fromEnded`. */
  readonly vector?: number;
  /** Held at `time` for each policy that is then in force, and in all for policies that have ended. */
  readonly reserve: number;
  readonly owed: number;
  /** The net present value of the signature up to and including this row. */
  readonly npv: number;
  /** With `lives` or `states`: the share in each state at the period's start, and the reserve for each in it at `time`. */
  readonly states?: Readonly<Record<string, { readonly inForce: number; readonly reserve: number }>>;
}

export interface ProfitMeasures {
  /** Of the signature, at the risk discount rate, at the valuation date. */
  readonly npv: number;
  /** Absent unless `irrs` has exactly one rate. */
  readonly irr?: number;
  /** Every yearly rate from -50% to 1,000% at which the net present value is zero. None if every profit is zero. */
  readonly irrs: readonly number[];
  /** `npv` over the expected present value of the premiums at the risk discount rate. Absent without premiums. */
  readonly margin?: number;
  /** The policy time from which the running net present value is never negative. Absent if it ends negative. */
  readonly payback?: number;
}

export interface ProfitTest extends ProfitMeasures {
  readonly riskDiscount: number;
  readonly premium?: Result["premium"];
  /** Under net reserves: the share of each premium that balances the benefits at issue, on the reserving basis. */
  readonly netPremiumRatio?: number;
  readonly periods: readonly ProfitPeriod[];
  readonly conventions: Conventions & {
    readonly reserves: string;
    /** Names any parameter that has another value in the reserves than in the test. */
    readonly parameters?: string;
    readonly timing: string;
    readonly start: string;
  };
  readonly warnings: readonly Diagnostic[];
}
