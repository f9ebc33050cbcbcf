import { Fault } from "../diagnostics/fault.js";
import { shown } from "../diagnostics/words.js";
import { textCode } from "../expression/text-code.js";
import type { LookupTable } from "../expression/tree.js";
import { INSTANT } from "../numerics/time.js";

/** A table with more combinations of keys than this is searched at each look-up. */
const MOST_CELLS = 1 << 18;
const MOST_TEXTS_SHOWN = 12;

/** The first position from `from` whose key is above `key`, or `to`. The keys are in order. */
function firstAbove(keys: Float64Array, key: number, from: number, to: number): number {
  let low = from;
  let high = to;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (keys[middle] <= key) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The positions of one column's keys. Whole numbers that lie close together need only a subtraction. */
class Axis {
  /** The key at each position. */
  readonly keys: Float64Array;
  private readonly isWhole: boolean;
  private readonly isBanded: boolean;

  constructor(keys: readonly number[], isBanded: boolean) {
    const distinct = Float64Array.from(new Set(keys)).sort();
    const span = distinct[distinct.length - 1] - distinct[0] + 1;
    this.isWhole = distinct.every(Number.isInteger) && span <= 16 * distinct.length;
    this.isBanded = isBanded;
    this.keys = this.isWhole ? Float64Array.from({ length: span }, (_, at) => distinct[0] + at) : distinct;
  }

  /** -1 if the key is not there, or is below the least band. */
  positionOf(key: number): number {
    const { keys } = this;
    const past = key - keys[0] + INSTANT;
    if (!(past >= 0)) return -1;
    const at = this.isWhole ? Math.min(past, keys.length - 1) | 0 : firstAbove(keys, key + INSTANT, 0, keys.length) - 1;
    return at >= 0 && (this.isBanded || key - keys[at] <= INSTANT) ? at : -1;
  }
}

/** A table, arranged for look-ups that allocate nothing. A missing key is a Fault. */
export class Lookup {
  readonly table: LookupTable;
  readonly texts: readonly string[];
  /** The keys for `find`, which the caller writes. */
  readonly keys: Float64Array;
  private readonly axes: readonly Axis[];
  /** The value for each combination of positions, NaN where there is none. Empty if there would be too many. */
  private readonly cells: Float64Array;
  /** The columns in the order in which they narrow the rows: the exact keys, then the bands. */
  private readonly order: readonly number[];
  /** Each of those columns, and the values, with the rows sorted by them. */
  private readonly sorted: readonly Float64Array[];
  private readonly values: Float64Array;

  /** `texts` lets a message show a text key, which is held as a code. */
  constructor(table: LookupTable, texts: readonly string[]) {
    const { keys: rows, bands = [] } = table;
    const columns = rows[0].map((_, column) => column);
    const order = [...columns.filter((column) => !bands.includes(column)), ...bands];
    const ranked = rows.map((_, at) => at);
    ranked.sort((a, b) => order.reduce((sign, column) => sign || rows[a][column] - rows[b][column], 0));
    this.table = table;
    this.texts = texts;
    this.keys = new Float64Array(columns.length);
    this.order = order;
    this.sorted = order.map((column) => Float64Array.from(ranked, (row) => rows[row][column]));
    this.values = Float64Array.from(ranked, (row) => table.values[row]);
    this.axes = columns.map(
      (column) =>
        new Axis(
          rows.map((row) => row[column]),
          bands.includes(column),
        ),
    );
    const size = this.axes.reduce((product, axis) => product * axis.keys.length, 1);
    this.cells = new Float64Array(size <= MOST_CELLS ? size : 0);
    for (let cell = 0; cell < this.cells.length; cell++) {
      for (let at = columns.length - 1, rest = cell; at >= 0; at--) {
        const { keys } = this.axes[at];
        this.keys[at] = keys[rest % keys.length];
        rest = Math.floor(rest / keys.length);
      }
      const row = this.search();
      this.cells[cell] = row < 0 ? Number.NaN : this.values[row];
    }
  }

  one(key: number): number {
    const at = this.axes[0].positionOf(key);
    if (at >= 0 && at < this.cells.length && !Number.isNaN(this.cells[at])) return this.cells[at];
    this.keys[0] = key;
    return this.find();
  }

  two(first: number, second: number): number {
    this.keys[0] = first;
    this.keys[1] = second;
    return this.find();
  }

  many(keys: readonly number[]): number {
    this.keys.set(keys);
    return this.find();
  }

  /** The least band of a column that is above `key`. */
  bandAfter(column: number, key: number): number {
    const { keys } = this.axes[column];
    return keys[firstAbove(keys, key, 0, keys.length)] ?? Infinity;
  }

  /** The value at `keys`. */
  find(): number {
    const { axes, keys, cells } = this;
    let cell = cells.length > 0 ? 0 : -1;
    for (let at = 0; at < axes.length && cell >= 0; at++) {
      const position = axes[at].positionOf(keys[at]);
      cell = position < 0 ? -1 : cell * axes[at].keys.length + position;
    }
    if (cell >= 0 && !Number.isNaN(cells[cell])) return cells[cell];
    const row = this.search();
    return row >= 0 && !Number.isNaN(this.values[row]) ? this.values[row] : this.refuse(row);
  }

  /** The sorted row for `keys`. Without one, -1 less the place in `order` of the column that has no match. */
  private search(): number {
    const { order, sorted, keys } = this;
    const exact = order.length - (this.table.bands?.length ?? 0);
    let from = 0;
    let to = this.values.length;
    for (let level = 0; level < order.length; level++) {
      const key = keys[order[level]];
      const column = sorted[level];
      to = firstAbove(column, key + INSTANT, from, to);
      if (to === from || (level < exact && key - column[to - 1] > INSTANT)) return -1 - level;
      const found = column[to - 1];
      for (let high = to - 1; from < high; ) {
        const middle = (from + high) >> 1;
        if (column[middle] < found) from = middle + 1;
        else high = middle;
      }
    }
    return from;
  }

  private refuse(row: number): never {
    const { name, bands, columns } = this.table;
    const written = Array.from(this.keys, (key, at) => {
      const known = columns?.[at].texts;
      const text = [...this.texts, ...(known ?? [])].find((each) => textCode(each) === key);
      return text !== undefined ? JSON.stringify(text) : known ? `(this \`${columns?.[at].heading}\`)` : shown(key);
    });
    const reads = `reads the table \`${name}\` at`;
    if (row >= 0) {
      const hint = "Give that band a value, or remove its row so that the band before continues.";
      throw new Fault("missing-key", `${reads} ${written.join(", ")}, in a band whose value is empty`, hint);
    }
    const at = this.order[-1 - row];
    const { heading, texts } = columns?.[at] ?? {};
    if (bands?.includes(at)) {
      const predicate = `${reads} ${written.join(", ")}, which is below the least band of \`${heading}\``;
      throw new Fault("missing-key", predicate, "Add a band that starts lower.");
    }
    const greatest = this.axes[0].keys[this.axes[0].keys.length - 1];
    const isPast = written.length === 1 && written[0] === shown(this.keys[0]) && this.keys[0] > greatest;
    const capped = isPast ? ` or \`min(…, ${shown(greatest)})\`` : "";
    const listed = texts && texts.length <= MOST_TEXTS_SHOWN ? ` Under \`${heading}\` it has ${texts.join(", ")}.` : "";
    const hint = `Add that key to the table, or keep within it with \`when\`${capped}.${listed}`;
    throw new Fault("missing-key", `${reads} the missing key ${written.join(", ")}`, hint);
  }
}

/** The source of a look-up in the Lookup that `table` refers to, from the sources of its keys. */
export function lookupSource(table: string, keys: readonly string[]): string {
  if (keys.length <= 2) return `${table}.${keys.length === 1 ? "one" : "two"}(${keys.join(", ")})`;
  // A key that reads the same table would overwrite those before it.
  if (keys.some((key) => key.includes(`${table}.`))) return `${table}.many([${keys.join(", ")}])`;
  return `(${keys.map((key, at) => `${table}.keys[${at}] = ${key}, `).join("")}${table}.find())`;
}
