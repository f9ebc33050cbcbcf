import type { Basis, Cases, Combined, Index, Interest, Mortality, Transition } from "../basis/basis.js";
import type { Place } from "../diagnostics/diagnostic.js";
import type { Syntax } from "../expression/syntax.js";
import type { Expr } from "../expression/tree.js";
import type { Payment } from "../product/core.js";
import type { Declared, Parameter, Section } from "../product/product.js";
import type { AccountRule, EndRule } from "../runtime/account.js";
import type { Kernel, Money } from "../runtime/kernel.js";
import type { Lookup } from "../runtime/lookup.js";
import type { BandedInput } from "./analysis/banded.js";
import type { Ending } from "./analysis/ends.js";
import type { ForwardPass, Layout, PassContext, PassKind } from "./codegen/layout.js";
import type { LaneBasis, LaneProgram } from "./lanes/compile-lanes.js";

export type { Kernel };

/** Generated code that writes each part's multiplier, or only the one numbered `only` if that is not negative. */
export type Multipliers = (p: Float64Array, money: Money, into: Float64Array, only: number) => void;

/** The kernel gives values; the tree is kept to find breaks and ends. */
export interface Compiled {
  readonly tree: Expr;
  readonly run: Kernel;
}

/** What a tree's names and look-ups refer to. */
export interface Scope {
  readonly names: readonly string[];
  readonly tables: readonly Lookup[];
  /** A product's indices, accounts and reserves, by `seriesKey`, in the order of `money.timeSeries`. */
  readonly series?: readonly string[];
}

/** A payment with its multiplier taken out. `reads` lists the slots on which it still depends. */
export type Unit = Payment<Compiled & { readonly written: Expr }> & {
  readonly reads: readonly number[];
  readonly readsReserve: boolean;
  readonly ending: Ending;
};

/** A flow is the sum of its parts, each a multiplier times a unit. Flows may share a unit. Parts are in the order of flows. */
export interface Part {
  readonly flow: number;
  readonly unit: number;
  /** Whether the multiplier may have no value while the unit has payments that cancel, so that its mean is zero. */
  readonly mayHideFault?: true;
}

export type PremiumName = "premium" | "net_premium" | "gross_premium";

export type CompiledPremium =
  | { readonly kind: "formula"; readonly run: Kernel; readonly reads: readonly PremiumName[]; readonly place: Place }
  | { readonly kind: "percentile"; readonly noLoss: number; readonly lives: number; readonly place: Place };

/** Where a product uses something that not every basis or valuation date allows. */
export interface Use {
  readonly name: string;
  readonly place: Place;
}

/** A reserve, as a product with only its flows and the basis on which that is valued. */
export interface CompiledReserve extends Declared {
  readonly program: Program;
  readonly assumptions: Assumptions;
  /** The premium that its flows read, if they read one. Its `own` balances them at the time `from`, or else at issue. */
  readonly premium?: "own" | "charged";
  readonly from?: Kernel;
  readonly fromReads: readonly number[];
  /** Whether its flows or its basis read `elapsed`, so that each time is a valuation of its own. */
  readonly readsElapsed: boolean;
}

/** A compiled product. */
export interface Program extends Scope {
  readonly name: string;
  readonly place: Place;
  readonly kind: "life" | "lives" | "states";
  /** The names of the states in which a policy is in force, and where each is declared. */
  readonly states: readonly string[];
  readonly statePlaces: readonly Place[];
  /** The product's own, and then the inputs that its lives, states and accounts add. */
  readonly parameters: readonly Parameter[];
  /** How many of those must have a value. */
  readonly required: number;
  /** The second life's name, and the inputs that the product fixes for it. */
  readonly secondLife?: {
    readonly name: string;
    readonly fixed: readonly { readonly name: string; readonly run: Kernel; readonly place: Place }[];
  };
  /** Whether a payment reads `time_in_state`. */
  readonly readsTimeInState: boolean;
  /** The source of an expression over `p`, `t`, `inside` and `money`. */
  print(tree: Expr): string;
  printBreakAfter(node: Expr, key: number, value: string): string;
  slotsRead(trees: readonly Expr[]): number[];
  /** Generates a pass. In an emitted module, which can generate nothing, it gives one that was printed. */
  forwardPass(layout: Layout, kind: PassKind, context: PassContext): ForwardPass;
  readonly flows: readonly {
    readonly name: string;
    readonly section: Section;
    readonly premiums: readonly PremiumName[];
    readonly place: Place;
  }[];
  readonly decrements: readonly {
    readonly name: string;
    readonly until: Kernel;
    readonly scale?: Kernel;
    /** For each state, 1 if it acts there and otherwise 0. Absent where it acts in all. */
    readonly acts?: readonly Expr[];
    readonly reads: readonly number[];
    readonly place: Place;
  }[];
  readonly indices: readonly Declared[];
  readonly accounts: readonly AccountRule[];
  readonly reserves: readonly CompiledReserve[];
  readonly endsWhen?: EndRule & { readonly reads: readonly number[] };
  /** Whether an account, a reserve, a `scale` or `ends_when` reads the premium. */
  readonly rulesReadPremium: boolean;
  readonly units: readonly Unit[];
  /** For a basis with paths: the product as WebAssembly loops across them, if it is of a kind that those cover. */
  readonly lanes?: (basis: LaneBasis) => LaneProgram | undefined;
  readonly parts: readonly Part[];
  readonly multipliers: Multipliers;
  /** The multipliers' slopes in the net and in the gross premium, where the product is linear in it. */
  readonly netSlopes?: Multipliers;
  readonly grossSlopes?: Multipliers;
  readonly premium?: CompiledPremium;
  /** A `v`, `i`, `d` or `delta`. */
  readonly flatRate?: Use;
  /** A flow whose amount, and not just its discount, reads the interest curve. */
  readonly discountedAmount?: Use;
  /** A flow that pays an annuity-certain as a sum after issue, with nothing to bring it to that date. */
  readonly annuityAmount?: Use;
}

export type CompiledMortality =
  | {
      readonly kind: "cases";
      readonly by: string;
      readonly readsTimeInState: boolean;
      /** A key written as a number also matches a text parameter with the same spelling. */
      readonly cases: readonly { readonly codes: readonly number[]; readonly mortality: CompiledMortality }[];
      readonly place: Place;
    }
  | SingleMortality;

export interface SingleMortality extends Omit<Mortality, "source" | "scale" | "extra"> {
  readonly source: Extract<Mortality["source"], { kind: "law" | "table" }> | CompiledForce | Combined<SingleMortality>;
  readonly scale?: YearlyValue;
  readonly extra?: YearlyValue;
  /** Whether a `force` in it reads `time_in_state`. In a product without states that is a plain parameter. */
  readonly readsTimeInState: boolean;
}

/** A force is over T, which stands for the attained age. */
export interface CompiledForce {
  readonly kind: "force";
  readonly force: Compiled;
  /** As it was written. */
  readonly syntax: Syntax;
  /** Whether it reads `duration`. */
  readonly select: boolean;
  /** The slots that it reads. */
  readonly reads: readonly number[];
  /** The expressions whose breaks in age are the force's. */
  readonly breaking: readonly Expr[];
  /** The slot of `time_in_state`, where that is a clock and not a parameter. */
  readonly clock?: number;
  /** Where it reads `time_in_state`: the same force as a model of states reads it. */
  readonly inState?: CompiledForce;
  readonly place: Place;
}

export interface YearlyValue {
  readonly run: Kernel;
  /** Whether it reads k. */
  readonly yearly: boolean;
  /** The policy year from which k no longer changes it. It may be Infinity. */
  readonly levelFrom: number;
  /** Whether it reads the attained `age`. */
  readonly byAge: boolean;
  /** The slots that it reads. */
  readonly reads: readonly number[];
  /** Those of which it reads only the band. */
  readonly banded?: readonly BandedInput[];
  readonly place: Place;
}

export interface CompiledDecrement {
  readonly name: string;
  readonly rate: YearlyValue;
  readonly frequency?: number;
}

/** A compiled basis. Its kernels read the names in `reads` as their parameters. */
export interface Assumptions
  extends Scope,
    Pick<Basis, "name" | "place" | "shock" | "reads" | "parameters" | "declarations" | "sources" | "paths"> {
  /** Tells apart the bases of an emitted module, and the choices that `Variants` makes within one. */
  readonly variant?: string;
  readonly interest: Interest;
  readonly mortality?: CompiledMortality;
  readonly transitions: readonly Transition<CompiledMortality, YearlyValue>[];
  readonly decrements: readonly CompiledDecrement[];
  readonly indices: readonly Index[];
  /**
   * Set where interest, an index or a decrement is chosen `by` a parameter. The fields above then hold only the first
   * cases, and a policy must be valued on what `Variants` gives for it.
   */
  readonly unresolved?: Pick<Basis, "interest" | "indices"> & {
    readonly decrements: readonly (CompiledDecrement | Cases<CompiledDecrement>)[];
  };
}
