import type { Diagnostic, Place } from "../diagnostics/diagnostic.js";
import type { Syntax } from "../expression/syntax.js";
import type { Formula } from "../expression/tree.js";

/** A checked product. Plain data: it survives `structuredClone`. */
export interface Product {
  readonly name: string;
  readonly title?: string;
  readonly description?: string;
  /** Its actuarial symbol, as TeX. */
  readonly notation?: string;
  readonly place: Place;
  readonly parameters: readonly Parameter[];
  /** The `let` definitions as written, for display. Every formula's tree already has them written out. */
  readonly definitions: readonly { readonly name: string; readonly syntax: Syntax }[];
  /** In the order listed, which settles exits at the same instant. */
  readonly decrements: readonly ProductDecrement[];
  /** The top-level `premium`, where it replaces the gross premium. */
  readonly premium?: PremiumRule;
  readonly flows: readonly Flow[];
  readonly examples: readonly Example[];
  readonly warnings: readonly Diagnostic[];
}

export interface Parameter {
  readonly name: string;
  /** A `text` parameter always has `values`. A numeric one may. */
  readonly type: "number" | "integer" | "text";
  readonly values?: readonly (number | string)[];
  readonly min?: number;
  readonly max?: number;
  readonly default?: number | string;
  readonly description?: string;
  readonly place: Place;
}

export interface ProductDecrement {
  readonly name: string;
  readonly until?: Formula;
  readonly place: Place;
}

export type PremiumRule =
  | { readonly kind: "formula"; readonly formula: Formula }
  | { readonly kind: "percentile"; readonly noLoss: number; readonly lives: number; readonly place: Place };

export const SECTIONS = ["benefits", "premiums", "expenses"] as const;
export type Section = (typeof SECTIONS)[number];

/** How each section counts in a present value. */
export const SIGNS: Readonly<Record<Section, number>> = { benefits: 1, expenses: 1, premiums: -1 };

export type Flow = SinglePayment | Stream;

interface FlowHeading {
  readonly name: string;
  readonly section: Section;
  readonly description?: string;
  readonly place: Place;
}

export interface SinglePayment extends FlowHeading {
  readonly kind: "single";
  /** `death`, or the name of one of the product's decrements. */
  readonly on: string;
  readonly when?: Formula;
  /** `benefit`, or `amount` under premiums and expenses. */
  readonly amount: Formula;
  readonly discount: Formula;
  readonly frequency?: Formula;
}

export const TIMINGS = ["due", "immediate", "continuous", "apportionable", "complete"] as const;
export type Timing = (typeof TIMINGS)[number];

/** `frequency`, `from`, `until` and `guaranteed` read parameters, tables and `x`, never a time or a premium. */
export interface Stream extends FlowHeading {
  readonly kind: "stream";
  readonly perYear: Formula;
  readonly timing: Timing | { readonly parameter: string };
  readonly frequency?: Formula;
  readonly from?: Formula;
  readonly until?: Formula;
  readonly guaranteed?: Formula;
}

export interface Example {
  readonly title?: string;
  /** A shipped name, or a path relative to the product's file. */
  readonly basis: string;
  readonly pricing?: string;
  /** The other options of `value`, which checks them. */
  readonly options: Readonly<Record<string, unknown>>;
  readonly expect: readonly Expectation[];
  readonly source?: string;
  readonly place: Place;
}

export interface Expectation {
  /** Such as `flows.death.epv`. */
  readonly path: string;
  readonly figure: number;
  /** Absolute: the example's own, or half a unit of the last digit written. */
  readonly tolerance: number;
  readonly place: Place;
}

export function hasPremiums({ flows }: { readonly flows: readonly { readonly section: Section }[] }): boolean {
  return flows.some(({ section }) => section === "premiums");
}

export function formulasIn(flow: Flow): Formula[] {
  const own =
    flow.kind === "single"
      ? [flow.when, flow.amount, flow.discount]
      : [flow.perYear, flow.from, flow.until, flow.guaranteed];
  return [...own, flow.frequency].filter((formula) => formula !== undefined);
}

/** Every expression that a product evaluates. */
export function formulasOf({ flows, decrements, premium }: Product): Formula[] {
  const rule = premium?.kind === "formula" ? [premium.formula] : [];
  return [...flows.flatMap(formulasIn), ...decrements.flatMap(({ until }) => until ?? []), ...rule];
}
