import type { ShockStep } from "../../basis/basis.js";
import { LONG_SINCE_SELECTION } from "../../basis/death-rates.js";
import type { Lifetime } from "../../basis/spliced-survival.js";
import type { Survival } from "../../basis/survival.js";
import type { Assumptions, CompiledMortality, SingleMortality } from "../../compiler/program.js";
import { AGE, ELAPSED, FIRST_PARAMETER, SELECTED, TIME_IN_STATE, YEAR } from "../../compiler/slots.js";
import type { Place } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import { type Expr, rewrite, variable } from "../../expression/tree.js";
import { refuseMissing } from "../parameters.js";
import { isLinear, isSelect, type Kind, lifetimeOf, needsYear, type Use } from "./mortality-forms.js";
import { type BasisInUse, ratingsIn, withinOf } from "./rating.js";

export type { SingleMortality } from "../../compiler/program.js";
export { isSelect, needsYear, roundedSelectPeriod } from "./mortality-forms.js";
export { type BasisInUse, yearlyValue } from "./rating.js";

/** Where a policy's array holds one life's age at issue, its age at selection, and each name that its mortality reads. */
export interface Whose {
  readonly age: number;
  readonly selected: number;
  slotOf(name: string): number;
  /** The name as the policy gives it, such as `spouse_sex`. */
  label(name: string): string;
}

/** Finds each policy's survival under one mortality, or the force of one of its moves. */
export class Lifetimes {
  /** The slots of the policy's array on which it depends. */
  readonly reads: readonly number[];
  /** Whether every case is linear in every piece. */
  readonly linear: boolean;
  /** The case in use, after `of`. */
  mortality: SingleMortality;
  /** With all its cases. */
  readonly root: CompiledMortality;
  private readonly use: Use;
  /** Slot `sources[i]` of the policy goes to slot `targets[i]` of the basis's array, and was last `values[i]`. */
  private readonly sources: Int32Array;
  private readonly targets: Int32Array;
  private readonly values: Float64Array;
  private readonly selected: number;
  private readonly cases: readonly SingleMortality[];
  private readonly lifetimes: (Lifetime | undefined)[];
  private current: Survival | undefined;

  /** `factor` is a scenario's shock to this one move: a multiplier, or steps that may each have a limit of time. */
  constructor(
    basis: BasisInUse,
    mortality: CompiledMortality,
    whose: Whose,
    kind: Kind,
    factor: number | readonly ShockStep[] = 1,
  ) {
    const { assumptions } = basis;
    const { shock, names } = assumptions;
    const shocks: readonly ShockStep[] = [
      ...(kind === "move" ? [] : [{ factor: shock?.mortality }, ...(shock?.mortalitySteps ?? [])]),
      ...(typeof factor === "number" ? [{ factor }] : factor),
    ];
    const cases = casesOf(mortality);
    const select = cases.some(isSelect);
    // With states, `time_in_state` is a clock that `forceAt` is given, and not one value for the policy.
    const clock =
      kind === "life" || !names.includes(TIME_IN_STATE) ? -1 : FIRST_PARAMETER + names.indexOf(TIME_IN_STATE);
    const timed = cases.flatMap(ratingsIn).find(({ reads }) => reads.includes(clock));
    if (timed) {
      const message = "`time_in_state` cannot be used in `scale` or `extra`.";
      refuse("time-in-state", message, "Write it in a `force`.", timed.place);
    }
    const targets = new Set([
      AGE,
      ...(select ? [SELECTED] : []),
      ...(cases.some(needsYear) ? [YEAR] : []),
      ...(shocks.some(({ years }) => years !== undefined) ? [ELAPSED] : []),
      ...slotsReadBy(assumptions, mortality).filter((slot) => slot !== SELECTED && slot !== clock),
    ]);
    const sourceOf = (slot: number): number => {
      if (slot >= FIRST_PARAMETER) return whose.slotOf(names[slot - FIRST_PARAMETER]);
      return slot === AGE ? whose.age : slot === SELECTED ? whose.selected : slot;
    };
    const p = new Float64Array(FIRST_PARAMETER + names.length).fill(Number.NaN);
    this.targets = Int32Array.from(targets);
    this.sources = this.targets.map(sourceOf);
    this.values = new Float64Array(targets.size);
    this.reads = [...new Set(this.sources)];
    this.selected = select ? whose.selected : -1;
    this.linear = basis.uniform || (cases.every(isLinear) && shocks.every(({ extra }) => !extra));
    this.root = mortality;
    this.cases = cases;
    this.mortality = cases[0];
    this.lifetimes = cases.map(() => undefined);
    this.use = { policy: { basis, p, label: (name) => whose.label(name) }, kind, shocks };
  }

  get readsTimeInState(): boolean {
    return this.use.kind !== "life" && this.root.readsTimeInState;
  }

  /**
   * After `of`: the formulas in use that read `time_in_state`, as a product's would. Each has the array that it reads,
   * and its T is the policy time plus `offset`.
   */
  timedForces(policy: Float64Array): { tree: Expr; p: Float64Array; offset: number; place: Place }[] {
    return withinOf(this.mortality).flatMap((part) => {
      const { source, ageShift } = part;
      if (source.kind !== "force" || !source.inState) return [];
      const p = this.use.policy.p.slice();
      const selected = Number.isNaN(policy[this.selected]) ? p[AGE] : policy[this.selected];
      p[SELECTED] = isSelect(part) ? selected + ageShift : LONG_SINCE_SELECTION;
      const tree = rewrite(source.force.tree, (node) =>
        node.kind === "parameter" && node.name === TIME_IN_STATE ? variable(TIME_IN_STATE) : undefined,
      );
      return { tree, p, offset: p[AGE] + ageShift, place: source.place };
    });
  }

  /** This policy's survival. It holds until the next call. */
  of(policy: Float64Array): Survival {
    const { sources, values } = this;
    let { current } = this;
    for (let at = 0; at < sources.length; at++) {
      const value = policy[sources[at]];
      if (value === values[at] || (Number.isNaN(value) && Number.isNaN(values[at]))) continue;
      values[at] = value;
      current = undefined;
    }
    current ??= this.start(policy);
    current.needFrom(Math.max(policy[ELAPSED], 0));
    return current;
  }

  /** For `emit`, which copies only the code that these need. */
  ofEveryCase(): Survival[] {
    return this.cases.map((each) => lifetimeOf(each, this.use).survival);
  }

  private start(policy: Float64Array): Survival {
    const { targets, values, root, use } = this;
    const { basis, p, label } = use.policy;
    // If this policy is refused, the next must start afresh.
    this.current = undefined;
    for (let at = 0; at < targets.length; at++) p[targets[at]] = values[at];
    // A life that has died may have no age, unless the policy is taken back to issue.
    if (Number.isNaN(p[AGE])) refuseMissing(label("age"), "product", root.place);
    if (root.kind === "cases") this.mortality = chooseMortality(basis.assumptions, p, root, label);
    const at = root.kind === "cases" ? this.cases.indexOf(this.mortality) : 0;
    const lifetime = this.lifetimes[at] ?? lifetimeOf(this.mortality, use);
    this.lifetimes[at] = lifetime;
    lifetime.start(this.selected < 0 ? Number.NaN : policy[this.selected], 0);
    this.current = lifetime.survival;
    return lifetime.survival;
  }
}

export function casesOf(mortality: CompiledMortality | undefined): SingleMortality[] {
  if (!mortality) return [];
  return mortality.kind === "single" ? [mortality] : mortality.cases.flatMap((choice) => casesOf(choice.mortality));
}

/** The names that a mortality's `by` keys and expressions read. */
export function namesReadBy(assumptions: Assumptions, mortality: CompiledMortality): string[] {
  const slots = slotsReadBy(assumptions, mortality);
  return assumptions.names.filter((_, at) => slots.includes(FIRST_PARAMETER + at));
}

function slotsReadBy(assumptions: Assumptions, mortality: CompiledMortality): number[] {
  if (mortality.kind === "cases") {
    const within = mortality.cases.flatMap((choice) => slotsReadBy(assumptions, choice.mortality));
    return [FIRST_PARAMETER + assumptions.names.indexOf(mortality.by), ...within];
  }
  const forces = withinOf(mortality).flatMap(({ source }) => (source.kind === "force" ? [source] : []));
  return [...forces, ...ratingsIn(mortality)].flatMap(({ reads }) => reads);
}

/** The case that applies to a policy. `p` holds the names that the basis reads. */
export function chooseMortality(
  assumptions: Assumptions,
  p: Float64Array,
  root: CompiledMortality = assumptions.mortality ?? refuseNoMortality(assumptions),
  label: (name: string) => string = String,
): SingleMortality {
  let mortality = root;
  while (mortality.kind === "cases") {
    const { by, cases, place } = mortality;
    const at = assumptions.names.indexOf(by);
    const code = p[FIRST_PARAMETER + at];
    if (Number.isNaN(code)) refuseMissing(label(by), "basis", place);
    let chosen = 0;
    while (chosen < cases.length && !cases[chosen].codes.includes(code)) chosen++;
    if (chosen === cases.length) {
      const hint = `Add a case for it. The basis knows ${assumptions.reads[at].values?.join(", ")}.`;
      refuse("missing-case", `The basis has no mortality for this policy's \`${label(by)}\`.`, hint, place);
    }
    mortality = cases[chosen].mortality;
  }
  return mortality;
}

export function refuseNoMortality({ name, place }: Pick<Assumptions, "name" | "place">): never {
  const hint = "Add `mortality`. It may be left out only for a product whose every state has a move to `death`.";
  return refuse("missing-mortality", `The basis \`${name}\` has no \`mortality\`.`, hint, place);
}

/** Whether any of a mortality's improvement has `timing: exact`, which reads a fractional `year`. */
export function needsExactYear(mortality: CompiledMortality | undefined): boolean {
  if (!mortality) return false;
  if (mortality.kind === "cases") return mortality.cases.some((choice) => needsExactYear(choice.mortality));
  const { source, improvement } = mortality;
  return improvement?.exact ?? ("parts" in source && source.parts.some((part) => needsExactYear(part.mortality)));
}
