// Neumaier's compensated summation: each sum keeps the rounding error of its additions, and total = sum + that error.

/** Entries of `width` sums each, in one array. */
export class SumTable {
  entries = 0;
  /** For each sum: its running total, and then what rounding has dropped from that. */
  private numbers: Float64Array;

  constructor(readonly width: number) {
    this.numbers = new Float64Array(32 * width);
  }

  /** Adds an entry of zeros, and gives its number. */
  append(): number {
    if (2 * this.width * this.entries === this.numbers.length) {
      const larger = new Float64Array(2 * this.numbers.length);
      larger.set(this.numbers);
      this.numbers = larger;
    }
    return this.entries++;
  }

  add(entry: number, column: number, term: number): void {
    const { numbers } = this;
    const at = 2 * (entry * this.width + column);
    const sum = numbers[at];
    const next = sum + term;
    numbers[at + 1] += roundingError(sum, term, next);
    numbers[at] = next;
  }

  /** Adds the first `count` terms, to the same bits as `add` would one by one. */
  addAll(entry: number, column: number, terms: Float64Array, count: number): void {
    const { numbers } = this;
    const at = 2 * (entry * this.width + column);
    let sum = numbers[at];
    let dropped = numbers[at + 1];
    for (let each = 0; each < count; each++) {
      const next = sum + terms[each];
      dropped += roundingError(sum, terms[each], next);
      sum = next;
    }
    numbers[at] = sum;
    numbers[at + 1] = dropped;
  }

  /** Adds entry `from` of another table's `contents` to an entry of this one. */
  addEntry(entry: number, contents: Float64Array, from: number): void {
    const length = 2 * this.width;
    for (let at = 0; at < length; at++) this.add(entry, at >> 1, contents[from * length + at]);
  }

  total(entry: number, column: number): number {
    const at = 2 * (entry * this.width + column);
    return this.numbers[at] + this.numbers[at + 1];
  }

  contents(): Float64Array {
    return this.numbers.slice(0, 2 * this.width * this.entries);
  }

  clear(): void {
    this.numbers.fill(0, 0, 2 * this.width * this.entries);
    this.entries = 0;
  }
}

/** What was lost in rounding `sum + term` to `next`. */
function roundingError(sum: number, term: number, next: number): number {
  return Math.abs(sum) >= Math.abs(term) ? sum - next + term : term - next + sum;
}
