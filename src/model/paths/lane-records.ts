// One policy's records for the lanes: its dates, the chances from mortality, its rates of exit, and all else that reads
// no path. Steps are those of the grid, counted from issue. A row is a step less that of the valuation date.
import { discountTo } from "../../basis/discounting.js";
import type { Survival } from "../../basis/survival.js";
import type { LaneProgram } from "../../compiler/lanes/compile-lanes.js";
import type { Records } from "../../compiler/lanes/hoist.js";
import { carriedAddress, LANES, ROW_BYTES } from "../../compiler/lanes/loop.js";
import { PAYMENT, SIDE } from "../../compiler/lanes/payment.js";
import type { Unit } from "../../compiler/program.js";
import { ELAPSED, FREQUENCY } from "../../compiler/slots.js";
import { INSTANT, periodsBefore, periodsBy } from "../../numerics/time.js";
import { checkedEnd, checkedFrequency, checkedTime } from "../../runtime/terms.js";
import type { Model } from "../model.js";
import { chanceInPeriod, type PolicyRate } from "../rates.js";
import { DeathIntegrals } from "./death-integrals.js";

/** Thrown for a policy that the lanes cannot value, such as one with a date between two steps. */
export class UnsupportedPolicy extends Error {}

/** A life with no last age is followed until this chance of survival is left. */
const NEGLIGIBLE = 1e-20;

/** Where one loop's records lie, in bytes. */
interface Span {
  readonly start: number;
  end: number;
}

/** While a unit's own records are being written. */
const NO_STEP = -1;

export class LaneRecords implements Records {
  numbers: Float64Array = new Float64Array(0);
  addresses: Int32Array = new Int32Array(0);
  earliest = -Infinity;
  /** Those of the steps, and then of each unit that has a loop of its own. */
  readonly spans: readonly Span[];
  /** The address of row 0 of each series in turn. The later rows follow. */
  readonly firstRows: number;
  /** The end of the memory that it takes. */
  readonly end: number;
  /** How many steps of the economy the policy reads, and by how many years the first precedes the valuation date. */
  economySteps = 0;
  early = 0;
  private readonly model: Model;
  private readonly lanes: LaneProgram;
  private readonly longest: number;
  private readonly unitSpans: readonly Span[];
  private readonly rates: readonly PolicyRate[];
  private readonly deaths: DeathIntegrals;
  /** Their columns in the economy, or -1. */
  private readonly deflator: number;
  private readonly force: number;
  /** For each column: how many steps of the economy a row of it spans. */
  private readonly columnSteps: Int32Array;
  /** For each account: its steps in a year, the grid's steps in one of them, and the time of any given value. */
  private readonly frequencies: Int32Array;
  private readonly strides: Int32Array;
  private readonly givenAt: Float64Array;
  /** By row: the chance of being alive, given that at the valuation date. */
  private readonly alives: Float64Array;
  /** By slot of a record of staying: the last yearly rate asked about, and its chance. */
  private readonly chances: Float64Array;
  /** By row and then by series: 1 where some record reads it. */
  private readonly isRead: Uint8Array;
  /** For each unit that is in the steps: the last row for which its part of the record is written. */
  private readonly written: Int32Array;
  private survival: Survival | undefined;
  private aliveAtFirst = 0.5;
  private alivesKnown = 0;
  private elapsed = 0.5;
  private firstStep = 0;
  /** The last rows that are read. */
  private lastStaying = 0;
  private lastAccount = 0;
  /** The end of the step being recorded, and the last step at which an account may be read. */
  private step = NO_STEP;
  private accountLimit = 0;
  private exitRate = 0.5;
  private exitFrequency = 1;

  /** It takes the memory from `start` on, for policies of fewer than `longest` steps. */
  constructor(model: Model, lanes: LaneProgram, start: number, longest: number) {
    const { decrements, accounts } = model.program;
    this.model = model;
    this.lanes = lanes;
    this.longest = longest;
    this.firstRows = start;
    this.rates = decrements.map((_, exit) => model.graph.exitRate(exit) as PolicyRate);
    this.deaths = new DeathIntegrals(model.money);
    this.deflator = lanes.columns.findIndex(({ kind }) => kind === "deflator");
    this.force = lanes.columns.findIndex(({ kind }) => kind === "force");
    this.columnSteps = Int32Array.from(lanes.columns, ({ kind }) => (kind === "growth" ? 2 : 1));
    this.frequencies = Int32Array.from(accounts, ({ frequency }) => frequency);
    this.strides = this.frequencies.map((frequency) => lanes.perYear / frequency);
    this.givenAt = new Float64Array(accounts.length);
    this.alives = new Float64Array(longest);
    this.chances = new Float64Array(2 * lanes.steps.slots);
    this.isRead = new Uint8Array(longest * lanes.series);
    this.written = new Int32Array(lanes.units.length);
    let end = start + longest * lanes.series * ROW_BYTES;
    const spanOf = ({ slots }: { slots: number }): Span => {
      end += 8 * slots * longest;
      return { start: end - 8 * slots * longest, end };
    };
    const steps = spanOf(lanes.steps);
    this.unitSpans = lanes.units.map((unit) => (unit.isInSteps ? steps : spanOf(unit)));
    this.spans = [...new Set([steps, ...this.unitSpans])];
    this.end = end;
  }

  write(p: Float64Array, memory: ArrayBuffer): void {
    const { model, lanes } = this;
    const { units, accounts } = model.program;
    if (this.numbers.buffer !== memory)
      [this.numbers, this.addresses] = [new Float64Array(memory), new Int32Array(memory)];
    if (p[ELAPSED] < 0) throw new UnsupportedPolicy();
    this.elapsed = p[ELAPSED];
    this.firstStep = periodsBy(this.elapsed, lanes.perYear);
    this.early = this.elapsed - this.firstStep / lanes.perYear;
    if (this.early <= INSTANT) this.early = 0;
    this.survival = model.graph.lifetimes[0].of(p);
    this.alivesKnown = this.lastStaying = this.lastAccount = 0;
    this.economySteps = 1;
    this.earliest = -Infinity;
    this.accountLimit = this.firstStep + this.longest - 1;
    this.written.fill(0);
    this.isRead.fill(0);
    for (let account = 0; account < accounts.length; account++)
      this.givenAt[account] = Number.isNaN(p[accounts[account].given]) ? -Infinity : this.firstTimeOf(account);
    for (const rate of this.rates) rate.of(p);
    for (const span of this.spans) span.end = span.start;
    for (let at = 0; at < units.length; at++) {
      const unit = units[at];
      this.step = NO_STEP;
      if (unit.kind === "instalments") this.writeInstalments(p, at, unit);
      else if (unit.kind === "exit") this.writeExits(p, at, unit);
    }
    this.writeStaying(p, 1, this.lastStaying, true);
    const last = Math.max(this.lastStaying, this.lastAccount);
    if (last >= this.longest) throw new UnsupportedPolicy();
    this.writeStaying(p, this.lastStaying + 1, last, false);
    for (let account = 0; account < accounts.length; account++) this.writeAccount(p, account, last);
    for (let at = 0; at < units.length; at++) if (lanes.units[at].isInSteps) this.payNothing(p, at, last);
    this.writeKept(last);
    this.spans[0].end = 8 * this.recordOf(last + 1);
  }

  finite(value: number): number {
    if (!Number.isFinite(value)) throw new UnsupportedPolicy();
    return value;
  }

  timeInPeriod(account: number, time: number, start: number): number {
    const given = this.givenAt[account];
    return start < given - INSTANT ? Math.max(time, given) : time;
  }

  /** With NaN, it is the account's first row, which always has a value. */
  accountRow(account: number, time: number): number {
    const series = 1 + this.rates.length + account;
    if (Number.isNaN(time)) return this.keptRow(series, 0);
    const step = periodsBy(time, this.frequencies[account]) * this.strides[account];
    if (!(step + this.strides[account] > this.firstStep && step <= this.accountLimit)) throw new UnsupportedPolicy();
    const row = Math.max(0, step - this.firstStep);
    if (row > this.lastAccount) this.lastAccount = row;
    // A record steps the accounts first, but copies them only at its end.
    return step === this.step ? carriedAddress(series) : this.keptRow(series, row);
  }

  checkCarried(account: number, time: number, isClosing: boolean): void {
    const stride = this.strides[account];
    const step = (periodsBy(time, this.frequencies[account]) | 0) * stride;
    const carried = isClosing ? this.step : this.step - 1;
    if (!(step <= carried && carried < step + stride)) throw new UnsupportedPolicy();
    if (step - this.firstStep > this.lastAccount) this.lastAccount = step - this.firstStep;
  }

  economyRow(column: number, time: number): number {
    const row = Math.abs(time - this.elapsed) <= INSTANT ? 0 : this.stepAt(time) - this.firstStep;
    const steps = this.columnSteps[column];
    if (row < 0 || (row === 0 && steps > 1 && this.early > 0 && this.earliest === -Infinity))
      throw new UnsupportedPolicy();
    return this.economyAddress(column, row);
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

  private economyAddress(column: number, row: number): number {
    const { columnSteps } = this;
    this.economySteps = Math.max(this.economySteps, row + columnSteps[column]);
    return (row * columnSteps.length + column) * ROW_BYTES;
  }

  /** The address of a row that the loop over the steps must keep. */
  private keptRow(series: number, row: number): number {
    const at = row * this.lanes.series + series;
    this.isRead[at] = 1;
    return this.firstRows + at * ROW_BYTES;
  }

  private stepAt(time: number): number {
    const { perYear } = this.lanes;
    const step = Math.floor(time * perYear + 0.5) | 0;
    if (!(Math.abs(time * perYear - step) <= INSTANT * perYear)) throw new UnsupportedPolicy();
    return step;
  }

  /** That of an account's latest step not after the valuation date. */
  private firstTimeOf(account: number): number {
    return periodsBy(this.elapsed, this.frequencies[account]) / this.frequencies[account];
  }

  /** Row 0 is the valuation date, even where that is between two steps. */
  private alive(row: number): number {
    if (row >= this.alivesKnown) this.findAlives(row);
    return this.alives[row];
  }

  private findAlives(last: number): void {
    const { alives, survival, elapsed } = this;
    if (!survival || last >= this.longest) throw new UnsupportedPolicy();
    for (let row = this.alivesKnown; row <= last; row++) {
      const alive = survival.alive(Math.max(elapsed, (this.firstStep + row) / this.lanes.perYear));
      if (row === 0) this.aliveAtFirst = alive;
      alives[row] = alive / this.aliveAtFirst;
    }
    this.alivesKnown = last + 1;
  }

  private writeInstalments(p: Float64Array, at: number, unit: Unit & { kind: "instalments" }): void {
    const { money } = this.model;
    const loop = this.lanes.units[at];
    const from = checkedTime(unit.from.run(p, 0, 0, money));
    const frequency = checkedFrequency(unit.frequency.run(p, 0, 0, money));
    const within = (years: number): number => Math.max(0, (unit.arrears ? periodsBy : periodsBefore)(years, frequency));
    const count = within(checkedEnd(unit.until.run(p, 0, 0, money)) - from);
    for (let index = within(this.elapsed - from); index < count; index++) {
      const date = from + (index + Number(unit.arrears)) / frequency;
      const row = this.stepAt(date) - this.firstStep;
      if (row < 0) throw new UnsupportedPolicy();
      if (this.alive(row) < NEGLIGIBLE) break;
      const inside = from + index / frequency + INSTANT;
      if (loop.pays?.(p, date, inside, money) === 0) continue;
      const record = this.nextRecord(at, 0, row);
      this.writeWeight(record + loop.first, this.alive(row) / frequency, date);
      loop.write(p, date, inside, money, this, record, true);
    }
  }

  private writeExits(p: Float64Array, at: number, unit: Unit & { kind: "exit" }): void {
    const { money, program } = this.model;
    const { perYear } = this.lanes;
    const loop = this.lanes.units[at];
    const exit = unit.to.length === 0 ? program.decrements.findIndex(({ name }) => name === unit.on) : -1;
    const rate = exit < 0 ? undefined : this.rates[exit];
    p[FREQUENCY] = checkedFrequency(unit.frequency.run(p, 0, 0, money));
    const end = Math.max(0, checkedEnd(loop.end(p, 0, 0, money)));
    // Deaths are counted by whole steps, and an exit at `until` is not taken.
    const last = rate
      ? Math.min(periodsBy(end, perYear), periodsBefore(rate.until, perYear) - 1)
      : end < Infinity
        ? this.stepAt(end)
        : end;
    if (perYear % p[FREQUENCY] !== 0) throw new UnsupportedPolicy();
    const stride = (perYear / (rate?.frequency ?? perYear)) | 0;
    for (let step = this.firstStep - (this.firstStep % stride) + stride; step <= last; step += stride) {
      const row = step - this.firstStep;
      if (this.alive(row - 1) < NEGLIGIBLE) break;
      const start = Math.max(this.elapsed, (step - 1) / perYear);
      const t = rate ? step / perYear : (start + step / perYear) / 2;
      const inside = rate ? t - 2 * INSTANT : t;
      if (loop.pays?.(p, t, inside, money) === 0) continue;
      const date = loop.date ? +loop.date(p, t, inside, money) : t;
      // One that is dated sooner is paid even after an exit.
      if (!(date >= start - INSTANT)) throw new UnsupportedPolicy();
      // A death's chance of no exit is that at the start of its step.
      const record = loop.isInSteps
        ? this.recordInSteps(p, at, row)
        : this.nextRecord(at, 1 + exit, rate ? row : row - 1);
      if (rate) this.writeWeight(record + loop.first, this.alive(row), date);
      else if (loop.date) this.writeWeight(record + loop.first, this.alive(row - 1) - this.alive(row), date);
      else this.writeWeightAtDeath(record + loop.first, start, row);
      loop.write(p, t, inside, money, this, record, true);
    }
  }

  /** `first` is the slot at which the unit's part of the record starts. */
  private writeWeight(first: number, chance: number, date: number): void {
    const isDeflated = this.deflator >= 0;
    this.numbers[first + PAYMENT.weight] = isDeflated
      ? chance
      : chance * discountTo(this.model.money, this.elapsed, date);
    if (isDeflated) this.addresses[2 * (first + PAYMENT.deflator)] = this.economyRow(this.deflator, date);
  }

  /** For deaths from `start` to the end of the step at `row`. */
  private writeWeightAtDeath(first: number, start: number, row: number): void {
    const { numbers, addresses, deaths } = this;
    const { perYear, deflatorTerms } = this.lanes;
    const survival = this.survival as Survival;
    const end = (this.firstStep + row) / perYear;
    deaths.begin(survival, this.alive(row - 1));
    if (this.deflator < 0) {
      numbers[first + PAYMENT.weight] = deaths.discounted(start, end, this.elapsed);
      return;
    }
    const knot = row === 1 ? start : start + this.early;
    for (let side = 0; side < 2; side++) {
      const at = first + PAYMENT.slots + side * (SIDE.integrals + deflatorTerms);
      addresses[2 * (at + SIDE.deflator)] = this.economyAddress(this.deflator, row - 1 + side);
      addresses[2 * (at + SIDE.force)] = this.economyAddress(this.force, row - 1 + side);
      if (side === 0) deaths.writePowers(start, knot, start, numbers, at + SIDE.integrals, deflatorTerms);
      else deaths.writePowers(knot, end, end, numbers, at + SIDE.integrals, deflatorTerms);
    }
  }

  /** The first slot of a new record of a unit's own. `series` and `row` say where its chance of no earlier exit is. */
  private nextRecord(unit: number, series: number, row: number): number {
    const span = this.unitSpans[unit];
    const { slots } = this.lanes.units[unit];
    const at = span.end >> 3;
    if (span.end - span.start >= 8 * slots * this.longest || row >= this.longest) throw new UnsupportedPolicy();
    span.end += 8 * slots;
    if (row > this.lastStaying) this.lastStaying = row;
    this.addresses[2 * (at + PAYMENT.chance)] = this.keptRow(series, row);
    return at;
  }

  /** The first slot of the record of a step in which a unit pays. */
  private recordInSteps(p: Float64Array, unit: number, row: number): number {
    if (row >= this.longest) throw new UnsupportedPolicy();
    if (this.written[unit] < row - 1) this.payNothing(p, unit, row - 1);
    if (row > this.lastStaying) this.lastStaying = row;
    this.written[unit] = row;
    this.step = this.firstStep + row;
    return this.recordOf(row);
  }

  /** Fills a unit's part of the steps' records, up to a row. */
  private payNothing(p: Float64Array, unit: number, last: number): void {
    const { first, length, write } = this.lanes.units[unit];
    while (this.written[unit] < last) {
      const at = this.recordOf(++this.written[unit]);
      for (let slot = first; slot < first + length; slot++) this.numbers[at + slot] = 0;
      write(p, 0, 0, this.model.money, this, at, false);
    }
  }

  /** Past the last row whose chances are read, no exit `applies`. */
  private writeStaying(p: Float64Array, from: number, to: number, applies: boolean): void {
    const { money } = this.model;
    const { perYear, steps, series } = this.lanes;
    for (let exit = 0; exit < this.rates.length; exit++) {
      const rate = this.rates[exit];
      const frequency = rate.frequency ?? 1;
      const stride = (perYear / frequency) | 0;
      const last = applies ? periodsBefore(rate.until, perYear) - 1 : -1;
      this.exitFrequency = frequency;
      for (let row = from; row <= to; row++) {
        const step = this.firstStep + row;
        const at = this.recordOf(row);
        const start = (step - stride) / perYear;
        this.step = this.accountLimit = step;
        this.exitRate = step <= last && step % stride === 0 ? rate.beforeScale(start) : 0;
        this.numbers[at + series + exit] = this.exitRate;
        steps.exits[exit](p, start, start + INSTANT, money, this, at, this.exitRate > 0);
      }
    }
    for (let row = from; steps.end && row <= to; row++) {
      const step = this.firstStep + row;
      let isStep = false;
      for (const stride of this.strides) isStep ||= step % stride === 0;
      this.step = this.accountLimit = step;
      steps.end(p, step / perYear, step / perYear + INSTANT, money, this, this.recordOf(row), applies && isStep);
    }
  }

  private writeAccount(p: Float64Array, account: number, last: number): void {
    const { money, program } = this.model;
    const { perYear, steps } = this.lanes;
    const write = steps.accounts[account];
    const stride = this.strides[account];
    const series = money.timeSeries?.[program.indices.length + account];
    this.fillFirstRow(
      1 + this.rates.length + account,
      series?.at(p, this.firstTimeOf(account), Number.NaN) ?? Number.NaN,
    );
    for (let row = 1; row <= last; row++) {
      const step = this.firstStep + row;
      const t = (step - stride) / perYear;
      this.step = step;
      this.accountLimit = step - stride;
      this.earliest = row <= stride && this.givenAt[account] > -Infinity ? this.elapsed : -Infinity;
      write(p, t, t + INSTANT, money, this, this.recordOf(row), step % stride === 0 && row <= this.lastAccount);
    }
    this.earliest = -Infinity;
  }

  private fillFirstRow(series: number, value: number): void {
    const at = this.keptRow(series, 0) / 8;
    this.numbers.fill(value, at, at + LANES);
  }

  /** Tells each step's record which series to keep. */
  private writeKept(last: number): void {
    const { addresses, isRead, firstRows } = this;
    const { series } = this.lanes;
    this.fillFirstRow(0, 1);
    for (let row = 1, at = series; row <= last; row++) {
      const record = this.recordOf(row);
      for (let each = 0; each < series; each++, at++)
        addresses[2 * (record + each)] = isRead[at] === 1 ? firstRows + at * ROW_BYTES : 0;
    }
  }

  /** The first slot of the record of the step that ends at `row`. */
  private recordOf(row: number): number {
    return (this.spans[0].start >> 3) + (row - 1) * this.lanes.steps.slots;
  }
}
