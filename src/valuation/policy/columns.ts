import type { Cause, Life } from "../../basis/life.js";
import { ORDER, spread } from "../../numerics/gauss.js";
import { Quadrature } from "../../numerics/quadrature.js";

interface Column {
  kind: "in-force" | "exits" | "nodes";
  /** The cause, or for "in-force" the time of the first date. */
  which: number;
  frequency: number;
  filled: number;
  readonly values: number[];
}

const MOST_COLUMNS = 16;
const QUADRATURE = new Quadrature();
const SHARES = new Float64Array(ORDER);

/** One life's probabilities, period by period. They depend on no product, so every payment and policy shares them. */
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

  /** The chance of being in force at `offset + j / frequency`, for j below `count`. */
  inForce(frequency: number, offset: number, count: number): readonly number[] {
    const column = this.find("in-force", offset, frequency);
    for (; column.filled < count; column.filled++) {
      column.values[column.filled] = this.life.inForce(offset + column.filled / frequency);
    }
    return column.values;
  }

  /** The chance of leaving by this cause in each period. */
  exits(cause: Cause, frequency: number, count: number): readonly number[] {
    const column = this.find("exits", cause, frequency);
    if (column.filled < count) {
      this.life.tabulate(cause, column.values, column.filled, count, frequency);
      column.filled = count;
    }
    return column.values;
  }

  /**
   * For each period, weights that integrate a smooth function from its values at the Gauss nodes. They take in the
   * birthdays and lapses inside the period, so the function's values need not depend on the life.
   */
  nodes(cause: Cause, frequency: number, count: number): readonly number[] {
    const column = this.find("nodes", cause, frequency);
    if (column.filled >= count) return column.values;
    const measure = this.life.measure(cause);
    for (; column.filled < count; column.filled++) {
      const [start, end] = [column.filled / frequency, (column.filled + 1) / frequency];
      SHARES.fill(0);
      const share = (from: number, to: number): void => {
        const { times, weights } = QUADRATURE;
        if (from === start && to === end) for (let j = 0; j < ORDER; j++) SHARES[j] += weights[j];
        else for (let j = 0; j < ORDER; j++) spread((times[j] - start) * frequency, weights[j], SHARES);
      };
      this.life.eachStretch(start, end, (from, to) => {
        QUADRATURE.refine(level, measure, from, to, share);
        const jump = measure.jump(to);
        if (jump > 0) spread((to - start) * frequency, jump, SHARES);
      });
      for (let j = 0; j < ORDER; j++) column.values[column.filled * ORDER + j] = SHARES[j];
    }
    return column.values;
  }

  private find(kind: Column["kind"], which: number, frequency: number): Column {
    const { columns } = this;
    for (let at = 0; at < this.used; at++) {
      const column = columns[at];
      if (column.frequency === frequency && column.which === which && column.kind === kind) return column;
    }
    if (this.used === MOST_COLUMNS) this.used = 0;
    const column = { kind, which, frequency, filled: 0, values: columns[this.used]?.values ?? [] };
    columns[this.used++] = column;
    return column;
  }
}

function level(_: number, into: Float64Array): void {
  into[0] = 1;
}
