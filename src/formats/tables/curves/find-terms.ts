import { type Cell, cellAt, filledCells, type Grid, hasNumber, numberIn } from "../../cells/grid.js";
import { MOST_YEARS } from "../../limits.js";
import { findKeyColumns, isFirstColumn, type KeyColumn, type KeyKind } from "../grids/key-columns.js";
import { parseTerm, plainHeading, simplify, termInHeading } from "../labels.js";
import { MOST_TITLE_ROWS } from "../long/where.js";
import { isDate } from "./curve-dates.js";

const TERM_WORD =
  "(terms?|maturity|maturities|tenors?|years?|months?|duration|time|laufzeit|jahre?|maturite|echeance|annees?)";

export const TERMS: KeyKind = {
  noun: "term",
  parse: parseTerm,
  runs: (keys) => {
    const rises = keys.filter((key, index) => key > keys[index - 1]).length;
    const falls = keys.filter((key, index) => key < keys[index - 1]).length;
    const whole = keys.filter((key) => key >= 1 && Number.isInteger(key)).length;
    return (
      keys.length > 1 && whole > 0 && (rises >= 0.8 * (keys.length - 1) || (falls > 1 && falls === keys.length - 1))
    );
  },
  named: new RegExp(`^(t|n|ttm|mat|${TERM_WORD})$`),
  // A heading such as `10 years` is one term, and has that term's rates under it.
  mentioned: new RegExp(`^(?!.*(rate|yield|spot|%|period)|[\\d.]+[- ]?[a-z]+$)(.*[^a-z])?${TERM_WORD}($|[^a-z])`),
  namesFigures: (heading) =>
    termInHeading(heading) !== undefined || isDate(heading) || /rate|yield|spot|zins|taux|value|price|%/.test(heading),
};

/** A row of headings that are terms, with a curve in each row below it. */
export interface TermRow {
  readonly row: number;
  /** The terms as the key of the transposed grid: its `rows` are this grid's columns. */
  readonly key: KeyColumn;
}

type TermLayout = { readonly down: readonly KeyColumn[] } | { readonly across: TermRow };

/** Where a grid has its terms. Headings decide before the shape of any figures does. */
export function findTerms(grid: Grid): TermLayout | undefined {
  const down = findKeyColumns(grid, TERMS).filter((column) => !isSeriesByDate(grid, column));
  const across = findTermRow(grid);
  const isDown = down.some((key) => across === undefined || outweighs(grid, key, across));
  return isDown ? { down } : across && { across };
}

/** Whether a column that rises like terms is one series of rates over time, as `DGS1` is beside `DGS2` and dates. */
function isSeriesByDate(grid: Grid, { index, rows, keys, heading, isHeaded, isWorded }: KeyColumn): boolean {
  if (isHeaded || isWorded) return false;
  const datesIn = (row: number): string => grid.rows[row].slice(0, index).filter(isDate).join();
  const isDated = datesIn(rows[0]) !== datesIn(rows[rows.length - 1]);
  return (
    isDated && (/\d/.test(heading) || 2 * keys.filter((term) => Number.isInteger(12 * term)).length <= keys.length)
  );
}

/** Whether a column is a likelier place for the terms than a row that could hold them too. */
function outweighs(grid: Grid, column: KeyColumn, { row, key }: TermRow): boolean {
  const isFirst = isFirstColumn(grid, column);
  if (column.index >= key.rows[0] && !isFirst) return false;
  if (column.keys.every((term) => term > 9 * MOST_YEARS)) return false;
  if (column.isHeaded || column.isWorded) return true;
  if (column.index === key.rows[0]) return !key.isWorded && column.keys.length >= key.keys.length - 1;
  const hasDates = grid.rows[column.rows.at(-1) ?? row].some(isDate);
  const isTerm = (index: number): boolean => parseTerm(cellAt(grid, row, index)) !== undefined;
  return !hasDates && !(key.isWorded && key.rows.every(isTerm));
}

/** The first row of headings with two terms or more. Bare numbers must rise or fall as terms do. */
function findTermRow(grid: Grid): TermRow | undefined {
  for (const [row, cells] of grid.rows.slice(0, MOST_TITLE_ROWS).entries()) {
    const worded = cells.map((cell) =>
      numberIn(cell) === undefined ? (parseTerm(cell) ?? termInHeading(cell)) : undefined,
    );
    const isWorded = worded.filter((term) => term !== undefined).length > 1;
    const terms = isWorded ? worded : cells.map(bareTerm);
    const columns = [...terms.keys()].filter((column) => terms[column] !== undefined);
    const keys = columns.map((column) => Number(terms[column]));
    if (columns.length < 2) continue;
    const labels = cells.slice(0, columns[0]);
    const heading = labelOfRow(grid, row, labels);
    const isHeaded = namesTerms(heading);
    const hasFigures = grid.rows.some(
      (below, at) => at > row && columns.some((column) => numberIn(below[column] ?? "") !== undefined),
    );
    const key = { index: row, rows: columns, keys, heading, isHeaded, isWorded };
    if (isWorded && new Set(keys).size > 1 && hasFigures) return { row, key };
    if (isWorded) continue;
    const mayBeTerms = !labels.some(isDate) && TERMS.runs(keys) && keys.some((term) => term <= MOST_YEARS);
    if (mayBeTerms && hasFigures && (isHeaded || looksLikeHeadings(grid, row, key))) return { row, key };
    // Bare terms are the first row of numbers, unless a label says otherwise.
    if (
      hasNumber(grid, row) &&
      !grid.rows.slice(row + 1, row + 4).some((next) => namesTerms(plainHeading(next[0] ?? "")))
    )
      break;
  }
  return undefined;
}

/** Unlabelled numbers are terms only if they are mostly whole, spread widely, and have no headings of their own. */
function looksLikeHeadings(grid: Grid, row: number, { rows: columns, keys }: KeyColumn): boolean {
  const years = keys.filter((term) => term >= 1);
  const isUnderHeadings = columns.filter((column) => cellAt(grid, row - 1, column) !== "").length > 1;
  const isSpread = Math.max(keys[0], keys[keys.length - 1]) >= 2 * Math.min(keys[0], keys[keys.length - 1]);
  return !isUnderHeadings && isSpread && 2 * years.filter(Number.isInteger).length >= years.length;
}

/** R writes the heading `10` as `X10`. */
function bareTerm(cell: Cell): number | undefined {
  const term = numberIn(typeof cell === "string" ? cell.replace(/^X(?=\d)/, "") : cell);
  return term !== undefined && term >= 0 ? term : undefined;
}

export function namesTerms(heading: string): boolean {
  return heading.length < 40 && (TERMS.named.test(heading) || TERMS.mentioned.test(heading));
}

/** The label at the start of a row of terms, or failing one that says anything, a line such as `Months` just above. */
function labelOfRow(grid: Grid, row: number, labels: readonly Cell[]): string {
  const own = simplify(labels.filter((cell) => cell !== "").at(-1) ?? "");
  const above = filledCells(grid, row - 1).length === 1 ? simplify(filledCells(grid, row - 1)[0]) : "";
  if (!namesTerms(above) || /year|month|day|week/.test(own)) return own;
  return above;
}
