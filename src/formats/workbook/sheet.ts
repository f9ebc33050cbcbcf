import type { CellObject, WorkBook } from "@e965/xlsx";
import { checkCellCount, MOST_WORKBOOK_CELLS } from "../limits.js";
import { cellAddress, refuseAt } from "../location.js";

type Library = typeof import("@e965/xlsx");
type LibraryRow = readonly (CellObject | undefined)[];

/** The values of one sheet, hidden rows and columns included. Rows and columns count from 0. */
export interface Sheet {
  readonly name: string;
  /**
   * A row stops at its last value, and an empty cell is `""`. A formula is its saved result, and an error is its text,
   * such as `#N/A`. A date is YYYY-MM-DD, and a number shown with leading zeros, as policy numbers are, is that text.
   */
  readonly rows: readonly (readonly (string | number)[])[];
  /** Every merged range, with its ends included. Only the cell at the top left has the value. */
  readonly merges: readonly {
    readonly top: number;
    readonly bottom: number;
    readonly left: number;
    readonly right: number;
  }[];
  /** Cells merged over several rows. Only the top one has the value. */
  readonly mergedDown: readonly { readonly column: number; readonly top: number; readonly bottom: number }[];
  /** Its serial numbers count from 1904, and not from 1900. */
  readonly countsFrom1904: boolean;
  formatAt(row: number, column: number): NumberFormat;
}

/** What a cell's format says about its number. */
export interface NumberFormat {
  /** 0.05 is shown as 5%. */
  readonly isPercent: boolean;
  /** Text that is only printed beside the number, such as `‰`. */
  readonly label: string;
}

const CELL_ERRORS = new Map([
  [0x00, "#NULL!"],
  [0x07, "#DIV/0!"],
  [0x0f, "#VALUE!"],
  [0x17, "#REF!"],
  [0x1d, "#NAME?"],
  [0x24, "#NUM!"],
]);
const ERROR_TEXT = /^#(N\/A|NULL!|DIV\/0!|VALUE!|REF!|NAME\?|NUM!|SPILL!|NV|WERT!|BEZUG!|VALEUR!)$/;
/** In a number format: text that is printed, and then padding, colours and conditions, which are not. */
const FORMAT_TEXT = /"([^"]*)"|\\(.)|(‰)|[_*].|\[[^\]]*\]/g;

/** Takes the sheets called `names` from the spreadsheet library's workbook. */
export function toSheets(library: Library, book: WorkBook, names: readonly string[], file: string): Sheet[] {
  const countsFrom1904 = Boolean(book.Workbook?.WBProps?.date1904);
  const toValue = valueReader(library, countsFrom1904);
  let cells = 0;
  return names.map((name) => {
    // The library leaves out a sheet that it cannot parse, and reading another in its place would be wrong.
    if (!Object.hasOwn(book.Sheets, name)) throw new Error(`the sheet ${name} cannot be read`);
    const data: (LibraryRow | undefined)[] = book.Sheets[name]["!data"] ?? [];
    const rows = Array.from(data, (row = [], index) => {
      const column = row.findIndex((cell) => lacksResult(cell, book));
      if (column >= 0) refuseUncalculated({ file, address: cellAddress(name, index, column) }, names.length > 1);
      const length = row.findLastIndex((cell) => cell?.v !== undefined || cell?.t === "e") + 1;
      cells += Math.max(length, 1);
      checkCellCount(cells, MOST_WORKBOOK_CELLS, file);
      return Array.from(row.slice(0, length), toValue);
    });
    const merges = (book.Sheets[name]["!merges"] ?? []).filter(({ s, e }) => e.r > s.r);
    return {
      name,
      rows: rows.slice(0, rows.findLastIndex((row) => row.length > 0) + 1),
      merges: (book.Sheets[name]["!merges"] ?? []).map(({ s, e }) => ({
        top: s.r,
        bottom: e.r,
        left: s.c,
        right: e.c,
      })),
      mergedDown: merges.map(({ s, e }) => ({ column: s.c, top: s.r, bottom: e.r })),
      countsFrom1904,
      formatAt: (row, column) => readFormat(String(data[row]?.[column]?.z ?? "")),
    };
  });
}

/** Whether a text is a spreadsheet's error, as it is saved in English, German or French. */
export function isCellError(text: string): boolean {
  return ERROR_TEXT.test(text);
}

function valueReader({ SSF }: Library, date1904: boolean): (cell: CellObject | undefined) => string | number {
  const dateFormats = new Map<CellObject["z"], boolean>();
  return (cell) => {
    if (cell?.t === "e") return CELL_ERRORS.get(Number(cell.v)) ?? "#N/A";
    if (cell?.v === undefined) return "";
    if (typeof cell.v === "boolean") return cell.v ? "TRUE" : "FALSE";
    if (typeof cell.v !== "number") return String(cell.v);
    if (!Number.isFinite(cell.v)) return "#NUM!";
    if (typeof cell.z === "string" && /^00+$/.test(cell.z) && Number.isInteger(cell.v) && cell.v >= 0) {
      return String(cell.v).padStart(cell.z.length, "0");
    }
    if (!dateFormats.has(cell.z)) dateFormats.set(cell.z, typeof cell.z === "string" && SSF.is_date(cell.z));
    const day = dateFormats.get(cell.z) ? SSF.parse_date_code(cell.v, { date1904 }) : undefined;
    return day ? [day.y, day.m, day.d].map((part) => String(part).padStart(2, "0")).join("-") : cell.v;
  };
}

/** A program that writes formulas but cannot work them out saves no result, or saves 0 and asks for a recalculation. */
function lacksResult(cell: CellObject | undefined, book: WorkBook): boolean {
  if (cell?.f === undefined && cell?.F === undefined) return false;
  if (cell.t === "z") return true;
  const settings = book.Workbook as { CalcPr?: { fullCalcOnLoad?: unknown } } | undefined;
  return cell.v === 0 && /^(1|true)$/.test(String(settings?.CalcPr?.fullCalcOnLoad));
}

function refuseUncalculated({ file, address }: { file: string; address: string }, hasOthers: boolean): never {
  const otherwise = hasOthers ? " If another sheet is the one to read, name it with `sheet`." : "";
  const hint = `Open the workbook in a spreadsheet program, recalculate it and save it.${otherwise}`;
  return refuseAt({ place: { file }, address }, "uncalculated-formula", "A formula has no saved result.", hint);
}

function readFormat(format: string): NumberFormat {
  const texts = Array.from(format.matchAll(FORMAT_TEXT), ([, quoted, escaped, sign]) => quoted ?? escaped ?? sign);
  return { isPercent: format.replace(FORMAT_TEXT, "").includes("%"), label: texts.join("").trim() };
}
