import type { KeyColumn } from "../grids/key-columns.js";
import type { Reader, TableChoice } from "../reader.js";
import type { LabelColumn } from "./label-columns.js";
import { shortLabel } from "./where.js";

/** Columns beyond this many are not tried as keys, since the search is quadratic. */
const MOST_LABEL_COLUMNS = 12;
const ROLES: readonly LabelColumn["role"][] = ["key", "measure", "other", "note"];

/** The tables of a file, each as its rows, in the order in which they first appear. */
export interface TableSplit {
  readonly tables: readonly (readonly number[])[];
  /** The columns whose labels tell them apart, from the left. None if they are only stacked. */
  readonly by: readonly LabelColumn[];
}

/** What no two rows of one table may share: an age, say, with any year and duration. */
export type KeyOfRow = (row: number) => string;

export function repeats(rows: readonly number[], keyOf: KeyOfRow): boolean {
  return new Set(rows.map(keyOf)).size < rows.length;
}

export function groupRows<Key>(rows: readonly number[], keyOf: (row: number) => Key): Map<Key, number[]> {
  const groups = new Map<Key, number[]>();
  for (const row of rows) {
    const key = keyOf(row);
    const group = groups.get(key);
    if (group === undefined) groups.set(key, [row]);
    else group.push(row);
  }
  return groups;
}

/**
 * Splits the rows by the fewest columns of labels that leave no key repeated within a table. A column that is not
 * needed for that is a note, and splits nothing. Gives nothing if all the columns together are not enough.
 */
export function splitByLabels(
  key: KeyColumn,
  columns: readonly LabelColumn[],
  keyOf: KeyOfRow,
): TableSplit | undefined {
  const keys = key.rows.map(keyOf);
  const tried = columns
    .filter(({ count }) => count > 1)
    .sort((a, b) => ROLES.indexOf(a.role) - ROLES.indexOf(b.role) || a.count - b.count)
    .slice(0, MOST_LABEL_COLUMNS);
  const labelOf = (by: readonly LabelColumn[], row: number): string =>
    by.map(({ labels }) => labels.get(row)).join("\n");
  const suffices = (by: readonly LabelColumn[]): boolean =>
    new Set(key.rows.map((row, at) => `${keys[at]}\n${labelOf(by, row)}`)).size === keys.length;
  const countTables = (by: readonly LabelColumn[]): number => new Set(key.rows.map((row) => labelOf(by, row))).size;
  if (!suffices(tried)) return undefined;

  let by = tried;
  for (const column of tried.toReversed()) {
    const rest = by.filter((other) => other !== column);
    // A sex or a measure is dropped only where another column says the same, as a code does beside its name.
    const mayDrop = column.role === "other" || column.role === "note" || countTables(rest) === countTables(by);
    if (mayDrop && suffices(rest)) by = rest;
  }
  const tables = [...groupRows(key.rows, (row) => labelOf(by, row)).values()];
  // Serial numbers tell all rows apart, but do not gather them into tables.
  const positions = new Map(key.rows.map((row, at) => [row, key.keys[at]]));
  const hasOneKey = (rows: readonly number[]): boolean =>
    rows.every((row) => positions.get(row) === positions.get(rows[0]));
  if (new Set(key.keys).size > 1 && tables.every(hasOneKey)) return undefined;
  return { tables, by: by.toSorted((a, b) => a.index - b.index) };
}

export function labelOfTable({ by }: TableSplit, rows: readonly number[]): string {
  return by.map(({ labels }) => labels.get(rows[0])).join(", ");
}

/** Gives the `where` that picks each table, if its labels have headings to be named by. */
export function whereWriter(reader: Reader, { by }: TableSplit): (rows: readonly number[]) => TableChoice["where"] {
  const headings = new Set(by.map(({ heading }) => heading));
  const shortened = by.map(({ labels }) => {
    const all = [...new Set(labels.values())];
    return (row: number): string => shortLabel(labels.get(row) ?? "", all);
  });
  return ([row]) => {
    const entries = by.map(({ heading }, at) => [heading, shortened[at](row)]);
    if (by.length === 0 || headings.size < by.length || entries.flat().includes("")) return undefined;
    const earlier = Object.entries(reader.choice.where ?? {}).filter(([heading]) => !headings.has(heading));
    return Object.fromEntries([...earlier, ...entries]);
  };
}
