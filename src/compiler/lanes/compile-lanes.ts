// A product as loops over lanes of paths. For each tile of paths they run in this order:
//   accounts   each account's row at every step
//   staying    the chance of no exit by each step, and of each exit at it, if the life never died
//   each unit  the sum over its dates of weight × that chance × amount × deflator
// A weight holds the chance from mortality, and any discount that reads no path.
import { apply, constant, type Expr, isNumber, reads, rewrite } from "../../expression/tree.js";
import { withAccountsAtSteps } from "../../product/lower.js";
import type { Product } from "../../product/product.js";
import type { Generator } from "../codegen/expressions.js";
import { allowForInstants } from "../instants.js";
import type { Kernel, Unit } from "../program.js";
import {
  type Column,
  columnOf,
  Hoister,
  type LaneScope,
  numberIn,
  readsPath,
  Unsupported,
  type WriteRecord,
} from "./hoist.js";
import { choose, exponential, type Lane, logarithm, op } from "./lane.js";
import { functionOf, type Loop, PARAMETERS } from "./loop.js";
import { moduleOf } from "./wasm.js";

/** What the loops need to know of the basis. */
export interface LaneBasis extends Pick<LaneScope, "indicesOnPaths" | "isDeflated"> {
  /** Of each of the product's decrements. */
  readonly frequencies: readonly (number | undefined)[];
}

/** The slots that every record of a unit starts with. */
export const PAYMENT = { weight: 0, chance: 1, deflator: 2 } as const;
/** The slots of a record that moves a row of the economy to a time between two of the grid's. */
export const BETWEEN = { share: 0, before: 1, after: 2, into: 3, slots: 4 } as const;

export interface UnitLoop {
  readonly slots: number;
  /** 1 where anything may be paid, as far as the conditions that read no path show, and otherwise 0. */
  readonly pays: Kernel;
  readonly end: Kernel;
  readonly write: WriteRecord;
}

export interface LaneProgram {
  /** Its functions are the loops: between, accounts, staying, and then each unit's. */
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly constants: readonly number[];
  readonly perYear: number;
  readonly columns: readonly Column[];
  /** A record starts with the address of each account's new row. */
  readonly accounts: { readonly slots: number; readonly writes: readonly WriteRecord[] };
  /** A record starts with the address of its row, and then has each exit's address and its yearly rate. */
  readonly staying: {
    readonly slots: number;
    readonly writes: readonly WriteRecord[];
    readonly writeEnd?: WriteRecord;
  };
  readonly units: readonly UnitLoop[];
}

/** A loop with more locals than this is near to what an engine will compile. */
const MOST_LOCALS = 20_000;
const MOST_STEPS_A_YEAR = 366;
const CARRIED: Lane = { kind: "carried" };

/** Nothing for a product that is left to the JavaScript pass: docs/paths.md gives the rule. */
export function compileLanes(
  product: Product,
  units: readonly Unit[],
  generator: Generator,
  basis: LaneBasis,
): LaneProgram | undefined {
  const { accounts = [] } = product;
  const frequencies = basis.frequencies.filter((frequency) => frequency !== undefined);
  if (product.lives || product.states || frequencies.length < basis.frequencies.length) return undefined;
  if (accounts.some(({ frequency }) => frequency !== accounts[0].frequency)) return undefined;
  // A frequency that is a parameter is taken to divide 12, and each policy's is checked.
  const own = units
    .map((unit) => (unit.kind === "rate" ? 1 : numberIn(unit.frequency.tree)))
    .map((each) => (Number.isInteger(each) ? each : 12));
  const perYear = [...accounts.map(({ frequency }) => frequency), ...frequencies, ...own].reduce(
    leastCommonMultiple,
    1,
  );
  if (!(perYear <= MOST_STEPS_A_YEAR) || !units.every((unit) => fallsOnDates(unit, perYear))) return undefined;
  const scope = { ...basis, generator, perYear, accounts: accounts.map(({ name }) => name), columns: [] };
  try {
    const stepping = accountsLoop(product, scope);
    const staying = stayingLoop(product, scope, frequencies);
    const payments = units.map((unit) => unitLoop(unit, scope));
    const constants: number[] = [];
    const functions = [betweenLoop(), stepping, staying, ...payments].map((loop) => functionOf(loop, constants));
    if (functions.some(({ locals }) => locals.length > MOST_LOCALS)) return undefined;
    const bytes = moduleOf(functions, PARAMETERS);
    return { bytes, constants, perYear, columns: scope.columns, accounts: stepping, staying, units: payments };
  } catch (error) {
    if (error instanceof Unsupported) return undefined;
    throw error;
  }
}

function leastCommonMultiple(a: number, b: number): number {
  let multiple = a;
  while (b > 0 && multiple % b !== 0 && multiple <= MOST_STEPS_A_YEAR) multiple += a;
  return multiple;
}

/** A payment on death must be the same, and have the same date, for every death in one step of the grid. */
function fallsOnDates(unit: Unit, perYear: number): boolean {
  if (unit.kind === "rate") return false;
  if (unit.kind === "instalments") return isNumber(unit.guaranteed.tree, 0);
  const isStep = (node: Expr): boolean => {
    const product = node.kind === "apply" && node.operator === "floor" ? node.args[0] : undefined;
    const [time, steps] = product?.kind === "apply" && product.operator === "*" ? product.args : [];
    return time?.kind === "variable" && time.name === "T" && perYear % numberIn(steps) === 0;
  };
  const moves = (tree: Expr): boolean =>
    reads(
      rewrite(tree, (node) => (isStep(node) ? constant(0) : undefined)),
      "T",
      "t",
    );
  return (
    unit.role === "dated" &&
    !unit.ending.tail &&
    (unit.to.length === 0 || ![unit.ending.amount, unit.time.tree].some(moves))
  );
}

/** Between a path's times its logarithms are linear. */
function betweenLoop(): Loop {
  const [before, after] = [BETWEEN.before, BETWEEN.after].map((slot): Lane => ({ kind: "row", slot, inTile: true }));
  const growth = op("*", { kind: "hoisted", slot: BETWEEN.share }, logarithm(op("/", after, before)));
  return {
    slots: BETWEEN.slots,
    doubts: [],
    stores: [{ slot: BETWEEN.into, value: op("*", before, exponential(growth)) }],
  };
}

function accountsLoop({ accounts = [] }: Product, scope: LaneScope): Loop & LaneProgram["accounts"] {
  let slots = accounts.length;
  const hoisters = accounts.map(() => new Hoister(scope, () => slots++, "index"));
  const stores = accounts.map(({ next }, slot) => ({ slot, value: hoisters[slot].lane(allowForInstants(next.tree)) }));
  return {
    slots,
    stores,
    doubts: hoisters.flatMap(({ doubts }) => doubts),
    writes: hoisters.map((each) => each.link()),
  };
}

function stayingLoop(
  product: Product,
  scope: LaneScope,
  frequencies: readonly number[],
): Loop & LaneProgram["staying"] {
  const { decrements, endsWhen } = product;
  const treeOf = (tree: Expr): Expr => allowForInstants(withAccountsAtSteps(tree, product));
  let slots = 1 + 2 * decrements.length;
  let staying = CARRIED;
  const stores: Loop["stores"][number][] = [];
  const doubts: Lane[] = [];
  // Nothing is asked of a policy that has ended.
  const doubt = (lanes: readonly Lane[]): number =>
    doubts.push(...lanes.map((lane) => op("and", lane, op("less", 0, staying))));
  const writes = decrements.map(({ scale }, exit) => {
    const hoister = new Hoister(scope, () => slots++, "account");
    const chance = hoister.chanceUnder(scale ? treeOf(scale.tree) : constant(1), (factor) => {
      const rate = op("*", { kind: "hoisted", slot: 2 + 2 * exit }, factor);
      hoister.doubts.push(op("less", rate, 0));
      return chanceInPeriod(op("min", op("max", rate, 0), 1), frequencies[exit]);
    });
    doubt(hoister.doubts);
    const leaving = op("*", staying, chance);
    stores.push({ slot: 1 + 2 * exit, value: leaving });
    staying = op("-", staying, leaving);
    return hoister.link();
  });
  const ending = endsWhen && new Hoister(scope, () => slots++);
  if (ending) {
    // It is not tested between the accounts' steps.
    const ends = op("and", ending.applies(), ending.lane(treeOf(endsWhen.tree)));
    doubt(ending.doubts);
    staying = op("and", staying, op("not", ends));
  }
  stores.push({ slot: 0, value: staying });
  return { slots, stores, doubts, carried: { first: 1, next: staying }, writes, writeEnd: ending?.link() };
}

/** A yearly rate q gives the chance 1 - (1 - q)^(1/m) in each of m periods. */
function chanceInPeriod(rate: Lane, frequency: number): Lane {
  if (frequency === 1) return rate;
  return choose(op("less", rate, 1), op("-", 1, exponential(op("*", logarithm(op("-", 1, rate)), 1 / frequency))), 1);
}

function unitLoop({ ending }: Unit, scope: LaneScope): Loop & UnitLoop {
  const { generator, isDeflated } = scope;
  const zero = constant(0);
  let slots = Object.keys(PAYMENT).length;
  const hoister = new Hoister(scope, () => slots++);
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
  const chance = op(
    "*",
    { kind: "hoisted", slot: PAYMENT.weight },
    { kind: "row", slot: PAYMENT.chance, inTile: false },
  );
  const worth = isDeflated ? op("*", chance, { kind: "row", slot: PAYMENT.deflator, inTile: true }) : chance;
  const next = op("+", CARRIED, isNumber(amount, 1) ? worth : op("*", worth, hoister.lane(amount)));
  return {
    ...{ slots, stores: [], doubts: hoister.doubts, carried: { first: 0, next }, write: hoister.link() },
    pays: generator.kernel(
      conditions.reduceRight((rest, condition) => apply("if", condition, rest, zero), constant(1)),
    ),
    end: generator.kernel(allowForInstants(ending.end)),
  };
}
