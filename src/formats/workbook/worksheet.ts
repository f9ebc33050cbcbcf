import { cellAddress, refuseAt } from "../location.js";
import { GENERAL, type NumberFormat } from "./number-format.js";
import { isCellError, type SheetBuilder } from "./sheet.js";
import { type Attributes, isTextRun, isTrue, readText, readXml, unescaped, type XmlHandler } from "./xml.js";
import type { ZipEntry } from "./zip.js";

/** What the rest of an .xlsx workbook says about its sheets' cells. */
interface Context {
  readonly strings: readonly string[];
  readonly formats: readonly NumberFormat[];
  /** The program that wrote it could not calculate formulas, or asks for them to be calculated again. */
  readonly asksToRecalculate: boolean;
  /** It was saved with formulas still to be recalculated. */
  readonly isStale: boolean;
  readonly readsSeveral: boolean;
}

const RANGE = /^([A-Z]+\d+):([A-Z]+\d+)$/i;
const LONGEST_TAG = 1000;

/** Reads a sheet's XML into `sheet`: ECMA-376 part 1, 18.3.1. Damage throws a plain Error. */
export function readWorksheet(part: ZipEntry, context: Context, sheet: SheetBuilder): Promise<void> {
  return readXml(part, new CellReader(context, sheet));
}

/** Tells `add` of the cells up to each row's last value. It only searches the text, several times as fast as parsing it. */
export async function countCells(part: ZipEntry, add: (cells: number) => void): Promise<void> {
  // A row; a cell, with the letters of its reference; or a value.
  const marks = /<(?:\w+:)?(?:(row)[\s>]|(c)(?=[\s>/])(?:[^<>]*?\sr=["']([A-Z]+))?|v>[^<]|is>)/g;
  let [rest, column, counted] = ["", 0, 0];
  await readText(part, (block) => {
    const text = rest + block;
    // The last tag may be cut short, so it waits for the next block.
    const end = Math.max(text.lastIndexOf("<"), text.length - LONGEST_TAG, 0);
    rest = text.slice(end);
    let cells = 0;
    marks.lastIndex = 0;
    for (let mark = marks.exec(text); mark !== null && mark.index < end; mark = marks.exec(text)) {
      if (mark[1] !== undefined) column = counted = 0;
      else if (mark[2] !== undefined) column = mark[3] === undefined ? column + 1 : columnNumber(mark[3]);
      else if (column > counted) {
        cells += column - counted;
        counted = column;
      }
    }
    add(cells);
  });
}

class CellReader implements XmlHandler {
  private row = -1;
  private column = -1;
  private cell: Attributes = {};
  /** The current cell's saved value, if it has one. */
  private saved: string | undefined;
  private hasFormula = false;

  constructor(
    private readonly context: Context,
    private readonly sheet: SheetBuilder,
  ) {}

  /** A row or a cell without a reference follows the one before it. */
  open(element: string, parent: string, attributes: Attributes): void {
    if (element === "c" && parent === "row") {
      if (attributes.r === undefined) this.column++;
      else [this.row, this.column] = positionOf(attributes.r);
      this.cell = attributes;
      this.saved = undefined;
      this.hasFormula = false;
    } else if (element === "row" && parent === "sheetData") {
      this.row = attributes.r === undefined ? this.row + 1 : positionOf(`A${attributes.r}`)[0];
      this.column = -1;
    } else if (element === "f" && parent === "c") this.hasFormula = true;
    else if (element === "is") this.saved = "";
    else if (element === "mergeCell") {
      const corners = RANGE.exec(attributes.ref ?? "");
      if (corners === null) return;
      const [[top, left], [bottom, right]] = [corners[1], corners[2]].map(positionOf);
      this.sheet.merges.push({ top, bottom, left, right });
    }
  }

  close(element: string, parent: string, text: string): void {
    if (element === "v" && parent === "c") this.saved ??= text;
    else if (element === "c" && parent === "row") this.endCell();
    else if (isTextRun(element, parent)) this.saved += text;
  }

  private endCell(): void {
    const { row, column, context, sheet } = this;
    const value = this.value();
    if (this.hasFormula) {
      // A program that cannot work formulas out saves no result, or saves 0 or "" and asks for a recalculation.
      if (value === undefined || (context.asksToRecalculate && (value === 0 || value === "")))
        this.refuseUncalculated();
      if (context.isStale) sheet.markStale(row, column);
    }
    if (value !== undefined) sheet.set(row, column, value, context.formats[Number(this.cell.s ?? 0)] ?? GENERAL);
  }

  private value(): string | number | undefined {
    const { saved } = this;
    const type = this.cell.t ?? "n";
    if (saved === undefined) return undefined;
    if (type === "str" || type === "inlineStr") return unescaped(saved);
    const text = saved.trim();
    if (text === "") return undefined;
    switch (type) {
      case "n":
        return Number(text);
      case "s":
        return this.context.strings[Number(text)] ?? damaged("a text is missing");
      case "b":
        return isTrue(text.toLowerCase()) ? "TRUE" : "FALSE";
      case "e":
        return isCellError(text) ? text : "#N/A";
      case "d":
        // The day as it is written, whatever the time zone.
        return /^\d{4}-\d\d-\d\d/.exec(text)?.[0] ?? text;
      default:
        return damaged("a cell is of no known type");
    }
  }

  private refuseUncalculated(): never {
    const { file, name } = this.sheet;
    const otherwise = this.context.readsSeveral ? " If another sheet is the one to read, name it with `sheet`." : "";
    const hint = `Open the workbook in a spreadsheet program, recalculate it and save it.${otherwise}`;
    const location = { place: { file }, address: cellAddress(name, this.row, this.column) };
    return refuseAt(location, "uncalculated-formula", "A formula has no saved result.", hint);
  }
}

/** `B7` is row 6 and column 1. */
function positionOf(reference: string): [row: number, column: number] {
  let digits = 0;
  while (reference.charCodeAt(digits) >= 0x41) digits++;
  const [column, row] = [columnNumber(reference, digits), Number(reference.slice(digits))];
  return column > 0 && Number.isInteger(row) && row > 0 ? [row - 1, column - 1] : damaged("a cell has no place");
}

/** `A` is 1 and `AA` is 27. */
function columnNumber(letters: string, length = letters.length): number {
  let column = 0;
  for (let at = 0; at < length; at++) column = 26 * column + (letters.charCodeAt(at) & 0x1f);
  return column;
}

function damaged(cause: string): never {
  throw new Error(cause);
}
