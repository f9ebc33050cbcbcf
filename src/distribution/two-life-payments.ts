// The payments of a policy on two lives, laid out on steps within which none of them changes.
import { refuse } from "../diagnostics/error.js";
import type { InstalmentPlan } from "../model/payments/instalment-plan.js";
import type { Profile } from "../model/payments/profile.js";
import { INSTANT } from "../numerics/time.js";
import { flowName } from "../runtime/terms.js";
import { BOTH } from "./two-life-steps.js";

/** A unit, and the factor by which its present values count in the policy's. */
export interface Weighted<Pattern = InstalmentPlan | Profile> {
  readonly pattern: Pattern;
  readonly weight: number;
}

/** A present value, and the sum of its terms' sizes, which sets the scale of its rounding. */
export interface Worth {
  value: number;
  size: number;
}

export function add(worth: Worth, term: number): void {
  worth.value += term;
  worth.size += Math.abs(term);
}

/** A run of instalments. Its arrays are by date. */
interface Run {
  readonly states: readonly number[];
  readonly worths: Float64Array;
  /** 1 where the instalment is among the guaranteed ones. */
  readonly isCovered: Uint8Array;
  /** The guaranteed instalments after each date. */
  readonly owed: Float64Array;
  /** The date at which the guarantee vests, and the states in which it does. */
  readonly vestingDate: number;
  readonly vestsIn: readonly boolean[];
}

/** Dates are numbered from 0, the valuation date. Step i runs from date i to date i + 1. */
export class DatedPayments {
  private readonly dates: readonly number[];
  private readonly runs: readonly Run[];
  private readonly singles: readonly Weighted<Profile>[];

  constructor(units: readonly Weighted[], dates: readonly number[], elapsed: number) {
    this.dates = dates;
    this.runs = units.flatMap(({ pattern, weight }) =>
      pattern.kind === "plan" ? runOf(pattern, weight, dates, elapsed) : [],
    );
    this.singles = units.flatMap(({ pattern, weight }) => (pattern.kind === "profile" ? { pattern, weight } : []));
  }

  /** For each run, whether its guarantee has vested, before any date has passed. */
  unvested(): boolean[] {
    return this.runs.map(() => false);
  }

  /** Takes a policy in `state` through a date: its guarantees vest, and its instalments are paid. */
  passDate(date: number, state: number, vested: boolean[], paid: Worth): void {
    for (let at = 0; at < this.runs.length; at++) {
      const { states, worths, isCovered, vestingDate, vestsIn } = this.runs[at];
      if (date === vestingDate) vested[at] = vestsIn[state];
      const isGuaranteed = vested[at] && isCovered[date] === 1;
      // A run with no states is the guarantee itself, and the flow's other runs leave out what it pays.
      if (states.length === 0 ? isGuaranteed : !isGuaranteed && states.includes(state)) add(paid, worths[date]);
    }
  }

  /** The guaranteed instalments that follow a date. */
  owedAfter(date: number, vested: readonly boolean[]): number {
    let owed = 0;
    for (let at = 0; at < this.runs.length; at++) if (vested[at]) owed += this.runs[at].owed[date];
    return owed;
  }

  onMove(step: number, from: number, to: number): number {
    return this.paidIn(step, from, false, ({ unit }) => unit.kind === "exit" && unit.to.includes(to));
  }

  /** With `isAtEnd`, the exit is at the step's very end. */
  onExit(step: number, from: number, decrement: number, isAtEnd: boolean): number {
    return this.paidIn(step, from, isAtEnd, ({ cause }) => cause === decrement);
  }

  private paidIn(step: number, state: number, isAtEnd: boolean, applies: (profile: Profile) => boolean): number {
    const [from, to] = [this.dates[step], this.dates[step + 1]];
    let sum = 0;
    for (const { pattern, weight } of this.singles) {
      if (!pattern.unit.states.includes(state) || !applies(pattern)) continue;
      const [piece] = pattern.piecesBetween(from, to);
      if (!piece) continue;
      const inside = (piece.from + piece.to) / 2;
      const worth = pattern.worth(isAtEnd ? to : inside, inside, isAtEnd);
      if (piece.smooth && !isAtEnd) refuseContinuous(pattern);
      sum += weight * worth;
    }
    return sum;
  }
}

function runOf(plan: InstalmentPlan, weight: number, dates: readonly number[], elapsed: number): Run {
  const { unit, from, certain, context } = plan;
  const [worths, owed] = [new Float64Array(dates.length), new Float64Array(dates.length)];
  const isCovered = new Uint8Array(dates.length);
  const isGuarantee = unit.states.length === 0;
  const last = dates.length - 1;
  let next = plan.firstAt(elapsed);
  dates.forEach((time, date) => {
    if (next >= plan.countBy(time)) return;
    isCovered[date] = Number(next < certain);
    worths[date] = weight * plan.worth(next++);
  });
  for (; isGuarantee && next < certain; next++) owed[last] += weight * plan.worth(next);
  for (let date = last; isGuarantee && date > 0; date--) owed[date - 1] = owed[date] + isCovered[date] * worths[date];

  const vests = (certain > 0 ? (unit.vests ?? []) : []).map(({ run }) => run(context.p, from, from, context.money) > 0);
  // One that began before the valuation date has vested, unless today's state shows that it cannot have.
  const couldHaveVested = vests.map((own) => vests[BOTH] || (own && from > INSTANT));
  return {
    ...{ states: unit.states, worths, isCovered, owed },
    vestingDate: certain > 0 ? dates.findIndex((time) => time >= from - INSTANT) : -1,
    vestsIn: from < dates[0] - INSTANT ? couldHaveVested : vests,
  };
}

export function refuseContinuous({ unit }: Profile): never {
  const isStream = unit.kind === "rate";
  const fault = isStream ? "is paid continuously" : "varies with the exact time T";
  const mend = isStream
    ? "Pay it in instalments, such as `frequency: 12`"
    : "Write it over K and J, such as `frequency: 12` with `discount: v^(K + (J + 1) / 12)`";
  return refuse(
    "distribution-needs-dates",
    `${flowName(unit)} ${fault}, and the distribution for two lives is found only where every payment falls on a date.`,
    `${mend}, or ask for \`moments\` instead.`,
    unit.place,
  );
}
