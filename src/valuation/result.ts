import type { Basis } from "../basis/basis.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";

export const METHODS = ["expectation", "current-payment"] as const;
type Method = (typeof METHODS)[number];

export const APPROXIMATIONS = [
  "udd",
  "claims-acceleration",
  "woolhouse2",
  "woolhouse3",
  "woolhouse3-estimated",
] as const;
export type Approximation = (typeof APPROXIMATIONS)[number];

/** One policy. */
export interface PolicyOptions {
  /** The age at issue, `x`; may be fractional. */
  readonly age: number;
  /** The age at selection, at most `age`. Default: `age`. */
  readonly selected?: number;
  /** The calendar year of issue, for improvement. */
  readonly year?: number;
  /** The policy time of the valuation date, in years. Default: 0. */
  readonly elapsed?: number;
  /** Values for the product's parameters and for names that the basis reads. A number may be text, such as `"2%"`. */
  readonly parameters?: Readonly<Record<string, number | string>>;
  /** A yearly premium that replaces the product's own. */
  readonly premium?: number;
  /** The basis on which to solve the premium. Default: the valuation's. */
  readonly pricing?: Basis;
  /** One of the basis's economic paths, to stand as a plain basis: a value of the file's `path` column, or a number from 1. */
  readonly path?: number | string;
}

export interface ValueOptions extends PolicyOptions {
  /** The evaluator for the means. Default: the faster, `current-payment`. */
  readonly method?: Method;
  readonly approximation?: Approximation;
  /** `false` gives means alone, which may exist where the variance does not. */
  readonly variance?: boolean;
  /** Asks for E[Z], E[Z²], … up to this power, and for the skewness from 3 on. */
  readonly moments?: number;
  /** Asks for P(Z ≤ z) at each z. */
  readonly cdf?: readonly number[];
  /** Asks for the quantile at each probability, and for the tail mean beyond it. */
  readonly quantiles?: readonly number[];
  /** Asks for the value accumulated with interest and survivorship to this policy time. */
  readonly accumulate?: number;
  /** Asks for the total over this many independent lives. */
  readonly lives?: number;
}

/** The assumptions and methods behind a figure, in words. */
export interface Conventions {
  readonly method: Method;
  readonly approximation: Approximation | "none";
  /** The rule between whole ages, or `exact` for a law. */
  readonly fractional: string;
  /** The law or table used, with its adjustments: for each life or state, where they differ. */
  readonly mortality: string;
  /** How a table ends. */
  readonly closing?: string;
  /** With `lives`: how they depend on each other. */
  readonly lives?: string;
  /** With `states`: each of the basis's moves that applies, and its form. */
  readonly moves?: string;
  /** With `lives` or `states`: where the policy is at the valuation date. */
  readonly state?: string;
  /** The rate, or how the curve is interpolated and extended. */
  readonly interest: string;
  /** Where the economic paths come from. */
  readonly paths?: string;
  /** Where the premium charged came from. */
  readonly premium?: string;
  /** When each decrement's exits fall, and which of the basis's are not applied. */
  readonly decrements?: string;
  /** How each index grows. */
  readonly indices?: string;
  /** When each account steps, and where its value came from. */
  readonly accounts?: string;
  /** The basis and the premium of each of the product's `reserves`. */
  readonly tariffs?: string;
  /** Where `time_in_state` is read: how accurate the figures are. */
  readonly accuracy?: string;
  /** For a basis with `extends` or `tables`: every file that it inherits or reads, with the key that names it. */
  readonly files?: string;
}

/** The mean and spread of a present value. */
export interface Figures {
  readonly epv: number;
  /** Absent, like `sd` and `covariance`, only under `variance: false` or a Woolhouse approximation. */
  readonly variance?: number;
  readonly sd?: number;
}

/** The spread of the paths' own means. */
export interface PathFigures {
  readonly count: number;
  /** Of the `epv`, as an estimate from a sample of paths. Absent for one path. */
  readonly standard_error?: number;
  /** It divides by the count. */
  readonly sd: number;
  readonly quantiles?: readonly number[];
  readonly cte?: readonly number[];
}

/** The figures of a present value Z: benefits + expenses - premiums. */
export interface Result extends Figures {
  /** Of each flow's own present value, without the sign of its section. */
  readonly flows: Readonly<Record<string, Figures & Pick<PathFigures, "standard_error">>>;
  readonly covariance?: Readonly<Record<string, Readonly<Record<string, number>>>>;
  /** For a package, whose flows are named `product.flow`: each product's figures, and its covariance with each. */
  readonly products?: Readonly<Record<string, Figures & { readonly covariance?: Readonly<Record<string, number>> }>>;
  /** Where the product uses a premium. `net` or `gross` is absent if it is not needed and none balances the contract. */
  readonly premium?: { readonly charged: number; readonly net?: number; readonly gross?: number };
  /** Each of the product's `reserves` at the valuation date. In a package they are named `product.reserve`. */
  readonly reserves?: Readonly<Record<string, number>>;
  readonly moments?: readonly number[];
  /** Absent where Z is certain. */
  readonly skewness?: number;
  readonly cdf?: readonly number[];
  readonly quantiles?: readonly number[];
  /** For each quantile at p, the mean of the worst 1 - p of outcomes. */
  readonly cte?: readonly number[];
  readonly accumulated?: number;
  readonly portfolio?: { readonly epv: number; readonly sd: number; readonly quantiles?: readonly number[] };
  /** On a basis with economic paths. The other figures are then those of the mixture of the paths. */
  readonly paths?: PathFigures;
  readonly conventions: Conventions;
  readonly warnings: readonly Diagnostic[];
}
