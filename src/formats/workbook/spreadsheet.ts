import type { WorkBook } from "@e965/xlsx";
import type { Place } from "../../diagnostics/diagnostic.js";
import { CurtateError, refuse } from "../../diagnostics/error.js";
import { suggest } from "../../diagnostics/suggest.js";
import type { SourceFile } from "../files.js";
import { shorten } from "../location.js";
import { type Sheet, toSheets } from "./sheet.js";
import { valueRecords } from "./xls.js";
import { checkZip } from "./zip.js";

const ZIP = [0x50, 0x4b, 0x03, 0x04];
const COMPOUND_FILE = [0xd0, 0xcf, 0x11, 0xe0];

/** Whether these are the bytes of an .xlsx or .xls file, whatever it is called. */
export function isSpreadsheet(bytes: Uint8Array): boolean {
  return startsWith(bytes, ZIP) || startsWith(bytes, COMPOUND_FILE);
}

/** Every sheet of a workbook, or only `sheet`: a name, or a position from 1. `place` is where that was written. */
export async function readSheets(file: SourceFile, sheet?: string | number, place?: Place): Promise<Sheet[]> {
  const library = await import("@e965/xlsx");
  try {
    const isZip = startsWith(file.bytes, ZIP);
    const isXml = isZip && /\.xml$/i.test(workbookPart(await checkZip(file), file));
    const bytes = isZip ? file.bytes : valueRecords(file.bytes);
    // Parsing only the sheet that is wanted takes a fraction of the time; its name is checked afterwards.
    const only = sheet === undefined ? {} : { sheets: typeof sheet === "number" ? sheet - 1 : sheet };
    const options = {
      type: "buffer",
      dense: true,
      cellNF: true,
      cellText: false,
      // Together these show a formula that has no result, which the binary formats cannot hold.
      cellFormula: isXml,
      sheetStubs: isXml,
      cellHTML: false,
    } as const;
    let book = library.read(bytes, { ...options, ...only });
    const at = place ?? { file: file.name };
    const names = sheet === undefined ? book.SheetNames : [findSheet(book.SheetNames, sheet, at)];
    if (typeof sheet === "number") checkPosition(book, sheet, at);
    if (!names.every((name) => Object.hasOwn(book.Sheets, name)))
      book = library.read(bytes, { ...options, sheets: names });
    return toSheets(library, book, names, file.name);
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

function workbookPart(contents: readonly string[], file: SourceFile): string {
  const part = contents.find((name) => /^\/?xl[/\\]workbook/i.test(name));
  if (part !== undefined) return part;
  const hint = "Unzip an archive and name the file inside it. Save an .ods or .numbers file as .xlsx or CSV.";
  return refuse("bad-workbook", "This is a zip file, but not an Excel workbook.", hint, { file: file.name });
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

/** A user counts the tabs that they can see, and a program counts them all. */
function checkPosition({ SheetNames: names, Workbook }: WorkBook, position: number, place: Place): void {
  const hidden = names.slice(0, position).find((_, index) => Workbook?.Sheets?.[index]?.Hidden);
  if (hidden === undefined) return;
  const message = `The sheet \`${hidden}\` is hidden, so it is not clear which sheet is number ${position}.`;
  refuse("ambiguous-sheet", message, `Give its name. The sheets are ${shorten(names.join(", "), 400)}.`, place);
}
