// What can happen to two independent lives between neighbouring dates a and b, with survivals S and a force of exit F
// that is constant in each state. For a policy with one life left at t:
//   stays = S(b) / S(t) × e^-F(b - t),   dies = ∫ -S'(u) / S(t) × e^-F(u - t) du,   and the rest exit.
// From both alive, those are integrated over the time of the first death, so the order of two deaths is exact.

import type { Decrement } from "../basis/persistency.js";
import type { Survival } from "../basis/survival.js";
import { Encloser } from "../compiler/analysis/enclose.js";
import { Quadrature } from "../numerics/quadrature.js";
import { INSTANT, periodsBy } from "../numerics/time.js";
import type { ValuedPolicy } from "./valued-policy.js";

/** The state in which both are alive. In state 1 only the first life is, and in state 2 only the second. */
export const BOTH = 0;

/** The chances that a policy is still in its state just before the step's end, and that it has ended in each way. */
export interface Chances {
  readonly stays: number;
  readonly lastDeath: number;
  /** By each decrement that has a force. */
  readonly exits: readonly number[];
}

export interface TwoLifeStep {
  readonly from: number;
  readonly to: number;
  /** For a policy in each state at the step's start, with no change of state. */
  readonly within: readonly Chances[];
  /** For one that starts with both alive, and enters each state by the first death. */
  readonly entering: readonly Chances[];
  /** For each state, the chance of each periodic exit at the step's end, taken in turn. */
  readonly atEnd: readonly (readonly number[])[];
}

/** The mortality and the decrements of one policy on two lives. */
export class TwoLives {
  /** Nothing for a life that has died by the valuation date. */
  readonly survivals: readonly (Survival | undefined)[];
  private readonly exits: readonly { readonly rate: Decrement; readonly acts: readonly boolean[] }[];
  private readonly none: Chances;
  private readonly outer = new Quadrature();
  private readonly inner = new Quadrature();

  constructor({ model, p }: ValuedPolicy, state: number) {
    const { graph, program, money } = model;
    const encloser = new Encloser(program, p, money);
    this.survivals = [0, 1].map((life) => (state === 2 - life ? undefined : graph.lifetimesOf(life, "life").of(p)));
    this.exits = graph.exits.map(({ acts }, exit) => {
      const rate = graph.exitRate(exit);
      rate.of(p);
      return { rate, acts: program.states.map((_, each) => !acts || encloser.over(acts[each], 0, 0).low !== 0) };
    });
    this.none = { stays: 0, lastDeath: 0, exits: this.exits.map(() => 0) };
  }

  /** The first time after `time` at which a law breaks, a rate of exit may change, or periodic exits fall. */
  breakAfter(time: number): number {
    const ofLives = this.survivals.map((survival) => survival?.breakAfter(time) ?? Infinity);
    const ofExits = this.exits.map(({ rate }) => {
      const { frequency, until } = rate;
      if (time >= until - INSTANT) return Infinity;
      if (frequency) return (periodsBy(time, frequency) + 1) / frequency;
      rate.enter(time);
      return Math.min(rate.levelEnd, until);
    });
    return Math.min(...ofLives, ...ofExits);
  }

  /** No break may lie between the two times. */
  step(from: number, to: number): TwoLifeStep {
    const states = [BOTH, 1, 2];
    const levels = this.exits.map(({ rate }) => levelOf(rate, from, to));
    const levelsIn = (state: number, arePeriodic: boolean): number[] =>
      this.exits.map(({ rate, acts }, exit) => (acts[state] && !rate.frequency !== arePeriodic ? levels[exit] : 0));
    const forces = states.map((state) => levelsIn(state, false));
    const entering = states.map((state) => (state === BOTH ? this.none : this.widowed(state, forces, from, to)));
    const within = states.map((state) =>
      state === BOTH ? this.together(forces[BOTH], entering, from, to) : this.alone(state, forces[state], from, to),
    );
    return { from, to, within, entering, atEnd: states.map((state) => levelsIn(state, true)) };
  }

  private alone(state: number, forces: readonly number[], from: number, to: number): Chances {
    const survival = this.survivals[state - 1];
    const alive = survival?.alive(from) ?? 0;
    const force = total(forces);
    if (!survival || alive === 0) return { ...this.none, lastDeath: 1 };
    if (force === Infinity) return { stays: 0, lastDeath: 0, exits: shared(1, forces) };
    const staying = (t: number): number => Math.exp(-force * (t - from));
    const stays = (survival.alive(to) / alive) * staying(to);
    const lastDeath = (force > 0 ? this.inner.integrate(staying, survival, from, to) : survival.mass(from, to)) / alive;
    return { stays, lastDeath, exits: shared(1 - stays - lastDeath, forces) };
  }

  private widowed(state: number, forces: readonly (readonly number[])[], from: number, to: number): Chances {
    const [survivor, dying] = [this.survivals[state - 1], this.survivals[2 - state]];
    const force = total(forces[BOTH]);
    const alive = (survivor?.alive(from) ?? 0) * (dying?.alive(from) ?? 0);
    if (!survivor || !dying || alive === 0 || force === Infinity) return this.none;
    const chanceOf = (then: (t: number) => number): number =>
      this.outer.integrate((t) => survivor.alive(t) * Math.exp(-force * (t - from)) * then(t), dying, from, to) / alive;
    const stays = chanceOf((t) => this.alone(state, forces[state], t, to).stays);
    const lastDeath = chanceOf((t) => this.alone(state, forces[state], t, to).lastDeath);
    const exiting = total(forces[state]) > 0 ? chanceOf(() => 1) - stays - lastDeath : 0;
    return { stays, lastDeath, exits: shared(exiting, forces[state]) };
  }

  private together(forces: readonly number[], entering: readonly Chances[], from: number, to: number): Chances {
    const [first, second] = this.survivals;
    const alive = (t: number): number => (first?.alive(t) ?? 0) * (second?.alive(t) ?? 0);
    if (alive(from) === 0) return this.none;
    const stays = (alive(to) / alive(from)) * Math.exp(-total(forces) * (to - from));
    const widowed = total(entering.flatMap((chances) => [chances.stays, chances.lastDeath, ...chances.exits]));
    return { stays, lastDeath: 0, exits: shared(1 - stays - widowed, forces) };
  }
}

/** A decrement's force over a step, or its chance at the step's end. */
function levelOf(rate: Decrement, from: number, to: number): number {
  const { frequency, until } = rate;
  const period = frequency ? periodsBy(from, frequency) : 0;
  const acts = frequency ? periodsBy(to, frequency) > period && to < until - INSTANT : from < until - INSTANT;
  if (!acts) return 0;
  rate.enter(frequency ? period / frequency : from);
  return rate.level;
}

/** A chance of exit, shared among the decrements by their forces. The first infinite force takes it all. */
function shared(chance: number, forces: readonly number[]): number[] {
  const all = total(forces);
  if (all === Infinity) return forces.map((_, exit) => (exit === forces.indexOf(Infinity) ? chance : 0));
  return forces.map((force) => (force > 0 ? (Math.max(0, chance) * force) / all : 0));
}

function total(figures: readonly number[]): number {
  return figures.reduce((sum, figure) => sum + figure, 0);
}
