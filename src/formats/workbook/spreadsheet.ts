import type { CellObject, WorkBook } from "@e965/xlsx";
import type { Place } from "../../diagnostics/diagnostic.js";
import { CurtateError, refuse } from "../../diagnostics/error.js";
import { suggest } from "../../diagnostics/suggest.js";
import type { SourceFile } from "../files.js";
import { checkCellCount, MOST_WORKBOOK_CELLS } from "../limits.js";
import { valueRecords } from "./xls.js";
import { checkZip } from "./zip.js";

type Library = typeof import("@e965/xlsx");

/** A number that the workbook shows as a date, given as YYYY-MM-DD. */
interface SheetDate {
  readonly date: string;
}

/**
 * An empty cell is `""`. A formula is its saved result, and an error is its text, such as `#N/A`.
 * A number shown with leading zeros, as policy numbers are, is that text.
 */
type SheetCell = string | number | SheetDate;

export interface Sheet {
  readonly name: string;
  /** `rows[0][0]` is A1. A row may stop at its last cell. */
  readonly rows: readonly (readonly SheetCell[])[];
}

const ZIP = [0x50, 0x4b, 0x03, 0x04];
const COMPOUND_FILE = [0xd0, 0xcf, 0x11, 0xe0];
const CELL_ERRORS = new Map([
  [0x00, "#NULL!"],
  [0x07, "#DIV/0!"],
  [0x0f, "#VALUE!"],
  [0x17, "#REF!"],
  [0x1d, "#NAME?"],
  [0x24, "#NUM!"],
]);

/** Whether these are the bytes of an .xlsx or .xls file, whatever it is called. */
export function isSpreadsheet(bytes: Uint8Array): boolean {
  return startsWith(bytes, ZIP) || startsWith(bytes, COMPOUND_FILE);
}

/** Every sheet of a workbook, or only `sheet`: a name, or a position from 1. `place` is where that was written. */
export async function readSheets(file: SourceFile, sheet?: string | number, place?: Place): Promise<Sheet[]> {
  const library = await import("@e965/xlsx");
  try {
    const isZip = startsWith(file.bytes, ZIP);
    if (isZip) checkIsWorkbook(await checkZip(file), file);
    const bytes = isZip ? file.bytes : valueRecords(file.bytes);
    // Parsing only the sheet that is wanted takes a fraction of the time; its name is checked afterwards.
    const only = sheet === undefined ? {} : { sheets: typeof sheet === "number" ? sheet - 1 : sheet };
    const options = {
      type: "buffer",
      dense: true,
      cellNF: true,
      cellText: false,
      cellFormula: false,
      cellHTML: false,
    } as const;
    let book = library.read(bytes, { ...options, ...only });
    const names =
      sheet === undefined ? book.SheetNames : [findSheet(book.SheetNames, sheet, place ?? { file: file.name })];
    if (!names.every((name) => Object.hasOwn(book.Sheets, name)))
      book = library.read(bytes, { ...options, sheets: names });
    return toSheets(library, book, names, file);
  } catch (error) {
    if (error instanceof CurtateError) throw error;
    const cause = error instanceof Error ? error.message : String(error);
    const at = { file: file.name };
    if (/password|encrypt/i.test(cause))
      refuse("bad-workbook", "The workbook needs a password.", "Save a copy without one.", at);
    const message = "The workbook is damaged, cut short, or not from Excel.";
    return refuse("bad-workbook", message, "Download it again, or open it and save a new copy.", at);
  }
}

function startsWith(bytes: Uint8Array, signature: readonly number[]): boolean {
  return signature.every((byte, index) => bytes[index] === byte);
}

function checkIsWorkbook(contents: readonly string[], file: SourceFile): void {
  if (contents.some((name) => /^\/?xl[/\\]workbook/i.test(name))) return;
  const hint = "Unzip an archive and name the file inside it. Save an .ods or .numbers file as .xlsx or CSV.";
  refuse("bad-workbook", "This is a zip file, but not an Excel workbook.", hint, { file: file.name });
}

function findSheet(names: readonly string[], sheet: string | number, place: Place): string {
  const wanted = String(sheet).trim().toLowerCase();
  const named = names.find((name) => name === sheet) ?? names.find((name) => name.trim().toLowerCase() === wanted);
  const found = typeof sheet === "number" ? names[sheet - 1] : named;
  if (found !== undefined) return found;
  const hint =
    named === undefined
      ? suggest(String(sheet), names, "sheets")
      : `A number is a position. For the sheet of that name, write sheet: ${JSON.stringify(named)}`;
  return refuse("unknown-sheet", `The workbook has no sheet \`${sheet}\`.`, hint, place);
}

function toSheets(library: Library, book: WorkBook, names: readonly string[], file: SourceFile): Sheet[] {
  const date1904 = Boolean(book.Workbook?.WBProps?.date1904);
  const dateFormats = new Map<CellObject["z"], boolean>();
  const toCell = (cell: CellObject | undefined): SheetCell => {
    if (cell?.t === "e") return CELL_ERRORS.get(Number(cell.v)) ?? "#N/A";
    if (cell?.v === undefined) return "";
    if (cell.v instanceof Date) return { date: cell.v.toISOString().slice(0, 10) };
    if (typeof cell.v === "boolean") return cell.v ? "TRUE" : "FALSE";
    if (typeof cell.v !== "number") return String(cell.v);
    if (!Number.isFinite(cell.v)) return "#NUM!";
    if (typeof cell.z === "string" && /^00+$/.test(cell.z) && Number.isInteger(cell.v) && cell.v >= 0) {
      return String(cell.v).padStart(cell.z.length, "0");
    }
    if (!dateFormats.has(cell.z)) dateFormats.set(cell.z, typeof cell.z === "string" && library.SSF.is_date(cell.z));
    const day = dateFormats.get(cell.z) ? library.SSF.parse_date_code(cell.v, { date1904 }) : undefined;
    return day ? { date: [day.y, day.m, day.d].map((part) => String(part).padStart(2, "0")).join("-") } : cell.v;
  };
  let cells = 0;
  const count = (more: number): void => {
    cells += more;
    checkCellCount(cells, MOST_WORKBOOK_CELLS, file.name);
  };
  return names.map((name) => {
    // The library leaves out a sheet that it cannot parse, and reading another in its place would be wrong.
    if (!Object.hasOwn(book.Sheets, name)) throw new Error(`the sheet ${name} cannot be read`);
    const data: (CellObject[] | undefined)[] = book.Sheets[name]["!data"] ?? [];
    count(data.length);
    const rows = Array.from(data, (row = []) => {
      count(row.length);
      return Array.from(row, toCell);
    });
    return { name, rows };
  });
}
