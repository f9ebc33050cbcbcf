import { type Discounting, discounting, isFlat } from "../../basis/discounting.js";
import { LONGEST } from "../../compiler/breaks.js";
import type { Assumptions, Multipliers, Program, Unit } from "../../compiler/program.js";
import { ELAPSED } from "../../compiler/slots.js";
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import { blame, Fault, notFinite } from "../../diagnostics/fault.js";
import { reads } from "../../expression/tree.js";
import { ObjectCache } from "../../numerics/object-cache.js";
import { TupleCache } from "../../numerics/tuple-cache.js";
import type { Inputs } from "../inputs.js";
import { Outline } from "../payments/outline.js";
import { Plan } from "../payments/plan.js";
import { Profile } from "../payments/profile.js";
import { flowName, isPerDuration, type Setting } from "../payments/setting.js";
import type { Columns } from "../policy/columns.js";
import { Lives } from "../policy/lives.js";
import type { BasisInUse } from "../policy/mortality.js";
import { checkDated, checkElapsed, checkFlatRate } from "./checks.js";
import { converge, horizonAt } from "./horizon.js";
import { InstalmentSchedule } from "./instalment-schedule.js";
import { ProfileSchedule } from "./profile-schedule.js";
import type { Schedule } from "./schedule.js";
import {
  hasOpenPremium,
  warnOfAnnuityOnCurve,
  warnOfClosing,
  warnOfEndlessPremium,
  warnOfPreemption,
  warnOfRoundedSelection,
} from "./warnings.js";

const SHAPES_KEPT = 1 << 17;
const SCHEDULES_KEPT = 2048;

/** How an approximation departs from the exact valuation. */
export interface Departure {
  readonly uniform?: boolean;
  schedule?(unit: Unit, setting: Setting, model: Model): Schedule;
}

export function exactSchedule(unit: Unit, setting: Setting, outline?: Outline): Schedule {
  return unit.kind === "instalments"
    ? new InstalmentSchedule(new Plan(unit, setting))
    : new ProfileSchedule(new Profile(unit, setting, outline));
}

/** A product on a basis. It keeps the means of the product's units for each shape of policy that it meets. */
export class Model implements BasisInUse {
  readonly program: Program;
  readonly assumptions: Assumptions;
  readonly inputs: Inputs;
  readonly money: Discounting;
  readonly uniform: boolean;
  readonly warn: (diagnostic: Diagnostic) => void;
  readonly lives: Lives;
  /** The slots that make up a policy's shape. */
  readonly shape: readonly number[];
  readonly means: TupleCache;
  private readonly schedules: readonly ObjectCache<Schedule>[];
  private readonly fresh: Float64Array;
  /** The units' last times, kept only for a product with a stream of premiums that has no `until`. */
  private readonly limits: Float64Array | undefined;

  constructor(
    program: Program,
    assumptions: Assumptions,
    inputs: Inputs,
    warn: Model["warn"],
    departure: Departure = {},
  ) {
    this.program = program;
    this.assumptions = assumptions;
    this.inputs = inputs;
    this.warn = warn;
    this.uniform = departure.uniform ?? false;
    this.money = discounting(assumptions.interest, assumptions.shock?.interest);
    checkFlatRate(program, assumptions);
    warnOfAnnuityOnCurve(program, this);
    if (program.decrements.length > 0) checkDated(program, "decrements");
    this.lives = new Lives(program, this, inputs);
    this.shape = [...new Set([ELAPSED, ...this.lives.reads, ...program.units.flatMap((unit) => unit.reads)])];
    this.means = new TupleCache(this.shape, program.units.length, SHAPES_KEPT);
    this.fresh = new Float64Array(program.units.length);
    this.limits = hasOpenPremium(program) ? this.fresh.slice() : undefined;
    this.schedules = program.units.map((unit) => this.schedulesOf(unit, departure));
  }

  schedule(unit: number, p: Float64Array): Schedule {
    return this.schedules[unit].get(p);
  }

  /** Where the units' means for this policy start in `means.rows`. They hold until the next call. */
  meansOf(p: Float64Array): number {
    const found = this.means.find(p);
    return found >= 0 ? found : this.addMeans(p);
  }

  /** Takes a figure from issue and the schedules' origin to one conditional on, and discounted to, the valuation date. */
  toValuation({ life }: Columns, elapsed: number): number {
    return elapsed === 0 ? 1 : this.fromOrigin(elapsed) / life.inForce(elapsed);
  }

  fromOrigin(elapsed: number): number {
    return isFlat(this.money) ? this.money.discount(-elapsed, -elapsed) : 1;
  }

  /** Writes each part's multiplier. One that has no value is an error only if its unit, at `means`, pays. */
  multiply(run: Multipliers, p: Float64Array, means: number, into: Float64Array): void {
    try {
      run(p, this.money, into, -1);
      let sum = 0;
      for (let part = 0; part < into.length; part++) sum += into[part];
      if (Number.isFinite(sum)) return;
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
    }
    this.multiplyEach(run, p, means, into);
  }

  private multiplyEach(run: Multipliers, p: Float64Array, means: number, into: Float64Array): void {
    this.program.parts.forEach(({ flow, unit }, part) => {
      try {
        run(p, this.money, into, part);
        if (!Number.isFinite(into[part])) throw notFinite();
      } catch (error) {
        const { name, place } = this.program.flows[flow];
        if (this.means.rows[means + unit] !== 0 || this.pays(unit, p))
          blame(error, `The flow \`${name}\``, place, "at every time");
        into[part] = 0;
      }
    });
  }

  /** Whether a unit whose mean is zero has payments all the same, which cancel. */
  private pays(unit: number, p: Float64Array): boolean {
    const { columns } = this.lives.of(p);
    const schedule = this.schedule(unit, p);
    const elapsed = p[ELAPSED];
    const { limit } = schedule.pattern;
    const horizon = limit <= LONGEST ? columns.life.survival.reach(limit) : horizonAt(0, columns, elapsed, this.money);
    return schedule.payments(columns.life, elapsed, horizon, { start: elapsed, frequency: 1 }).length > 0;
  }

  private schedulesOf(unit: Unit, { schedule }: Departure): ObjectCache<Schedule> {
    const until = this.program.decrements.find(({ name }) => unit.kind === "exit" && name === unit.on)?.reads ?? [];
    const own = [...new Set([...unit.reads, ...until])];
    const slots = isPerDuration(unit, this.money) ? [...new Set([...own, ELAPSED])] : own;
    // A curve's knots move with the valuation date, but break only a payment whose date moves with T.
    const outlines =
      slots.length > own.length && unit.kind === "exit" && !reads(unit.time.tree, "T")
        ? new ObjectCache(own, SCHEDULES_KEPT, (p) => new Outline(unit, this.settingFor(p)))
        : undefined;
    return new ObjectCache(slots, SCHEDULES_KEPT, (p) =>
      schedule ? schedule(unit, this.settingFor(p), this) : exactSchedule(unit, this.settingFor(p), outlines?.get(p)),
    );
  }

  private addMeans(p: Float64Array): number {
    const { fresh, program } = this;
    const elapsed = p[ELAPSED];
    if (elapsed !== 0) checkElapsed(program, this.money);
    const insured = this.lives.of(p);
    const { columns } = insured;
    const factor = this.toValuation(columns, elapsed);
    let furthest = 0;
    for (let unit = 0; unit < fresh.length; unit++) {
      const schedule = this.schedule(unit, p);
      const { pattern } = schedule;
      try {
        fresh[unit] = factor * this.meanOf(schedule, columns, elapsed);
        if (!Number.isFinite(fresh[unit])) throw notFinite();
      } catch (error) {
        blame(error, flowName(pattern.unit), pattern.unit.place, "in its mean");
      }
      if (this.limits) this.limits[unit] = pattern.limit;
      if (pattern.limit > furthest) furthest = pattern.limit;
      if (columns.life.persistency) warnOfPreemption(pattern, columns.life.persistency, elapsed, this);
    }
    warnOfClosing(insured, elapsed, furthest, this);
    warnOfRoundedSelection(insured, p, this);
    if (this.limits) warnOfEndlessPremium(program, this.limits, this);
    const start = this.means.add(p);
    for (let unit = 0; unit < fresh.length; unit++) this.means.rows[start + unit] = fresh[unit];
    return start;
  }

  private meanOf(schedule: Schedule, columns: Columns, elapsed: number): number {
    const { survival } = columns.life;
    const { limit } = schedule.pattern;
    const finite = survival.bounded || limit <= LONGEST;
    return finite ? schedule.mean(columns, elapsed, survival.reach(limit)) : this.openEnded(schedule, columns, elapsed);
  }

  private openEnded(schedule: Schedule, columns: Columns, elapsed: number): number {
    let mean = 0;
    const stage = converge(columns, elapsed, this.money, (horizon) => {
      mean = schedule.mean(columns, elapsed, horizon);
      return [mean];
    });
    if (stage !== undefined) return mean;
    const { unit } = schedule.pattern;
    const hint = `Interest and mortality do not wear its payments down within ${LONGEST} years. Slow their growth, or give them an end.`;
    return refuse("no-convergence", `${flowName(unit)} has an expectation that does not converge.`, hint, unit.place);
  }

  private settingFor(policy: Float64Array): Setting {
    const p = policy.slice();
    const { lives } = this;
    const decrements = lives.decrements.map(({ name, frequency }, at) => ({
      name,
      frequency,
      until: () => lives.until(at, p),
    }));
    return { scope: this.program, p, money: this.money, decrements, warn: this.warn };
  }
}
