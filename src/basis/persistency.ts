import { distinctInstants, INSTANT, isWhole } from "../numerics/time.js";

/** One way of leaving other than death, for one policy. */
export interface Decrement {
  /** The probability for a policy year, from 0 to 1. */
  rate(year: number): number;
  /** Exits fall at the ends of this many periods a year; without it they fall at a constant force. */
  readonly frequency: number | undefined;
  /** No exit falls at or after this time. */
  readonly until: number;
}

/** A yearly rate of 1 is an infinite force, whose exits all fall this long after the anniversary. */
const AT_ONCE = 4 * INSTANT;

/** A stretch with constant forces of exit, and any exits that fall at its end. */
interface Stretch {
  readonly from: number;
  readonly to: number;
  /** The chance of no exit by `from`, those at that instant included. */
  readonly staying: number;
  readonly forces: readonly number[];
  readonly totalForce: number;
  /** For each decrement, the probability from issue of leaving at `to`. */
  readonly jumps: readonly number[];
}

/** How a policy's decrements, taken together, would end it if the life never died. It grows a year at a time. */
export class Persistency {
  readonly decrements: readonly Decrement[];
  private readonly stretches: Stretch[] = [];
  private years = 0;
  private lastStaying = 1;
  private cursor = 0;

  constructor(decrements: readonly Decrement[]) {
    this.decrements = decrements;
  }

  /** The chance of no exit by `t`, those at that instant included. */
  staying(t: number): number {
    if (t <= 0) return 1;
    this.reach(t);
    return t >= this.years - INSTANT ? this.lastStaying : decayed(this.stretchAt(t + INSTANT), t);
  }

  /** The same for a time strictly inside a stretch, however near its end. */
  stayingWithin(t: number): number {
    return decayed(this.stretchAt(t), t);
  }

  /** The chance of no exit by `from`, if none can fall between then and `to`. */
  levelBetween(from: number, to: number): number | undefined {
    const stretch = this.stretchAt(from + INSTANT);
    return stretch.totalForce === 0 && stretch.to >= to - INSTANT ? stretch.staying : undefined;
  }

  /** The force of one decrement, or of all together, strictly inside a stretch. */
  force(t: number, decrement?: number): number {
    const stretch = this.stretchAt(t);
    return decrement === undefined ? stretch.totalForce : stretch.forces[decrement];
  }

  /** The probability of leaving by this decrement at the instant `t`. */
  jump(decrement: number, t: number): number {
    const stretch = this.stretchAt(t - 1.5 * INSTANT);
    return Math.abs(stretch.to - t) <= INSTANT ? stretch.jumps[decrement] : 0;
  }

  breakAfter(t: number): number {
    return this.stretchAt(t + INSTANT).to;
  }

  private stretchAt(t: number): Stretch {
    while (this.years <= Math.max(t, 0)) this.addYear();
    const { stretches } = this;
    while (this.cursor > 0 && stretches[this.cursor].from > t) this.cursor--;
    while (stretches[this.cursor].to <= t) this.cursor++;
    return stretches[this.cursor];
  }

  private reach(t: number): void {
    while (this.years < t - INSTANT) this.addYear();
  }

  private addYear(): void {
    const year = this.years;
    const rates = this.decrements.map(({ rate, until }) => (until > year + INSTANT ? rate(year) : 0));
    const ends = [year + 1];
    this.decrements.forEach(({ frequency, until }, d) => {
      if (rates[d] === 0) return;
      if (frequency) for (let j = 1; j < frequency; j++) ends.push(year + j / frequency);
      else if (rates[d] === 1) ends.push(year + AT_ONCE);
      else if (until < year + 1 - INSTANT) ends.push(until);
    });
    let from = year;
    for (const to of distinctInstants(ends)) {
      const forces = this.decrements.map(({ frequency, until }, d) =>
        frequency || rates[d] === 1 || from >= until - INSTANT ? 0 : -Math.log1p(-rates[d]),
      );
      const totalForce = forces.reduce((sum, force) => sum + force, 0);
      const staying = this.lastStaying;
      this.lastStaying *= Math.exp(-totalForce * (to - from));
      const jumps = this.decrements.map(({ frequency, until }, d) => {
        const falls = to < until - INSTANT && (frequency ? isWhole(to, frequency) : rates[d] === 1);
        const hazard = falls ? Math.log1p(-rates[d]) / (frequency ?? 1) : 0;
        const jump = this.lastStaying * Math.abs(Math.expm1(hazard));
        this.lastStaying *= Math.exp(hazard);
        return jump;
      });
      this.stretches.push({ from, to, staying, forces, totalForce, jumps });
      from = to;
    }
    this.years++;
  }
}

function decayed({ from, staying, totalForce }: Stretch, t: number): number {
  return totalForce === 0 ? staying : staying * Math.exp(-totalForce * (t - from));
}
