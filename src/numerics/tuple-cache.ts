const FIRST_SIZE = 16;
/** A cache that filled up without paying its way keeps one entry, for this many times its capacity in misses. */
const REST = 16;

/**
 * A bounded cache of rows of numbers, keyed by chosen slots of an array of inputs. Finding a row allocates nothing.
 * Each row follows its key in `rows`, so that one memory access usually serves both.
 */
export class TupleCache {
  rows: Float64Array;
  private readonly slots: Int32Array;
  private readonly stride: number;
  private readonly capacity: number;
  private readonly bits = new Float64Array(1);
  private readonly halves = new Int32Array(this.bits.buffer);
  /** Open addressing; each holds a row's number plus one. */
  private buckets = new Int32Array(2 * FIRST_SIZE);
  private count = 0;
  private hits = 0;
  private resting = 0;

  constructor(slots: readonly number[], width: number, capacity: number) {
    this.slots = Int32Array.from(slots);
    this.stride = Math.max(1, slots.length + width);
    this.capacity = capacity;
    this.rows = new Float64Array(FIRST_SIZE * this.stride);
  }

  /** Where the row for these inputs starts in `rows`, or -1. */
  find(inputs: Float64Array): number {
    const { buckets, slots, stride } = this;
    if (this.resting > 0) return this.count > 0 && this.matches(inputs, 0) ? slots.length : -1;
    const mask = buckets.length - 1;
    let hash = 0;
    for (let s = 0; s < slots.length; s++) hash = this.mix(hash, inputs[slots[s]]);
    for (let at = hash & mask; buckets[at] !== 0; at = (at + 1) & mask) {
      const start = (buckets[at] - 1) * stride;
      if (this.matches(inputs, start)) {
        if (this.hits < this.capacity) this.hits++;
        return start + slots.length;
      }
    }
    return -1;
  }

  /** Makes room for a row that `find` missed, and says where it starts. Any earlier row may be dropped. */
  add(inputs: Float64Array): number {
    if (this.resting > 0) {
      this.resting--;
      this.count = 0;
    } else if (this.count >= this.capacity) {
      if (this.hits < this.capacity / 4) this.resting = REST * this.capacity;
      this.buckets.fill(0);
      this.count = this.hits = 0;
    } else if (2 * this.count === this.buckets.length) this.grow();
    const row = this.count++;
    const { slots, rows } = this;
    for (let s = 0; s < slots.length; s++) rows[row * this.stride + s] = inputs[slots[s]];
    if (this.resting === 0) this.place(row);
    return row * this.stride + slots.length;
  }

  /** The number, from 0, of the row that starts at `start`: an index for objects kept beside the cache. */
  numberOf(start: number): number {
    return ((start - this.slots.length) / this.stride) | 0;
  }

  private matches(inputs: Float64Array, start: number): boolean {
    const { slots, rows } = this;
    for (let s = 0; s < slots.length; s++) {
      const kept = rows[start + s];
      const given = inputs[slots[s]];
      if (kept !== given && !(Number.isNaN(kept) && Number.isNaN(given))) return false;
    }
    return true;
  }

  private mix(hash: number, value: number): number {
    this.bits[0] = value;
    const mixed = Math.imul(hash ^ this.halves[1], 0x9e3779b1) ^ this.halves[0];
    const spread = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
    return spread ^ (spread >>> 15);
  }

  private place(row: number): void {
    const mask = this.buckets.length - 1;
    let hash = 0;
    for (let s = 0; s < this.slots.length; s++) hash = this.mix(hash, this.rows[row * this.stride + s]);
    let at = hash & mask;
    while (this.buckets[at] !== 0) at = (at + 1) & mask;
    this.buckets[at] = row + 1;
  }

  private grow(): void {
    const rows = new Float64Array(2 * this.rows.length);
    rows.set(this.rows);
    this.rows = rows;
    this.buckets = new Int32Array(2 * this.buckets.length);
    for (let row = 0; row < this.count; row++) this.place(row);
  }
}

/** A bounded cache of objects, keyed in the same way. */
export class ObjectCache<Item> {
  private readonly keys: TupleCache;
  private readonly items: (Item | undefined)[] = [];
  private readonly make: (inputs: Float64Array, spare: Item | undefined) => Item;

  /** `make` is offered the item that is being dropped, to use again. */
  constructor(
    slots: readonly number[],
    capacity: number,
    make: (inputs: Float64Array, spare: Item | undefined) => Item,
  ) {
    this.keys = new TupleCache(slots, 0, capacity);
    this.make = make;
  }

  get(inputs: Float64Array): Item {
    const found = this.keys.find(inputs);
    const at = this.keys.numberOf(found < 0 ? this.keys.add(inputs) : found);
    const kept = this.items[at];
    if (found >= 0 && kept !== undefined) return kept;
    // If `make` throws, the key must not be left pointing at the old item.
    this.items[at] = undefined;
    const item = this.make(inputs, kept);
    this.items[at] = item;
    return item;
  }
}
