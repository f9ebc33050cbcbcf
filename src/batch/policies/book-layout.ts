import type { Expr } from "../../expression/tree.js";
import type { Dialect } from "../../formats/rows/scanner.js";
import type { AgeBasis, Day } from "./calendar.js";
import type { DateFormat } from "./date-cells.js";
import type { NumberStyle } from "./number-cells.js";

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
  readonly sources: readonly InputSource[];
  /** The columns that are read as numbers. */
  readonly numberColumns: readonly number[];
  /** Absent where neither the valuation nor the file has settled it. */
  readonly dateFormat?: DateFormat;
  /** The ages come from dates, but nothing says when the policies were issued. */
  readonly startsOnValuationDate: boolean;
  /** Only the rows marked `*` are policies. */
  readonly isProphet: boolean;
  readonly statedRows?: StatedRows;
}

/** The number of policies that a file says it has, and the line that says so. */
export interface StatedRows {
  readonly count: number;
  readonly line: number;
}

/** Where an input, `product`, `count` or a group comes from. */
export type InputSource = { readonly name: string } & (
  | { readonly kind: "column"; readonly column: number }
  | { readonly kind: "coded"; readonly column: number; readonly codes: ReadonlyMap<string, number | string> }
  | {
      readonly kind: "formula";
      readonly text: string;
      readonly tree: Expr;
      readonly operands: readonly FormulaOperand[];
      readonly givesText: boolean;
    }
  | { readonly kind: "age"; readonly birth: DateSource; readonly issue: DateSource; readonly basis: AgeBasis }
  | { readonly kind: "calendar-year"; readonly date: DateSource }
  | Years
);

/** What a formula reads, under the name that its tree gives it. */
export type FormulaOperand = { readonly name: string } & (
  | { readonly kind: "number" | "text"; readonly column: number }
  | Years
);

interface Years {
  readonly kind: "years";
  readonly from: DateSource;
  readonly to: DateSource;
}

/** A column of dates, or the valuation date. */
export type DateSource = { readonly column: number } | { readonly day: Day };

export function datesReadBy(source: InputSource | FormulaOperand): DateSource[] {
  if (source.kind === "formula") return source.operands.flatMap(datesReadBy);
  if (source.kind === "age") return [source.birth, source.issue];
  if (source.kind === "years") return [source.from, source.to];
  return source.kind === "calendar-year" ? [source.date] : [];
}

export function columnsReadBy(source: InputSource): number[] {
  const parts = [source, ...(source.kind === "formula" ? source.operands : []), ...datesReadBy(source)];
  return parts.flatMap((part) => ("column" in part ? part.column : []));
}
