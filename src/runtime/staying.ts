// Between two changes, the chance of no exit is S(t) = S(last change) × e^(-force × the time since).
import { INSTANT } from "../numerics/time.js";

/**
 * The chance of no exit so far, at each time that a pass has been through. A payment dated before the death that decides
 * it is made unless an exit came before its date.
 */
export class StayingHistory {
  /** For each change: its time, the chance just after it, and the force of exit from then on. */
  private changes = new Float64Array(96);
  private length = 0;

  restart(): void {
    this.length = 0;
  }

  add(time: number, staying: number, force: number): void {
    if (this.length === this.changes.length) {
      const changes = new Float64Array(2 * this.length);
      changes.set(this.changes);
      this.changes = changes;
    }
    this.changes[this.length++] = time;
    this.changes[this.length++] = staying;
    this.changes[this.length++] = force;
  }

  /** After any exits at that instant. */
  at(time: number): number {
    const { changes } = this;
    let at = this.length - 3;
    while (at >= 0 && changes[at] > time + INSTANT) at -= 3;
    if (at < 0) return 1;
    return changes[at + 2] === 0
      ? changes[at + 1]
      : changes[at + 1] * Math.exp(-changes[at + 2] * (time - changes[at]));
  }
}
