import { type Cell, numberIn } from "../../cells/grid.js";
import { type Location, quote, refuseAt } from "../../location.js";

const LAST_YEAR = 2999;

/** A table file from mort.soa.org, whether it came as XTbML or as the site's CSV or Excel export. */
export interface SoaFile {
  id?: number;
  name: string;
  description: string;
  contentType: string;
  /** The content type's `tc` code, which the exports leave out. */
  contentCode?: number;
  keywords: string;
  readonly parts: SoaPart[];
}

export interface SoaPart {
  description: string;
  scalingFactor: string;
  /** Not to be trusted: some are misspelt, swapped, or name an axis that the cells lack. */
  readonly axisNames: string[];
  readonly cells: SoaCell[];
}

export interface SoaCell {
  readonly row: number;
  /** Absent in a table with one axis. */
  readonly column?: number;
  /** NaN if the cell is empty. */
  readonly value: number;
  locate(): Location;
}

export function emptySoaFile(): SoaFile {
  return { name: "", description: "", contentType: "", keywords: "", parts: [] };
}

export function emptySoaPart(): SoaPart {
  return { description: "", scalingFactor: "0", axisNames: [], cells: [] };
}

export function parseKey(text: Cell, locate: () => Location): number {
  const key = numberIn(typeof text === "string" ? text.trim() : text);
  if (key !== undefined && Number.isInteger(key) && key >= 0 && key <= LAST_YEAR) return key;
  return refuseAt(
    locate(),
    "bad-key",
    `${quote(text)} is not a whole age, duration or year.`,
    "Download the file again.",
  );
}
