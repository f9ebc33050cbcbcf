// Reads a few named columns of a long file, row by row: text in any usual dialect, a workbook, or Parquet.

import type { Diagnostic, Place } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import { suggest } from "../../diagnostics/suggest.js";
import { backticked, fileName } from "../../diagnostics/words.js";
import { asUtf8, firstBytes, type LargeFile, openParquet, wholeOf } from "../large-file.js";
import { MEGABYTE } from "../limits.js";
import { agreedMark, type DecimalMark, parseNumeral, readsEitherWay } from "../numerals.js";
import type { ParquetTable } from "../parquet/table.js";
import { wideEncoding } from "../text.js";
import { isSpreadsheet, readSheets } from "../workbook/spreadsheet.js";
import { cutChunks, wholeRows } from "./chunks.js";
import { findHeadingRow, readHead } from "./heading-row.js";
import { Headings, headingCounter, MOST_TITLE_ROWS } from "./headings.js";
import { COMMA, RowScanner, SEPARATORS, SPACE } from "./scanner.js";

/** A heading, and where it was asked for. */
export interface NamedColumn {
  readonly name: string;
  readonly place: Place;
}

export interface ColumnRows {
  readonly estimatedRows: number;
  /** What the number that `each` gives counts. */
  readonly lineName: "line" | "row";
  readonly warnings: readonly Diagnostic[];
  each(visit: (line: number) => void): Promise<void>;
  /** Of the row being visited, by the column's position among those asked for. NaN where it is no number. */
  number(column: number): number;
  /** A whole number, or else the cell's text. */
  label(column: number): number | string;
}

const CHUNK_BYTES = 1 << 18;
const MOST_WORKBOOK_BYTES = 200 * MEGABYTE;

export async function openColumns(
  file: LargeFile,
  wanted: readonly NamedColumn[],
  sheet: string | number | undefined,
  place: Place,
): Promise<ColumnRows> {
  const table = await openParquet(file);
  const signature = await firstBytes(file.blocks(), 4);
  if (!table && isSpreadsheet(signature)) return openWorkbook(file, wanted, sheet, place);
  if (sheet !== undefined)
    refuse("misplaced-key", `${fileName(file.name)} is not a workbook.`, "Remove `sheet`.", place);
  if (table) return openTable(file.name, table, wanted);
  const encoding = wideEncoding(signature);
  return openText(encoding === undefined ? file : asUtf8(file, encoding), wanted);
}

function positionsOf(texts: readonly string[], wanted: readonly NamedColumn[], file: string): number[] {
  const headings = new Headings(texts, namesOf(wanted), { file });
  return wanted.map(({ name, place }) => {
    const message = `${fileName(file)} has no column ${backticked(name)}.`;
    return (
      headings.take(name) ?? refuse("missing-column", message, suggest(name, texts.filter(Boolean), "columns"), place)
    );
  });
}

function namesOf(wanted: readonly NamedColumn[]): string[] {
  return wanted.map(({ name }) => name);
}

/** `1,234` is read only where the file's other numbers show its decimal mark. */
function numberIn(text: string, mark: DecimalMark | undefined, place: Place): number {
  if (mark === undefined && readsEitherWay(text)) {
    const message = `${backticked(text)} could have a decimal mark or a thousands mark, and the file does not show which.`;
    refuse("ambiguous-number", message, "Save the numbers with more decimals, and no thousands marks.", place);
  }
  return parseNumeral(text, mark) ?? Number.NaN;
}

/** NumPy saves the path 1 as `1.000000000000000000e+00`. */
function labelIn(text: string): number | string {
  return /^\d[\d.]*(e[-+]?\d+)?$/i.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : text;
}

async function openText(file: LargeFile, wanted: readonly NamedColumn[]): Promise<ColumnRows> {
  const { head, skipped, dialects } = await readHead(file, SEPARATORS);
  const heading =
    findHeadingRow(head, dialects, namesOf(wanted), file.name) ??
    refuse("no-headings", "The file has no whole row.", "It needs a row of headings.", { file: file.name });
  const { dialect, cells, end, nextLine } = heading;
  if (cells.length === 1 && head.subarray(0, end).includes(SPACE)) {
    const hint = "Separate the columns by commas, semicolons, tabs or bars.";
    refuse("missing-column", "The file has only one column.", hint, { file: file.name, line: heading.line });
  }
  const positions = positionsOf(cells, wanted, file.name);
  const width = Math.max(cells.length, heading.cellsBelow);

  const sample = new RowScanner(dialect, width);
  const texts: string[] = [];
  const sampled = head.subarray(end, wholeRows(head, dialect).end);
  for (sample.load(sampled, 0); texts.length < 500 * positions.length && sample.next(); )
    for (const position of positions) texts.push(sample.text(position));
  const mark =
    agreedMark(texts) ?? (dialect.separator === COMMA && !texts.some((text) => text.includes(",")) ? "." : undefined);
  const row = new RowScanner(dialect, width, mark);
  const start = { file: file.name, line: nextLine, offset: skipped + end };

  return {
    estimatedRows: (file.size * texts.length) / positions.length / Math.max(1, sample.position),
    lineName: "line",
    warnings: [],
    async each(visit) {
      // Only the cells under no heading may be left off.
      const least = cells.findLastIndex((cell) => cell !== "") + 1;
      for await (const { bytes, firstLine } of cutChunks(file.blocks(), dialect, start, CHUNK_BYTES)) {
        for (row.load(bytes, firstLine); row.next(); ) {
          if (row.filled > cells.length || row.cells < least || row.misquoted >= 0)
            refuseShape(row, cells.length, file.name);
          visit(row.line);
        }
      }
    },
    number(column) {
      const plain = row.numbers[positions[column]];
      if (!Number.isNaN(plain)) return plain;
      return numberIn(row.text(positions[column]), mark, { file: file.name, line: row.line });
    },
    label(column) {
      const plain = row.numbers[positions[column]];
      return Number.isInteger(plain) ? plain : labelIn(row.text(positions[column]));
    },
  };
}

function refuseShape({ cells, line, misquoted }: RowScanner, headings: number, file: string): never {
  if (misquoted >= 0) refuse("ragged-line", `Line ${line} has text after a closing quote.`, "Mend it.", { file, line });
  const hint =
    "The file may be cut short. If a number holds a comma, put it in quotes or separate the fields with semicolons.";
  return refuse("ragged-line", `Line ${line} has ${cells} fields, but the headings have ${headings}.`, hint, {
    file,
    line,
  });
}

/** The readers of cells that are already numbers or texts. */
function typedCells(
  cellOf: (column: number) => unknown,
  mark: () => DecimalMark | undefined,
  file: string,
): Pick<ColumnRows, "number" | "label" | "lineName"> {
  const textOf = (column: number): string => String(cellOf(column) ?? "").trim();
  return {
    lineName: "row",
    number(column) {
      const cell = cellOf(column);
      return typeof cell === "number" ? cell : numberIn(textOf(column), mark(), { file });
    },
    label(column) {
      const cell = cellOf(column);
      if (typeof cell === "number") return cell;
      return labelIn(textOf(column));
    },
  };
}

function openTable(file: string, table: ParquetTable, wanted: readonly NamedColumn[]): ColumnRows {
  const headings = table.columns.map(({ name }) => name);
  const names = positionsOf(headings, wanted, file).map((position) => headings[position]);
  let batch: readonly (readonly unknown[])[] = [];
  let at = 0;
  return {
    ...typedCells(
      (column) => batch[column][at],
      () => ".",
      file,
    ),
    estimatedRows: table.rows,
    warnings: [],
    async each(visit) {
      let row = 0;
      for await (batch of table.batches(names)) for (at = 0; at < batch[0].length; at++) visit(++row);
    },
  };
}

async function openWorkbook(
  file: LargeFile,
  wanted: readonly NamedColumn[],
  sheet: string | number | undefined,
  place: Place,
): Promise<ColumnRows> {
  if (file.size > MOST_WORKBOOK_BYTES)
    refuse("too-large", "The workbook is larger than 200 MB, which is the limit.", "Save it as CSV or Parquet.", place);
  const count = headingCounter(namesOf(wanted));
  const sheets = (await readSheets({ name: file.name, bytes: await wholeOf(file) }, sheet, place)).map((each) => {
    const scores = each.rows.slice(0, MOST_TITLE_ROWS).map((cells) => count(cells.map(String)));
    const score = Math.max(0, ...scores);
    return { ...each, score, top: Math.max(0, scores.indexOf(score)) };
  });
  const [{ name, rows, top, score, warnings }, rival] = sheets.sort((a, b) => b.score - a.score);
  const positions = positionsOf(
    (rows[top] ?? []).map((cell) => String(cell).trim()),
    wanted,
    file.name,
  );
  if (rival?.score === score) {
    const message = `The sheets ${backticked(name)} and ${backticked(rival.name)} both have these columns.`;
    refuse("ambiguous-sheet", message, "Choose one with `sheet`.", place);
  }
  const mark = agreedMark(
    rows.slice(top + 1, top + 500).flatMap((cells) => cells.filter((cell) => typeof cell === "string")),
  );
  let at = top;
  return {
    ...typedCells(
      (column) => rows[at][positions[column]],
      () => mark,
      file.name,
    ),
    estimatedRows: rows.length,
    warnings,
    async each(visit) {
      for (at = top + 1; at < rows.length; at++) if (rows[at].some((cell) => cell !== "")) visit(at + 1);
    },
  };
}
