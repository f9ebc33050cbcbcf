import { isFlat } from "../../basis/discounting.js";
import { DEATH, type Life } from "../../basis/life.js";
import { ELAPSED } from "../../compiler/slots.js";
import { unlessRefused } from "../../diagnostics/error.js";
import { magnitude, NODES, ORDER, roughness } from "../../numerics/gauss.js";
import { findRoot } from "../../numerics/roots.js";
import { dot } from "../../numerics/sum.js";
import { INSTANT, periodsBefore, periodsBy } from "../../numerics/time.js";
import { wholePeriodOf } from "../payments/outline.js";
import type { Piece, Profile } from "../payments/profile.js";
import { isPerDuration, originOf } from "../payments/setting.js";
import type { Columns } from "../policy/columns.js";
import { chanceOfTail, expectOver, type Quantity, trim } from "./piece-value.js";
import type { Calendar, ExpectedPayment, Schedule } from "./schedule.js";

/** A function is kept as its values at the nodes only if they pin it down this well. */
const INTERPOLATION = 1e-11;
const SAMPLES = new Float64Array(ORDER);

/** A period in which the payment is constant or smooth throughout is tabulated. Any other piece is valued directly. */
export class ProfileSchedule implements Schedule {
  readonly pattern: Profile;
  /** The present value for each constant period, and at each node of each smooth one; zero elsewhere. */
  private readonly levels: number[] = [];
  private readonly nodes: number[] = [];
  /** In the order of their years. */
  private readonly others: Piece[] = [];
  private years: number;
  private readonly worth: Quantity;
  private readonly tailWorth: number;
  /** Whether exits fall only at the ends of this payment's periods. */
  private readonly aligned: boolean;

  constructor(profile: Profile) {
    const { unit, setting, frequency } = profile;
    this.pattern = profile;
    this.years = isPerDuration(unit, setting.money) ? Math.max(0, Math.floor(setting.p[ELAPSED])) : 0;
    this.worth = (t, inside, instant) => profile.worth(t, inside, instant);
    this.tailWorth = profile.tailWorth;
    this.aligned = setting.decrements.every(
      (decrement) => decrement.frequency && frequency % decrement.frequency === 0,
    );
  }

  mean(columns: Columns, elapsed: number, horizon: number): number {
    const { pattern: profile, levels, nodes, others } = this;
    const { frequency, cause } = profile;
    const { life } = columns;
    const start = Math.max(elapsed, 0);
    const last = Math.min(profile.end, Math.max(horizon, profile.certainUntil));
    while (this.years < last - INSTANT) this.tabulate(this.years++);

    const first = Math.max(0, periodsBefore(start, frequency));
    const after = periodsBefore(horizon, frequency);
    const levelsAfter = Math.min(after, levels.length);
    const nodesAfter = Math.min(after, nodes.length / ORDER);
    let sum = this.tailWorth === 0 ? 0 : this.tailWorth * chanceOfTail(profile, life, elapsed);
    if (first < levelsAfter)
      sum += dot(levels, columns.exits(cause, frequency, first, levelsAfter), first, levelsAfter);
    if (first < nodesAfter)
      sum += dot(nodes, columns.nodes(cause, frequency, first, nodesAfter), first * ORDER, nodesAfter * ORDER);

    const boundary = first / frequency;
    if (boundary > start + INSTANT) {
      for (const piece of profile.piecesBetween(start, boundary)) sum += this.direct(piece, life, elapsed, horizon);
    }
    for (let at = 0; at < others.length && others[at].from < Math.ceil(last); at++) {
      if (others[at].from >= boundary - INSTANT) sum += this.direct(others[at], life, elapsed, horizon);
    }
    return sum;
  }

  payments(life: Life, elapsed: number, horizon: number, calendar: Calendar): ExpectedPayment[] {
    const profile = this.pattern;
    const start = Math.max(elapsed, 0);
    const payments: ExpectedPayment[] = [];
    const pieces = profile.piecesBetween(start, Math.max(horizon, profile.certainUntil));
    for (const piece of pieces.flatMap((whole) => trim(profile, whole, start, horizon) ?? [])) {
      const probability = expectOver(profile, piece, life, elapsed, () => 1);
      if (probability === 0) continue;
      const parts = piece.smooth || calendar.byExit ? cutByDate(profile, piece, calendar) : [piece];
      for (const part of parts) {
        const expected = (quantity: Quantity): number => expectOver(profile, part, life, elapsed, quantity);
        const { from, to } = part;
        const inside = (from + to) / 2;
        const time = profile.time(inside, inside);
        const chance = parts.length > 1 ? expected(() => 1) : probability;
        const amount = part.smooth
          ? expected((t) => profile.amount(t, inside))
          : chance * profile.amount(inside, inside);
        const worth = part.smooth ? expected(this.worth) : chance * profile.worth(inside, inside);
        payments.push({ time, closing: time > inside, probability: chance, amount, worth, from, to });
      }
    }
    const probability = chanceOfTail(profile, life, elapsed);
    if (profile.tail && probability > 0) {
      const [amount, worth] = [probability * profile.tail.amount, probability * this.tailWorth];
      payments.push({
        time: profile.tail.time,
        closing: false,
        probability,
        amount,
        worth,
        from: Math.max(profile.end, start),
        to: Infinity,
      });
    }
    return payments;
  }

  private direct(whole: Piece, life: Life, elapsed: number, horizon: number): number {
    const piece = trim(this.pattern, whole, Math.max(elapsed, 0), horizon);
    return piece ? expectOver(this.pattern, piece, life, elapsed, this.worth) : 0;
  }

  private tabulate(year: number): void {
    const { pattern: profile, levels, others } = this;
    const { frequency, setting } = profile;
    const { periods, others: pieces } = profile.levelsIn(year);
    const origin = originOf(setting);
    // A payment dated earlier than this in its period may be past, or may outlast a lapse.
    const earliest = !this.isDated ? -Infinity : profile.cause === DEATH && !this.aligned ? 1 : 0;
    for (let at = 0; at < periods.length; at += 3) {
      const period = periods[at];
      const time = periods[at + 2];
      const worth = periods[at + 1] * setting.money.discount(time - origin, time - origin);
      if (Number.isFinite(worth) && time >= (period + earliest) / frequency - INSTANT) {
        while (levels.length < period) levels.push(0);
        levels.push(worth);
      } else others.push({ from: period / frequency, to: (period + 1) / frequency, smooth: false });
    }
    for (const piece of pieces) if (!piece.smooth || !unlessRefused(() => this.keepSmooth(piece))) others.push(piece);
  }

  private keepSmooth(piece: Piece): boolean {
    const profile = this.pattern;
    const { from, to } = piece;
    const period = wholePeriodOf(piece, profile.frequency);
    if (period === undefined || to <= profile.certainUntil + INSTANT) return false;
    if (profile.cause >= 0 && !isFlat(profile.setting.money)) return false;
    const inside = (from + to) / 2;
    for (let j = 0; j < ORDER; j++) {
      const t = from + (to - from) * NODES[j];
      SAMPLES[j] = profile.worth(t, inside);
      if (this.isDated && profile.time(t, inside) < (this.aligned ? from : t) - INSTANT) return false;
    }
    if (roughness(SAMPLES) > INTERPOLATION * magnitude(SAMPLES)) return false;
    while (this.nodes.length < period * ORDER) this.nodes.push(0);
    for (let j = 0; j < ORDER; j++) this.nodes.push(SAMPLES[j]);
    return true;
  }

  private get isDated(): boolean {
    const { unit } = this.pattern;
    return unit.kind === "exit" && unit.role !== "undated";
  }
}

/** Cuts a piece wherever its payment's date passes from one period of the calendar to the next. */
function cutByDate(profile: Profile, { from, to, smooth }: Piece, { start, frequency, byExit }: Calendar): Piece[] {
  const dated = (t: number): number => (byExit ? t : profile.time(t, (from + to) / 2)) - start;
  const [first, last] = [dated(from), dated(to)];
  const cuts = [from, to];
  for (
    let period = periodsBy(Math.min(first, last), frequency) + 1;
    period < periodsBefore(Math.max(first, last), frequency);
    period++
  ) {
    cuts.push(findRoot((t) => dated(t) - period / frequency, from, to));
  }
  cuts.sort((a, b) => a - b);
  return cuts.slice(1).map((cut, at) => ({ from: cuts[at], to: cut, smooth }));
}
