import { ROUNDING } from "../../analyses/review/rounding.js";

/** One figure on the two sides. It is null on a side that lacks it. */
export interface Move {
  readonly result: string;
  readonly before: number | null;
  readonly after: number | null;
  /** After less before. */
  readonly change: number | null;
  /** The change as a share of the size of `before`; null where that is zero. */
  readonly relative: number | null;
}

/** A move passes if it is within either. */
export interface Tolerance {
  readonly absolute?: number;
  /** A share of the figure before. */
  readonly relative?: number;
}

/** A value at its own gross premium is zero, but for rounding of up to this much a life. */
const NEXT_TO_NOTHING = 1e-9;

/** Nothing where the figures differ by rounding alone. NaN stands for a figure that a side lacks. */
export function moveOf(result: string, before: number, after: number, lives: number): Move | undefined {
  if (Object.is(before, after)) return undefined;
  const change = after - before;
  const size = Math.max(Math.abs(before), Math.abs(after));
  const zero = NEXT_TO_NOTHING * lives;
  if (Math.abs(change) <= ROUNDING * size || size <= zero) return undefined;
  const known = (figure: number): number | null => (Number.isNaN(figure) ? null : figure);
  const relative = Math.abs(before) > zero ? known(change / Math.abs(before)) : null;
  return { result, before: known(before), after: known(after), change: known(change), relative };
}

/** A figure that came or went is beyond any tolerance. */
export function isWithin({ change, before }: Move, { absolute = 0, relative = 0 }: Tolerance): boolean {
  if (change === null || before === null) return false;
  return Math.abs(change) <= Math.max(absolute, relative * Math.abs(before)) + ROUNDING * Math.abs(before);
}

/** Keeps the `most` largest moves that it is offered; of equals, the first. */
export class Largest<Item extends Move> {
  private items: Item[] = [];
  private floor = -1;

  constructor(private readonly most: number) {}

  /** `describe` is called only for a move that may be kept. */
  offer(move: Move, describe: () => Item): void {
    if (sizeOf(move) <= this.floor) return;
    if (this.items.push(describe()) <= 2 * this.most) return;
    this.items = this.kept();
    this.floor = sizeOf(this.items[this.most - 1]);
  }

  kept(): Item[] {
    return this.items.sort((a, b) => sizeOf(b) - sizeOf(a)).slice(0, this.most);
  }
}

function sizeOf({ change }: Move): number {
  return change === null ? Number.MAX_VALUE : Math.abs(change);
}
