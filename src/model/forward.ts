import type { Discounting } from "../basis/discounting.js";
import {
  type Columns,
  columnsOf,
  ENDS,
  type ForwardPass,
  type Layout,
  type Output,
  type PassBuffers,
  type PassContext,
  type PassKind,
  type PassOptions,
} from "../compiler/codegen/layout.js";
import { ELAPSED } from "../compiler/slots.js";
import { CurtateError } from "../diagnostics/error.js";
import { isNumber } from "../expression/tree.js";
import { Convergence } from "../runtime/convergence.js";
import { type ExpectedPayment, PeriodTotals } from "../runtime/period-totals.js";
import type { InstalmentPlan } from "./payments/instalment-plan.js";
import type { Profile } from "./payments/profile.js";

/** Periods of 1/`frequency` years from the policy time `start`. */
export interface Calendar {
  readonly start: number;
  readonly frequency: number;
}

/** One policy's figures by period, for each policy in force at the valuation date. */
export interface ByPeriod {
  readonly totals: PeriodTotals;
  readonly columns: Columns;
}

/** How far to follow a policy, and the interest at which to discount it if that is not the basis's. */
export interface Extent extends Partial<Pick<PassOptions, "horizon" | "atLeast">> {
  readonly interest?: Discounting;
}

/** What gives a policy's means and cash flows. */
export type Passes = Pick<
  ForwardPasses,
  "means" | "limits" | "maturities" | "convergence" | "findMeans" | "amounts" | "payments"
>;

interface Linked extends ByPeriod {
  readonly run: ForwardPass;
}

const TO_THE_END: PassOptions = { horizon: Infinity, atLeast: 0 };

/** Generates a model's forward passes as they are needed, and runs them. Each result holds until the next call. */
export class ForwardPasses implements PassBuffers {
  readonly ends: Float64Array;
  readonly means: Float64Array;
  readonly limits: Float64Array;
  readonly maturities: Float64Array;
  readonly convergence: Convergence;
  private readonly layout: Layout;
  private readonly patternOf: (unit: number, p: Float64Array) => InstalmentPlan | Profile;
  /** The units whose ends are always searched for, and those for which that is done only if it matters. */
  private readonly unknown: readonly number[];
  private readonly inexact: readonly number[];
  private readonly guaranteed: readonly number[];
  private readonly linked = new Map<Discounting, Partial<Record<Output, Linked>>>();
  private summing: Linked | undefined;
  private plain: Linked | undefined;

  /** With `needsLimits`, every unit's `limits` are exact, and not just late enough. */
  constructor(layout: Layout, patternOf: ForwardPasses["patternOf"], needsLimits: boolean) {
    const { units } = layout.program;
    const whose = (...certainties: string[]): number[] =>
      units.flatMap(({ ending }, unit) => (certainties.includes(ending.certainty) ? unit : []));
    this.layout = layout;
    this.patternOf = patternOf;
    this.ends = new Float64Array(ENDS * units.length);
    this.means = new Float64Array(units.length);
    this.limits = new Float64Array(units.length);
    this.maturities = new Float64Array(units.length);
    this.convergence = new Convergence(units, this.means);
    this.inexact = whose("latest", "unknown");
    this.guaranteed = units.flatMap((own, unit) =>
      own.kind === "instalments" && !isNumber(own.guaranteed.tree, 0) ? unit : [],
    );
    this.unknown = needsLimits ? this.inexact : whose("unknown");
  }

  /** Writes each unit's mean, for a policy in force at the valuation date, to `means`. */
  findMeans(p: Float64Array): void {
    const { money } = this.layout;
    // Running sums start at issue, so they serve a curve that starts at the valuation date only where that is issue.
    if ((p[ELAPSED] === 0 && !money.followsPath) || money.fromIssue) {
      this.summing ??= this.link({ output: "means", interest: money, sharesSums: true });
      this.runPass(this.summing.run, p, TO_THE_END);
      let total = 0;
      for (let unit = 0; unit < this.means.length; unit++) total += this.means[unit];
      if (!Number.isNaN(total)) return;
    }
    this.plain ??= this.passFor("means", money);
    this.runPass(this.plain.run, p, TO_THE_END);
  }

  /** The expected amounts by period from the valuation date. */
  amounts(p: Float64Array, frequency: number): ByPeriod {
    const pass = this.passFor("amounts", this.layout.money);
    this.runByPeriod(pass, p, frequency);
    return pass;
  }

  /** The whole projection by period from the valuation date, to the end of the policy's term. */
  projection(p: Float64Array, frequency: number, interest: Discounting = this.layout.money): ByPeriod {
    const pass = this.passFor("projection", interest);
    this.runByPeriod(pass, p, frequency);
    if (this.inexact.some((unit) => this.limits[unit] > pass.totals.knownTerm)) {
      this.findEnds(p, this.inexact);
      pass.totals.restart(p[ELAPSED], frequency);
      pass.run(p, TO_THE_END);
    }
    for (const unit of this.guaranteed) deferGuarantee(pass, unit);
    return pass;
  }

  /** The projection, and each unit's expected payments, none of which straddles two periods. */
  payments(p: Float64Array, calendar: Calendar, extent: Extent = {}): ByPeriod & { payments: ExpectedPayment[][] } {
    const { horizon = Infinity, atLeast = 0, interest = this.layout.money } = extent;
    const pass = this.passFor("payments", interest);
    const payments = this.layout.program.units.map((): ExpectedPayment[] => []);
    this.findEnds(p, this.inexact);
    pass.totals.restart(calendar.start, calendar.frequency);
    pass.run(p, { horizon, atLeast, payments });
    return { ...pass, payments: payments.map((own) => own.filter(({ probability }) => probability !== 0)) };
  }

  /**
   * Runs a pass, which may have been generated elsewhere with this object's `contextFor`. A payment may end sooner than
   * its formula shows, and a rate that is missing or a sum that grows after that is no fault.
   */
  runPass(run: ForwardPass, p: Float64Array, options: PassOptions, totals?: PeriodTotals): void {
    if (this.inexact.length > 0) this.findEnds(p, this.unknown);
    try {
      run(p, options);
    } catch (error) {
      if (!(error instanceof CurtateError) || this.inexact.length === this.unknown.length) throw error;
      this.findEnds(p, this.inexact);
      totals?.restart(totals.start, totals.frequency);
      run(p, options);
    }
  }

  private runByPeriod({ run, totals }: Linked, p: Float64Array, frequency: number): void {
    totals.restart(p[ELAPSED], frequency);
    this.runPass(run, p, TO_THE_END, totals);
  }

  /** Searches for the ends of some units, and leaves the others as late as their formulas allow. */
  private findEnds(p: Float64Array, searched: readonly number[]): void {
    const { ends, inexact } = this;
    for (let at = 0; at < inexact.length; at++) ends[ENDS * inexact[at]] = Infinity;
    for (const unit of searched) {
      const pattern = this.patternOf(unit, p);
      const tail = pattern.kind === "profile" ? pattern.tail : undefined;
      ends[ENDS * unit] = pattern.kind === "plan" ? pattern.count : pattern.end;
      ends[ENDS * unit + 1] = tail?.amount ?? 0;
      ends[ENDS * unit + 2] = tail?.time ?? 0;
    }
  }

  private passFor(output: Output, interest: Discounting): Linked {
    const own = this.linked.get(interest) ?? {};
    this.linked.set(interest, own);
    own[output] ??= this.link({ output, interest });
    return own[output];
  }

  contextFor(totals: PeriodTotals): PassContext {
    const { layout, ends, means, limits, maturities, convergence } = this;
    const { tables, units: payments, place } = layout.program;
    return { tables, payments, place, warn: layout.warn, totals, convergence, ends, means, limits, maturities };
  }

  private link(kind: PassKind): Linked {
    const { layout } = this;
    const columns = columnsOf(layout, kind.output);
    const totals = new PeriodTotals(columns.width);
    return { run: layout.program.forwardPass(layout, kind, this.contextFor(totals)), totals, columns };
  }
}

/** All that is left of a guarantee is owed on the policies that have ended. Each period defers the rise in that sum. */
function deferGuarantee({ totals, columns }: ByPeriod, unit: number): void {
  const { cells, width } = totals;
  for (let period = totals.periods - 1, left = 0, owedLater = 0; period >= 0; period--) {
    const row = period * width;
    const holds = cells[row + columns.guarantees + 2 * unit];
    left += cells[row + columns.deferred + unit];
    const owed = left * Math.max(0, holds - cells[row + columns.guarantees + 2 * unit + 1]);
    cells[row + columns.deferred + unit] = owedLater - owed;
    totals.hasDeferred ||= owed !== 0;
    owedLater = owed;
  }
}
