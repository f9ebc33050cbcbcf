// The times at which a cell must end. Within a cell, the value of entering a state must be smooth in the time of entry.
// It breaks at each date, and also at each date less a threshold of `time_in_state`. A threshold in a force repeats
// those breaks one threshold earlier, each time in a higher derivative.
import { refuse, unlessRefused } from "../../diagnostics/error.js";
import { shown } from "../../diagnostics/words.js";
import { NODES, POINTS, roughnessOf, sizeOf } from "../../numerics/five-points.js";
import { findRoot } from "../../numerics/roots.js";
import { AT_ONCE, distinctInstants, INSTANT, periodsBefore, periodsBy } from "../../numerics/time.js";
import type { Calendar } from "../forward.js";
import { type Continuous, forceAfter, type PolicyTerms } from "./policy-terms.js";
import { durationBreaksOf, type Sampled } from "./sampled.js";

/** How the forces and amounts of one state depend on the time spent in it. */
export interface DurationEffect {
  /** The times in the state at which a cohort's forces and amounts are cut, in rising order. */
  readonly cuts: readonly number[];
  /** After this long in the state, no step is left to tell cohorts apart. */
  readonly settled: number;
  /** Whether something still moves with the time in the state after that. */
  readonly drifts: boolean;
  readonly forces: readonly Sampled[];
  readonly amounts: readonly ((t: number, timeInState: number) => number)[];
}

export interface TimeGrid {
  /** From the valuation date to the end. */
  readonly times: readonly number[];
  /** By state. */
  readonly effects: readonly DurationEffect[];
  readonly widest: number;
}

/** The most that the total force times the width of a cell may be. */
export const MOST_HAZARD = 0.5;
/** The most cohorts, added up over the cells. */
export const MOST_WORK = 10_000_000;
const WIDEST = 0.25;
const MOST_TIMES = 200_000;
const NARROWEST_CUT = 1e-7;
/** The five-point rule's error at a jump of 1 in the first, second, third and fourth derivative. */
const ERRORS = [3e-3, 1e-4, 5e-6, 3e-7];

export function gridOf(
  terms: PolicyTerms,
  end: number,
  calendar: Calendar | undefined,
  wanted: readonly number[],
): TimeGrid {
  const { start } = terms;
  const [entries, carrying]: number[][] = [[], []];
  let fastest = 0;
  const effects = terms.ways.map((ways, state): DurationEffect => {
    const longest = end - (state === terms.state ? terms.entry : start);
    const isTimed = ({ formulas }: Pick<Sampled, "formulas">): boolean => formulas.length > 0;
    const forces = ways.flatMap(({ force }) => force ?? []).filter(isTimed);
    const paid = [...terms.rates, ...terms.sums].filter(
      ({ states, amount }) => states.includes(state) && isTimed(amount),
    );
    const instalments = terms.instalments.filter((own) => own.states.includes(state) && isTimed(own));
    const flowing = [...forces, ...paid.map(({ amount }) => amount)].flatMap(({ formulas }) => formulas);
    const dated = [
      ...instalments.flatMap(({ formulas }) => formulas),
      ...terms.guarantees.flatMap(({ formulas }) => formulas[state] ?? []),
    ];
    const steps = [flowing, dated].map((formulas) => durationBreaksOf(formulas, longest, start, end));
    const thresholds = distinctInstants(steps.flatMap((own) => own.thresholds));
    entries.push(...steps.flatMap((own) => own.entries));
    carrying.push(...steps[0].thresholds);
    for (const duration of steps[0].thresholds.flatMap((threshold) => [threshold - 1e-6, threshold + 1e-6]))
      for (const { at } of forces) fastest = Math.max(fastest, valueOrZero(at, Math.max(start, duration), duration));

    const amounts = [
      ...paid.map(({ amount, profile, end: last }) => within(profile.from, last, amount.at)),
      ...instalments.map(({ plan, count, amount }) => (t: number, timeInState: number): number => {
        const number = Math.max(0, plan.countBy(t) - 1);
        return number < count && t >= plan.from ? amount(number, timeInState) : 0;
      }),
    ];
    const drifts = steps.some((own) => own.drifts);
    const finer: number[] = [];
    if (drifts) {
      const entrySteps = durationBreaksOf([...flowing, ...dated], 0, 0, end).entries;
      for (const [place, at] of [...forces.map((force) => force.at), ...amounts].entries()) {
        const plan = instalments[place - forces.length - paid.length]?.plan;
        const jumpsAt = (t: number): number[] =>
          entrySteps.map((entry) => (plan ? plan.time(Math.max(0, plan.countBy(t) - 1)) : t) - entry);
        finer.push(...finerCuts(terms, { at, jumpsAt }, thresholds, longest, end));
      }
    }
    const cuts = distinctInstants([...thresholds, ...finer]);
    const isRead = flowing.length + dated.length > 0;
    const settled = steps.some((own) => own.readsEntry)
      ? Infinity
      : isRead
        ? (cuts[cuts.length - 1] ?? 0) + AT_ONCE
        : -1;
    return { cuts, settled, drifts, forces, amounts };
  });

  const widest = Math.min(WIDEST, MOST_HAZARD / fastest);
  const inRange = (times: readonly number[]): number[] =>
    distinctInstants(times.filter((time) => time > start + INSTANT && time < end - INSTANT));
  const shifted = (times: readonly number[], by: readonly number[]): number[] => {
    if (times.length * by.length > 20 * MOST_TIMES) refuseTooMany(terms);
    return inRange(by.flatMap((shift) => times.map((time) => time - shift)));
  };
  const dates = [...inRange([...datesOf(terms, end, calendar), ...entries, ...wanted]), end];
  const shifts = distinctInstants(carrying);
  let times = shifted(dates, distinctInstants([0, ...effects.flatMap(({ cuts }) => cuts)]));
  for (let order = 1; order <= ERRORS.length && shifts.length > 0; order++) {
    const width = [start, ...times].reduce((most, time, at) => Math.max(most, (times[at] ?? end) - time), 0);
    const hazard = Math.min(MOST_HAZARD, Math.max(fastest, 2) * Math.min(width, widest));
    if (ERRORS[order - 1] * hazard ** order < 1e-7) break;
    times = shifted(times, [0, ...shifts]);
  }
  const cells = Math.max(times.length, (end - start) / widest);
  const share = effects.reduce((sum, { settled }) => sum + Math.min(0.5, Math.max(0, settled) / (end - start)), 0);
  if (cells > MOST_TIMES || POINTS * cells * cells * share > 2 * MOST_WORK) refuseTooMany(terms);
  return { times: end > start + INSTANT ? [start, ...times, end] : [start], effects, widest };
}

export function refuseTooMany({ layout }: PolicyTerms): never {
  return refuse(
    "too-many-cohorts",
    `Following \`time_in_state\` to an accuracy of 1e-6 would take more than ${MOST_WORK} steps, which is the limit.`,
    "Make its thresholds whole numbers of payment periods, use fewer of them, cap the largest forces, or shorten the term.",
    layout.program.place,
  );
}

function within(from: number, to: number, at: Sampled["at"]): Sampled["at"] {
  return (t, timeInState) => (t > from && t < to ? at(t, timeInState) : 0);
}

/** The value at a point, or 0 if it is refused there: no policy may ever reach that point. */
export function valueOrZero(at: Sampled["at"], t: number, timeInState: number): number {
  return unlessRefused(() => at(t, timeInState)) || 0;
}

interface Probed {
  readonly at: Sampled["at"];
  /** The times in the state at which a step in the time of entry falls, at policy time `t`. No cohort crosses one. */
  readonly jumpsAt: (t: number) => number[];
}

/** More cuts, where a formula changes too fast with the time in the state for the nodes of a cell to follow it. */
function finerCuts(
  terms: PolicyTerms,
  { at, jumpsAt }: Probed,
  thresholds: number[],
  longest: number,
  end: number,
): number[] {
  const cuts: number[] = [];
  const values = new Float64Array(POINTS);
  const divide = (t: number, from: number, to: number, greatest: number): void => {
    for (let node = 0; node < POINTS; node++) values[node] = valueOrZero(at, t, from + (to - from) * NODES[node]);
    const size = sizeOf(values);
    const scale = Math.max(greatest, to - from > WIDEST / 4 ? size : 0) || size;
    if (roughnessOf(values) <= Math.max(2e-4 * size, (1e-8 * scale) / (to - from))) return;
    if (to - from < NARROWEST_CUT || cuts.length > 1000) {
      const message = `A force or an amount changes too fast to follow near a \`time_in_state\` of ${shown(Number(from.toFixed(6)))}.`;
      const hint = "Keep it finite there, as `(time_in_state + 0.01)^-0.5` is at 0.";
      refuse("time-in-state", message, hint, terms.layout.program.place);
    }
    const middle = (from + to) / 2;
    cuts.push(middle);
    divide(t, from, middle, scale);
    divide(t, middle, to, scale);
  };
  const ends = [...thresholds.filter((threshold) => threshold < longest), longest];
  let greatest = 0;
  for (let from = 0, next = 0; from < longest - INSTANT; ) {
    while (ends[next] <= from + INSTANT) next++;
    const to = Math.min(ends[next], from + WIDEST);
    // A formula may apply at only some times, so it is looked at early, midway and late.
    const earliest = Math.min(Math.max(terms.start, to) + 1e-6, end - 1e-6);
    for (const t of from < 2 ? [earliest, (earliest + end) / 2, end - 1e-6] : [earliest]) {
      if (t === earliest) greatest = Math.max(greatest, Math.abs(valueOrZero(at, t, (from + to) / 2)));
      const before = cuts.length;
      const jumps = jumpsAt(t).filter((jump) => jump > from + NARROWEST_CUT && jump < to - NARROWEST_CUT);
      const edges = [from, ...distinctInstants(jumps), to];
      for (let piece = 1; piece < edges.length; piece++) divide(t, edges[piece - 1], edges[piece], greatest);
      if (cuts.length > before) cuts.push(to, ...(from > 0 ? [from] : []));
    }
    from = to;
  }
  return cuts;
}

/** Every date, and every break in policy time. */
function datesOf(terms: PolicyTerms, end: number, calendar: Calendar | undefined): number[] {
  const { start } = terms;
  const dates = terms.guarantees.map(({ from }) => from);
  const addEvery = (origin: number, frequency: number, until: number): void => {
    const [first, last] = [periodsBy(start - origin, frequency), periodsBy(Math.min(until, end) - origin, frequency)];
    if (last - first > MOST_TIMES) refuseTooMany(terms);
    for (let count = Math.max(0, first); count <= last; count++) dates.push(origin + count / frequency);
  };
  if (calendar) addEvery(calendar.start, calendar.frequency, end);
  for (const { plan, end: last } of terms.instalments) addEvery(plan.from, plan.frequency, last);
  for (const payment of [...terms.rates, ...terms.sums]) {
    const { profile, end: last } = payment;
    dates.push(last);
    for (const { from, to } of profile.piecesBetween(start, Math.min(last, end)))
      dates.push(from, to, ...(calendar ? periodChanges(payment, from, to, calendar) : []));
  }
  const ways = terms.ways.flat();
  for (const survival of new Set(ways.flatMap((way) => way.survival ?? []))) {
    for (let time = start; time < end; dates.push(time))
      time = unlessRefused(() => survival.breakAfter(time)) ?? Infinity;
  }
  for (const rate of new Set(ways.flatMap((way) => way.rate ?? []))) {
    addEvery(0, rate.frequency ?? 1, rate.until);
    if (rate.frequency) continue;
    for (let time = start; time < Math.min(end, rate.until) - INSTANT; dates.push(time)) {
      const force = unlessRefused(() => forceAfter(rate, time));
      if (force === undefined) break;
      if (force === Infinity) dates.push(time + AT_ONCE);
      time = Math.min(rate.levelEnd, rate.until);
    }
  }
  return dates;
}

/** The times of a move within a piece at which the date of its payment passes into another period. */
function periodChanges({ profile }: Continuous, from: number, to: number, calendar: Calendar): number[] {
  const since = (t: number): number => profile.time(t, (from + to) / 2) - calendar.start;
  const [first, last] = unlessRefused(() => [since(from), since(to)]) ?? [0, 0];
  const changes: number[] = [];
  const { frequency } = calendar;
  const most = periodsBefore(Math.max(first, last), frequency);
  for (let period = periodsBy(Math.min(first, last), frequency) + 1; period < most; period++) {
    const level = period / frequency;
    changes.push(findRoot((t) => since(t) - level, from, to, first - level, last - level));
  }
  return changes;
}
