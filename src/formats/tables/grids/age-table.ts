import { type Cell, cellAt, type Grid, isMissing, keepRows, transposed } from "../../cells/grid.js";
import { MOST_TABLE_COLUMNS } from "../../limits.js";
import { quote } from "../../location.js";
import { type AgeSeries, bandWidth, type Purpose, refuseBands, refuseRepeatedAge, toSeries } from "../age-series.js";
import { isBand, isOpenEnded, parseAge, plainHeading } from "../labels.js";
import { findLabelColumns, type LabelColumn, labelPositions } from "../long/label-columns.js";
import { choosePart, type TablePart } from "../long/parts.js";
import { runLikeAges } from "../long/released-parts.js";
import { findRowKeys, layoutNamedBy, type RowKeys, yearsBetween } from "../long/row-keys.js";
import { applyWhere, MOST_TITLE_ROWS } from "../long/where.js";
import type { Reader } from "../reader.js";
import { checkAgeHeading, checkTitles } from "./age-evidence.js";
import { namesFigures, valueColumns } from "./column-headings.js";
import { type FigureColumn, findColumns, nameColumn, readFigures } from "./columns.js";
import { checkBody, findKeyColumns, type KeyColumn, type KeyKind, settleKeyColumns, titleOf } from "./key-columns.js";

const AGE_WORD = "(ages?|alter|edad|eta|idade|leeftijd|wiek|alder)";
const AGE_KIND = "(attained|att|issue|iss|entry|exact|select)";
const AGE_SUFFIX = "(\\(?(x|years)\\)?|at (issue|entry|selection)|group|grp(start)?|class)";
export const AGES: KeyKind = {
  noun: "age",
  parse: parseAge,
  runs: runLikeAges,
  named: new RegExp(`^(\\[?x\\]?|(${AGE_KIND} ?)?${AGE_WORD}( ?${AGE_SUFFIX})?)$`),
  mentioned: new RegExp(`^(?!number|.*(expect|surviv|dying)).*(^|[^a-z])${AGE_WORD}($|[^a-z])|alter$`),
  namesFigures,
};
const THE_AGE = new RegExp(`^(attained[ _])?${AGE_WORD}$`);
const NOT_AGES = /^(policy[ _]?)?(dur\w*|terms?|maturity|tenor|years?|months?|t|k)\b/;
const ALL_AGES = /^(total|_t|all ages|unk|unknown|y_open)(:.*)?$/i;
const FEWEST_AGES_ACROSS = 10;

/** One table of a grid, with its ages found. */
export interface AgeTable extends TablePart {
  readonly grid: Grid;
  /** The ages of the figures. Tables that stand side by side have a column each. */
  readonly keys: readonly KeyColumn[];
  /** Every column that runs like ages, such as the attained ages at the end of a select table's rows. */
  readonly otherAges: readonly KeyColumn[];
  readonly rowKeys: RowKeys;
  readonly labels: readonly LabelColumn[];
  readonly columns: readonly FigureColumn[];
  /** The grid has other tables, whose rows are above, below or among this one's. */
  readonly isStacked: boolean;
}

/** A long table may have rows for all ages together anywhere among the others. */
function withoutTotals(grid: Grid): Grid {
  for (const [row, cells] of grid.rows.slice(0, MOST_TITLE_ROWS).entries()) {
    const ages = cells.flatMap((cell, index) =>
      typeof cell === "string" && AGES.named.test(plainHeading(cell)) ? index : [],
    );
    if (ages.length === 0) continue;
    if (ages[0] === 0) break;
    return keepRows(
      grid,
      (other) => other <= row || !ages.every((index) => ALL_AGES.test(`${cellAt(grid, other, index)}`)),
    );
  }
  return grid;
}

/** The grid with its ages running down, and the columns that could hold them. */
export function findAges(source: Grid): { grid: Grid; keys: KeyColumn[]; isTurned?: boolean } {
  const grid = withoutTotals(source);
  const keys = findKeyColumns(grid, AGES);
  if (keys.length > 0 || grid.rows.length > MOST_TABLE_COLUMNS) return { grid, keys };
  const turned = transposed(grid);
  // The corner cell names the rows as often as the columns.
  const across = findKeyColumns(turned, AGES)
    .filter((key) => key.isHeaded || key.keys.length >= FEWEST_AGES_ACROSS)
    .map((key) => (key.heading === "year" ? { ...key, heading: "" } : key));
  return across.length > 0 ? { grid: turned, keys: across, isTurned: true } : { grid, keys };
}

export function findTable(reader: Reader, source: Grid, purpose: Purpose): AgeTable {
  const { grid, keys: candidates, isTurned } = findAges(applyWhere(reader, source));
  const hint = "A table needs a column of whole ages, best headed `age`, and figures beside it.";
  if (candidates.length === 0)
    reader.refuse("no-ages", `No column of ages with rates was found in ${reader.name}.`, hint);
  const keys = withIssueAges(settleKeyColumns(reader, candidates, AGES.noun), candidates);
  const [key] = keys;
  if (!key.isHeaded && NOT_AGES.test(key.heading)) {
    reader.refuse("no-ages", `The rows of ${reader.name} go by ${quote(key.heading)}, not by age.`, hint);
  }
  const rowKeys = findRowKeys(reader, grid, keys);
  // Row numbers, and the attained ages at the end of a select table's rows, are not figures.
  const counters = candidates.filter(({ index, heading }) => index < key.index || /^x ?\+/.test(heading));
  const keyed = keys.map(({ index }) => index).concat(rowKeys.yearColumn ?? [], rowKeys.durationColumn ?? []);
  const labels = findLabelColumns(reader, grid, rowKeys.age, new Set(keyed));
  const part = choosePart(reader, { grid, ageColumns: keys, keys: rowKeys, labels }, purpose);
  const taken = new Set([
    ...keyed,
    ...counters.map(({ index }) => index),
    ...labelPositions(labels, part.rows),
    ...copiesOf(grid, part.rows, rowKeys.yearColumn),
  ]);
  const found = findColumns(grid, part.headingRows, part.rows, taken);
  if (found.length === 0) reader.refuse("no-rates", `${reader.name} has ages but no column of rates.`, hint);
  const measured = found.map((column) => ({ ...column, measure: part.measure?.names }));
  const columns = reader.choice.column === undefined && labels.length > 0 ? valueColumns(measured) : measured;
  const ages = rowKeys.durationAt || rowKeys.issueAge ? [rowKeys.age] : oneAgeColumnEach(reader, keys, columns);
  reader.note("Title", titleOf(grid, part.headingRows));
  reader.note("Ages from", `${isTurned ? "row" : "column"} ${ages.map(({ index }) => index + 1).join(" and ")}`);
  const isStacked = part.rows.length < rowKeys.age.rows.length;
  return { ...part, grid, keys: ages, otherAges: candidates, rowKeys, labels, columns, isStacked };
}

/** The columns that repeat the years, as where an office gives both a code and a name for each key. */
function copiesOf(grid: Grid, rows: readonly number[], column: number | undefined): number[] {
  if (column === undefined) return [];
  const isCopy = (other: number): boolean =>
    rows.every((row) => cellAt(grid, row, other) === cellAt(grid, row, column));
  return [...grid.rows[rows[0]].keys()].filter(isCopy);
}

/** A select table may head only the attained ages at the end of its rows. Its issue ages are younger by the select period. */
function withIssueAges(headed: readonly KeyColumn[], candidates: readonly KeyColumn[]): readonly KeyColumn[] {
  const [attained] = headed;
  const issue = candidates.find((column) => {
    const period = attained.index - column.index - 2;
    return (
      period > 0 && layoutNamedBy(attained.heading) === "attained-age" && yearsBetween(column, attained) === period
    );
  });
  return issue === undefined ? headed : [issue, ...headed];
}

/** Tables that stand side by side each have their ages to their left. */
export function keyFor({ keys }: AgeTable, column: FigureColumn): KeyColumn {
  return keys.findLast((key) => key.index < column.index) ?? keys[0];
}

/** Checks the column that is to be read against all that the file says of it. `counts` says that it holds survivors. */
export function checkColumn(
  reader: Reader,
  table: AgeTable,
  column: FigureColumn,
  purpose: Purpose,
  counts: boolean,
): void {
  const key = keyFor(table, column);
  checkBody(reader, table.grid, key, column.index, AGES);
  checkAgeHeading(reader, table, key, column);
  checkTitles(reader, table, key, column, purpose, counts);
}

/**
 * Where several age columns come before the same figures, as `age from` and `age to` do, keeps the one that is their
 * age.
 */
function oneAgeColumnEach(reader: Reader, keys: readonly KeyColumn[], columns: readonly FigureColumn[]): KeyColumn[] {
  const leadsTo = keys.map((key) => columns.findIndex((column) => column.index > key.index));
  const rank = ({ heading }: KeyColumn): number =>
    THE_AGE.test(heading) || layoutNamedBy(heading) === "attained-age"
      ? 2
      : Number(/from|start|\bvon\b|^x$/.test(heading));
  return [...new Set(leadsTo)].map((next) => {
    const [best, second] = keys.filter((_, index) => leadsTo[index] === next).sort((a, b) => rank(b) - rank(a));
    if (second !== undefined && next >= 0 && rank(second) === rank(best) && second.keys.join() !== best.keys.join()) {
      const message = `Columns ${best.index + 1} and ${second.index + 1} of ${reader.name} are both headed as ages.`;
      reader.refuse("ambiguous-keys", message, "Head the age at the start of each year `age`, and rename the other.");
    }
    return best;
  });
}

/** Leaves out a row such as `85 and over` where later ages have rows of their own, or those rows where they are empty. */
function withoutSubtotals(
  rows: readonly number[],
  labelAt: (row: number) => Cell,
  isFilled: (row: number) => boolean,
): readonly number[] {
  const open = new Set(rows.filter((row) => isOpenEnded(labelAt(row))));
  if (open.size === 0) return rows;
  const ageAt = (row: number): number => Number(parseAge(labelAt(row)));
  const oldest = (among: readonly number[]): number => among.reduce((most, row) => Math.max(most, ageAt(row)), -1);
  const lastSingle = oldest(rows.filter((row) => !open.has(row) && isFilled(row)));
  const lastOpen = oldest([...open].filter(isFilled));
  if (lastOpen <= lastSingle) return rows.filter((row) => !open.has(row));
  return rows.filter((row) => (open.has(row) ? ageAt(row) === lastOpen : ageAt(row) < lastOpen));
}

/** A column's figures by age, from all the table's rows or only `among` some. */
export function readSeries(
  reader: Reader,
  table: AgeTable,
  column: FigureColumn,
  counts: boolean,
  among = table.rows,
): AgeSeries {
  const { grid } = table;
  const key = keyFor(table, column);
  const labelAt = (row: number): Cell => cellAt(grid, row, key.index);
  // A table beside the first may be longer than it, or shorter.
  const keyed = (among === table.rows && !table.isStacked ? key.rows : among).filter(
    (row) => parseAge(labelAt(row)) !== undefined,
  );
  const rows = withoutSubtotals(keyed, labelAt, (row) => !isMissing(cellAt(grid, row, column.index)));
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
