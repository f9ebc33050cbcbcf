import { DEATH, type Life } from "../../basis/life.js";
import { YearlySurvival } from "../../basis/yearly-survival.js";
import { ELAPSED } from "../../compiler/slots.js";
import { dot, Sum } from "../../numerics/sum.js";
import { INSTANT, periodsBy } from "../../numerics/time.js";
import type { Plan } from "../payments/plan.js";
import { isPerDuration } from "../payments/setting.js";
import type { Columns } from "../policy/columns.js";
import type { ExpectedPayment, Schedule } from "./schedule.js";

/** For each count of instalments: the running total of their present values, and of those times their dates, each in two parts. */
const TOTALS = 4;

export class InstalmentSchedule implements Schedule {
  readonly pattern: Plan;
  private readonly worths: number[] = [];
  /** Instalments that have no value. They count as zero, and are an error only for a life that may be paid one. */
  private readonly faulty: number[] = [];
  private totals = new Float64Array(0);
  private totalled = 0;
  private readonly level = new Sum();
  private readonly timed = new Sum();
  /** The dates are `offset + (j + shift) / frequency`. */
  private readonly offset: number;
  private readonly shift: number;
  private readonly firstNeeded: number;

  constructor(plan: Plan) {
    this.pattern = plan;
    const periods = periodsBy(plan.from, plan.frequency);
    const offset = plan.from - periods / plan.frequency;
    this.offset = offset > INSTANT ? offset : 0;
    this.shift = periods + plan.lag;
    this.firstNeeded = isPerDuration(plan.unit, plan.setting.money) ? plan.firstAt(plan.setting.p[ELAPSED]) : 0;
  }

  mean(columns: Columns, elapsed: number, horizon: number): number {
    const plan = this.pattern;
    const { life } = columns;
    const first = plan.firstAt(elapsed);
    const after = this.prepare(life, elapsed, first, horizon);
    const sum =
      first < plan.certain ? dot(this.worths, this.guaranteed(life, elapsed, first), first, plan.certain, -first) : 0;
    const from = Math.max(first, plan.certain);
    if (from >= after) return sum;
    const { survival } = life;
    if (survival instanceof YearlySurvival && survival.linear && !life.persistency)
      return sum + this.alongLines(survival, from, after);
    return (
      sum +
      dot(
        this.worths,
        columns.inForce(this.offset, plan.frequency, from + this.shift, after + this.shift),
        from,
        after,
        this.shift,
      )
    );
  }

  payments(life: Life, elapsed: number, horizon: number): ExpectedPayment[] {
    const plan = this.pattern;
    const first = plan.firstAt(elapsed);
    const after = this.prepare(life, elapsed, first, horizon);
    const payments: ExpectedPayment[] = [];
    const guaranteed = this.guaranteed(life, elapsed, first);
    for (let j = first; j < after; j++) {
      const probability = guaranteed[j - first] ?? life.inForce(plan.time(j));
      const each = probability === 0 ? 0 : plan.amount(j);
      if (each === 0) continue;
      const time = plan.time(j);
      const [amount, worth] = [probability * each, probability * this.worths[j]];
      payments.push({ time, closing: plan.lag > 0, probability, amount, worth, from: time, to: time });
    }
    return payments;
  }

  /** The chance of each guaranteed instalment from `first` on. It is `life.guaranteed`, with the deaths carried along. */
  private guaranteed(life: Life, elapsed: number, first: number): number[] {
    const plan = this.pattern;
    const chances: number[] = [];
    for (let j = first, since = Math.max(plan.from, elapsed), dead = 0; j < plan.certain; j++) {
      const time = life.persistency ? plan.time(j) : since;
      if (time > since) dead += life.exits(DEATH, since, time);
      chances.push(life.inForce(time) + dead);
      since = time;
    }
    return chances;
  }

  /** Works out the instalments that are needed, and gives their count. */
  private prepare(life: Life, elapsed: number, first: number, horizon: number): number {
    const plan = this.pattern;
    const after = Math.max(plan.certain, plan.countBy(horizon));
    if (this.worths.length < after) this.extend(after);
    for (let at = 0; at < this.faulty.length; at++) {
      const j = this.faulty[at];
      if (j >= first && j < after && life.inForce(j < plan.certain ? Math.max(plan.from, elapsed) : plan.time(j)) > 0)
        plan.worth(j);
    }
    return after;
  }

  private extend(count: number): void {
    const { worths } = this;
    while (worths.length < Math.min(this.firstNeeded, count)) worths.push(0);
    const known = worths.length;
    this.pattern.extend(worths, count);
    for (let j = known; j < count; j++) {
      if (Number.isFinite(worths[j])) continue;
      this.faulty.push(j);
      worths[j] = 0;
    }
  }

  /**
   * With deaths uniform between birthdays, survival is a straight line there, so all of a year's instalments are
   * valued at once from running totals. This is what makes a book with no two lives alike fast.
   */
  private alongLines(survival: YearlySurvival, first: number, after: number): number {
    if (this.totalled < after) this.total();
    const { totals } = this;
    const { starts, alives, densities, pieces } = survival;
    const { frequency } = this.pattern;
    const zero = this.pattern.time(0);
    let sum = 0;
    for (let piece = survival.pieceAt(zero + first / frequency), from = first; from < after; piece++) {
      // A date at the very end of the chain has no piece of its own.
      if (piece >= pieces) return sum + alives[pieces] * this.worths[from];
      const to = Math.min(after, Math.ceil((starts[piece + 1] - zero - INSTANT) * frequency));
      if (to <= from) continue;
      const a = TOTALS * from;
      const b = TOTALS * to;
      const level = totals[b] - totals[a] + (totals[b + 1] - totals[a + 1]);
      const timed = totals[b + 2] - totals[a + 2] + (totals[b + 3] - totals[a + 3]);
      sum += alives[piece] * level - densities[piece] * (timed - starts[piece] * level);
      from = to;
    }
    return sum;
  }

  private total(): void {
    const { worths, level, timed } = this;
    if (this.totals.length < TOTALS * (worths.length + 1)) {
      const totals = new Float64Array(2 * TOTALS * (worths.length + 1));
      totals.set(this.totals);
      this.totals = totals;
    }
    for (; this.totalled < worths.length; this.totalled++) {
      const j = this.totalled;
      level.add(worths[j]);
      timed.add(worths[j] * this.pattern.time(j));
      this.totals.set([level.high, level.low, timed.high, timed.low], TOTALS * (j + 1));
    }
  }
}
