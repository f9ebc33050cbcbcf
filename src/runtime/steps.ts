import type { Place } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { shown } from "../diagnostics/words.js";

/** 200 MB. */
const MOST_NUMBERS = 25_000_000;

/** What a forward pass notes for the backward pass: one row of `width` numbers for each step, and a last for its end. */
export class Steps {
  /** In: the policy times at which reserves are wanted, in rising order. */
  dates: ArrayLike<number> = [];
  /** In: whether to start from every state that can be reached, and not just from the policy's own. */
  fromEveryState = false;
  rows = new Float64Array(0);
  count = 0;
  /** How many of the dates the pass came to. For each: its row, the chance of each state, and the shares vested. */
  reached = 0;
  notes = new Float64Array(0);
  /** Whether payments go on after the last row, for as long as anyone is left. */
  isOpen = false;
  /** The chance of being in force at the last row. */
  left = 0;
  /** Whether a payment is dated before the death that decides it. */
  isBackdated = false;
  private readonly place: Place;

  constructor(place: Place) {
    this.place = place;
  }

  restart(dates: ArrayLike<number>, noteWidth: number): void {
    this.dates = dates;
    if (this.notes.length < noteWidth * this.dates.length)
      this.notes = new Float64Array(2 * noteWidth * this.dates.length);
    this.isBackdated = false;
  }

  /** Makes room for more rows, and gives `rows`. */
  grow(width: number, time: number): Float64Array {
    if (this.rows.length + width > MOST_NUMBERS) {
      const message = `Variances and reserves cannot be followed past time ${shown(time)}: the limit for this product is ${Math.floor(MOST_NUMBERS / width)} steps, of at most 0.25 / force years each.`;
      const hint = "Cap the largest force, give the payments an end, or ask for means alone (`--mean-only`).";
      refuse("too-stiff", message, hint, this.place);
    }
    const rows = new Float64Array(Math.min(MOST_NUMBERS, 2 * this.rows.length + 256 * width));
    rows.set(this.rows);
    this.rows = rows;
    return rows;
  }
}
