import { type Cell, cellAt, type Grid, numberIn } from "../../cells/grid.js";
import { quote } from "../../location.js";
import type { AgeSeries, Purpose, TableFigures } from "../age-series.js";
import { parseYear, simplify } from "../labels.js";
import { layoutNamedBy } from "../long/row-keys.js";
import { provenLayout, readSelectRows } from "../long/select-rows.js";
import { groupRows, repeats } from "../long/split-by-labels.js";
import type { Reader } from "../reader.js";
import { chooseYears, speaksOfBirth } from "../years.js";
import { type AgeTable, checkColumn, findTable, keyFor, readSeries } from "./age-table.js";
import {
  functionOf,
  holdsSurvivors,
  isYearsLived,
  likelyMortality,
  looksSelect,
  namesDuration,
  namesMortality,
} from "./column-headings.js";
import { chooseColumn, type FigureColumn, nameColumn } from "./columns.js";
import { attainedAgesOf, findEvidence, readSelectGrid } from "./select-grid.js";

/** Reads the figures by age from a grid, whether it has a column for each table, year or duration, or a row. */
export function readAgeGrid(reader: Reader, source: Grid, purpose: Purpose): TableFigures {
  const table = narrowedToPart(reader, findTable(reader, source, purpose));
  const { columns } = table;
  const { yearColumn } = table.rowKeys;
  const { column: wanted, rows, per, ultimate } = reader.choice;
  const durationAt = purpose === "mortality" && hasSeveralDurations(table) ? table.rowKeys.durationAt : undefined;
  if (purpose === "mortality") checkMeasure(reader, table);
  const likely =
    purpose === "mortality" ? likelyMortality(columns, per) : columns.filter((column) => !namesMortality(column));
  const survivors = (column: FigureColumn): boolean => purpose === "mortality" && holdsSurvivors(column, per);

  const hasDurations = likely.length > 1 || namesDuration(likely[0]?.headings.at(-1));
  const isSelect = rows !== undefined || looksSelect(likely) || (ultimate !== undefined && hasDurations);
  if (purpose === "mortality" && wanted === undefined && !durationAt && isSelect && likely.length > 0) {
    return readSelectGrid(reader, table, likely);
  }
  if (!durationAt) reader.forbid("rows", wanted === undefined ? "is not a select table" : "is read as a single column");
  const years =
    wanted === undefined && yearColumn === undefined && !durationAt ? yearsAcross(reader, table) : undefined;
  if (years !== undefined) {
    const counts = 2 * columns.filter(survivors).length > columns.length;
    const ofBirth = speaksOfBirth(
      simplify(table.headingRows.flatMap((row) => table.grid.rows[row].slice(0, 4)).join(" ")),
    );
    checkColumn(reader, table, columns[0], purpose, counts);
    const seriesOf = (index: number): AgeSeries => readSeries(reader, table, columns[index], counts);
    return chooseYears(reader, { years, survivors: counts, ofBirth, seriesOf });
  }

  const column = chooseColumn(reader, columns, likely, "rates");
  const counts = survivors(column);
  if (purpose === "mortality") checkIsMortality(reader, table, column, likely);
  else if (namesMortality(column)) {
    const message = `Column ${nameColumn(column)} of ${reader.name} is, by its heading, mortality and not an improvement scale.`;
    reader.refuse("not-a-scale", message, "If it does hold yearly rates of improvement, head it `improvement`.");
  }
  const keyed = purpose === "mortality" && !durationAt ? keyedForColumn(reader, table, column, likely) : table;
  checkColumn(reader, keyed, column, purpose, counts);
  reader.note("Column", nameColumn(column));
  if (durationAt) return readSelectRows(reader, table, column, counts, durationAt);
  if (yearColumn !== undefined) return readStackedYears(reader, keyed, column, yearColumn, counts);
  reader.forbid("period", wanted === undefined ? "has no column or row of years" : "is read as a single column");
  return { shape: "by-age", survivors: counts, series: readSeries(reader, keyed, column, counts) };
}

function hasSeveralDurations({ grid, rows, rowKeys: { age, issueAge, yearColumn, durationAt } }: AgeTable): boolean {
  const yearAt = (row: number): Cell => (yearColumn === undefined ? "" : cellAt(grid, row, yearColumn));
  if (durationAt === undefined || new Set(rows.map(durationAt)).size < 2) return false;
  // Where the year moves with the duration, only an age at issue shows that the rows follow a life.
  const byIssueAge = issueAge !== undefined || layoutNamedBy(age.heading) === "issue-age";
  return repeats(rows, (row) => `${cellAt(grid, row, age.index)} ${byIssueAge ? "" : yearAt(row)}`);
}

/**
 * Version 0.1 gave each duration of a long table a part, and read it alone unless its column of durations passed for
 * rates. Where the whole table could not be read without `rows`, such a part is still read so.
 */
function narrowedToPart(reader: Reader, table: AgeTable): AgeTable {
  const { releasedRows } = table;
  const { rows, ultimate, column } = reader.choice;
  if (!releasedRows || rows || ultimate || !hasSeveralDurations(table) || provenLayout(table)) return table;
  if (column === undefined && Number(table.rowKeys.durationAt?.(releasedRows[0])) <= 1) return table;
  const message = `Part ${reader.choice.part} of ${reader.name} looks like one duration of a select table. It is read as the rate at the age of each row.`;
  reader.warn("select-column", message, "Give `rows` to read the whole select table.");
  return { ...table, rows: releasedRows, isStacked: true };
}

function checkMeasure(reader: Reader, { measure, columns }: AgeTable): void {
  if (measure?.names !== "other" || columns.some(namesMortality)) return;
  const message = `These rows of ${reader.name} hold ${quote(measure.label)}, which is neither q(x) nor l(x).`;
  reader.refuse("not-a-life-table", message, "Choose the death probabilities or the survivors with `where`.");
}

/** The table with the ages that one duration of a select table is for, when `column` or `where` picks it alone. */
function keyedForColumn(
  reader: Reader,
  table: AgeTable,
  column: FigureColumn,
  likely: readonly FigureColumn[],
): AgeTable {
  const { durationColumn } = table.rowKeys;
  const isGrid = looksSelect(likely);
  const attained = isGrid && column === likely.at(-1) ? attainedAgesOf(table, likely) : undefined;
  if (attained !== undefined) return { ...table, keys: [attained] };
  const subject = `Column ${nameColumn(column)} of ${reader.name} looks like one duration of a select table`;
  const hint = `For a select table, give \`rows\` and read every duration. Add \`select: false\` for its ultimate rates alone.`;
  const refuse = (): never =>
    reader.refuse("not-a-life-table", `${subject} by issue age, and is not for the age of its row.`, hint);
  if (durationColumn !== undefined && layoutNamedBy(keyFor(table, column).heading) === "issue-age") {
    const all = (table.grid.chosenFrom?.grid ?? table.grid).rows.map((row) => numberIn(row[durationColumn] ?? ""));
    const first = all.includes(0) ? 0 : 1;
    if (table.rows.some((row) => numberIn(cellAt(table.grid, row, durationColumn)) !== first)) refuse();
  }
  if (!isGrid) return table;
  const evidence = column === likely[0] ? undefined : findEvidence(table, likely);
  if (/x\]? ?\+ ?\d/.test(column.headings.at(-1) ?? "") || (evidence?.isProof && evidence.rows === "issue-age"))
    refuse();
  reader.warn("select-column", `${subject}. It is read as the rate at the age of each row.`, hint);
  return table;
}

function checkIsMortality(
  reader: Reader,
  { columns }: AgeTable,
  column: FigureColumn,
  likely: readonly FigureColumn[],
): void {
  if (functionOf(column) === "other" || isYearsLived(column, columns)) {
    const message = `Column ${nameColumn(column)} of ${reader.name} is, by its heading, neither q(x) nor l(x).`;
    const hint =
      likely.length > 0
        ? `Did you mean column ${likely.slice(0, 4).map(nameColumn).join(" or ")}?`
        : "If it does hold one-year death probabilities, head it `qx`.";
    reader.refuse("not-a-life-table", message, hint);
  }
}

/** The years that head the columns, if each has its own. */
function yearsAcross(reader: Reader, { grid, headingRows, columns }: AgeTable): number[] | undefined {
  for (const row of headingRows.toReversed()) {
    const years = columns.flatMap(({ index }) => parseYear(cellAt(grid, row, index)) ?? []);
    if (years.length < columns.length || new Set(years).size < years.length) continue;
    const empty = grid.rows[row].map(parseYear).find((year) => year !== undefined && !years.includes(year));
    if (empty !== undefined && reader.choice.period === undefined)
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
  column: FigureColumn,
  yearColumn: number,
  survivors: boolean,
): TableFigures {
  const { grid, headingRows } = table;
  const rowsOf = groupRows(table.rows, (row) => Number(cellAt(grid, row, yearColumn)));
  const years = [...rowsOf.keys()];
  const seriesOf = (index: number): AgeSeries => readSeries(reader, table, column, survivors, rowsOf.get(years[index]));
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
