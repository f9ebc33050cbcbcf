// Each unit's present value as a function of how the policy ends. For an exit at T it is
//   instalments:        Σ amount × v(date) over the dates reached by T, plus the rest of a guarantee on death;
//   a continuous rate:  ∫ rate(t) × v(t) dt up to T, plus the same;
//   a payment on exit:  amount(T) × v(date(T)) if the cause is its own, and otherwise 0.
import { type Cause, DEATH, IN_FORCE, type Life } from "../basis/life.js";
import { unlessRefused } from "../diagnostics/error.js";
import { reads } from "../expression/tree.js";
import type { InstalmentPlan } from "../model/payments/instalment-plan.js";
import type { Piece, Profile } from "../model/payments/profile.js";
import { Quadrature, TIME } from "../numerics/quadrature.js";
import { INSTANT } from "../numerics/time.js";

/** A unit's present value for exits within one cell: a constant, or a function of the time of exit. */
export type ValueOnExit = number | ((t: number, instant: boolean) => number);

/** A payment for deaths from `from` to `to` that is dated before some of them. `worth` is NaN unless it is constant. */
export interface Backdated {
  readonly from: number;
  readonly to: number;
  readonly time: number;
  readonly worth: number;
}

/** Follows one unit along the life of a policy that stays in force. Each call is for a time no earlier than the last. */
export interface PresentValueByExit {
  /** The times at which its value, as a function of the time of exit, jumps or bends. */
  readonly cuts: readonly number[];
  /** Stops counting the payments that a valuation at `time` would not count, and gives their value. */
  settle(time: number): number;
  /** Its value if the policy ends by `cause` between two neighbouring cuts, apart from what is `backdated`. */
  onExit(cause: Cause, from: number, to: number): ValueOnExit;
  /** Its value if the policy is in force at the horizon. */
  onSurvival(horizon: number): number;
  backdated(): readonly Backdated[];
}

export function presentValueOf(
  pattern: InstalmentPlan | Profile,
  life: Life,
  elapsed: number,
  horizon: number,
): PresentValueByExit {
  if (pattern.kind === "plan") return new InstalmentValue(pattern, elapsed, horizon);
  return pattern.cause === IN_FORCE
    ? new RateValue(pattern, elapsed, horizon)
    : new ExitValue(pattern, life, elapsed, horizon);
}

/** A stream adds up its payments as the policy stays in force. */
abstract class StreamValue {
  protected paid = 0;
  /** The value of the rest of the guarantee. It is found when a death within the guarantee first needs it. */
  protected owed: number | undefined;

  /** Makes the payments that a valuation at `time` would not count. */
  protected abstract payBefore(time: number): void;

  settle(time: number): number {
    this.payBefore(time);
    const { paid } = this;
    this.paid = 0;
    return paid;
  }

  backdated(): Backdated[] {
    return [];
  }

  protected pay(worth: number): void {
    this.paid += worth;
    if (this.owed !== undefined) this.owed -= worth;
  }
}

class InstalmentValue extends StreamValue implements PresentValueByExit {
  readonly cuts: number[];
  private readonly plan: InstalmentPlan;
  private next: number;

  constructor(plan: InstalmentPlan, elapsed: number, horizon: number) {
    super();
    this.plan = plan;
    this.next = plan.firstAt(elapsed);
    this.cuts = [plan.from];
    for (let j = this.next, count = plan.countBy(horizon); j < count; j++) this.cuts.push(plan.time(j));
  }

  onExit(cause: Cause, from: number): number {
    const { plan } = this;
    this.payFirst(plan.countBy(from));
    if (cause !== DEATH || this.next >= plan.certain || from < plan.from - INSTANT) return this.paid;
    if (this.owed === undefined) {
      this.owed = 0;
      for (let j = plan.certain - 1; j >= this.next; j--) this.owed += plan.worth(j);
    }
    return this.paid + this.owed;
  }

  onSurvival(horizon: number): number {
    return this.onExit(DEATH, horizon);
  }

  protected payBefore(time: number): void {
    this.payFirst(Math.min(this.plan.firstAt(time), this.plan.count));
  }

  private payFirst(count: number): void {
    for (; this.next < count; this.next++) this.pay(this.plan.worth(this.next));
  }
}

/** Walks forwards through a profile's pieces. */
class Pieces {
  readonly all: readonly Piece[];
  private at = 0;

  constructor(all: readonly Piece[]) {
    this.all = all;
  }

  get cuts(): number[] {
    return this.all.flatMap(({ from, to }) => [from, to]);
  }

  containing(t: number): Piece | undefined {
    while (this.at < this.all.length && this.all[this.at].to < t) this.at++;
    const piece = this.all[this.at];
    return piece && piece.from <= t ? piece : undefined;
  }
}

class RateValue extends StreamValue implements PresentValueByExit {
  readonly cuts: number[];
  private readonly profile: Profile;
  private readonly pieces: Pieces;
  private readonly quadrature = new Quadrature();
  /** `paid` covers the time up to here. */
  private reached: number;

  constructor(profile: Profile, elapsed: number, horizon: number) {
    super();
    this.profile = profile;
    this.reached = Math.max(elapsed, 0);
    this.pieces = new Pieces(profile.piecesBetween(this.reached, horizon));
    this.cuts = [profile.from, ...this.pieces.cuts];
  }

  onExit(cause: Cause, from: number, to: number): ValueOnExit {
    const { profile } = this;
    this.payBefore(from);
    const { paid } = this;
    if (cause === DEATH && from >= profile.from - INSTANT && from < profile.certainUntil - INSTANT) {
      this.owed ??= this.worthBetween(from, profile.certainUntil);
      return paid + this.owed;
    }
    const piece = to > from ? this.pieces.containing((from + to) / 2) : undefined;
    return piece?.smooth ? (t) => paid + this.accrued(piece, from, t) : paid;
  }

  onSurvival(horizon: number): number {
    const value = this.onExit(DEATH, horizon, horizon);
    return typeof value === "number" ? value : value(horizon, false);
  }

  protected payBefore(time: number): void {
    if (time <= this.reached) return;
    this.pay(this.worthBetween(this.reached, time));
    this.reached = time;
  }

  private worthBetween(from: number, to: number): number {
    const pieces = this.profile.piecesBetween(from, to).filter(({ smooth }) => smooth);
    return pieces.reduce(
      (sum, piece) => sum + this.accrued(piece, Math.max(from, piece.from), Math.min(to, piece.to)),
      0,
    );
  }

  private accrued(piece: Piece, from: number, to: number): number {
    const inside = (piece.from + piece.to) / 2;
    return this.quadrature.integrate((t) => this.profile.worth(t, inside), TIME, from, to);
  }
}

class ExitValue implements PresentValueByExit {
  readonly cuts: number[];
  private readonly profile: Profile;
  private readonly life: Life;
  private readonly pieces: Pieces;
  private runs: Backdated[] | undefined;
  private tailCounts: boolean;
  private readonly readsInstant: boolean;

  constructor(profile: Profile, life: Life, elapsed: number, horizon: number) {
    this.profile = profile;
    this.life = life;
    this.readsInstant = reads(profile.unit.amount.tree, "t");
    this.pieces = new Pieces(profile.piecesBetween(Math.max(elapsed, 0), horizon));
    this.tailCounts = profile.tail !== undefined && !isPast(profile.tail.time, elapsed);
    this.cuts = [...this.pieces.cuts, ...(life.persistency ? this.backdated().map(({ time }) => time) : [])];
  }

  settle(time: number): number {
    const { tail, end, tailWorth } = this.profile;
    if (!this.tailCounts || !tail || end > time + INSTANT || !isPast(tail.time, time)) return 0;
    this.tailCounts = false;
    this.runs = this.runs?.filter(({ to }) => to < Infinity);
    return tailWorth;
  }

  onExit(cause: Cause, from: number, to: number): ValueOnExit {
    const { profile } = this;
    if (cause !== profile.cause) return 0;
    const piece = this.pieces.containing((from + to) / 2);
    if (!piece) return this.tailCounts ? profile.tailWorth : 0;
    const inside = (piece.from + piece.to) / 2;
    if (!this.readsInstant)
      return piece.smooth ? (t, instant) => profile.worth(t, inside, instant) : profile.worth(inside, inside);
    // An exit on an account's step has that step's closing value, and one just before it the opening value.
    const margin = Math.min(3 * INSTANT, (piece.to - piece.from) / 2);
    const within = (t: number): number =>
      piece.smooth ? Math.min(Math.max(t, piece.from + margin), piece.to - margin) : inside;
    return (t, instant) => profile.worth(instant ? t : within(t), inside, instant);
  }

  /** A horizon before the payment's end is so far off that the last value before it is accurate enough. */
  onSurvival(horizon: number): number {
    const { profile } = this;
    if (horizon >= profile.end - INSTANT) return this.tailCounts ? profile.tailWorth : 0;
    const last = this.pieces.all[this.pieces.all.length - 1];
    return last && profile.cause === DEATH ? profile.worth(horizon, (last.from + last.to) / 2) : 0;
  }

  backdated(): readonly Backdated[] {
    this.runs ??= this.findBackdated();
    return this.runs;
  }

  private findBackdated(): Backdated[] {
    const { profile, life } = this;
    const runs: Backdated[] = [];
    if (profile.cause !== DEATH) return runs;
    for (const { from, to, smooth } of this.pieces.all) {
      const inside = (from + to) / 2;
      if (life.survival.mass(from, to) === 0 || (!smooth && profile.amount(inside, inside) === 0)) continue;
      const early = (smooth ? [from, inside, to] : [to]).flatMap((t) => {
        const time = unlessRefused(() => profile.time(smooth ? t : inside, inside)) ?? t;
        return time < t - INSTANT ? [time] : [];
      });
      if (early.length > 0)
        runs.push({ from, to, time: Math.min(...early), worth: smooth ? Number.NaN : profile.worth(inside, inside) });
    }
    if (profile.tail && this.tailCounts)
      runs.push({ from: profile.end, to: Infinity, time: profile.tail.time, worth: profile.tailWorth });
    return runs;
  }
}

function isPast(time: number, elapsed: number): boolean {
  return elapsed > 0 && time < elapsed - INSTANT;
}
