import { cellAt, filledCells, type Grid, isMissing, numberIn, widthOf } from "../../cells/grid.js";
import { functionNamedBy, type LifeFunction, namesYearsLived } from "../grids/column-headings.js";
import { headingRowsOf, type KeyColumn, MOST_HEADING_ROWS } from "../grids/key-columns.js";
import { plainHeading, simplify } from "../labels.js";
import type { Reader } from "../reader.js";

/** A column of a long table that says which table each row belongs to, or that comments on the row. */
export interface LabelColumn {
  readonly index: number;
  /** As the file writes it. Empty if there is none. */
  readonly heading: string;
  /**
   * `key`: different labels are never one table, as with a sex. `measure`: a key that says what the figures are.
   * `note`: a remark. `other`: a key only if the rows cannot be told apart without it.
   */
  readonly role: "key" | "measure" | "other" | "note";
  readonly labels: ReadonlyMap<number, string>;
  /** How many different labels it has. */
  readonly count: number;
  /** Its labels are whole numbers, which in another file could be figures. */
  readonly isCoded: boolean;
}

const KEY = /(^| )(sex|sexe|sexo|gender|geschlecht|smoker|smoking|smoker status|tobacco) ?(id|code)?$/;
/** Headings under which whole numbers are codes, and not figures. */
const CODE = /(^| )(id|code|class|type|table|group|region|scenario|band|status|variant|currency|male|female)$|[a-z]id$/;
const MEASURE = /^(element|measure|function|statistic|indic\w*)\b/;
/** In lower case, so that a country such as `MX` is not one. */
const SYMBOL = /^n?[qpmldeLT]_?\(?x\)?$/;
const NOTE = /note|comment|remark|source|provenance|flag|symbol|obs status|bemerk/;
/** A column with more labels than this is not a list of a life table's functions. */
const MOST_MEASURES = 30;

/**
 * The heading of a column. It is in the row that has `keyHeading`, so that a row of units below that is passed over.
 * Failing that, it is the lowest cell above the column that is not a title.
 */
export function headingAbove(grid: Grid, headingRows: readonly number[], column: number, keyHeading?: string): string {
  const rows = headingRows
    .slice(-MOST_HEADING_ROWS)
    .filter((row) => !isMissing(cellAt(grid, row, column)) && filledCells(grid, row).length > 1);
  const hasKeyHeading = (row: number): boolean => filledCells(grid, row).some((cell) => simplify(cell) === keyHeading);
  const row = (rows.length > 1 ? rows.findLast(hasKeyHeading) : undefined) ?? rows.at(-1);
  return row === undefined ? "" : String(cellAt(grid, row, column));
}

/** A column's labels in `rows`. Where each is written only when it changes, as in a pivot table, the gaps are filled. */
export function labelsDown(grid: Grid, rows: readonly number[], column: number): string[] {
  const cells = rows.map((row) => String(cellAt(grid, row, column)));
  if (!cells.includes("") || cells[0] === "" || cells.some((cell, at) => cell !== "" && cell === cells[at - 1]))
    return cells;
  for (const at of cells.keys()) cells[at] ||= cells[at - 1];
  return cells;
}

/** The columns of words or codes beside `key`, and those that `where` names, other than those `taken`. */
export function findLabelColumns(
  reader: Reader,
  grid: Grid,
  key: KeyColumn,
  taken: ReadonlySet<number>,
): LabelColumn[] {
  const headingRows = headingRowsOf(grid, key.rows[0]);
  const inWhere = Object.keys(reader.choice.where ?? {}).map(plainHeading);
  const columns: LabelColumn[] = [];
  for (let index = 0, width = widthOf(grid); index < width; index++) {
    if (taken.has(index)) continue;
    const heading = headingAbove(grid, headingRows, index, key.heading);
    const name = plainHeading(heading);
    const hasNumbers =
      !inWhere.includes(name) && key.rows.some((row) => numberIn(cellAt(grid, row, index)) !== undefined);
    if (hasNumbers && !KEY.test(name) && !CODE.test(name)) continue;
    const labels = labelsDown(grid, key.rows, index);
    const distinct = [...new Set(labels)];
    if (distinct.every(isMissing) || (hasNumbers && !areCodes(distinct, labels.length))) continue;
    const hasGaps = key.rows.some((row) => cellAt(grid, row, index) === "");
    const role = roleOf(grid, index, name, hasGaps && index > key.index);
    const byRow = new Map(key.rows.map((row, at) => [row, labels[at]]));
    columns.push({ index, heading, role, labels: byRow, count: distinct.length, isCoded: hasNumbers });
  }
  return columns;
}

function areCodes(distinct: readonly string[], rows: number): boolean {
  return 2 * distinct.length <= rows && distinct.every((label) => Number.isInteger(numberIn(label) ?? 0));
}

function roleOf(grid: Grid, index: number, name: string, isSparse: boolean): LabelColumn["role"] {
  if (KEY.test(name)) return "key";
  if (NOTE.test(name) || isSparse) return "note";
  const namesFunction = (label: string): boolean => SYMBOL.test(label) || functionNamedBy(label) === "q";
  return MEASURE.test(name) || measuresIn(grid, index).some(namesFunction) ? "measure" : "other";
}

/** The labels under a column's heading in the whole file, whichever rows `where` has kept. None if they are many. */
function measuresIn(grid: Grid, column: number): string[] {
  const labels = new Set<string>();
  for (const row of (grid.chosenFrom?.grid ?? grid).rows) {
    const label = String(row[column] ?? "");
    if (labels.has(label) || !row.some((cell) => numberIn(cell) !== undefined)) continue;
    if (labels.add(label).size > MOST_MEASURES) return [];
  }
  return [...labels];
}

/** The positions of the columns that hold no figures. Codes count only where they pick `rows` out from the others. */
export function labelPositions(columns: readonly LabelColumn[], rows: readonly number[]): number[] {
  const picksRows = ({ labels }: LabelColumn): boolean =>
    rows.length < labels.size && rows.every((row) => labels.get(row) === labels.get(rows[0]));
  return columns.filter((column) => !column.isCoded || picksRows(column)).map(({ index }) => index);
}

/** What a row's label says that its figure is. */
export interface RowMeasure {
  readonly label: string;
  readonly names: LifeFunction;
}

/** Gives the measure of any row of a long table, where the table has a column that says it. */
export function measureReader(grid: Grid, columns: readonly LabelColumn[]): (row: number) => RowMeasure | undefined {
  const measures = columns
    .filter(({ role }) => role === "measure")
    .map(({ labels, index }) => ({ labels, all: measuresIn(grid, index) }));
  return (row) => {
    const found = measures.map(({ labels, all }): RowMeasure => {
      const label = labels.get(row) ?? "";
      return { label, names: namesYearsLived(label, all) ? "other" : functionNamedBy(label) };
    });
    return found.find(({ names }) => names !== "unknown") ?? found[0];
  };
}
