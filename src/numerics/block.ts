/** Several arrays of one length, stored end to end so that a tight loop can read the same slot of each. */
export class Block {
  readonly stride: number;
  readonly numbers: Float64Array;
  /** The numbers' bits, in two halves each. */
  readonly halves: Int32Array;
  /** The arrays, as views of `numbers`. */
  readonly members: readonly Float64Array[];

  constructor(members: number, stride: number) {
    this.stride = stride;
    this.numbers = new Float64Array(members * stride).fill(Number.NaN);
    this.halves = new Int32Array(this.numbers.buffer);
    this.members = Array.from({ length: members }, (_, at) => this.numbers.subarray(at * stride, (at + 1) * stride));
  }
}
