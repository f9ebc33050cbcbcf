import { cellAt } from "../../cells/grid.js";
import { quote } from "../../location.js";
import { type AgeSeries, shifted, type TableFigures } from "../age-series.js";
import { type AgeTable, readSeries } from "../grids/age-table.js";
import type { FigureColumn } from "../grids/columns.js";
import type { Reader, RowLayout } from "../reader.js";
import { chooseLayout, withoutMarkedUltimate } from "../select.js";
import { agesByRow, layoutNamedBy, ULTIMATE } from "./row-keys.js";
import { groupRows, repeats } from "./split-by-labels.js";

type DurationAt = (row: number) => number;

/** The kind of age that a long table's own headings give its rows. */
export function provenLayout({ rowKeys }: AgeTable): RowLayout | undefined {
  return rowKeys.issueAge === undefined ? layoutNamedBy(rowKeys.age.heading) : "attained-age";
}

/** Reads a select table that has a row for each age and duration. */
export function readSelectRows(
  reader: Reader,
  table: AgeTable,
  column: FigureColumn,
  survivors: boolean,
  durationAt: DurationAt,
): TableFigures {
  const byDuration = groupRows(rowsOfOneYear(reader, table, durationAt), durationAt);
  const durations = [...byDuration.keys()].filter((duration) => duration !== ULTIMATE).sort((a, b) => a - b);
  const [first] = durations;
  if (!(first === 0 || first === 1) || durations.some((duration, at) => duration !== first + at)) {
    const listed = `${durations.slice(0, 6).join(", ")}${durations.length > 6 ? ", …" : ""}`;
    const message = `${reader.name} cannot be read as a select table: its durations are ${listed}.`;
    reader.refuse("not-select", message, "Durations run 0, 1, 2 or 1, 2, 3 in years, with none left out.");
  }
  const ultimateRows = byDuration.get(ULTIMATE);
  const rows = layoutOf(reader, table, durations.length - Number(ultimateRows === undefined));
  checkAgesAgree(reader, table, durationAt, first);
  reader.note("Durations", `${first} to ${durations.at(-1)}${ultimateRows ? ", then ultimate" : ""}`);
  const seriesOf = (among: readonly number[] = []): AgeSeries => readSeries(reader, table, column, survivors, among);
  const select = { durations: durations.map((duration) => seriesOf(byDuration.get(duration))), rows, survivors };
  if (ultimateRows === undefined) return withoutMarkedUltimate(reader, select, `${durations.at(-1)}`);

  const ultimate = seriesOf(ultimateRows);
  // A grid that was made long has its ultimate rates under the select rates' ages. A separate table has its own ages.
  const [firstYear] = select.durations;
  const hasSelectAges = ultimate.firstAge === firstYear.firstAge && ultimate.values.length === firstYear.values.length;
  const byIssueAge = rows === "issue-age" && (hasSelectAges || provenLayout(table) === "issue-age");
  if (rows === "issue-age" && !(hasSelectAges && provenLayout(table) === "issue-age")) {
    const reading = byIssueAge ? `as those at age x + ${durations.length}` : "as those at age x itself";
    const message = `The ultimate rates in the rows for age x of ${reader.name} are read ${reading}.`;
    reader.warn("doubtful-table", message, "To be sure of it, give the file columns `issue_age` and `attained_age`.");
  }
  return { shape: "select", ...select, ultimate: shifted(ultimate, byIssueAge ? durations.length : 0) };
}

/** A table with both kinds of age is read by the attained one, whichever `rows` names. */
function layoutOf(reader: Reader, table: AgeTable, period: number): RowLayout {
  if (table.rowKeys.issueAge !== undefined) return "attained-age";
  const rows = provenLayout(table);
  const reason = `has its ages under ${quote(table.rowKeys.age.heading)}`;
  return chooseLayout(reader, rows && { rows, reason, isProof: true }, period);
}

function checkAgesAgree(reader: Reader, table: AgeTable, durationAt: DurationAt, firstDuration: number): void {
  const { age, issueAge } = table.rowKeys;
  if (issueAge === undefined) return;
  const [attained, selected] = [agesByRow(age), agesByRow(issueAge)];
  for (const row of table.rows) {
    const [reached, atIssue, duration] = [attained.get(row), selected.get(row), durationAt(row)];
    if (duration === ULTIMATE || reached === Number(atIssue) + duration - firstDuration) continue;
    const message = `The attained age ${reached} does not follow from the issue age ${atIssue ?? "(none)"} and the duration ${duration}.`;
    const hint = `The first duration is ${firstDuration}, where the two ages are equal.`;
    reader.refuse("bad-key", message, hint, table.grid.locate(row, age.index));
  }
}

/** A year that moves with the duration does no harm. Where each year has a table, `period` must pick one. */
function rowsOfOneYear(reader: Reader, table: AgeTable, durationAt: DurationAt): readonly number[] {
  const { age, yearColumn } = table.rowKeys;
  if (yearColumn === undefined) {
    reader.forbid("period", "is a select table");
    return table.rows;
  }
  const { period } = reader.choice;
  const ageOf = agesByRow(age);
  if (period === undefined && !repeats(table.rows, (row) => `${ageOf.get(row)} ${durationAt(row)}`)) return table.rows;
  const byYear = groupRows(table.rows, (row) => Number(cellAt(table.grid, row, yearColumn)));
  const options = [...byYear.keys()].map((year) => ({ key: "period" as const, value: year }));
  if (period === undefined) reader.ask(`${reader.name} has a select table for each of several years.`, options);
  return byYear.get(period) ?? reader.ask(`${reader.name} has no rates for ${period}.`, options, "unknown-period");
}
