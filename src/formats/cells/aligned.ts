import { refuse } from "../../diagnostics/error.js";
import { checkCellCount, MOST_TABLE_CELLS } from "../limits.js";

/** A quoted text, a number with the words after it (`100 and over`), a bound (`<= 20`), or any other word. */
const FIELD = /"[^"]*"|\d+(?: (?:\p{L}{2,}|&)(?!\S))+|(?:[<>]=?|[≤≥]) \d+|\S+/gu;
/** Words with single spaces between them, as in a heading. */
const PHRASE = /\S+(?: \S+)*/g;
const FIGURE = /^[-+−<>≤≥= ]*\.?\d/;
const LONGEST_LINE = 10_000;
/** Enough full lines to show where the columns lie. */
const LINES_MEASURED = 200;

interface Span {
  readonly start: number;
  readonly end: number;
}
type Field = Span & { readonly text: string };

/** Splits text whose columns are set apart by spaces. An empty cell leaves no trace but its position. */
export function splitAligned(text: string, file: string): string[][] {
  const lines = text.split("\n", MOST_TABLE_CELLS + 1);
  checkCellCount(lines.length, MOST_TABLE_CELLS, file);
  let cells = 0;
  const rows = lines.map((line, index): string[] => {
    if (line.length > LONGEST_LINE) {
      const message = `This line has more than ${LONGEST_LINE} characters, the limit for text aligned by spaces.`;
      refuse("line-too-long", message, "Save the table as CSV.", { file, line: index + 1 });
    }
    const fields = line.match(FIELD) ?? [];
    cells += fields.length + 1;
    checkCellCount(cells, MOST_TABLE_CELLS, file);
    return line.includes('"') ? fields.map(unquote) : fields;
  });
  const isData = rows.map(holdsFigures);
  const width = rows.reduce((most, row, index) => (isData[index] ? Math.max(most, row.length) : most), 0);
  checkCellCount(width * rows.length, MOST_TABLE_CELLS, file);
  const full = lines.filter((_, index) => isData[index] && rows[index].length === width);
  const columns = spansOf(full.slice(0, LINES_MEASURED).map((line) => fieldsOf(line, FIELD)));
  const aligned = columns.every((column, index) => index === 0 || column.start >= columns[index - 1].end);

  return rows.map((row, index) => {
    const line = lines[index];
    if (row.length === 0 || (isData[index] && row.length === width)) return row;
    if (!isData[index]) {
      const phrases = fieldsOf(line, PHRASE);
      if (phrases.length === width) return phrases.map((phrase) => phrase.text);
      if (row.length === width) return row;
      return (aligned && phrases.length > 1 && byPosition(phrases, columns, false)) || [line.trim()];
    }
    const placed = aligned ? byPosition(fieldsOf(line, FIELD), columns, true) : undefined;
    if (placed !== undefined) return placed;
    const message = `This line has ${row.length} fields where others have ${width}, and its spacing does not show which are empty.`;
    const hint = "Line the columns up, or save the table as CSV.";
    return refuse("ragged-line", message, hint, { file, line: index + 1, excerpt: line });
  });
}

function fieldsOf(line: string, pattern: RegExp): Field[] {
  return Array.from(line.matchAll(pattern), ({ 0: text, index: start }) => ({
    text: unquote(text),
    start,
    end: start + text.length,
  }));
}

function unquote(text: string): string {
  return text.replace(/^"([^"]*)"$/, "$1");
}

/** Mostly figures; or half, if the first is one, since a title such as `Table 1` is half figures too. */
function holdsFigures(row: readonly string[]): boolean {
  const figures = row.reduce((count, field) => count + Number(FIGURE.test(field)), 0);
  return row.length > 1 && 2 * figures + Number(FIGURE.test(row[0])) > row.length;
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
