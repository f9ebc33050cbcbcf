import { withoutCommands } from "../../diagnostics/render.js";
import { formatFigure } from "../../formats/figures.js";

/** A number is shown by `formatFigure`; `undefined` and NaN are blank. */
export type Cell = string | number | undefined;

const NUMERIC = /^[+-]?\d[\d,]*(\.\d+)?(e[+-]\d+)?%?$/;

/** A user's text on one line, with nothing in it that could drive a terminal or a CI runner. */
export function plain(text: string): string {
  return withoutCommands(text.replace(/\p{Cc}+/gu, " "));
}

/** Lines of aligned columns: text to the left, and numbers on their decimal points. Each line ends with a break. */
export function textTable(rows: readonly (readonly Cell[])[], headings?: readonly string[]): string {
  const count = rows.reduce((most, row) => Math.max(most, row.length), headings?.length ?? 0);
  const columns = Array.from({ length: count }, (_, at) => {
    const cells = rows.map((row) => cellText(row[at]));
    return alignColumn(cells, headings && plain(headings[at] ?? ""));
  });
  const lines = (columns[0] ?? []).map((_, at) => columns.map((column) => column[at]).join("  "));
  return lines.map((line) => `${line.trimEnd()}\n`).join("");
}

/** A table without its empty columns, or nothing if only its labels are left. */
export function filledTable(rows: readonly (readonly Cell[])[], headings: readonly string[]): string {
  const filled = (_: unknown, at: number): boolean => rows.some((row) => row[at] !== undefined);
  const kept = headings.filter(filled);
  return kept.length < 2
    ? ""
    : textTable(
        rows.map((row) => row.filter(filled)),
        kept,
      );
}

/** A change, with a plus sign for a rise. */
export function signed(change: number | null | undefined, format = formatFigure): string | undefined {
  return change === undefined || change === null ? undefined : (change > 0 ? "+" : "") + format(change);
}

/** Blocks of lines with a blank line between them. Empty ones are left out. */
export function paragraphs(blocks: readonly (string | undefined)[]): string {
  return blocks.filter(Boolean).join("\n");
}

/** Labels and what each stands for. One that stands for nothing is left out. */
export function factsTable(rows: readonly (readonly Cell[])[]): string {
  return textTable(rows.filter(([, fact]) => fact !== undefined));
}

function cellText(cell: Cell): string {
  if (typeof cell === "string") return plain(cell);
  return cell === undefined || Number.isNaN(cell) ? "" : formatFigure(cell);
}

function alignColumn(cells: readonly string[], heading: string | undefined): string[] {
  const widest = (texts: readonly string[]): number => texts.reduce((most, text) => Math.max(most, text.length), 0);
  const numeric = cells.every((cell) => cell === "" || NUMERIC.test(cell));
  const tail = (cell: string): string => cell.replace(/^[+-]?[\d,]*/, "");
  const tailWidth = numeric ? widest(cells.map(tail)) : 0;
  const body = numeric ? cells.map((cell) => cell + " ".repeat(tailWidth - tail(cell).length)) : cells;
  const all = heading === undefined ? body : [heading, ...body];
  const width = widest(all);
  return all.map((text) => (numeric ? text.padStart(width) : text.padEnd(width)));
}
