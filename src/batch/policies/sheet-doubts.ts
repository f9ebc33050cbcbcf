import { cellAddress, quote, refuseAt } from "../../formats/location.js";
import type { Sheet } from "../../formats/workbook/sheet.js";
import type { PolicySettings } from "../valuation.js";
import { orderShownBy } from "./dates.js";
import { headingCounter } from "./headings.js";
import { DECIMAL_HINT, decimalShownBy, twoReadings } from "./numbers.js";

/** A sheet of policies, with its row of headings found. */
export interface PolicySheet {
  readonly file: string;
  readonly sheet: Sheet;
  readonly headingRow: number;
}

interface Cell {
  readonly row: number;
  readonly column: number;
  readonly value: string | number;
}

/** By chance, one date in three or so could be read either way round. */
const FEWEST_SWAPPED = 5;
/** Any larger number is a date written as YYYYMMDD. */
const LARGEST_SERIAL = 999_999;

/** Refuses what could be read in two ways, and would no longer show once the sheet is CSV. */
export function refuseDoubts(source: PolicySheet, wanted: readonly string[], settings: PolicySettings): void {
  const headingOf = (input: string): string => settings.columns.find(({ name }) => name === input)?.text ?? input;
  const used = columnsHeaded(source, wanted);
  checkMerges(source, used);
  const dated = settings.date === undefined ? [] : columnsHeaded(source, ["birth_date", "issue_date"].map(headingOf));
  for (const column of dated) {
    const cells = [...cellsOf(source, [column])];
    checkSerials(source, cells);
    checkSwaps(source, cells);
  }
  if (settings.decimal !== undefined) return;
  const ids = columnsHeaded(source, [headingOf("id")]);
  const others = used.filter((column) => !ids.includes(column));
  checkTextNumbers(source, cellsOf(source, others));
}

function columnsHeaded({ sheet, headingRow }: PolicySheet, names: readonly string[]): number[] {
  const count = headingCounter(names);
  return (sheet.rows[headingRow] ?? []).flatMap((heading, column) => (count([String(heading)]) > 0 ? column : []));
}

function* cellsOf({ sheet: { rows }, headingRow }: PolicySheet, columns: readonly number[]): Generator<Cell> {
  for (let row = headingRow + 1; row < rows.length; row++) {
    for (const column of columns) yield { row, column, value: rows[row][column] ?? "" };
  }
}

/** A sum merged over two policies may be that of each, or of both together. */
function checkMerges(source: PolicySheet, columns: readonly number[]): void {
  const { sheet, headingRow } = source;
  for (const { column, top, bottom } of sheet.mergedDown) {
    const value = sheet.rows[top]?.[column] ?? "";
    if (top <= headingRow || value === "" || !columns.includes(column)) continue;
    if (sheet.rows.slice(top + 1, bottom + 1).every((row) => row.length === 0)) continue;
    const message = `${quote(value)} is merged over several rows, so it is not clear what each policy has.`;
    refuseCell(source, { row: top, column, value }, "merged-cells", message, "Unmerge it, and fill in each row.");
  }
}

function checkSerials(source: PolicySheet, cells: readonly Cell[]): void {
  if (!source.sheet.countsFrom1904) return;
  const serial = cells.find(({ value }) => Number(value) > 0 && Number(value) <= LARGEST_SERIAL);
  if (serial === undefined) return;
  const message = `This workbook counts days from 1904, so the bare number ${serial.value} could be either of two dates.`;
  refuseCell(source, serial, "ambiguous-date", message, "Format the column as dates, and check that they are right.");
}

/** A spreadsheet that opens 04/03/1980 in the other order makes it 3 April, and leaves 25/03/1980 as text. */
function checkSwaps(source: PolicySheet, cells: readonly Cell[]): void {
  const text = cells.find(({ value }) => /first/.test(orderShownBy(String(value)) ?? ""));
  if (text === undefined) return;
  const days = cells.flatMap(({ value }) => /^\d{4}-\d\d-(\d\d)$/.exec(String(value))?.[1] ?? []);
  if (days.length < FEWEST_SWAPPED || days.some((day) => Number(day) > 12)) return;
  const message = `${quote(text.value)} is text, and no true date in its column is after the 12th: their days and months look swapped.`;
  const hint = "Use the CSV file that the workbook was made from, or import it again with the right order for dates.";
  refuseCell(source, text, "ambiguous-date", message, hint);
}

/** A true number says nothing of how one that is kept as text was written. */
function checkTextNumbers(source: PolicySheet, cells: Iterable<Cell>): void {
  const witnesses = new Map<ReturnType<typeof decimalShownBy>, Cell>();
  for (const cell of cells) {
    const shown = typeof cell.value === "string" ? decimalShownBy(cell.value.trim(), false) : undefined;
    if (!witnesses.has(shown)) witnesses.set(shown, cell);
  }
  const doubtful = witnesses.get("either");
  if (doubtful === undefined || (witnesses.has(".") && !witnesses.has(","))) return;
  const message = `${twoReadings(String(doubtful.value).trim())}, since it is kept as text.`;
  refuseCell(source, doubtful, "ambiguous-number", message, DECIMAL_HINT);
}

function refuseCell({ file, sheet }: PolicySheet, cell: Cell, code: string, message: string, hint: string): never {
  const place = { file, line: cell.row + 1 };
  return refuseAt({ place, address: cellAddress(sheet.name, cell.row, cell.column) }, code, message, hint);
}
