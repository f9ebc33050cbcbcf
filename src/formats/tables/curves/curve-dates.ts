import { type Cell, cellAt, filledCells, type Grid, hasNumber, keepRows, numberIn, widthOf } from "../../cells/grid.js";
import { quote } from "../../location.js";
import { headingRowsOf } from "../grids/key-columns.js";
import { plainHeading, simplify } from "../labels.js";
import { headingAbove } from "../long/label-columns.js";
import type { Reader } from "../reader.js";

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const TIME = /(?:t| )\d{1,2}:\d\d.*$/;
/** Dates under these headings belong to each term, or to the file, and do not tell curves apart. */
const OTHER_DATES = /matur|\bend\b|pay|expir|update|modif/;
/** Two-digit years from this one on are in the 1900s. */
const CENTURY_TURNS = 69;

/** A date as YYYY-MM-DD. `03/04/2025` has two readings. */
interface Readings {
  readonly dayFirst?: string;
  readonly monthFirst?: string;
}

/** Cells that hold dates, at some positions along a row or down a column. */
interface Dates {
  /** Each position's date as YYYY-MM-DD, or as it is written if that could be read in two ways. */
  readonly byPosition: ReadonlyMap<number, string>;
  /** The positions that have `date`. Refuses if there are none. */
  find(reader: Reader, date: string): number[];
}

function isoDate(year: string, month: string | number, day: string): string | undefined {
  const fullYear = year.length > 2 ? Number(year) : Number(year) + (Number(year) < CENTURY_TURNS ? 2000 : 1900);
  const date = new Date(Date.UTC(fullYear, Number(month) - 1, Number(day)));
  const exists = date.getUTCMonth() === Number(month) - 1 && date.getUTCDate() === Number(day);
  return exists ? date.toISOString().slice(0, 10) : undefined;
}

function readDate(cell: Cell): Readings | undefined {
  const written = String(cell);
  if (written.length < 6 || written.length > 35 || (typeof cell === "number" && !Number.isInteger(cell)))
    return undefined;
  const text = simplify(written).replace(TIME, "");
  const either = (date: string | undefined): Readings | undefined =>
    date ? { dayFirst: date, monthFirst: date } : undefined;
  const yearFirst = /^x?((?:19|20)\d\d)(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))$/.exec(text);
  if (yearFirst) return either(isoDate(yearFirst[1], yearFirst[2] ?? yearFirst[4], yearFirst[3] ?? yearFirst[5]));
  const named = /^(?:(\d\d?)[- ]?([a-z]{3})[a-z]*|([a-z]{3})[a-z]*\.? (\d\d?),?)[- ]?(\d\d|\d{4})$/.exec(text);
  if (named) return either(isoDate(named[5], MONTHS.indexOf(named[2] ?? named[3]) + 1, named[1] ?? named[4]));
  const [isDate, first, mark, second, year] = /^(\d\d?)([-/.])(\d\d?)\2(\d\d|\d{4})$/.exec(text) ?? [];
  if (!isDate) return undefined;
  const dayFirst = isoDate(year, second, first);
  // Nobody who writes dates with points puts the month first.
  if (mark === ".") return either(dayFirst);
  const monthFirst = isoDate(year, first, second);
  return dayFirst || monthFirst ? { dayFirst, monthFirst } : undefined;
}

export function isDate(cell: Cell): boolean {
  return readDate(cell) !== undefined;
}

/** The dates among `cells`. Whether the day or the month comes first is decided by all of them together. */
export function datesAmong(cells: readonly Cell[]): Dates {
  const known = new Map([...new Set(cells)].map((cell) => [cell, readDate(cell)]));
  const dated = cells.flatMap((cell, position) => {
    const readings = known.get(cell);
    return readings === undefined ? [] : { position, cell, ...readings };
  });
  const orders = (["dayFirst", "monthFirst"] as const).filter((order) => dated.every((date) => date[order]));
  const readingsOf = (date: Readings): string[] => [
    ...new Set(
      (orders.length > 0 ? orders.map((order) => date[order]) : [date.dayFirst, date.monthFirst]).flatMap(
        (each) => each ?? [],
      ),
    ),
  ];
  const byPosition = new Map(
    dated.map((date) => [date.position, readingsOf(date).length > 1 ? String(date.cell) : readingsOf(date)[0]]),
  );
  const find = (reader: Reader, wanted: string): number[] => {
    const matches = dated.filter((date) => readingsOf(date).includes(wanted));
    if (matches.length === 0) askForDate(reader, byPosition, `${reader.name} has no curve for ${wanted}.`, wanted);
    const ambiguous = [
      ...new Set(matches.filter((date) => readingsOf(date).length > 1).map(({ cell }) => quote(cell))),
    ];
    const reason = `${reader.name} does not show whether its dates put the day or the month first`;
    const hint = "Write the file's dates as YYYY-MM-DD.";
    if (ambiguous.length > 1)
      reader.refuse("ambiguous-date", `${reason}, so ${wanted} could be ${ambiguous.join(" or ")}.`, hint);
    if (ambiguous.length > 0) reader.warn("ambiguous-date", `${reason}. ${ambiguous[0]} is taken for ${wanted}.`, hint);
    return matches.map(({ position }) => position);
  };
  return { byPosition, find };
}

/** Offers the dates nearest to `near`, or else the latest. */
export function askForDate(reader: Reader, dates: Dates["byPosition"], message: string, near?: string): never {
  const all = [...new Set(dates.values())];
  const plain = all.filter((date) => /^\d{4}-/.test(date)).sort();
  const code = near === undefined ? undefined : "unknown-date";
  if (plain.length < all.length) {
    const hint = `Give \`date\` as YYYY-MM-DD. The file has ${all.slice(0, 6).map(quote).join(", ")}${all.length > 6 ? " and more" : ""}.`;
    reader.refuse(code ?? "choice-needed", message, hint);
  }
  const distance = (date: string): number => Math.abs(Date.parse(date) - Date.parse(near ?? "")) || 0;
  const offered = plain.toReversed().sort((a, b) => distance(a) - distance(b));
  const span = plain.length > 1 ? ` Its dates run from ${plain[0]} to ${plain.at(-1)}.` : "";
  return reader.ask(
    message + span,
    offered.map((date) => ({ key: "date", value: date })),
    code,
  );
}

/** A column that gives the date of each row's curve. */
interface DateColumn extends Dates {
  readonly index: number;
  readonly firstRow: number;
}

export function findDateColumn(grid: Grid): DateColumn | undefined {
  const bodyRows = [...grid.rows.keys()].filter((row) => filledCells(grid, row).length > 1);
  // Notes may follow the table, but the middle of the file is in it, or else its end.
  const samples = [bodyRows[bodyRows.length >> 1], bodyRows[(3 * bodyRows.length) >> 2], ...bodyRows.slice(-5)];
  for (let index = 0, width = widthOf(grid); index < width; index++) {
    if (!samples.some((row) => isDate(cellAt(grid, row, index)))) continue;
    const dates = datesAmong(grid.rows.map((row) => row[index] ?? ""));
    const dated = bodyRows.filter((row) => dates.byPosition.has(row));
    const below = bodyRows.filter((row) => row >= dated[0]);
    // One date with figures under it is a heading.
    if (2 * dated.length <= below.length) continue;
    const heading = plainHeading(headingAbove(grid, headingRowsOf(grid, dated[0]), index));
    if (index === 0 || !OTHER_DATES.test(heading)) return { ...dates, index, firstRow: dated[0] };
  }
  return undefined;
}

export function isTotal(grid: Grid, row: number): boolean {
  return /^(total|average|mean):?$/i.test(String(filledCells(grid, row)[0]));
}

/** The grid with its headings, its notes and the rows of one date. */
export function keepDate(reader: Reader, grid: Grid, column: DateColumn, date: string): Grid {
  const rows = new Set(column.find(reader, date));
  const hasFigures = (row: number): boolean => grid.rows[row].filter((cell) => numberIn(cell) !== undefined).length > 1;
  const headings = new Set(grid.rows.slice(0, column.firstRow).map((cells) => cells.join()));
  return keepRows(grid, (row) => {
    if (column.byPosition.has(row)) return rows.has(row);
    if (row < column.firstRow || !hasNumber(grid, row)) return true;
    if (hasFigures(row) && !isTotal(grid, row) && !headings.has(grid.rows[row].join())) {
      const message = "This row has figures but no date that can be read, and is left out.";
      reader.warn("row-ignored", message, "Write its date as YYYY-MM-DD.", grid.locate(row, column.index));
    }
    return false;
  });
}
