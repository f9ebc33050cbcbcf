import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import type { Conventions, PolicyOptions, Result } from "../../valuation/result.js";

export interface ProjectOptions extends PolicyOptions {
  /** Periods a year: 1 (the default) for years, 12 for months. */
  readonly frequency?: number;
  /** `false` leaves out the reserves' standard deviations, which may not exist where the reserves do. */
  readonly variance?: boolean;
}

/** For each policy in force at the start of a period. */
export interface ProjectedReserve {
  readonly mean: number;
  readonly sd?: number;
}

/**
 * One period, for each policy in force at the valuation date. A payment on a boundary falls in the period that ends
 * there if it was triggered before, as a claim or an immediate instalment is; a due instalment or a maturity falls in
 * the period that starts there, whose reserve counts it.
 */
export interface ProjectedPeriod {
  /** The policy time at which it starts. */
  readonly time: number;
  /** The discount factor from then to the valuation date. */
  readonly discount: number;
  readonly inForce: number;
  /** By cause: `death`, and each decrement. */
  readonly exits: Readonly<Record<string, number>>;
  /** Each of the product's accounts, at its latest step not after `time`. */
  readonly accounts?: Readonly<Record<string, number>>;
  /** Each flow's expected payments, without the sign of its section. */
  readonly flows: Readonly<Record<string, number>>;
  /** The same, each discounted from its own date to the valuation date. */
  readonly presentValues: Readonly<Record<string, number>>;
  /** Benefits + expenses - premiums, and its present value. */
  readonly netOutgo: number;
  readonly presentValue: number;
  /**
   * The gross reserve values every flow. The net one values the benefits, less `netPremiumRatio` of each premium.
   * Each is absent where no policy is in force, or where a payment already dated still depends on a later death.
   */
  readonly grossReserve?: ProjectedReserve;
  readonly netReserve?: ProjectedReserve;
  /**
   * The value at `time` of what is still to be paid on policies that have ended, such as the rest of a guarantee. The
   * whole liability is `inForce` times the gross reserve, plus this.
   */
  readonly owed: number;
  /** With `lives` or `states`: each state at `time`, by name. Two lives have `both`, and each one's name for that life alone. */
  readonly states?: Readonly<Record<string, ProjectedState>>;
  /** With `lives` or `states`: the expected number of moves in the period, as `moves[from][to]`. `to` may be `death`. */
  readonly moves?: Readonly<Record<string, Readonly<Record<string, number>>>>;
}

interface ProjectedState {
  /** The chance of being in force in it. */
  readonly inForce: number;
  /** For each policy that is in it. Absent where none can be. */
  readonly grossReserve?: ProjectedReserve;
  readonly netReserve?: ProjectedReserve;
}

export interface Projection {
  /** The sum of the periods' present values. */
  readonly epv: number;
  readonly premium?: Result["premium"];
  /** The share of each premium that balances the benefits at issue, on this basis. Absent if no premium is paid. */
  readonly netPremiumRatio?: number;
  /** From the valuation date, or from issue if that is later, until the last payment. */
  readonly periods: readonly ProjectedPeriod[];
  readonly conventions: Conventions & { readonly reserves: string };
  readonly warnings: readonly Diagnostic[];
}
