import { discounting } from "../basis/discounting.js";
import { Life } from "../basis/life.js";
import { Economy } from "../basis/paths/economy.js";
import { sampledPaths } from "../basis/paths/paths.js";
import { Persistency } from "../basis/persistency.js";
import type { Layout } from "../compiler/codegen/layout.js";
import type { Assumptions, Multipliers, Program, Unit } from "../compiler/program.js";
import { AGE, ELAPSED, PATH, STATE, TIME_IN_STATE } from "../compiler/slots.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { blame, Fault, notFinite } from "../diagnostics/fault.js";
import { shown } from "../diagnostics/words.js";
import { ObjectCache } from "../numerics/object-cache.js";
import { INSTANT } from "../numerics/time.js";
import { TupleCache } from "../numerics/tuple-cache.js";
import type { Money } from "../runtime/kernel.js";
import type { ExpectedPayment } from "../runtime/period-totals.js";
import { flowName } from "../runtime/terms.js";
import { checkDated, checkElapsed, checkFlatRate } from "./checks.js";
import { DurationPasses } from "./duration/duration-passes.js";
import { type Calendar, ForwardPasses } from "./forward.js";
import { Graph, refuseNotInForce } from "./graph.js";
import type { Inputs } from "./inputs.js";
import type { BasisInUse } from "./mortality/mortality.js";
import { AcrossPaths } from "./paths/across-paths.js";
import { InstalmentPlan } from "./payments/instalment-plan.js";
import { isPerDuration, type PaymentContext } from "./payments/payment-context.js";
import { Profile } from "./payments/profile.js";
import { type Holder, type MomentsOf, Reserve } from "./reserve.js";
import { withSeries } from "./series.js";
import { hasOpenPremium, PolicyWarnings, warnOfAnnuityOnCurve, warnOfFineAccounts } from "./warnings.js";

const SHAPES_KEPT = 1 << 17;
const PATTERNS_KEPT = 2048;

/** How an approximation departs from the exact valuation of one life. */
export interface Approximator {
  readonly uniform?: boolean;
  /** What stands in for a unit's dates and amounts, if anything does. */
  pattern?(unit: Unit, context: PaymentContext): InstalmentPlan | Profile | undefined;
  /** Each gives nothing for a unit that stays exact. */
  mean?(model: Model, unit: number, p: Float64Array): number | undefined;
  payments?(
    model: Model,
    unit: number,
    p: Float64Array,
    horizon: number,
    calendar: Calendar,
  ): ExpectedPayment[] | undefined;
}

/** A product on a basis, as states, moves and payments. It keeps the means of its units for each shape of policy. */
export class Model implements BasisInUse {
  readonly program: Program;
  readonly assumptions: Assumptions;
  readonly inputs: Inputs;
  readonly money: Money;
  readonly reserves: readonly Reserve[];
  /** On a basis with paths: the one that `money` now reads. */
  readonly economy: Economy | undefined;
  /** Absent where the basis has no paths, or one has been chosen. */
  readonly acrossPaths: AcrossPaths | undefined;
  readonly uniform: boolean;
  readonly approximator: Approximator;
  readonly warn: (diagnostic: Diagnostic) => void;
  readonly graph: Graph;
  readonly layout: Layout;
  /** Whether a payment or a force reads `time_in_state`. */
  readonly readsTimeInState: boolean;
  readonly forward: ForwardPasses | DurationPasses;
  /** The slots that make up a policy's shape. */
  readonly shape: readonly number[];
  readonly means: TupleCache;
  private readonly patterns: ObjectCache<InstalmentPlan | Profile>[] = [];
  private readonly warnings: PolicyWarnings;
  /** Whether the product has been checked for a valuation date other than issue. */
  private allowsElapsed = false;

  constructor(
    program: Program,
    assumptions: Assumptions,
    inputs: Inputs,
    warn: Model["warn"],
    approximator: Approximator = {},
    momentsOf?: MomentsOf,
  ) {
    this.program = program;
    this.assumptions = assumptions;
    this.inputs = inputs;
    this.warn = warn;
    this.approximator = approximator;
    this.uniform = approximator.uniform ?? false;
    const { paths, shock } = assumptions;
    this.economy = paths && new Economy(paths, assumptions.interest, shock?.interest);
    if (paths) warnOfFineAccounts(program, paths, warn);
    const interest = discounting(assumptions.interest, shock?.interest, this.economy);
    const modelOf: Holder["modelOf"] = (reserve, basis, own) =>
      new Model(reserve.program, basis, own, warn, {}, momentsOf);
    this.reserves = program.reserves.map(
      (rule, at) => new Reserve(rule, at, { inputs, interest, warn, modelOf, momentsOf }),
    );
    this.money = withSeries(interest, program, assumptions, this.reserves, this.economy);
    // A basis with cases is checked case by case, as policies choose them.
    if (!assumptions.unresolved) {
      checkFlatRate(program, assumptions);
      warnOfAnnuityOnCurve(program, this);
    }
    if (program.decrements.length > 0) checkDated(program, "decrements");
    if (program.endsWhen) checkDated(program, "`ends_when`");
    if (program.kind !== "life") checkDated(program, `\`${program.kind}\``);
    if ((program.kind !== "life" && approximator.mean) || (program.kind === "states" && approximator.uniform)) {
      refuse(
        "approximation",
        `That approximation has no standard meaning with \`${program.kind}\`.`,
        "Leave it out, to value the product exactly.",
        program.place,
      );
    }
    this.graph = new Graph(program, this, inputs);
    this.readsTimeInState = program.readsTimeInState || this.graph.moves.some(({ force }) => force?.readsTimeInState);
    this.layout = this.layoutOf(this.graph);
    this.shape = this.slotsRead();
    this.forward = this.readsTimeInState
      ? new DurationPasses(this, this.shape)
      : new ForwardPasses(this.layout, (unit, p) => this.pattern(unit, p, true), hasOpenPremium(program));
    this.warnings = new PolicyWarnings(this);
    this.means = new TupleCache(this.shape, program.units.length, SHAPES_KEPT);
    this.acrossPaths = this.economy && sampledPaths(assumptions) && new AcrossPaths(this, this.economy);
  }

  /** A unit's dates, amounts and breaks for one policy. With `exact`, no approximation stands in for them. */
  pattern(unit: number, p: Float64Array, exact = false): InstalmentPlan | Profile {
    this.patterns[unit] ??= this.patternsOf(this.program.units[unit]);
    const pattern = this.patterns[unit].get(p);
    return exact ? pattern : (this.approximator.pattern?.(pattern.unit, pattern.context) ?? pattern);
  }

  /** Where the units' means for this policy start in `means.rows`. They hold until the next call. */
  meansOf(p: Float64Array): number {
    const found = this.means.find(p);
    return found >= 0 ? found : this.addMeans(p);
  }

  copyMeans(p: Float64Array, into: Float64Array): void {
    const start = this.meansOf(p);
    for (let unit = 0; unit < into.length; unit++) into[unit] = this.means.rows[start + unit];
  }

  /** Takes the means that a model of the same product and assumptions found for `other`, if `p` has the same shape. */
  adoptMeans(p: Float64Array, other: Float64Array, means: Float64Array): void {
    const { shape } = this;
    for (let at = 0; at < shape.length; at++) if (!Object.is(p[shape[at]], other[shape[at]])) return;
    if (Number.isNaN(means[0]) || this.means.find(p) >= 0) return;
    const start = this.means.add(p);
    for (let unit = 0; unit < means.length; unit++) this.means.rows[start + unit] = means[unit];
  }

  /** Takes a present value at the origin of the interest to the valuation date. */
  fromOrigin(elapsed: number): number {
    return this.money.fromIssue ? 1 / this.money.discount(elapsed, elapsed) : 1;
  }

  /** The survival and exits of a policy on one life, for the expectation evaluator. */
  lifeOf(policy: Float64Array): Life {
    const { graph } = this;
    const p = policy.slice();
    const survival = graph.lifetimesOf(0, "life").of(p);
    const rates = graph.exits.map((_, exit) => graph.exitRate(exit));
    for (const rate of rates) rate.of(p);
    const persistency = rates.length > 0 ? new Persistency(rates, Math.max(p[ELAPSED], 0)) : undefined;
    return new Life(survival, persistency);
  }

  /** Writes each part's multiplier. One that has no value is an error only if its unit, at `means`, pays. */
  multiply(run: Multipliers, p: Float64Array, means: number, into: Float64Array): void {
    if (!this.multiplyAll(run, p, into)) this.multiplyEach(run, p, means, into);
  }

  /** Writes each part's multiplier, and says whether all have values. */
  multiplyAll(run: Multipliers, p: Float64Array, into: Float64Array): boolean {
    try {
      run(p, this.money, into, -1);
      let sum = 0;
      for (let part = 0; part < into.length; part++) sum += into[part];
      return Number.isFinite(sum);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      return false;
    }
  }

  private multiplyEach(run: Multipliers, p: Float64Array, means: number, into: Float64Array): void {
    this.program.parts.forEach(({ flow, unit, mayHideFault }, part) => {
      try {
        run(p, this.money, into, part);
        if (!Number.isFinite(into[part])) throw notFinite();
      } catch (error) {
        const { name, place } = this.program.flows[flow];
        if (this.means.rows[means + unit] !== 0 || (mayHideFault && this.pays(unit, p)))
          blame(error, `The flow \`${name}\``, place, "at every time");
        into[part] = 0;
      }
    });
  }

  private pays(unit: number, p: Float64Array): boolean {
    const { acrossPaths } = this;
    if (acrossPaths && Number.isNaN(p[PATH])) return acrossPaths.on(0, p, () => this.pays(unit, p));
    return this.forward.payments(p, { start: Math.min(p[ELAPSED], 0), frequency: 1 }).payments[unit].length > 0;
  }

  private addMeans(p: Float64Array): number {
    const means = this.acrossPaths && Number.isNaN(p[PATH]) ? this.acrossPaths.meansOf(p) : this.findMeans(p);
    const start = this.means.add(p);
    for (let unit = 0; unit < means.length; unit++) this.means.rows[start + unit] = means[unit];
    return start;
  }

  /** The units' means, on the current path if there are any, without the cache. They hold until the next call. */
  findMeans(p: Float64Array): Float64Array {
    const { forward, approximator, program } = this;
    const { exits } = this.graph;
    if (p[ELAPSED] !== 0 && !this.allowsElapsed) {
      checkElapsed(program, this.money);
      this.allowsElapsed = true;
    }
    forward.findMeans(p);
    for (let exit = 0; exit < exits.length && p[ELAPSED] > 0; exit++) {
      if (exits[exit].acts === undefined && exits[exit].rate.hasEndedAll)
        refuseNotInForce(p, program.decrements[exit].place);
    }
    this.warnings.check(p);
    const means = approximator.mean
      ? forward.means.slice().map((exact, unit) => approximator.mean?.(this, unit, p) ?? exact)
      : forward.means;
    for (let unit = 0; unit < means.length; unit++) {
      if (!Number.isFinite(means[unit]))
        blame(notFinite(), flowName(program.units[unit]), program.units[unit].place, "in its mean");
    }
    return means;
  }

  private layoutOf(graph: Graph): Layout {
    const { program, money, warn } = this;
    const { moves, exits, lives } = graph;
    return {
      ...{ program, money, warn, moves, exits, lives },
      variant: this.assumptions.variant,
      states: program.states.length,
      stateSlot: program.states.length > 1 ? STATE : undefined,
      reaches: (from, to) => graph.reaches(from, to),
      breakAfter: (unit, p, time) => {
        const pieces = (this.pattern(unit, p, true) as Profile).piecesIn(Math.floor(time + INSTANT));
        return pieces.flatMap(({ from, to }) => [from, to]).find((cut) => cut > time + INSTANT) ?? Infinity;
      },
      refuseChances: (state, time, total) => {
        const message = `The probabilities of the moves from \`${program.states[state]}\` add up to ${shown(total)} at time ${shown(time)}, which is more than 1.`;
        const hint = "Moves at one instant exclude each other, so lower one of them.";
        return refuse(
          "chances-above-one",
          message,
          hint,
          this.assumptions.transitions.find(({ from }) => from === program.states[state])?.place,
        );
      },
    };
  }

  /** On paths, all that is kept for a policy is kept for each path. */
  private get pathSlot(): number[] {
    return sampledPaths(this.assumptions) ? [PATH] : [];
  }

  private slotsRead(): number[] {
    const { program, graph, inputs } = this;
    const forces = [...graph.lifetimes, ...graph.moves.flatMap(({ force }) => force ?? [])];
    const names = [...this.assumptions.names, ...(this.readsTimeInState ? [TIME_IN_STATE] : [])];
    const named = names.map((name) => inputs.slotOf(name));
    const own = [...forces, ...program.decrements, program.endsWhen, ...program.units].flatMap(
      (part) => part?.reads ?? [],
    );
    return [
      ...new Set([
        ELAPSED,
        AGE,
        ...(program.states.length > 1 ? [STATE] : []),
        ...named,
        ...own,
        ...this.pathSlot,
        ...program.units.flatMap((unit) => this.slotsOfReserves(unit)),
      ]),
    ];
  }

  private slotsOfReserves({ readsReserve }: Unit): number[] {
    return readsReserve ? this.reserves.flatMap(({ reads }) => reads) : [];
  }

  private patternsOf(unit: Unit): ObjectCache<InstalmentPlan | Profile> {
    const until = this.program.decrements.find(({ name }) => unit.kind === "exit" && name === unit.on)?.reads ?? [];
    const slots = new Set([
      ...unit.reads,
      ...this.slotsOfReserves(unit),
      ...until,
      ...this.pathSlot,
      ...(isPerDuration(unit, this.money) ? [ELAPSED] : []),
    ]);
    return new ObjectCache<InstalmentPlan | Profile>([...slots], PATTERNS_KEPT, (p) =>
      unit.kind === "instalments"
        ? new InstalmentPlan(unit, this.contextFor(p))
        : new Profile(unit, this.contextFor(p)),
    );
  }

  private contextFor(policy: Float64Array): PaymentContext {
    const { graph, program, money, warn } = this;
    const p = policy.slice();
    const decrements = graph.exits.map(({ name, rate: { frequency } }, exit) => ({
      name,
      frequency,
      until: () => {
        const rate = graph.exitRate(exit);
        rate.of(p);
        return rate.until;
      },
    }));
    return { scope: program, p, money, decrements, warn, isOneLife: program.kind === "life" };
  }
}
