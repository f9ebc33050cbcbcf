/** `undefined` and NaN are empty cells. */
export type CsvCell = string | number | undefined;

const FORMULA_START = /^\s*[=+\-@]|^[\t\r]/;
const SIGNED_NUMBER = /^[+-](\d+\.?\d*|\.\d+)(e[+-]?\d+)?%?$/i;
// A spreadsheet may split on a semicolon or a tab, whatever the file's own separator.
const NEEDS_QUOTES = /[",;\t\r\n]|^ | $/;

/** Numbers keep every digit. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function csvCell(cell: CsvCell): string {
  if (typeof cell !== "string") return cell === undefined || Number.isNaN(cell) ? "" : String(cell);
  const text = FORMULA_START.test(cell) && !SIGNED_NUMBER.test(cell) ? `'${cell}` : cell;
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Each row ends with a line break. */
export function csvText(rows: readonly (readonly CsvCell[])[]): string {
  return rows.map((row) => `${row.map(csvCell).join(",")}\n`).join("");
}
