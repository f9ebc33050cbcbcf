import type { Discounting } from "../basis/discounting.js";
import { Fault } from "../diagnostics/fault.js";
import { shown } from "../diagnostics/words.js";
import { INSTANT } from "../numerics/time.js";
import type { Series } from "./kernel.js";

/** What an index grows by: a rate, a curve or one path's levels. The level is 1 over `discount`. */
export type Growth = Pick<Discounting, "discount" | "force" | "knotAfter" | "fromIssue" | "jumpsAtKnots">;

export interface IndexRule {
  readonly name: string;
  readonly growth: Growth;
  /** The flat rate at which it grew before the valuation date, or NaN if it has no past. */
  readonly pastRate: number;
  /** Whether its force keeps one sign between knots. */
  readonly isMonotone: boolean;
  /** Whether `growth` never changes, so that its levels can be kept. */
  readonly isFixed: boolean;
  /** The slot that holds `elapsed`. */
  readonly elapsed: number;
}

const MONTHS_KEPT = 12 * 128;

/** An index: 1 at the valuation date, and growing as money would. */
export class IndexLevels implements Series {
  readonly name: string;
  readonly isMonotone: boolean;
  private readonly growth: Growth;
  private readonly pastForce: number;
  private readonly elapsed: number;
  /** The level each whole month after the curve's time 0, which most policies of a book share. 0 until it is needed. */
  private readonly monthly: Float64Array;

  constructor({ name, growth, pastRate, isMonotone, isFixed, elapsed }: IndexRule) {
    this.name = name;
    this.isMonotone = isMonotone;
    this.growth = growth;
    this.pastForce = Math.log1p(pastRate);
    this.elapsed = elapsed;
    this.monthly = new Float64Array(isFixed ? MONTHS_KEPT : 0);
  }

  at(p: Float64Array, time: number, inside: number): number {
    const elapsed = p[this.elapsed];
    if (!(time >= elapsed - INSTANT)) return this.before(time, elapsed);
    if (!this.growth.fromIssue) return this.level(time - elapsed, inside - elapsed);
    return this.level(time, inside) / this.level(elapsed, Number.NaN);
  }

  slope(p: Float64Array, time: number, inside: number): number {
    const elapsed = p[this.elapsed];
    const origin = this.growth.fromIssue ? 0 : elapsed;
    const force = inside < elapsed ? this.pastForce : this.growth.force(time - origin, inside - origin);
    return force === 0 ? 0 : force * this.at(p, time, inside);
  }

  breakAfter(p: Float64Array, time: number): number {
    const elapsed = p[this.elapsed];
    const origin = this.growth.fromIssue ? 0 : elapsed;
    // A scenario changes the growth only from the valuation date on.
    if (time < elapsed - INSTANT && this.growth.force(elapsed - origin, elapsed - origin) !== this.pastForce)
      return elapsed;
    return this.growth.knotAfter(Math.max(time, elapsed) - origin) + origin;
  }

  private level(time: number, inside: number): number {
    const { growth, monthly } = this;
    const hasSide = growth.jumpsAtKnots && !Number.isNaN(inside);
    const month = Math.round(12 * time);
    if (hasSide || !(month >= 0 && month < monthly.length && Math.abs(12 * time - month) < 1e-11))
      return 1 / growth.discount(time, hasSide ? inside : time);
    if (monthly[month] === 0) monthly[month] = 1 / growth.discount(month / 12, month / 12);
    return monthly[month];
  }

  private before(time: number, elapsed: number): number {
    if (!Number.isNaN(this.pastForce) || Number.isNaN(time)) return Math.exp(this.pastForce * (time - elapsed));
    throw new Fault(
      "index-before-valuation",
      `reads \`${this.name}\` at time ${shown(time)}, before the valuation date, where only a flat rate has a level,`,
      `Give today's amount with the policy, and multiply it by \`${this.name}[…]\`, which is 1 at the valuation date. For increases on anniversaries, read \`${this.name}[max(k, elapsed)]\`.`,
    );
  }
}
