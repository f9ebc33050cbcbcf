import { CurtateError } from "../../diagnostics/error.js";
import { renderDiagnostics } from "../../diagnostics/render.js";
import type { Grid } from "../cells/grid.js";
import type { SourceFile } from "../files.js";
import type { ByAgeAndYear, LifeTable } from "../rates.js";
import { type Purpose, valueAt } from "./age-series.js";
import { findFigures, findSource, holdsAges } from "./by-age.js";
import { findTerms } from "./curves/find-terms.js";
import { findAges } from "./grids/age-table.js";
import { namesMortality } from "./grids/column-headings.js";
import { findColumns } from "./grids/columns.js";
import { headingRowsOf } from "./grids/key-columns.js";
import { toScale } from "./improvement.js";
import { simplify } from "./labels.js";
import { toLifeTable } from "./life-table.js";
import { chooseGrid, gridsOf, openFile, readerFor } from "./open.js";
import { CHOICE_NEEDED, type Reader, type TableChoice } from "./reader.js";
import { IMPROVEMENT_SCALE, otherContent } from "./soa/content.js";
import { isSoaExport, readSoaExport } from "./soa/export.js";
import type { SoaFile } from "./soa/file.js";
import { toCurve } from "./spot-curve.js";

/** Rows at the start, and every so many after it, are enough to check a reading against its source. */
const FIRST_ROWS_SHOWN = 3;
const ROW_STEP = 10;

export type FileKind = Purpose | "curve";

/** What was found in a file and how it was read, with some of its rates; or the choices that it leaves open. */
export async function describeFile(file: SourceFile, choice: TableChoice, kind?: FileKind): Promise<string> {
  const reader = readerFor(file, choice);
  reader.mostListed = 500;
  let body: string;
  try {
    body = await readAny(reader, file, kind);
  } catch (error) {
    if (!(error instanceof CurtateError) || error.diagnostics[0].code !== CHOICE_NEEDED) throw error;
    body = `${error.diagnostics[0].message}\n${error.diagnostics[0].hint}`;
  }
  const notes = [`File: ${file.name}`, ...reader.notes].map((note) =>
    note.replace(/^([^:]*:) /, (_, label) => `${label} `.padEnd(15)),
  );
  const sections = [notes.join("\n"), body, renderDiagnostics(reader.warnings)].filter((section) => section !== "");
  // A control character from a user's file must not drive their terminal.
  return sections.join("\n\n").replace(/[^\P{Cc}\n]/gu, " ");
}

async function readAny(reader: Reader, file: SourceFile, asked?: FileKind): Promise<string> {
  const contents = await openFile(file, reader);
  const grid =
    "grids" in contents
      ? chooseGrid(reader, contents.grids, (sheet) => holdsAges(sheet) || findTerms(sheet) !== undefined)
      : undefined;
  const source =
    grid === undefined ? await findSource(reader, contents) : isSoaExport(grid) ? readSoaExport(grid) : grid;
  const kind = asked ?? kindImpliedBy(reader.choice) ?? likelyKind(source);
  reader.note("Read as", { mortality: "a life table", improvement: IMPROVEMENT_SCALE, curve: "a yield curve" }[kind]);
  if (kind === "curve") {
    const { terms, rates } = toCurve(reader, grid ?? gridsOf(reader, contents, "a yield curve")[0]);
    return tabulate(
      ["term", "spot rate"],
      terms.map((term, index) => [term, rates[index]]),
    );
  }
  if (kind === "improvement") return showByYear(toScale(reader, findFigures(reader, source, kind)));
  return showLifeTable(toLifeTable(reader, findFigures(reader, source, kind)));
}

function kindImpliedBy({ date, rows, ultimate }: TableChoice): FileKind | undefined {
  if (date !== undefined) return "curve";
  return rows || ultimate ? "mortality" : undefined;
}

/** A basis says what it wants from a file. Here the file alone must tell, and the report says what was assumed. */
function likelyKind(source: SoaFile | Grid): FileKind {
  if ("parts" in source) return otherContent(source) === IMPROVEMENT_SCALE ? "improvement" : "mortality";
  const { grid, keys } = findAges(source);
  const layout = findTerms(source);
  if (keys.length === 0) return layout ? "curve" : "mortality";
  if (layout && "across" in layout && !keys.some((key) => key.isHeaded)) {
    if (layout.across.key.isWorded || layout.across.key.isHeaded) return "curve";
  }
  const terms = layout && "down" in layout ? layout.down : [];
  const headingRows = headingRowsOf(grid, keys[0].rows[0]);
  const columns = findColumns(grid, headingRows, keys[0].rows, new Set(keys.map((key) => key.index)));
  if (columns.some(namesMortality)) return "mortality";
  const says = (pattern: RegExp): boolean =>
    headingRows.some((row) => pattern.test(simplify(grid.rows[row].join(" "))));
  if (says(/improvement|\bscale\b|\btrend/)) return "improvement";
  const numbers = columns[0]?.numbers ?? [];
  if (keys.some((key) => key.isHeaded)) return numbers.some((number) => number < 0) ? "improvement" : "mortality";
  // Death rates rise many times over with age, and survivors fall as far; interest rates do neither.
  const isLevel = numbers.every((number) => Math.abs(number) < 0.2);
  return terms.some((term) => term.isHeaded) || (terms.length > 0 && isLevel) ? "curve" : "mortality";
}

function showLifeTable(table: LifeTable): string {
  if (table.kind === "by-year") return showByYear(table.rates);
  const { ultimate, select } = table;
  const byAge = tabulate(
    ["age", select ? "ultimate q(x)" : "q(x)"],
    ultimate.values.map((q, index) => [ultimate.firstAge + index, q]),
  );
  if (select === undefined) return byAge;
  const { firstAge, period, values } = select;
  const durations = [...new Set([0, Math.min(1, period - 1), period - 1])];
  const headings = [
    "x",
    ...durations.map((duration) => (duration === 0 ? "q[x]" : `q[x]+${duration}`)),
    `q(x+${period})`,
  ];
  const rows = values.map((row, index) => [
    firstAge + index,
    ...durations.map((duration) => row[duration]),
    valueAt(ultimate, firstAge + index + period),
  ]);
  return `${tabulate(headings, rows)}\n\n${byAge}`;
}

function showByYear({ firstAge, firstYear, values }: ByAgeAndYear): string {
  const last = values[0].length - 1;
  const shown = [...new Set([0, Math.floor(last / 2), last])];
  const headings = last === 0 ? ["rate"] : shown.map((index) => `${firstYear + index}`);
  return tabulate(
    ["age", ...headings],
    values.map((row, index) => [firstAge + index, ...shown.map((year) => row[year])]),
  );
}

function tabulate(headings: readonly string[], rows: readonly (readonly number[])[]): string {
  const isShown = ([key]: readonly number[], index: number): boolean =>
    rows.length <= 2 * ROW_STEP || index < FIRST_ROWS_SHOWN || index === rows.length - 1 || key % ROW_STEP === 0;
  const print = (value: number): string => (Number.isNaN(value) ? "-" : `${Number(value.toPrecision(8))}`);
  const lines = [headings, ...rows.filter(isShown).map((row) => row.map(print))];
  const widths = headings.map((_, column) => Math.max(...lines.map((line) => line[column].length)));
  const pad = (text: string, column: number): string =>
    column === 0 ? text.padStart(widths[0]) : text.padEnd(widths[column]);
  return lines.map((line) => line.map(pad).join("  ").trimEnd()).join("\n");
}
