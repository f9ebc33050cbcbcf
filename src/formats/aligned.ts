import { refuse } from "../diagnostics/error.js";
import { checkCellCount, MOST_TABLE_CELLS } from "./limits.js";

/** A quoted text, a number with the words after it (`100 and over`), a bound (`<= 20`), or any other word. */
const FIELD = /"[^"]*"|\d+(?: (?:\p{L}{2,}|&)(?!\S))+|(?:[<>]=?|[≤≥]) \d+|\S+/gu;
/** Words with single spaces between them, as in a heading. */
const PHRASE = /\S+(?: \S+)*/g;
const LONGEST_LINE = 10_000;

interface Span {
  readonly start: number;
  readonly end: number;
}
type Field = Span & { readonly text: string };

/** Splits text whose columns are set apart by spaces. An empty cell leaves no trace but its position. */
export function splitAligned(text: string, file: string): string[][] {
  const lines = text.split("\n", MOST_TABLE_CELLS + 1);
  let cells = 0;
  const rows = lines.map((line, index) => {
    if (line.length > LONGEST_LINE) {
      const message = `This line has more than ${LONGEST_LINE} characters, the limit for text aligned by spaces.`;
      refuse("line-too-long", message, "Save the table as CSV.", { file, line: index + 1 });
    }
    const fields = fieldsOf(line, FIELD);
    cells += fields.length + 1;
    checkCellCount(cells, MOST_TABLE_CELLS, file);
    return fields;
  });
  const data = rows.filter(isData);
  const width = data.reduce((most, row) => Math.max(most, row.length), 0);
  checkCellCount(width * rows.length, MOST_TABLE_CELLS, file);
  const columns = spansOf(data.filter((row) => row.length === width));
  const aligned = columns.every((column, index) => index === 0 || column.start >= columns[index - 1].end);

  return rows.map((row, index) => {
    if (row.length === 0) return [];
    const phrases = isData(row) ? row : fieldsOf(lines[index], PHRASE);
    const whole = [phrases, row].find((fields) => fields.length === width);
    if (whole !== undefined) return whole.map((field) => field.text);
    const placed =
      aligned && (isData(row) || phrases.length > 1) ? byPosition(phrases, columns, isData(row)) : undefined;
    if (placed !== undefined) return placed;
    if (!isData(row)) return [lines[index].trim()];
    const message = `This line has ${row.length} fields where others have ${width}, and its spacing does not show which are empty.`;
    const place = { file, line: index + 1, excerpt: lines[index] };
    return refuse("ragged-line", message, "Line the columns up, or save the table as CSV.", place);
  });
}

function fieldsOf(line: string, pattern: RegExp): Field[] {
  return Array.from(line.matchAll(pattern), ({ 0: text, index: start }) => ({
    text: text.replace(/^"(.*)"$/, "$1"),
    start,
    end: start + text.length,
  }));
}

/** A row of figures. Its first may be a label, but then it is as likely a row of headings, such as `Age 0 1 2`. */
function isData(row: readonly Field[]): boolean {
  const figures = row.filter((field) => /^[-+−<>≤≥= ]*\.?\d/.test(field.text)).length;
  return row.length > 1 && 2 * figures >= row.length && (2 * figures > row.length || /\d/.test(row[0].text));
}

function spansOf(rows: readonly (readonly Field[])[]): Span[] {
  return (rows[0] ?? []).map((_, column) => ({
    start: rows.reduce((least, row) => Math.min(least, row[column].start), Infinity),
    end: rows.reduce((most, row) => Math.max(most, row[column].end), 0),
  }));
}

/** Puts each field in the column that it overlaps most. A figure must lie under one column only. */
function byPosition(fields: readonly Field[], columns: readonly Span[], strict: boolean): string[] | undefined {
  const row = columns.map(() => "");
  let column = 0;
  for (const field of fields) {
    const overlap = (index: number): number =>
      index < columns.length
        ? Math.min(field.end, columns[index].end) - Math.max(field.start, columns[index].start)
        : -Infinity;
    while (column < columns.length && (overlap(column + 1) > overlap(column) || columns[column].end <= field.start))
      column++;
    if (column >= columns.length || (strict && (overlap(column) <= 0 || overlap(column + 1) > 0))) return undefined;
    row[column++] = field.text;
  }
  return row;
}
