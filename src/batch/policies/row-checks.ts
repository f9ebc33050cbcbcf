// Checks on a row as a whole: its number of cells, its quotes, and whether it is a total.
import { type Diagnostic, fault, warning } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import { backticked } from "../../diagnostics/words.js";
import { QUOTE, type RowScanner } from "../../formats/rows/scanner.js";
import { BadRow } from "./bad-row.js";
import { type BookLayout, columnsReadBy } from "./book-layout.js";

const QUOTE_HINT = 'A quote inside a quoted cell is written "".';
const TOTAL =
  /^((grand|sub)[\s-]*)?(totals?|totale|totaal|totaux|summe|gesamt|gesamtergebnis)\b(\s*:|\s[\p{L}\s:]*)?$/iu;
const TOTAL_HINT = "Remove the row.";

/** Why the scanner's current row does not fit the headings, if it does not. */
export function shapeFault(scanner: RowScanner, { headings, mostCells, file }: BookLayout): BadRow | undefined {
  const { cells, filled, misquoted, line, nextLine } = scanner;
  const fits = cells >= headings.length && cells <= mostCells && filled <= headings.length;
  if (fits && misquoted < 0) return undefined;
  if (nextLine > line + 1) {
    // The quote may have swallowed other policies, which setting this row aside would not count.
    const message = `A quote on line ${line} runs on to line ${nextLine - 1}, and what it makes is not a whole row.`;
    refuse("unclosed-quote", message, `Close the quote. ${QUOTE_HINT}`, { file, line });
  }
  if (misquoted >= 0)
    return new BadRow("There is text after the cell's closing quote.", QUOTE_HINT, headings[misquoted]);
  const cause = `The row has ${cells} ${cells === 1 ? "cell" : "cells"} for ${headings.length} headings.`;
  if (cells < headings.length) return new BadRow(cause, undefined, headings[cells]);
  return new BadRow(cause, "A cell that holds the separator needs quotes around it.");
}

/** Two stray quotes, such as ditto marks, make one row of several lines, each of which has a whole row's cells. */
export function swallowedRows(scanner: RowScanner, { dialect, headings, file }: BookLayout): Diagnostic | undefined {
  const { bytes, rowStart, position, line, nextLine } = scanner;
  let wholeLines = 0;
  let cells = 1;
  let hasQuote = false;
  for (let at = rowStart; at < position; at++) {
    if (bytes[at] === dialect.separator) cells++;
    else if (bytes[at] === QUOTE) hasQuote = true;
    else if (bytes[at] === dialect.newline) {
      // Other quoted cells on the line may hold separators of their own.
      if (cells === headings.length || (hasQuote && cells > headings.length) || cells === scanner.cells) wholeLines++;
      cells = 1;
      hasQuote = false;
    }
  }
  if (wholeLines < 2 || headings.length < 2) return undefined;
  const message = `Quotes join lines ${line} to ${nextLine - 1} into one policy, though ${wholeLines} of them look like whole rows.`;
  const hint =
    'If they are separate policies, remove the stray quotes. A cell that holds only a quote is written """".';
  return warning("rows-in-quotes", message, hint, { file, line });
}

/** The column in which a row is headed as a total, where that is not a text that the valuation reads. */
function totalLabel(cells: readonly string[], { sources, isProphet }: BookLayout): number | undefined {
  const column = cells.findIndex((cell, at) => cell !== "" && !(isProphet && at === 0));
  if (column < 0 || !TOTAL.test(cells[column])) return undefined;
  const isCode = sources.some((source) => source.kind === "coded" && source.codes.has(cells[column]));
  return isCode ? undefined : column;
}

/** For a row that cannot be valued: the plainer cause, if it is headed as a total and has empty cells, or in place of its id. */
export function asTotalRow(cells: readonly string[], layout: BookLayout): BadRow | undefined {
  const column = totalLabel(cells, layout);
  if (column === undefined) return undefined;
  const isFull = layout.headings.every((_, at) => cells[at]);
  if (isFull && column !== (layout.id ?? 0)) return undefined;
  return new BadRow(`The row is headed ${backticked(cells[column])}, so it is a total and not a policy.`, TOTAL_HINT);
}

/** What to say if a row that could be valued ends the file. `before` is the row above it. */
export function valuedTotal(
  cells: readonly string[],
  before: readonly string[] | undefined,
  line: number,
  layout: BookLayout,
): Diagnostic | undefined {
  const column = totalLabel(cells, layout);
  if (column === undefined) return undefined;
  const headed = `The last row, on line ${line}, is headed ${backticked(cells[column])}`;
  const place = { file: layout.file, line };
  if (column === layout.id)
    return fault("total-row", `${headed}, so it is a total and not a policy.`, TOTAL_HINT, place);
  // In any other column the word may be a plan's name.
  const isRead = layout.sources.some((source) => columnsReadBy(source).includes(column));
  if (isRead && before?.[column] === cells[column]) return undefined;
  return warning("total-row", `${headed}, and is valued as a policy.`, "If it is a total, remove it.", place);
}
