import type { Place } from "../../diagnostics/diagnostic.js";
import { CurtateError, refuse } from "../../diagnostics/error.js";
import { suggest } from "../../diagnostics/suggest.js";
import type { SourceFile } from "../files.js";
import { MOST_WORKBOOK_CELLS } from "../limits.js";
import { shorten } from "../location.js";
import { openBinary } from "./binary.js";
import { CellCount, type Sheet, SheetBuilder, type Workbook } from "./sheet.js";
import { valueRecords } from "./xls.js";
import { openXlsx, workbookPath } from "./xlsx.js";
import { openZip, unzip } from "./zip.js";

const ZIP = [0x50, 0x4b, 0x03, 0x04];
const COMPOUND_FILE = [0xd0, 0xcf, 0x11, 0xe0];

/** Whether these are the bytes of an .xlsx or .xls file, whatever it is called. */
export function isSpreadsheet(bytes: Uint8Array): boolean {
  return startsWith(bytes, ZIP) || startsWith(bytes, COMPOUND_FILE);
}

/** Every sheet of a workbook, or only `sheet`: a name, or a position from 1. `place` is where that was written. */
export async function readSheets(
  file: SourceFile,
  sheet?: string | number,
  place: Place = { file: file.name },
  mostInSheet = MOST_WORKBOOK_CELLS,
): Promise<Sheet[]> {
  try {
    const { tabs, countsFrom1904, fill } = await openWorkbook(file);
    if (tabs.length === 0) throw new Error("it holds no sheets");
    const all = tabs.map(({ name }) => name);
    const names = sheet === undefined ? all : [findSheet(all, sheet, place)];
    if (typeof sheet === "number") checkPosition(tabs, sheet, place);
    const count = new CellCount(file.name, mostInSheet);
    const builders = names.map((name) => new SheetBuilder(name, file.name, countsFrom1904, count));
    await fill(builders);
    return builders.map((builder) => builder.finish());
  } catch (error) {
    // A missing library must not be reported as damage to the workbook.
    if (error instanceof CurtateError || (error as { code?: string }).code === "ERR_MODULE_NOT_FOUND") throw error;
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

async function openWorkbook(file: SourceFile): Promise<Workbook> {
  if (!startsWith(file.bytes, ZIP)) return openBinary(valueRecords(file.bytes));
  const parts = openZip(file);
  const path = await workbookPath(parts);
  if (path === undefined) {
    const hint = "Unzip an archive and name the file inside it. Save an .ods or .numbers file as .xlsx or CSV.";
    refuse("bad-workbook", "This is a zip file, but not an Excel workbook.", hint, { file: file.name });
  }
  if (!path.endsWith(".bin")) return openXlsx(parts, path);
  // SheetJS would unzip whatever it was given, without a check of its size or its checksum.
  for (const part of parts.values()) await unzip(part, () => {});
  return openBinary(file.bytes);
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
function checkPosition(tabs: Workbook["tabs"], position: number, place: Place): void {
  const names = tabs.map(({ name }) => name);
  const hidden = tabs.slice(0, position).find(({ isHidden }) => isHidden)?.name;
  if (hidden === undefined) return;
  const message = `The sheet \`${hidden}\` is hidden, so it is not clear which sheet is number ${position}.`;
  refuse("ambiguous-sheet", message, `Give its name. The sheets are ${shorten(names.join(", "), 400)}.`, place);
}
