import { suggest } from "../../../diagnostics/suggest.js";
import { type Cell, cellAt, filledCells, type Grid, hasNumber, keepRows, numberIn } from "../../cells/grid.js";
import { quote } from "../../location.js";
import { plainHeading, simplify } from "../labels.js";
import type { Reader } from "../reader.js";
import { labelsDown } from "./label-columns.js";

/** How far down the headings are looked for. */
export const MOST_TITLE_ROWS = 100;
/** Longer labels are offered by their symbol, such as `qx`. */
const LONGEST_OFFERED = 12;

/** The grid without the rows that `where` rules out. Its titles and headings stay. */
export function applyWhere(reader: Reader, grid: Grid): Grid {
  const wanted = Object.entries(reader.choice.where ?? {});
  if (wanted.length === 0) return grid;
  const headingRow = findHeadingRow(grid, Object.keys(reader.choice.where ?? {}));
  const columns = wanted.map(([heading]) => columnHeaded(reader, grid, headingRow, heading));
  const isHeading = (row: number): boolean =>
    columns.every((column) => cellAt(grid, row, column) === cellAt(grid, headingRow, column));
  const hasLabel = (row: number): boolean => columns.some((column) => cellAt(grid, row, column) !== "");
  const below = [...grid.rows.keys()].filter((row) => row > headingRow && hasNumber(grid, row) && !isHeading(row));
  const body = below.slice(Math.max(0, below.findIndex(hasLabel)));

  let kept = new Set(body);
  const chosen: string[] = [];
  for (const [at, [heading, value]] of wanted.entries()) {
    const labels = labelsDown(grid, body, columns[at]);
    const matching = new Set(labelsMatching([...new Set(labels)], String(value)));
    const next = body.filter((row, index) => kept.has(row) && matching.has(labels[index]));
    if (next.length === 0) {
      const left = [...new Set(labels.filter((label, index) => label !== "" && kept.has(body[index])))];
      const among = chosen.length === 0 ? "" : ` with ${chosen.join(" and ")}`;
      const message = `No row of ${reader.name}${among} has ${quote(value)} under ${quote(heading)}.`;
      reader.refuse("unknown-label", message, suggest(String(value), left, "values"));
    }
    kept = new Set(next);
    chosen.push(`${heading} ${[...matching].slice(0, 3).map(quote).join(" or ")}`);
  }
  reader.note("Rows", `those with ${chosen.join(" and ")}`);
  const rows = keepRows(grid, (row) => row < body[0] || kept.has(row) || isHeading(row));
  return withLabelsFilled(rows, grid, body, columns);
}

/** A row that is kept may take its label from a row above it that is not kept. */
function withLabelsFilled(kept: Grid, whole: Grid, body: readonly number[], columns: readonly number[]): Grid {
  const gapped = columns.filter((column) => body.some((row) => cellAt(whole, row, column) === ""));
  if (gapped.length === 0 || kept.chosenFrom === undefined) return kept;
  const positions = new Map(body.map((row, at) => [row, at]));
  const labels = new Map(gapped.map((column) => [column, labelsDown(whole, body, column)]));
  const rows = kept.chosenFrom.rows.map((row) => {
    const at = positions.get(row);
    return whole.rows[row].map((cell, column) => (at === undefined ? cell : (labels.get(column)?.[at] ?? cell)));
  });
  return { ...kept, rows };
}

/** The first row with the most of `headings`, or failing any, the first with several cells. */
function findHeadingRow(grid: Grid, headings: readonly string[]): number {
  const rows = [...grid.rows.slice(0, MOST_TITLE_ROWS).keys()];
  const scores = rows.map((row) => {
    const width = filledCells(grid, row).length;
    const found = headings.filter((heading) => positionsOf(grid.rows[row], heading).length > 0).length;
    // A title such as `Sex, Males` has the heading too, but a table of labels, keys and figures is wider.
    return width < 2 ? 0 : 2 * found + Number(width > 2);
  });
  return scores.indexOf(Math.max(...scores));
}

function positionsOf(row: readonly Cell[], heading: string): number[] {
  const where = (test: (cell: Cell) => boolean): number[] => row.flatMap((cell, index) => (test(cell) ? index : []));
  const exact = where((cell) => String(cell) === heading);
  const plain = plainHeading(heading);
  return exact.length > 0 ? exact : where((cell) => cell !== "" && plainHeading(cell) === plain);
}

function columnHeaded(reader: Reader, grid: Grid, row: number, heading: string): number {
  const positions = positionsOf(grid.rows[row] ?? [], heading);
  if (positions.length === 0) {
    const message = `${reader.name} has no column headed ${quote(heading)}, which \`where\` names.`;
    reader.refuse("unknown-column", message, suggest(heading, filledCells(grid, row).map(String), "headings"));
  }
  if (positions.length > 1) {
    const message = `${positions.length} columns are headed ${quote(heading)}, which \`where\` names.`;
    reader.refuse("repeated-column", message, "Rename all but one.", grid.locate(row, positions[1]));
  }
  return positions[0];
}

/** The parts of a label that can stand for it: a symbol in brackets, or a code before a colon and the words after it. */
function partsOf(label: string): string[] {
  const [, inBrackets] = /[([]((?:[^()[\]]|\(\w+\))+)[)\]]$/.exec(label.slice(-80)) ?? [];
  const [, code, words] = /^([^:]+):(.+)$/.exec(label) ?? [];
  return [inBrackets, code, words].flatMap((part) => part?.trim() ?? []);
}

/** The closest kind of match wins, since `lx` and `Lx` are different measures. */
function labelsMatching(labels: readonly string[], wanted: string): string[] {
  const [simple, number] = [simplify(wanted), numberIn(wanted)];
  const tests = [
    (label: string): boolean => label === wanted,
    (label: string): boolean => partsOf(label).includes(wanted),
    (label: string): boolean => simplify(label) === simple,
    (label: string): boolean => partsOf(label).some((part) => simplify(part) === simple),
    (label: string): boolean => number !== undefined && numberIn(label) === number,
  ];
  for (const test of tests) {
    const matches = labels.filter(test);
    if (matches.length > 0) return matches;
  }
  return [];
}

/** The shortest thing to write in `where` for a label, among the `labels` of its column. */
export function shortLabel(label: string, labels: readonly string[]): string {
  if (label.length <= LONGEST_OFFERED) return label;
  const picksIt = (part: string): boolean => labelsMatching(labels, part).join("\n") === label;
  return partsOf(label).find(picksIt) ?? label;
}
