import { CASE_HEADINGS } from "../../batch/cases.js";
import type { Listing, RowChange, TotalChange, UnpairedRow } from "../../batch/diff/compare.js";
import { isWithin, type Tolerance } from "../../batch/diff/figure-changes.js";
import { counted, formatFigure, formatFixed, formatPercent } from "../../formats/figures.js";
import type { Diff } from "../../node/diff.js";
import { type Cell, plain, signed, textTable } from "./text-table.js";

interface Table {
  readonly title: string;
  readonly headings: readonly string[];
  /** How many of the first columns are labels; the rest are figures. */
  readonly labels: number;
  readonly rows: readonly (readonly Cell[])[];
}

export function diffText(diff: Diff): string {
  const tables = tablesOf(diff).map(({ title, headings, rows }) => `${title}\n${textTable(rows, headings)}`);
  return [`${plain(titleOf(diff))}\n`, ...tables, `${summaryOf(diff)}\n`].join("\n");
}

/** For a pull request. Its readers never see standard error, so it has the notes too. */
export function diffMarkdown(diff: Diff): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(" | ")} |\n`;
  const cellText = (cell: Cell): string => (typeof cell === "number" ? formatFigure(cell) : escaped(cell ?? ""));
  const tables = tablesOf(diff).map(({ title, headings, labels, rows }) => {
    const rules = headings.map((_, at) => (at < labels ? "---" : "---:"));
    return `**${title}**\n\n${[headings.map(escaped), rules, ...rows.map((row) => row.map(cellText))].map(line).join("")}`;
  });
  const notes = diff.notes.map(({ message }) => `> ${escaped(message.replaceAll("`", ""))}\n`);
  return [`### ${escaped(titleOf(diff))}\n`, `${summaryOf(diff)}\n`, ...notes, ...tables].join("\n");
}

/** An `_` between letters is no mark in Markdown, and is common in names. */
function escaped(text: string): string {
  return plain(text).replace(/[\\`*[\]<>|~&$@#]|(?<![\p{L}\d])_|_(?![\p{L}\d])/gu, "\\$&");
}

function titleOf({ valuation, against: { revision, commit } }: Diff): string {
  return `${valuation} against ${revision}${commit.startsWith(revision) ? "" : ` (${commit.slice(0, 7)})`}`;
}

function tablesOf({ files, totals, rows }: Diff): Table[] {
  const words = { changed: "changed", added: "newly read", removed: "no longer read" };
  const changes = files.map(({ file, change }) => [file, words[change]]);
  const tables: Table[] = [
    { title: "Files that differ", headings: ["file", "how"], labels: 2, rows: changes },
    movesTable("Totals that moved", totals),
  ];
  if (rows) {
    tables.push(movesTable("Largest moves by row", rows.moved.rows));
    tables.push(unpairedTable("Rows added", rows.added), unpairedTable("Rows removed", rows.removed));
  }
  return tables.filter((table) => table.rows.length > 0);
}

type Named = TotalChange | RowChange | UnpairedRow;

/** The columns that say which row is meant. */
function labelsOf(items: readonly Named[]): { headings: string[]; cells(item: Named): Cell[] } {
  const keyOf = (item: Named): Map<string, string | number> => new Map("key" in item ? Object.entries(item.key) : []);
  const keys = [...new Set(items.flatMap((item) => [...keyOf(item).keys()]))];
  return {
    headings: [...CASE_HEADINGS, ...keys],
    cells: (item) => [
      ...CASE_HEADINGS.map((name) => item[name]),
      ...keys.map((name) => keyOf(item).get(name)?.toString()),
    ],
  };
}

function movesTable(title: string, moves: readonly (TotalChange | RowChange)[]): Table {
  const { headings, cells } = labelsOf(moves);
  // Enough decimals that a small move does not read as none.
  const percent = (share: number): string =>
    formatPercent(share, Math.max(2, -Math.floor(Math.log10(Math.abs(100 * share)))));
  return {
    title,
    headings: [...headings, "result", "before", "after", "change", "%"],
    labels: headings.length + 1,
    rows: moves.map((move) => [
      ...cells(move),
      move.result,
      move.before ?? undefined,
      move.after ?? undefined,
      signed(move.change),
      signed(move.relative, percent),
    ]),
  };
}

function unpairedTable(title: string, { count, rows }: Listing<UnpairedRow>): Table {
  const { headings, cells } = labelsOf(rows);
  const results = [...new Set(rows.flatMap(({ figures }) => Object.keys(figures)))];
  return {
    title: count > rows.length ? `${title} (the first ${rows.length} of ${formatFixed(count, 0)})` : title,
    headings: [...headings, ...results],
    labels: headings.length,
    rows: rows.map((row) => [...cells(row), ...results.map((result) => row.figures[result])]),
  };
}

function summaryOf(diff: Diff): string {
  const { changed, totals, rows, tolerance } = diff;
  const counts = rows && [
    `${formatFixed(rows.moved.count, 0)} of ${counted(rows.compared, "row")} moved`,
    `${formatFixed(rows.added.count, 0)} added`,
    `${formatFixed(rows.removed.count, 0)} removed`,
  ];
  const summary = !counts
    ? `${counted(totals.length, "total")} moved. The rows could not be matched.`
    : changed
      ? `${counts.join(", ")}.`
      : `No figure moved in ${counted(rows.compared, "row")}.`;
  return tolerance ? `${summary} ${verdictOf(diff, tolerance)}` : summary;
}

function verdictOf({ passed, totals, rows }: Diff, tolerance: Tolerance): string {
  const { absolute, relative } = tolerance;
  const limit = [absolute, relative === undefined ? relative : formatPercent(relative)].filter(
    (part) => part !== undefined,
  );
  if (passed) return `Within the tolerance of ${limit.join(" or ")}.`;
  const causes = [
    [totals.filter((move) => !isWithin(move, tolerance)).length, "total", "totals"],
    [rows?.beyond ?? 0, "row", "rows"],
    [rows ? rows.added.count + rows.removed.count : 0, "row added or removed", "rows added or removed"],
  ] as const;
  const listed = causes.filter(([count]) => count > 0).map(([count, one, many]) => counted(count, one, many));
  return `Fails the tolerance of ${limit.join(" or ")}: ${[...listed, ...(rows ? [] : ["no row was checked"])].join(", ")}.`;
}
