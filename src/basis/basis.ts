import type { Diagnostic, Place } from "../diagnostics/diagnostic.js";
import type { Formula, LookupTable } from "../expression/tree.js";
import type { ImprovementScale, LifeTable, SpotRates } from "../formats/rates.js";
import type { Parameter } from "../product/product.js";
import type { Paths } from "./paths/paths.js";

/** A checked basis. Plain data: it survives `structuredClone`. */
export interface Basis {
  readonly name: string;
  readonly title?: string;
  readonly description?: string;
  readonly place: Place;
  readonly interest: Interest | Cases<Interest>;
  /** It may be left out where there are `transitions`. */
  readonly mortality?: Mortality | MortalityCases;
  /** In the order written. */
  readonly transitions: readonly Transition[];
  readonly decrements: readonly (BasisDecrement | DecrementCases)[];
  readonly indices: readonly Index<Interest | Cases<Interest>>[];
  /** The economic paths that its interest and indices may read. */
  readonly paths?: Paths;
  /** Its `parameters`: values that override a product's defaults. */
  readonly parameters: readonly BasisParameter[];
  /** The parameters that it declares in full. Their defaults are among `parameters`. */
  readonly declarations: readonly Parameter[];
  /** Each replaces a product's table of the same name. */
  readonly tables: readonly BasisTable[];
  /** The bases that it extends and the files that it reads, each with the key that names it, such as `tables.lapses`. */
  readonly sources: readonly { readonly key: string; readonly file: string }[];
  /** Every name that its `by` keys and expressions read. */
  readonly reads: readonly BasisInput[];
  /** Set by a scenario or a sensitivity, never by the document. */
  readonly shock?: Shock;
  readonly warnings: readonly Diagnostic[];
}

export interface BasisTable {
  readonly table: LookupTable;
  /** Whether the basis's own expressions read it. */
  readonly isRead: boolean;
  readonly place: Place;
}

export interface BasisParameter {
  readonly name: string;
  readonly value: number | string;
  /** Its text, where that is not how the number prints. A product's text parameter takes `2.10`, and not 2.1. */
  readonly written?: string;
  readonly place: Place;
}

export interface BasisInput {
  readonly name: string;
  /** `choice` where it is read by `by` or compared with text. */
  readonly type: "number" | "choice";
  /** For a name read by `by`: the keys of its cases. They are numbers if all are written as numbers. */
  readonly values?: readonly (number | string)[];
  readonly place: Place;
}

export interface Shock {
  /** Added to every effective spot rate. */
  readonly interest?: number;
  /** Multiplies the mortality `scale`. */
  readonly mortality?: number;
  /** Further shocks to every force of death, which compound with `mortality` and with each other. */
  readonly mortalitySteps?: readonly ShockStep[];
  /**
   * Each multiplies that decrement's rate, which is capped at 1, for `years` from the valuation date or else for ever.
   * Several for one name compound.
   */
  readonly decrements?: readonly { readonly name: string; readonly factor: number; readonly years?: number }[];
  /** The same for one move. */
  readonly transitions?: readonly {
    readonly from: string;
    readonly to: string;
    readonly factor: number;
    readonly years?: number;
  }[];
}

/** One scenario's shock to a force. */
export interface ShockStep {
  /** Multiplies the `scale`. Default: 1. */
  readonly factor?: number;
  /** Added to the force, and multiplied by no factor. Default: 0. */
  readonly extra?: number;
  /** How long it lasts from the valuation date. Default: for ever. */
  readonly years?: number;
}

type Interpolation = "log-linear" | "linear" | "step";

export type Interest = Rates | PathRates;

/** Rates that differ from path to path: a column of the basis's file of paths, or an index that is generated. */
export type PathRates = (
  | { readonly kind: "deflator" | "level"; readonly column: string }
  /** Without a `drift`, it grows at the basis's interest. */
  | { readonly kind: "lognormal"; readonly index: string; readonly volatility: number; readonly drift?: Rates }
) & { readonly start?: "issue"; readonly place: Place };

/** Every rate here is effective and yearly, whatever form the document used. */
export type Rates = (
  | { readonly kind: "flat"; readonly rate: number }
  | ({ readonly kind: "spot"; readonly interpolation: Interpolation } & SpotRates)
  | { readonly kind: "forward"; readonly rates: readonly number[] }
) & {
  /** The curve's time 0 is the policy's issue, and not the valuation date. */
  readonly start?: "issue";
};

/** A level that is 1 at the valuation date, and grows as money would at the rates of `growth`. */
export interface Index<Growth = Interest> {
  readonly name: string;
  readonly place: Place;
  readonly growth: Growth;
  /** Set by a scenario: added to every effective spot rate, from the valuation date on. */
  readonly shift?: number;
  /** Set by a scenario that replaces `growth`: the basis's own, which still gives the levels before the valuation date. */
  readonly past?: Growth;
}

/** A move from one state to another. In a `force`, `time_in_state` is a parameter, and so is among the basis's `reads`. */
export interface Transition<Force = Mortality | MortalityCases, Yearly = Formula> {
  readonly from: string;
  /** A state, or `death`. */
  readonly to: string;
  readonly place: Place;
  readonly rate:
    | { readonly kind: "force"; readonly mortality: Force }
    /** The chance of the move at the end of each of `frequency` periods a year. */
    | { readonly kind: "periodic"; readonly probability: Yearly; readonly frequency: number };
}

/** A choice `by` a parameter. */
export interface Cases<Content> {
  readonly kind: "cases";
  readonly by: string;
  readonly cases: readonly {
    readonly value: number | string;
    /** The key's text: a text parameter matches `2.10`, and not 2.1. */
    readonly written?: string;
    readonly content: Content | Cases<Content>;
  }[];
  readonly place: Place;
}

export interface MortalityCases {
  readonly kind: "cases";
  readonly by: string;
  readonly cases: readonly {
    readonly value: number | string;
    readonly written?: string;
    readonly mortality: Mortality | MortalityCases;
  }[];
  readonly place: Place;
}

export type Law =
  | { readonly law: "constant"; readonly mu: number }
  | { readonly law: "de-moivre"; readonly omega: number; readonly alpha: number }
  | { readonly law: "gompertz"; readonly B: number; readonly c: number }
  | { readonly law: "makeham"; readonly A: number; readonly B: number; readonly c: number }
  | { readonly law: "weibull"; readonly k: number; readonly n: number };

export type MortalitySource =
  | { readonly kind: "law"; readonly law: Law }
  /** Over `age`, `duration` and parameters. */
  | { readonly kind: "force"; readonly force: Formula }
  | {
      readonly kind: "table";
      readonly table: LifeTable;
      /** The file's name, where the table is not in place. */
      readonly file?: string;
      /** How the file was read. */
      readonly notes: readonly string[];
    }
  | Combined<Mortality>;

/** A mortality that is made of others. Where a part is chosen `by` a parameter, that choice is made outside. */
export type Combined<Part> =
  | { readonly kind: "blend"; readonly parts: readonly { readonly weight: number; readonly mortality: Part }[] }
  /** The first `fromAge` is 0. */
  | { readonly kind: "splice"; readonly parts: readonly { readonly fromAge: number; readonly mortality: Part }[] };

export function mapParts<From, To>(source: Combined<From>, change: (part: From) => To): Combined<To> {
  if (source.kind === "blend") {
    return { ...source, parts: source.parts.map((part) => ({ ...part, mortality: change(part.mortality) })) };
  }
  return { ...source, parts: source.parts.map((part) => ({ ...part, mortality: change(part.mortality) })) };
}

/** The same mortality, with any parts changed. */
export function withParts(mortality: Mortality, change: (part: Mortality) => Mortality): Mortality {
  return "parts" in mortality.source ? { ...mortality, source: mapParts(mortality.source, change) } : mortality;
}

export type Fractional = "udd" | "constant-force" | "balducci";

/** A yearly value is a formula over `k`, `x` and parameters; a list becomes a look-up at `min(k, last)`. */
export interface Mortality {
  readonly kind: "single";
  readonly source: MortalitySource;
  /** Always set for a table or a blend. A law or a force without it is exact. */
  readonly fractional?: Fractional;
  /** The `first_age` below which a law or a force does not hold. */
  readonly firstAge?: number;
  /** This and `extra` may also read `age`, the attained age last birthday before any shift. */
  readonly scale?: Formula;
  readonly extra?: Formula;
  readonly ageShift: number;
  readonly select: boolean;
  /** The duration moves on at anniversaries of selection, and not at birthdays. */
  readonly anniversaries?: true;
  readonly close: boolean;
  /** A single `rate` is a scale with one age and one year. */
  readonly improvement?: {
    readonly scale: ImprovementScale;
    readonly baseYear: number;
    /** Each age is improved to the exact time at which the life reaches it. */
    readonly exact?: true;
    readonly place: Place;
  };
  readonly place: Place;
}

export interface BasisDecrement {
  readonly name: string;
  /** A yearly value. */
  readonly rate: Formula;
  readonly frequency?: number;
  readonly place: Place;
}

export type DecrementCases<Decrement = BasisDecrement> = Cases<Decrement> & { readonly name: string };

export function isCases<Content extends object>(choice: Content | Cases<Content>): choice is Cases<Content> {
  return "cases" in choice;
}

/** Each plain case, with the choices that lead to it, such as `currency = EUR`. */
export function plainCases<Content extends object>(
  choice: Content | Cases<Content>,
  where: readonly string[] = [],
): { readonly where: readonly string[]; readonly content: Content }[] {
  if (!isCases(choice)) return [{ where, content: choice }];
  return choice.cases.flatMap(({ value, written = value, content }) =>
    plainCases<Content>(content, [...where, `${choice.by} = ${written}`]),
  );
}

/** The same choice, with each plain case changed. */
export function mapCases<From extends object, To>(
  choice: From | Cases<From>,
  change: (content: From) => To,
): To | Cases<To> {
  if (!isCases(choice)) return change(choice);
  return {
    ...choice,
    cases: choice.cases.map((one) => ({ ...one, content: mapCases<From, To>(one.content, change) })),
  };
}
