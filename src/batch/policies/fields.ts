import { compileNumber } from "../../compiler/evaluate.js";
import { suggest } from "../../diagnostics/suggest.js";
import { backticked } from "../../diagnostics/words.js";
import { textCode } from "../../expression/text-code.js";
import { type Expr, nodesOf } from "../../expression/tree.js";
import { isCellError } from "../../formats/workbook/sheet.js";
import { BadRow } from "./bad-row.js";
import { ageAt, isoText, yearOf, yearsBetween } from "./calendar.js";
import { CellCache } from "./cell-cache.js";
import { readDate } from "./dates.js";
import type { BookLayout, DateColumns, InputSource } from "./layout.js";
import { readNumber } from "./numbers.js";
import type { RowScanner } from "./scanner.js";

/** One value of the current row. `read` leaves it here, since returning a fraction would allocate. */
export interface Field {
  /** The heading or headings that it comes from. */
  readonly column: string;
  /** The cell whose plain number is the value, so that `read` is needed only for any other; or -1. */
  readonly cell: number;
  /** NaN for an empty cell; a text's code. */
  value: number;
  text: string | undefined;
  read(): void;
}

/** What a field may hold. */
export interface Expected {
  /** Where it holds text: the values that it may take, or none for any text. */
  readonly choices?: readonly (number | string)[];
  readonly mayBeEmpty: boolean;
  readonly emptyHint?: string;
}

type Meaning = Pick<Field, "value" | "text">;

const EMPTY: Meaning = { value: Number.NaN, text: undefined };

function newField(column: string, read: () => void, cell = -1): Field {
  return { column, cell, value: Number.NaN, text: undefined, read };
}

/** Makes the fields that read a book's rows. */
export class Fields {
  constructor(
    private readonly layout: BookLayout,
    private readonly row: RowScanner,
  ) {}

  of(feed: InputSource, expected: Expected): Field {
    const { dates } = this.layout;
    if (feed.kind === "formula") return this.formula(feed, expected);
    if (feed.kind === "dates") return this.fromDates(feed.name, dates as DateColumns);
    if (feed.kind === "coded") return this.text(feed.column, (text) => decode(text, feed.codes, expected));
    const { choices } = expected;
    if (choices === undefined) return this.number(feed.column, expected);
    return this.text(feed.column, (text) =>
      text === "" ? allowEmpty(expected) : (choose(text, choices) ?? this.unlisted(text, choices)),
    );
  }

  private number(column: number, expected: Expected): Field {
    const { row, layout } = this;
    const read = (): void => {
      field.value = row.numbers[column];
      if (!Number.isNaN(field.value)) return;
      const text = row.text(column);
      if (text === "") allowEmpty(expected);
      else field.value = readNumber(text, layout.numbers);
    };
    const field = newField(layout.headings[column], read, column);
    return field;
  }

  private text(column: number, interpret: (text: string) => Meaning): Field {
    const { row } = this;
    const cache = new CellCache(interpret);
    const field = newField(this.layout.headings[column], () => {
      const meaning = cache.read(row, column);
      field.value = meaning.value;
      field.text = meaning.text;
    });
    return field;
  }

  /** Text that is none of the choices as written may still be one of their numbers. */
  private unlisted(text: string, choices: readonly (number | string)[]): Meaning {
    if (choices.length === 0) return meaningOf(text);
    if (/^[-+.,\d]+%?$/.test(text)) {
      const number = readNumber(text, this.layout.numbers);
      if (choices.includes(String(number))) return meaningOf(String(number));
      if (choices.includes(number)) return { value: number, text: undefined };
    }
    return notAChoice(text, choices);
  }

  private formula(feed: InputSource & { kind: "formula" }, expected: Expected): Field {
    const texts = textsIn(feed.tree);
    const byCode = new Map(texts.map((text) => [textCode(text), text]));
    // A blank or a spreadsheet's error is a value only to a formula that tests for it. Any other would take its `else`.
    const interpret = (text: string): Meaning => {
      const tested = choose(text, texts);
      if (!tested && isCellError(text)) throw new BadRow(`The cell holds the error ${backticked(text)}.`);
      return tested ?? (text === "" ? allowEmpty(expected) : meaningOf(text));
    };
    const operands = feed.reads.map(({ column, isText }) =>
      isText ? this.text(column, interpret) : this.number(column, expected),
    );
    const names = feed.reads.map(({ name }) => name);
    const evaluate = compileNumber(feed.tree, names);
    const values = new Float64Array(operands.length);
    const { choices } = expected;
    const { numbers } = this.row;
    const field = newField(operands.map(({ column }) => column).join(", "), () => {
      field.value = Number.NaN;
      field.text = undefined;
      for (let at = 0; at < operands.length; at++) {
        readField(operands[at], numbers);
        values[at] = operands[at].value;
        if (Number.isNaN(values[at])) return;
      }
      field.value = evaluate(values);
      if (!Number.isFinite(field.value)) throw new BadRow(`${backticked(feed.text)} gives no finite number.`);
      if (choices === undefined) return;
      field.text = byCode.get(field.value) ?? operands.find(({ value }) => value === field.value)?.text;
      if (choices.length > 0 && !choices.includes(field.text ?? field.value)) {
        notAChoice(String(field.text ?? field.value), choices);
      }
    });
    return field;
  }

  private fromDates(name: string, dates: DateColumns): Field {
    const { valuation, ageBasis } = dates;
    const { numbers } = this.row;
    const issue = this.date(dates.issue, dates);
    const birth = this.date(dates.birth, dates);
    const field = newField(name === "age" ? birth.column : issue.column, () => {
      readField(issue, numbers);
      if (name === "year") field.value = yearOf(issue.value);
      else if (name === "elapsed") field.value = yearsBetween(issue.value, valuation);
      else {
        readField(birth, numbers);
        if (birth.value > issue.value) {
          throw new BadRow(`The birth, ${isoText(birth.value)}, is after the issue, ${isoText(issue.value)}.`);
        }
        field.value = ageAt(birth.value, issue.value, ageBasis);
      }
    });
    return field;
  }

  /** Without a column, it is the valuation date. */
  private date(column: number | undefined, { valuation, format }: DateColumns): Field {
    if (column === undefined) return { ...newField("", () => {}), value: valuation };
    return this.text(column, (text) =>
      text === "" ? allowEmpty({ mayBeEmpty: false }) : { value: readDate(text, format), text: undefined },
    );
  }
}

/** Reads a field, and blames its column for any fault that does not yet name one. */
export function readField(field: Field, numbers: Float64Array): void {
  if (field.cell >= 0) {
    field.value = numbers[field.cell];
    if (!Number.isNaN(field.value)) return;
  }
  try {
    field.read();
  } catch (error) {
    throw BadRow.from(error, field.column);
  }
}

function allowEmpty({ mayBeEmpty, emptyHint }: Expected): Meaning {
  if (!mayBeEmpty) throw new BadRow("The cell is empty.", emptyHint);
  return EMPTY;
}

function meaningOf(text: string): Meaning {
  return { value: textCode(text), text };
}

/** The choice that `text` is, in its own letter case or, failing that, in only one other. */
function choose(text: string, choices: readonly (number | string)[]): Meaning | undefined {
  if (choices.includes(text)) return meaningOf(text);
  const alike = choices.filter((choice) => typeof choice === "string" && choice.toLowerCase() === text.toLowerCase());
  return alike.length === 1 ? meaningOf(String(alike[0])) : undefined;
}

function decode(text: string, codes: ReadonlyMap<string, number | string>, expected: Expected): Meaning {
  const known = [...codes.keys()];
  const value = codes.get(choose(text, known)?.text ?? text);
  if (value !== undefined) return typeof value === "string" ? meaningOf(value) : { value, text: undefined };
  if (text === "") return allowEmpty(expected);
  throw new BadRow(`${backticked(text)} is not one of its \`codes\`.`, suggest(text, known, "codes"));
}

function notAChoice(text: string, choices: readonly (number | string)[]): never {
  const hint = `${suggest(text, choices.map(String), "choices")} \`codes\`, under \`policies\`, can translate others.`;
  throw new BadRow(`${backticked(text)} is not one of its choices.`, hint);
}

function textsIn(tree: Expr): string[] {
  return [...new Set(nodesOf(tree).flatMap((node) => (node.kind === "text" ? [node.value] : [])))];
}
