import type { Basis } from "../basis/basis.js";
import type { Diagnostic, Place } from "../diagnostics/diagnostic.js";
import type { Syntax } from "../expression/syntax.js";
import { type Formula, type LookupTable, nodesOf } from "../expression/tree.js";

/** A checked product. Plain data: it survives `structuredClone`. */
export interface Product {
  /** Set for a basis with paths, on which nothing that reads the economy is a policy's one fixed number. */
  readonly isOnPaths?: true;
  readonly name: string;
  readonly title?: string;
  readonly description?: string;
  /** Its actuarial symbol, as TeX. */
  readonly notation?: string;
  readonly place: Place;
  readonly parameters: readonly Parameter[];
  /** The `let` definitions as written, for display. Every formula's tree already has them written out. */
  readonly definitions: readonly { readonly name: string; readonly syntax: Syntax }[];
  /** The policy's own life, then the second. A product has `lives` or `states`, or neither. */
  readonly lives?: readonly DeclaredLife[];
  /** The first is the state at issue. */
  readonly states?: readonly Declared[];
  readonly indices?: readonly Declared[];
  readonly accounts?: readonly DeclaredAccount[];
  /** A condition, tested after each step of an account, on which the policy ends without value. */
  readonly endsWhen?: Formula;
  /** A reserve's flows may read other reserves, but never in a cycle. */
  readonly reserves?: readonly DeclaredReserve[];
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

/** A name that a product declares, and where. */
export interface Declared {
  readonly name: string;
  readonly place: Place;
}

export interface DeclaredLife extends Declared {
  /**
   * The inputs that the product fixes, such as `age` or `sex`, named without the life's prefix. Each is a number or a
   * text over `x`, parameters and tables. The first life has none.
   */
  readonly fixed: readonly { readonly name: string; readonly formula: Formula }[];
}

export interface DeclaredAccount extends Declared {
  /** Steps a year. */
  readonly frequency: number;
  readonly initial?: Formula;
  readonly next: Formula;
}

export interface DeclaredReserve extends Declared {
  readonly basis: Basis;
  /** Names of the product's flows. */
  readonly flows: readonly string[];
  /** The policy time at which its premium balances the flows. Set only where it has a premium of its own. */
  readonly from?: Formula;
  readonly premium?: "charged";
}

export interface ProductDecrement {
  readonly name: string;
  readonly until?: Formula;
  /** The states in which it acts. */
  readonly while?: Formula;
  /** Multiplies the basis's yearly rate. */
  readonly scale?: Formula;
  readonly place: Place;
}

export type PremiumRule =
  | { readonly kind: "formula"; readonly formula: Formula }
  | { readonly kind: "percentile"; readonly noLoss: number; readonly lives: number; readonly place: Place };

export const SECTIONS = ["benefits", "premiums", "expenses"] as const;
export type Section = (typeof SECTIONS)[number];

/** How each section counts in a present value. */
export const SIGNS: Readonly<Record<Section, number>> = { benefits: 1, expenses: 1, premiums: -1 };

export type Flow = SinglePayment | DatedPayment | Stream;

interface FlowHeading {
  readonly name: string;
  readonly section: Section;
  readonly description?: string;
  readonly place: Place;
}

export interface SinglePayment extends FlowHeading {
  readonly kind: "single";
  /** `death`, a decrement or a state. With two lives: a decrement, `first death`, `last death` or `death of NAME`. */
  readonly on: string;
  readonly when?: Formula;
  /** `benefit`, or `amount` under premiums and expenses. */
  readonly amount: Formula;
  readonly discount: Formula;
  readonly frequency?: Formula;
}

/** A sum paid at a policy time, if the policy is then in force. */
export interface DatedPayment extends FlowHeading {
  readonly kind: "dated";
  /** Over parameters, tables and `x`. */
  readonly at: Formula;
  /** `benefit`, or `amount` under premiums and expenses. In it and in `while`, `t` is `at` and `k` is floor(`at`). */
  readonly amount: Formula;
  readonly while?: Formula;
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
  readonly while?: Formula;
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
  switch (flow.kind) {
    case "single":
      return present([flow.when, flow.amount, flow.discount, flow.frequency]);
    case "dated":
      return present([flow.at, flow.amount, flow.while]);
    case "stream":
      return present([flow.perYear, flow.from, flow.until, flow.guaranteed, flow.frequency, flow.while]);
  }
}

/** Every expression that a product evaluates, other than those of its reserves' bases. */
export function formulasOf(product: Product): Formula[] {
  const { flows, decrements, premium, lives = [], accounts = [], endsWhen, reserves = [] } = product;
  return present([
    ...flows.flatMap(formulasIn),
    ...decrements.flatMap((decrement) => [decrement.until, decrement.while, decrement.scale]),
    premium?.kind === "formula" ? premium.formula : undefined,
    ...lives.flatMap(({ fixed }) => fixed.map(({ formula }) => formula)),
    ...accounts.flatMap(({ initial, next }) => [initial, next]),
    endsWhen,
    ...reserves.map(({ from }) => from),
  ]);
}

/** The tables that its expressions look up. */
export function tablesOf(product: Product): LookupTable[] {
  const nodes = formulasOf(product).flatMap(({ tree }) => nodesOf(tree));
  return [...new Set(nodes.flatMap((node) => (node.kind === "lookup" ? node.table : [])))];
}

function present(formulas: readonly (Formula | undefined)[]): Formula[] {
  return formulas.filter((formula) => formula !== undefined);
}
