// Keeps the cohorts few. Those past a state's last threshold are one cohort, if nothing else reads the time in it.
// If something does, their future is smooth in the time of entry, so a run of them is shared among ten at Gauss nodes.
import { magnitude, NODES, ORDER, roughness, spread } from "../../numerics/gauss.js";
import { INSTANT } from "../../numerics/time.js";
import { instant } from "./instant-stages.js";
import type { PolicyTerms } from "./policy-terms.js";
import { type Cohort, NONE, type Stage } from "./stage.js";
import { type DurationEffect, valueOrZero } from "./time-grid.js";

/** Some cohorts, by number, and the span of their entries. With no span they become one. */
interface Run {
  readonly members: readonly number[];
  readonly from: number;
  readonly span: number;
}

const TOLERANCE = 1e-7;
/** A run is looked at no more often than this in each year of its future. */
const MOST_LOOKS = 4;

export class Merger {
  private readonly terms: PolicyTerms;
  private readonly effects: readonly DurationEffect[];
  private readonly end: number;
  /** For each state, how many cohorts past their last threshold there must be before runs are looked for again. */
  private readonly mergeAbove: number[];

  constructor(terms: PolicyTerms, effects: readonly DurationEffect[], end: number) {
    this.terms = terms;
    this.effects = effects;
    this.end = end;
    this.mergeAbove = effects.map(() => 2 * ORDER);
  }

  stage(cohorts: readonly Cohort[], now: number): Stage | undefined {
    const { terms, effects } = this;
    const groups: number[][] = [];
    for (let at = 0; at < cohorts.length; at++) {
      const { state, vested, entry } = cohorts[at];
      if (now - entry <= effects[state].settled) continue;
      groups[vested * effects.length + state] ??= [];
      groups[vested * effects.length + state].push(at);
    }
    const isSpent = ({ state }: Cohort): boolean => state === terms.layout.states && now > terms.certainUntil - INSTANT;
    const runs = groups.flatMap((members) => this.runsOf(cohorts, members, now));
    if (runs.length === 0 && !cohorts.some(isSpent)) return undefined;

    const after: Cohort[] = [];
    const runOf: (Run | undefined)[] = new Array(cohorts.length).fill(undefined);
    const targets: number[] = new Array(cohorts.length).fill(NONE);
    for (const run of runs) {
      const { state, vested } = cohorts[run.members[0]];
      if (isSpent(cohorts[run.members[0]])) continue;
      for (const member of run.members) {
        runOf[member] = run;
        targets[member] = after.length;
      }
      if (run.span === 0) after.push({ state, vested, entry: run.from });
      else for (const node of NODES) after.push({ state, vested, entry: run.from + run.span * node });
    }
    for (let at = 0; at < cohorts.length; at++)
      if (!runOf[at] && !isSpent(cohorts[at])) targets[at] = after.push(cohorts[at]) - 1;
    const shares = runs.some(({ span }) => span > 0) ? new Float64Array(ORDER) : undefined;
    return instant(now, cohorts, after, (branches, { entry }, at) => {
      const run = runOf[at];
      if (!run?.span || !shares) return branches.add(1, targets[at]);
      spread((entry - run.from) / run.span, 1, shares.fill(0));
      for (let node = 0; node < ORDER; node++) branches.add(shares[node], targets[at] + node);
    });
  }

  private runsOf(cohorts: readonly Cohort[], members: number[], now: number): Run[] {
    const { state, entry } = cohorts[members[0]];
    const effect = this.effects[state];
    if (!effect.drifts) return members.length > 1 ? [{ members, from: entry, span: 0 }] : [];
    if (members.length < this.mergeAbove[state]) return [];
    members.sort((a, b) => cohorts[b].entry - cohorts[a].entry);
    const runs: Run[] = [];
    let left = members.length;
    // The longer ago a run's entries were, the wider it may be.
    for (let first = 0, last = 0; first < members.length; first = last) {
      const latest = cohorts[members[first]].entry;
      for (let width = 2 * (now - latest) + 0.5; ; width /= 2) {
        for (last = first + 1; last < members.length && latest - cohorts[members[last]].entry <= width; ) last++;
        if (last - first < 1.5 * ORDER) break;
        const from = cohorts[members[last - 1]].entry;
        if (!this.isSmooth(effect, from, latest - from, now)) continue;
        runs.push({ members: members.slice(first, last), from, span: latest - from });
        left -= last - first - ORDER;
        break;
      }
    }
    this.mergeAbove[state] = Math.max(left + 2 * ORDER, 1.25 * left);
    return runs;
  }

  /** Whether the forces, the amounts and the chance of staying differ smoothly across a run, at each later time. */
  private isSmooth({ forces, amounts }: DurationEffect, from: number, span: number, now: number): boolean {
    const [values, hazards] = [new Float64Array(ORDER), new Float64Array(ORDER)];
    const readers = [...forces.map(({ at }) => at), ...amounts];
    const greatest = readers.map(() => 0);
    for (let t = now + 1e-6, stride = 0; t < this.end; t += stride) {
      // Anything narrow at a long duration has been given cuts, so later looks may be further apart.
      stride = Math.max(span, 1 / MOST_LOOKS, (t - now) / 2);
      const staying = Math.exp(-Math.min(hazards[0], hazards[ORDER - 1]));
      for (const [reader, at] of readers.entries()) {
        for (let node = 0; node < ORDER; node++) values[node] = valueOrZero(at, t, t - from - span * NODES[node]);
        greatest[reader] = Math.max(greatest[reader], staying * magnitude(values));
        if (staying * roughness(values) > TOLERANCE * greatest[reader]) return false;
        if (reader < forces.length) for (let node = 0; node < ORDER; node++) hazards[node] += stride * values[node];
      }
      if (roughness(hazards.map((hazard) => Math.exp(-hazard))) > TOLERANCE) return false;
    }
    return true;
  }
}
