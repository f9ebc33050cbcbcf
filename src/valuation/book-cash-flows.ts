import { checkDated } from "../model/checks.js";
import type { Model } from "../model/model.js";
import { ObjectCache } from "../numerics/object-cache.js";
import type { Contract } from "./contract.js";

/** About how many shapes are kept with yearly periods; fewer with shorter ones. */
const SHAPES_KEPT = 1 << 16;

/** Each unit's expected payments, period after period. */
interface Amounts {
  readonly cells: Float64Array;
  readonly periods: number;
}

/** Adds up policies' expected payments by period, keeping each unit's for each shape. */
export class BookCashFlows {
  readonly frequency: number;
  private readonly contract: Contract;
  private readonly caches = new Map<Model, ObjectCache<Amounts>>();

  constructor(contract: Contract, frequency: number) {
    checkDated(contract.program, "cash flows");
    this.contract = contract;
    this.frequency = frequency;
  }

  /** For the contract's current policy, once its multipliers are known. */
  add(weight: number, into: number[][]): void {
    const { program, multipliers, p, model } = this.contract;
    const { cells, periods } = (this.caches.get(model) ?? this.cacheFor(model)).get(p);
    const width = program.units.length;
    while (into.length < program.flows.length) into.push([]);
    for (let part = 0; part < multipliers.length; part++) {
      const { flow, unit } = program.parts[part];
      const totals = into[flow];
      const times = weight * multipliers[part];
      while (totals.length < periods) totals.push(0);
      for (let period = 0; period < periods; period++) totals[period] += times * cells[period * width + unit];
    }
  }

  private cacheFor(model: Model): ObjectCache<Amounts> {
    const { frequency } = this;
    const cache = new ObjectCache<Amounts>(model.shape, Math.ceil(SHAPES_KEPT / Math.sqrt(frequency)), (p, spare) => {
      const amounts = (): Float64Array => {
        const { cells, periods, width } = model.forward.amounts(p, frequency).totals;
        return cells.subarray(0, periods * width);
      };
      const cells = model.acrossPaths?.average(p, amounts) ?? amounts();
      const { length } = cells;
      const own = spare && spare.cells.length >= length ? spare.cells : new Float64Array(length);
      for (let at = 0; at < length; at++) own[at] = cells[at];
      return { cells: own, periods: length / model.program.units.length };
    });
    this.caches.set(model, cache);
    return cache;
  }
}
