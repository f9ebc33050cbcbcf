// One life with its decrements, for the expectation evaluator. With S the survival and R the chance of no other exit,
//   in force at t = S(t) R(t),   deaths = ∫ S μ R dt,   exits = ∫ S × force × R dt + Σ S × the chance of exit at a date.
import { type Measure, Quadrature } from "../numerics/quadrature.js";
import { INSTANT } from "../numerics/time.js";
import type { Persistency } from "./persistency.js";
import type { Survival } from "./survival.js";

/** What triggers a payment: a product's decrement, by its position from 0, or one of the two constants below. */
export type Cause = number;
export const DEATH: Cause = -1;
export const IN_FORCE: Cause = -2;

/** A measure that may also put weight on the instant at which a stretch ends. */
export interface Exits extends Measure {
  jump(t: number): number;
  /** Whether it has any density in the stretch that holds `t`. */
  flows(t: number): boolean;
}

const ONE = (): number => 1;
const CONTINUOUS: Omit<Exits, "density"> = { jump: () => 0, flows: () => true };

/** Who is in force, who leaves between two times and why, and where the rates break. Probabilities are from issue. */
export class Life {
  readonly survival: Survival;
  readonly persistency: Persistency | undefined;
  /** An integral over deaths calls `deathsWithin`, which integrates too, so each has its own buffers. */
  private readonly outer = new Quadrature();
  private readonly inner = new Quadrature();

  constructor(survival: Survival, persistency?: Persistency) {
    this.survival = survival;
    this.persistency = persistency;
  }

  /** The chance of being in force at `t`, after any exits at that instant. */
  inForce(t: number): number {
    const alive = this.survival.alive(t);
    return this.persistency && alive > 0 ? alive * this.persistency.staying(t) : alive;
  }

  /** The chance that the policy ends by this cause after `from` and by `to`. For IN_FORCE, the expected time. */
  exits(cause: Cause, from: number, to: number): number {
    if (cause === DEATH && !this.persistency) return this.survival.mass(from, to);
    if (cause !== DEATH) return this.integrate(ONE, this.measure(cause), from, to);
    let sum = 0;
    this.eachStretch(from, to, (a, b) => {
      sum += this.deathsWithin(a, b);
    });
    return sum;
  }

  /** The chance of death between two times, with no exit by then or by `dated`, whichever is first. */
  deathsPaid(dated: number, from: number, to: number): number {
    if (!this.persistency) return this.survival.mass(from, to);
    const turn = Math.min(Math.max(dated, from), to);
    const later = turn < to ? this.survival.mass(turn, to) : 0;
    return this.exits(DEATH, from, turn) + (later > 0 ? later * this.persistency.staying(dated) : 0);
  }

  /** How a cause is spread over time. A decrement's exits may be narrowed to lives that then die between two times. */
  measure(cause: Cause, dyingFrom = 0, dyingTo = Infinity): Exits {
    const { survival, persistency } = this;
    const staying = (t: number): number => persistency?.stayingWithin(t) ?? 1;
    if (cause === IN_FORCE) return { density: (t) => survival.alive(t) * staying(t), ...CONTINUOUS };
    if (cause === DEATH || !persistency) {
      return {
        density: (t) => survival.density(t) * staying(t),
        mass: (a, b) => this.deathsWithin(a, b),
        ...CONTINUOUS,
      };
    }
    const share = (chance: number, t: number): number =>
      chance === 0 ? 0 : chance * survival.mass(Math.max(t, dyingFrom), dyingTo);
    return {
      density: (t) => share(persistency.force(t, cause) * staying(t), t),
      jump: (t) => share(persistency.jump(cause, t), t),
      flows: (t) => persistency.force(t, cause) > 0,
    };
  }

  /** The integral of a function that is smooth between the two times. `atJump` gives its value at an instant of exits. */
  integrate(f: (t: number) => number, measure: Measure | Exits, from: number, to: number, atJump = f): number {
    let sum = 0;
    this.eachStretch(from, to, (a, b) => {
      if (!("flows" in measure) || measure.flows((a + b) / 2)) sum += this.outer.integrate(f, measure, a, b);
      const jump = "jump" in measure ? measure.jump(b) : 0;
      if (jump > 0) sum += jump * atJump(b);
    });
    return sum;
  }

  /** Cuts a span wherever the law breaks, as far as anyone is alive. */
  eachStretch(from: number, to: number, visit: (from: number, to: number) => void): void {
    const last = this.survival.reach(to);
    for (let a = from; a < last - INSTANT; ) {
      const next = Math.min(this.survival.breakAfter(a), this.persistency?.breakAfter(a) ?? Infinity);
      const b = next < last - INSTANT ? next : last;
      visit(a, b);
      a = b;
    }
  }

  private deathsWithin(from: number, to: number): number {
    const { survival, persistency } = this;
    if (!persistency) return survival.mass(from, to);
    const middle = (from + to) / 2;
    const staying = persistency.stayingWithin(middle);
    const force = persistency.force(middle);
    if (force === 0) return staying * survival.mass(from, to);
    return staying * this.inner.integrate((t) => Math.exp(-force * (t - middle)), survival, from, to);
  }
}
