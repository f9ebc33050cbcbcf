import { nearest } from "../../../diagnostics/suggest.js";
import { type Cell, cellAt, figureAt, type Grid, numberIn, widthOf } from "../../cells/grid.js";
import { formatPercent } from "../../figures.js";
import { quote, shorten } from "../../location.js";
import { simplify } from "../labels.js";
import type { Option, Reader } from "../reader.js";
import type { LifeFunction } from "./column-headings.js";
import { MOST_HEADING_ROWS } from "./key-columns.js";

const LONGEST_NAME = 32;
const UNITS = [
  { pattern: /\bbps?\b|basis points/, per: 10_000, name: "basis points" },
  { pattern: /(per|pro|pour|x|\*) ?100[,. ]?000(?![,. ]?\d)/, per: 100_000, name: "units of one in 100,000" },
  {
    pattern: /‰|(per|pro|pour) ?(mille?|thousand)|(^|per |x ?|\* ?)1[,. ]?000(?![,. ]?\d)/,
    per: 1000,
    name: "per mille",
  },
  { pattern: /(?<!\d ?)(%|\b(per ?cent|pct|prozent)\b)/, per: 100, name: "per cent" },
];

/** A column of figures. */
export interface FigureColumn {
  readonly index: number;
  /** The cells above it, from the top. */
  readonly headings: readonly string[];
  /** Headings that start to its left and reach over it, such as a sex. */
  readonly groups: readonly string[];
  /** Its numbers, roughly read, for telling what kind of column it is. */
  readonly numbers: readonly number[];
  /** In a long table, what the labels of its rows say that it holds. */
  readonly measure?: LifeFunction;
}

/** The columns with numbers in `rows`, other than the keys. */
export function findColumns(
  grid: Grid,
  headingRows: readonly number[],
  rows: readonly number[],
  keys: ReadonlySet<number>,
): FigureColumn[] {
  const above = headingRows.slice(-MOST_HEADING_ROWS);
  const isTitle = above.map((row) => grid.rows[row].findLastIndex((cell) => cell !== "") === 0);
  const reaching: Cell[] = above.map(() => "");
  const mayReach = above.map(() => true);
  const columns: FigureColumn[] = [];
  for (let index = 0, width = widthOf(grid); index < width; index++) {
    const own = above.map((row, level) => (isTitle[level] ? "" : cellAt(grid, row, index)));
    for (const [level, cell] of own.entries()) if (cell !== "") reaching[level] = cell;
    const numbers = keys.has(index) ? [] : rows.flatMap((row) => numberIn(cellAt(grid, row, index)) ?? []);
    if (numbers.length === 0) continue;
    // Headings that start after the first column of figures may be centred, and then where each group begins is unknown.
    if (columns.length === 0) for (const level of above.keys()) mayReach[level] = reaching[level] !== "";
    const groups = reaching.filter(
      (cell, level) => mayReach[level] && own[level] === "" && level < above.length - 1 && numberIn(cell) === undefined,
    );
    columns.push({
      index,
      headings: own.filter((cell) => cell !== "" && cell !== "-").map(String),
      groups: groups.map(String),
      numbers,
    });
  }
  return columns;
}

function describeColumn({ headings, groups }: FigureColumn): string {
  const words = headings.filter((heading) => numberIn(heading) === undefined);
  return [...groups, ...(words.length > 0 ? words : headings)].map((text) => shorten(text, 48)).join(", ");
}

/** How notes and messages name a column: `3 (qx)`. */
export function nameColumn(column: FigureColumn): string {
  const about = describeColumn(column);
  return about === "" ? `${column.index + 1}` : `${column.index + 1} (${about})`;
}

/** The column that `column:` names, or else the only one of the `likely`. */
export function chooseColumn(
  reader: Reader,
  columns: readonly FigureColumn[],
  likely: readonly FigureColumn[],
  what: string,
): FigureColumn {
  const wanted = reader.choice.column;
  const offered = likely.length > 0 ? likely : columns;
  const ask = (message: string, among: readonly FigureColumn[], code?: string): never =>
    reader.ask(message, optionsFor(among, columns), code);
  if (wanted === undefined) {
    if (offered.length === 1) return offered[0];
    return ask(`${reader.name} has ${offered.length} columns that could hold the ${what}.`, offered);
  }
  const matches =
    typeof wanted === "number" ? columns.filter(({ index }) => index === wanted - 1) : headed(columns, wanted);
  const narrowed = matches.length > 1 ? matches.filter((column) => offered.includes(column)) : matches;
  if (narrowed.length === 1) return narrowed[0];
  if (matches.length > 1) {
    return ask(
      `${matches.length} columns of ${reader.name} are headed ${quote(wanted)}.`,
      narrowed.length > 0 ? narrowed : matches,
    );
  }
  const near = nearest(
    String(wanted),
    columns.flatMap((column) => column.headings),
  );
  const meant = columns.filter((column) => near !== undefined && column.headings.includes(near));
  const message =
    typeof wanted === "number"
      ? `Column ${wanted} of ${reader.name} holds no ${what}. A number is a position from 1, and a heading is text.`
      : `${reader.name} has no column of ${what} headed ${quote(wanted)}.`;
  return ask(message, [...new Set([...meant, ...offered])], "unknown-column");
}

/** The closest kind of match wins, since `lx` and `Lx` are different columns. */
function headed(columns: readonly FigureColumn[], wanted: string): FigureColumn[] {
  const words = (text: string): string =>
    ` ${simplify(text)
      .replace(/[^\p{L}\d]+/gu, " ")
      .trim()} `;
  const [simple, phrase] = [simplify(wanted.trim()), words(wanted)];
  const tests = [
    (text: string): boolean => text === wanted.trim(),
    (text: string): boolean => simplify(text) === simple,
    // A whole phrase of a longer heading, such as `Females` or `q(x)`; but `smoker` must not find `non-smoker`.
    (text: string): boolean => text.split(/[,;:[\]]/).some((part) => words(part) === phrase),
  ];
  for (const test of tests) {
    const matches = columns.filter(({ headings, groups }) => headings.some(test) || groups.some(test));
    if (matches.length > 0) return matches;
  }
  return [];
}

/** A heading picks a column where no other column has it; otherwise its position does. */
function optionsFor(among: readonly FigureColumn[], columns: readonly FigureColumn[]): Option[] {
  const uses = new Map<string, number>();
  for (const { headings, groups } of columns) {
    for (const text of new Set([...headings, ...groups])) uses.set(text, (uses.get(text) ?? 0) + 1);
  }
  return among.map((column) => {
    const name = column.headings.find((text) => text.length <= LONGEST_NAME && uses.get(text) === 1);
    const about = describeColumn(column);
    return { key: "column", value: name ?? column.index + 1, about: about === name ? undefined : about };
  });
}

/** A column's figures in `rows`, with NaN for an empty cell. `counts` is as for `figureAt`. */
export function readFigures(
  reader: Reader,
  grid: Grid,
  rows: readonly number[],
  column: number,
  counts = false,
): number[] {
  return rows.map((row) => {
    const shown = (reader.choice.per ?? 1) === 1 ? undefined : withUnit(grid, row, column);
    if (shown !== undefined) {
      const message = `${quote(shown)} states its own unit, so \`per: ${reader.choice.per}\` would divide it twice.`;
      reader.refuse("choice-unused", message, "Remove `per`.", grid.locate(row, column));
    }
    return figureAt(grid, row, column, counts);
  });
}

/**
 * Refuses bare figures whose heading, format or title gives them a unit, unless `per` says what to make of it.
 * A unit in one of the `notes` may belong to something else, and so only gets a warning.
 */
export function checkUnit(
  reader: Reader,
  grid: Grid,
  rows: readonly number[],
  column: FigureColumn,
  title: string,
  notes: readonly string[],
): void {
  const { per } = reader.choice;
  if (per === 1 || rows.some((row) => withUnit(grid, row, column.index))) return;
  const formats = new Set(rows.map((row) => grid.formatAt(row, column.index)?.label ?? ""));
  const [stated] = unitsIn([...column.headings, ...column.groups, ...formats, title]);
  if (stated !== undefined && per === undefined) {
    reader.ask(`${reader.name} says ${quote(stated.text)}, so its rates may be in ${stated.name}.`, [
      { key: "per", value: stated.per, about: `they are in ${stated.name}` },
      { key: "per", value: 1, about: "they are plain decimals" },
    ]);
  }
  const mentioned = stated === undefined ? unitsIn(notes) : [stated];
  if (mentioned.length === 0 || mentioned.some((unit) => unit.per === per)) return;
  const [{ text, name, per: statedPer }] = mentioned;
  const message = `${reader.name} says ${quote(text)}, but is read ${per ? `per ${per}` : "as plain decimals"}.`;
  const otherwise = per ? "" : " If not, say `per: 1`.";
  reader.warn("doubtful-table", message, `If its rates are in ${name}, say \`per: ${statedPer}\`.${otherwise}`);
}

function unitsIn(texts: readonly string[]): { text: string; per: number; name: string }[] {
  return texts.flatMap((text) => {
    const words = numberIn(text) === undefined ? simplify(text).replaceAll("_", " ") : "";
    const unit = UNITS.find(({ pattern }) => pattern.test(words));
    return unit === undefined ? [] : { text, per: unit.per, name: unit.name };
  });
}

/** A figure as it is shown, if that is with a unit which its value already allows for. */
function withUnit(grid: Grid, row: number, column: number): string | undefined {
  const cell = cellAt(grid, row, column);
  if (typeof cell === "string") return /[%‰]$/.test(cell) ? cell : undefined;
  return grid.formatAt(row, column)?.isPercent ? formatPercent(cell) : undefined;
}
