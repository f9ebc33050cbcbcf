// The entry to this folder: means, cash flows, moments and reserves where `time_in_state` is read. chain.ts carries the
// cohorts forwards, and cohort-moments.ts their moments backwards.
import { columnsOf } from "../../compiler/codegen/layout.js";
import { ELAPSED } from "../../compiler/slots.js";
import { ObjectCache } from "../../numerics/object-cache.js";
import { INSTANT, LONGEST, periodsBefore, periodsBy } from "../../numerics/time.js";
import { Convergence } from "../../runtime/convergence.js";
import { type ExpectedPayment, PeriodTotals } from "../../runtime/period-totals.js";
import type { Moments, StateReserves, UnitWeights } from "../backward.js";
import type { ByPeriod, Calendar, Extent, Passes } from "../forward.js";
import { Chain, type ChainObserver } from "./chain.js";
import { goBack, type MomentSet, powers, products } from "./cohort-moments.js";
import { PolicyTerms, type TimedModel } from "./policy-terms.js";
import { FIGURES, type Stage } from "./stage.js";

/** Payments with no end are followed for so many years, and then for longer if they have not settled. */
const SPANS = [100, 400, 1600];

/** The passes of a model in which a force or a payment reads `time_in_state`. */
export class DurationPasses implements Passes, Moments {
  readonly means: Float64Array;
  readonly limits: Float64Array;
  readonly maturities: Float64Array;
  readonly convergence: Convergence;
  private readonly model: TimedModel;
  private readonly shape: readonly number[];
  /** The last chain that was followed to its end. */
  private latest: { p: Float64Array; stages: Stage[] } | undefined;
  /** The means of the units and of their products, for the latest shapes. */
  private readonly products: ObjectCache<Float64Array>;

  constructor(model: TimedModel, shape: readonly number[]) {
    const { units } = model.layout.program;
    this.model = model;
    this.shape = shape;
    this.products = new ObjectCache(shape, 16, (p) => this.momentsOf(p, products(units.length), 2));
    this.means = new Float64Array(units.length);
    this.limits = new Float64Array(units.length);
    this.maturities = new Float64Array(units.length);
    this.convergence = new Convergence(units, this.means);
  }

  findMeans(p: Float64Array): void {
    this.stagesOf(p, 1);
  }

  amounts(p: Float64Array, frequency: number): ByPeriod {
    return this.tally(p, { start: p[ELAPSED], frequency }, {}, "amounts");
  }

  payments(p: Float64Array, calendar: Calendar, extent: Extent = {}): ByPeriod & { payments: ExpectedPayment[][] } {
    return this.tally(p, calendar, extent, "payments");
  }

  covariances(p: Float64Array, pairs: readonly (readonly [UnitWeights, UnitWeights])[]): Float64Array {
    const units = this.means.length;
    const found = this.products.get(p);
    return Float64Array.from(pairs, ([left, right]) => {
      let sum = 0;
      for (let a = 0, pair = units; a < units; a++) {
        for (let b = 0; b <= a; b++, pair++)
          sum += (found[pair] - found[a] * found[b]) * (left[a] * right[b] + (a === b ? 0 : left[b] * right[a]));
      }
      return sum;
    });
  }

  central(p: Float64Array, weights: UnitWeights, order: number): Float64Array {
    const raw = this.momentsOf(p, powers(weights, order), order);
    const central = new Float64Array(order);
    powers([1], order).add(central, 1, Float64Array.of(-raw[0]), 0, raw, 0);
    central[0] = raw[0];
    return central;
  }

  /** A state's reserve is the mean over those in it. Where there are none, it is that of a policy which enters it then. */
  reserves(p: Float64Array, dates: ArrayLike<number>, weights: UnitWeights, variance: boolean): StateReserves {
    const { states } = this.model.layout;
    const order = variance ? 2 : 1;
    const { observer, chain, terms } = this.follow(p, {}, () => {
      const stages: Stage[] = [];
      const marks = new Map<number, { date: number; chances: Float64Array }[]>();
      const reached: ChainObserver["reached"] = (date, _, cohorts, chances) =>
        marks.set(stages.length, [
          ...(marks.get(stages.length) ?? []),
          { date, chances: chances.slice(0, cohorts.length) },
        ]);
      const passed = (stage: Stage): number => stages.push(stage);
      return { reserveDates: Array.from(dates), power: order, stages, marks, reached, passed };
    });
    const { stages, marks } = observer;
    const lastPayment = Math.max(0, ...this.limits);
    const means = new Float64Array(dates.length * states).map((_, at) =>
      dates[Math.floor(at / states)] >= lastPayment - INSTANT ? 0 : Number.NaN,
    );
    const variances = variance ? means.slice() : means.map(() => Number.NaN);
    goBack(stages, this.means.length, powers(weights, order), (number, values) => {
      const cohorts = stages[number].before;
      for (const { date, chances } of marks.get(number) ?? []) {
        const discount = terms.discount(dates[date]);
        for (let state = 0; state < states; state++) {
          const members = [...chances.keys()].filter((at) => cohorts[at].state === state);
          const total = members.reduce((sum, at) => sum + chances[at], 0);
          const moment = (power: number): number => {
            if (total !== 0)
              return members.reduce((sum, at) => sum + chances[at] * values[at * order + power], 0) / total;
            return chain.hasGaps ? Number.NaN : values[members[members.length - 1] * order + power];
          };
          means[date * states + state] = moment(0) / discount;
          if (variance) variances[date * states + state] = Math.max(0, moment(1) - moment(0) ** 2) / discount ** 2;
        }
      }
    });
    return { states, means, variances };
  }

  /** At the valuation date. `power` is the highest. */
  private momentsOf(p: Float64Array, moments: MomentSet, power: number): Float64Array {
    const { latest } = this;
    const isKept = latest && this.shape.every((slot) => Object.is(p[slot], latest.p[slot]));
    if (isKept) this.selectPolicy(latest.p);
    return goBack(isKept ? latest.stages : this.stagesOf(p, power), this.means.length, moments);
  }

  /** The model's forces and rates are shared, and may have been asked about another policy since. */
  private selectPolicy(p: Float64Array): void {
    const { moves, exits } = this.model.graph;
    for (const { force, periodic } of moves) (force ?? periodic)?.of(p);
    for (const { rate } of exits) rate.of(p);
  }

  private stagesOf(p: Float64Array, power: number): Stage[] {
    const { observer, chain } = this.follow(p, {}, () => {
      const stages: Stage[] = [];
      return { power, stages, passed: (stage) => stages.push(stage) };
    });
    // One that stopped early may be too short for a higher moment.
    if (!chain.hasSettled) this.latest = { p: p.slice(), stages: observer.stages };
    return observer.stages;
  }

  private tally(
    p: Float64Array,
    calendar: Calendar,
    extent: Extent,
    output: "amounts" | "payments",
  ): ByPeriod & { payments: ExpectedPayment[][] } {
    const { layout } = this.model;
    const columns = columnsOf(layout, output);
    const { start, frequency } = calendar;
    const projects = output !== "amounts";
    const { observer } = this.follow(p, extent, (terms) => {
      const guaranteed = output === "payments" ? terms.payments.filter(({ guarantee }) => guarantee !== 0) : [];
      const totals = new PeriodTotals(columns.width);
      const payments = layout.program.units.map((): ExpectedPayment[] => []);
      const add = (period: number, time: number, column: number, figure: number): void => {
        totals.reach(period, time)[period * columns.width + column] += figure;
      };
      const periodOf = (time: number, closing: boolean): number =>
        closing ? Math.max(0, periodsBefore(time - start, frequency) - 1) : periodsBy(time - start, frequency);
      totals.restart(start, frequency);
      const passed: ChainObserver["passed"] = (stage, figures, left) => {
        const { from, to } = stage;
        for (const [unit, own] of payments.entries()) {
          const [probability, amount, worth] = figures.subarray(FIGURES * unit);
          if (probability === 0) continue;
          const { time, closing } = stage.dateOf(unit);
          add(periodOf(time, closing), time, columns.amounts + unit, amount);
          if (projects) add(periodOf(time, closing), time, columns.worths + unit, worth);
          // A move at an instant belongs to the period that ends there, so its claim is owed from that date.
          const earliest = from === to && layout.program.units[unit].kind === "exit" ? from - 2 * INSTANT : from;
          if (output === "payments") own.push({ time, closing, probability, amount, worth, from: earliest, to });
        }
        for (let cause = 0; projects && cause < left.length; cause++)
          if (left[cause] !== 0) add(periodOf(to, true), to, columns.moves + cause, left[cause]);
      };
      const reached: ChainObserver["reached"] = (period, time, cohorts, chances) => {
        for (const [at, { state, vested }] of cohorts.entries()) {
          const isInForce = state < layout.states;
          if (isInForce) add(period, time, columns.states + state, chances[at]);
          for (const { unit, guarantee } of guaranteed) {
            if ((vested & guarantee) === 0) continue;
            add(period, time, columns.guarantees + 2 * unit, chances[at]);
            if (isInForce) add(period, time, columns.guarantees + 2 * unit + 1, chances[at]);
          }
        }
      };
      return { calendar, totals, payments, passed, reached: projects ? reached : undefined };
    });
    return { totals: observer.totals, columns, payments: observer.payments };
  }

  /** `observe` gives a new observer for each attempt. */
  private follow<Own extends ChainObserver>(
    p: Float64Array,
    extent: Extent,
    observe: (terms: PolicyTerms) => Own,
  ): { observer: Own; chain: Chain; terms: PolicyTerms } {
    const { horizon = Infinity, atLeast = 0 } = extent;
    this.latest = undefined;
    const terms = new PolicyTerms(this.model, p, extent.interest ?? this.model.layout.money);
    let [finite, latest] = [terms.start, terms.start];
    for (const payment of terms.payments) {
      const { unit, end } = payment;
      const from = "plan" in payment ? payment.plan.from : payment.profile.from;
      this.limits[unit] = end;
      this.maturities[unit] = "plan" in payment && payment.plan.unit.single && payment.count > 0 ? from : Number.NaN;
      finite = Math.max(finite, end <= LONGEST ? end : from);
      latest = Math.max(latest, end <= LONGEST ? end : Infinity);
    }
    const needed = Math.max(finite, atLeast);
    const last = Math.max(needed, Math.min(latest, horizon));
    for (let attempt = 0; ; attempt++) {
      const end = Math.min(last, terms.start + SPANS[attempt]);
      const observer = observe(terms);
      const chain = new Chain(terms, end, observer);
      chain.run(needed);
      this.means.set(chain.means);
      if (chain.hasSettled || end >= last - INSTANT) return { observer, chain, terms };
      if (attempt === SPANS.length - 1) chain.refuseUnsettled(SPANS[attempt]);
    }
  }
}
