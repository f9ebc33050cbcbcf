import { cellAt, isMissing } from "../../cells/grid.js";
import { quote } from "../../location.js";
import { shifted, type TableFigures } from "../age-series.js";
import { simplify } from "../labels.js";
import { layoutNamedBy, yearsBetween } from "../long/row-keys.js";
import type { Reader } from "../reader.js";
import { chooseLayout, type LayoutEvidence, withoutMarkedUltimate } from "../select.js";
import { AGES, type AgeTable, checkColumn, keyFor, readSeries } from "./age-table.js";
import { faultInDurations, holdsSurvivors, namesDuration } from "./column-headings.js";
import { type FigureColumn, nameColumn } from "./columns.js";
import { checkBody, type KeyColumn, titlesOf } from "./key-columns.js";

/** `Ult.`, `2+`, or a symbol without the brackets of selection: `qx`, `q(x+2)`. */
const ULTIMATE_HEADING = /\bult|\d ?(\+|and over)$|^[ql][_ ]?[({]?x( ?\+ ?\d+)?[)}]?$/;

/** Reads `columns` as one for each year since selection, and then any ultimate rates. */
export function readSelectGrid(reader: Reader, table: AgeTable, columns: readonly FigureColumn[]): TableFigures {
  const hasUltimateKey = reader.choice.ultimate !== undefined;
  if (columns.length < 2 && !hasUltimateKey) reader.forbid("rows", "has no column for each duration");
  const last = columns[columns.length - 1];
  const attained = attainedAgesOf(table, columns);
  const fault = faultInTable(table, attained ? columns.slice(0, -1) : columns) ?? faultInDurations(columns);
  if (fault !== undefined) {
    const hint = "A select table has a column for each duration, in order, and then the ultimate rates.";
    reader.refuse("not-select", `${reader.name} cannot be read as a select table: ${fault}.`, hint);
  }
  const period = columns.length - 1;
  const rows = period === 0 ? "issue-age" : chooseLayout(reader, findEvidence(table, columns), period);
  if (period > 0 && columns.every(({ headings }) => headings.length > 0 && !/\d|sel|ult|\[/i.test(headings.join()))) {
    const message = `The columns of ${reader.name} are read as durations, but are headed ${columns.slice(0, 3).map(nameColumn).join(", ")}.`;
    reader.warn("doubtful-table", message, "If each is a table of its own, give `column` in place of `rows`.");
  }
  reader.forbid("period", "is a select table");
  const survivors = holdsSurvivors(last, reader.choice.per);
  const ultimateTable = attained ? { ...table, keys: [attained] } : table;
  checkColumn(reader, ultimateTable, last, "mortality", survivors);
  if (attained) checkBody(reader, table.grid, keyFor(table, columns[0]), columns[0].index, AGES);
  const series = columns.map((column) => readSeries(reader, table, column, survivors));
  const span = `${nameColumn(columns[0])} to ${nameColumn(last)}`;
  const isMarked = period > 0 && (attained !== undefined || isHeadedUltimate(last));
  if (!isMarked && (hasUltimateKey || continuesDurations(columns))) {
    reader.note("Columns", span);
    return withoutMarkedUltimate(reader, { durations: series, rows, survivors }, `column ${nameColumn(last)}`);
  }
  reader.note("Columns", `${span}, the last being ultimate`);
  const ultimate = attained
    ? readSeries(reader, ultimateTable, last, survivors)
    : shifted(series[period], rows === "issue-age" ? period : 0);
  return { shape: "select", survivors, rows, durations: series.slice(0, period), ultimate };
}

function isHeadedUltimate({ headings }: FigureColumn): boolean {
  const texts = headings.map(simplify);
  return ULTIMATE_HEADING.test(texts.at(-1) ?? "") || texts.some((text) => /^ult|\d\+$/.test(text));
}

/** Whether the last heading is just the next of a series, as `5` is after `4`, and `q[x]+1` after `q[x]`. */
function continuesDurations(columns: readonly FigureColumn[]): boolean {
  const numbered = ({ headings }: FigureColumn): string =>
    simplify(headings.findLast((text) => /\d|\[x/.test(text)) ?? "");
  const [before, last] = columns.slice(-2).map(numbered);
  const isNext = last !== before && last.replace(/\d+/g, "") === before.replace(/\d+/g, "");
  return /\d/.test(last) && (last.includes("[x") || isNext);
}

/** The attained ages that stand beside the last of `columns`, where the first is keyed by another column of ages. */
export function attainedAgesOf(table: AgeTable, columns: readonly FigureColumn[]): KeyColumn | undefined {
  const [before, last] = columns.slice(-2);
  if (last === undefined) return undefined;
  const key = keyFor(table, columns[0]);
  return table.otherAges.find(
    (ages) =>
      ages !== key &&
      ages.index > before.index &&
      ages.index <= last.index + 1 &&
      (layoutNamedBy(ages.heading) === "attained-age" || yearsBetween(key, ages) === columns.length - 1),
  );
}

export function findEvidence(table: AgeTable, columns: readonly FigureColumn[]): LayoutEvidence | undefined {
  const key = keyFor(table, columns[0]);
  const attained = attainedAgesOf(table, columns);
  if (attained !== undefined && yearsBetween(key, attained) === columns.length - 1) {
    const reason = `has ages ${columns.length - 1} years older beside its last column, under ${quote(attained.heading)}`;
    return { rows: "issue-age", reason, isProof: true };
  }
  const named = layoutNamedBy(key.heading);
  // `[x]` heads some tables by attained age, and ages after the rates may belong to the last column alone.
  const isProof = key.heading !== "[x]" && key.index < columns[0].index;
  if (named !== undefined) return { rows: named, reason: `has its ages under ${quote(key.heading)}`, isProof };
  const texts = [...columns.flatMap(({ headings }) => headings), ...titlesOf(table.grid, table.headingRows)];
  const signs = [
    ["issue-age", /\[x\] ?\+ ?[1-9]|(issue|entry) age|age at (issue|entry|selection)/i],
    ["attained-age", /\[x ?[-–] ?\d+\]|attained age/i],
  ] as const;
  const found = signs.flatMap(([rows, pattern]) => {
    const text = texts.find((each) => pattern.test(each));
    return text === undefined ? [] : { rows, reason: `says ${quote(text)}`, isProof: false };
  });
  return found.length === 1 ? found[0] : undefined;
}

function faultInTable(table: AgeTable, columns: readonly FigureColumn[]): string | undefined {
  const { grid, rows, headingRows } = table;
  const { yearColumn } = table.rowKeys;
  const key = keyFor(table, columns[0]);
  if (columns.some((column) => keyFor(table, column) !== key)) return "it holds tables side by side";
  if (yearColumn !== undefined && new Set(rows.map((row) => cellAt(grid, row, yearColumn))).size > 1) {
    return "it holds tables for several years";
  }
  const isCount = ({ numbers }: FigureColumn): boolean =>
    numbers.length > 2 && numbers.every((number) => number === numbers[0] && Number.isInteger(number));
  const count = columns.find(isCount);
  if (count !== undefined && !columns.every(isCount))
    return `column ${nameColumn(count)} is ${count.numbers[0]} at every age. If it gives the duration, head it \`duration\``;
  // Passing over an empty duration would move the later ones up.
  const isEmpty = (index: number): boolean => rows.every((row) => isMissing(cellAt(grid, row, index)));
  const headings = grid.rows[headingRows[headingRows.length - 1]] ?? [];
  const empty = headings.find((heading, index) => index > key.index && namesDuration(heading) && isEmpty(index));
  return empty === undefined ? undefined : `the column ${quote(empty)} is empty`;
}
