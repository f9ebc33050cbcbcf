import { refuse } from "../../diagnostics/error.js";
import { firstBytes, type LargeFile } from "../large-file.js";
import { wholeRows } from "./chunks.js";
import { headingCounter, MOST_TITLE_ROWS } from "./headings.js";
import { type Dialect, newlineOf, RowScanner, utf8MarkLength } from "./scanner.js";

/** The headings must lie within this much of the start. */
const HEAD_BYTES = 1 << 18;
const MOST_COLUMNS = 16_384;

interface Candidate {
  readonly dialect: Dialect;
  readonly cells: readonly string[];
  readonly score: number;
  readonly line: number;
  readonly nextLine: number;
  readonly end: number;
  readonly above: readonly { readonly line: number; readonly cells: readonly string[] }[];
  /** The fewest cells of the rows just below. */
  cellsBelow: number;
  /** The first cell of each of those rows. */
  readonly firstCellsBelow: string[];
}

/** The start of a text file, ending in a line break. `skipped` is the length of its byte-order mark. */
export async function readHead(
  file: LargeFile,
  separators: readonly number[],
): Promise<{ head: Uint8Array; skipped: number; dialects: Dialect[] }> {
  const raw = await firstBytes(file.blocks(), HEAD_BYTES);
  if (raw.subarray(0, 1024).includes(0)) {
    const message = "This is neither a workbook nor text in UTF-8, UTF-16 or Windows-1252.";
    refuse("not-text", message, "Unzip it, or save it as CSV, .xlsx or Parquet.", { file: file.name });
  }
  const [skipped, newline] = [utf8MarkLength(raw), newlineOf(raw)];
  const head = new Uint8Array(raw.length - skipped + 1).fill(newline);
  head.set(raw.subarray(skipped));
  return { head, skipped, dialects: separators.map((separator) => ({ separator, newline })) };
}

/** The row of `head` with the most `wanted` headings, in whichever dialect shows most. Nothing if no row is whole. */
export function findHeadingRow(
  head: Uint8Array,
  dialects: readonly Dialect[],
  wanted: readonly string[],
  file: string,
): Candidate | undefined {
  return dialects
    .flatMap((dialect) => topRows(head, dialect, wanted, file))
    .sort((a, b) => b.score - a.score || a.line - b.line || b.cells.length - a.cells.length)[0];
}

/** The first row, and those near the top that hold a wanted heading. */
function topRows(head: Uint8Array, dialect: Dialect, wanted: readonly string[], file: string): Candidate[] {
  const row = new RowScanner(dialect, MOST_COLUMNS);
  row.load(head.subarray(0, wholeRows(head, dialect).end), 1);
  const countHeadings = headingCounter(wanted);
  const candidates: Candidate[] = [];
  let above: Candidate["above"] = [];
  while (above.length < MOST_TITLE_ROWS && row.next()) {
    for (const earlier of candidates) {
      earlier.cellsBelow = Math.min(earlier.cellsBelow || row.cells, row.cells);
      earlier.firstCellsBelow.push(row.text(0));
    }
    if (row.filled > MOST_COLUMNS)
      refuse(
        "too-many-columns",
        "The file has more than 16,384 columns, which is the limit.",
        "Save only the columns that are needed.",
        { file, line: row.line },
      );
    const cells = row.texts();
    const score = countHeadings(cells);
    const { line, nextLine, position: end } = row;
    if (score > 0 || above.length === 0) {
      candidates.push({ dialect, cells, score, line, nextLine, end, above, cellsBelow: 0, firstCellsBelow: [] });
    }
    above = [...above, { line, cells: cells.slice(0, row.filled) }];
  }
  return candidates;
}
