// Warnings from a book's first rows, where a column that is ignored looks as if it should have been read.
import { type Diagnostic, warning } from "../../diagnostics/diagnostic.js";
import { COMMA, RowScanner } from "../../formats/rows/scanner.js";
import type { Case } from "../cases.js";
import type { BookLayout } from "./book-layout.js";
import type { Book } from "./open-book.js";

const ROWS_SEEN = 50;
const DATE = /^\d{1,4}([-./])\w{1,3}\1\d{2,4}\b/;
const EXAMPLES: Readonly<Record<string, string[]>> = { number: ["1"], date: ["2000-01-01"], instant: ["2000-01-01"] };
const AMOUNT = /^[^\p{L}\d]*\d[^\p{L}]*$/u;

/**
 * Nearly every file leaves `count` or `elapsed` at its default and ignores some numbers. So for these two there is a
 * warning only if the words of a column's heading suggest them.
 */
const ROW_DEFAULTS = [
  {
    name: "count",
    value: 1,
    words:
      /count(?!r|y)(?<!(ac|dis)count)|\b(cnt|lives|pols|policies|contracts|members|weights?|qty|quantity|exposure|anzahl|stueck|stück|nombre|aantal)\b|^(n|nb|no|nr|num|number) \w|(num|no|nb)(of)?(pol|lives)/,
  },
  {
    name: "elapsed",
    value: 0,
    words:
      /durat|elaps|in ?force|since|\b(dur|if|seniority|anciennet.?|dauer|months?|mths?)\b|\b(pol|policy) ?(year|yr|month|mth|age)\b|\b(issue|entry|start) ?(year|yr)\b|\b(year|yr) (of )?(issue|entry)/,
  },
];

/** `ignored` are the columns that nothing reads. */
export async function findUnmappedColumns(
  book: Book,
  layout: BookLayout,
  ignored: readonly number[],
  cases: readonly Case[],
): Promise<Diagnostic[]> {
  if (ignored.length === 0 && book.surplusCells === 0) return [];
  const rows = await firstRows(book);
  const place = { file: book.name, line: book.headingLine };
  const given = layout.sources.map(({ name }) => name);
  const holding = (test: (cell: string) => boolean): number[] =>
    ignored.filter((column) => {
      // A stored column that is ignored is never read, so its type stands for its cells.
      const cells = book.stored
        ? (EXAMPLES[book.stored.kinds[column]] ?? [])
        : rows.flatMap((row) => row[column] || []);
      return cells.length > 0 && cells.every(test);
    });
  const listed = (columns: readonly number[]): string => columns.map((at) => `\`${book.headings[at]}\``).join(", ");
  const found = shiftedCells(book, layout, rows, ignored);

  const dated = holding((cell) => DATE.test(cell));
  if (layout.startsOnValuationDate && dated.length > 0) {
    const message = `Every policy is valued as issued on the valuation date, while the dates in ${listed(dated)} are ignored.`;
    const hint = "Map `issue_date` under `columns`, or write `elapsed: 0` there if the policies are new.";
    found.push(warning("default-beside-column", message, hint, place));
  }

  const warnOfDefaults = (defaults: readonly string[], columns: readonly number[]): void => {
    if (defaults.length === 0 || columns.length === 0) return;
    const kept = [...new Set(defaults)].map((each) => `\`${each}\``);
    const message = `Every policy takes the default ${kept.join(", ")}, while the numbers in ${listed(columns)} are ignored.`;
    const hint = `Map a column under \`columns\`, or write ${kept[0]} there if the default is meant.`;
    found.push(warning("default-beside-column", message, hint, place));
  };
  const amounts = holding((cell) => AMOUNT.test(cell) && !DATE.test(cell));
  const defaulted = cases.flatMap(({ product, basis }) => {
    const set = [...given, ...basis.parameters.map(({ name }) => name)];
    return product.parameters.filter((own) => typeof own.default === "number" && !set.includes(own.name));
  });
  warnOfDefaults(
    defaulted.map((own) => `${own.name}: ${own.default}`),
    // A first column that nothing reads is most likely the policy's number.
    amounts.filter((column) => column > 0 || layout.id !== undefined),
  );
  for (const { name, value, words } of ROW_DEFAULTS.filter(({ name }) => !given.includes(name))) {
    const likely = amounts.filter((column) => words.test(wordsOf(book.headings[column])));
    warnOfDefaults([`${name}: ${value}`], likely);
  }
  return found;
}

/** `INIT_POLS_IF` and `initPolsIf` are both `init pols if`. */
function wordsOf(heading: string): string {
  return heading
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .replaceAll("#", "number ")
    .replace(/[^\p{L}]+/gu, " ")
    .trim()
    .toLowerCase();
}

/**
 * Where every row has an unquoted comma in a number and an empty last cell, the rows look as if they merely ended in
 * a separator. The sign is a number that is read, followed by digits that could be the rest of it.
 */
function shiftedCells(
  book: Book,
  layout: BookLayout,
  rows: readonly string[][],
  ignored: readonly number[],
): Diagnostic[] {
  if (book.surplusCells === 0 || book.dialect.separator !== COMMA || rows.length === 0) return [];
  const last = book.headings.length - 1;
  const lastMayBeEmpty =
    ignored.includes(last) ||
    layout.emptyIsDefault ||
    layout.sources.some((source) => "column" in source && source.column === last && source.name === "premium");
  const isSplit = (row: readonly string[], at: number): boolean =>
    !ignored.includes(at) &&
    /^\D?\d+$/.test(row[at]) &&
    (lastMayBeEmpty ? /^\d{1,3}(\.\d+)?$/ : /^0\d\d(\.\d+)?$/).test(row[at + 1] ?? "");
  const column = book.headings.findLastIndex((_, at) => at !== layout.id && rows.every((row) => isSplit(row, at)));
  if (column < 0) return [];
  const example = rows[0].slice(column, column + 2).join(",");
  const message = `The rows have more cells than the headings, and \`${example}\` may be one number split at its comma.`;
  const hint =
    "Put quotes around numbers that hold a comma. If the cells are right, remove the comma that ends each row.";
  return [warning("shifted-cells", message, hint, { file: book.name, line: book.headingLine })];
}

async function firstRows(book: Book): Promise<string[][]> {
  const row = new RowScanner(book.dialect, book.headings.length);
  const rows: string[][] = [];
  for await (const { bytes, firstLine } of book.preview()) {
    row.load(bytes, firstLine);
    while (rows.length < ROWS_SEEN && row.next()) if (!book.isProphet || row.text(0) === "*") rows.push(row.texts());
    break;
  }
  return rows;
}
