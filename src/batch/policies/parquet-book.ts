import { type Diagnostic, warning } from "../../diagnostics/diagnostic.js";
import { backticked } from "../../diagnostics/words.js";
import type { DecimalMark } from "../../formats/numerals.js";
import type { ParquetValue } from "../../formats/parquet/column-types.js";
import type { ParquetTable } from "../../formats/parquet/table.js";
import { type Chunk, EVERYTHING, type Span } from "../../formats/rows/chunks.js";
import { COMMA, LINE_FEED } from "../../formats/rows/scanner.js";
import type { Book } from "./open-book.js";

/** What a row counts for in the book's size, which is in bytes of CSV. */
const ROW_BYTES = 48;
const PREVIEW_ROWS = 512;
/** Not a blank line to the scanner, though an empty cell to the readers: a row of nulls is a bad row. */
const NO_BREAK_SPACE = "\u00a0";

/**
 * A Parquet table as CSV, so that its rows get the same checks as any. Its lines are its rows, from 1.
 * Only the columns in `used` are read, and the others are empty.
 */
export function parquetBook(
  name: string,
  table: ParquetTable,
  decimal: DecimalMark | undefined,
  used: readonly number[] = [],
): Book {
  const { columns, rows } = table;
  const names = used.map((column) => columns[column].name);

  async function* chunks(length: number, { from, to }: Span): AsyncGenerator<Chunk> {
    const read = table.reader(names);
    const encoder = new TextEncoder();
    for (let first = 0; first < rows && first * ROW_BYTES < to; first += length) {
      if (first * ROW_BYTES < from) continue;
      const count = Math.min(length, rows - first);
      const bytes = encoder.encode(csvOf(await read(first, count), count));
      yield { bytes, firstLine: first + 1, extent: count * ROW_BYTES };
    }
  }

  const commasBefore = used.map((column, at) => ",".repeat(column - (used[at - 1] ?? 0)));
  const ending = `${",".repeat(Math.max(0, columns.length - 1 - (used.at(-1) ?? 0)))}\n`;
  const isNumber = used.map((column) => columns[column].kind === "number");

  function csvOf(values: readonly (readonly ParquetValue[])[], count: number): string {
    let text = "";
    for (let row = 0; row < count; row++) {
      let isBlank = true;
      for (let at = 0; at < values.length; at++) {
        const cell = cellText(values[at][row], isNumber[at] && decimal === ",");
        isBlank &&= cell === "";
        text += commasBefore[at] + cell;
      }
      text += isBlank ? NO_BREAK_SPACE + ending : ending;
    }
    return text;
  }

  /** Warns of timestamps that are used as dates: midnight in Paris is 23:00 on the day before in UTC. */
  async function dateWarnings(dated: readonly number[]): Promise<Diagnostic[]> {
    const instants = dated.filter((column) => columns[column].kind === "instant").map((column) => columns[column].name);
    const firstRows = await table.reader(instants)(0, Math.min(rows, PREVIEW_ROWS));
    return firstRows.flatMap((values, at) => {
      const time = values.find((value) => String(value).endsWith("Z"));
      if (time === undefined) return [];
      const message = `${backticked(instants[at])} holds times such as ${time}, whose day in UTC may not be the local one.`;
      return warning("time-for-date", message, "Save the column as dates.", { file: name });
    });
  }

  return {
    name,
    size: rows * ROW_BYTES,
    dialect: { separator: COMMA, newline: LINE_FEED },
    headings: columns.map((column) => column.name.trim()),
    mostCells: columns.length,
    ...{ surplusCells: 0, isProphet: false, isTyped: true },
    notes: ["It is Parquet: a line number is the number of a row."],
    chunks: (size, span) => chunks(Math.ceil(size / ROW_BYTES), span),
    preview: () => chunks(PREVIEW_ROWS, EVERYTHING),
    stored: {
      kinds: columns.map(({ kind }) => kind),
      only: (wanted) => parquetBook(name, table, decimal, wanted),
      dateWarnings,
    },
  };
}

/** A line break becomes a space, so that lines count rows. */
function cellText(value: ParquetValue, hasDecimalComma: boolean): string {
  if (value === null) return "";
  if (hasDecimalComma) return `"${String(value).replace(".", ",")}"`;
  if (typeof value !== "string") return String(value);
  const text = value.trim();
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""').replace(/\r?\n/g, " ")}"` : text;
}
