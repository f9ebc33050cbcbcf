import { refuse } from "../../diagnostics/error.js";
import { backticked } from "../../diagnostics/words.js";
import type { DecimalMark } from "../../formats/numerals.js";
import { COMMA, RowScanner } from "../../formats/rows/scanner.js";
import { DATE_HINT, type DateOrder, orderShownBy, twoOrders } from "./date-cells.js";
import { DECIMAL_HINT, decimalShownBy, twoReadings } from "./number-cells.js";
import type { Book } from "./open-book.js";

/** A setting, such as the decimal mark, that must be the same in the whole file. */
interface FileSetting<Choice> {
  readonly code: string;
  readonly subject: string;
  readonly hint: string;
  shownBy(text: string): Choice | "either" | undefined;
  ambiguityOf(text: string): string;
}

interface Example {
  readonly text: string;
  readonly line: number;
}

export function findDecimalMark(book: Book, columns: readonly number[]): Promise<DecimalMark | undefined> {
  return findSetting(book, columns, {
    code: "ambiguous-number",
    subject: "decimal mark",
    hint: DECIMAL_HINT,
    shownBy: (text) => decimalShownBy(text, book.dialect.separator === COMMA),
    ambiguityOf: twoReadings,
  });
}

export function findDateOrder(book: Book, columns: readonly number[]): Promise<DateOrder | undefined> {
  const setting = { code: "ambiguous-date", subject: "order of day and month", hint: DATE_HINT };
  return findSetting(book, columns, { ...setting, shownBy: orderShownBy, ambiguityOf: twoOrders });
}

/** Reads the first chunk. It reads further only while some cell is ambiguous and no other has settled the setting. */
async function findSetting<Choice>(
  book: Book,
  columns: readonly number[],
  setting: FileSetting<Choice>,
): Promise<Choice | undefined> {
  if (columns.length === 0) return undefined;
  const row = new RowScanner(book.dialect, book.headings.length);
  const examples = new Map<Choice | "either", Example>();
  const settled = (): Choice[] => [...examples.keys()].filter((choice): choice is Choice => choice !== "either");

  for await (const { bytes, firstLine } of book.preview()) {
    row.load(bytes, firstLine);
    while (row.next()) {
      // The cells of a ragged row may be in the wrong columns.
      if (row.cells < book.headings.length || row.filled > book.headings.length) continue;
      for (const column of columns) {
        if (!Number.isNaN(row.numbers[column])) continue;
        const text = row.text(column);
        const shown = setting.shownBy(text);
        if (shown !== undefined && !examples.has(shown)) examples.set(shown, { text, line: row.line });
      }
    }
    if (settled().length > 0 || !examples.has("either")) break;
  }

  const [first, second] = settled().map((choice) => examples.get(choice));
  if (first && second) {
    const cite = ({ text, line }: Example): string => `${backticked(text)} on line ${line}`;
    const message = `${cite(first)} and ${cite(second)} disagree on the ${setting.subject}.`;
    refuse(setting.code, message, setting.hint, { file: book.name, line: second.line });
  }
  const ambiguous = examples.get("either");
  if (ambiguous && !first) {
    const message = `${setting.ambiguityOf(ambiguous.text)}, and no other cell settles the ${setting.subject}.`;
    refuse(setting.code, message, setting.hint, { file: book.name, line: ambiguous.line });
  }
  return settled()[0];
}
