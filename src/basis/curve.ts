// A yield curve: v(t) = (1 + spot(t) + shift)^-t. Between two terms, ln v or the spot rate is a straight line. Where
// the force of interest is not level, v is tabulated as Taylor series on short stretches, which the passes integrate.
import { Quadrature, TIME } from "../numerics/quadrature.js";
import { INSTANT } from "../numerics/time.js";
import type { Rates } from "./basis.js";
import type { Discounting } from "./discounting.js";
import { degreeFor, HIGHEST_DEGREE, levelSeries, SERIES_ERROR, shifted, spanFor } from "./flat-rate.js";

/** Stretches are indexed by year up to this time. After it, `discount` uses the formula and tabulates nothing. */
const YEARS_INDEXED = 256;
/** A series is derived to this many terms, so that those past its degree show its error. */
const TERMS_DERIVED = HIGHEST_DEGREE + 5;
/** Only a shifted rate very near -100% would ask for a shorter stretch. */
const SHORTEST_STRETCH = 1e-4;

/** From `start` on, either the logarithm of the accumulation or the effective spot rate is `level + slope * (t - start)`. */
interface Segment {
  readonly start: number;
  readonly of: "accumulation" | "spot";
  readonly level: number;
  readonly slope: number;
}

function segmentsOf(interest: Exclude<Rates, { kind: "flat" }>): Segment[] {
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

/** Before time 0, as for a period under way at the valuation date, the first rate holds. */
function spotAt({ start, of, level, slope }: Segment, t: number): number {
  if (of === "spot") return level + slope * (Math.max(t, 0) - start);
  return Math.expm1(start === 0 ? slope : (level + slope * (t - start)) / t);
}

/** The segment's force of interest if that is level, and otherwise NaN. */
function levelForceOf(segment: Segment, shift: number): number {
  const { start, of, slope } = segment;
  if (of === "accumulation" && shift === 0) return slope;
  const isLevel = of === "spot" ? slope === 0 : start === 0;
  return isLevel ? Math.log1p(shifted(spotAt(segment, start), shift)) : Number.NaN;
}

/** The Taylor series of v(centre + s) / v(centre), where v(t) = exp(-t ln(1 + spot(t) + shift)). */
function taylorSeries(segment: Segment, shift: number, centre: number): Float64Array {
  const { start, of, level, slope } = segment;
  let growth: Float64Array = new Float64Array(TERMS_DERIVED);
  if (of === "spot") growth.set([1 + spotAt(segment, centre), slope]);
  else {
    // 1 + spot(t) = exp(slope + a / t), and a / (centre + s) is a geometric series.
    const a = level - slope * start;
    growth = exponential(growth.map((_, j) => (j === 0 ? slope : 0) - a / (-centre) ** (j + 1)));
  }
  growth[0] += shift;
  const log = logarithm(growth);
  return exponential(log.map((term, j) => (j === 0 ? 0 : -centre * term - log[j - 1])));
}

/** From y' = x' y. */
function exponential(x: Float64Array): Float64Array {
  const y = new Float64Array(x.length);
  y[0] = Math.exp(x[0]);
  for (let n = 1; n < x.length; n++) for (let j = 1; j <= n; j++) y[n] += (j * x[j] * y[n - j]) / n;
  return y;
}

/** From x y' = x'. */
function logarithm(x: Float64Array): Float64Array {
  const y = x.map((term) => term / x[0]);
  y[0] = Math.log(x[0]);
  for (let n = 2; n < x.length; n++) for (let j = 1; j < n; j++) y[n] -= (j * y[j] * x[n - j]) / (n * x[0]);
  return y;
}

/** The least degree at which a series serves for `radius` either side of its centre. */
function degreeWithin(series: Float64Array, radius: number): number {
  let rest = 0;
  for (let degree = series.length - 1; degree > 0; degree--) {
    rest += Math.abs(series[degree]) * radius ** degree;
    if (!(rest * (1 + Math.abs(series[1]) * radius) <= SERIES_ERROR)) return degree;
  }
  return 0;
}

/** The times up to `to` that share one series. */
interface Stretch {
  readonly to: number;
  /** The series holds until this time, which may be after `to`, and for at most `span` years at once. */
  readonly until: number;
  readonly span: number;
  readonly segment: Segment;
  readonly knot: number;
  /** With a level force, the discount factor is exp(-level - force (t - centre)). NaN where the force moves. */
  readonly force: number;
  readonly level: number;
  readonly centre: number;
  /** Of e^(-force s), or where the force moves, of the discount factor at `centre + s`. */
  readonly coefficients: Float64Array;
}

/** Spot or forward rates, with `shift` added to every effective spot rate. Its series are tabulated as they are needed. */
export class Curve implements Discounting {
  readonly fromIssue: boolean;
  readonly jumpsAtKnots: boolean;
  readonly rate = Number.NaN;
  readonly degree: number;
  readonly levelSpan: number | undefined;
  private readonly segments: readonly Segment[];
  private readonly shift: number;
  /** In order of time. The first is for the time before 0. */
  private readonly stretches: Stretch[];
  /** The stretch in which each year starts, for the years tabulated. */
  private readonly firstOfYear: number[] = [];
  private segmentsDone = 0;
  private readonly quadrature = new Quadrature();
  /** By frequency: running totals of the discount factors from time 0. */
  private readonly totals = new Map<number, number[]>();

  constructor(interest: Exclude<Rates, { kind: "flat" }>, shift: number) {
    this.fromIssue = interest.start === "issue";
    this.jumpsAtKnots = interest.kind === "spot" && interest.interpolation === "step";
    this.segments = segmentsOf(interest);
    this.shift = shift;
    const [first] = this.segments;
    for (const { of, level } of this.segments) if (of === "spot") shifted(level, shift);
    const before = Math.log1p(shifted(spotAt(first, 0), shift));
    this.degree = Math.max(degreeFor(before), this.leastDegree());
    const span = this.segments.reduce(
      (least, segment) => Math.min(least, spanFor(levelForceOf(segment, shift))),
      spanFor(before),
    );
    this.levelSpan = Number.isNaN(span) ? undefined : span;
    this.stretches = [this.levelStretch(first, 0, before)];
  }

  discount(t: number, inside: number): number {
    if (!(inside < YEARS_INDEXED)) return this.byFormula(this.segmentAt(inside), t);
    const stretch = this.stretchAt(inside);
    const { force, segment } = stretch;
    if (!Number.isNaN(force)) return Math.exp(-stretch.level - force * (t - stretch.centre));
    const { coefficients, centre, until } = t === inside || !(t < YEARS_INDEXED) ? stretch : this.within(stretch, t);
    const s = t - centre;
    if (!(Math.abs(s) <= until - centre + INSTANT)) return this.byFormula(segment, t);
    let sum = 0;
    for (let j = this.degree; j >= 0; j--) sum = sum * s + coefficients[j];
    return sum;
  }

  series(t: number, into: Float64Array): number {
    const { degree } = this;
    const { force, level, centre, coefficients, until, span } = this.stretchAt(t);
    const s = t - centre;
    if (Number.isNaN(force)) {
      // Horner's rule, repeated, moves the polynomial's origin from `centre` to `t`.
      for (let j = 0; j <= degree; j++) into[j] = coefficients[j];
      for (let done = 0; done < degree; done++) {
        let carried = into[degree];
        for (let j = degree - 1; j >= done; j--) into[j] = carried = into[j] + s * carried;
      }
    } else {
      const factor = Math.exp(-level - force * s);
      for (let j = 0; j <= degree; j++) into[j] = factor * coefficients[j];
    }
    return Math.min(t + span, until);
  }

  levelForceAfter(t: number, into: Float64Array): number {
    const stretch = this.stretchAt(t);
    into[0] = stretch.force;
    return stretch.knot;
  }

  force(t: number, inside: number): number {
    return this.forceIn(this.segmentAt(inside), t);
  }

  knotAfter(t: number): number {
    return t < YEARS_INDEXED ? this.stretchAt(t).knot : (this.segments[this.indexAt(t) + 1]?.start ?? Infinity);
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

  private byFormula(segment: Segment, t: number): number {
    const { start, of, level, slope } = segment;
    if (of === "accumulation" && this.shift === 0) return Math.exp(-level - slope * (t - start));
    return Math.exp(-t * Math.log1p(shifted(spotAt(segment, t), this.shift)));
  }

  private forceIn(segment: Segment, t: number): number {
    const spot = spotAt(segment, t);
    // This is t times the slope of the spot rate.
    const rise =
      segment.of === "spot" ? Math.max(t, 0) * segment.slope : (1 + spot) * (segment.slope - Math.log1p(spot));
    return Math.log1p(spot + this.shift) + rise / (1 + spot + this.shift);
  }

  /**
   * The degree that every segment's force needs, and that the median curvature needs among segments whose force varies.
   * Those that curve more, such as the first years of a shifted curve, get shorter stretches, which cost less than a
   * higher degree.
   */
  private leastDegree(): number {
    let degree = 0;
    const bends: number[] = [];
    this.segments.forEach((segment, at) => {
      const force = levelForceOf(segment, this.shift);
      degree = Math.max(degree, degreeFor(Number.isNaN(force) ? this.forceIn(segment, segment.start) : force));
      if (!Number.isNaN(force)) return;
      const end = this.segments[at + 1]?.start ?? segment.start + 20;
      const series = taylorSeries(segment, this.shift, (segment.start + end) / 2);
      bends.push(degreeWithin(series, Math.min(1, (end - segment.start) / 2)));
    });
    return Math.min(HIGHEST_DEGREE, Math.max(degree, bends.sort((a, b) => a - b)[bends.length >> 1] ?? 0));
  }

  /** The stretch for `t`, if that is in the same segment as `stretch`. */
  private within(stretch: Stretch, t: number): Stretch {
    const own = this.stretchAt(Math.min(t, stretch.knot - 2 * INSTANT));
    return own.segment === stretch.segment && Number.isNaN(own.force) ? own : stretch;
  }

  private stretchAt(t: number): Stretch {
    const { stretches, firstOfYear } = this;
    const time = t + INSTANT;
    if (!(time >= 0)) return stretches[0];
    const year = time < YEARS_INDEXED ? time | 0 : YEARS_INDEXED;
    if (year >= firstOfYear.length) this.indexYears(year);
    let at = firstOfYear[year];
    while (stretches[at].to <= time && time < Infinity) if (++at === stretches.length) this.addStretch();
    return stretches[at];
  }

  private indexYears(last: number): void {
    const { stretches, firstOfYear } = this;
    for (let year = firstOfYear.length, at = firstOfYear[year - 1] ?? 0; year <= last; year++) {
      while (stretches[at].to <= year) if (++at === stretches.length) this.addStretch();
      firstOfYear.push(at);
    }
  }

  private addStretch(): void {
    const segment = this.segments[this.segmentsDone];
    const knot = this.segments[this.segmentsDone + 1]?.start ?? Infinity;
    const force = levelForceOf(segment, this.shift);
    const stretch = Number.isNaN(force) ? this.movingStretch(segment, knot) : this.levelStretch(segment, knot, force);
    this.stretches.push(stretch);
    if (stretch.to === knot) this.segmentsDone++;
  }

  private levelStretch(segment: Segment, knot: number, force: number): Stretch {
    const isAccumulation = segment.of === "accumulation";
    const [level, centre] = isAccumulation ? [segment.level, segment.start] : [0, 0];
    const coefficients = levelSeries(force, this.degree);
    return { to: knot, until: knot, span: spanFor(force), segment, knot, force, level, centre, coefficients };
  }

  /** Its series holds for twice its length, so that one begun near its end is not cut short. */
  private movingStretch(segment: Segment, knot: number): Stretch {
    const from = this.stretches[this.stretches.length - 1].to;
    for (let radius = Math.min(1, (knot - from) / 2); ; radius *= 0.75) {
      const centre = from + radius;
      const series = taylorSeries(segment, this.shift, centre);
      // The series of a / t converges only within `centre` of its centre.
      const isNear = segment.of === "spot" || radius <= centre / 2;
      if (radius > SHORTEST_STRETCH && !(isNear && degreeWithin(series, radius) <= this.degree)) continue;
      const factor = this.byFormula(segment, centre);
      const coefficients = series.slice(0, this.degree + 1).map((term) => factor * term);
      const isLast = centre + radius >= knot - INSTANT;
      const [to, until] = isLast ? [knot, knot] : [centre, centre + radius];
      return { to, until, span: 1, segment, knot, force: Number.NaN, level: 0, centre, coefficients };
    }
  }

  private segmentAt(t: number): Segment {
    return t < YEARS_INDEXED ? this.stretchAt(t).segment : this.segments[this.indexAt(t)];
  }

  private indexAt(t: number): number {
    let at = this.segments.length - 1;
    while (at > 0 && this.segments[at].start > t + INSTANT) at--;
    return at;
  }
}
