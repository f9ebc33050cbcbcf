import type { Basis } from "../basis/basis.js";
import type { Diagnostic, Place } from "../diagnostics/diagnostic.js";
import type { Range } from "../expression/syntax.js";
import type { Document, Draft } from "../formats/documents/document.js";
import type { ValuationDocument } from "../formats/documents/generated/valuation.js";
import type { DecimalMark } from "../formats/numerals.js";
import type { Product } from "../product/product.js";
import type { AgeBasis, Day } from "./policies/calendar.js";
import type { DateFormat } from "./policies/date-cells.js";
import type { Scenario } from "./scenarios/scenario.js";

/** A valuation document, with the products and bases that it names. */
export interface Valuation {
  readonly name: string;
  readonly title?: string;
  readonly description?: string;
  /** The name of its file, to which its paths are relative. */
  readonly file: string;
  readonly place: Place;
  readonly products: readonly Product[];
  readonly bases: readonly Basis[];
  readonly pricing?: Basis;
  readonly reserving?: Basis;
  /** More columns for the cash flows. With it, even empty, they are split by `groupBy`. */
  readonly projection?: readonly ProjectionKey[];
  /** `base` comes first. */
  readonly scenarios: readonly Scenario[];
  readonly results: readonly Named[];
  /** The probabilities of the quantiles of the totals on economic paths. */
  readonly pathQuantiles?: readonly number[];
  readonly groupBy: readonly Named[];
  readonly grid?: readonly Axis[];
  /** All defaults where the document has no `policies`, since the caller may still bring some. */
  readonly policies: PolicySettings;
  readonly warnings: readonly Diagnostic[];
}

export type ProjectionKey = "in_force" | "exits" | "reserve.net" | "reserve.gross" | "profit";

export function isReserve(result: string): boolean {
  return result === "reserve.net" || result === "reserve.gross";
}

/** The headings that `projection` gives a product's cash flows. */
export function projectedColumns({ decrements }: Product, keys: readonly ProjectionKey[] = []): string[] {
  const causes = ["death", ...decrements.map(({ name }) => name)];
  return keys.flatMap((key) => (key === "exits" ? causes.map((cause) => `exits.${cause}`) : key));
}

export interface Named {
  readonly name: string;
  readonly place: Place;
}

export interface Axis extends Named {
  readonly values: readonly (number | string)[];
  /** The text of each value in a list. A range has none. */
  readonly written?: readonly string[];
}

export interface PolicySettings {
  readonly file?: Named;
  readonly sheet?: string | number;
  readonly columns: readonly ColumnRule[];
  readonly codes: readonly CodeList[];
  readonly decimal?: DecimalMark;
  readonly emptyIsDefault: boolean;
  readonly date?: Day;
  readonly ageBasis: AgeBasis;
  readonly dateFormat?: DateFormat;
  readonly place: Place;
}

/** One line of `columns`. Whether `text` is a heading or an expression depends on the policy file. */
export interface ColumnRule extends Named {
  readonly text: string;
  /** Where a part of the text was written. */
  locate(range?: Range): Place;
}

/** What each code in an input's column stands for. */
export interface CodeList extends Named {
  readonly entries: readonly {
    readonly code: string;
    readonly value: number | string;
    readonly written: string;
    readonly place: Place;
  }[];
}

/** As much of a document as fits its schema. */
export type ValuationDraft = Document<Draft<ValuationDocument>>;
