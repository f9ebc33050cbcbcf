// What happens at an instant, in order: periodic moves, periodic exits, vesting and instalments.
// Each takes what falls after `previous` and by `now`, so nothing is met twice.

import type { RateSource } from "../../compiler/codegen/layout.js";
import { AT_ONCE, INSTANT, periodsBy } from "../../numerics/time.js";
import { DEAD } from "../../product/core.js";
import { stateAfter } from "./cell.js";
import { forceAfter, isPaidTo, type PolicyTerms, type Way } from "./policy-terms.js";
import { AFTER, type Branches, type Cohort, NONE, type Stage } from "./stage.js";

/** A stage in which no time passes. */
export function instant(
  now: number,
  before: readonly Cohort[],
  after: readonly Cohort[],
  branch: (branches: Branches, cohort: Cohort, at: number) => void,
  dateOf: Stage["dateOf"] = () => ({ time: now, closing: false }),
): Stage {
  const write = (branches: Branches): void => {
    for (let at = 0; at < before.length; at++) {
      branch(branches, before[at], at);
      branches.endCohort();
    }
  };
  return { from: now, to: now, before, known: before.length, after, write, dateOf };
}

function chanceAt(rate: RateSource, previous: number, now: number): number {
  const { frequency } = rate;
  if (!frequency) return now - previous < 2 * AT_ONCE && forceAfter(rate, previous) === Infinity ? 1 : 0;
  const count = periodsBy(now, frequency);
  if (count === periodsBy(previous, frequency) || count / frequency >= rate.until - INSTANT) return 0;
  rate.enter((count - 1) / frequency);
  return rate.level;
}

/** The ways that `isTaken` picks exclude each other. */
export function leaving(
  terms: PolicyTerms,
  cohorts: readonly Cohort[],
  isTaken: (way: Way) => boolean,
  previous: number,
  now: number,
): Stage | undefined {
  const taken = terms.ways.map((ways, state) => {
    const own = ways.filter(isTaken);
    if (own.length === 0 || !cohorts.some((cohort) => cohort.state === state)) return [];
    const chances = own.map((way) => ({ way, chance: way.rate ? chanceAt(way.rate, previous, now) : 0 }));
    const total = chances.reduce((sum, { chance }) => sum + chance, 0);
    if (total > 1 + 1e-12) terms.layout.refuseChances(state, now, total);
    return chances.filter(({ chance }) => chance > 0);
  });
  if (taken.every((own) => own.length === 0)) return undefined;
  const after = [...cohorts];
  const entrants = new Map<number, number>();
  const targetOf = (way: Way, vested: number): number => {
    const state = stateAfter(terms, way, vested, now);
    if (state === DEAD) return NONE;
    const key = vested * terms.ways.length + state;
    const target = entrants.get(key) ?? after.push({ state, vested, entry: now }) - 1;
    entrants.set(key, target);
    return target;
  };
  for (const { state, vested } of cohorts) for (const { way } of taken[state]) targetOf(way, vested);
  const inside = now - 2 * INSTANT;
  const branch = (branches: Branches, { state, vested, entry }: Cohort, at: number): void => {
    let staying = 1;
    for (const { way, chance } of taken[state]) {
      for (const { unit, end, profile, amountBefore } of way.sums) {
        const amount = now <= end + INSTANT ? amountBefore(now, now - entry) : 0;
        branches.paid[unit] = amount === 0 ? 0 : amount * terms.discount(terms.dateOf(profile, now, inside));
        branches.expect(unit, chance, amount, branches.paid[unit]);
      }
      branches.add(chance, targetOf(way, vested), AFTER, way.cause);
      for (const { unit } of way.sums) branches.paid[unit] = 0;
      staying -= chance;
    }
    if (staying > 0) branches.add(staying, at);
  };
  return instant(now, cohorts, after, branch, (unit) => ({
    time: terms.sums.find((sum) => sum.unit === unit)?.profile.time(now, inside) ?? now,
    closing: true,
  }));
}

/** The guarantees that began before `time` have vested, unless a state shows that they cannot have. */
export function vestedBefore({ guarantees, layout }: PolicyTerms, state: number, time: number): number {
  const earlier = layout.program.states.map((_, other) => other).filter((other) => layout.reaches(other, state));
  return guarantees
    .filter(({ from }) => from < time - INSTANT)
    .filter(({ from, vests, mayVest }) => (from <= INSTANT ? vests(0, 0) : earlier.some(mayVest)))
    .reduce((all, { bit }) => all | bit, 0);
}

export function vesting(
  terms: PolicyTerms,
  cohorts: readonly Cohort[],
  previous: number,
  now: number,
): Stage | undefined {
  const isAfter = (from: number): boolean => (previous === now ? from >= now - INSTANT : from > previous + INSTANT);
  const due = terms.guarantees.filter(({ from }) => isAfter(from) && from <= now + INSTANT);
  if (due.length === 0) return undefined;
  const after = cohorts.map((cohort) => {
    const { state, entry } = cohort;
    const own = due.filter(({ vests }) => state < terms.layout.states && vests(state, now - entry));
    return { ...cohort, vested: own.reduce((all, { bit }) => all | bit, cohort.vested) };
  });
  return instant(now, cohorts, after, (branches, _, at) => branches.add(1, at));
}

/** The instalments in arrears, or else those in advance. At the valuation date, `previous` is `now`. */
export function paying(
  terms: PolicyTerms,
  cohorts: readonly Cohort[],
  arrears: boolean,
  previous: number,
  now: number,
): Stage | undefined {
  const due = terms.instalments.flatMap((payment) => {
    const { plan, count } = payment;
    if (plan.unit.arrears !== arrears) return [];
    const number = previous === now ? plan.firstAt(terms.elapsed) : plan.countBy(previous);
    if (number >= count || number >= plan.countBy(now)) return [];
    return { payment, number, discount: terms.discount(plan.time(number)), level: Number.NaN };
  });
  if (due.length === 0) return undefined;
  const branch = (branches: Branches, { state, vested, entry }: Cohort, at: number): void => {
    for (const own of due) {
      const { payment, number, discount } = own;
      if (!isPaidTo(payment, state, vested, number < payment.plan.certain)) continue;
      if (payment.formulas.length > 0 || Number.isNaN(own.level)) own.level = payment.amount(number, now - entry);
      branches.paid[payment.unit] = own.level * discount;
      branches.expect(payment.unit, 1, own.level, own.level * discount);
    }
    branches.add(1, at);
  };
  return instant(now, cohorts, cohorts, branch, () => ({ time: now, closing: arrears }));
}
