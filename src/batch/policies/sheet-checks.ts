// Finds what is ambiguous in a worksheet of policies, before it is turned into CSV and the evidence is lost.
import { type Diagnostic, warning } from "../../diagnostics/diagnostic.js";
import { cellAddress, quote, refuseAt, withAddress } from "../../formats/location.js";
import type { DecimalMark } from "../../formats/numerals.js";
import { headingCounter } from "../../formats/rows/headings.js";
import type { Sheet } from "../../formats/workbook/sheet.js";
import type { PolicySettings } from "../valuation.js";
import { orderShownBy } from "./date-cells.js";
import { headingsIn } from "./input-sources.js";
import { DECIMAL_HINT, decimalShownBy, twoReadings } from "./number-cells.js";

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

/**
 * Refuses or warns of what could be read in two ways, and would no longer show once the sheet is CSV.
 * `decimal` is the mark of the numbers that are kept as text, where any of them needs one.
 */
export function checkSheet(
  source: PolicySheet,
  wanted: readonly string[],
  settings: PolicySettings,
  labelHeadings: readonly string[],
): { decimal: DecimalMark | undefined; warnings: Diagnostic[] } {
  const headingOf = (input: string): string => settings.columns.find(({ name }) => name === input)?.text ?? input;
  const used = columnsHeaded(source, wanted);
  checkMerges(source, used);
  const lifeDates = settings.date === undefined ? [] : wanted.filter((name) => /(birth|^issue)_date$/.test(name));
  const inYears = settings.columns.flatMap(({ text }) => text.match(/(?<=\byears\s*\()[^)]*/g) ?? []);
  const dateNames = [...lifeDates, ...inYears.flatMap((dates) => dates.split(",").map((name) => name.trim()))];
  const dated = columnsHeaded(source, dateNames.map(headingOf));
  for (const column of dated) {
    const cells = [...cellsOf(source, [column])];
    checkSerials(source, cells);
    checkSwaps(source, cells);
  }
  // A code such as `2.10` says nothing of the decimal mark.
  const labels = columnsHeaded(source, labelHeadings);
  const others = used.filter((column) => !labels.includes(column));
  const decimal = settings.decimal ?? decimalOfTexts(source, cellsOf(source, others));
  const units = others.flatMap((column) => printedUnitWarning(source, column, settings) ?? []);
  return { decimal, warnings: [...source.sheet.warnings, ...units] };
}

export function columnsHeaded({ sheet, headingRow }: PolicySheet, names: readonly string[]): number[] {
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
  for (const { left: column, top, bottom } of sheet.merges) {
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
function decimalOfTexts(source: PolicySheet, cells: Iterable<Cell>): DecimalMark | undefined {
  const examples = new Map<ReturnType<typeof decimalShownBy>, Cell>();
  for (const cell of cells) {
    const shown = typeof cell.value === "string" ? decimalShownBy(cell.value.trim(), false) : undefined;
    if (!examples.has(shown)) examples.set(shown, cell);
  }
  const ambiguous = examples.get("either");
  if (ambiguous === undefined) return undefined;
  if (examples.has(".") !== examples.has(",")) return examples.has(",") ? "," : ".";
  const message = `${twoReadings(String(ambiguous.value).trim())}, since it is kept as text.`;
  return refuseCell(source, ambiguous, "ambiguous-number", message, DECIMAL_HINT);
}

/** The format `0.0"%"` shows 1.5 as 1.5%, and only the product's author knows which of the two it takes. */
function printedUnitWarning(source: PolicySheet, column: number, { columns }: PolicySettings): Diagnostic | undefined {
  const { file, sheet, headingRow } = source;
  const heading = String(sheet.rows[headingRow][column]);
  // An expression that reads the column may scale it, and so says what is meant.
  const isScaled = columns.some((rule) => {
    const [whole, ...names] = headingsIn(rule);
    return /[*/]\s*(1000?|0?\.00?1|1\s?%)(?![\d_.])/.test(whole) && headingCounter(names)([heading]) > 0;
  });
  if (isScaled) return undefined;
  for (const { row, value } of cellsOf(source, [column])) {
    const { label, isPercent } = sheet.formatAt(row, column);
    const unit = label === "" || isPercent ? undefined : /[%％‰]/.exec(label)?.[0];
    if (unit === undefined || typeof value !== "number" || value === 0) continue;
    const per = unit === "‰" ? 1000 : 100;
    const message = `${quote(heading)} shows ${value}${unit}, but its format only prints the sign. It is read as ${value}, which is ${per} times as much.`;
    const hint = `If ${value}${unit} is meant, divide the column by ${per} in an expression under \`columns\`. If not, take the sign out of the format.`;
    const address = cellAddress(sheet.name, row, column);
    return warning("printed-unit", withAddress(message, { address }), hint, { file, line: row + 1 });
  }
  return undefined;
}

function refuseCell({ file, sheet }: PolicySheet, cell: Cell, code: string, message: string, hint: string): never {
  const place = { file, line: cell.row + 1 };
  return refuseAt({ place, address: cellAddress(sheet.name, cell.row, cell.column) }, code, message, hint);
}
