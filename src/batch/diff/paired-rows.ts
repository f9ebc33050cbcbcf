import { refuse } from "../../diagnostics/error.js";
import { type Scaling, scalingOf } from "../../valuation/scaling.js";
import type { Row } from "../collector.js";
import type { CaseNames } from "../totals.js";

/** What tells a row from the others of its case: a policy's `id` or `line`, or a grid's axes. */
export type RowKey = Readonly<Record<string, string | number>>;

/** A row's `count` and then its results, on each side that has it. They hold until the next pair. */
export interface Pair {
  readonly before: Float64Array | undefined;
  readonly after: Float64Array | undefined;
  /** Made on demand, since few rows are shown. */
  names(): CaseNames & { readonly key: RowKey };
}

export type Side = "before" | "after";

/** Of one product's policies or grid points. This many take about a gigabyte. */
export const MOST_KEYS = 5_000_000;
const BLOCK_ROWS = 1 << 10;

/** Numbers for each key in turn, in blocks, so that growing copies nothing. */
class Store {
  private readonly blocks: Float64Array[] = [];

  constructor(private readonly width: number) {}

  /** All NaN until it is written. */
  at(index: number): Float64Array {
    const number = Math.floor(index / BLOCK_ROWS);
    this.blocks[number] ??= new Float64Array(BLOCK_ROWS * this.width).fill(Number.NaN);
    const start = (index % BLOCK_ROWS) * this.width;
    return this.blocks[number].subarray(start, start + this.width);
  }
}

/** One product's keys are numbered once, for all its bases and scenarios and for both sides. */
interface ProductRows {
  readonly keys: Map<string | number, number>;
  readonly cases: Map<string, CaseNames & Record<Side, Store>>;
}

/** The rows of two runs, paired by their keys whatever their order. Rows that share a key are taken together. */
export class PairedRows {
  /** The first key that several rows of one run had. */
  repeated: RowKey | undefined;
  readonly columns: readonly string[];
  private readonly scalings: readonly Scaling[];
  private readonly products = new Map<string, ProductRows>();

  /** `label` is the heading of a book's key; a grid has none. */
  constructor(
    results: readonly string[],
    private readonly label: "id" | "line" | undefined,
  ) {
    this.columns = ["count", ...results];
    this.scalings = this.columns.map(scalingOf);
  }

  /** Takes the rows of one side. */
  reader(side: Side, axes: readonly string[]): (row: Row) => void {
    const { label, columns } = this;
    const sorted = axes.toSorted();
    const keyOf = (row: Row): string | number =>
      label
        ? (row[label] ?? "")
        : JSON.stringify(sorted.flatMap((axis) => (row[axis] === null ? [] : [[axis, row[axis]]])));
    return (row) => {
      const key = keyOf(row);
      const figures = this.figuresOf(row, key, side);
      // A grid has no counts, though it may have an axis of that name.
      const count = label ? Number(row.count) : 1;
      const held = figures[0];
      if (!Number.isNaN(held)) this.repeated ??= this.keyFrom(key);
      for (let at = 0; at < columns.length; at++) {
        const figure = at === 0 ? count : Number(row[columns[at]] ?? Number.NaN);
        figures[at] = Number.isNaN(held) ? figure : combined(this.scalings[at], figures[at], held, figure, count);
      }
    };
  }

  forEach(visit: (pair: Pair) => void): void {
    const present = (figures: Float64Array): Float64Array | undefined =>
      Number.isNaN(figures[0]) ? undefined : figures;
    for (const { keys, cases } of this.products.values()) {
      for (const { product, basis, scenario, ...stores } of cases.values()) {
        keys.forEach((index, key) => {
          const [before, after] = [present(stores.before.at(index)), present(stores.after.at(index))];
          const names: Pair["names"] = () => ({ product, basis, scenario, key: this.keyFrom(key) });
          if (before || after) visit({ before, after, names });
        });
      }
    }
  }

  private figuresOf(row: Row, key: string | number, side: Side): Float64Array {
    const [product, basis, scenario] = [String(row.product), String(row.basis), String(row.scenario)];
    const { keys, cases } = getOrAdd(
      this.products,
      product,
      (): ProductRows => ({ keys: new Map(), cases: new Map() }),
    );
    const stores = getOrAdd(cases, `${basis}\0${scenario}`, () => {
      const width = this.columns.length;
      return { product, basis, scenario, before: new Store(width), after: new Store(width) };
    });
    if (keys.size > MOST_KEYS) refuseTooMany();
    return stores[side].at(getOrAdd(keys, key, () => keys.size));
  }

  private keyFrom(key: string | number): RowKey {
    return this.label ? { [this.label]: key } : Object.fromEntries(JSON.parse(String(key)));
  }
}

export function refuseTooMany(): never {
  const hint = "Compare a sample of the policies with --policies, or a smaller grid.";
  return refuse("too-many-rows", "There are more than 5 million policies or grid points to compare.", hint);
}

/** The figure of two independent groups of lives. A premium is their average. */
function combined(scaling: Scaling, a: number, aLives: number, b: number, bLives: number): number {
  if (scaling === "sum") return a + b;
  if (scaling === "root") return Math.hypot(a, b);
  return aLives + bLives === 0 ? a : (aLives * a + bLives * b) / (aLives + bLives);
}

function getOrAdd<Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value): Value {
  let value = map.get(key);
  if (value === undefined) {
    value = make();
    map.set(key, value);
  }
  return value;
}
