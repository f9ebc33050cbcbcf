// Prophet's model point files: a header, headings after `!` (often again after `&`), a row after `*` for each model
// point, and perhaps a footer. NUMLINES, in the header, is the number of model points.
import { refuse } from "../../diagnostics/error.js";
import { counted } from "../../formats/figures.js";
import type { RowScanner } from "../../formats/rows/scanner.js";
import { BadRow } from "./bad-row.js";
import type { BookLayout, StatedRows } from "./book-layout.js";

const HEADING_MARKS = ["!", "&"];
const STAR = 0x2a;

/** `marksBelow` are the first cells of the rows just below the headings. */
export function isProphetFile(headings: readonly string[], marksBelow: readonly string[]): boolean {
  const others = marksBelow.filter((mark) => !HEADING_MARKS.includes(mark));
  return HEADING_MARKS.includes(headings[0]) && (others.length === 0 || others.includes("*"));
}

export function statedRowsIn(header: readonly { line: number; cells: readonly string[] }[]): StatedRows | undefined {
  for (const { line, cells } of header) {
    const count = /^NUMLINES\W+(\d+)\W*$/i.exec(cells.join(" "))?.[1];
    if (count !== undefined) return { count: Number(count), line };
  }
  return undefined;
}

/** Whether the row that starts at the scanner's `cell` is marked `*`. */
export function isModelPoint({ bytes, starts, ends }: RowScanner, cell: number): boolean {
  return bytes[starts[cell]] === STAR && ends[cell] === starts[cell] + 1;
}

/** Whether a row without a `*` is headings or a remark. Any other may be a model point that has been damaged. */
export function isOtherLine(cells: readonly string[], line: number, { headings, file }: BookLayout): boolean {
  if (cells[0] === headings[0] && headings.some((heading, at) => heading.toLowerCase() !== cells[at]?.toLowerCase())) {
    const message = `Line ${line} has new headings, which differ from those above.`;
    refuse("second-headings", message, "Keep one table of model points in each file.", { file, line });
  }
  if (HEADING_MARKS.includes(cells[0])) return true;
  const isShort = 2 * cells.filter(Boolean).length <= headings.length;
  return !cells[0].startsWith("*") && (isShort || !cells.some((cell) => /^-?[\d.]+$/.test(cell)));
}

export function lostMark(): BadRow {
  return new BadRow("The row looks like a model point, but its first cell is not `*`.", "Mark it, or remove it.");
}

export function checkStatedRows({ statedRows, file }: BookLayout, found: number): void {
  if (statedRows === undefined || statedRows.count === found) return;
  const { count, line } = statedRows;
  const message = `NUMLINES is ${count}, but the file has ${counted(found, "model point")}.`;
  const cause = found < count ? "The file may have been cut short" : "Rows may have been added or repeated";
  refuse("wrong-row-count", message, `${cause}. Extract it again, or correct NUMLINES if it was edited.`, {
    file,
    line,
  });
}
