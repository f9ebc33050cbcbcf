import { ELAPSED } from "../../compiler/slots.js";
import { ObjectCache } from "../../numerics/object-cache.js";
import type { Contract } from "../contract.js";
import { checkDated } from "../means/checks.js";
import { holdingOf } from "../outcomes/holding.js";
import { byPeriod, unitPayments } from "./cash-flows.js";

/** About how many shapes are kept with yearly periods; fewer with shorter ones. */
const SHAPES_KEPT = 1 << 16;

/** Adds up policies' expected payments by period, keeping each unit's for each shape. */
export class BookCashFlows {
  readonly frequency: number;
  private readonly contract: Contract;
  private readonly cache: ObjectCache<Float64Array[]>;

  constructor(contract: Contract, frequency: number) {
    const { program, model } = contract;
    checkDated(program, "cash flows");
    this.contract = contract;
    this.frequency = frequency;
    this.cache = new ObjectCache<Float64Array[]>(model.shape, Math.ceil(SHAPES_KEPT / Math.sqrt(frequency)), (p) => {
      const calendar = { start: p[ELAPSED], frequency };
      return unitPayments(holdingOf(model, p), calendar).map((payments) =>
        Float64Array.from(byPeriod(payments, calendar, "amount")),
      );
    });
  }

  /** For the contract's current policy, once its mean is known. */
  add(weight: number, into: number[][]): void {
    const { program, multipliers, p } = this.contract;
    const units = this.cache.get(p);
    while (into.length < program.flows.length) into.push([]);
    for (let part = 0; part < multipliers.length; part++) {
      const totals = into[program.parts[part].flow];
      const amounts = units[program.parts[part].unit];
      const times = weight * multipliers[part];
      while (totals.length < amounts.length) totals.push(0);
      for (let period = 0; period < amounts.length; period++) totals[period] += times * amounts[period];
    }
  }
}
