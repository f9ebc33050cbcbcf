// A yearly rate q of exit becomes the chance 1 - (1 - q)^(1/m) in each of m periods, or the force -ln(1 - q).
// A periodic move's probability is already that of each period.
import { type BandedInput, bandStart } from "../compiler/analysis/banded.js";
import type { RateSource } from "../compiler/codegen/layout.js";
import type { Kernel, YearlyValue } from "../compiler/program.js";
import { AGE, ELAPSED, FIRST_PARAMETER } from "../compiler/slots.js";
import type { Place } from "../diagnostics/diagnostic.js";
import { unlessRefused } from "../diagnostics/error.js";
import { blame, Fault, notFinite } from "../diagnostics/fault.js";
import { shown } from "../diagnostics/words.js";
import { ObjectCache } from "../numerics/object-cache.js";
import { AT_ONCE, INSTANT, periodsBy } from "../numerics/time.js";
import type { Inputs } from "./inputs.js";
import { type BasisInUse, yearlyValue } from "./mortality/mortality.js";

const ROWS_KEPT = 1 << 14;

export interface RateRule {
  readonly name: string;
  /** For messages, such as "The rate of `lapse`". */
  readonly subject: string;
  readonly value: YearlyValue;
  readonly frequency: number | undefined;
  /** Whether the value is a yearly rate, to be spread over the year's periods. */
  readonly isYearly: boolean;
  readonly shocks: readonly { readonly factor: number; readonly years?: number }[];
  /** The product's own `until` and `scale`. */
  readonly until?: Kernel;
  readonly scale?: Kernel;
  readonly place?: Place;
}

/** One set of the values that a rate reads, with what has been worked out for each policy year. */
interface Years {
  readonly rateIn: (year: number) => number;
  readonly levels: number[];
  /** The first year whose rate is 1, among the first `checked`. */
  certainYear: number;
  checked: number;
}

/** A decrement's rate, or a periodic move's chance, for one policy after another. */
export class PolicyRate implements RateSource {
  readonly frequency: number | undefined;
  until = Infinity;
  level = 0.5;
  levelEnd = 0.5;
  private readonly rule: RateRule;
  private readonly basis: BasisInUse;
  private readonly rows: ObjectCache<Years>;
  /** What the shocks without a limit of time come to. */
  private readonly factor: number;
  private readonly limited: readonly { readonly factor: number; readonly years: number }[];
  /** The slots that the rate reads, those of which it reads only the band, and a policy at the start of its bands. */
  private readonly slots: readonly number[];
  private readonly banded: readonly BandedInput[];
  private readonly typical: Float64Array;
  private p: Float64Array;
  private years: Years | undefined;

  constructor(rule: RateRule, basis: BasisInUse, inputs: Inputs) {
    const sources = basis.assumptions.names.map((name) => inputs.slotOf(name));
    const slots = rule.value.reads.map((slot) => sources[slot - FIRST_PARAMETER] ?? slot);
    this.rule = rule;
    this.basis = basis;
    this.frequency = rule.frequency;
    this.p = inputs.blank();
    this.slots = slots;
    this.banded = (rule.value.banded ?? []).map(({ slot, edges }) => ({
      slot: sources[slot - FIRST_PARAMETER] ?? slot,
      edges,
    }));
    this.typical = inputs.blank();
    this.factor = rule.shocks.reduce((all, { factor, years }) => all * (years === undefined ? factor : 1), 1);
    this.limited = rule.shocks.flatMap(({ factor, years }) => (years === undefined ? [] : { factor, years }));
    this.rows = new ObjectCache<Years>(slots, ROWS_KEPT, (policy) => {
      const p = new Float64Array(FIRST_PARAMETER + sources.length);
      p[AGE] = policy[AGE];
      for (const [at, slot] of sources.entries()) p[FIRST_PARAMETER + at] = policy[slot];
      return {
        rateIn: yearlyValue(basis, rule.value, p, rule.subject, [0, 1]),
        levels: [],
        certainYear: Infinity,
        checked: 0,
      };
    });
  }

  of(p: Float64Array): void {
    const { until, name, place } = this.rule;
    this.p = p;
    this.years = this.rows.get(this.banded.length > 0 ? this.typicalOf(p) : p);
    if (!until) return;
    try {
      this.until = until(p, 0, 0, this.basis.money);
      if (Number.isNaN(this.until)) throw notFinite();
    } catch (error) {
      blame(error, `The \`until\` of \`${name}\``, place);
    }
  }

  enter(start: number): void {
    const year = Math.floor(start + INSTANT) | 0;
    const { levels, rateIn } = this.years as Years;
    this.levelEnd = year + 1;
    if (this.rule.scale !== undefined || this.limited.length > 0) {
      this.enterVarying(start, rateIn(year));
      return;
    }
    while (levels.length <= year) levels.push(Number.NaN);
    if (Number.isNaN(levels[year])) levels[year] = this.levelOf(rateIn(year) * this.factor);
    this.level = levels[year];
  }

  /** Whether a rate of 1 has ended every policy by the valuation date, on the basis before any shock. */
  get hasEndedAll(): boolean {
    const years = this.years as Years;
    const elapsed = this.p[ELAPSED];
    if (this.rule.scale) return false;
    for (; years.checked < Math.min(elapsed, years.certainYear, this.until); years.checked++) {
      if (unlessRefused(() => years.rateIn(years.checked)) === 1) years.certainYear = years.checked;
    }
    const time = years.certainYear + (this.frequency ? 1 / this.frequency : AT_ONCE);
    return time <= elapsed + INSTANT && time < this.until - INSTANT;
  }

  private typicalOf(p: Float64Array): Float64Array {
    const { slots, banded, typical } = this;
    for (let at = 0; at < slots.length; at++) typical[slots[at]] = p[slots[at]];
    for (let at = 0; at < banded.length; at++) typical[banded[at].slot] = bandStart(p[banded[at].slot], banded[at]);
    return typical;
  }

  /** The yearly rate, with any shocks, that the `scale` of the period that starts at `start` multiplies. */
  beforeScale(start: number): number {
    return Math.min(1, this.shocked(start, (this.years as Years).rateIn(Math.floor(start + INSTANT) | 0)));
  }

  /** It also brings `levelEnd` forward to the end of a shock. */
  private shocked(start: number, yearlyRate: number): number {
    const { frequency, p } = this;
    let rate = yearlyRate * this.factor;
    for (const { factor, years } of this.limited) {
      // A periodic exit at the very end of a shock is shocked.
      const end = frequency ? periodsBy(p[ELAPSED] + years, frequency) / frequency : p[ELAPSED] + years;
      if (start >= end - INSTANT) continue;
      rate *= factor;
      this.levelEnd = Math.min(this.levelEnd, end);
    }
    return rate;
  }

  private enterVarying(start: number, yearlyRate: number): void {
    const { frequency } = this;
    let rate = this.shocked(start, yearlyRate);
    if (this.rule.scale && frequency) {
      if (rate > 0) rate = Math.min(1, rate) * this.scaleAt(start, this.rule.scale);
      this.levelEnd = start + 1 / frequency;
    }
    this.level = this.levelOf(rate);
  }

  private scaleAt(start: number, scale: Kernel): number {
    try {
      const value = scale(this.p, start, start + INSTANT, this.basis.money);
      if (!Number.isFinite(value)) throw notFinite();
      if (value >= 0) return value;
      throw new Fault("out-of-range", `is ${shown(value)}`, "It must be at least 0.");
    } catch (error) {
      return blame(
        error,
        `The \`scale\` of \`${this.rule.name}\``,
        this.rule.place,
        `at t = ${Number(start.toFixed(6))}`,
      );
    }
  }

  private levelOf(rate: number): number {
    const capped = Math.min(1, rate);
    if (!this.rule.isYearly) return capped;
    return this.frequency ? chanceInPeriod(capped, this.frequency) : -Math.log1p(-capped);
  }
}

export function chanceInPeriod(yearlyRate: number, frequency: number): number {
  return -Math.expm1(Math.log1p(-Math.min(1, yearlyRate)) / frequency);
}
