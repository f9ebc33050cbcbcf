import type { Cause, Life } from "../../basis/life.js";
import { ORDER, spread, spreadShort } from "../../numerics/gauss.js";
import { Quadrature } from "../../numerics/quadrature.js";

/** Its values are known for the periods from `first` to before `after`. */
interface Column {
  readonly kind: "in-force" | "exits" | "nodes";
  /** The cause, or for "in-force" the time of the first date. */
  readonly which: number;
  readonly frequency: number;
  readonly values: number[];
  first: number;
  after: number;
}

const MOST_COLUMNS = 16;
/** A share of a period. */
const SHORT = 0.26;
const QUADRATURE = new Quadrature();
const SHARES = new Float64Array(ORDER);

/**
 * One life's probabilities, period by period. They depend on no product, so every payment and policy shares them.
 * Each method fills the periods from `first` to before `after`.
 */
export class Columns {
  readonly life: Life;
  /** Horizons already found for a valuation at `horizonsFor`, by stage. */
  readonly horizons: number[] = [];
  horizonsFor = Number.NaN;
  private readonly columns: Column[] = [];
  private used = 0;

  constructor(life: Life) {
    this.life = life;
  }

  /** Forgets the probabilities once the life has been changed, keeping the arrays. */
  restart(): void {
    this.used = 0;
    this.horizonsFor = Number.NaN;
  }

  /** The chance of being in force at `offset + j / frequency`. */
  inForce(offset: number, frequency: number, first: number, after: number): readonly number[] {
    return this.column("in-force", offset, frequency, first, after);
  }

  /** The chance of leaving by this cause in each period. */
  exits(cause: Cause, frequency: number, first: number, after: number): readonly number[] {
    return this.column("exits", cause, frequency, first, after);
  }

  /**
   * For each period, weights that integrate a smooth function from its values at the Gauss nodes. They take in the
   * birthdays and lapses inside the period, so the function's values need not depend on the life.
   */
  nodes(cause: Cause, frequency: number, first: number, after: number): readonly number[] {
    return this.column("nodes", cause, frequency, first, after);
  }

  private column(kind: Column["kind"], which: number, frequency: number, first: number, after: number): number[] {
    const { columns } = this;
    let at = 0;
    while (
      at < this.used &&
      (columns[at].frequency !== frequency || columns[at].which !== which || columns[at].kind !== kind)
    )
      at++;
    if (at === this.used) {
      if (at === MOST_COLUMNS) at = 0;
      columns[at] = { kind, which, frequency, values: columns[at]?.values ?? [], first, after: first };
      this.used = at + 1;
    }
    const column = columns[at];
    if (first < column.first) {
      this.fill(column, first, column.first);
      column.first = first;
    }
    if (after > column.after) {
      this.fill(column, column.after, after);
      column.after = after;
    }
    return column.values;
  }

  private fill({ kind, which, frequency, values }: Column, first: number, after: number): void {
    // An array with a gap in it is slower to read.
    while (values.length < first * (kind === "nodes" ? ORDER : 1)) values.push(0);
    if (kind === "exits") this.life.tabulate(which, values, first, after, frequency);
    else if (kind === "nodes") this.fillNodes(which, values, first, after, frequency);
    else for (let j = first; j < after; j++) values[j] = this.life.inForce(which + j / frequency);
  }

  private fillNodes(cause: Cause, values: number[], first: number, after: number, frequency: number): void {
    const measure = this.life.measure(cause);
    const { times, weights } = QUADRATURE;
    for (let period = first; period < after; period++) {
      const start = period / frequency;
      const end = (period + 1) / frequency;
      SHARES.fill(0);
      const share = (from: number, to: number): void => {
        if (from === start && to === end) for (let j = 0; j < ORDER; j++) SHARES[j] += weights[j];
        else for (let j = 0; j < ORDER; j++) spread((times[j] - start) * frequency, weights[j], SHARES);
      };
      const density = (point: number): number => measure.density(start + point / frequency) / frequency;
      // Monthly lapses cut a year into stretches that need far fewer nodes.
      const shareShort = (from: number, to: number): boolean =>
        (to - from) * frequency < SHORT &&
        measure.mass !== undefined &&
        spreadShort(density, measure.mass(from, to), (from - start) * frequency, (to - start) * frequency, SHARES);
      this.life.eachStretch(start, end, (from, to) => {
        if (measure.flows((from + to) / 2) && !shareShort(from, to)) QUADRATURE.refine(level, measure, from, to, share);
        const jump = measure.jump(to);
        if (jump > 0) spread((to - start) * frequency, jump, SHARES);
      });
      for (let j = 0; j < ORDER; j++) values[period * ORDER + j] = SHARES[j];
    }
  }
}

function level(_: number, into: Float64Array): void {
  into[0] = 1;
}
