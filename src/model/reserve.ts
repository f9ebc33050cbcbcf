// A reserve at time e is the mean, at `elapsed: e`, of a product of its own. That is Σ multiplier × unit's mean, so
// policies of one shape share the units' means, which are kept for each month.
import type { Discounting } from "../basis/discounting.js";
import { FINAL_SPAN } from "../basis/survival.js";
import type { Assumptions, CompiledReserve, Multipliers } from "../compiler/program.js";
import { AGE, ELAPSED, PREMIUM, SELECTED, STATE, YEAR } from "../compiler/slots.js";
import { Variants } from "../compiler/variants.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { CurtateError, refuse, unlessRefused } from "../diagnostics/error.js";
import { blame, Fault, notFinite } from "../diagnostics/fault.js";
import { shown } from "../diagnostics/words.js";
import { textCode } from "../expression/text-code.js";
import { INSTANT } from "../numerics/time.js";
import { DEAD } from "../product/core.js";
import { SIGNS } from "../product/product.js";
import type { Series } from "../runtime/kernel.js";
import { PolicySlots } from "../runtime/policy-slots.js";
import { checkedTime } from "../runtime/terms.js";
import type { Moments } from "./backward.js";
import { Inputs } from "./inputs.js";
import type { Model } from "./model.js";
import { breakInMeans, lastPaymentOf, MonthlyMeans } from "./reserve-means.js";
import { searchPremium } from "./search-premium.js";
import { FIRST_ALONE } from "./state-inputs.js";

/** An emitted module has none, since it can generate no backward pass. */
export type MomentsOf = (model: Model) => Moments;

/** The model that reads a reserve. */
export interface Holder {
  readonly inputs: Inputs;
  readonly interest: Discounting;
  readonly momentsOf: MomentsOf | undefined;
  warn(diagnostic: Diagnostic): void;
  modelOf(reserve: CompiledReserve, assumptions: Assumptions, inputs: Inputs): Model;
}

interface Variant {
  readonly model: Model;
  readonly monthly: MonthlyMeans;
}

/** A limit at a break is taken this far from it. */
const MARGIN = 3 * INSTANT;
/** The step of the difference that gives a slope. */
const SLOPE_STEP = 1e-6;

/** One of a product's reserves, for the policy last asked about. */
export class Reserve {
  /** The holder's slots on which it depends. */
  readonly reads: readonly number[];
  private readonly rule: CompiledReserve;
  private readonly holder: Holder;
  private readonly inputs: Inputs;
  private readonly defaults: Float64Array;
  private readonly variants: Variants;
  private readonly known = new Map<Assumptions, Variant>();
  /** Pairs of a slot of the holder's and the same input's slot here. */
  private readonly copied: Int32Array;
  private readonly policy: PolicySlots;
  private readonly stateSlot: number;
  private readonly stateCodes: readonly number[];
  /** The policy as given to the reserve's own product, that at issue, and that at another time. */
  private readonly given: Float64Array;
  private readonly atIssue: Float64Array;
  private readonly later: Float64Array;
  private readonly multipliers: Float64Array;
  /** The policy's signed multiple of each unit, or NaN first where a multiplier has no value. */
  private readonly weights: Float64Array;
  private variant: Variant;
  private from = 0;

  /** `number` is its place among the product's reserves. */
  constructor(rule: CompiledReserve, number: number, holder: Holder) {
    const { program, assumptions, premium } = rule;
    const inputs = new Inputs(program, [assumptions], holder.warn);
    const added = program.kind === "life" ? [] : ["state", "time_in_state"];
    const pairs = [
      ...[AGE, SELECTED, YEAR, ...(premium === "charged" ? [PREMIUM] : [])].map((slot) => [slot, slot]),
      ...inputs.fields.flatMap(({ name, slot }) =>
        added.includes(name) ? [] : [[holder.inputs.slotAsGiven(name, number), slot]],
      ),
    ];
    this.rule = rule;
    this.holder = holder;
    this.inputs = inputs;
    this.defaults = inputs.defaultsOn(assumptions);
    this.variants = new Variants(
      assumptions,
      (name) => inputs.slotOf(name),
      () => false,
    );
    this.copied = Int32Array.from(pairs.flat());
    this.reads = [...new Set([...pairs.map(([slot]) => slot), ...rule.fromReads])];
    this.policy = new PolicySlots(this.reads);
    this.stateSlot = program.kind === "life" ? -1 : inputs.slotOf("state");
    this.stateCodes = program.states.map(textCode);
    [this.given, this.atIssue, this.later] = [inputs.blank(), inputs.blank(), inputs.blank()];
    this.multipliers = new Float64Array(program.parts.length);
    this.weights = new Float64Array(program.units.length);
    this.variant = this.variantOn(assumptions);
  }

  /** As expressions read it, for a policy in one state. */
  inState(name: string, state: number): Series {
    return {
      name,
      isMonotone: false,
      at: (p, time, inside) => this.at(p, this.onSideOf(p, time, inside), state),
      slope: (p, time, inside) => {
        const step = Math.sign(inside - time) * Math.min(SLOPE_STEP, Math.abs(inside - time) / 4);
        const near = time + step;
        return (this.at(p, near + step, state) - this.at(p, near, state)) / step;
      },
      breakAfter: (p, time) => this.breakAfter(p, time),
    };
  }

  /** Its value at the valuation date. */
  now(p: Float64Array): number {
    try {
      const time = p[ELAPSED];
      const state = this.stateSlot < 0 ? 0 : p[STATE];
      if (this.policy.changesTo(p)) this.take(p);
      return this.isBalanced(time, state) ? 0 : this.valuedAt(time, state);
    } catch (error) {
      return blame(error, `The result \`reserves.${this.rule.name}\``, this.rule.place);
    }
  }

  private at(p: Float64Array, time: number, state: number): number {
    if (this.policy.changesTo(p)) this.take(p);
    if (this.isBalanced(time, state)) return 0;
    const kept = this.variant.monthly.valueAt(time, state, this.weights);
    // With states, a trace of the policies outlives the last age, and has a value in the table.
    if (!Number.isNaN(kept) && this.rule.program.kind !== "states") return kept;
    // Past the last age nothing is left to pay, and a pass cannot start in the last moment before it.
    const end = this.lastAgeIn(state, time + 2 * FINAL_SPAN);
    if (time >= end - INSTANT) return 0;
    return Number.isNaN(kept) ? this.valuedAt(Math.min(time, end - 2 * FINAL_SPAN), state) : kept;
  }

  /** The time by which death has ended every policy in a state, if that is before `time`, and otherwise Infinity. */
  private lastAgeIn(state: number, time: number): number {
    const { moves, lifetimes } = this.variant.model.graph;
    const death = moves.find(({ from, to }) => from === state && to === DEAD);
    const source = death?.life === undefined ? death?.force : lifetimes[death.life];
    const end = unlessRefused(() => source?.of(this.atIssue).reach(time)) ?? time;
    return end < time ? end : Infinity;
  }

  /** With a premium of its own, it is 0 up to the time at which that balances. */
  private isBalanced(time: number, state: number): boolean {
    return this.rule.premium === "own" && time <= this.from + (state === 0 ? INSTANT : -INSTANT);
  }

  /** `time`, or where that is a break and `inside` is to one side of it, a time just on that side. */
  private onSideOf(p: Float64Array, time: number, inside: number): number {
    if (!(Math.abs(inside - time) > MARGIN)) return time;
    const next = this.breakAfter(p, time - MARGIN);
    return next < time + MARGIN ? next + Math.sign(inside - time) * MARGIN : time;
  }

  private breakAfter(p: Float64Array, time: number): number {
    if (this.policy.changesTo(p)) this.take(p);
    if (time < this.from - INSTANT) return this.from;
    try {
      return breakInMeans(this.variant.model, this.atIssue, time);
    } catch (error) {
      throw this.faultOf(error, ` after time ${shown(time)}`);
    }
  }

  private take(p: Float64Array): void {
    const { copied, given, atIssue, inputs, rule } = this;
    for (let at = 0; at < copied.length; at += 2) given[copied[at + 1]] = p[copied[at]];
    if (!inputs.exactYear) given[YEAR] = Math.floor(given[YEAR]);
    try {
      this.from = rule.from ? checkedTime(rule.from(p, 0, 0, this.holder.interest)) : 0;
      this.resolve(0, this.lacksSecondLife() ? FIRST_ALONE : 0, atIssue);
      this.variant = this.variantOn(this.variants.of(atIssue));
      if (rule.premium === "own") atIssue[PREMIUM] = given[PREMIUM] = this.balancingPremium();
      this.weigh();
      this.variant.monthly.selectPolicy(atIssue);
    } catch (error) {
      this.policy.forget();
      if (!(error instanceof Fault)) throw this.faultOf(error, "");
      throw new Fault(
        error.code,
        `needs the reserve \`${rule.name}\`, whose \`from\` ${error.message},`,
        error.hint,
        rule.place,
      );
    }
  }

  /** A survivor's reserve needs no second life, unless a premium must be balanced for both. */
  private lacksSecondLife(): boolean {
    const { secondLife } = this.rule.program;
    if (!secondLife || secondLife.fixed.some(({ name }) => name === "age")) return false;
    const slot = this.inputs.slotOf(`${secondLife.name}_age`);
    return Number.isNaN(this.given[slot]) && Number.isNaN(this.defaults[slot]);
  }

  private resolve(time: number, state: number, into: Float64Array): void {
    const { given } = this;
    given[ELAPSED] = time;
    if (this.stateSlot >= 0) given[this.stateSlot] = this.stateCodes[state];
    this.inputs.resolve(given, this.defaults, into);
    into[PREMIUM] = given[PREMIUM];
  }

  private weigh(): void {
    const { weights, multipliers } = this;
    const { parts, flows, multipliers: run } = this.rule.program;
    weights.fill(0);
    if (!this.variant.model.multiplyAll(run, this.atIssue, multipliers)) weights[0] = Number.NaN;
    for (let part = 0; part < parts.length; part++)
      weights[parts[part].unit] += SIGNS[flows[parts[part].flow].section] * multipliers[part];
  }

  private valuedAt(time: number, state: number): number {
    if (Number.isNaN(time)) throw notFinite();
    const { model } = this.variant;
    try {
      if (time > lastPaymentOf(model, this.atIssue) + INSTANT) return 0;
      this.resolve(time, state, this.later);
      return this.total(model.program.multipliers, this.later);
    } catch (error) {
      throw this.faultOf(error, ` at time ${shown(time)}`);
    }
  }

  private total(run: Multipliers, p: Float64Array): number {
    const { model } = this.variant;
    const { parts, flows } = model.program;
    const means = model.meansOf(p);
    model.multiply(run, p, means, this.multipliers);
    let sum = 0;
    for (let part = 0; part < parts.length; part++) {
      const { flow, unit } = parts[part];
      sum += SIGNS[flows[flow].section] * this.multipliers[part] * model.means.rows[means + unit];
    }
    return sum;
  }

  private balancingPremium(): number {
    const { later, rule } = this;
    const { multipliers, grossSlopes } = rule.program;
    this.resolve(this.from, 0, later);
    later[PREMIUM] = 0;
    const outgo = grossSlopes ? this.total(multipliers, later) : Number.NaN;
    const premium = grossSlopes ? outgo && -outgo / this.total(grossSlopes, later) : this.searchedPremium();
    if (premium >= 0 && premium < Infinity) return premium;
    const hint = `Check that a listed premium is due at or after that time. For a single premium, make \`from\` 0.`;
    return refuse("no-premium", `No premium balances its flows at time ${shown(this.from)}.`, hint, rule.place);
  }

  private searchedPremium(): number {
    const loss = (premium: number): number => {
      this.later[PREMIUM] = premium;
      return this.total(this.rule.program.multipliers, this.later);
    };
    return searchPremium(loss) ?? Number.NaN;
  }

  private variantOn(assumptions: Assumptions): Variant {
    const known = this.known.get(assumptions);
    if (known) return known;
    const { name, program, place } = this.rule;
    const model = this.holder.modelOf(this.rule, assumptions, this.inputs);
    if (
      program.kind === "states" &&
      (program.readsTimeInState || model.graph.moves.some(({ force }) => force?.readsTimeInState))
    ) {
      const message = `The reserve \`${name}\` depends on \`time_in_state\`, so a state does not have one value of it.`;
      refuse("reserve-time-in-state", message, "List flows, and use a basis, that do not read it.", place);
    }
    const variant = {
      model,
      monthly: new MonthlyMeans(model, this.rule.readsElapsed ? undefined : this.holder.momentsOf?.(model)),
    };
    this.known.set(assumptions, variant);
    return variant;
  }

  /** A reserve that cannot be found is a fault only where it is needed. */
  private faultOf(error: unknown, when: string): unknown {
    if (!(error instanceof CurtateError)) return error;
    const { name, place, assumptions } = this.rule;
    const { code, message, hint = "" } = error.diagnostics[0];
    const cause = `which cannot be found${when} on the basis \`${assumptions.name}\` (${message.replace(/\.$/, "")}),`;
    return new Fault(code, `needs the reserve \`${name}\`, ${cause}`, hint, place);
  }
}
