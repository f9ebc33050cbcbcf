import type { RowScanner } from "../../formats/rows/scanner.js";

const MOST_ENTRIES = 100_000;
const FIRST_SLOTS = 64;

interface Entry<Value> {
  readonly hash: number;
  readonly bytes: Uint8Array;
  readonly value: Value;
}

/** Remembers the value of a cell's text, by its bytes, so that a text seen before is never decoded again. */
export class CellCache<Value> {
  /** Open addressing, at most a quarter full. */
  private slots = emptySlots<Value>(FIRST_SLOTS);
  private size = 0;

  constructor(private readonly interpret: (text: string) => Value) {}

  read(scanner: RowScanner, cell: number): Value {
    const { bytes } = scanner;
    const { slots } = this;
    const start = scanner.starts[cell];
    const length = scanner.ends[cell] - start;
    let hash = length;
    for (let at = 0; at < length; at++) hash = Math.imul(hash ^ bytes[start + at], 0x01000193);
    hash = (hash ^ (hash >>> 15)) & 0x3fffffff;

    for (let slot = hash; ; slot++) {
      const entry = slots[slot & (slots.length - 1)];
      if (entry === undefined) return this.add(scanner, cell, hash);
      if (entry.hash !== hash || entry.bytes.length !== length) continue;
      let at = 0;
      while (at < length && entry.bytes[at] === bytes[start + at]) at++;
      if (at === length) return entry.value;
    }
  }

  private add(scanner: RowScanner, cell: number, hash: number): Value {
    const value = this.interpret(scanner.text(cell));
    if (4 * ++this.size > this.slots.length) {
      const kept = this.size > MOST_ENTRIES ? [] : this.slots.filter((entry) => entry !== undefined);
      this.slots = emptySlots(kept.length === 0 ? FIRST_SLOTS : 2 * this.slots.length);
      this.size = kept.length + 1;
      for (const entry of kept) this.insert(entry);
    }
    this.insert({ hash, bytes: scanner.bytes.slice(scanner.starts[cell], scanner.ends[cell]), value });
    return value;
  }

  private insert(entry: Entry<Value>): void {
    const mask = this.slots.length - 1;
    let slot = entry.hash & mask;
    while (this.slots[slot] !== undefined) slot = (slot + 1) & mask;
    this.slots[slot] = entry;
  }
}

function emptySlots<Value>(count: number): (Entry<Value> | undefined)[] {
  return new Array(count).fill(undefined);
}
