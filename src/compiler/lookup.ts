import { Fault } from "../diagnostics/fault.js";
import { shown } from "../diagnostics/words.js";
import { textCode } from "../expression/text-code.js";
import type { LookupTable } from "../expression/tree.js";
import { INSTANT } from "../numerics/time.js";

const MOST_CELLS = 1 << 20;

/** The positions of one column's keys. Whole numbers that lie close together need only a subtraction. */
class Axis {
  readonly size: number;
  readonly greatest: number;
  private readonly least: number;
  private readonly positions: Map<number, number> | undefined;

  constructor(keys: readonly number[]) {
    const distinct = [...new Set(keys)].sort((a, b) => a - b);
    this.least = distinct[0];
    this.greatest = distinct[distinct.length - 1];
    const span = this.greatest - this.least + 1;
    const dense = distinct.every(Number.isInteger) && span <= 16 * distinct.length;
    this.size = dense ? span : distinct.length;
    this.positions = dense ? undefined : new Map(distinct.map((key, at) => [snapped(key), at]));
  }

  /** -1 if the key is not there. */
  positionOf(key: number): number {
    if (this.positions) return this.positions.get(snapped(key)) ?? -1;
    const past = key - this.least;
    const at = (past + 0.5) | 0;
    return at >= 0 && at < this.size && Math.abs(past - at) <= INSTANT ? at : -1;
  }
}

function snapped(key: number): number {
  return Math.abs(key) < 1e6 ? Math.round(key / INSTANT) * INSTANT : key;
}

/** A table, arranged for look-ups. A missing key is a Fault. */
export class Lookup {
  readonly table: LookupTable;
  readonly texts: readonly string[];
  private readonly axes: readonly Axis[];
  /** One of these is empty. */
  private readonly dense: Float64Array;
  private readonly sparse = new Map<number, number>();

  /** `texts` lets a message show a text key, which is held as a code. */
  constructor(table: LookupTable, texts: readonly string[]) {
    this.table = table;
    this.texts = texts;
    this.axes = table.keys[0].map((_, column) => new Axis(table.keys.map((row) => row[column])));
    const size = this.axes.reduce((product, axis) => product * axis.size, 1);
    this.dense = new Float64Array(size <= MOST_CELLS ? size : 0).fill(Number.NaN);
    table.keys.forEach((row, at) => {
      if (size <= MOST_CELLS) this.dense[this.cellOf(row)] = table.values[at];
      else this.sparse.set(this.cellOf(row), table.values[at]);
    });
  }

  one(key: number): number {
    const value = this.read(this.axes[0].positionOf(key));
    return Number.isNaN(value) ? this.many([key]) : value;
  }

  two(first: number, second: number): number {
    const { axes } = this;
    const row = axes[0].positionOf(first);
    const column = axes[1].positionOf(second);
    const value = this.read(row < 0 || column < 0 ? -1 : row * axes[1].size + column);
    return Number.isNaN(value) ? this.many([first, second]) : value;
  }

  many(keys: readonly number[]): number {
    const value = this.read(this.cellOf(keys));
    if (!Number.isNaN(value)) return value;
    const written = keys.map((key) => {
      const text = this.texts.find((known) => textCode(known) === key);
      return text === undefined ? shown(key) : JSON.stringify(text);
    });
    const predicate = `reads the table \`${this.table.name}\` at the missing key ${written.join(", ")}`;
    const isOneNumber = keys.length === 1 && written[0] === shown(keys[0]);
    const { greatest } = this.axes[0];
    const capped = isOneNumber && keys[0] > greatest ? ` or \`min(…, ${shown(greatest)})\`` : "";
    throw new Fault("missing-key", predicate, `Add that key to the table, or keep within it with \`when\`${capped}.`);
  }

  private cellOf(keys: readonly number[]): number {
    let cell = 0;
    for (let at = 0; at < keys.length; at++) {
      const position = this.axes[at].positionOf(keys[at]);
      if (position < 0) return -1;
      cell = cell * this.axes[at].size + position;
    }
    return cell;
  }

  private read(cell: number): number {
    if (cell < 0) return Number.NaN;
    return cell < this.dense.length ? this.dense[cell] : (this.sparse.get(cell) ?? Number.NaN);
  }
}
