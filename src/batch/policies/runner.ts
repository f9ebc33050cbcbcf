import { CurtateError, refuse } from "../../diagnostics/error.js";
import { type Case, choicesOf, inputsNamed } from "../cases.js";
import { type Job, MOST_BAD_ROWS_SHOWN, type Part, type Reject } from "../job.js";
import type { Group, Ledger } from "../ledger.js";
import type { RowEncoder } from "../row-encoder.js";
import { BadRow } from "./bad-row.js";
import type { Chunk } from "./chunks.js";
import { type Expected, type Field, Fields, readField } from "./fields.js";
import type { BookLayout } from "./layout.js";
import { plainDecimalMark } from "./numbers.js";
import { RowScanner } from "./scanner.js";

/** A field's way into one valuer. */
interface Wire {
  readonly name: string;
  readonly field: Field;
  readonly inputs: Float64Array;
  readonly slot: number;
}

/** What to do with a row of one product. It reads only the columns that the product needs. */
interface Route {
  readonly fields: readonly Field[];
  readonly wires: readonly Wire[];
  readonly count?: Field;
  /** Nothing where the product lacks that input. */
  readonly groups: readonly (Field | undefined)[];
  readonly cases: readonly Case[];
}

/** Inputs that a policy may simply not have. */
const OPTIONAL = ["selected", "year", "premium"];
/** How many cells of a row that is too long are kept for the file of rejects. */
const SPARE_CELLS = 64;

/** Values chunks of a book. */
export class BookRunner {
  private readonly row: RowScanner;
  private readonly fields: Fields;
  private readonly product?: Field;
  private readonly routes: Map<string | undefined, Route>;
  private readonly firstRoute: Route;

  constructor(
    private readonly layout: BookLayout,
    private readonly job: Job,
    private readonly cases: readonly Case[],
    private readonly ledger: Ledger,
  ) {
    this.row = new RowScanner(layout.dialect, layout.mostCells + SPARE_CELLS, plainDecimalMark(layout.numbers));
    this.fields = new Fields(layout, this.row);
    const names = job.models.products.map(({ name }) => name);
    const feed = layout.feeds.find(({ name }) => name === "product");
    this.product = feed && this.fields.of(feed, { choices: names, mayBeEmpty: false });
    const routes = names.map((name) => this.routeFor(name));
    this.routes = new Map(routes.map((route, at) => [names[at], route]));
    this.firstRoute = routes[0];
  }

  run({ bytes, firstLine }: Chunk): Part {
    const { row, ledger } = this;
    const rejects: Reject[] = [];
    ledger.open();
    row.load(bytes, firstLine);
    while (row.next()) {
      try {
        this.valueRow();
      } catch (error) {
        if (!(error instanceof BadRow)) throw error;
        if (rejects.push(this.reject(error)) === MOST_BAD_ROWS_SHOWN && !this.job.keepsGoing) break;
      }
    }
    return ledger.close(rejects);
  }

  private valueRow(): void {
    const { row, ledger, product } = this;
    const width = this.layout.headings.length;
    if (row.cells !== width || row.misquoted >= 0) this.checkShape();
    if (product) readField(product);
    const route = (product && this.routes.get(product.text)) ?? this.firstRoute;
    const { fields, wires, groups, cases } = route;

    for (let at = 0; at < fields.length; at++) readField(fields[at]);
    for (let at = 0; at < wires.length; at++) {
      const wire = wires[at];
      wire.inputs[wire.slot] = wire.field.value;
    }
    const count = route.count === undefined ? 1 : route.count.value;
    if (count < 0) throw new BadRow(`A count cannot be negative, as ${count} is.`, undefined, route.count?.column);
    // Nothing is added until every case has its figures, so a policy is in all the totals or in none.
    try {
      for (let at = 0; at < cases.length; at++) cases[at].valuer.compute();
    } catch (error) {
      throw BadRow.from(error, columnNamedBy(error, wires));
    }

    let group = ledger.everyone;
    for (let at = 0; at < groups.length; at++) {
      const field = groups[at];
      group = ledger.subgroup(group, field && !Number.isNaN(field.value) ? (field.text ?? field.value) : undefined);
    }
    const { encoders } = ledger;
    for (let at = 0; at < cases.length; at++) {
      ledger.add(cases[at], group, count);
      for (let format = 0; format < encoders.length; format++) this.write(encoders[format], cases[at], group, count);
    }
  }

  private write(encoder: RowEncoder, each: Case, group: Group, count: number): void {
    const { row } = this;
    const { id } = this.layout;
    if (id === undefined) encoder.number(row.line);
    else if (!encoder.plainText(row.bytes, row.starts[id], row.ends[id])) encoder.cell(row.text(id));
    encoder.repeated(each.labels);
    if (group.cells.length > 0) encoder.repeated(group.cells);
    encoder.number(count);
    this.ledger.finishRow(encoder);
  }

  private checkShape(): void {
    const { cells, filled, misquoted, line, nextLine } = this.row;
    const { headings, mostCells, file } = this.layout;
    const fits = cells >= headings.length && cells <= mostCells && filled <= headings.length;
    if (fits && misquoted < 0) return;
    if (nextLine > line + 1) {
      // The quote may have swallowed other policies, which setting this row aside would not count.
      const message = `A quote on line ${line} runs on to line ${nextLine - 1}, and what it makes is not a whole row.`;
      refuse("unclosed-quote", message, 'Close the quote. A quote inside a quoted cell is written "".', { file, line });
    }
    if (misquoted >= 0) {
      const hint = 'A quote inside a quoted cell is written "".';
      throw new BadRow("There is text after the cell's closing quote.", hint, headings[misquoted]);
    }
    const cause = `The row has ${cells} ${cells === 1 ? "cell" : "cells"} for ${headings.length} headings.`;
    if (cells < headings.length) throw new BadRow(cause, undefined, headings[cells]);
    throw new BadRow(cause, "A cell that holds the separator needs quotes around it.");
  }

  private reject({ cause, hint, column }: BadRow): Reject {
    const cells = this.row.texts();
    const { id } = this.layout;
    return { line: this.row.line, id: id === undefined ? undefined : cells[id], column, cause, hint, cells };
  }

  private routeFor(product: string): Route {
    const cases = this.cases.filter((each) => each.product.name === product);
    const fields = new Map<string, Field>();
    const wires: Wire[] = [];
    for (const feed of this.layout.feeds) {
      const { name } = feed;
      const expected = this.expectedOf(name, cases);
      if (expected === undefined) continue;
      const field = this.fields.of(feed, expected);
      fields.set(name, field);
      for (const each of cases) {
        for (const input of inputsNamed(name, [each])) {
          wires.push({ name, field, inputs: each.valuer.inputs, slot: input.slot });
        }
      }
    }
    const groups = this.job.groupBy.map((name) => fields.get(name));
    return { fields: [...fields.values()], wires, count: fields.get("count"), groups, cases };
  }

  /** Nothing where these cases have no use for `name`. */
  private expectedOf(name: string, cases: readonly Case[]): Expected | undefined {
    if (name === "count") return { mayBeEmpty: false };
    const inputs = inputsNamed(name, cases);
    if (inputs.length === 0) {
      const isOnlyGroup = this.job.groupBy.includes(name) && inputsNamed(name, this.cases).length === 0;
      return isOnlyGroup ? { choices: [], mayBeEmpty: true } : undefined;
    }
    const hasDefault = inputs.every(({ parameter }) =>
      parameter ? parameter.default !== undefined : name === "elapsed",
    );
    const isOptional = OPTIONAL.includes(name) && inputs.every(({ parameter }) => parameter === undefined);
    return {
      choices: choicesOf(inputs),
      mayBeEmpty: isOptional || (hasDefault && this.layout.emptyIsDefault),
      emptyHint: hasDefault ? "If empty means the default, say `empty_cells: default` under `policies`." : undefined,
    };
  }
}

/** The column that feeds the input which a valuer's message mentions first. */
function columnNamedBy(error: unknown, wires: readonly Wire[]): string | undefined {
  if (!(error instanceof CurtateError)) return undefined;
  const [{ message }] = error.diagnostics;
  for (const [, quoted, bare] of message.matchAll(/`(\w+)`|\b(age)\b/gi)) {
    const wire = wires.find(({ name }) => name === (quoted ?? bare.toLowerCase()));
    if (wire) return wire.field.column || undefined;
  }
  return undefined;
}
