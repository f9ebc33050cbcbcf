import type { RowScanner } from "./scanner.js";

const MOST_ENTRIES = 100_000;

/** Remembers what a cell's text means, by its bytes, so that a text seen before is never decoded again. */
export class CellCache<Meaning> {
  private readonly entries = new Map<number, { readonly bytes: Uint8Array; readonly meaning: Meaning }>();

  constructor(private readonly interpret: (text: string) => Meaning) {}

  read(row: RowScanner, cell: number): Meaning {
    const { bytes } = row;
    const start = row.starts[cell];
    const length = row.ends[cell] - start;
    let hash = length;
    for (let at = 0; at < length; at++) hash = Math.imul(hash ^ bytes[start + at], 0x01000193);
    // Thirty bits make a key that needs no allocation.
    hash = (hash ^ (hash >>> 15)) & 0x3fffffff;

    const entry = this.entries.get(hash);
    if (entry !== undefined && entry.bytes.length === length) {
      let at = 0;
      while (at < length && entry.bytes[at] === bytes[start + at]) at++;
      if (at === length) return entry.meaning;
    }
    const meaning = this.interpret(row.text(cell));
    if (this.entries.size >= MOST_ENTRIES) this.entries.clear();
    this.entries.set(hash, { bytes: bytes.slice(start, start + length), meaning });
    return meaning;
  }
}
