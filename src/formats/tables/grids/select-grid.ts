import { cellAt } from "../../cells/grid.js";
import { quote } from "../../location.js";
import { type Found, shifted } from "../found.js";
import type { Reader } from "../reader.js";
import { type AgeTable, checkColumn, keyFor, readSeries } from "./age-table.js";
import { type Column, nameColumn } from "./columns.js";
import { faultInDurations, holdsSurvivors, namesDuration } from "./functions.js";

/** Reads `columns` as one for each year since selection and then the ultimate rates. */
export function readSelectGrid(reader: Reader, table: AgeTable, columns: readonly Column[]): Found {
  const { rows, per, ultimate: hasOwnUltimate } = reader.choice;
  if (columns.length < 2) reader.forbid("rows", "has no column for each duration");
  const period = columns.length - 1;
  const fault = faultInTable(table, columns) ?? faultInDurations(columns);
  if (fault !== undefined) {
    const hint = "A select table has a column for each duration, in order, and then the ultimate rates.";
    reader.refuse("not-select", `${reader.name} cannot be read as a select table: ${fault}.`, hint);
  }
  if (rows === undefined) {
    const followed = `row x follows a life selected at x, and ends in the rate at age x + ${period}`;
    reader.ask(`${reader.name} looks like a select table, whose rows can be read in two ways.`, [
      { key: "rows", value: "attained-age", about: "row x holds the rates at age x, for each duration" },
      { key: "rows", value: "issue-age", about: followed },
    ]);
  }
  const contrary = rows === "issue-age" ? /\[x ?[-–] ?\d+\]/ : /\[x\] ?\+ ?[1-9]/;
  const heading = columns.flatMap(({ headings }) => headings).find((text) => contrary.test(text));
  if (heading !== undefined) {
    const message = `${reader.name} is read with \`rows: ${rows}\`, but its heading ${quote(heading)} suggests the other layout.`;
    reader.warn("doubtful-table", message, "Rows by issue age hold q[x]+1, and rows by attained age q[x-1]+1.");
  }
  reader.forbid("period", "is a select table");
  const survivors = holdsSurvivors(columns[period], per);
  checkColumn(reader, table, columns[period], "mortality", survivors);
  reader.note("Columns", `${nameColumn(columns[0])} to ${nameColumn(columns[period])}, the last being ultimate`);
  const series = columns.map((column) => readSeries(reader, table, column, survivors));
  if (hasOwnUltimate) return { shape: "select", survivors, rows, durations: series };
  const ultimate = shifted(series[period], rows === "issue-age" ? period : 0);
  return { shape: "select", survivors, rows, durations: series.slice(0, period), ultimate };
}

function faultInTable(table: AgeTable, columns: readonly Column[]): string | undefined {
  const { grid, rows, headingRows, yearColumn } = table;
  const key = keyFor(table, columns[0]);
  if (columns.some((column) => keyFor(table, column) !== key)) return "it holds tables side by side";
  if (yearColumn !== undefined && new Set(rows.map((row) => cellAt(grid, row, yearColumn))).size > 1) {
    return "it holds tables for several years";
  }
  // Passing over an empty duration would move the later ones up.
  const isEmpty = (index: number): boolean => rows.every((row) => cellAt(grid, row, index) === "");
  const headings = grid.rows[headingRows[headingRows.length - 1]] ?? [];
  const empty = headings.find((heading, index) => index > key.index && namesDuration(heading) && isEmpty(index));
  return empty === undefined ? undefined : `the column ${quote(empty)} is empty`;
}
