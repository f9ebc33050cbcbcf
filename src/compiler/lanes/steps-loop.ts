// The loop over the steps of the grid. It carries the chance of no exit, each account, and the sums of some units.
import { apply, constant, type Expr, findNode, isNumber, nodesOf } from "../../expression/tree.js";
import { INSTANT, periodsBy } from "../../numerics/time.js";
import { withAccountsAtSteps } from "../../product/lower.js";
import type { Product } from "../../product/product.js";
import type { Money } from "../../runtime/kernel.js";
import { allowForInstants } from "../instants.js";
import type { Kernel, Unit } from "../program.js";
import { FIRST_PARAMETER, FREQUENCY } from "../slots.js";
import { choose, exponential, type Lane, laneOf, logarithm, op } from "./arithmetic.js";
import type { LaneProgram } from "./compile-lanes.js";
import { columnOf, Hoister, type LaneScope, numberIn, readsPath, type WriteRecord } from "./hoist.js";
import type { Loop } from "./loop.js";

/** The slots that a unit's part of a record starts with. */
export const PAYMENT = { weight: 0, chance: 1, deflator: 2 } as const;

export interface LanePayment {
  readonly first: number;
  readonly worth: Lane;
  readonly invalidWhen: readonly Lane[];
  readonly pays: Kernel;
  readonly end: Kernel;
  readonly write: WriteRecord;
}

type CarriedAccount = (account: number, time: Expr | undefined) => { lane: Lane; isClosing: boolean } | undefined;
/** When a tree is evaluated: every `stride` steps, at the `t` and `inside` for the step that ends at `end`. */
interface Timing {
  readonly stride: number;
  readonly frequency?: number;
  times(end: number): [t: number, inside: number];
}

export class StepsLoop {
  private slots: number;
  private readonly stores: Loop["stores"][number][] = [];
  private readonly carried: Loop["carried"][number][] = [];
  private readonly invalidWhen: Lane[] = [];
  /** Each account at the step's start, and at its end. */
  private readonly openings: readonly Lane[];
  private readonly closings: Lane[] = [];
  /** The chance of no exit by the step's start, and of each exit at its end. */
  private readonly staying: Lane;
  private readonly leaving: Lane[] = [];
  private readonly writes: Omit<LaneProgram["steps"], "slots">;

  constructor(
    private readonly product: Product,
    private readonly scope: LaneScope,
    private readonly frequencies: readonly number[],
    private readonly resultBytes: number,
  ) {
    const { accounts = [], decrements } = product;
    this.slots = 1 + 2 * decrements.length + 2 * accounts.length;
    this.openings = accounts.map((_, number) => ({ kind: "carried", number }));
    this.staying = { kind: "carried", number: accounts.length };
    this.writes = { accounts: this.addAccounts(), ...this.addExits() };
  }

  /** Takes a payment on death or on an exit, unless it reads an account at some other time than this step's ends. */
  addIfCarried(unit: Unit, number: number): LanePayment | undefined {
    if (unit.kind !== "exit") return undefined;
    const { perYear } = this.scope;
    const exit = unit.to.length === 0 ? this.product.decrements.findIndex(({ name }) => name === unit.on) : -1;
    const carriedAccount = this.carriedAccount({
      stride: exit < 0 ? 1 : perYear / this.frequencies[exit],
      frequency: numberIn(unit.frequency.tree),
      times: (end) => (exit < 0 ? [end - 0.5 / perYear, end - 0.5 / perYear] : [end, end - 2 * INSTANT]),
    });
    const nodes = nodesOf(allowForInstants(unit.amount.written));
    if (nodes.some((node) => node.kind === "series" && node.series === "account" && !carriedAccount(0, node.args[0])))
      return undefined;
    const payment = paymentOf(unit, this.scope, () => this.slots++, this.leaving[exit] ?? this.staying, carriedAccount);
    const sum: Lane = { kind: "carried", number: this.carried.length };
    this.carried.push({ first: laneOf(0), next: op("+", sum, payment.worth), result: number * this.resultBytes });
    this.invalidWhen.push(...payment.invalidWhen);
    return payment;
  }

  /** `later` are the units with loops of their own, for which it leaves the chances of their exits. */
  finish(later: readonly Unit[]): Loop & LaneProgram["steps"] {
    const { slots, stores, carried, invalidWhen } = this;
    for (const [exit, { name }] of this.product.decrements.entries()) {
      if (later.some((unit) => unit.kind === "exit" && unit.on === name))
        stores.push({ slot: 1 + 2 * exit, value: this.leaving[exit] });
    }
    return { slots, stores, carried, invalidWhen, ...this.writes };
  }

  private addAccounts(): WriteRecord[] {
    const { accounts = [], decrements } = this.product;
    const atStart: CarriedAccount = (account, time) =>
      !time || (time.kind === "variable" && time.name === "t")
        ? { lane: this.openings[account], isClosing: false }
        : undefined;
    return accounts.map(({ next, frequency }, account) => {
      const slot = 1 + 2 * decrements.length + 2 * account;
      const hoister = new Hoister(this.scope, () => this.slots++, "index", atStart);
      const stepped = hoister.lane(allowForInstants(next.tree));
      const value =
        frequency === this.scope.perYear ? stepped : choose(hoister.applies(), stepped, this.openings[account]);
      this.closings.push(value);
      this.stores.push({ slot, value });
      this.carried.push({ first: { kind: "hoisted", slot: slot + 1 }, next: value });
      this.invalidWhen.push(...hoister.invalidWhen);
      return hoister.link();
    });
  }

  private addExits(): Pick<LaneProgram["steps"], "exits" | "end"> {
    const { product, scope, frequencies } = this;
    const { decrements, endsWhen, accounts } = product;
    const treeOf = (tree: Expr): Expr => allowForInstants(withAccountsAtSteps(tree, product));
    let { staying } = this;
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
        const rate = op("*", { kind: "hoisted", slot: 2 + 2 * exit }, factor);
        hoister.invalidWhen.push(op("less", rate, 0));
        return chanceInPeriod(op("min", op("max", rate, 0), 1), frequencies[exit]);
      });
      noteInvalid(hoister.invalidWhen);
      this.leaving.push(op("*", staying, chance));
      staying = op("-", staying, this.leaving[exit]);
      return hoister.link();
    });
    const atEnd = this.carriedAccount({
      stride: scope.perYear / (accounts?.[0].frequency ?? 1),
      times: (end) => [end, end + INSTANT],
    });
    const ending = endsWhen && new Hoister(scope, () => this.slots++, undefined, atEnd);
    if (ending) {
      // It is not tested between the accounts' steps.
      const ends = op("and", ending.applies(), ending.lane(treeOf(endsWhen.tree)));
      noteInvalid(ending.invalidWhen);
      staying = op("and", staying, op("not", ends));
    }
    this.stores.push({ slot: 0, value: staying });
    this.carried.push({ first: laneOf(1), next: staying });
    return { exits, end: ending?.link() };
  }

  /**
   * The loop carries an account at a time that is always one of the step's ends. That is tried for the first two years
   * here, and each record checks its own time.
   */
  private carriedAccount({ stride, frequency = 1, times }: Timing): CarriedAccount {
    const { perYear, generator } = this.scope;
    const steps = this.product.accounts?.[0].frequency ?? 1;
    const p = new Float64Array(FIRST_PARAMETER).fill(Number.NaN).fill(frequency, FREQUENCY, FREQUENCY + 1);
    const isOwn = (node: Expr): boolean =>
      node.kind === "apply"
        ? !/^([-+*/]|floor)$/.test(node.operator)
        : node.kind === "variable"
          ? !/^[TKJtk]$/.test(node.name)
          : node.kind !== "number";
    return (account, time) => {
      if (!time || findNode(time, isOwn)) return undefined;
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

/** One of a unit's payments, given its `chance` of no earlier exit. */
export function paymentOf(
  { ending }: Unit,
  scope: LaneScope,
  newSlot: () => number,
  chance: Lane,
  carriedAccount?: CarriedAccount,
): LanePayment {
  const { generator, isDeflated } = scope;
  const zero = constant(0);
  const [first] = Object.keys(PAYMENT).map(newSlot);
  const hoister = new Hoister(scope, newSlot, undefined, carriedAccount);
  let amount = allowForInstants(ending.gate ? apply("if", ending.gate, ending.amount, zero) : ending.amount);
  const conditions: Expr[] = [];
  while (
    amount.kind === "apply" &&
    amount.operator === "if" &&
    isNumber(amount.args[2], 0) &&
    !readsPath(scope, amount.args[0])
  ) {
    conditions.push(amount.args[0]);
    amount = amount.args[1];
  }
  if (isDeflated) columnOf(scope, { kind: "deflator" });
  const weight: Lane = { kind: "hoisted", slot: first + PAYMENT.weight };
  const deflated = isDeflated ? op("*", weight, { kind: "row", slot: first + PAYMENT.deflator, inTile: true }) : weight;
  const worth = op("*", isNumber(amount, 1) ? deflated : op("*", deflated, hoister.lane(amount)), chance);
  return {
    ...{ first, worth, invalidWhen: hoister.invalidWhen, write: hoister.link() },
    pays: generator.kernel(
      conditions.reduceRight((rest, condition) => apply("if", condition, rest, zero), constant(1)),
    ),
    end: generator.kernel(allowForInstants(ending.end)),
  };
}
