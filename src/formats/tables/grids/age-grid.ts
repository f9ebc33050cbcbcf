import { cellAt, type Grid } from "../../cells/grid.js";
import type { Found, Purpose, Series } from "../found.js";
import { parseYear, simplify } from "../labels.js";
import type { Reader } from "../reader.js";
import { chooseYears, speaksOfBirth } from "../years.js";
import { type AgeTable, checkColumn, findTable, readSeries } from "./age-table.js";
import { type Column, chooseColumn, nameColumn } from "./columns.js";
import { functionOf, holdsSurvivors, isYearsLived, likelyMortality, looksSelect, namesMortality } from "./functions.js";
import { readSelectGrid } from "./select-grid.js";

/** Finds the ages and the figures in a grid from any publisher. */
export function readAgeGrid(reader: Reader, source: Grid, purpose: Purpose): Found {
  const table = findTable(reader, source);
  const { columns, yearColumn } = table;
  const { column: wanted, rows, per } = reader.choice;
  const likely =
    purpose === "mortality" ? likelyMortality(columns, per) : columns.filter((column) => !namesMortality(column));
  const survivors = (column: Column): boolean => purpose === "mortality" && holdsSurvivors(column, per);

  if (purpose === "mortality" && wanted === undefined && (rows !== undefined || looksSelect(likely))) {
    return readSelectGrid(reader, table, likely);
  }
  reader.forbid("rows", wanted === undefined ? "is not a select table" : "is read as a single column");
  const years = wanted === undefined && yearColumn === undefined ? yearsAcross(reader, table) : undefined;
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
  else if (namesMortality(column)) {
    const message = `Column ${nameColumn(column)} of ${reader.name} is, by its heading, mortality and not an improvement scale.`;
    reader.refuse("not-a-scale", message, "If it does hold yearly rates of improvement, head it `improvement`.");
  }
  checkColumn(reader, table, column, purpose, counts);
  reader.note("Column", nameColumn(column));
  if (yearColumn !== undefined) return readStackedYears(reader, table, column, yearColumn, counts);
  reader.forbid("period", wanted === undefined ? "has no column or row of years" : "is read as a single column");
  return { shape: "by-age", survivors: counts, series: readSeries(reader, table, column, counts) };
}

function checkIsMortality(reader: Reader, { columns }: AgeTable, column: Column, likely: readonly Column[]): void {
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

/** The years that head the columns, if each has its own. */
function yearsAcross(reader: Reader, { grid, headingRows, columns }: AgeTable): number[] | undefined {
  for (const row of headingRows.toReversed()) {
    const years = columns.flatMap(({ index }) => parseYear(cellAt(grid, row, index)) ?? []);
    if (years.length < columns.length || new Set(years).size < years.length) continue;
    const empty = grid.rows[row].map(parseYear).find((year) => year !== undefined && !years.includes(year));
    if (empty !== undefined)
      reader.warn(
        "empty-cell",
        `${reader.name} has a column for ${empty}, but no rates in it.`,
        "Fill it in, or remove it.",
      );
    return years;
  }
  return undefined;
}

function readStackedYears(
  reader: Reader,
  table: AgeTable,
  column: Column,
  yearColumn: number,
  survivors: boolean,
): Found {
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
