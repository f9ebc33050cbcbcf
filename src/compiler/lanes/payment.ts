// A payment is weight × chance of no earlier exit × amount × deflator. Its weight holds the chance from mortality, and
// any discount that reads no path.
//
// For a payment at the moment of death, the weight is an integral over the step. A deflator has a level force δ on each
// side of the path's own time within the step, so with the step's nearer end at e,
//   ∫ density(t) deflator(t) dt = deflator(e) Σ δ^k ∫ density(t) (e - t)^k / k! dt,   where no integral reads a path.
import { apply, constant, type Expr, isNumber } from "../../expression/tree.js";
import { allowForInstants } from "../instants.js";
import type { Kernel, Unit } from "../program.js";
import { type Lane, op, polynomial } from "./arithmetic.js";
import { type CarriedAccount, columnOf, Hoister, type LaneScope, readsPath, type WriteRecord } from "./hoist.js";

/** The slots that a unit's part of a record starts with. */
export const PAYMENT = { chance: 0, deflator: 1, weight: 2, slots: 3 } as const;
/** At the moment of death on a deflator, the slots of each side of the step follow those. */
export const SIDE = { deflator: 0, force: 1, integrals: 2 } as const;

export interface LanePayment {
  /** Where those slots start, and how many they are. While they are all 0, nothing is paid. */
  readonly first: number;
  readonly length: number;
  readonly worth: Lane;
  readonly invalidWhen: readonly Lane[];
  /** 0 where nothing is paid, as far as the conditions that read no path show. Absent where there are none. */
  readonly pays: Kernel | undefined;
  /** For a payment on an event: when it is made. Absent where that is at once. */
  readonly date: Kernel | undefined;
  readonly end: Kernel;
  readonly write: WriteRecord;
}

function isPaidAtOnce(unit: Unit): boolean {
  return unit.kind === "exit" && unit.time.tree.kind === "variable" && unit.time.tree.name === "T";
}

export function isPaidAtDeath(unit: Unit): boolean {
  return unit.kind === "exit" && unit.to.length > 0 && isPaidAtOnce(unit);
}

/** One of a unit's payments, given its `chance` of no earlier exit. */
export function paymentOf(
  unit: Unit,
  scope: LaneScope,
  newSlot: () => number,
  chance: Lane,
  carriedAccount?: CarriedAccount,
): LanePayment {
  const { generator, isDeflated, deflatorTerms } = scope;
  const { ending } = unit;
  const zero = constant(0);
  const sides = isDeflated && isPaidAtDeath(unit) ? 2 : 0;
  const length = PAYMENT.slots + sides * (SIDE.integrals + deflatorTerms);
  const [first] = Array.from({ length }, newSlot);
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
  if (sides > 0) columnOf(scope, { kind: "force" });
  const weight = sides > 0 ? weightAtDeath(first + PAYMENT.slots, deflatorTerms) : weightOnDate(first, isDeflated);
  const worth = op("*", isNumber(amount, 1) ? weight : op("*", weight, hoister.lane(amount)), chance);
  const pays = conditions.reduceRight((rest, condition) => apply("if", condition, rest, zero), constant(1));
  return {
    ...{ first, length, worth, invalidWhen: hoister.invalidWhen, write: hoister.link() },
    pays: conditions.length > 0 ? generator.kernel(pays) : undefined,
    date: unit.kind === "exit" && !isPaidAtOnce(unit) ? unit.time.run : undefined,
    end: generator.kernel(allowForInstants(ending.end)),
  };
}

const hoisted = (slot: number): Lane => ({ kind: "hoisted", slot });
const economyRow = (slot: number): Lane => ({ kind: "row", slot, inTile: true });

function weightOnDate(first: number, isDeflated: boolean): Lane {
  const weight = hoisted(first + PAYMENT.weight);
  return isDeflated ? op("*", weight, economyRow(first + PAYMENT.deflator)) : weight;
}

function weightAtDeath(first: number, terms: number): Lane {
  const sides = [first, first + SIDE.integrals + terms].map((side) => {
    const integrals = Array.from({ length: terms }, (_, term) => hoisted(side + SIDE.integrals + term));
    return op("*", economyRow(side + SIDE.deflator), polynomial(economyRow(side + SIDE.force), integrals));
  });
  return op("+", ...sides);
}
