// Compiles a product to WebAssembly loops that value several economic paths at once. A lane is one path's place in a
// vector, and a tile is the LANES paths that one run of a loop values. The grid is the policy's dates, `perYear` a
// year.
//
// For each tile, one loop goes through the steps of the grid. It steps the accounts and the chance of no exit, and adds
// up the payments on death and on exits. Each other unit then has a loop over its own dates, which reads the rows that
// the first loop stored.
import { constant, type Expr, isNumber, reads, rewrite } from "../../expression/tree.js";
import type { Product } from "../../product/product.js";
import type { Generator } from "../codegen/expressions.js";
import type { Unit } from "../program.js";
import { exponential, type Lane, op, type Row } from "./arithmetic.js";
import { type EconomyColumn, type LaneScope, numberIn, Unsupported, type WriteRecord } from "./hoist.js";
import { type Constants, carriedAddress, functionOf, type Loop, PARAMETERS, ROW_BYTES } from "./loop.js";
import { isPaidAtDeath, type LanePayment, PAYMENT, paymentOf } from "./payment.js";
import { StepsLoop } from "./steps-loop.js";
import { moduleOf } from "./wasm.js";

/** What the loops need to know of the basis. */
export interface LaneBasis extends Pick<LaneScope, "indicesOnPaths" | "isDeflated"> {
  /** Of each of the product's decrements. */
  readonly frequencies: readonly (number | undefined)[];
  /** Where the deflator's force is level between the paths' times: those in a year, and the force's largest size. */
  levelForces(): { readonly perYear: number; readonly largest: number } | undefined;
}

/** The slots of a record that moves a step of the economy to a time between two of the grid's. */
export const BETWEEN = { share: 0, before: 1, into: 2, slots: 3 } as const;

interface UnitLoop extends Omit<LanePayment, "worth" | "invalidWhen"> {
  /** The length of a record. */
  readonly slots: number;
  /** Whether it is part of the loop over the steps, and has no records of its own. */
  readonly isInSteps: boolean;
}

export interface LaneProgram {
  /** Its functions are the loops: between, steps, and then those of the units that have their own. */
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly constants: Constants;
  readonly perYear: number;
  readonly deflatorTerms: number;
  readonly columns: readonly EconomyColumn[];
  /** How many rows are carried before the units' sums: the chance of no exit, that of each exit, and each account. */
  readonly series: number;
  /** A record of a step starts with the address at which to keep each series, or 0. Then come the exits' yearly rates. */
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
/** A deflator that changes by more than e to this power within a step is not written as a series. */
const STEEPEST_DEFLATOR = 2;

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
  const forces = basis.isDeflated && units.some(isPaidAtDeath) ? basis.levelForces() : { perYear: 1, largest: 0 };
  if (!forces) return undefined;
  // A frequency that is a parameter is taken to divide 12, and each policy's is checked.
  const own = units
    .map((unit) => (unit.kind === "rate" ? 1 : numberIn(unit.frequency.tree)))
    .map((each) => (Number.isInteger(each) ? each : 12));
  const perYear = [...accounts.map(({ frequency }) => frequency), ...frequencies, ...own].reduce(
    leastCommonMultiple,
    forces.perYear,
  );
  if (!(perYear <= MOST_STEPS_A_YEAR) || !units.every((unit) => fallsOnDates(unit, perYear))) return undefined;
  if (!(forces.largest / perYear <= STEEPEST_DEFLATOR)) return undefined;
  const deflatorTerms = termsFor(forces.largest / perYear);
  const scope = {
    ...basis,
    generator,
    perYear,
    deflatorTerms,
    accounts: accounts.map(({ name }) => name),
    columns: [],
  };
  try {
    const steps = new StepsLoop(product, scope, frequencies);
    const { series } = steps;
    const inSteps = units.map((unit, at) => steps.addIfCarried(unit, at));
    const own = units.map((unit, at) => (inSteps[at] ? undefined : unitLoop(unit, scope, series + at)));
    const loop = steps.finish(units.filter((_, at) => own[at]));
    const constants = { address: carriedAddress(series + units.length), values: [] };
    const loops = [betweenLoop(scope.columns), loop, ...own.flatMap((each) => each ?? [])];
    const functions = loops.map((each) => functionOf(each, constants));
    if (functions.some(({ locals }) => locals.length > MOST_LOCALS)) return undefined;
    const bytes = moduleOf(functions, PARAMETERS);
    const payments = units.map((_, at): UnitLoop => {
      const { first, length, pays, date, end, write } = own[at] ?? (inSteps[at] as LanePayment);
      return { first, length, pays, date, end, write, slots: (own[at] ?? loop).slots, isInSteps: !own[at] };
    });
    const { columns } = scope;
    return { bytes, constants, perYear, deflatorTerms, columns, series, steps: loop, units: payments };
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

/** How many terms of the series of e^x leave out less than 1e-14 of it, for any x up to this size. */
function termsFor(largest: number): number {
  let terms = 1;
  for (let left = largest * Math.exp(2 * largest); left > 1e-14; left *= largest / terms) terms++;
  return terms;
}

/** A payment on death must be the same for every death in one step of the grid. So must its date, unless that is T. */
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
    (unit.to.length === 0 || (!moves(unit.ending.amount) && (isPaidAtDeath(unit) || !moves(unit.time.tree))))
  );
}

/** Between a path's times its logarithms are linear, and its forces level. It reads a tile of logarithms. */
function betweenLoop(columns: readonly EconomyColumn[]): Loop {
  const share: Lane = { kind: "hoisted", slot: BETWEEN.share };
  const rowIn = (slot: number, row: number): Row => ({
    kind: "row",
    slot,
    inTile: slot === BETWEEN.before,
    offset: row * ROW_BYTES,
  });
  const stores = columns.map(({ kind }, column) => {
    const [before, after] = [column, columns.length + column].map((row) => rowIn(BETWEEN.before, row));
    const value = kind === "force" ? after : exponential(op("+", before, op("*", share, op("-", after, before))));
    return { into: rowIn(BETWEEN.into, column), value };
  });
  return { slots: BETWEEN.slots, invalidWhen: [], stores };
}

/** It adds to the carried row of this `number`. */
function unitLoop(unit: Unit, scope: LaneScope, number: number): Loop & LanePayment {
  let slots = 0;
  const payment = paymentOf(unit, scope, () => slots++, { kind: "row", slot: PAYMENT.chance, inTile: false });
  const sum: Row = { kind: "carried", number };
  return { ...payment, slots, stores: [{ into: sum, value: op("+", sum, payment.worth) }] };
}
