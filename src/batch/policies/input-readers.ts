import { compileNumber } from "../../compiler/compile-number.js";
import { suggest } from "../../diagnostics/suggest.js";
import { backticked } from "../../diagnostics/words.js";
import { textCode } from "../../expression/text-code.js";
import { nodesOf } from "../../expression/tree.js";
import { isCellError } from "../../formats/workbook/sheet.js";
import { BLOCK } from "../../valuation/valuer.js";
import { BadRow } from "./bad-row.js";
import type { BookLayout, DateSource, InputSource } from "./book-layout.js";
import {
  AgeReader,
  CalendarYearReader,
  type CellValue,
  type Column,
  type ColumnReader,
  DateReader,
  fixedDay,
  NumberReader,
  TextReader,
  YearsReader,
} from "./column-readers.js";
import { readNumber } from "./number-cells.js";
import { type RowBlock, RowList } from "./row-block.js";

type Choices = readonly (number | string)[];
type Formula = InputSource & { readonly kind: "formula" };

/** What an input's cells may hold. */
export interface Expected {
  /** Where it holds text: the values that it may take, or none for any text. */
  readonly choices?: Choices;
  readonly mayBeEmpty: boolean;
  readonly emptyHint?: string;
}

const REQUIRED: Expected = { mayBeEmpty: false };
const EMPTY: CellValue = { value: Number.NaN, text: undefined };

/** Makes the readers for some inputs of a book. A column of dates that several need is read once. */
export class InputReaders {
  /** In the order in which they must read. */
  readonly all: ColumnReader[] = [];
  private readonly dates = new Map<number, ColumnReader>();

  constructor(private readonly layout: BookLayout) {}

  /** With `exactYear`, a calendar year that comes from a date has its fraction. */
  add(source: InputSource, expected: Expected, exactYear = false): ColumnReader {
    return this.keep(this.readerOf(source, expected, exactYear));
  }

  private keep(reader: ColumnReader): ColumnReader {
    this.all.push(reader);
    return reader;
  }

  private readerOf(source: InputSource, expected: Expected, exactYear: boolean): ColumnReader {
    const { choices } = expected;
    switch (source.kind) {
      case "column":
        if (choices === undefined) return this.number(source.column, expected);
        return new TextReader(this.column(source.column), (text) =>
          text === "" ? allowEmpty(expected) : (choose(text, choices) ?? this.unlisted(text, choices)),
        );
      case "coded":
        return new TextReader(this.column(source.column), (text) => decode(text, source.codes, expected));
      case "formula":
        return this.formula(source, expected);
      case "age": {
        const issue = this.date(source.issue, REQUIRED);
        return new AgeReader(this.date(source.birth, expected), issue, source.basis);
      }
      case "years":
        return new YearsReader(this.date(source.from, REQUIRED), this.date(source.to, REQUIRED));
      case "calendar-year":
        return new CalendarYearReader(this.date(source.date, REQUIRED), exactYear);
    }
  }

  private column(index: number): Column {
    return { index, heading: this.layout.headings[index] };
  }

  private number(column: number, expected: Expected): ColumnReader {
    return new NumberReader(this.column(column), this.layout.numbers, () => allowEmpty(expected));
  }

  private date(source: DateSource, expected: Expected): ColumnReader {
    if ("day" in source) return fixedDay(source.day);
    const { column } = source;
    const reader =
      this.dates.get(column) ??
      this.keep(new DateReader(this.column(column), this.layout.dateFormat, () => allowEmpty(expected)));
    this.dates.set(column, reader);
    return reader;
  }

  /** Text that is none of the choices as written may still be one of their numbers. */
  private unlisted(text: string, choices: Choices): CellValue {
    if (choices.length === 0) return textValue(text);
    if (/^[-+.,\d]+%?$/.test(text)) {
      const number = readNumber(text, this.layout.numbers);
      if (choices.includes(String(number))) return textValue(String(number));
      if (choices.includes(number)) return { value: number, text: undefined };
    }
    throw notAChoice(text, choices);
  }

  private formula(source: Formula, expected: Expected): ColumnReader {
    const texts = [...new Set(nodesOf(source.tree).flatMap((node) => (node.kind === "text" ? [node.value] : [])))];
    // A blank or a spreadsheet's error is a value only to a formula that tests for it. Any other would take its `else`.
    const interpret = (text: string): CellValue => {
      const tested = choose(text, texts);
      if (!tested && isCellError(text)) throw new BadRow(`The cell holds the error ${backticked(text)}.`);
      return tested ?? (text === "" ? allowEmpty(expected) : textValue(text));
    };
    const own = new InputReaders(this.layout);
    const operands = source.operands.map((operand) => {
      if (operand.kind === "years") {
        return own.keep(new YearsReader(own.date(operand.from, expected), own.date(operand.to, expected)));
      }
      const { kind, column } = operand;
      return own.keep(kind === "text" ? new TextReader(this.column(column), interpret) : this.number(column, expected));
    });
    return new FormulaReader(source, own.all, operands, texts, expected.choices);
  }
}

/** An expression over columns. It is empty if one of them is, and the columns after that one are not read. */
class FormulaReader implements ColumnReader {
  readonly values = new Float64Array(BLOCK);
  readonly texts: (string | undefined)[] = new Array(BLOCK).fill(undefined);
  readonly heading: string;
  private readonly evaluate: (operands: Float64Array) => number;
  private readonly textsByCode: ReadonlyMap<number, string>;
  private readonly arguments: Float64Array;
  private readonly complete = new RowList();

  /** `readers` are the operands with the dates that they need; `texts` are those written in the formula. */
  constructor(
    private readonly source: Formula,
    private readonly readers: readonly ColumnReader[],
    private readonly operands: readonly ColumnReader[],
    texts: readonly string[],
    private readonly choices: Choices | undefined,
  ) {
    this.heading = operands.map(({ heading }) => heading).join(", ");
    const names = source.operands.map(({ name }) => name);
    this.evaluate = compileNumber(source.tree, names);
    this.textsByCode = new Map(texts.map((text) => [textCode(text), text]));
    this.arguments = new Float64Array(operands.length);
  }

  read(block: RowBlock, list: RowList): void {
    const { values, operands, complete, choices } = this;
    const { rows } = complete;
    rows.set(list.rows);
    complete.count = list.count;
    for (const reader of this.readers) {
      reader.read(block, complete);
      const { count } = complete;
      complete.count = 0;
      for (let at = 0; at < count; at++) {
        if (Number.isNaN(reader.values[rows[at]])) values[rows[at]] = Number.NaN;
        else complete.push(rows[at]);
      }
    }
    for (let at = 0; at < complete.count; at++) {
      const row = rows[at];
      for (let operand = 0; operand < operands.length; operand++)
        this.arguments[operand] = operands[operand].values[row];
      values[row] = this.evaluate(this.arguments);
      if (!Number.isFinite(values[row])) {
        block.fail(row, new BadRow(`${backticked(this.source.text)} gives no finite number.`), this.heading);
      } else if (choices !== undefined) this.findText(block, row, choices);
    }
  }

  private findText(block: RowBlock, row: number, choices: Choices): void {
    const value = this.values[row];
    const text = this.textsByCode.get(value) ?? this.operands.find(({ values }) => values[row] === value)?.texts?.[row];
    this.texts[row] = text;
    if (choices.length === 0 || choices.includes(text ?? value)) return;
    block.fail(row, notAChoice(String(text ?? value), choices), this.heading);
  }
}

function allowEmpty({ mayBeEmpty, emptyHint }: Expected): CellValue {
  if (!mayBeEmpty) throw new BadRow("The cell is empty.", emptyHint);
  return EMPTY;
}

function textValue(text: string): CellValue {
  return { value: textCode(text), text };
}

/** The choice that `text` is, in its own letter case or, failing that, in only one other. */
function choose(text: string, choices: Choices): CellValue | undefined {
  if (choices.includes(text)) return textValue(text);
  const alike = choices.filter((choice) => typeof choice === "string" && choice.toLowerCase() === text.toLowerCase());
  return alike.length === 1 ? textValue(String(alike[0])) : undefined;
}

function decode(text: string, codes: ReadonlyMap<string, number | string>, expected: Expected): CellValue {
  const known = [...codes.keys()];
  const value = codes.get(choose(text, known)?.text ?? text);
  if (value !== undefined) return typeof value === "string" ? textValue(value) : { value, text: undefined };
  if (text === "") return allowEmpty(expected);
  throw new BadRow(`${backticked(text)} is not one of its \`codes\`.`, suggest(text, known, "codes"));
}

function notAChoice(text: string, choices: Choices): BadRow {
  const hint = `${suggest(text, choices.map(String), "choices")} \`codes\`, under \`policies\`, can translate others.`;
  return new BadRow(`${backticked(text)} is not one of its choices.`, hint);
}
