/** Neumaier's compensated sum: its error does not grow with the number of terms. */
export class Sum {
  high = 0;
  /** What rounding has dropped from `high`. */
  low = 0;

  add(term: number): void {
    const next = this.high + term;
    this.low += Math.abs(this.high) >= Math.abs(term) ? this.high - next + term : term - next + this.high;
    this.high = next;
  }

  get total(): number {
    return this.high + this.low;
  }
}

/** The sum of `a[j] * b[j + shift]` for `from` ≤ j < `to`. */
export function dot(a: ArrayLike<number>, b: ArrayLike<number>, from: number, to: number, shift = 0): number {
  let sum = 0;
  for (let j = from; j < to; j++) sum += a[j] * b[j + shift];
  return sum;
}

export function sumOf(figures: readonly number[]): number {
  const sum = new Sum();
  for (const figure of figures) sum.add(figure);
  return sum.total;
}

/** The plain mean, such as that of equally likely paths. */
export function meanOver(values: Float64Array): number {
  const sum = new Sum();
  let path = 0;
  // Four at a time lose no more than two roundings each, and take a third as long.
  for (; path + 4 <= values.length; path += 4)
    sum.add(values[path] + values[path + 1] + (values[path + 2] + values[path + 3]));
  for (; path < values.length; path++) sum.add(values[path]);
  return sum.total / values.length;
}
