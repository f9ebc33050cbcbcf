// The loop over the steps of the grid. It carries the chance of no exit, each account, and the sums of some units.
import { constant, type Expr, findNode, nodesOf } from "../../expression/tree.js";
import { INSTANT, periodsBy } from "../../numerics/time.js";
import { withAccountsAtSteps } from "../../product/lower.js";
import type { Product } from "../../product/product.js";
import type { Money } from "../../runtime/kernel.js";
import { allowForInstants } from "../instants.js";
import type { Unit } from "../program.js";
import { FIRST_PARAMETER, FREQUENCY } from "../slots.js";
import { choose, exponential, type Lane, logarithm, op, type Row } from "./arithmetic.js";
import type { LaneProgram } from "./compile-lanes.js";
import { type CarriedAccount, Hoister, type LaneScope, numberIn, type WriteRecord } from "./hoist.js";
import type { Loop } from "./loop.js";
import { type LanePayment, paymentOf } from "./payment.js";

/** When a tree is evaluated: every `stride` steps, at the `t` and `inside` for the step that ends at `end`. */
interface Timing {
  readonly stride: number;
  readonly frequency?: number;
  times(end: number): [t: number, inside: number];
}

export class StepsLoop {
  /** How many rows it carries, before the units' sums: the chance of no exit, that of each exit, and each account. */
  readonly series: number;
  private slots: number;
  private readonly stores: Loop["stores"][number][] = [];
  private readonly invalidWhen: Lane[] = [];
  /** Each account at the step's start, and at its end. */
  private readonly openings: readonly Row[];
  private readonly closings: Lane[] = [];
  /** The steps of the grid in one of each account's. */
  private readonly strides: readonly number[];
  /** The chance of no exit by the step's start, and of each exit at its end. */
  private readonly staying: Row = { kind: "carried", number: 0 };
  private readonly leaving: Lane[] = [];
  private readonly writes: Omit<LaneProgram["steps"], "slots">;

  constructor(
    private readonly product: Product,
    private readonly scope: LaneScope,
    private readonly frequencies: readonly number[],
  ) {
    const { accounts = [], decrements } = product;
    this.series = 1 + decrements.length + accounts.length;
    this.slots = this.series + decrements.length;
    this.openings = accounts.map((_, at) => ({ kind: "carried", number: 1 + decrements.length + at }));
    this.strides = accounts.map(({ frequency }) => scope.perYear / frequency);
    this.writes = { accounts: this.addAccounts(), ...this.addExits() };
  }

  /** Takes a payment on death or on an exit, unless it reads an account at some other time than this step's ends. */
  addIfCarried(unit: Unit, number: number): LanePayment | undefined {
    if (unit.kind !== "exit") return undefined;
    const { perYear, accounts } = this.scope;
    const exit = unit.to.length === 0 ? this.product.decrements.findIndex(({ name }) => name === unit.on) : -1;
    const carriedAccount = this.carriedAccount({
      stride: exit < 0 ? 1 : perYear / this.frequencies[exit],
      frequency: numberIn(unit.frequency.tree),
      times: (end) => (exit < 0 ? [end - 0.5 / perYear, end - 0.5 / perYear] : [end, end - 2 * INSTANT]),
    });
    const needsRow = (node: Expr): boolean =>
      node.kind === "series" && node.series === "account" && !carriedAccount(accounts.indexOf(node.name), node.args[0]);
    if (nodesOf(allowForInstants(unit.amount.written)).some(needsRow)) return undefined;
    const payment = paymentOf(unit, this.scope, () => this.slots++, this.leaving[exit] ?? this.staying, carriedAccount);
    const sum: Row = { kind: "carried", number: this.series + number };
    this.stores.push({ into: sum, value: op("+", sum, payment.worth) });
    this.invalidWhen.push(...payment.invalidWhen);
    return payment;
  }

  /** `later` are the units with loops of their own, for which it leaves the chances of their exits. */
  finish(later: readonly Unit[]): Loop & LaneProgram["steps"] {
    const { slots, stores, invalidWhen } = this;
    for (const [exit, { name }] of this.product.decrements.entries()) {
      if (later.some((unit) => unit.kind === "exit" && unit.on === name))
        stores.push({ into: { kind: "carried", number: 1 + exit }, value: this.leaving[exit] });
    }
    const copied = stores.flatMap(({ into }) =>
      into.kind === "carried" && into.number < this.series ? into.number : [],
    );
    return { slots, stores, invalidWhen, copied, ...this.writes };
  }

  /** An account's step is in the record of the grid's step that ends with it. */
  private addAccounts(): WriteRecord[] {
    const { openings, strides } = this;
    return (this.product.accounts ?? []).map(({ next }, account) => {
      // One that steps more often has moved on since the start.
      const atStart: CarriedAccount = (other, time) =>
        strides[other] % strides[account] === 0 && (!time || (time.kind === "variable" && time.name === "t"))
          ? { lane: openings[other], isClosing: false }
          : undefined;
      const hoister = new Hoister(this.scope, () => this.slots++, "index", atStart);
      const stepped = hoister.lane(allowForInstants(next.tree));
      const value = strides[account] === 1 ? stepped : choose(hoister.applies(), stepped, openings[account]);
      this.closings.push(value);
      this.stores.push({ into: openings[account], value });
      this.invalidWhen.push(...hoister.invalidWhen);
      return hoister.link();
    });
  }

  private addExits(): Pick<LaneProgram["steps"], "exits" | "end"> {
    const { product, scope, frequencies } = this;
    const { decrements, endsWhen } = product;
    const treeOf = (tree: Expr): Expr => allowForInstants(withAccountsAtSteps(tree, product));
    let staying: Lane = this.staying;
    // An invalid value does not matter on a path where the policy has ended.
    const noteInvalid = (lanes: readonly Lane[]): number =>
      this.invalidWhen.push(...lanes.map((lane) => op("and", lane, op("less", 0, staying))));
    const exits = decrements.map(({ scale }, exit) => {
      const length = 1 / frequencies[exit];
      const carriedAccount = this.carriedAccount({
        stride: scope.perYear / frequencies[exit],
        times: (end) => [end - length, end - length + INSTANT],
      });
      const hoister = new Hoister(scope, () => this.slots++, "account", carriedAccount);
      const chance = hoister.chanceUnder(scale ? treeOf(scale.tree) : constant(1), (factor) => {
        const rate = op("*", { kind: "hoisted", slot: this.series + exit }, factor);
        hoister.invalidWhen.push(op("less", rate, 0));
        return chanceInPeriod(op("min", op("max", rate, 0), 1), frequencies[exit]);
      });
      noteInvalid(hoister.invalidWhen);
      this.leaving.push(op("*", staying, chance));
      staying = op("-", staying, this.leaving[exit]);
      return hoister.link();
    });
    const atEnd = this.carriedAccount({
      stride: Math.min(scope.perYear, ...this.strides),
      times: (end) => [end, end + INSTANT],
    });
    const ending = endsWhen && new Hoister(scope, () => this.slots++, undefined, atEnd);
    if (ending) {
      // It is not tested between the accounts' steps.
      const ends = op("and", ending.applies(), ending.lane(treeOf(endsWhen.tree)));
      noteInvalid(ending.invalidWhen);
      staying = op("and", staying, op("not", ends));
    }
    this.stores.push({ into: this.staying, value: staying });
    return { exits, end: ending?.link() };
  }

  /**
   * The loop carries an account at a time that is always one of the step's ends. That is tried for the first two years
   * here, and each record checks its own time.
   */
  private carriedAccount({ stride, frequency = 1, times }: Timing): CarriedAccount {
    const { perYear, generator } = this.scope;
    const p = new Float64Array(FIRST_PARAMETER).fill(Number.NaN).fill(frequency, FREQUENCY, FREQUENCY + 1);
    const isOwn = (node: Expr): boolean =>
      node.kind === "apply"
        ? !/^([-+*/]|floor)$/.test(node.operator)
        : node.kind === "variable"
          ? !/^[TKJtk]$/.test(node.name)
          : node.kind !== "number";
    return (account, time) => {
      if (!time || findNode(time, isOwn)) return undefined;
      const steps = perYear / this.strides[account];
      const timeOf = generator.kernel(time);
      const ends = Array.from({ length: (2 * perYear) / stride }, (_, at) => ((at + 1) * stride) / perYear);
      // Such a time reads no interest.
      const read = ends.map((end) => periodsBy(timeOf(p, ...times(end), {} as Money), steps));
      const isAt = (earlier: number): boolean => ends.every((end, at) => read[at] === periodsBy(end - earlier, steps));
      if (isAt(1 / perYear)) return { lane: this.openings[account], isClosing: false };
      return isAt(0) ? { lane: this.closings[account], isClosing: true } : undefined;
    };
  }
}

/** A yearly rate q gives the chance 1 - (1 - q)^(1/m) in each of m periods. */
function chanceInPeriod(rate: Lane, frequency: number): Lane {
  if (frequency === 1) return rate;
  return choose(op("less", rate, 1), op("-", 1, exponential(op("*", logarithm(op("-", 1, rate)), 1 / frequency))), 1);
}
