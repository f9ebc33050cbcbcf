import {
  cellAt,
  checkRowWidths,
  filledCells,
  type Grid,
  hasNumber,
  keepRows,
  numberIn,
  transposed,
} from "../../cells/grid.js";
import { MOST_TABLE_COLUMNS } from "../../limits.js";
import { quote } from "../../location.js";
import { valueColumns } from "../grids/column-headings.js";
import { chooseColumn, type FigureColumn, findColumns } from "../grids/columns.js";
import {
  checkBody,
  headingRowsOf,
  type KeyColumn,
  MOST_HEADING_ROWS,
  settleKeyColumns,
  titleOf,
  titlesOf,
} from "../grids/key-columns.js";
import { plainHeading, simplify } from "../labels.js";
import { findLabelColumns, type LabelColumn, labelPositions } from "../long/label-columns.js";
import { labelOfTable, repeats, splitByLabels, whereWriter } from "../long/split-by-labels.js";
import { applyWhere } from "../long/where.js";
import type { Reader } from "../reader.js";
import { askForDate, datesAmong, findDateColumn, isTotal, keepDate } from "./curve-dates.js";
import { compoundingIn, type Statements, saysNotSpot } from "./curve-evidence.js";
import { findTerms, namesTerms, TERMS, type TermRow } from "./find-terms.js";

const NO_TERMS_HINT =
  "A curve needs terms in years, down a column headed `term` or along a row of headings, and spot rates beside them.";
/** Series that are published with a spot curve: instantaneous forward rates, par yields and the fitted parameters. */
const OTHER_SERIES = /^((if|py)_\d\w+|(beta|tau)\d)$/i;

/** Under these headings `par` means participating. */
const OF_BUSINESS = /product|fund|plan|portfolio|business/i;

/** One curve of a file. Where the file has its terms along a row, `grid` is its transpose. */
export interface ChosenCurve {
  readonly grid: Grid;
  readonly key: KeyColumn;
  readonly column: FigureColumn;
  readonly isAcross: boolean;
  /** Something suggests that the terms are elsewhere: a column that runs like them, or R's column names `X1`, `X2`. */
  readonly hasOtherTerms: boolean;
  readonly title: string;
  readonly statements: Statements;
}

/** Finds the curve that `where`, `date` and `column` choose. */
export function chooseCurve(reader: Reader, source: Grid): ChosenCurve {
  const { date } = reader.choice;
  const chosen = withoutOtherSeries(applyWhere(reader, source));
  const dates = date === undefined ? undefined : findDateColumn(chosen);
  const grid = date !== undefined && dates !== undefined ? keepDate(reader, chosen, dates, date) : chosen;
  const layout = findTerms(grid);
  if (layout === undefined)
    return reader.refuse("no-terms", `No terms with rates were found in ${reader.name}.`, NO_TERMS_HINT);
  if (date !== undefined) reader.note("Date", date);
  if ("down" in layout) return curveDown(reader, grid, layout.down, dates !== undefined);
  if (dates === undefined) forbidDate(reader);
  return curveAcross(reader, grid, layout.across);
}

function forbidDate(reader: Reader): void {
  if (reader.choice.date === undefined) return;
  const message = `\`date: ${reader.choice.date}\` does not apply to ${reader.name}, in which no dates were found.`;
  reader.refuse(
    "choice-unused",
    message,
    "Remove `date`. If the file has dates as serial numbers, format them as dates.",
  );
}

function withoutOtherSeries(grid: Grid): Grid {
  const isOther = (row: number): boolean =>
    grid.rows[row].some((cell) => typeof cell === "string" && OTHER_SERIES.test(cell)) && hasNumber(grid, row);
  return keepRows(grid, (row) => !isOther(row));
}

function curveDown(reader: Reader, grid: Grid, candidates: readonly KeyColumn[], isOneDate: boolean): ChosenCurve {
  const keys = settleKeyColumns(reader, candidates, TERMS.noun);
  const [first] = keys;
  const headingRows = headingRowsOf(grid, first.rows[0]);
  const keyed = [...keys, ...candidates.filter(({ index }) => index < first.index)].map(({ index }) => index);
  const labels = findLabelColumns(reader, grid, first, new Set(keyed));
  const rows = rowsOfOneCurve(reader, grid, first, labels);
  const dateColumn = isOneDate ? findDateColumn(grid)?.index : undefined;
  if (isOneDate && rows.length === 1) {
    const message = `${reader.name} has only one rate for ${reader.choice.date}, so its dates are not those of curves.`;
    reader.refuse("choice-unused", message, "Remove `date`, or check that this is the right file.");
  }
  const taken = new Set([...keyed, ...labelPositions(labels, rows)].concat(dateColumn ?? []));
  const found = findColumns(grid, headingRows, rows, taken);
  if (found.length === 0) reader.refuse("no-rates", `${reader.name} has terms but no column of rates.`, NO_TERMS_HINT);
  const values = reader.choice.column === undefined && labels.length > 0 ? valueColumns(found) : found;
  const titles = titlesOf(grid, headingRows);
  const columns = isOneDate ? values : columnsOfDate(reader, values, titles);
  const column = chooseColumn(reader, columns, likelySpot(reader, columns), "spot rates");
  const key = keys.findLast(({ index }) => index < column.index) ?? first;
  checkBody(reader, grid, key, column.index, TERMS);

  const inCurve = new Set(rows);
  const own =
    rows.length < first.rows.length
      ? { ...key, rows, keys: key.keys.filter((_, at) => inCurve.has(key.rows[at])) }
      : key;
  const isSteady = ({ labels }: LabelColumn): boolean => rows.every((row) => labels.get(row) === labels.get(rows[0]));
  const labelOf = ({ labels }: LabelColumn): string => labels.get(rows[0]) ?? "";
  const steady = labels
    .filter((label) => label.role !== "note" && !OF_BUSINESS.test(label.heading) && isSteady(label))
    .map(labelOf);
  const statements = {
    own: [...headingsOf(column), ...steady],
    others: found.filter(({ index }) => index !== column.index).flatMap(({ headings }) => headings),
    titles: [...titles, key.isHeaded ? "" : key.heading, grid.sheet ?? ""],
    notes: [...footnotes(grid, key.rows[key.rows.length - 1]), ...labels.map(labelOf)],
  };
  const hasOtherTerms = candidates.some(
    (other) =>
      !keys.includes(other) &&
      other.index !== column.index &&
      other.keys.filter(Number.isInteger).length > other.keys.length / 2,
  );
  return { grid, key: own, column, isAcross: false, hasOtherTerms, title: titleOf(grid, headingRows), statements };
}

/** Where terms repeat, the file has a curve for each date or label. Only one of spot rates is taken without asking. */
function rowsOfOneCurve(reader: Reader, grid: Grid, key: KeyColumn, labels: readonly LabelColumn[]): readonly number[] {
  const termOf = new Map(key.rows.map((row, at) => [row, `${key.keys[at]}`]));
  const keyOf = (row: number): string => termOf.get(row) ?? "";
  if (!repeats(key.rows, keyOf)) return key.rows;
  askIfSeveralDates(reader, grid);
  const split = splitByLabels(key, labels, keyOf);
  if (split === undefined) return key.rows;
  const spot = split.tables.filter((rows) => !split.by.some(({ labels }) => saysNotSpot(labels.get(rows[0]) ?? "")));
  if (spot.length === 1) {
    reader.note("Curve", labelOfTable(split, spot[0]));
    return spot[0];
  }
  const whereFor = whereWriter(reader, split);
  const options = (spot.length > 0 ? spot : split.tables).flatMap((rows, at) => {
    const where = at < reader.mostListed ? whereFor(rows) : {};
    return where === undefined ? [] : { key: "where" as const, value: where };
  });
  if (options.length < 2) return key.rows;
  return reader.ask(`${reader.name} holds ${split.tables.length} curves, since its terms repeat.`, options);
}

function askIfSeveralDates(reader: Reader, grid: Grid): void {
  const dates = reader.choice.date === undefined ? findDateColumn(grid)?.byPosition : undefined;
  if (dates !== undefined && new Set(dates.values()).size > 1)
    askForDate(reader, dates, `${reader.name} has a curve for each date.`);
}

/** The columns headed by `date`. A file with one date may give it in a title. */
function columnsOfDate(
  reader: Reader,
  columns: readonly FigureColumn[],
  titles: readonly string[],
): readonly FigureColumn[] {
  const { date } = reader.choice;
  if (date === undefined) return columns;
  const headings = columns.flatMap((column) => headingsOf(column).map((text) => ({ column, text })));
  const dates = datesAmong(headings.map(({ text }) => text));
  if (dates.byPosition.size > 0) return [...new Set(dates.find(reader, date).map((at) => headings[at].column))];
  if (!titles.some((title) => title.includes(date))) forbidDate(reader);
  return columns;
}

function curveAcross(reader: Reader, source: Grid, terms: TermRow): ChosenCurve {
  askIfSeveralDates(reader, source);
  if (source.rows.length > MOST_TABLE_COLUMNS) {
    const message = `${reader.name} has more than ${MOST_TABLE_COLUMNS} rows of curves to choose from, which is the limit.`;
    reader.refuse("too-many-cells", message, "Choose the rows with `date` or `where`.");
  }
  const grid = transposed(source);
  const above = headingRowsOf(source, terms.row + 1);
  const key = spotTerms(reader, source, terms);
  // The Bank of England gives its terms twice, in months and then in years.
  const isTerms = (row: number): boolean =>
    terms.key.isHeaded && row === terms.row + 1 && namesTerms(plainHeading(filledCells(source, row)[0] ?? "-"));
  const taken = new Set(
    [...source.rows.keys()].filter((row) => row <= terms.row || isTerms(row) || isTotal(source, row)),
  );
  const columns = findColumns(grid, headingRowsOf(grid, terms.key.rows[0]), key.rows, taken).map((column) => {
    const labels = source.rows[column.index].slice(0, terms.key.rows[0]).filter((cell) => cell !== "");
    return { ...column, headings: labels.map(String), groups: [] };
  });
  const { date, column: wanted } = reader.choice;
  if (columns.length === 0) {
    const hint = "Choose a date on which the market was open.";
    reader.refuse("no-rates", `${reader.name} has no rates${date ? ` for ${date}` : ""}.`, date ? hint : NO_TERMS_HINT);
  }
  if (
    typeof wanted === "string" &&
    key.rows.some((at) => simplify(cellAt(source, terms.row, at)) === simplify(wanted))
  ) {
    const message = `${reader.name} has its terms along a row, so ${quote(wanted)} is one term and not a curve.`;
    reader.refuse("choice-unused", message, "Remove `column`. If the terms are in the first column, head it `term`.");
  }
  const column = chooseColumn(reader, columns, likelySpot(reader, columns), "spot rates");
  checkRowWidths(source, above, [column.index]);
  checkRow(reader, source, terms, column.index);
  const termHeadings = key.isWorded ? [String(cellAt(source, terms.row, key.rows[0]))] : [];
  const corner = source.rows[terms.row].slice(0, terms.key.rows[0]).map(String);
  const unitRows = [...taken]
    .concat(terms.row + 1)
    .filter((row) => !hasNumber(source, row) && filledCells(source, row).length > 2);
  const between = unitRows.filter((row) => row !== terms.row).map((row) => String(cellAt(source, row, key.rows[0])));
  const described = { ...column, headings: [...column.headings, ...termHeadings, ...between] };
  const statements = {
    own: described.headings,
    others: columns.filter((other) => other !== column).flatMap(({ headings }) => headings),
    titles: [...titlesOf(source, above), ...corner, source.sheet ?? ""],
    notes: footnotes(source, columns[columns.length - 1].index),
  };
  const hasOtherTerms = cellAt(source, terms.row, key.rows[0]) === "X1";
  return { grid, key, column: described, isAcross: true, hasOtherTerms, title: titleOf(source, above), statements };
}

/** Makes sure that no rate in the chosen row is dropped because the heading above it could not be read as a term. */
function checkRow(reader: Reader, grid: Grid, { row: termRow, key }: TermRow, row: number): void {
  const [first, last] = [key.rows[0], key.rows[key.rows.length - 1]];
  const isTerm = new Set(key.rows);
  for (const [column, cell] of grid.rows[row].entries()) {
    const heading = cellAt(grid, termRow, column);
    if (isTerm.has(column) || numberIn(cell) === undefined) continue;
    const message = heading === "" ? "A rate has no term above it." : `${quote(heading)} cannot be read as a term.`;
    const hint = "Write the term in years or months, or remove its column.";
    if (column > first && column < last) reader.refuse("bad-key", message, hint, grid.locate(termRow, column));
    // Whole numbers before the rates are row numbers, years or dates.
    if (column > last || !Number.isInteger(numberIn(cell)) || /^(o\/?n|overnight)$|\d/.test(simplify(heading)))
      reader.warn("row-ignored", `${message} It is left out.`, hint, grid.locate(termRow, column));
  }
}

/** The terms whose headings do not say that they are forward rates or par yields, if that leaves any. */
function spotTerms(reader: Reader, grid: Grid, { row, key }: TermRow): KeyColumn {
  const kept = [...key.rows.keys()].filter((at) => !saysNotSpot(String(cellAt(grid, row, key.rows[at]))));
  if (kept.length === 0 || kept.length === key.rows.length) return key;
  reader.note("Left out", `${key.rows.length - kept.length} columns that are not headed as spot rates`);
  return { ...key, rows: kept.map((at) => key.rows[at]), keys: kept.map((at) => key.keys[at]) };
}

function headingsOf({ headings, groups }: FigureColumn): string[] {
  return [...groups, ...headings];
}

/** The columns that could be spot rates, and of those the ones that are compounded as the basis says. */
function likelySpot(reader: Reader, columns: readonly FigureColumn[]): FigureColumn[] {
  const spot = columns.filter(({ headings }) => !headings.some(saysNotSpot));
  const given = reader.choice.compounding ?? 1;
  const stated = (column: FigureColumn): unknown[] =>
    column.headings.flatMap((heading) => compoundingIn(heading, true));
  const matching = spot.filter((column) => stated(column).includes(given));
  const silent = spot.filter((column) => stated(column).length === 0);
  return (
    [
      given === 1 ? spot.filter((column) => matching.includes(column) || silent.includes(column)) : matching,
      silent,
      spot,
    ].find((each) => each.length > 0) ?? []
  );
}

function footnotes(grid: Grid, lastRow: number): string[] {
  return Array.from({ length: MOST_HEADING_ROWS }, (_, at) => filledCells(grid, lastRow + 1 + at).join(", "));
}
