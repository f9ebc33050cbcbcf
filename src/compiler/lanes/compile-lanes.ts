// Compiles a product to WebAssembly loops that value several economic paths at once. A lane is one path's place in a
// vector, and a tile is the LANES paths that one run of a loop values. The grid is the policy's dates, `perYear` a
// year.
//
// For each tile, one loop goes through the steps of the grid. It steps the accounts and the chance of no exit, and adds
// up the payments on death and on exits. Each other unit then has a loop over its own dates, which reads the rows that
// the first loop stored.
//
// A payment is weight × chance of no earlier exit × amount × deflator. Its weight holds the chance from mortality, and
// any discount that reads no path.
import { constant, type Expr, isNumber, reads, rewrite } from "../../expression/tree.js";
import type { Product } from "../../product/product.js";
import type { Generator } from "../codegen/expressions.js";
import type { Kernel, Unit } from "../program.js";
import { exponential, type Lane, laneOf, logarithm, op } from "./arithmetic.js";
import { type EconomyColumn, type LaneScope, numberIn, Unsupported, type WriteRecord } from "./hoist.js";
import { functionOf, type Loop, PARAMETERS } from "./loop.js";
import { type LanePayment, PAYMENT, paymentOf, StepsLoop } from "./steps-loop.js";
import { moduleOf } from "./wasm.js";

/** What the loops need to know of the basis. */
export interface LaneBasis extends Pick<LaneScope, "indicesOnPaths" | "isDeflated"> {
  /** From one unit's results to the next's. */
  readonly resultBytes: number;
  /** Of each of the product's decrements. */
  readonly frequencies: readonly (number | undefined)[];
}

/** The slots of a record that moves a row of the economy to a time between two of the grid's. */
export const BETWEEN = { share: 0, before: 1, after: 2, into: 3, slots: 4 } as const;

interface UnitLoop {
  /** The length of a record, and the slot at which this unit's part of it starts. */
  readonly slots: number;
  readonly first: number;
  /** Whether it is part of the loop over the steps, and has no records of its own. */
  readonly isInSteps: boolean;
  /** 1 where anything may be paid, as far as the conditions that read no path show, and otherwise 0. */
  readonly pays: Kernel;
  readonly end: Kernel;
  readonly write: WriteRecord;
}

export interface LaneProgram {
  /** Its functions are the loops: between, steps, and then those of the units that have their own. */
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly constants: readonly number[];
  readonly perYear: number;
  readonly columns: readonly EconomyColumn[];
  /**
   * A record of a step starts with the address of its row of staying. Then come each exit's address and yearly rate, and
   * each account's address and first value.
   */
  readonly steps: {
    readonly slots: number;
    readonly accounts: readonly WriteRecord[];
    readonly exits: readonly WriteRecord[];
    readonly end?: WriteRecord;
  };
  readonly units: readonly UnitLoop[];
}

/** A loop with more locals than this is near to what an engine will compile. */
const MOST_LOCALS = 20_000;
const MOST_STEPS_A_YEAR = 366;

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
    const steps = new StepsLoop(product, scope, frequencies, basis.resultBytes);
    const inSteps = units.map((unit, at) => steps.addIfCarried(unit, at));
    const own = units.map((unit, at) => (inSteps[at] ? undefined : unitLoop(unit, scope, at * basis.resultBytes)));
    const loop = steps.finish(units.filter((_, at) => own[at]));
    const constants: number[] = [];
    const loops = [betweenLoop(), loop, ...own.flatMap((each) => each ?? [])];
    const functions = loops.map((each) => functionOf(each, constants));
    if (functions.some(({ locals }) => locals.length > MOST_LOCALS)) return undefined;
    const bytes = moduleOf(functions, PARAMETERS);
    const payments = units.map(
      (_, at) => own[at] ?? { ...(inSteps[at] as LanePayment), slots: loop.slots, isInSteps: true },
    );
    return { bytes, constants, perYear, columns: scope.columns, steps: loop, units: payments };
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
    invalidWhen: [],
    carried: [],
    stores: [{ slot: BETWEEN.into, value: op("*", before, exponential(growth)) }],
  };
}

function unitLoop(unit: Unit, scope: LaneScope, result: number): Loop & UnitLoop {
  let slots = 0;
  const payment = paymentOf(unit, scope, () => slots++, { kind: "row", slot: PAYMENT.chance, inTile: false });
  const carried = [{ first: laneOf(0), next: op("+", { kind: "carried", number: 0 }, payment.worth), result }];
  return { ...payment, slots, isInSteps: false, stores: [], carried };
}
