import type { Place } from "../diagnostics/diagnostic.js";
import type { SyntaxOf } from "./syntax.js";
import type { Expr, LookupTable, SeriesKind } from "./tree.js";

export type ValueType = "number" | "condition" | "text";

/** A tree with its type. */
export interface Typed {
  readonly tree: Expr;
  /** `unknown` stands in where a fault has been reported. It fits anywhere, so that one mistake gives one message. */
  readonly type: ValueType | "unknown";
  /** Every value that it can take, for a choice or a text. */
  readonly choices?: readonly (number | string)[];
  /** The nodes and levels of the tree when written out; 1 where omitted. */
  readonly size?: number;
  readonly depth?: number;
}

export const UNKNOWN: Typed = { tree: { kind: "number", value: Number.NaN }, type: "unknown" };

export interface TableBinding {
  readonly table: LookupTable;
  readonly columns: NonNullable<LookupTable["columns"]>;
}

/** The names that an expression may read. */
export interface Scope {
  /**
   * What a name stands for, or nothing if it is not known. `usage` is `text` where it is compared with a text,
   * for a scope whose names have no declared types. A scope that reports a fault of its own returns `UNKNOWN`.
   */
  resolve(name: string, place: Place, usage: ValueType | undefined): Typed | undefined;
  /** The names to offer for an unknown one. */
  names(): Iterable<string>;
  /** A hint for an unknown name, where the scope has a better one than the nearest name. */
  hintFor?(name: string): string | undefined;
  /** Whether a name is read at a time, as `name[e]`. `resolve` gives its node, without the time. */
  series?(name: string): SeriesKind | undefined;
  /** A table by name; `unknown` for one whose fault has been reported. */
  table?(name: string): TableBinding | "unknown" | undefined;
  /** A call of a function that only this scope has; nothing if it has none of that name. */
  call?(syntax: SyntaxOf<"call">): Typed | undefined;
  /** Told of each annuity-certain. Without it they are refused, as there is no interest to value them on. */
  useInterest?(name: string, place: Place): void;
}

/** Names that no author may take. */
export const RESERVED = ["T", "K", "J", "t", "k", "x", "v", "premium", "net_premium", "gross_premium"] as const;
