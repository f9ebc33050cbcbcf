import type { CellObject } from "@e965/xlsx";
import { type NumberFormat, readFormat } from "./number-format.js";
import type { Workbook } from "./sheet.js";

const CELL_ERRORS = new Map([
  [0x00, "#NULL!"],
  [0x07, "#DIV/0!"],
  [0x0f, "#VALUE!"],
  [0x17, "#REF!"],
  [0x1d, "#NAME?"],
  [0x24, "#NUM!"],
]);
const OPTIONS = {
  type: "buffer",
  dense: true,
  cellNF: true,
  cellText: false,
  cellFormula: false,
  cellHTML: false,
} as const;

/** An .xls or .xlsb workbook, read by SheetJS. That checks little, so `bytes` must already be known to be sound. */
export async function openBinary(bytes: Uint8Array): Promise<Workbook> {
  const library = await import("@e965/xlsx");
  // It parses no sheet of an .xlsb file that it is not asked for, and every sheet of an .xls file.
  const outline = library.read(bytes, { ...OPTIONS, sheets: [] });
  const formats = new Map<CellObject["z"], NumberFormat>();
  function formatOf({ z: code }: CellObject): NumberFormat {
    const format = formats.get(code) ?? readFormat(String(code ?? ""));
    formats.set(code, format);
    return format;
  }
  return {
    tabs: outline.SheetNames.map((name, at) => ({ name, isHidden: Boolean(outline.Workbook?.Sheets?.[at]?.Hidden) })),
    countsFrom1904: Boolean(outline.Workbook?.WBProps?.date1904),
    async fill(sheets) {
      const names = sheets.map(({ name }) => name);
      const hasAll = names.every((name) => Object.hasOwn(outline.Sheets, name));
      const { Sheets } = hasAll ? outline : library.read(bytes, { ...OPTIONS, sheets: names });
      for (const sheet of sheets) {
        // The library leaves out a sheet that it cannot parse.
        if (!Object.hasOwn(Sheets, sheet.name)) throw new Error("a sheet cannot be read");
        const { "!data": rows = [], "!merges": merges = [] } = Sheets[sheet.name];
        for (const [row, cells = []] of (rows as (CellObject | undefined)[][]).entries()) {
          for (const [column, cell] of cells.entries()) {
            if (cell && (cell.v !== undefined || cell.t === "e")) sheet.set(row, column, savedIn(cell), formatOf(cell));
          }
        }
        for (const { s, e } of merges) sheet.merges.push({ top: s.r, bottom: e.r, left: s.c, right: e.c });
      }
    },
  };
}

function savedIn({ t: type, v: value }: CellObject): string | number {
  if (type === "e") return CELL_ERRORS.get(Number(value)) ?? "#N/A";
  if (typeof value === "boolean") return value ? "TRUE" : "FALSE";
  return typeof value === "number" ? value : String(value);
}
