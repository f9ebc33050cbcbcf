import { refuse } from "../diagnostics/error.js";
import { shown } from "../diagnostics/words.js";
import { Quadrature, TIME } from "../numerics/quadrature.js";
import { INSTANT } from "../numerics/time.js";
import type { Interest } from "./basis.js";

/** What money is worth. Times are in years from the curve's time 0. */
export interface Discounting {
  /** The effective yearly rate, or NaN on a curve. */
  readonly rate: number;
  /** `inside` picks the side of a knot, where `t` is on one. */
  discount(t: number, inside: number): number;
  force(t: number, inside: number): number;
  /** The first time after `t` at which the curve jumps or bends. */
  knotAfter(t: number): number;
  /** The value at `at` of 1 a year, paid continuously from `from` to `to`. */
  continuous(at: number, from: number, to: number): number;
  /** The value of `count` payments of 1, at times `first / frequency` and each period after. */
  periodic(first: number, count: number, frequency: number): number;
}

/** `shift` is added to every effective spot rate. */
export function discounting(interest: Interest, shift = 0): Discounting {
  return interest.kind === "flat"
    ? new FlatRate(shifted(interest.rate, shift))
    : new Curve(segmentsOf(interest), shift);
}

export function isFlat(money: Discounting): boolean {
  return !Number.isNaN(money.rate);
}

function shifted(rate: number, shift: number): number {
  if (!(rate + shift <= -1)) return rate + shift;
  const message = `A shift of ${shown(100 * shift)}% takes the interest rate to -100% or below.`;
  return refuse("interest-range", message, "Use a smaller shift, such as -1%.");
}

class FlatRate implements Discounting {
  readonly rate: number;
  private readonly delta: number;

  constructor(rate: number) {
    this.rate = rate;
    this.delta = Math.log1p(rate);
  }

  discount(t: number): number {
    return Math.exp(-this.delta * t);
  }

  force(): number {
    return this.delta;
  }

  knotAfter(): number {
    return Infinity;
  }

  continuous(at: number, from: number, to: number): number {
    // `expm1` keeps every digit near zero interest.
    const level = this.delta === 0 ? to - from : -Math.expm1(-this.delta * (to - from)) / this.delta;
    return level * this.discount(from - at);
  }

  periodic(first: number, count: number, frequency: number): number {
    const step = -this.delta / frequency;
    return step === 0 ? count : (Math.exp(step * first) * Math.expm1(step * count)) / Math.expm1(step);
  }
}

/** From `start` on, either the logarithm of the accumulation or the effective spot rate is `level + slope * (t - start)`. */
interface Segment {
  readonly start: number;
  readonly of: "accumulation" | "spot";
  readonly level: number;
  readonly slope: number;
}

function segmentsOf(interest: Exclude<Interest, { kind: "flat" }>): Segment[] {
  if (interest.kind === "forward") {
    let level = 0;
    return interest.rates.map((rate, start) => {
      const segment: Segment = { start, of: "accumulation", level, slope: Math.log1p(rate) };
      level += segment.slope;
      return segment;
    });
  }
  const { terms, rates, interpolation } = interest;
  const first: Segment = { start: 0, of: "spot", level: rates[0], slope: 0 };
  const later = terms.map((start, j): Segment => {
    const last = j === terms.length - 1;
    if (interpolation !== "log-linear" || terms.length === 1) {
      const slope = last || interpolation === "step" ? 0 : (rates[j + 1] - rates[j]) / (terms[j + 1] - start);
      return { start, of: "spot", level: rates[j], slope };
    }
    const growth = (at: number): number => terms[at] * Math.log1p(rates[at]);
    const from = last ? j - 1 : j;
    const slope = (growth(from + 1) - growth(from)) / (terms[from + 1] - terms[from]);
    return { start, of: "accumulation", level: growth(j), slope };
  });
  return terms[0] > 0 ? [first, ...later] : later;
}

class Curve implements Discounting {
  readonly rate = Number.NaN;
  private readonly segments: readonly Segment[];
  private readonly shift: number;
  /** For a segment with a level spot rate, that rate as a force. */
  private readonly yields: readonly number[];
  private cursor = 0;
  private readonly quadrature = new Quadrature();
  /** By frequency: running totals of the discount factors from time 0. */
  private readonly totals = new Map<number, number[]>();

  constructor(segments: readonly Segment[], shift: number) {
    this.segments = segments;
    this.shift = shift;
    this.yields = segments.map(({ of, level }) => (of === "spot" ? Math.log1p(shifted(level, shift)) : 0));
  }

  discount(t: number, inside: number): number {
    const at = this.indexAt(inside);
    const segment = this.segments[at];
    if (segment.of === "accumulation" && this.shift === 0)
      return Math.exp(-segment.level - segment.slope * (t - segment.start));
    if (segment.of === "spot" && segment.slope === 0) return Math.exp(-t * this.yields[at]);
    return Math.exp(-t * Math.log1p(shifted(this.spot(segment, t), this.shift)));
  }

  force(t: number, inside: number): number {
    const segment = this.segments[this.indexAt(inside)];
    const spot = this.spot(segment, t);
    // This is t times the slope of the spot rate.
    const rise =
      segment.of === "spot" ? Math.max(t, 0) * segment.slope : (1 + spot) * (segment.slope - Math.log1p(spot));
    return Math.log1p(spot + this.shift) + rise / (1 + spot + this.shift);
  }

  knotAfter(t: number): number {
    return t < -INSTANT ? 0 : (this.segments[this.indexAt(t) + 1]?.start ?? Infinity);
  }

  continuous(at: number, from: number, to: number): number {
    let sum = 0;
    for (let a = from; a < to; ) {
      const b = Math.min(to, this.knotAfter(a));
      const inside = (a + b) / 2;
      sum += this.quadrature.integrate((t) => this.discount(t, inside), TIME, a, b);
      a = b;
    }
    return sum / this.discount(at, at);
  }

  periodic(first: number, count: number, frequency: number): number {
    const totals = this.totals.get(frequency) ?? [0];
    this.totals.set(frequency, totals);
    for (let j = totals.length - 1; j < first + count; j++) {
      totals.push(totals[j] + this.discount(j / frequency, j / frequency));
    }
    return totals[first + count] - totals[first];
  }

  /** Before time 0, as for a period under way at the valuation date, the first rate holds. */
  private spot({ start, of, level, slope }: Segment, t: number): number {
    if (of === "spot") return level + slope * (Math.max(t, 0) - start);
    return Math.expm1(start === 0 ? slope : (level + slope * (t - start)) / t);
  }

  /** Callers mostly move a little way forwards. */
  private indexAt(t: number): number {
    const { segments } = this;
    let at = this.cursor;
    while (at > 0 && segments[at].start > t + INSTANT) at--;
    while (at + 1 < segments.length && segments[at + 1].start <= t + INSTANT) at++;
    this.cursor = at;
    return at;
  }
}
