// One policy's records for the lanes: its dates, the chances from mortality, its rates of exit, and all else that reads
// no path. Steps are those of the grid, counted from issue. A row is a step less that of the valuation date.
import { discountTo } from "../../basis/discounting.js";
import type { Survival } from "../../basis/survival.js";
import type { LaneProgram } from "../../compiler/lanes/compile-lanes.js";
import type { Records } from "../../compiler/lanes/hoist.js";
import { LANES, ROW_BYTES } from "../../compiler/lanes/loop.js";
import { PAYMENT } from "../../compiler/lanes/steps-loop.js";
import type { Unit } from "../../compiler/program.js";
import { ELAPSED, FREQUENCY } from "../../compiler/slots.js";
import { INSTANT, periodsBefore, periodsBy } from "../../numerics/time.js";
import { checkedEnd, checkedFrequency, checkedTime } from "../../runtime/terms.js";
import type { Model } from "../model.js";
import { chanceInPeriod, type PolicyRate } from "../rates.js";

/** Thrown for a policy that the lanes cannot value, such as one with a date between two steps. */
export class UnsupportedPolicy extends Error {}

/** A life with no last age is followed until this chance of survival is left. */
const NEGLIGIBLE = 1e-20;

/** Where one loop's records lie, in bytes. */
interface Span {
  readonly start: number;
  end: number;
}

export class LaneRecords implements Records {
  numbers: Float64Array = new Float64Array(0);
  addresses: Int32Array = new Int32Array(0);
  earliest = -Infinity;
  /** Those of the steps, and then of each unit. A unit that is in the steps has none. */
  readonly spans: readonly Span[];
  /** The end of the memory that it takes. */
  readonly end: number;
  /** How many steps of the economy the policy reads, and by how many years the first precedes the valuation date. */
  economySteps = 0;
  early = 0;
  private readonly model: Model;
  private readonly lanes: LaneProgram;
  private readonly longest: number;
  /** The first row of staying, then of each exit, then of each account. */
  private readonly rows: number;
  private readonly rates: readonly PolicyRate[];
  private readonly deflator: number;
  private readonly accountFrequency: number;
  /** By row: the chance of being alive, given that at the valuation date. */
  private readonly alives: Float64Array;
  /** By slot of a record of staying: the last yearly rate asked about, and its chance. */
  private readonly chances: Float64Array;
  /** For each unit that is in the steps: the last row for which its part of the record is written. */
  private readonly written: Int32Array;
  private survival: Survival | undefined;
  private alivesKnown = 0;
  private elapsed = 0;
  private firstStep = 0;
  private firstAccountStep = 0;
  /** The last rows that are read. While the accounts are being recorded, none may be read past `accountLimit`. */
  private lastStaying = 0;
  private lastAccount = 0;
  private accountLimit = 0;
  /** The accounts' rows at the start and the end of the step being recorded. */
  private opening = 0;
  private closing = 0;
  private exitRate = 0;
  private exitFrequency = 1;

  /** It takes the memory from `start` on, for policies of fewer than `longest` steps. */
  constructor(model: Model, lanes: LaneProgram, start: number, longest: number) {
    const { decrements, accounts } = model.program;
    this.model = model;
    this.lanes = lanes;
    this.longest = longest;
    this.rows = start;
    this.rates = decrements.map((_, exit) => model.graph.exitRate(exit) as PolicyRate);
    this.deflator = lanes.columns.findIndex(({ kind }) => kind === "deflator");
    this.accountFrequency = accounts[0]?.frequency ?? 1;
    this.alives = new Float64Array(longest);
    this.chances = new Float64Array(2 * lanes.steps.slots);
    this.written = new Int32Array(lanes.units.length);
    let end = this.rowOf(1 + decrements.length + accounts.length, 0);
    this.spans = [lanes.steps.slots, ...lanes.units.map((unit) => (unit.isInSteps ? 0 : unit.slots))].map((slots) => {
      end += 8 * slots * longest;
      return { start: end - 8 * slots * longest, end };
    });
    this.end = end;
  }

  write(p: Float64Array, memory: ArrayBuffer): void {
    const { model, lanes } = this;
    const { units } = model.program;
    if (this.numbers.buffer !== memory)
      [this.numbers, this.addresses] = [new Float64Array(memory), new Int32Array(memory)];
    if (p[ELAPSED] < 0) throw new UnsupportedPolicy();
    this.elapsed = p[ELAPSED];
    this.firstStep = periodsBy(this.elapsed, lanes.perYear);
    this.firstAccountStep = periodsBy(this.elapsed, this.accountFrequency);
    this.early = this.elapsed - this.firstStep / lanes.perYear;
    if (this.early <= INSTANT) this.early = 0;
    this.survival = model.graph.lifetimes[0].of(p);
    this.alivesKnown = this.lastStaying = this.lastAccount = 0;
    this.economySteps = 1;
    this.accountLimit = this.longest - 1;
    this.written.fill(0);
    for (const rate of this.rates) rate.of(p);
    for (const span of this.spans) span.end = span.start;
    for (const [at, unit] of units.entries()) {
      if (unit.kind === "instalments") this.writeInstalments(p, at, unit);
      else if (unit.kind === "exit") this.writeExits(p, at, unit);
    }
    this.writeStaying(p, 1, this.lastStaying, true);
    const stride = lanes.perYear / this.accountFrequency;
    const last = Math.max(this.lastStaying, (this.firstAccountStep + this.lastAccount) * stride - this.firstStep);
    if (last >= this.longest) throw new UnsupportedPolicy();
    this.writeStaying(p, this.lastStaying + 1, last, false);
    this.writeAccounts(p, last);
    for (const [at, { isInSteps }] of lanes.units.entries()) if (isInSteps) this.payNothing(p, at, last);
    this.spans[0].end = 8 * this.recordOf(last + 1);
  }

  finite(value: number): number {
    if (!Number.isFinite(value)) throw new UnsupportedPolicy();
    return value;
  }

  /** With NaN, it is the account's first row, which always has a value. */
  accountRow(account: number, time: number): number {
    const row = Number.isNaN(time) ? 0 : periodsBy(time, this.accountFrequency) - this.firstAccountStep;
    if (!(row >= 0 && row <= this.accountLimit)) throw new UnsupportedPolicy();
    if (row > this.lastAccount) this.lastAccount = row;
    return this.rowOf(1 + this.rates.length + account, row);
  }

  checkCarried(time: number, isClosing: boolean): void {
    const row = periodsBy(time, this.accountFrequency) - this.firstAccountStep;
    if (row !== (isClosing ? this.closing : this.opening)) throw new UnsupportedPolicy();
    if (row > this.lastAccount) this.lastAccount = row;
  }

  economyRow(column: number, time: number): number {
    const { columns } = this.lanes;
    const isGrowth = columns[column].kind === "growth";
    const row = Math.abs(time - this.elapsed) <= INSTANT ? 0 : this.stepAt(time) - this.firstStep;
    if (!(row >= 0) || (isGrowth && this.early > 0 && row === 0 && this.earliest === -Infinity))
      throw new UnsupportedPolicy();
    this.economySteps = Math.max(this.economySteps, row + (isGrowth ? 2 : 1));
    return (row * columns.length + column) * ROW_BYTES;
  }

  exitChance(slot: number, scale: number): number {
    const { chances } = this;
    if (!(scale >= 0 && scale < Infinity)) throw new UnsupportedPolicy();
    const rate = this.exitRate * scale;
    if (rate !== chances[2 * slot]) {
      chances[2 * slot] = rate;
      chances[2 * slot + 1] = chanceInPeriod(rate, this.exitFrequency);
    }
    return chances[2 * slot + 1];
  }

  private rowOf(series: number, row: number): number {
    return this.rows + (series * this.longest + row) * ROW_BYTES;
  }

  private stepAt(time: number): number {
    const step = Math.round(time * this.lanes.perYear);
    if (!(Math.abs(step / this.lanes.perYear - time) <= INSTANT)) throw new UnsupportedPolicy();
    return step;
  }

  /** Row 0 is the valuation date, even where that is between two steps. */
  private alive(row: number): number {
    const { alives, survival } = this;
    if (!survival || row >= this.longest) throw new UnsupportedPolicy();
    for (; this.alivesKnown <= row; this.alivesKnown++)
      alives[this.alivesKnown] = survival.alive(
        Math.max(this.elapsed, (this.firstStep + this.alivesKnown) / this.lanes.perYear),
      );
    return alives[row] / alives[0];
  }

  private writeInstalments(p: Float64Array, at: number, unit: Unit & { kind: "instalments" }): void {
    const { money } = this.model;
    const from = checkedTime(unit.from.run(p, 0, 0, money));
    const frequency = checkedFrequency(unit.frequency.run(p, 0, 0, money));
    const within = (years: number): number => Math.max(0, (unit.arrears ? periodsBy : periodsBefore)(years, frequency));
    const count = within(checkedEnd(unit.until.run(p, 0, 0, money)) - from);
    for (let index = within(this.elapsed - from); index < count; index++) {
      const date = from + (index + Number(unit.arrears)) / frequency;
      const row = this.stepAt(date) - this.firstStep;
      if (this.alive(row) < NEGLIGIBLE) break;
      const inside = from + index / frequency + INSTANT;
      if (this.lanes.units[at].pays(p, date, inside, money) === 0) continue;
      this.writePayment(p, at, date, inside, date, this.alive(row) / frequency, 0, row);
    }
  }

  private writeExits(p: Float64Array, at: number, unit: Unit & { kind: "exit" }): void {
    const { money, program } = this.model;
    const { perYear, units } = this.lanes;
    const exit = unit.to.length === 0 ? program.decrements.findIndex(({ name }) => name === unit.on) : -1;
    const rate: PolicyRate | undefined = this.rates[exit];
    p[FREQUENCY] = checkedFrequency(unit.frequency.run(p, 0, 0, money));
    const end = Math.max(0, checkedEnd(units[at].end(p, 0, 0, money)));
    // Deaths are counted by whole steps, and an exit at `until` is not taken.
    const last = rate
      ? Math.min(periodsBy(end, perYear), periodsBefore(rate.until, perYear) - 1)
      : end < Infinity
        ? this.stepAt(end)
        : end;
    if (perYear % p[FREQUENCY] !== 0) throw new UnsupportedPolicy();
    const stride = perYear / (rate?.frequency ?? perYear);
    for (let step = this.firstStep - (this.firstStep % stride) + stride; step <= last; step += stride) {
      const row = step - this.firstStep;
      if (this.alive(row - 1) < NEGLIGIBLE) break;
      const start = Math.max(this.elapsed, (step - 1) / perYear);
      const t = rate ? step / perYear : (start + step / perYear) / 2;
      const inside = rate ? t - 2 * INSTANT : t;
      if (units[at].pays(p, t, inside, money) === 0) continue;
      const date = unit.time.run(p, t, inside, money);
      // One that is dated sooner is paid even after an exit.
      if (!(date >= start - INSTANT)) throw new UnsupportedPolicy();
      if (units[at].isInSteps) this.selectStep(row);
      if (rate) this.writePayment(p, at, t, inside, date, this.alive(row), 1 + exit, row);
      else this.writePayment(p, at, t, inside, date, this.alive(row - 1) - this.alive(row), 0, row - 1);
    }
  }

  /** `series` and `row` say where its chance of no earlier exit is. */
  private writePayment(
    p: Float64Array,
    unit: number,
    t: number,
    inside: number,
    date: number,
    chance: number,
    series: number,
    row: number,
  ): void {
    const { money } = this.model;
    const { isInSteps, first, write } = this.lanes.units[unit];
    // A death's chance is that at the start of its step.
    const last = isInSteps && series === 0 ? row + 1 : row;
    if (isInSteps) this.payNothing(p, unit, last - 1);
    const at = isInSteps ? this.recordOf(++this.written[unit]) : this.nextRecord(unit);
    if (last > this.lastStaying) this.lastStaying = last;
    this.numbers[at + first + PAYMENT.weight] =
      this.deflator < 0 ? chance * discountTo(money, this.elapsed, date) : chance;
    this.addresses[2 * (at + first + PAYMENT.chance)] = this.rowOf(series, row);
    if (this.deflator >= 0) this.addresses[2 * (at + first + PAYMENT.deflator)] = this.economyRow(this.deflator, date);
    write(p, t, inside, money, this, at, true);
  }

  /** Fills a unit's part of the steps' records, up to a row. */
  private payNothing(p: Float64Array, unit: number, last: number): void {
    const { first, write } = this.lanes.units[unit];
    while (this.written[unit] < last) {
      const at = this.recordOf(++this.written[unit]);
      this.numbers[at + first + PAYMENT.weight] = 0;
      this.addresses[2 * (at + first + PAYMENT.deflator)] = 0;
      write(p, 0, 0, this.model.money, this, at, false);
    }
  }

  /** Past the last row whose chances are read, no exit `applies`. */
  private writeStaying(p: Float64Array, from: number, to: number, applies: boolean): void {
    const { money, program } = this.model;
    const { perYear, steps } = this.lanes;
    const isGiven = program.accounts.every((account) => !Number.isNaN(p[account.given]));
    const given = isGiven ? this.firstAccountStep / this.accountFrequency : -Infinity;
    this.numbers.fill(1, this.rowOf(0, 0) / 8, this.rowOf(0, 0) / 8 + LANES);
    for (let row = from; row <= to; row++) {
      const step = this.firstStep + row;
      const time = step / perYear;
      const at = this.recordOf(row);
      this.selectStep(row);
      this.accountLimit = this.closing;
      this.addresses[2 * at] = this.rowOf(0, row);
      for (let exit = 0; exit < this.rates.length; exit++) {
        const rate = this.rates[exit];
        this.exitFrequency = rate.frequency ?? 1;
        const period = (step * this.exitFrequency) / perYear;
        const start = (period - 1) / this.exitFrequency;
        this.exitRate =
          applies && Number.isInteger(period) && time < rate.until - INSTANT ? rate.beforeScale(start) : 0;
        this.earliest = start < given - INSTANT ? given : -Infinity;
        this.addresses[2 * (at + 1 + 2 * exit)] = this.rowOf(1 + exit, row);
        this.numbers[at + 2 + 2 * exit] = this.exitRate;
        steps.exits[exit](p, start, start + INSTANT, money, this, at, this.exitRate > 0);
      }
      steps.end?.(p, time, time + INSTANT, money, this, at, applies && this.closing > this.opening);
    }
  }

  private writeAccounts(p: Float64Array, last: number): void {
    const { money, program } = this.model;
    const { accounts, indices } = program;
    for (let account = 0; account < accounts.length; account++) {
      const series = 1 + this.rates.length + account;
      const slot = 1 + 2 * this.rates.length + 2 * account;
      const write = this.lanes.steps.accounts[account];
      const value =
        money.timeSeries?.[indices.length + account].at(p, this.firstAccountStep / this.accountFrequency, Number.NaN) ??
        Number.NaN;
      this.numbers.fill(value, this.rowOf(series, 0) / 8, this.rowOf(series, 1) / 8);
      this.numbers[this.recordOf(1) + slot + 1] = value;
      for (let row = 1; row <= last; row++) {
        const at = this.recordOf(row);
        this.selectStep(row);
        const { opening, closing } = this;
        const t = (this.firstAccountStep + opening) / this.accountFrequency;
        this.accountLimit = opening;
        this.earliest = opening === 0 && !Number.isNaN(p[accounts[account].given]) ? this.elapsed : -Infinity;
        this.addresses[2 * (at + slot)] = this.rowOf(series, closing);
        write(p, t, t + INSTANT, money, this, at, closing > opening && closing <= this.lastAccount);
      }
    }
  }

  /** Makes the step that ends at `row` the one being recorded. */
  private selectStep(row: number): void {
    const stride = this.lanes.perYear / this.accountFrequency;
    this.opening = Math.floor((this.firstStep + row - 1) / stride) - this.firstAccountStep;
    this.closing = Math.floor((this.firstStep + row) / stride) - this.firstAccountStep;
  }

  /** The first slot of the record of the step that ends at `row`. */
  private recordOf(row: number): number {
    return this.spans[0].start / 8 + (row - 1) * this.lanes.steps.slots;
  }

  /** The first slot of a new record of a unit's own. */
  private nextRecord(unit: number): number {
    const span = this.spans[1 + unit];
    const { slots } = this.lanes.units[unit];
    if (span.end - span.start >= 8 * slots * this.longest) throw new UnsupportedPolicy();
    span.end += 8 * slots;
    return span.end / 8 - slots;
  }
}
