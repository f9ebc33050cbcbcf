import type { Place } from "../diagnostics/diagnostic.js";
import { blame, Fault, notFinite } from "../diagnostics/fault.js";
import { shown } from "../diagnostics/words.js";
import { INSTANT, LONGEST, periodsBy } from "../numerics/time.js";
import type { Kernel, Money, Series } from "./kernel.js";
import { PolicySlots } from "./policy-slots.js";

/**
 * Generated code for an account's `next`, for the step that starts at `t` with the value `opening`. It reads no index
 * before `earliest`. In `yearly` it keeps what stays the same through a policy year; NaN there is not yet worked out.
 */
export type Step = (
  p: Float64Array,
  t: number,
  inside: number,
  money: Money,
  opening: number,
  earliest: number,
  yearly: Float64Array,
) => number;

export interface AccountRule {
  readonly name: string;
  readonly place: Place;
  readonly frequency: number;
  readonly initial: Kernel;
  readonly next: Step;
  /** The length of the step's `yearly`. */
  readonly yearlyTerms: number;
  /** The slots of its given value and of `elapsed`, and all on which it depends. */
  readonly given: number;
  readonly elapsed: number;
  readonly reads: readonly number[];
}

/** An account's values for the policy last asked about. It is stepped only as far as it is read. */
export class Account implements Series {
  readonly name: string;
  readonly isMonotone = true;
  private readonly rule: AccountRule;
  private readonly money: Money;
  private readonly frequency: number;
  private readonly policy: PolicySlots;
  private readonly yearly: Float64Array;
  /** The number of the step whose value is `values[0]`, and how many values are known. */
  private first = 0;
  private known = 0;
  private values = new Float64Array(256);
  private isGiven = false;
  /** The number of the first step of the next policy year. */
  private yearEnd = 0;

  constructor(rule: AccountRule, money: Money) {
    this.name = rule.name;
    this.rule = rule;
    this.money = money;
    this.frequency = rule.frequency;
    this.policy = new PolicySlots(rule.reads);
    this.yearly = new Float64Array(rule.yearlyTerms);
  }

  /** Its value at the latest step not after `time`. */
  at(p: Float64Array, time: number): number {
    if (this.policy.changesTo(p)) this.restart(p);
    const steps = periodsBy(time, this.frequency) - this.first;
    if (!(steps >= 0 && steps < this.known)) this.stepTo(p, steps, time);
    return this.values[steps];
  }

  inStep(p: Float64Array, time: number, start: number): number {
    if (!(time > start + 2 * INSTANT)) return this.at(p, time);
    throw new Fault(
      "account-read-ahead",
      `reads \`${this.name}\` at time ${shown(time)}, which is later than the start of its step`,
      "`next` reads accounts only up to `t`. For an account's new value, put its formula under `let` and use that in both.",
    );
  }

  /** A period that began before its given value reads that value. */
  inPeriod(p: Float64Array, time: number, start: number): number {
    if (this.policy.changesTo(p)) this.restart(p);
    const given = this.first / this.frequency;
    return this.at(p, start < given - INSTANT ? Math.max(time, given) : time);
  }

  slope(): number {
    return 0;
  }

  breakAfter(_: Float64Array, time: number): number {
    return (periodsBy(time, this.frequency) + 1) / this.frequency;
  }

  /** Drops what is known, as when the indices have changed. */
  forget(): void {
    this.policy.forget();
  }

  private restart(p: Float64Array): void {
    const { given, elapsed } = this.rule;
    this.isGiven = p[elapsed] >= 0 && !Number.isNaN(p[given]);
    this.first = this.isGiven ? periodsBy(p[elapsed], this.frequency) | 0 : 0;
    this.values[0] = p[given];
    this.known = this.isGiven ? 1 : 0;
    this.yearEnd = 0;
  }

  private stepTo(p: Float64Array, steps: number, time: number): void {
    const { rule, money, frequency, first, yearly } = this;
    if (!(steps >= 0 && time <= LONGEST)) throw this.noValueAt(time);
    if (steps >= this.values.length) {
      const longer = new Float64Array(2 * steps);
      longer.set(this.values);
      this.values = longer;
    }
    try {
      while (this.known <= steps) {
        const { known } = this;
        const step = first + known - 1;
        if (step >= this.yearEnd) {
          for (let at = 0; at < yearly.length; at++) yearly[at] = Number.NaN;
          this.yearEnd = step - (step % frequency) + frequency;
        }
        const t = step / frequency;
        const earliest = known === 1 && this.isGiven ? p[rule.elapsed] : -Infinity;
        const value =
          known === 0
            ? rule.initial(p, 0, 0, money)
            : rule.next(p, t, t + INSTANT, money, this.values[known - 1], earliest, yearly);
        if (!(Math.abs(value) < Infinity)) throw notFinite();
        this.values[known] = value;
        this.known = known + 1;
      }
    } catch (error) {
      throw error instanceof Fault && !error.place ? this.inOwnFormula(error) : error;
    }
  }

  private noValueAt(time: number): Fault {
    if (Number.isNaN(time)) return notFinite();
    const reading = `reads \`${this.name}\` at time ${shown(time)}`;
    if (time > LONGEST) return new Fault("out-of-range", reading, `The latest time is ${LONGEST} years.`);
    if (!this.isGiven) return new Fault("out-of-range", `${reading}, before issue,`, "Read it at `max(…, 0)`.");
    return new Fault(
      "account-before-given",
      `${reading}, before its given value at time ${shown(this.first / this.frequency)},`,
      `Give the earlier value as a parameter, or leave \`${this.name}\` out of the policy to roll it forward from issue.`,
    );
  }

  /** A fault in its own `initial` or `next`, as the payment that needed it is to be blamed. */
  private inOwnFormula({ code, message, hint }: Fault): Fault {
    const { name, place } = this.rule;
    const start = Number(((this.first + this.known - 1) / this.frequency).toFixed(6));
    const formula = this.known === 0 ? "`initial`" : `\`next\` at t = ${start}`;
    const isRolled = code === "index-before-valuation" && !this.isGiven;
    return new Fault(
      code,
      `needs the account \`${name}\`, whose ${formula} ${message.replace(/,$/, "")},`,
      isRolled
        ? `Give today's \`${name}\` with \`--set ${name}=…\`, in \`parameters\` or in a policy column, so that it need not be rolled forward from issue.`
        : hint,
      place,
    );
  }
}

export interface EndRule {
  readonly place: Place;
  /** 1 where the condition holds at `t`, and otherwise 0. */
  readonly holds: Kernel;
  /** Those of the accounts, and their least common multiple. */
  readonly frequencies: readonly number[];
  readonly frequency: number;
}

/** `ends_when` as a periodic exit, whose chance is 1 after a step at which the condition holds and otherwise 0. */
export class AccountEnd {
  readonly frequency: number;
  readonly until = Infinity;
  readonly hasEndedAll = false;
  level = 0.5;
  levelEnd = 0.5;
  private readonly rule: EndRule;
  private readonly money: Money;
  private p: Float64Array = new Float64Array(0);

  constructor(rule: EndRule, money: Money) {
    this.frequency = rule.frequency;
    this.rule = rule;
    this.money = money;
  }

  of(p: Float64Array): void {
    this.p = p;
  }

  enter(start: number): void {
    const { frequencies, frequency, holds, place } = this.rule;
    const period = periodsBy(start, frequency) + 1;
    const time = period / frequency;
    let isStep = false;
    for (let at = 0; at < frequencies.length; at++) isStep ||= (period * frequencies[at]) % frequency === 0;
    this.levelEnd = time;
    try {
      this.level = isStep ? holds(this.p, time, time + INSTANT, this.money) : 0;
    } catch (error) {
      blame(error, "`ends_when`", place, `at t = ${Number(time.toFixed(6))}`);
    }
  }
}
