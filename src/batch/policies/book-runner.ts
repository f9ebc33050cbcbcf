import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import type { Chunk } from "../../formats/rows/chunks.js";
import { RowScanner } from "../../formats/rows/scanner.js";
import { BLOCK } from "../../valuation/valuer.js";
import type { Case } from "../cases.js";
import { type Job, MOST_BAD_ROWS_SHOWN, type Part, type Reject, type RunningTask } from "../job.js";
import type { PartBuilder } from "../part-builder.js";
import type { RowEncoder } from "../row-encoder.js";
import type { BadRow } from "./bad-row.js";
import type { BookLayout } from "./book-layout.js";
import type { ColumnReader } from "./column-readers.js";
import { InputReaders } from "./input-readers.js";
import { ProductRows } from "./product-rows.js";
import { isModelPoint, isOtherLine, lostMark } from "./prophet.js";
import { RowBlock } from "./row-block.js";
import { asTotalRow, shapeFault, swallowedRows, valuedTotal } from "./row-checks.js";

/** How many cells of a row that is too long are kept for the file of rejects. */
const SPARE_CELLS = 64;

/** Values chunks of a book. It splits a block of rows into cells, reads each column, and values each product's rows. */
export class BookRunner {
  private readonly block: RowBlock;
  /** Reads a row again, where all its text is needed. */
  private readonly wide: RowScanner;
  private readonly productReader: ColumnReader | undefined;
  private readonly products: readonly ProductRows[];
  private readonly productNumbers: ReadonlyMap<string | undefined, number>;
  /** By row of the block: its product, and its place among that product's policies. */
  private readonly productOf = new Int32Array(BLOCK);
  private readonly policyOf = new Int32Array(BLOCK);
  /** Of the current chunk. */
  private policies = 0;
  private rejects: Reject[] = [];
  private warning: Diagnostic | undefined;
  /** Where its last two rows start, and the line of the last. */
  private readonly ending = { before: 0, last: 0, line: 0 };

  constructor(
    private readonly layout: BookLayout,
    private readonly job: Job,
    cases: readonly Case[],
    private readonly builder: PartBuilder,
  ) {
    this.block = new RowBlock(layout);
    this.wide = new RowScanner(layout.dialect, layout.mostCells + SPARE_CELLS);
    const names = job.models.products.map(({ name }) => name);
    const source = layout.sources.find(({ name }) => name === "product");
    this.productReader = source && new InputReaders(layout).add(source, { choices: names, mayBeEmpty: false });
    this.products = names.map((name) => new ProductRows(name, { layout, cases, groupBy: job.groupBy }));
    this.productNumbers = new Map(names.map((name, at) => [name, at]));
  }

  *run(chunk: Chunk): RunningTask {
    this.open(chunk);
    while (this.valueBlock()) yield;
    return this.close();
  }

  private open({ bytes, firstLine }: Chunk): void {
    this.policies = 0;
    this.rejects = [];
    this.warning = undefined;
    this.builder.open();
    this.block.scanner.load(bytes, firstLine);
  }

  /** Says whether to go on. */
  private valueBlock(): boolean {
    const { block, products, ending } = this;
    if (this.scanBlock() === 0) return false;
    const began = performance.now();
    this.assignToProducts();
    for (const product of products) if (product.list.count > 0) product.value(block);
    this.record();
    for (const { list, size } of products) if (list.count > 0) size.adjust(list.count, began);
    const last = block.count - 1;
    this.policies += block.count;
    ending.before = last > 0 ? block.positions[last - 1] : ending.last;
    ending.last = block.positions[last];
    ending.line = block.lines[last];
    return this.job.keepsGoing || this.rejects.length < MOST_BAD_ROWS_SHOWN;
  }

  private close(): Part {
    const { policies, rejects, warning, layout } = this;
    const { before, last, line } = this.ending;
    const ifLast =
      policies > 0 && rejects.at(-1)?.line !== line
        ? valuedTotal(this.cellsAt(last), policies > 1 ? this.cellsAt(before) : undefined, line, layout)
        : undefined;
    return { ...this.builder.close(), book: { policies, rejects, warning, ifLast } };
  }

  /** Splits the next rows into cells, and says how many there are. */
  private scanBlock(): number {
    const { block, layout } = this;
    const { scanner, width } = block;
    const { isProphet } = layout;
    const most = this.productReader ? BLOCK : this.products[0].size.policies;
    block.clear();
    let row = block.scanPlainRows(0, most);
    while (row < most && block.scanRow(row)) {
      if (isProphet && !isModelPoint(scanner, row * width)) {
        if (isOtherLine(this.cellsAt(scanner.rowStart), scanner.line, layout)) continue;
        block.fail(row, lostMark());
      } else if (scanner.cells !== width || scanner.misquoted >= 0) {
        const fault = shapeFault(scanner, layout);
        if (fault) block.fail(row, fault);
      }
      if (scanner.nextLine > scanner.line + 1) this.warning ??= swallowedRows(scanner, layout);
      row = block.scanPlainRows(row + 1, most);
    }
    block.count = row;
    return row;
  }

  /** Gives each row to its product. The block ends early where a slow product has as many rows as it should take. */
  private assignToProducts(): void {
    const { block, products, productReader } = this;
    const { count, faults } = block;
    for (const { list } of products) list.count = 0;
    // The cells that a short row lacks must not be read.
    const first = products[0].list;
    first.takeFirst(count);
    block.dropFaulty(first);
    if (productReader === undefined) return;
    productReader.read(block, first);
    first.count = 0;
    for (let row = 0; row < count; row++) {
      if (faults[row] !== undefined) continue;
      const number = this.productNumbers.get(productReader.texts?.[row]) ?? 0;
      const { list, size } = products[number];
      if (list.count === size.policies) {
        block.scanner.moveTo(block.positions[row], block.lines[row]);
        block.count = row;
        return;
      }
      list.push(row);
    }
  }

  /** Adds the block's policies to the part: their sums by product, and their rows in the file's order. */
  private record(): void {
    const { block, builder, products } = this;
    for (const product of products) if (product.list.count > 0) product.addTo(builder);
    const { count } = block;
    for (let row = 0; row < count && block.hasFaults; row++) {
      const fault = block.faults[row];
      if (fault !== undefined) this.reject(row, fault);
    }
    if (builder.encoders.length === 0) return;
    const { productOf, policyOf } = this;
    for (const [number, { list }] of products.entries()) {
      for (let policy = 0; policy < list.count; policy++) {
        productOf[list.rows[policy]] = number;
        policyOf[list.rows[policy]] = policy;
      }
    }
    for (const encoder of builder.encoders) {
      for (let row = 0; row < count; row++) {
        if (block.faults[row] === undefined) this.write(encoder, row, products[productOf[row]], policyOf[row]);
      }
    }
  }

  /** Writes a policy's row of results for each case. */
  private write(encoder: RowEncoder, row: number, { cases, groups, lives }: ProductRows, policy: number): void {
    const { scanner, width, lines } = this.block;
    const { id } = this.layout;
    const cell = row * width + (id ?? 0);
    for (let at = 0; at < cases.length; at++) {
      if (id === undefined) encoder.number(lines[row]);
      else if (!encoder.plainText(scanner.bytes, scanner.starts[cell], scanner.ends[cell]))
        encoder.cell(scanner.text(cell));
      encoder.repeated(cases[at].labels);
      if (groups.length > 0) encoder.repeated(groups[policy].cells);
      encoder.number(lives[policy]);
      this.builder.finishRow(encoder, cases[at], policy, lives[policy]);
    }
  }

  private reject(row: number, fault: BadRow): void {
    const { block, layout } = this;
    const cells = this.cellsAt(block.positions[row]);
    const { cause, hint, column } = asTotalRow(cells, layout) ?? fault;
    const id = layout.id === undefined ? undefined : cells[layout.id];
    this.rejects.push({ line: block.lines[row], id, column, cause, hint, cells });
  }

  private cellsAt(position: number): string[] {
    const { wide } = this;
    wide.load(this.block.scanner.bytes, 0);
    wide.moveTo(position, 0);
    wide.next();
    return wide.texts();
  }
}
