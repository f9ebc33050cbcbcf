import { type Cell, cellAt, type Grid, transposed } from "../../cells/grid.js";
import { MOST_TABLE_COLUMNS } from "../../limits.js";
import { quote } from "../../location.js";
import { bandWidth, type Purpose, refuseBands, refuseRepeatedAge, type Series, toSeries } from "../found.js";
import { isBand, parseAge, simplify } from "../labels.js";
import type { Reader } from "../reader.js";
import { chooseBlock, findYearColumn } from "./blocks.js";
import { type Column, checkUnit, findColumns, nameColumn, readFigures } from "./columns.js";
import { type Axis, checkBody, findKeyColumns, type KeyColumn, settleKeyColumns, titleOf } from "./frame.js";
import { namesMortality } from "./functions.js";

const AGE_WORD = "(ages?|alter|edad|eta|idade|leeftijd|wiek|alder)";
const AGES: Axis = {
  noun: "age",
  parse: parseAge,
  runs: (keys) => {
    const steps = keys.slice(1).map((key, index) => key - keys[index]);
    const most = (...usual: number[]): boolean =>
      2 * steps.filter((step) => usual.includes(step)).length > steps.length;
    return most(1, 4, 5, 10) || (most(-1) && steps.every((step) => step < 0));
  },
  named: new RegExp(`^(\\[?x\\]?|((attained|issue|exact)[ _])?${AGE_WORD}( \\(?(x|years)\\)?)?)$`),
  mentioned: new RegExp(`^(?!number|.*(expect|surviv|dying)).*(^|[^a-z])${AGE_WORD}($|[^a-z])|alter$`),
};
const THE_AGE = new RegExp(`^(attained[ _])?${AGE_WORD}$`);
/** The Human Mortality Database's "Death rates" are central rates. */
const OTHER_TITLE = /death rates|central|force of|lapse|surrender|withdrawal|factors|improvement|\bscale\b/;
const NOT_AGES = /^(policy[ _]?)?(dur\w*|terms?|maturity|tenor|years?|months?|t|k)\b/;
const FEWEST_AGES_ACROSS = 10;
/** Above this age a rate in per cent or per mille exceeds 1, and so cannot pass for a probability. */
const UNIT_SHOWS_BY = 80;
/** One table of a grid, with its ages found. */
export interface AgeTable {
  readonly grid: Grid;
  readonly keys: readonly KeyColumn[];
  readonly rows: readonly number[];
  readonly headingRows: readonly number[];
  readonly columns: readonly Column[];
  readonly yearColumn?: number;
  /** The grid has other tables above or below this one. */
  readonly isStacked: boolean;
}

/** The grid with its ages running down, and the columns that could hold them. */
export function findAges(grid: Grid): { grid: Grid; keys: KeyColumn[] } {
  const keys = findKeyColumns(grid, AGES);
  if (keys.length > 0 || grid.rows.length > MOST_TABLE_COLUMNS) return { grid, keys };
  const turned = transposed(grid);
  // The corner cell names the rows as often as the columns.
  const across = findKeyColumns(turned, AGES)
    .filter((key) => key.isHeaded || key.keys.length >= FEWEST_AGES_ACROSS)
    .map((key) => (key.heading === "year" ? { ...key, heading: "" } : key));
  return across.length > 0 ? { grid: turned, keys: across } : { grid, keys };
}

export function findTable(reader: Reader, source: Grid): AgeTable {
  const { grid, keys: candidates } = findAges(source);
  const hint = "A table needs a column of whole ages, best headed `age`, and figures beside it.";
  if (candidates.length === 0)
    reader.refuse("no-ages", `No column of ages with rates was found in ${reader.name}.`, hint);
  const keys = settleKeyColumns(reader, candidates, AGES.noun);
  const [key] = keys;
  if (!key.isHeaded && NOT_AGES.test(key.heading)) {
    reader.refuse("no-ages", `The rows of ${reader.name} go by ${quote(key.heading)}, not by age.`, hint);
  }
  const yearColumn = findYearColumn(grid, key);
  const { rows, headingRows } = chooseBlock(reader, grid, key, yearColumn);
  // Row numbers, and the attained ages at the end of a select table's rows, are not figures.
  const counters = candidates.filter(({ index, heading }) => index < key.index || /^x ?\+/.test(heading));
  const taken = new Set([...keys, ...counters].map((column) => column.index).concat(yearColumn ?? []));
  const columns = findColumns(grid, headingRows, rows, taken);
  if (columns.length === 0) reader.refuse("no-rates", `${reader.name} has ages but no column of rates.`, hint);
  const ages = withoutRivals(reader, keys, columns);
  reader.note("Title", titleOf(grid, headingRows));
  reader.note("Ages from", `${grid === source ? "column" : "row"} ${ages.map(({ index }) => index + 1).join(" and ")}`);
  return { grid, keys: ages, rows, headingRows, columns, yearColumn, isStacked: rows.length < key.rows.length };
}

/** Tables that stand side by side each have their ages to their left. */
export function keyFor({ keys }: AgeTable, column: Column): KeyColumn {
  return keys.findLast((key) => key.index < column.index) ?? keys[0];
}

export function checkColumn(reader: Reader, table: AgeTable, column: Column, purpose: Purpose, counts: boolean): void {
  const key = keyFor(table, column);
  checkBody(reader, table.grid, key, column.index, AGES);
  const title = titleOf(table.grid, table.headingRows);
  if (purpose === "mortality" && !namesMortality(column) && OTHER_TITLE.test(simplify(title))) {
    const message = `${reader.name} is read as one-year death probabilities, but its title is ${quote(title)}.`;
    reader.warn(
      "doubtful-table",
      message,
      "Central death rates and other rates are not q(x). If these are, head them `qx`.",
    );
  }
  const unitShows = purpose === "mortality" && key.keys.some((age) => age >= UNIT_SHOWS_BY);
  if (!counts && !unitShows) checkUnit(reader, table.grid, table.rows, column, title);
}

/** Of the age columns that lead up to the same figures, such as `age from` and `age to`, the one that is their age. */
function withoutRivals(reader: Reader, keys: readonly KeyColumn[], columns: readonly Column[]): KeyColumn[] {
  const leadsTo = keys.map((key) => columns.findIndex((column) => column.index > key.index));
  const rank = ({ heading }: KeyColumn): number =>
    THE_AGE.test(heading) ? 2 : Number(/from|start|\bvon\b|^x$/.test(heading));
  return [...new Set(leadsTo)].map((next) => {
    const [best, second] = keys.filter((_, index) => leadsTo[index] === next).sort((a, b) => rank(b) - rank(a));
    if (second !== undefined && next >= 0 && rank(second) === rank(best) && second.keys.join() !== best.keys.join()) {
      const message = `Columns ${best.index + 1} and ${second.index + 1} of ${reader.name} are both headed as ages.`;
      reader.refuse("ambiguous-keys", message, "Head the age at the start of each year `age`, and rename the other.");
    }
    return best;
  });
}

/** A column's figures by age, from all the table's rows or only `among` some. */
export function readSeries(
  reader: Reader,
  table: AgeTable,
  column: Column,
  counts: boolean,
  among = table.rows,
): Series {
  const { grid } = table;
  const key = keyFor(table, column);
  const labelAt = (row: number): Cell => cellAt(grid, row, key.index);
  // A table beside the first may be longer than it, or shorter.
  const rows = (among === table.rows && !table.isStacked ? key.rows : among).filter(
    (row) => parseAge(labelAt(row)) !== undefined,
  );
  if (rows.length === 0)
    reader.refuse("no-rates", `Column ${nameColumn(column)} of ${reader.name} has no ages beside it.`);
  const ages = rows.map((row) => Number(parseAge(labelAt(row))));
  const repeated = ages.findIndex((age, index) => ages.indexOf(age) < index);
  if (repeated >= 0) refuseRepeatedAge(ages[repeated], grid.locate(rows[repeated], key.index));
  const band = rows.find((row) => isBand(labelAt(row)));
  const width = bandWidth(ages);
  if (band !== undefined) refuseBands(reader, width, grid.locate(band, key.index));
  if (width !== undefined) refuseBands(reader, width);
  const figures = readFigures(reader, grid, rows, column.index, counts);
  return toSeries(ages, figures, (index) => grid.locate(rows[index], column.index));
}
