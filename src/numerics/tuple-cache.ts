const FIRST_SIZE = 16;
/** Sparse enough that most keys are in the first bucket tried. */
const BUCKETS_PER_ROW = 4;
/** A cache may fill this share of its capacity before it has had any hit. Each hit then allows this many more rows. */
const SHARE_BEFORE_HITS = 1 / 16;
const ROWS_PER_HIT = 32;

/**
 * A bounded cache of rows of numbers, keyed by chosen slots of an array of inputs. Finding a row allocates nothing. It
 * grows only while it gets hits. Where no two policies are alike, each new row overwrites row 0, which stays in the
 * processor's cache.
 */
export class TupleCache {
  /** Each row follows its key, so that one memory access usually serves both. */
  rows: Float64Array;
  readonly slots: Int32Array;
  readonly stride: number;
  private readonly capacity: number;
  /** Open addressing; each holds a row's number, or 0 for none. */
  buckets = new Int32Array(BUCKETS_PER_ROW * FIRST_SIZE);
  private count = 1;
  private hits = 0;
  private latest = 0;
  /** Whether row 0, which is in no bucket, holds a key. */
  private usesRowZero = false;

  constructor(slots: readonly number[], width: number, capacity: number) {
    this.slots = Int32Array.from(slots);
    this.stride = Math.max(1, slots.length + width);
    this.capacity = capacity;
    this.rows = new Float64Array(FIRST_SIZE * this.stride);
  }

  /** Where the row for these inputs starts in `rows`, or -1. */
  find(inputs: Float64Array): number {
    const { buckets, slots, stride } = this;
    const mask = buckets.length - 1;
    for (let at = this.hashOf(inputs) & mask; ; at = (at + 1) & mask) {
      const row = buckets[at];
      if ((row > 0 || this.usesRowZero) && this.matches(inputs, row * stride)) {
        // The same key twice in a row is not counted as a hit, since row 0 alone would have served it.
        if (row !== this.latest && this.hits < this.capacity) this.hits++;
        this.latest = row;
        return row * stride + slots.length;
      }
      if (row === 0) return -1;
    }
  }

  /** Counts the hits of a caller that read `buckets` and `rows` directly. */
  credit(found: number): void {
    this.hits = Math.min(this.capacity, this.hits + found);
  }

  /** The rows kept, with their keys, for another thread's cache to `learn`. None are worth that until one is used again. */
  get contents(): Float64Array {
    return this.rows.subarray(this.stride, (this.hits > 0 ? this.count : 1) * this.stride);
  }

  /** Replaces the rows by the `contents` of a cache made in the same way. */
  learn(contents: Float64Array): void {
    this.count = this.hits = 1 + contents.length / this.stride;
    this.usesRowZero = false;
    this.resize(2 ** Math.ceil(Math.log2(this.count + FIRST_SIZE)), contents, this.stride);
  }

  /** Makes room for a row that `find` missed, and says where it starts. Any earlier row may be dropped. */
  add(inputs: Float64Array): number {
    const { slots, capacity } = this;
    if (this.count >= capacity && 4 * this.hits >= capacity) {
      this.buckets.fill(0);
      this.count = 1;
      this.hits = 0;
    }
    const mayGrow = this.count < Math.min(capacity, SHARE_BEFORE_HITS * capacity + ROWS_PER_HIT * this.hits);
    if (mayGrow && BUCKETS_PER_ROW * this.count === this.buckets.length) this.resize(2 * this.count, this.rows, 0);
    const row = mayGrow ? this.count++ : 0;
    const start = row * this.stride;
    this.latest = row;
    for (let s = 0; s < slots.length; s++) this.rows[start + s] = inputs[slots[s]];
    if (mayGrow) this.place(row);
    else this.usesRowZero = true;
    return start + slots.length;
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

  private hashOf(inputs: Float64Array): number {
    const { slots } = this;
    let hash = 0;
    for (let s = 0; s < slots.length; s++) hash = mix(hash, inputs[slots[s]]);
    return hash;
  }

  private place(row: number): void {
    const mask = this.buckets.length - 1;
    let hash = 0;
    for (let s = 0; s < this.slots.length; s++) hash = mix(hash, this.rows[row * this.stride + s]);
    let at = hash & mask;
    while (this.buckets[at] !== 0) at = (at + 1) & mask;
    this.buckets[at] = row;
  }

  private resize(size: number, kept: Float64Array, at: number): void {
    this.rows = new Float64Array(size * this.stride);
    this.rows.set(kept, at);
    this.buckets = new Int32Array(BUCKETS_PER_ROW * size);
    for (let row = 1; row < this.count; row++) this.place(row);
  }
}

/** Only `mix` uses these, to read a number's bits, and they hold nothing between calls. As fields they are slower. */
const BITS = new Float64Array(1);
const HALVES = new Int32Array(BITS.buffer);

function mix(hash: number, value: number): number {
  BITS[0] = value;
  return mixHalves(hash, HALVES[0], HALVES[1]);
}

export function mixHalves(hash: number, low: number, high: number): number {
  const mixed = Math.imul(hash ^ high, 0x9e3779b1) ^ low;
  const spread = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
  return spread ^ (spread >>> 15);
}
