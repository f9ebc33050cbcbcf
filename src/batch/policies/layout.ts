import type { Expr } from "../../expression/tree.js";
import type { AgeBasis, Day } from "./calendar.js";
import type { DateFormat } from "./dates.js";
import type { NumberStyle } from "./numbers.js";
import type { Dialect } from "./scanner.js";

/** How to read a book's rows. Plain data. */
export interface BookLayout {
  readonly kind: "book";
  readonly file: string;
  readonly dialect: Dialect;
  readonly headings: readonly string[];
  /** More than the headings where rows end in separators. */
  readonly mostCells: number;
  readonly numbers: NumberStyle;
  readonly emptyIsDefault: boolean;
  /** The column of ids. */
  readonly id?: number;
  readonly feeds: readonly InputSource[];
  readonly dates?: DateColumns;
}

/** Where an input, `product`, `count` or a group comes from. */
export type InputSource = { readonly name: string } & (
  | { readonly kind: "column"; readonly column: number }
  | { readonly kind: "coded"; readonly column: number; readonly codes: ReadonlyMap<string, number | string> }
  | { readonly kind: "formula"; readonly text: string; readonly tree: Expr; readonly reads: readonly ColumnRead[] }
  | { readonly kind: "dates" }
);

/** A column under the name that a formula gives it. */
export interface ColumnRead {
  readonly name: string;
  readonly column: number;
  readonly isText: boolean;
}

export interface DateColumns {
  readonly birth?: number;
  /** Without it, policies start on the valuation date. */
  readonly issue?: number;
  readonly valuation: Day;
  readonly ageBasis: AgeBasis;
  readonly format?: DateFormat;
}

/** What a run makes of a policy file's columns. */
export interface ColumnUse {
  readonly file: string;
  /** What feeds each input: a heading, an expression or the dates. */
  readonly feeds: readonly { readonly name: string; readonly from: string }[];
  readonly ignored: readonly string[];
  /** Inputs that no column feeds, with the value that they keep. */
  readonly defaults: readonly { readonly name: string; readonly value: number | string; readonly product: string }[];
  /** How the file was read, where that took a decision. */
  readonly notes: readonly string[];
}
