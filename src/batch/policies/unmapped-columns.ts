import { type Diagnostic, warning } from "../../diagnostics/diagnostic.js";
import type { Case } from "../cases.js";
import type { Book } from "./book.js";
import type { BookLayout } from "./layout.js";
import { RowScanner } from "./scanner.js";

const ROWS_SEEN = 50;
const DATE = /^\d{1,4}([-./])\w{1,3}\1\d{2,4}\b/;
const AMOUNT = /^[^\p{L}\d]*\d[^\p{L}]*$/u;

/** Warns where a column that is ignored looks as if it should have replaced a default. */
export async function findOversights(
  book: Book,
  { feeds, dates, id }: BookLayout,
  ignored: readonly number[],
  cases: readonly Case[],
): Promise<Diagnostic[]> {
  const fed = feeds.map(({ name }) => name);
  const defaulted = cases.flatMap(({ product, basis }) => {
    const given = [...fed, ...basis.parameters.map(({ name }) => name)];
    return product.parameters.filter((own) => typeof own.default === "number" && !given.includes(own.name));
  });
  const isUndated = dates !== undefined && !fed.includes("elapsed");
  if (ignored.length === 0 || (defaulted.length === 0 && !isUndated)) return [];

  const rows = await firstRows(book);
  const holding = (test: (cell: string, column: number) => boolean): string[] =>
    ignored.flatMap((column) => {
      const cells = rows.flatMap((row) => row[column] || []);
      return cells.length > 0 && cells.every((cell) => test(cell, column)) ? `\`${book.headings[column]}\`` : [];
    });
  const dated = holding((cell) => DATE.test(cell));
  // A first column that nothing reads is most likely the policy's number.
  const amounts = holding((cell, column) => AMOUNT.test(cell) && !DATE.test(cell) && (column > 0 || id !== undefined));
  const place = { file: book.name, line: book.headingLine };
  const found: Diagnostic[] = [];
  if (isUndated && dated.length > 0) {
    const message = `Every policy is valued as issued on the valuation date, while the dates in ${dated.join(", ")} are ignored.`;
    const hint = "Map `issue_date` under `columns`, or write `elapsed: 0` there if the policies are new.";
    found.push(warning("default-beside-column", message, hint, place));
  }
  if (defaulted.length > 0 && amounts.length > 0) {
    const kept = [...new Set(defaulted.map((own) => `\`${own.name}: ${own.default}\``))];
    const message = `Every policy takes the default ${kept.join(", ")}, while the numbers in ${amounts.join(", ")} are ignored.`;
    const hint = `Map a column under \`columns\`, or write ${kept[0]} there if the default is meant.`;
    found.push(warning("default-beside-column", message, hint, place));
  }
  return found;
}

async function firstRows(book: Book): Promise<string[][]> {
  const row = new RowScanner(book.dialect, book.headings.length);
  const rows: string[][] = [];
  for await (const { bytes, firstLine } of book.preview()) {
    row.load(bytes, firstLine);
    while (rows.length < ROWS_SEEN && row.next()) rows.push(row.texts());
    break;
  }
  return rows;
}
