import type { Place } from "../../diagnostics/diagnostic.js";
import type { Separator } from "../cells/delimited.js";
import { type Grid, sheetGrid, textGrid } from "../cells/grid.js";
import type { SourceFile } from "../files.js";
import { MEGABYTE, MOST_TABLE_BYTES, MOST_TABLE_CELLS } from "../limits.js";
import { decode } from "../text.js";
import { isSpreadsheet, readSheets } from "../workbook/spreadsheet.js";
import { Reader, type TableChoice } from "./reader.js";

/** A file's XML, or its grids: one for a text file, and one a sheet for a workbook. */
export type Contents = { readonly xml: string; readonly file: string } | { readonly grids: readonly Grid[] };

const SEPARATED: Record<Separator, string> = {
  "\t": "separated by tabs",
  ";": "separated by semicolons",
  "|": "separated by bars",
  ",": "separated by commas",
  " ": "aligned by spaces",
};

export function readerFor(file: SourceFile, choice: TableChoice, place: Place = { file: file.name }): Reader {
  return new Reader(file.name.split(/[/\\]/).at(-1) ?? file.name, choice, place);
}

/** Tells a file's format by its bytes, since names mislead. */
export async function openFile(file: SourceFile, reader: Reader): Promise<Contents> {
  if (file.bytes.length > MOST_TABLE_BYTES) {
    const message = `${reader.name} is larger than ${MOST_TABLE_BYTES / MEGABYTE} MB, the limit for a table file.`;
    reader.refuse("file-too-large", message, "Save the table that is needed as a file of its own.");
  }
  if (isSpreadsheet(file.bytes)) {
    reader.note("Format", "Excel workbook");
    const sheets = await readSheets(file, reader.choice.sheet, reader.place, MOST_TABLE_CELLS);
    reader.warnings.push(...sheets.flatMap(({ warnings }) => warnings));
    return { grids: sheets.map((sheet) => sheetGrid(sheet, file.name)) };
  }
  if (String.fromCharCode(...file.bytes.subarray(0, 5)) === "%PDF-") {
    reader.refuse("not-a-table", `${reader.name} is a PDF document.`, "Use the publisher's CSV or Excel file.");
  }
  reader.forbid("sheet", "is not a workbook");
  const { text, encoding } = decode(file);
  if (text.trim() === "") reader.refuse("not-a-table", `${reader.name} is empty.`, "Save or download it again.");
  if (/^<[?!a-z]/i.test(text.trimStart())) return { xml: text, file: file.name };
  const grid = textGrid(text, file.name);
  reader.note("Format", `${encoding} text, ${SEPARATED[grid.separator ?? ","]}`);
  return { grids: [grid] };
}

/** The only grid that holds what is sought. If none does, the fullest, whose reading will say what it lacks. */
export function chooseGrid(reader: Reader, grids: readonly Grid[], holdsTable: (grid: Grid) => boolean): Grid {
  const holding = grids.length > 1 ? grids.filter(holdsTable) : grids;
  if (holding.length > 1) {
    const options = holding.map((grid) => ({ key: "sheet" as const, value: grid.sheet ?? "" }));
    reader.ask(`${reader.name} has tables on ${holding.length} sheets.`, options);
  }
  const grid = holding[0] ?? grids.toSorted((a, b) => b.rows.length - a.rows.length)[0];
  if (grid === undefined) reader.refuse("not-a-table", `${reader.name} has no sheets.`, "Save or download it again.");
  reader.note("Sheet", grid.sheet ?? "");
  return grid;
}

/** The grids of a file that cannot be XTbML, because it should hold `what`. */
export function gridsOf(reader: Reader, contents: Contents, what: string): readonly Grid[] {
  if ("grids" in contents) return contents.grids;
  return reader.refuse("not-a-table", `${reader.name} is XML or HTML, not ${what}.`, "Use a CSV, text or Excel file.");
}
