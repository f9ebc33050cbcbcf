// ∫ density(t) f(t) dt over the deaths of one step, by the Gauss rule on each stretch where survival is a series.
import { type Discounting, discountTo, originOf } from "../../basis/discounting.js";
import { DEGREE } from "../../basis/series.js";
import type { Survival } from "../../basis/survival.js";
import { NODES, ORDER, WEIGHTS } from "../../numerics/gauss.js";
import { INSTANT } from "../../numerics/time.js";

/** Within a step, each integral must start where the last one ended. */
export class DeathIntegrals {
  private readonly money: Discounting;
  private readonly series = new Float64Array(DEGREE + 1);
  /** The chance of death that each node of the current stretch stands for. */
  private readonly chances = new Float64Array(ORDER);
  private survival: Survival | undefined;
  private alive = 0.5;

  constructor(money: Discounting) {
    this.money = money;
  }

  /** `alive` is the chance of reaching the step's start. */
  begin(survival: Survival, alive: number): void {
    this.survival = survival;
    this.alive = alive;
  }

  /** Where f is the discount factor to the valuation date. */
  discounted(from: number, to: number, elapsed: number): number {
    const { money, chances } = this;
    const origin = originOf(money, elapsed);
    let sum = 0;
    for (let a = from; a < to - INSTANT && this.alive > 0; ) {
      const b = this.nextStretch(a, Math.min(to, money.knotAfter(a - origin) + origin));
      for (let node = 0; node < ORDER; node++)
        sum += chances[node] * discountTo(money, elapsed, a + (b - a) * NODES[node]);
      a = b;
    }
    return sum;
  }

  /** Where f is (about - t)^k / k!, for each k below `terms`. */
  writePowers(from: number, to: number, about: number, into: Float64Array, first: number, terms: number): void {
    const { chances } = this;
    for (let k = 0; k < terms; k++) into[first + k] = 0;
    for (let a = from; a < to - INSTANT && this.alive > 0; ) {
      const b = this.nextStretch(a, to);
      for (let k = 0, share = 1; k < terms; share /= ++k) {
        let sum = 0;
        for (let node = 0; node < ORDER; node++) {
          sum += chances[node];
          chances[node] *= about - a - (b - a) * NODES[node];
        }
        into[first + k] += share * sum;
      }
      a = b;
    }
  }

  /** Writes the chances of the stretch that starts at `from`, and gives its end, which is no later than `to`. */
  private nextStretch(from: number, to: number): number {
    const { series, chances } = this;
    const holds = (this.survival as Survival).survivalSeries(from, series);
    const end = holds < to - INSTANT ? holds : to;
    const length = end - from;
    let dying = 0;
    for (let node = 0; node < ORDER; node++) {
      const s = length * NODES[node];
      let slope = 0;
      for (let j = DEGREE; j > 0; j--) slope = slope * s + j * series[j];
      chances[node] = -slope * length * WEIGHTS[node] * this.alive;
      dying += chances[node];
    }
    this.alive -= dying;
    return end;
  }
}
