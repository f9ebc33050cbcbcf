// A file of economic paths has a row for each path and time, in any order.
import type { Diagnostic, Place } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import { backticked, shown } from "../../diagnostics/words.js";
import type { LargeFile } from "../large-file.js";
import { type ColumnRows, type NamedColumn, openColumns } from "../rows/named-columns.js";

/** Rows times the columns of levels that are read. Each figure takes 8 bytes, and twice that while it is read. */
const MOST_FIGURES = 50_000_000;
const ROWS_IN_BLOCK = 1 << 15;
/** A deflator at time 0 may miss 1 by this much, as one saved in single precision does. */
const ROUNDING = 1e-6;

export interface PathTable {
  /** The values of the `path` column, in rising order. */
  readonly labels: readonly string[];
  /** The last time. */
  readonly steps: number;
  /** Each holds ln(figure / the path's figure at time 0), by path and then by time, in memory that threads share. */
  readonly columns: readonly { readonly name: string; readonly logarithms: Float64Array }[];
}

interface PathChoice {
  readonly path: NamedColumn;
  readonly time: NamedColumn;
  readonly columns: readonly (NamedColumn & { readonly isDeflator: boolean })[];
  readonly sheet?: string | number;
  readonly mostPaths: number;
}

/** Some rows, in the file's order: each one's path, time and line, and then its figures. */
interface Block {
  readonly keys: Int32Array;
  readonly figures: Float64Array;
  rows: number;
}

export async function readPathTable(
  file: LargeFile,
  choice: PathChoice,
  place: Place,
): Promise<{ table: PathTable; warnings: readonly Diagnostic[] }> {
  const columns = choice.columns.filter(({ name }, at, all) => all.findIndex((each) => each.name === name) === at);
  const source = await openColumns(file, [choice.path, choice.time, ...columns], choice.sheet, place);
  const rows = new PathRows(file.name, { ...choice, columns }, source);
  // The estimate is from the first rows, so only a file that is well past the limit is refused before it is read.
  rows.checkSize(source.estimatedRows / 1.5);
  await source.each((line) => rows.add(line));
  const table = rows.arrange(choice.columns.flatMap(({ name, isDeflator }) => (isDeflator ? name : [])));
  return { table, warnings: source.warnings };
}

class PathRows {
  private readonly blocks: Block[] = [];
  /** For each label: its number, in the order met. */
  private readonly numbers = new Map<number | string, number>();
  private readonly rowsOfPath: number[] = [];
  private steps = 0;
  private count = 0;

  constructor(
    private readonly file: string,
    private readonly choice: PathChoice,
    private readonly source: ColumnRows,
  ) {}

  checkSize(rows: number): void {
    if (rows * Math.max(1, this.choice.columns.length) <= MOST_FIGURES) return;
    const message = "The paths have more than 50 million figures (rows times the columns read), which is the limit.";
    refuse("too-large", message, "Save fewer paths, years or steps a year.", { file: this.file });
  }

  add(line: number): void {
    const { source, blocks } = this;
    const { columns } = this.choice;
    if (this.count++ % ROWS_IN_BLOCK === 0) {
      this.checkSize(this.count);
      const figures = new Float64Array(columns.length * ROWS_IN_BLOCK);
      blocks.push({ keys: new Int32Array(3 * ROWS_IN_BLOCK), figures, rows: 0 });
    }
    const block = blocks[blocks.length - 1];
    const row = block.rows++;
    const path = this.pathOf(source.label(0), line);
    const time = source.number(1);
    if (!(time >= 0 && time <= MOST_FIGURES && Number.isInteger(time))) {
      const hint = "Times count the steps from the valuation date: 0, 1, 2, …, in units of 1 / `per_year` years.";
      this.refuseCell(1, line, "a whole number, 0 or more", hint);
    }
    if (time > this.steps) this.steps = time;
    this.rowsOfPath[path]++;
    block.keys[3 * row] = path;
    block.keys[3 * row + 1] = time;
    block.keys[3 * row + 2] = line;
    for (let column = 0; column < columns.length; column++) {
      const figure = source.number(2 + column);
      if (!(figure > 0 && figure < Infinity))
        this.refuseCell(
          2 + column,
          line,
          "a positive number",
          "Give levels and discount factors, not rates of return.",
        );
      block.figures[row * columns.length + column] = figure;
    }
  }

  arrange(deflators: readonly string[]): PathTable {
    const { file, steps, choice } = this;
    if (steps === 0) {
      const message = "The file has no path that goes beyond time 0.";
      refuse("no-paths", message, "It needs a row for each path and time. Check the `time` column.", { file });
    }
    const met = [...this.numbers.keys()];
    const order = [...met.keys()].sort((a, b) => compareLabels(met[a], met[b]));
    const labels = order.map((path) => String(met[path]));
    const uneven = order.findIndex((path) => this.rowsOfPath[path] !== steps + 1);
    if (uneven >= 0) this.refuseUneven(order[uneven], labels[uneven]);
    const positions = new Int32Array(order.length);
    for (const [position, path] of order.entries()) positions[path] = position;

    const lines = new Int32Array(this.count);
    const width = choice.columns.length;
    const columns = choice.columns.map(({ name }) => ({ name, logarithms: sharedNumbers(this.count) }));
    for (const { keys, figures, rows } of this.blocks) {
      for (let row = 0; row < rows; row++) {
        const at = positions[keys[3 * row]] * (steps + 1) + keys[3 * row + 1];
        if (lines[at] > 0) this.refuseUneven(keys[3 * row], String(met[keys[3 * row]]));
        lines[at] = keys[3 * row + 2];
        for (let column = 0; column < width; column++) columns[column].logarithms[at] = figures[row * width + column];
      }
    }
    for (const { name, logarithms } of columns) {
      for (let start = 0; start < this.count; start += steps + 1) {
        const first = logarithms[start];
        if (deflators.includes(name) && Math.abs(first - 1) > ROUNDING) {
          const message = `The deflator ${backticked(name)} is ${shown(first)} at time 0, and must be 1.`;
          const hint = "A deflator is the discount factor to time 0, which is the valuation date.";
          refuse("bad-paths", message, hint, { file, line: lines[start] });
        }
        for (let at = start; at <= start + steps; at++) logarithms[at] = Math.log(logarithms[at] / first);
      }
    }
    return { labels, steps, columns };
  }

  private pathOf(label: number | string, line: number): number {
    const known = this.numbers.get(label);
    if (known !== undefined) return known;
    if (label === "") this.refuseCell(0, line, "the path's number or name", "Repeat it on each of the path's rows.");
    if (this.numbers.size === this.choice.mostPaths) {
      const message = `The file has more than ${this.choice.mostPaths.toLocaleString("en")} paths, which is the limit.`;
      refuse("too-large", message, "Check that `path` names the right column.", { file: this.file, line });
    }
    this.numbers.set(label, this.rowsOfPath.length);
    return this.rowsOfPath.push(0) - 1;
  }

  private refuseCell(column: number, line: number, must: string, hint: string): never {
    const { path, time, columns } = this.choice;
    const text = String(this.source.label(column));
    const found = text === "" ? "empty" : backticked(text);
    const message = `On ${this.source.lineName} ${line}, ${backticked([path, time, ...columns][column].name)} is ${found}, but must be ${must}.`;
    return refuse("bad-paths", message, hint, { file: this.file, line });
  }

  /** Says which time a path repeats or lacks. */
  private refuseUneven(path: number, label: string): never {
    const { file, steps } = this;
    const lines = new Map<number, number>();
    for (const { keys, rows } of this.blocks) {
      for (let row = 0; row < rows; row++) {
        if (keys[3 * row] !== path) continue;
        const [time, line] = [keys[3 * row + 1], keys[3 * row + 2]];
        const message = `The path ${backticked(label)} repeats the time ${time}, on ${this.source.lineName}s ${lines.get(time)} and ${line}.`;
        const hint = "Keep one row for each path and time, and check that `path` and `time` name the right columns.";
        if (lines.has(time)) refuse("bad-paths", message, hint, { file, line });
        lines.set(time, line);
      }
    }
    let time = 0;
    while (lines.has(time)) time++;
    const message = `The path ${backticked(label)} has a gap: it has no row for the time ${time}.`;
    const hint = `Every path needs each time from 0, the valuation date, to the file's last, which is ${steps}.`;
    return refuse("bad-paths", message, hint, { file, line: lines.get(time - 1) });
  }
}

/** Numbers by size, and then texts, in which `run 2` comes before `run 10`. */
function compareLabels(a: number | string, b: number | string): number {
  if (typeof a === "number") return typeof b === "number" ? a - b : -1;
  if (typeof b === "number") return 1;
  return a.length - b.length || (a < b ? -1 : 1);
}

/** A page that is not isolated has no shared memory, and no threads that need it. */
function sharedNumbers(length: number): Float64Array {
  if (typeof SharedArrayBuffer === "undefined") return new Float64Array(length);
  return new Float64Array(new SharedArrayBuffer(8 * length));
}
