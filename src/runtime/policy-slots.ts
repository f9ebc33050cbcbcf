/** Tells whether one policy after another is the same in some slots, whichever array holds it. */
export class PolicySlots {
  private readonly slots: Int32Array;
  private readonly values: Float64Array;
  private isKnown = false;

  constructor(slots: readonly number[]) {
    this.slots = Int32Array.from(slots);
    this.values = new Float64Array(slots.length);
  }

  /** Makes this the current policy, and says whether it differs from the last. */
  changesTo(p: Float64Array): boolean {
    const { slots, values } = this;
    let changes = !this.isKnown;
    for (let at = 0; at < slots.length; at++) {
      const value = p[slots[at]];
      if (value === values[at] || (Number.isNaN(value) && Number.isNaN(values[at]))) continue;
      values[at] = value;
      changes = true;
    }
    this.isKnown = true;
    return changes;
  }

  forget(): void {
    this.isKnown = false;
  }
}
