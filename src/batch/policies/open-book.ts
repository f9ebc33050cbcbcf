import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import { counted } from "../../formats/figures.js";
import { asUtf8, firstBytes, type LargeFile, openParquet } from "../../formats/large-file.js";
import type { ColumnKind } from "../../formats/parquet/column-types.js";
import { type Chunk, cutChunks, type Span, startingWithin } from "../../formats/rows/chunks.js";
import { findHeadingRow, readHead } from "../../formats/rows/heading-row.js";
import { COMMA, type Dialect, LINE_FEED, SEPARATORS } from "../../formats/rows/scanner.js";
import { wideEncoding } from "../../formats/text.js";
import { isSpreadsheet } from "../../formats/workbook/spreadsheet.js";
import type { PolicySettings } from "../valuation.js";
import type { StatedRows } from "./book-layout.js";
import { isProphetFile, statedRowsIn } from "./prophet.js";
import { type PolicyRecords, recordsAsCsv } from "./records.js";
import { type Labels, type SheetAsCsv, sheetAsCsv } from "./sheet-book.js";

export type PolicySource = LargeFile | PolicyRecords;

/** Policies as CSV under a row of headings, whatever they were at first. */
export interface Book {
  readonly name: string;
  readonly size?: number;
  readonly dialect: Dialect;
  readonly headings: readonly string[];
  /** Absent where the headings are not on a line. */
  readonly headingLine?: number;
  /** How many cells a row may have, where those past the last heading are empty. */
  readonly mostCells: number;
  /** How many more cells the first rows all have than the row of headings. */
  readonly surplusCells: number;
  readonly isProphet: boolean;
  readonly statedRows?: StatedRows;
  /** Its numbers were numbers at first, so they say nothing of how any that are text were written. */
  readonly isTyped: boolean;
  /** For a workbook: the decimal mark that its text shows, and the warnings about its sheet. */
  readonly sheet?: Omit<SheetAsCsv, "file" | "note">;
  readonly notes: readonly string[];
  /** A line above the headings that looks like a policy. */
  readonly strayLine?: number;
  /** For a book that is stored by column. It gives empty cells until `only` has said which columns to read. */
  readonly stored?: {
    readonly kinds: readonly ColumnKind[];
    only(columns: readonly number[]): Book;
    dateWarnings(columns: readonly number[]): Promise<Diagnostic[]>;
  };
  /** Those that start within `span`. Where they are cut does not depend on it. */
  chunks(size: number, span: Span): AsyncIterable<Chunk>;
  /** As many of the chunks as can be read without using them up. */
  preview(): AsyncIterable<Chunk>;
}

const PREVIEW_BYTES = 1 << 14;

/** `wanted` are the headings that the valuation could use. */
export async function openBook(
  source: PolicySource,
  wanted: readonly string[],
  settings: PolicySettings,
  labels: Labels,
): Promise<Book> {
  if (!("blocks" in source)) {
    const { headings, first, all } = await recordsAsCsv(source, settings.decimal);
    const dialect = { separator: COMMA, newline: LINE_FEED };
    const start = { file: "(rows)", line: 1, offset: 0 };
    return {
      ...{ name: start.file, dialect, headings, headingLine: 1, mostCells: headings.length, isTyped: true, notes: [] },
      ...{ surplusCells: 0, isProphet: false },
      chunks: (size, span) => startingWithin(span, cutChunks(all(), dialect, start, size), lengthOf),
      preview: () => cutChunks(first.blocks(), dialect, start, PREVIEW_BYTES),
    };
  }
  const table = await openParquet(source);
  if (table) return (await import("./parquet-book.js")).parquetBook(source.name, table, settings.decimal);
  const signature = await firstBytes(source.blocks(), 4);
  if (isSpreadsheet(signature)) {
    const { file, note, ...sheet } = await sheetAsCsv(source, wanted, settings, labels);
    const book = await openText(file, wanted, [COMMA]);
    return { ...book, sheet, isTyped: true, notes: [note, ...book.notes] };
  }
  const encoding = wideEncoding(signature);
  return openText(encoding === undefined ? source : asUtf8(source, encoding), wanted, SEPARATORS);
}

function lengthOf({ bytes }: Chunk): number {
  return bytes.length;
}

async function openText(file: LargeFile, wanted: readonly string[], separators: readonly number[]): Promise<Book> {
  const { name } = file;
  const { head, skipped, dialects } = await readHead(file, separators);
  const best = findHeadingRow(head, dialects, wanted, name);
  if (best === undefined) {
    const [cause, hint] = head.includes(0x22)
      ? ["has no whole row", "Look for a quote that is never closed."]
      : ["is empty", "It needs a row of headings, and then a row for each policy."];
    refuse("no-headings", `The policy file ${cause}.`, hint, { file: name });
  }
  const { dialect, cells, above } = best;
  const headings = cells.slice(0, cells.findLastIndex((cell) => cell !== "") + 1);
  const start = { file: name, line: best.nextLine, offset: skipped + best.end };
  const chunks = (size: number): AsyncIterable<Chunk> => cutChunks(file.blocks(), dialect, start, size);
  const surplusCells = Math.max(0, best.cellsBelow - cells.length);
  const isProphet = isProphetFile(headings, best.firstCellsBelow);
  const looksLikePolicy = (row: readonly string[]): boolean =>
    row.length === headings.length && 2 * row.filter((cell) => /^-?\d/.test(cell)).length >= row.length;
  const notes = [
    above.length > 0 && `The headings are on line ${best.line}; what is above them is skipped.`,
    isProphet && "It is a Prophet model point file: the rows marked * are the policies.",
    surplusCells > 0 &&
      `Every row has ${counted(surplusCells, "cell")} more than the headings, taken as a trailing separator.`,
  ];
  return {
    name,
    size: file.size,
    dialect,
    headings,
    headingLine: best.line,
    mostCells: Math.max(cells.length, best.cellsBelow),
    isTyped: false,
    surplusCells,
    isProphet,
    statedRows: statedRowsIn(above),
    notes: notes.filter((note) => note !== false),
    strayLine: above.find((row) => looksLikePolicy(row.cells))?.line,
    chunks: (size, span) => startingWithin(span, chunks(size), lengthOf),
    preview: () => chunks(PREVIEW_BYTES),
  };
}
