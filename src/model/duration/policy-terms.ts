// One policy's forces and payments, state by state, as functions of the policy time and the time in the state.
import { type Discounting, originOf } from "../../basis/discounting.js";
import { FORCE_DEGREE } from "../../basis/series.js";
import type { Survival } from "../../basis/survival.js";
import { Encloser } from "../../compiler/analysis/enclose.js";
import { isZero } from "../../compiler/analysis/intervals.js";
import type { Layout, RateSource } from "../../compiler/codegen/layout.js";
import type { Assumptions, Compiled, Unit } from "../../compiler/program.js";
import { ELAPSED, parameterSlot, STATE, TIME_IN_STATE } from "../../compiler/slots.js";
import { refuse } from "../../diagnostics/error.js";
import { type Expr, reads } from "../../expression/tree.js";
import { INSTANT } from "../../numerics/time.js";
import { DEAD } from "../../product/core.js";
import { identityOf } from "../../product/lower.js";
import { flowName, refuseEarly } from "../../runtime/terms.js";
import type { Graph } from "../graph.js";
import type { Lifetimes } from "../mortality/mortality.js";
import type { InstalmentPlan } from "../payments/instalment-plan.js";
import { valueAt } from "../payments/payment-context.js";
import type { Profile } from "../payments/profile.js";
import { Sampled, type TimedFormula } from "./sampled.js";

/** What is needed of a Model. */
export interface TimedModel {
  readonly layout: Layout;
  readonly graph: Graph;
  readonly assumptions: Assumptions;
  pattern(unit: number, p: Float64Array, exact: boolean): InstalmentPlan | Profile;
}

interface Paying {
  readonly unit: number;
  readonly states: readonly number[];
  /** The bit of its guarantee in a cohort's `vested`, or 0. */
  readonly guarantee: number;
  /** The last time at which it may be paid, or decided. */
  readonly end: number;
}

interface Instalments extends Paying {
  readonly plan: InstalmentPlan;
  readonly count: number;
  readonly formulas: readonly TimedFormula[];
  amount(number: number, timeInState: number): number;
}

/** A continuous rate, or a sum on a move or an exit. */
export interface Continuous extends Paying {
  readonly profile: Profile;
  readonly amount: Sampled;
  /** For an exit at the very instant `t`. */
  amountBefore(t: number, timeInState: number): number;
}

/** A way out of one state. `cause` numbers the moves, and then the exits. */
export interface Way {
  readonly cause: number;
  readonly isExit: boolean;
  /** A state, or DEAD where the policy ends. */
  readonly to: number;
  readonly sums: readonly Continuous[];
  /** It has a force, or a rate that acts at instants. A yearly rate of exit may have both. */
  readonly force?: Sampled;
  readonly survival?: Survival;
  readonly rate?: RateSource;
}

interface Guarantee {
  readonly bit: number;
  readonly from: number;
  readonly formulas: readonly (readonly TimedFormula[])[];
  vests(state: number, timeInState: number): boolean;
  /** Whether its condition can hold in a state, after some time in it. */
  mayVest(state: number): boolean;
}

const MOST_GUARANTEES = 8;
/** Steps in the time of entry are decided this much after it, so that rounding cannot move an entry that is on one. */
const AFTER_ENTRY = 1e-11;

export class PolicyTerms {
  readonly layout: Layout;
  readonly elapsed: number;
  readonly start: number;
  readonly state: number;
  /** When the present state was entered. */
  readonly entry: number;
  readonly instalments: Instalments[] = [];
  readonly rates: Continuous[] = [];
  readonly sums: Continuous[] = [];
  readonly guarantees: Guarantee[] = [];
  /** When the last guarantee ends. */
  certainUntil = 0;
  /** By state. */
  readonly ways: readonly (readonly Way[])[];
  readonly interest: Discounting;
  private readonly slot: number;
  private readonly origin: number;
  private readonly factor: number;
  private readonly guaranteeKeys: string[] = [];
  /** Each makes a force ready for the cell that starts at a time, and gives the time up to which it is. */
  private readonly preparations: ((time: number) => number)[] = [];

  constructor(model: TimedModel, p: Float64Array, interest: Discounting) {
    const { program } = model.layout;
    this.layout = model.layout;
    this.interest = interest;
    this.slot = parameterSlot(TIME_IN_STATE, program.names);
    this.elapsed = p[ELAPSED];
    this.start = Math.max(this.elapsed, 0);
    this.state = program.states.length > 1 ? p[STATE] : 0;
    this.entry = this.start - p[this.slot];
    if (Number.isNaN(this.entry)) {
      const message = `A policy in the state \`${program.states[this.state]}\` needs \`time_in_state\`, which the product or its basis reads.`;
      const hint = "Give the years since that state was entered, with `--set time_in_state=0.5` or in a policy column.";
      refuse("missing-parameter", message, hint, program.statePlaces[this.state]);
    }
    this.origin = originOf(interest, this.elapsed);
    this.factor = interest.fromIssue ? 1 / interest.discount(this.elapsed, this.elapsed) : 1;
    for (const unit of program.units.keys()) this.addPayment(unit, model.pattern(unit, p, true));
    this.ways = this.waysOf(model, p);
  }

  get payments(): (Instalments | Continuous)[] {
    return [...this.instalments, ...this.rates, ...this.sums];
  }

  /** To the valuation date. */
  discount(time: number): number {
    return this.factor * this.interest.discount(time - this.origin, time - this.origin);
  }

  /** The date of a payment that is decided at `t`. */
  dateOf(profile: Profile, t: number, inside: number): number {
    const date = profile.time(t, inside);
    return date < t - INSTANT ? refuseEarly(profile.unit, date) : date;
  }

  /** Makes the forces ready for a cell that starts at `time`, and gives the latest time at which it may end. */
  prepare(time: number): number {
    let end = Infinity;
    for (const preparation of this.preparations) end = Math.min(end, preparation(time));
    return end;
  }

  private addPayment(unit: number, pattern: InstalmentPlan | Profile): void {
    const { states, amount } = pattern.unit;
    const { p } = pattern.context;
    const { slot } = this;
    const formulas = formulasOf(amount, pattern);
    const isGuarantee = states.length === 0;
    if (pattern.kind === "plan") {
      const count = isGuarantee ? pattern.certain : pattern.count;
      const guarantee = pattern.certain > 0 ? this.guaranteeOf(pattern, pattern.time(pattern.certain - 1)) : 0;
      const end = count > 0 ? pattern.time(count - 1) : 0;
      const amountOf = (number: number, timeInState: number): number => {
        p[slot] = timeInState;
        return pattern.amount(number);
      };
      this.instalments.push({ unit, states, guarantee, end, plan: pattern, count, formulas, amount: amountOf });
      return;
    }
    const amountAt = (t: number, timeInState: number, inside = t): number => {
      p[slot] = timeInState;
      return pattern.amount(t, inside);
    };
    (pattern.unit.kind === "rate" ? this.rates : this.sums).push({
      ...{ unit, states, profile: pattern },
      guarantee: pattern.certainUntil > 0 ? this.guaranteeOf(pattern, pattern.certainUntil) : 0,
      end: isGuarantee ? Math.min(pattern.certainUntil, pattern.end) : pattern.end,
      amount: new Sampled(amountAt, formulas, (t) => this.discount(this.dateOf(pattern, t, t))),
      amountBefore: (t, timeInState) => amountAt(t, Math.max(0, timeInState - 2 * INSTANT), t - 2 * INSTANT),
    });
  }

  private guaranteeOf(pattern: InstalmentPlan | Profile, until: number): number {
    const { from, context } = pattern;
    const unit = pattern.unit as Unit & { kind: "instalments" | "rate" };
    const vests = unit.vests ?? [];
    const key = identityOf([from, vests.map(({ tree }) => tree)]);
    this.certainUntil = Math.max(this.certainUntil, until);
    if (this.guaranteeKeys.includes(key)) return 1 << this.guaranteeKeys.indexOf(key);
    if (this.guarantees.length === MOST_GUARANTEES) {
      const message = `With \`time_in_state\`, a product may have at most ${MOST_GUARANTEES} different guarantees.`;
      refuse("time-in-state", message, "Give the guarantees the same `from` and `while`.", unit.place);
    }
    const bit = 1 << (this.guaranteeKeys.push(key) - 1);
    const encloser = new Encloser(context.scope, context.p, context.money);
    this.guarantees.push({
      ...{ bit, from },
      formulas: vests.map((condition) => formulasOf(condition, pattern)),
      vests: (state, timeInState) => {
        context.p[this.slot] = timeInState;
        return valueAt(unit, vests[state], context, from, from) > 0;
      },
      mayVest: (state) => !isZero(encloser.over(vests[state].tree, from, from)),
    });
    return bit;
  }

  private waysOf({ graph, assumptions }: TimedModel, p: Float64Array): Way[][] {
    const { program, money } = this.layout;
    // The last is for those who have died with a guarantee.
    const ways: Way[][] = Array.from({ length: program.states.length + 1 }, () => []);
    const forces = new Map<Lifetimes, Pick<Way, "force" | "survival">>();
    for (const [cause, { from, to, force, periodic }] of graph.moves.entries()) {
      periodic?.of(p);
      if (force && !forces.has(force)) forces.set(force, this.forceOf(force, p, assumptions));
      const sums = this.sums.filter(
        ({ states, profile: { unit } }) => states.includes(from) && unit.kind === "exit" && unit.to.includes(to),
      );
      ways[from].push({ cause, isExit: false, to, sums, rate: periodic, ...(force && forces.get(force)) });
    }
    const encloser = new Encloser(program, p, money);
    for (const [exit, { rate, acts }] of graph.exits.entries()) {
      rate.of(p);
      const force = rate.frequency ? undefined : this.forceOfExit(rate);
      for (const state of program.states.keys()) {
        if (acts && isZero(encloser.over(acts[state], 0, 0))) continue;
        const sums = this.sums.filter(({ states, profile }) => states.includes(state) && profile.cause === exit);
        ways[state].push({ cause: graph.moves.length + exit, isExit: true, to: DEAD, sums, force, rate });
      }
    }
    return ways;
  }

  private forceOf(lifetimes: Lifetimes, p: Float64Array, scope: Assumptions): Pick<Way, "force" | "survival"> {
    const survival = lifetimes.of(p);
    const formulas = lifetimes.timedForces(p).map(({ p: own, ...formula }) => ({
      ...formula,
      encloser: new Encloser(scope, own, this.layout.money),
      subject: "The force",
    }));
    if (formulas.length > 0) {
      const at = (t: number, timeInState: number): number =>
        survival.forceAt(t, timeInState, Math.max(0, timeInState - AFTER_ENTRY));
      return { survival, force: new Sampled(at, formulas) };
    }
    const series = new Float64Array(FORCE_DEGREE + 1);
    let [from, to] = [Infinity, -Infinity];
    this.preparations.push((time) => {
      if (time < from || time >= to - INSTANT) [from, to] = [time, survival.forceSeries(time, series)];
      return to;
    });
    const at = (t: number): number => {
      let force = 0;
      for (let power = FORCE_DEGREE; power >= 0; power--) force = force * (t - from) + series[power];
      return force;
    };
    return { survival, force: new Sampled(at) };
  }

  private forceOfExit(rate: RateSource): Sampled {
    let force = 0;
    this.preparations.push((time) => {
      force = forceAfter(rate, time);
      // Those exits all fall at one instant.
      if (force === Infinity) force = 0;
      return Infinity;
    });
    return new Sampled(() => force);
  }
}

/** The constant force of a yearly rate of exit, just after `time`. */
export function forceAfter(rate: RateSource, time: number): number {
  if (time >= rate.until - INSTANT) return 0;
  rate.enter(time);
  return rate.level;
}

/** Whether a payment is made to a cohort. `isCertain` says that it falls within its guarantee. */
export function isPaidTo({ states, guarantee }: Paying, state: number, vested: number, isCertain: boolean): boolean {
  const isCovered = isCertain && (vested & guarantee) !== 0;
  return states.length === 0 ? isCovered : !isCovered && states.includes(state);
}

function formulasOf(
  { written }: Compiled & { written: Expr },
  { unit, context }: InstalmentPlan | Profile,
): TimedFormula[] {
  if (!reads(written, "time_in_state")) return [];
  const encloser = new Encloser(context.scope, context.p, context.money);
  return [{ tree: written, encloser, offset: 0, subject: flowName(unit), place: unit.place }];
}
