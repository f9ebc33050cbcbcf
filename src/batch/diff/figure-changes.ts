import { ROUNDING } from "../../analyses/review/rounding.js";

/** The change in one figure between the two sides. `before` or `after` is null on a side that lacks the figure. */
export interface FigureChange {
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

/** A policy valued at its own gross premium is worth zero, apart from rounding error of up to this much a life. */
const ZERO_PER_LIFE = 1e-9;

/** Nothing where the figures differ by rounding alone. NaN stands for a figure that a side lacks. */
export function changeOf(result: string, before: number, after: number, lives: number): FigureChange | undefined {
  if (Object.is(before, after)) return undefined;
  const change = after - before;
  const size = Math.max(Math.abs(before), Math.abs(after));
  const zero = ZERO_PER_LIFE * lives;
  if (Math.abs(change) <= ROUNDING * size || size <= zero) return undefined;
  const known = (figure: number): number | null => (Number.isNaN(figure) ? null : figure);
  const relative = Math.abs(before) > zero ? known(change / Math.abs(before)) : null;
  return { result, before: known(before), after: known(after), change: known(change), relative };
}

/** A figure that only one side has is beyond any tolerance. */
export function isWithin({ change, before }: FigureChange, { absolute = 0, relative = 0 }: Tolerance): boolean {
  if (change === null || before === null) return false;
  return Math.abs(change) <= Math.max(absolute, relative * Math.abs(before)) + ROUNDING * Math.abs(before);
}

/** Keeps the `most` largest moves that it is offered; of equals, the first. */
export class Largest<Item extends FigureChange> {
  private items: Item[] = [];
  private floor = -1;

  constructor(private readonly most: number) {}

  /** `describe` is called only for a move that may be kept. */
  offer(move: FigureChange, describe: () => Item): void {
    if (sizeOf(move) <= this.floor) return;
    if (this.items.push(describe()) <= 2 * this.most) return;
    this.items = this.kept();
    this.floor = sizeOf(this.items[this.most - 1]);
  }

  kept(): Item[] {
    return this.items.sort((a, b) => sizeOf(b) - sizeOf(a)).slice(0, this.most);
  }
}

function sizeOf({ change }: FigureChange): number {
  return change === null ? Number.MAX_VALUE : Math.abs(change);
}
