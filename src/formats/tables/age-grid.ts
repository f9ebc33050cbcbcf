import { cellAt, type Grid, quote, transposed } from "../grid.js";
import { chooseBlock, findYearColumn } from "./blocks.js";
import { type Column, checkUnit, chooseColumn, findColumns, nameColumn, readFigures } from "./columns.js";
import { bandWidth, type Found, type Purpose, refuseBands, type Series, shifted, toSeries } from "./found.js";
import { type Axis, checkBody, findKeyColumns, type KeyColumn, settleKeyColumns, titleOf } from "./frame.js";
import {
  faultInDurations,
  functionOf,
  holdsSurvivors,
  isYearsLived,
  likelyMortality,
  looksSelect,
} from "./functions.js";
import { isBand, parseAge, parseYear, simplify } from "./labels.js";
import type { Reader } from "./reader.js";
import { chooseYears, speaksOfBirth } from "./years.js";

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
const NOT_AGES = /^(policy[ _]?)?(dur\w*|terms?|maturity|tenor|years?|months?|t|k)\b/;
/** Above this age a rate in per cent or per mille exceeds 1, and so cannot pass for a probability. */
const UNIT_SHOWS_BY = 80;
const FEWEST_AGES_ACROSS = 10;

/** One table of a grid, with its ages found. */
interface Table {
  readonly grid: Grid;
  readonly keys: readonly KeyColumn[];
  readonly rows: readonly number[];
  readonly headingRows: readonly number[];
  readonly columns: readonly Column[];
  readonly yearColumn?: number;
}

/** The grid with its ages running down, and the columns that could hold them. */
export function findAges(grid: Grid): { grid: Grid; keys: KeyColumn[] } {
  const keys = findKeyColumns(grid, AGES);
  if (keys.length > 0) return { grid, keys };
  const turned = transposed(grid);
  // The corner cell names the rows as often as the columns.
  const across = findKeyColumns(turned, AGES)
    .filter((key) => key.isHeaded || key.keys.length >= FEWEST_AGES_ACROSS)
    .map((key) => (key.heading === "year" ? { ...key, heading: "" } : key));
  return across.length > 0 ? { grid: turned, keys: across } : { grid, keys };
}

/** Finds the ages and the figures in a grid from any publisher. */
export function readAgeGrid(reader: Reader, source: Grid, purpose: Purpose): Found {
  const table = findTable(reader, source);
  const { columns, yearColumn } = table;
  const { column: wanted, rows, per } = reader.choice;
  const likely = purpose === "mortality" ? likelyMortality(columns, per) : columns;
  const survivors = (column: Column): boolean => purpose === "mortality" && holdsSurvivors(column, per);

  if (purpose === "mortality" && wanted === undefined && (rows !== undefined || looksSelect(likely))) {
    return readSelect(reader, table, likely);
  }
  reader.forbid("rows", wanted === undefined ? "is not a select table" : "is read as a single column");
  const years = wanted === undefined && yearColumn === undefined ? yearsAcross(table) : undefined;
  if (years !== undefined) {
    const counts = 2 * columns.filter(survivors).length > columns.length;
    const ofBirth = speaksOfBirth(
      simplify(table.headingRows.flatMap((row) => table.grid.rows[row].slice(0, 4)).join(" ")),
    );
    checkColumn(reader, table, columns[0], purpose, counts);
    const seriesOf = (index: number): Series => readSeries(reader, table, columns[index], counts);
    return chooseYears(reader, { years, survivors: counts, ofBirth, seriesOf });
  }

  const column = chooseColumn(reader, columns, likely, "rates");
  const counts = survivors(column);
  if (purpose === "mortality") checkIsMortality(reader, table, column, likely);
  checkColumn(reader, table, column, purpose, counts);
  reader.note("Column", nameColumn(column));
  if (yearColumn !== undefined) return readStackedYears(reader, table, column, yearColumn, counts);
  reader.forbid(
    "period",
    wanted !== undefined && yearsAcross(table) ? "has its year chosen by `column`" : "has no column or row of years",
  );
  return { shape: "by-age", survivors: counts, series: readSeries(reader, table, column, counts) };
}

function findTable(reader: Reader, source: Grid): Table {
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
  const counters = candidates.filter(
    (column) => column.keys[column.keys.length - 1] > column.keys[0] && column.rows.length === key.rows.length,
  );
  const taken = new Set([...keys, ...counters].map((column) => column.index).concat(yearColumn ?? []));
  const columns = findColumns(grid, headingRows, rows, taken);
  if (columns.length === 0) reader.refuse("no-rates", `${reader.name} has ages but no column of rates.`, hint);
  reader.note("Title", titleOf(grid, headingRows));
  reader.note(
    "Ages from",
    grid === source ? `column ${keys.map(({ index }) => index + 1).join(", ")}` : `row ${key.index + 1}`,
  );
  return { grid, keys, rows, headingRows, columns, yearColumn };
}

/** Tables that stand side by side each have their ages to their left. */
function keyFor({ keys }: Table, column: Column): KeyColumn {
  return keys.findLast((key) => key.index < column.index) ?? keys[0];
}

function checkColumn(reader: Reader, table: Table, column: Column, purpose: Purpose, counts: boolean): void {
  const key = keyFor(table, column);
  checkBody(reader, table.grid, key, column.index, AGES);
  const unitShows = purpose === "mortality" && key.keys.some((age) => age >= UNIT_SHOWS_BY);
  if (!counts && !unitShows) checkUnit(reader, table.grid, table.rows, column, titleOf(table.grid, table.headingRows));
}

function checkIsMortality(reader: Reader, { columns }: Table, column: Column, likely: readonly Column[]): void {
  if (functionOf(column) === "other" || isYearsLived(column, columns)) {
    const message = `Column ${nameColumn(column)} of ${reader.name} is, by its heading, neither q(x) nor l(x).`;
    const hint =
      likely.length > 0
        ? `Did you mean column ${likely.slice(0, 4).map(nameColumn).join(" or ")}?`
        : "If it does hold one-year death probabilities, head it `qx`.";
    reader.refuse("not-a-life-table", message, hint);
  }
  if (!looksSelect(likely)) return;
  const message = `Column ${nameColumn(column)} of ${reader.name} looks like one duration of a select table`;
  const hint =
    "For a select table, give `rows` in place of `column`. Add `select: false` for its ultimate rates alone.";
  if (/x\]? ?\+ ?\d/.test(column.headings.at(-1) ?? ""))
    reader.refuse("not-a-life-table", `${message}, and is not for the age of its row.`, hint);
  reader.warn("select-column", `${message}. It is read as the rate at the age of each row.`, hint);
}

function readSeries(reader: Reader, table: Table, column: Column, counts: boolean, among = table.rows): Series {
  const { grid, keys } = table;
  const key = keyFor(table, column);
  // A table to the right of the first may be longer than it.
  const rows =
    key === keys[0]
      ? among
      : among.length === keys[0].rows.length
        ? key.rows
        : among.filter((row) => parseAge(cellAt(grid, row, key.index)) !== undefined);
  const ages = rows.map((row) => parseAge(cellAt(grid, row, key.index)) ?? 0);
  const repeated = ages.findIndex((age, index) => ages.indexOf(age) < index);
  if (repeated >= 0)
    reader.refuse(
      "repeated-key",
      `Age ${ages[repeated]} appears twice.`,
      "Give each age one row.",
      grid.locate(rows[repeated], key.index),
    );
  if (rows.length === 0)
    reader.refuse("no-rates", `Column ${nameColumn(column)} of ${reader.name} has no ages beside it.`);
  const band = rows.find((row) => isBand(cellAt(grid, row, key.index)));
  const width = bandWidth(ages);
  if (band !== undefined || width !== undefined)
    refuseBands(reader, width, band === undefined ? undefined : grid.locate(band, key.index));
  return toSeries(ages, readFigures(reader, grid, rows, column.index, counts), (index) =>
    grid.locate(rows[index], column.index),
  );
}

/** The years that head the columns, if each has its own. */
function yearsAcross({ grid, headingRows, columns }: Table): number[] | undefined {
  for (const row of headingRows.toReversed()) {
    const years = columns.flatMap(({ index }) => parseYear(cellAt(grid, row, index)) ?? []);
    if (years.length === columns.length && new Set(years).size === years.length) return years;
  }
  return undefined;
}

function readStackedYears(reader: Reader, table: Table, column: Column, yearColumn: number, survivors: boolean): Found {
  const { grid, headingRows } = table;
  const rowsOf = new Map<number, number[]>();
  for (const row of table.rows) {
    const year = Number(cellAt(grid, row, yearColumn));
    if (!rowsOf.has(year)) rowsOf.set(year, []);
    rowsOf.get(year)?.push(row);
  }
  const years = [...rowsOf.keys()];
  const seriesOf = (index: number): Series => readSeries(reader, table, column, survivors, rowsOf.get(years[index]));
  // Cohort tables are published in the same layout as period tables, down to the heading `Year`.
  const words = headingRows.map((row) =>
    grid.rows[row].filter((cell) => cell !== "").length > 4 ? cellAt(grid, row, yearColumn) : grid.rows[row].join(" "),
  );
  if (words.some((text) => speaksOfBirth(simplify(text)))) {
    reader.note("Years", "of birth, so `period` picks a generation");
    if (reader.choice.period === undefined && years.length > 1) {
      const about = `or another year of birth, up to ${Math.max(...years)}`;
      reader.ask(`${reader.name} has a table for each year of birth.`, [
        { key: "period", value: Math.min(...years), about },
      ]);
    }
  }
  return chooseYears(reader, { years, survivors, ofBirth: false, seriesOf });
}

function readSelect(reader: Reader, table: Table, columns: readonly Column[]): Found {
  const { rows, per } = reader.choice;
  if (columns.length < 2) reader.forbid("rows", "has no column for each duration");
  const period = columns.length - 1;
  const fault =
    faultInDurations(columns) ??
    (columns.some((column) => keyFor(table, column) !== keyFor(table, columns[0]))
      ? "it holds tables side by side"
      : undefined);
  if (fault !== undefined) {
    const hint =
      "A select table has a column for each duration, in order, and then the ultimate rates. `column` reads one column.";
    reader.refuse("not-select", `${reader.name} cannot be read as a select table: ${fault}.`, hint);
  }
  if (rows === undefined) {
    reader.ask(`${reader.name} looks like a select table, whose rows can be read in two ways.`, [
      { key: "rows", value: "attained-age", about: "row x holds the rates at age x, for each duration" },
      {
        key: "rows",
        value: "issue-age",
        about: `row x follows a life selected at x, and ends in the rate at age x + ${period}`,
      },
    ]);
  }
  if (
    table.yearColumn !== undefined &&
    new Set(table.rows.map((row) => cellAt(table.grid, row, table.yearColumn ?? 0))).size > 1
  ) {
    reader.refuse(
      "not-select",
      `${reader.name} holds select tables for several years.`,
      "Save one year's table as a file of its own.",
    );
  }
  reader.forbid("period", "is a select table");
  const survivors = holdsSurvivors(columns[period], per);
  checkColumn(reader, table, columns[period], "mortality", survivors);
  reader.note("Columns", `${nameColumn(columns[0])} to ${nameColumn(columns[period])}, the last being ultimate`);
  const series = columns.map((column) => readSeries(reader, table, column, survivors));
  const ultimate = shifted(series[period], rows === "issue-age" ? period : 0);
  return { shape: "select", survivors, rows, durations: series.slice(0, period), ultimate };
}
