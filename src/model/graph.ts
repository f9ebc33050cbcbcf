// A product on a basis as a graph: the states in which a policy is in force, the moves between them, and its exits.
import type { ShockStep } from "../basis/basis.js";
import type { Exit, ForceSource, Move, RateSource } from "../compiler/codegen/layout.js";
import type { Assumptions, CompiledDecrement, CompiledMortality, Program } from "../compiler/program.js";
import { AGE, ELAPSED, FIRST_PARAMETER, TIME_IN_STATE } from "../compiler/slots.js";
import { type Place, warning } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { didYouMean, nearest } from "../diagnostics/suggest.js";
import { shown } from "../diagnostics/words.js";
import { DEAD } from "../product/core.js";
import { AccountEnd } from "../runtime/account.js";
import type { Inputs } from "./inputs.js";
import { type BasisInUse, Lifetimes, refuseNoMortality } from "./mortality/mortality.js";
import { PolicyRate, type RateRule } from "./rates.js";

/** The source of a pass grows with the moves. */
const MOST_MOVES = 300;

/** A Move whose force is known to be a Lifetimes. */
export type GraphMove = Move & { readonly force?: Lifetimes; readonly periodic?: PolicyRate };

export type ExitRate = RateSource & { readonly hasEndedAll: boolean };

export class Graph {
  readonly moves: readonly GraphMove[];
  /** The product's decrements, and then any `ends_when`, which no result lists among them. */
  readonly exits: readonly (Exit & { readonly rate: ExitRate })[];
  /** The basis's side of each of the product's decrements. */
  readonly decrements: readonly CompiledDecrement[];
  /** Each life's survival. A product with `states` has none. */
  readonly lifetimes: readonly Lifetimes[];
  /** The same, where the chance of each state is their product. Each refuses a life that cannot still be alive. */
  readonly lives: readonly ForceSource[] | undefined;
  private readonly program: Program;
  private readonly basis: BasisInUse;
  private readonly inputs: Inputs;
  private readonly reachable: readonly ReadonlySet<number>[];

  constructor(program: Program, basis: BasisInUse, inputs: Inputs) {
    this.program = program;
    this.basis = basis;
    this.inputs = inputs;
    this.decrements = program.decrements.map((listed) => decrementOf(basis.assumptions, listed));
    const exits = [...program.decrements, ...(program.endsWhen ? [{ name: "@ends_when", acts: undefined }] : [])];
    this.exits = exits.map(({ name, acts }, at) => ({ name, acts, rate: this.exitRate(at) }));
    const lives = { life: [0], lives: [0, 1], states: [] }[program.kind];
    this.lifetimes = lives.map((life) => this.lifetimesOf(life, "life"));
    // A constant force of exit in only some states makes the lives dependent.
    const areIndependent = lives.length > 0 && this.exits.every(({ acts, rate }) => !acts || rate.frequency);
    this.lives = areIndependent
      ? this.lifetimes.map((each, life) => stillAlive(each, inputs.whose(life).age))
      : undefined;
    this.moves = program.kind === "states" ? this.movesOfStates() : this.movesOfLives(areIndependent);
    this.reachable = program.states.map((_, state) => reachableFrom(state, this.moves));
    this.checkReached();
  }

  /** Whether a policy can be in the second state at some time after it is in the first. */
  reaches(from: number, to: number): boolean {
    return this.reachable[from].has(to);
  }

  /** A survival of its own, which no pass will disturb. */
  lifetimesOf(life: number, kind: "life" | "death"): Lifetimes {
    const { assumptions } = this.basis;
    const mortality = assumptions.mortality ?? refuseNoMortality(assumptions);
    if (this.program.kind === "lives" && mortality.readsTimeInState) {
      const message = "Mortality cannot read `time_in_state` for a product with `lives`.";
      refuse("time-in-state", message, "Write the lives as `states` to use it.", mortality.place);
    }
    return new Lifetimes(this.basis, mortality, this.inputs.whose(life), kind);
  }

  /** A rate of its own, which no pass will disturb. */
  exitRate(decrement: number): ExitRate {
    const { decrements, endsWhen } = this.program;
    if (endsWhen && decrement === decrements.length) return new AccountEnd(endsWhen, this.basis.money);
    const { name, until, scale, place } = decrements[decrement];
    const { rate, frequency } = this.decrements[decrement];
    if (scale && !frequency) {
      const message = `The decrement \`${name}\` has a \`scale\`, so its exits must be periodic, but the basis gives it no \`frequency\`.`;
      refuse("scale-needs-frequency", message, `Add \`frequency: 12\` to \`${name}\` in the basis.`, place);
    }
    const shocks = this.basis.assumptions.shock?.decrements?.filter((shock) => shock.name === name) ?? [];
    const rule = {
      name,
      subject: `The rate of \`${name}\``,
      value: rate,
      frequency,
      isYearly: true,
      shocks,
      until,
      scale,
      place,
    };
    return this.rateOf(rule);
  }

  /** A yearly value is the same for a whole policy year, so it cannot follow the time in a state. */
  private rateOf(rule: RateRule): PolicyRate {
    const { names } = this.basis.assumptions;
    const isTimed = rule.value.reads.some((slot) => names[slot - FIRST_PARAMETER] === TIME_IN_STATE);
    if (isTimed && this.program.kind !== "life") {
      const message = `${rule.subject} cannot read \`time_in_state\`.`;
      const hint = "In a basis, only a `force` may. Write the move with one, or split the state in two.";
      refuse("time-in-state", message, hint, rule.value.place);
    }
    return new PolicyRate(rule, this.basis, this.inputs);
  }

  private movesOfLives(areIndependent: boolean): GraphMove[] {
    const forces = areIndependent ? [] : this.lifetimes.map((_, life) => this.lifetimesOf(life, "death"));
    const deaths =
      this.program.kind === "life"
        ? [{ from: 0, to: DEAD, life: 0 }]
        : [
            { from: 0, to: 2, life: 0 },
            { from: 0, to: 1, life: 1 },
            { from: 1, to: DEAD, life: 0 },
            { from: 2, to: DEAD, life: 1 },
          ];
    return deaths.map((move) => ({ ...move, force: forces[move.life] }));
  }

  private movesOfStates(): GraphMove[] {
    const { basis, inputs, program } = this;
    const { assumptions } = basis;
    const { transitions, shock } = assumptions;
    const numberOf = (name: string): number => program.states.indexOf(name);
    const own = transitions.filter(({ from }) => numberOf(from) >= 0);
    for (const { from, to, place } of own) {
      if (to === "death" || numberOf(to) >= 0 || transitions.some((other) => other.from === to)) continue;
      const message = `The move from \`${from}\` to \`${to}\` is left out, as \`${to}\` is not a state of \`${program.name}\`.`;
      basis.warn(
        warning(
          "move-left-out",
          message,
          didYouMean(to, [...program.states, "death"]) ?? "Add it to the product's `states` if it should apply.",
          place,
        ),
      );
    }
    const forceOf = (mortality: CompiledMortality, isDeath: boolean, shocks: readonly ShockStep[]): Lifetimes =>
      new Lifetimes(basis, mortality, inputs.whose(0), isDeath ? "death" : "move", shocks);
    const shocksOf = (from: string, to: string): { factor: number; years?: number }[] =>
      shock?.transitions?.filter((each) => each.from === from && each.to === to) ?? [];
    const moves = own.flatMap(({ from, to, rate }): GraphMove | [] => {
      const isDeath = to === "death";
      if (!isDeath && numberOf(to) < 0) return [];
      const ends = { from: numberOf(from), to: isDeath ? DEAD : numberOf(to) };
      if (rate.kind === "force") return { ...ends, force: forceOf(rate.mortality, isDeath, shocksOf(from, to)) };
      const mortal = isDeath ? [{ factor: shock?.mortality }, ...(shock?.mortalitySteps ?? [])] : [];
      if (mortal.some((step) => "extra" in step && step.extra)) refuseExtraOnPeriodic(from, rate.probability.place);
      const shocks = [...shocksOf(from, to), ...mortal.map((step) => ({ ...step, factor: step.factor ?? 1 }))];
      const subject = `The probability of the move from \`${from}\` to \`${to}\``;
      const rule = { name: to, subject, value: rate.probability, frequency: rate.frequency, isYearly: false, shocks };
      return { ...ends, periodic: this.rateOf(rule) };
    });
    let common: Lifetimes | undefined;
    for (const [state, name] of program.states.entries()) {
      if (moves.some(({ from, to }) => from === state && to === DEAD)) continue;
      const mortality = assumptions.mortality ?? refuseNoMortality(assumptions);
      const shocks = shocksOf(name, "death");
      common ??= forceOf(mortality, true, []);
      moves.push({ from: state, to: DEAD, force: shocks.length > 0 ? forceOf(mortality, true, shocks) : common });
    }
    if (moves.length <= MOST_MOVES) return moves;
    const message = `The product has ${moves.length} moves on this basis, and the limit is ${MOST_MOVES}.`;
    return refuse("too-many-moves", message, "Leave out the moves whose force is zero, or join states.", program.place);
  }

  private checkReached(): void {
    const { states, statePlaces } = this.program;
    const lost = states.findIndex((_, state) => !this.reaches(0, state));
    if (lost < 0) return;
    const message = `The state \`${states[lost]}\` cannot be reached from \`${states[0]}\` on the basis \`${this.basis.assumptions.name}\`.`;
    const hint = `Add a move to it under the basis's \`transitions\`, as in \`${states[0]}: { ${states[lost]}: { force: 0.01 } }\`, or check its spelling there.`;
    refuse("unreachable-state", message, hint, statePlaces[lost]);
  }
}

function reachableFrom(start: number, moves: readonly Move[]): Set<number> {
  const reached = new Set([start]);
  for (const state of reached) for (const { from, to } of moves) if (from === state && to !== DEAD) reached.add(to);
  return reached;
}

function stillAlive(lifetimes: Lifetimes, ageSlot: number): ForceSource {
  return {
    linear: lifetimes.linear,
    of(p) {
      const survival = lifetimes.of(p);
      if (p[ELAPSED] > 0 && !(survival.alive(p[ELAPSED]) > 1e-200))
        refuseNotInForce(p, lifetimes.mortality.place, ageSlot);
      return survival;
    },
  };
}

export function refuseNotInForce(p: Float64Array, place: Place, ageSlot = AGE): never {
  const policy = `policy issued at age ${shown(p[ageSlot])}`;
  const message = `On this basis, no ${policy} is still in force after ${shown(p[ELAPSED])} years.`;
  const survivor = ageSlot === AGE ? "" : " If the second life has died, give the survivor's name as `state`.";
  const hint = `Check \`age\`, which is the age at issue, and \`elapsed\`, which is in years.${survivor}`;
  return refuse("not-in-force", message, hint, place);
}

function refuseExtraOnPeriodic(from: string, place: Place): never {
  const message = `A scenario's \`extra\` is a force, but deaths from \`${from}\` are given as a \`probability\`.`;
  return refuse("extra-on-periodic", message, "Shock them with `mortality` instead, or give them a `force`.", place);
}

function decrementOf(assumptions: Assumptions, { name, place }: Program["decrements"][number]): CompiledDecrement {
  const found = assumptions.decrements.find((decrement) => decrement.name === name);
  if (found) return found;
  const near = nearest(
    name,
    assumptions.decrements.map((decrement) => decrement.name),
  );
  const hint = `${near ? `The basis has \`${near}\`. ` : ""}Add \`decrements: { ${name}: { rate: 5% } }\` to the basis; \`rate: 0\` says none.`;
  return refuse(
    "missing-decrement",
    `The basis \`${assumptions.name}\` has no rate for the decrement \`${name}\`.`,
    hint,
    place,
  );
}
