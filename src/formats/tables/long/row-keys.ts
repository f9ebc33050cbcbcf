import { type Cell, cellAt, type Grid, isMissing, numberIn, widthOf } from "../../cells/grid.js";
import { MOST_YEARS } from "../../limits.js";
import { headingRowsOf, type KeyColumn } from "../grids/key-columns.js";
import { isOpenEnded, plainHeading, remembering, simplify } from "../labels.js";
import type { Reader, RowLayout } from "../reader.js";
import { headingAbove } from "./label-columns.js";
import type { KeyOfRow } from "./split-by-labels.js";

const DURATION =
  /^((policy|select|selection) ?)?(dur|duration|dauer|duree)\b|^(policy|pol|select) ?(year|yr)$|^years? since/;
const ISSUE_AGE = /\b(iss|issue|entry|select) ?age\b|\bage at (issue|entry|selection)|eintrittsalter|^\[x\]$/;
const ATTAINED_AGE = /\batt(ained)? ?age|^x ?\+/;
/** The duration of a row of ultimate rates. */
export const ULTIMATE = Number.POSITIVE_INFINITY;

/** The columns that say which rate each row of a table holds. */
export interface RowKeys {
  /** The ages: the attained ones, where a select table has both kinds. */
  readonly age: KeyColumn;
  readonly yearColumn?: number;
  /** A column headed as durations, whether or not it tells rows apart. It never holds rates. */
  readonly durationColumn?: number;
  /** Set where an age has rows for several durations. */
  readonly durationAt?: (row: number) => number;
  /** The ages at selection, where they stand beside the attained ages. */
  readonly issueAge?: KeyColumn;
  readonly keyOf: KeyOfRow;
}

/** The kind of age that a heading names, if it says. */
export function layoutNamedBy(heading: string): RowLayout | undefined {
  const name = plainHeading(heading);
  if (ISSUE_AGE.test(name) === ATTAINED_AGE.test(name)) return undefined;
  return ISSUE_AGE.test(name) ? "issue-age" : "attained-age";
}

export function agesByRow({ rows, keys }: KeyColumn): Map<number, number> {
  return new Map(rows.map((row, at) => [row, keys[at]]));
}

/** How much older the ages of one column are than another's, if that is the same in every row. */
export function yearsBetween(younger: KeyColumn, older: KeyColumn): number | undefined {
  const ageOf = agesByRow(younger);
  const gaps = new Set(
    older.rows.flatMap((row, at) => (ageOf.has(row) ? older.keys[at] - Number(ageOf.get(row)) : [])),
  );
  return gaps.size === 1 ? [...gaps][0] : undefined;
}

export function findRowKeys(reader: Reader, grid: Grid, ageColumns: readonly KeyColumn[]): RowKeys {
  const issue = ageColumns.find(({ heading }) => layoutNamedBy(heading) === "issue-age");
  const other = ageColumns.find((column) => layoutNamedBy(column.heading) !== "issue-age");
  // In a grid, and in tables side by side, an age at issue has one row. In a long table it has a row for each duration.
  const hasBoth = issue !== undefined && other !== undefined && followsLives(issue, other);
  const age = hasBoth ? other : ageColumns[0];
  const ageOf = agesByRow(age);
  const headingRows = headingRowsOf(grid, age.rows[0]);
  const agesRepeat = new Set(age.keys).size < age.rows.length;
  const namesDuration = (heading: string): boolean =>
    DURATION.test(heading) ||
    (agesRepeat && (/^[tk]$/.test(heading) || (issue !== undefined && /^(year|yr|period)$/.test(heading))));
  const durationColumn = [...Array(widthOf(grid)).keys()].find(
    (column) =>
      namesDuration(plainHeading(headingAbove(grid, headingRows, column, age.heading))) &&
      !ageColumns.some(({ index }) => index === column) &&
      holdsDurations(age.rows.map((row) => cellAt(grid, row, column))),
  );
  const issueAgeOf = hasBoth ? agesByRow(issue) : undefined;
  const parse = remembering(parseDuration);
  const durationOf = (row: number): number => {
    const stated = durationColumn === undefined ? undefined : parse(cellAt(grid, row, durationColumn));
    const selected = issueAgeOf?.get(row);
    return stated ?? (selected === undefined ? ULTIMATE : Number(ageOf.get(row)) - selected);
  };
  const isSelect =
    (durationColumn !== undefined || hasBoth) &&
    new Set(age.rows.map((row) => `${ageOf.get(row)} ${durationOf(row)}`)).size > new Set(age.keys).size;
  const yearColumn = findYearColumn(reader, grid, age, headingRows);
  const isOpen = remembering(isOpenEnded);
  const keyOf: KeyOfRow = (row) => {
    const year = yearColumn === undefined ? "" : cellAt(grid, row, yearColumn);
    // A subtotal such as `85 and over` may stand beside the row for 85.
    const end = isOpen(cellAt(grid, row, age.index)) ? "+" : "";
    return `${year} ${ageOf.get(row)}${end} ${isSelect ? durationOf(row) : ""}`;
  };
  const issueAge = hasBoth ? issue : undefined;
  return { age, yearColumn, durationColumn, durationAt: isSelect ? durationOf : undefined, issueAge, keyOf };
}

/** Whether some age at issue has rows for several attained ages. */
function followsLives(issue: KeyColumn, attained: KeyColumn): boolean {
  const attainedAt = agesByRow(attained);
  const pairs = issue.rows.flatMap((row, at) =>
    attainedAt.has(row) ? `${issue.keys[at]} ${attainedAt.get(row)}` : [],
  );
  return new Set(pairs).size > new Set(issue.keys).size;
}

function holdsDurations(cells: readonly Cell[]): boolean {
  const durations = [...new Set(cells)].map(parseDuration);
  return !durations.includes(undefined) && cells.some((cell) => !isMissing(cell));
}

/** `3` or `Year 3`. `Ultimate`, `3+` and an empty cell all mark the ultimate rates. */
function parseDuration(cell: Cell): number | undefined {
  if (isMissing(cell) || /^u(lt\w*\.?)?$|^inf$|^\D{0,12}\d+ ?(\+|and over)$/.test(simplify(cell))) return ULTIMATE;
  const duration = numberIn(cell) ?? Number(/^(?:d|dur|duration|y|yr|year|x)[_ .]?(\d+)$/.exec(simplify(cell))?.[1]);
  return Number.isInteger(duration) && duration >= 0 && duration <= MOST_YEARS ? duration : undefined;
}

/** A column that gives each row's calendar year or year of birth. */
function findYearColumn(
  reader: Reader,
  grid: Grid,
  age: KeyColumn,
  headingRows: readonly number[],
): number | undefined {
  const { part, period } = reader.choice;
  // Version 0.1 did not see years in merged cells, and so gave each year a part.
  const cells = part !== undefined && period === undefined ? (grid.unmerged ?? grid) : grid;
  const agesRepeat = new Set(age.keys).size < age.rows.length;
  for (let column = 0, width = widthOf(grid); column < width; column++) {
    if (!age.rows.every((row) => /^[12]\d{3}$/.test(String(cellAt(cells, row, column))))) continue;
    const heading = plainHeading(headingAbove(grid, headingRows, column, age.heading));
    if (period === undefined && /(id|code|table|class|plan|product)$/.test(heading) && !/year|time/.test(heading))
      continue;
    // A year that moves with the age, as in one generation's table, does not tell tables apart.
    if (agesRepeat || new Set(age.rows.map((row) => cellAt(grid, row, column))).size === 1) return column;
  }
  return undefined;
}
