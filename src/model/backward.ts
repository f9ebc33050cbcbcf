// Reserves and moments by Thiele's equation, V(j)' = δ V(j) - b(j) - Σ μ(j, k) (b(j, k) + V(k) - V(j)), which
// `codegen/backward-pass.ts` solves on the steps that a forward pass has noted. This file runs the two, and checks them.
import { discountTo, originOf } from "../basis/discounting.js";
import {
  type BackwardPass,
  backwardPassSource,
  conditionalGuarantees,
  type Wanted,
} from "../compiler/codegen/backward-pass.js";
import { writePass } from "../compiler/codegen/forward-pass.js";
import type { ForwardPass, Layout } from "../compiler/codegen/layout.js";
import { PassWriter } from "../compiler/codegen/pass-writer.js";
import { type StepColumns, StepWriter, TIME_COLUMN } from "../compiler/codegen/steps.js";
import { link } from "../compiler/link.js";
import { ELAPSED, STATE } from "../compiler/slots.js";
import { CurtateError, refuse } from "../diagnostics/error.js";
import { sumOf } from "../numerics/sum.js";
import { INSTANT, LONGEST } from "../numerics/time.js";
import * as runtime from "../runtime/index.js";
import * as operations from "../runtime/operations.js";
import { PeriodTotals } from "../runtime/period-totals.js";
import { Steps } from "../runtime/steps.js";
import type { ForwardPasses } from "./forward.js";

/** A multiple of each unit. */
export type UnitWeights = ArrayLike<number>;

/** Reserves at some dates. The entry for a date and a state is at `date * states + state`, and is NaN where none is in it. */
export interface StateReserves {
  readonly states: number;
  readonly means: Float64Array;
  /** NaN unless asked for, and where it depends on which of several guarantees have vested. */
  readonly variances: Float64Array;
  /** For each guarantee that may not vest: the share for whom it has, and how much more their reserve is. */
  readonly guarantees?: readonly { readonly vested: Float64Array; readonly extra: Float64Array }[];
}

/**
 * What is known of a policy's present value besides its mean. Each result holds until the next call, and is absent only
 * for one life with a payment that the expectation evaluator must value, such as one dated before the death that decides it.
 */
export interface Moments {
  /** At rising policy times from the valuation date on, before any premium or maturity then due. */
  reserves(
    p: Float64Array,
    dates: ArrayLike<number>,
    weights: UnitWeights,
    variance: boolean,
  ): StateReserves | undefined;
  /** The covariance of each pair of weightings, at the valuation date. */
  covariances(p: Float64Array, pairs: readonly (readonly [UnitWeights, UnitWeights])[]): Float64Array | undefined;
  /** The mean, and then the moments about it from the second to `order`, at the valuation date. */
  central(p: Float64Array, weights: UnitWeights, order: number): Float64Array | undefined;
}

/** The passes that serve moments up to one order. */
interface Passes {
  readonly forward: ForwardPass;
  readonly columns: StepColumns;
  /** The number of sets of guarantees that may have vested. */
  readonly sets: number;
  readonly backward: (BackwardPass | undefined)[];
}

/** Below this chance of being in a state, figures are too near underflow to trust. */
const FEWEST = 1e-200;
const SETTLED = 1e-11;
const FEW_LEFT = 1e-14;
/** The two passes must agree on the mean to this share of the largest reserve. */
const AGREEMENT = 1e-8;
/** The source of a pass grows with its moves × its sets of guarantees × the square of its order. */
const MOST_TERMS = 6000;

/** Generates a model's backward passes as they are needed, and runs them. */
export class BackwardPasses implements Moments {
  private readonly layout: Layout;
  private readonly forward: ForwardPasses;
  private readonly steps: Steps;
  private readonly passes: (Passes | undefined)[] = [];
  private readonly start = new Float64Array(1);
  private readonly options = { horizon: Infinity, atLeast: 0 };
  /** What a backward pass wrote, and the same from a little short of the last step. */
  private found: Float64Array = new Float64Array(0);
  private shorter: Float64Array = new Float64Array(0);
  private results: Float64Array = new Float64Array(0);
  private table: StateReserves;

  constructor(layout: Layout, forward: ForwardPasses) {
    this.layout = layout;
    this.forward = forward;
    this.steps = new Steps(layout.program.place);
    this.table = { states: layout.states, means: new Float64Array(0), variances: new Float64Array(0) };
  }

  reserves(
    p: Float64Array,
    dates: ArrayLike<number>,
    weights: UnitWeights,
    variance: boolean,
  ): StateReserves | undefined {
    const order = variance ? 2 : 1;
    const passes = this.passesFor(order);
    this.followFromEveryState(passes, p, dates);
    if (!this.solve(passes, p, order, weights, weights)) return undefined;
    const { layout, steps, found } = this;
    const { states, money } = layout;
    const { sets, columns } = passes;
    if (this.table.means.length < dates.length * states) {
      const [means, variances] = [0, 1].map(() => new Float64Array(2 * dates.length * states));
      const guarantees = Array.from({ length: Math.log2(sets) }, () => ({
        vested: means.slice(),
        extra: means.slice(),
      }));
      this.table = { states, means, variances, guarantees };
    }
    const { means, variances, guarantees = [] } = this.table;
    const origin = originOf(money, p[ELAPSED]);
    const hasEnded = this.timeOf(passes, steps.count - 1);
    for (let date = 0; date < steps.reached; date++) {
      const discount = money.discount(dates[date] - origin, dates[date] - origin);
      for (let state = 0, at = date * states; state < states; state++, at++) {
        const note = date * columns.noteWidth + 1 + state;
        // Those in a state are a mixture of those for whom each guarantee has vested and those for whom it has not.
        let set = 0;
        for (let bit = 1, share = note + states; bit < sets; bit *= 2, share += states)
          if (steps.notes[share] > 0.5) set += bit;
        const likeliest = (at * sets + set) * order;
        let mean = found[likeliest];
        let spread = variance ? found[likeliest + 1] : Number.NaN;
        for (let each = 0, mixed = 0; each < guarantees.length; each++) {
          const share = steps.notes[note + (each + 1) * states];
          const chance = Math.min(share, 1 - share);
          const other = (at * sets + (set ^ (1 << each))) * order;
          const gap = found[other] - found[likeliest];
          guarantees[each].vested[at] = share;
          guarantees[each].extra[at] = (share > 0.5 ? -gap : gap) / discount;
          if (chance < 1e-14) continue;
          mean += chance * gap;
          spread += ++mixed > 1 ? Number.NaN : chance * (found[other + 1] - spread + (1 - chance) * gap * gap);
        }
        const isOccupied = steps.notes[note] >= FEWEST;
        means[at] = isOccupied ? mean / discount : Number.NaN;
        variances[at] = isOccupied ? Math.max(0, spread) / discount / discount : Number.NaN;
      }
    }
    for (const { extra } of guarantees) extra.fill(0, steps.reached * states);
    // The pass stops when no policy is left, or when nothing is left to pay.
    const isPaidUp = this.forward.limits.every((limit) => limit <= hasEnded + INSTANT);
    means.fill(isPaidUp ? 0 : Number.NaN, steps.reached * states, dates.length * states);
    variances.fill(isPaidUp && variance ? 0 : Number.NaN, steps.reached * states, dates.length * states);
    return this.table;
  }

  covariances(p: Float64Array, pairs: readonly (readonly [UnitWeights, UnitWeights])[]): Float64Array | undefined {
    const passes = this.passesFor(2);
    const factor = this.followFromStart(passes, p);
    const results = this.resultsFor(pairs.length);
    for (let at = 0; at < pairs.length; at++) {
      const a = pairs[at][0];
      const b = pairs[at][1];
      if (!this.solve(passes, p, 2, a, b)) return undefined;
      const width = a === b ? 2 : 3;
      results[at] = this.found[(this.stateOf(p) * passes.sets + 1) * width - 1] * factor * factor;
    }
    return results;
  }

  central(p: Float64Array, weights: UnitWeights, order: number): Float64Array | undefined {
    const passes = this.passesFor(order);
    const factor = this.followFromStart(passes, p);
    if (!this.solve(passes, p, order, weights, weights)) return undefined;
    const first = this.stateOf(p) * passes.sets * order;
    return this.found.slice(first, first + order).map((moment, at) => moment * factor ** (at + 1));
  }

  /** Gives the factor that takes a present value from the origin of the interest to the valuation date. */
  private followFromStart(passes: Passes, p: Float64Array): number {
    this.start[0] = Math.max(p[ELAPSED], 0);
    this.steps.fromEveryState = false;
    this.follow(passes, p, this.start, Infinity);
    return this.factorOf(p);
  }

  /** The basis may lack a rate that only a policy in another state today would need. */
  private followFromEveryState(passes: Passes, p: Float64Array, dates: ArrayLike<number>): void {
    // The shares for whom a guarantee has vested must be those of the policy's own state.
    this.steps.fromEveryState = this.layout.states > 1 && passes.sets === 1;
    try {
      this.follow(passes, p, dates, Infinity);
    } catch (error) {
      if (!(error instanceof CurtateError) || !this.steps.fromEveryState) throw error;
      this.steps.fromEveryState = false;
      this.follow(passes, p, dates, Infinity);
    }
  }

  private follow({ forward, columns }: Passes, p: Float64Array, dates: ArrayLike<number>, horizon: number): void {
    this.steps.restart(dates, columns.noteWidth);
    this.options.horizon = horizon;
    this.forward.runPass(forward, p, this.options);
  }

  /** Fills `found`. Where payments have no end, the policy is followed further until the last steps no longer matter. */
  private solve(passes: Passes, p: Float64Array, order: number, a: UnitWeights, b: UnitWeights): boolean {
    const { steps, layout } = this;
    const { dates } = steps;
    const weightings = a === b ? 1 : 2;
    const width = order + weightings - 1;
    const size = dates.length * layout.states * passes.sets * width;
    if (this.found.length < size) [this.found, this.shorter] = [0, 1].map(() => new Float64Array(2 * size));
    passes.backward[width] ??= this.linkBackward(
      passes,
      weightings === 1 ? { weightings, order } : { weightings, order: 2 },
    );
    const run = passes.backward[width];
    for (let further = 1 / 8, before = -Infinity; ; further *= 2) {
      if (steps.isBackdated) return false;
      const largest = run(steps.count - 1, a, b, this.found);
      const end = this.timeOf(passes, steps.count - 1);
      const isLast = end <= before || end >= LONGEST;
      if (!steps.isOpen || this.hasSettled(passes, p, a, b, width, isLast))
        return (
          steps.reached === 0 ||
          dates[0] > Math.max(p[ELAPSED], 0) + INSTANT ||
          this.agrees(passes, p, a, width, largest)
        );
      if (isLast || !Number.isFinite(this.found[width - 1])) this.refuseEndless(order);
      const from = Math.max(end, dates[dates.length - 1]);
      before = end;
      this.follow(passes, p, dates, Math.min(LONGEST, from + Math.max(1, further * (end - dates[0]))));
    }
  }

  /** Whether few are left of those in force at the last date, and the last eighth of the time since changes no figure. */
  private hasSettled(
    passes: Passes,
    p: Float64Array,
    a: UnitWeights,
    b: UnitWeights,
    width: number,
    isLast: boolean,
  ): boolean {
    const { steps, found, shorter } = this;
    const { states, money, program } = this.layout;
    if (steps.reached < steps.dates.length && !isLast) return false;
    const chanceOf = (date: number, state: number): number => steps.notes[date * passes.columns.noteWidth + 1 + state];
    const inForce = (date: number): number => sumOf(program.states.map((_, state) => chanceOf(date, state)));
    let latest = steps.reached - 1;
    while (latest > 0 && inForce(latest) < FEWEST) latest--;
    if (latest < 0) return true;
    const end = this.timeOf(passes, steps.count - 1);
    const discount = discountTo(money, p[ELAPSED], end) / discountTo(money, p[ELAPSED], steps.dates[latest]);
    if (!isLast && steps.left * Math.min(1, discount) > FEW_LEFT * inForce(latest)) return false;
    let last = steps.count - 1;
    while (last > 0 && this.timeOf(passes, last) > end - (end - steps.dates[latest]) / 8) last--;
    if (last === steps.count - 1) return false;
    passes.backward[width]?.(last, a, b, shorter);
    for (let at = 0; at < (latest + 1) * states * passes.sets; at++) {
      const status = Math.floor(at / passes.sets);
      if (chanceOf(Math.floor(status / states), status % states) < FEWEST) continue;
      const first = at * width;
      const sd = width > 1 && a === b ? Math.sqrt(found[first + 1]) : 0;
      for (let k = 0; k < width; k++) {
        // A mean or an odd moment may be nearly zero, so each is measured beside the spread as well.
        const beside = a === b ? sd ** (k + 1) : k === 2 ? 1e-3 * Math.abs(found[first] * found[first + 1]) : Infinity;
        const change = Math.abs(found[first + k] - shorter[first + k]);
        if (!(change <= SETTLED * (Math.abs(found[first + k]) + beside) + 1e-20 * Math.abs(found[first]) ** (k + 1)))
          return false;
      }
    }
    return true;
  }

  /** Checks the mean against the forward pass's, which is found in another way. */
  private agrees(passes: Passes, p: Float64Array, weights: UnitWeights, width: number, largest: number): boolean {
    const { layout, steps, found } = this;
    const { means } = this.forward;
    const factor = this.factorOf(p);
    let [gap, size] = [0, largest * factor];
    for (let unit = 0; unit < means.length; unit++) {
      gap += weights[unit] * means[unit];
      size += Math.abs(weights[unit] * means[unit]);
    }
    for (let state = 0; state < layout.states; state++)
      gap -= steps.notes[1 + state] * found[state * passes.sets * width] * factor;
    if (Math.abs(gap) <= AGREEMENT * size) return true;
    if (layout.program.kind === "life") return false;
    const message = "A payment or a force changes too sharply for variances and reserves to be found to 1e-8.";
    return refuse(
      "too-rough",
      message,
      "Cap it where it grows without limit, or ask for means alone (`--mean-only`).",
      layout.program.place,
    );
  }

  private refuseEndless(order: number): never {
    const name =
      ["A reserve", "The variance of the present value"][order - 1] ?? `Moment ${order} of the present value`;
    const ask = order > 2 ? "Ask for fewer `moments`" : "Ask for means alone (`--mean-only`, `variance: false`)";
    const message = `${name} does not converge: it is infinite, or too large to find.`;
    return refuse("no-convergence", message, `${ask}, or slow the growth of the payments.`, this.layout.program.place);
  }

  private timeOf({ columns }: Passes, step: number): number {
    return this.steps.rows[step * columns.width + TIME_COLUMN];
  }

  private stateOf(p: Float64Array): number {
    return this.layout.states > 1 ? p[STATE] : 0;
  }

  private factorOf(p: Float64Array): number {
    const { money } = this.layout;
    return money.fromIssue ? discountTo(money, p[ELAPSED], 0) : 1;
  }

  private resultsFor(count: number): Float64Array {
    if (this.results.length !== count) this.results = new Float64Array(count);
    return this.results;
  }

  private passesFor(order: number): Passes {
    const highest = Math.max(order, 2);
    this.passes[highest] ??= this.linkForward(highest);
    return this.passes[highest];
  }

  private linkForward(order: number): Passes {
    const { layout, steps } = this;
    const writer = new PassWriter(layout, { output: "means", interest: layout.money });
    const columns = new StepWriter(writer, order);
    writer.steps = columns;
    const { preamble, pass, uses } = writePass(writer);
    const guarantees = conditionalGuarantees(columns);
    const terms = layout.moves.length * 2 ** guarantees * order ** 2;
    if (terms > MOST_TERMS) {
      const message = `Variances and reserves are limited to ${MOST_TERMS} terms, and this needs ${terms}: ${layout.moves.length} moves × 2^${guarantees} guarantees that may not vest × moment ${order}².`;
      const hint =
        "Ask for fewer `moments` or for means alone (`--mean-only`), or give guarantees the same `from` and `while`.";
      refuse("too-many-terms", message, hint, layout.program.place);
    }
    const names = { ...operations, ...runtime, ...this.forward.contextFor(new PeriodTotals(0)), ...uses, steps };
    return { forward: link(pass, names, preamble) as ForwardPass, columns, sets: 2 ** guarantees, backward: [] };
  }

  private linkBackward({ columns }: Passes, wanted: Wanted): BackwardPass {
    return link(backwardPassSource(this.layout, columns, wanted), { steps: this.steps }) as BackwardPass;
  }
}
