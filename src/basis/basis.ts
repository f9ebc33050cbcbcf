import type { Diagnostic, Place } from "../diagnostics/diagnostic.js";
import type { Formula } from "../expression/tree.js";
import type { ImprovementScale, LifeTable, SpotRates } from "../formats/rates.js";

/** A checked basis. Plain data: it survives `structuredClone`. */
export interface Basis {
  readonly name: string;
  readonly title?: string;
  readonly description?: string;
  readonly place: Place;
  readonly interest: Interest;
  readonly mortality: Mortality | MortalityCases;
  readonly decrements: readonly BasisDecrement[];
  /** Its `parameters`: values that beat a product's defaults. */
  readonly parameters: readonly BasisParameter[];
  /** Every name that its `by` keys and expressions read. */
  readonly reads: readonly BasisInput[];
  /** Set by a scenario or a sensitivity, never by the document. */
  readonly shock?: Shock;
  readonly warnings: readonly Diagnostic[];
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
  /** Each multiplies that decrement's rate, which is capped at 1. */
  readonly decrements?: readonly { readonly name: string; readonly factor: number }[];
}

export type Interpolation = "log-linear" | "linear" | "step";

/** Every rate here is effective and yearly, whatever form the document used. */
export type Interest =
  | { readonly kind: "flat"; readonly rate: number }
  | ({ readonly kind: "spot"; readonly interpolation: Interpolation } & SpotRates)
  | { readonly kind: "forward"; readonly rates: readonly number[] };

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
    };

export type Fractional = "udd" | "constant-force" | "balducci";

/** A yearly value is a formula over `k`, `x` and parameters; a list becomes a look-up at `min(k, last)`. */
export interface Mortality {
  readonly kind: "single";
  readonly source: MortalitySource;
  /** Always set for a table. A law or a force without it is exact. */
  readonly fractional?: Fractional;
  /** The `first_age` below which a law or a force does not hold. */
  readonly firstAge?: number;
  readonly scale?: Formula;
  readonly extra?: Formula;
  readonly ageShift: number;
  readonly select: boolean;
  readonly close: boolean;
  /** A single `rate` is a scale with one age and one year. */
  readonly improvement?: { readonly scale: ImprovementScale; readonly baseYear: number; readonly place: Place };
  readonly place: Place;
}

export interface BasisDecrement {
  readonly name: string;
  /** A yearly value. */
  readonly rate: Formula;
  readonly frequency?: number;
  readonly place: Place;
}
