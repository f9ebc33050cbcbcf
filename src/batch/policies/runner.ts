import { CurtateError, refuse } from "../../diagnostics/error.js";
import { BLOCK } from "../../valuation/valuer.js";
import type { Case } from "../cases.js";
import { type Job, MOST_BAD_ROWS_SHOWN, type Part, type Reject } from "../job.js";
import type { Group, PartBuilder } from "../part-builder.js";
import type { RowEncoder } from "../row-encoder.js";
import { BadRow } from "./bad-row.js";
import type { Chunk } from "./chunks.js";
import { type Field, Fields, readField } from "./fields.js";
import type { BookLayout } from "./layout.js";
import { plainDecimalMark } from "./numbers.js";
import { columnNamedBy, type Route, routeFor } from "./route.js";
import { RowScanner } from "./scanner.js";

/** A row that has been read, and waits for its figures. */
interface Pending {
  route: Route;
  /** Its place among those that its route's valuers hold. */
  policy: number;
  count: number;
  group: Group;
  line: number;
  idStart: number;
  idEnd: number;
}

/** How many cells of a row that is too long are kept for the file of rejects. */
const SPARE_CELLS = 64;

/** Values chunks of a book. */
export class BookRunner {
  private readonly row: RowScanner;
  private readonly product?: Field;
  private readonly routes: readonly Route[];
  private readonly byProduct: Map<string | undefined, Route>;
  private readonly pending: readonly Pending[];

  constructor(
    private readonly layout: BookLayout,
    private readonly job: Job,
    cases: readonly Case[],
    private readonly builder: PartBuilder,
  ) {
    this.row = new RowScanner(layout.dialect, layout.mostCells + SPARE_CELLS, plainDecimalMark(layout.numbers));
    const fields = new Fields(layout, this.row);
    const names = job.models.products.map(({ name }) => name);
    const feed = layout.feeds.find(({ name }) => name === "product");
    this.product = feed && fields.of(feed, { choices: names, mayBeEmpty: false });
    const routes = names.map((name) =>
      routeFor(name, { layout, fields, numbers: this.row.numbers, cases, groupBy: job.groupBy }),
    );
    this.routes = routes;
    this.byProduct = new Map(routes.map((route, at) => [names[at], route]));
    const blank = {
      route: routes[0],
      policy: 0,
      count: Number.NaN,
      group: builder.everyone,
      line: 0,
      idStart: 0,
      idEnd: 0,
    };
    this.pending = Array.from({ length: BLOCK }, () => ({ ...blank }));
  }

  run({ bytes, firstLine }: Chunk): Part {
    const { row, builder, job } = this;
    const rejects: Reject[] = [];
    builder.open();
    row.load(bytes, firstLine);
    while (row.position < bytes.length) {
      if (this.valueBlock()) continue;
      for (let rows = 0; rows < BLOCK && row.next(); rows++) {
        const reject = this.valueRow();
        if (reject && rejects.push(reject) === MOST_BAD_ROWS_SHOWN && !job.keepsGoing) return builder.close(rejects);
      }
    }
    return builder.close(rejects);
  }

  /** Values the next rows together, or if any is bad, does nothing and says so. */
  private valueBlock(): boolean {
    const { row, routes } = this;
    const { position, nextLine } = row;
    let rows = 0;
    try {
      for (const route of routes) route.policies = 0;
      while (rows < BLOCK && row.next()) this.read(this.pending[rows++]);
      for (const { cases, policies } of routes) for (const { valuer } of cases) valuer.compute(policies);
    } catch (error) {
      if (!(error instanceof BadRow || error instanceof CurtateError)) throw error;
      row.position = position;
      row.nextLine = nextLine;
      return false;
    }
    for (let at = 0; at < rows; at++) this.record(this.pending[at]);
    return true;
  }

  private valueRow(): Reject | undefined {
    const [pending] = this.pending;
    try {
      for (const route of this.routes) route.policies = 0;
      this.read(pending);
      // Nothing is added until every case has its figures, so a policy is in all the totals or in none.
      try {
        for (const { valuer } of pending.route.cases) valuer.compute();
      } catch (error) {
        throw BadRow.from(error, columnNamedBy(error, pending.route.wires));
      }
    } catch (error) {
      if (error instanceof BadRow) return this.reject(error);
      throw error;
    }
    this.record(pending);
    return undefined;
  }

  /** Writes the current row to its valuers, and keeps what its results will need. */
  private read(pending: Pending): void {
    const { row, builder, product } = this;
    const { numbers } = row;
    const { headings, id } = this.layout;
    if (row.cells !== headings.length || row.misquoted >= 0) this.checkShape();
    if (product) readField(product, numbers);
    const route = (product && this.byProduct.get(product.text)) ?? this.routes[0];
    const { groups } = route;
    const policy = route.policies++;
    route.read(policy);
    const count = route.count === undefined ? 1 : route.count.value;
    if (count < 0) throw new BadRow(`A count cannot be negative, as ${count} is.`, undefined, route.count?.column);
    let group = builder.everyone;
    for (let at = 0; at < groups.length; at++) {
      const field = groups[at];
      group = builder.subgroup(group, field && !Number.isNaN(field.value) ? (field.text ?? field.value) : undefined);
    }
    pending.route = route;
    pending.policy = policy;
    pending.count = count;
    pending.group = group;
    pending.line = row.line;
    if (id === undefined) return;
    pending.idStart = row.starts[id];
    pending.idEnd = row.ends[id];
  }

  private record(pending: Pending): void {
    const { builder } = this;
    const { encoders } = builder;
    const { cases } = pending.route;
    for (let at = 0; at < cases.length; at++) {
      builder.add(cases[at], pending.group, pending.count, pending.policy);
      for (let format = 0; format < encoders.length; format++) this.write(encoders[format], cases[at], pending);
    }
  }

  private write(encoder: RowEncoder, each: Case, { group, count, line, idStart, idEnd }: Pending): void {
    const { row } = this;
    if (this.layout.id === undefined) encoder.number(line);
    else if (!encoder.plainText(row.bytes, idStart, idEnd)) encoder.cell(row.textBetween(idStart, idEnd));
    encoder.repeated(each.labels);
    if (group.cells.length > 0) encoder.repeated(group.cells);
    encoder.number(count);
    this.builder.finishRow(encoder);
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
}
