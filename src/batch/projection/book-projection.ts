// A book's projection. With v(i) the discount factor to the start of period i, and l(i) the chance of being in force then:
//   reserve    R(i) = (the present value of all that arises from period i on) / (l(i) v(i)), on the reserving basis
//   held       H(i) = l(i) (R(i) - maturities then due) + claims owed
//   signature       = (H(i) v(i) - the present value of the period's outgo) / v(i + 1) - H(i + 1)
// With several states, R comes from the backward pass.
import { netPremiumRatioOf } from "../../analyses/projection/net-premium.js";
import { unlessCancelled } from "../../analyses/review/rounding.js";
import { ELAPSED } from "../../compiler/slots.js";
import { unlessRefused } from "../../diagnostics/error.js";
import { ForwardPasses } from "../../model/forward.js";
import { DEAD } from "../../product/core.js";
import type { Contract } from "../../valuation/contract.js";
import { momentsOf } from "../../valuation/moments.js";
import type { Case } from "../cases.js";
import { type ProjectionKey, projectedColumns } from "../valuation.js";
import { projectPolicy } from "./from-timeline.js";
import { RunOff, weighed } from "./run-off.js";

/** Below this, a chance is too near underflow to divide by. */
const FEWEST = 1e-200;
/** Payments with no end are left off once few policies remain, so a reserve needs nearly as many on its own basis. */
const LEAST_SHARE = 1e-3;
/** So few may go without a reserve. */
const NEGLIGIBLE = 1e-9;

/** Adds one case's policies to the cash flows, and to the columns of `projection` that follow them. */
export class BookProjection {
  private readonly tested: RunOff;
  private readonly reserved: RunOff;
  private readonly everyState: readonly number[];
  private readonly width: number;
  private readonly weights: Float64Array;
  /** By period: the reserves times those in force; the reserving basis's discount factors; and the profit. */
  private gross: Float64Array = new Float64Array(0);
  private net: Float64Array = this.gross;
  private discounts: Float64Array = this.gross;
  private signatures: Float64Array = this.gross;

  constructor(
    private readonly of: Case,
    private readonly keys: readonly ProjectionKey[],
    private readonly frequency: number,
  ) {
    const { units, states } = of.valuer.program;
    this.tested = new RunOff(units.length, frequency);
    this.reserved = new RunOff(of.reserving.program.units.length, frequency);
    this.everyState = [...states.keys()];
    this.width = of.product.flows.length + projectedColumns(of.product, keys).length;
    this.weights = new Float64Array(this.reserved.weights.length);
  }

  /** Adds `lives` times a policy of the block last computed to `into[column][period]`. */
  add(policy: number, lives: number, into: number[][]): void {
    const { figures, reserving } = this.of;
    const tested = figures.contractOf(policy);
    const reserved = reserving.contractOf(policy);
    while (into.length < this.width) into.push([]);
    if (unlessRefused(() => this.follow(tested, reserved))) {
      this.addFollowed(lives, into);
      return;
    }
    figures.addCashFlows(this.frequency, lives, into, policy);
    const { first, columns } = projectPolicy(tested, reserved, this.keys, this.frequency);
    for (const [column, amounts] of columns.entries()) {
      const sums = reaching(into[tested.program.flows.length + column], first + amounts.length);
      for (const [period, amount] of amounts.entries()) sums[first + period] += lives * amount;
    }
  }

  /** Runs the passes, and says whether they give all that is asked for. */
  private follow(contract: Contract, reserving: Contract): boolean {
    const { tested, keys } = this;
    const [forward, other] = [contract.model.forward, reserving.model.forward];
    if (!(forward instanceof ForwardPasses && other instanceof ForwardPasses)) return false;
    tested.follow(contract, forward);
    if (tested.pass.totals.isIrregular) return false;
    const [needsNet, needsProfit] = [keys.includes("reserve.net"), keys.includes("profit")];
    const needsGross = needsProfit || keys.includes("reserve.gross");
    if (tested.count === 0 || !(needsNet || needsGross)) return true;
    const reserved = reserving === contract ? tested : this.reserved;
    if (reserved !== tested) reserved.follow(reserving, other);
    if (reserved.pass.totals.isIrregular) return false;

    if (this.gross.length <= tested.count)
      [this.gross, this.net, this.discounts, this.signatures] = [0, 1, 2, 3].map(
        () => new Float64Array(2 * tested.count),
      );
    for (let period = tested.first; period <= tested.count; period++)
      this.discounts[period] = reserved.discount(period);
    if (needsNet) {
      reserved.weigh(this.weights, 1, -(netPremiumRatioOf(reserving) ?? 0), 0);
      if (!this.findReserves(reserved, this.weights, this.net)) return false;
    }
    if (needsGross && !this.findReserves(reserved, reserved.weights, this.gross)) return false;
    return !needsProfit || this.findSignatures(reserved, forward);
  }

  /** Writes each period's reserve times those in force, and says whether the reserving basis has one for them all. */
  private findReserves(reserved: RunOff, weights: Float64Array, into: Float64Array): boolean {
    const { tested, everyState, discounts } = this;
    const { first, count } = tested;
    if (everyState.length > 1) return this.findReservesByState(reserved, weights, into);
    const { pass } = reserved;
    let toCome = 0;
    for (let period = Math.max(count, reserved.count) - 1; period >= first; period--) {
      toCome += weighed(pass, pass.columns.worths, weights, period);
      if (pass.totals.hasDeferred) toCome += weighed(pass, pass.columns.deferred, weights, period);
      if (period >= count) continue;
      const inForce = tested.inState(0, period);
      const own = reserved.inState(0, period);
      if (inForce > NEGLIGIBLE && own < (reserved.isEndless ? LEAST_SHARE * inForce : FEWEST)) return false;
      into[period] = own < FEWEST || inForce === 0 ? 0 : (toCome * (inForce / own)) / discounts[period];
    }
    return true;
  }

  private findReservesByState(reserved: RunOff, weights: Float64Array, into: Float64Array): boolean {
    const { tested, everyState } = this;
    const { first, count } = tested;
    const dates: number[] = [];
    for (let period = first; period < count && tested.inStates(everyState, period) > 0; period++)
      dates.push(tested.dateOf(period));
    const { model, p } = reserved.contract;
    into.fill(0, first, count);
    if (dates.length === 0) return true;
    const { means, guarantees = [] } = momentsOf(model).reserves(p, dates, weights, false) ?? {};
    if (!means) return false;
    for (let date = 0; date < dates.length; date++) {
      for (const state of everyState) {
        const chance = tested.inState(state, first + date);
        const mean = means[date * everyState.length + state];
        // Where a guarantee has vested for only some in a state, their share differs between the bases.
        if (reserved !== tested && guarantees.some(({ vested }) => isMixed(vested[date * everyState.length + state])))
          return false;
        if (!Number.isNaN(mean)) into[first + date] += chance * mean;
        else if (chance > NEGLIGIBLE) return false;
      }
    }
    return true;
  }

  /** A maturity on a boundary is paid in the period that ends there. The row at time 0 joins the period of issue. */
  private findSignatures(reserved: RunOff, forward: ForwardPasses): boolean {
    const { tested, gross, discounts, signatures } = this;
    const { first, count, pass, weights, contract } = tested;
    const isOwnBasis = reserved === tested;
    // Claims owed are valued at the reserving basis's interest.
    const owing =
      pass.totals.hasDeferred && !isOwnBasis
        ? forward.projection(contract.p, this.frequency, reserved.contract.model.money)
        : pass;
    const isNew = contract.p[ELAPSED] <= 0;
    const paidFirst = isNew ? this.initialExpenses(tested) - this.initialExpenses(reserved) : 0;
    let held = gross[first] + paidFirst;
    let strain = isNew ? held : 0;
    let discount = isOwnBasis ? discounts[first] : tested.discount(first);
    let [owed, matured] = [0, 0];
    for (let period = first; period < count; period++) {
      if (pass.totals.hasDeferred) owed += weighed(owing, owing.columns.deferred, weights, period);
      const maturing = maturingWorth(tested, period + 1);
      const reservedFor = this.maturitiesHeld(reserved, period + 1);
      if (Number.isNaN(reservedFor)) return false;
      const outgo = weighed(pass, pass.columns.worths, weights, period) - matured + maturing;
      const later = isOwnBasis ? discounts[period + 1] : tested.discount(period + 1);
      const next = period + 1 < count ? gross[period + 1] - reservedFor + owed / discounts[period + 1] : 0;
      const size = Math.abs(held) + Math.abs(next) + (Math.abs(outgo) + Math.abs(matured) + Math.abs(maturing)) / later;
      signatures[period] = unlessCancelled((held * discount - outgo) / later - next - strain, size);
      held = next;
      discount = later;
      matured = maturing;
      strain = 0;
    }
    return true;
  }

  /** The expenses that are single payments at issue. */
  private initialExpenses(runOff: RunOff): number {
    const { program, multipliers } = runOff.contract;
    const { totals, columns } = runOff.pass;
    let sum = 0;
    for (let part = 0; part < multipliers.length; part++) {
      const { flow, unit } = program.parts[part];
      if (program.flows[flow].section === "expenses" && runOff.maturities[unit] === runOff.first)
        sum += multipliers[part] * totals.at(runOff.first, columns.amounts + unit);
    }
    return sum;
  }

  /** The part of a period's reserves that is for maturities then due. NaN where the reserving basis does not show it. */
  private maturitiesHeld(reserved: RunOff, period: number): number {
    const { maturities, weights, pass, contract } = reserved;
    let sum = 0;
    for (let unit = 0; unit < maturities.length; unit++) {
      if (maturities[unit] !== period) continue;
      const { states } = contract.program.units[unit];
      const chance = this.tested.inStates(states, period);
      if (chance === 0) continue;
      sum +=
        weights[unit] *
        pass.totals.at(period, pass.columns.amounts + unit) *
        (chance / reserved.inStates(states, period));
    }
    return sum;
  }

  private addFollowed(lives: number, into: number[][]): void {
    const { first, count, isIssuedWithin, contract, pass } = this.tested;
    const { program, multipliers, model } = contract;
    const { cells, width } = pass.totals;
    const addColumn = (row: number, column: number, times: number): void => {
      const sums = reaching(into[row], count);
      for (let period = first; period < count; period++) sums[period] += times * cells[period * width + column];
    };
    const addFound = (row: number, figures: Float64Array, from: number): void => {
      const sums = reaching(into[row], count);
      for (let period = from; period < count; period++) sums[period] += lives * figures[period];
    };
    for (let part = 0; part < multipliers.length; part++)
      addColumn(program.parts[part].flow, pass.columns.amounts + program.parts[part].unit, lives * multipliers[part]);
    let row = program.flows.length;
    for (const key of this.keys) {
      if (key === "in_force") for (const state of this.everyState) addColumn(row, pass.columns.states + state, lives);
      else if (key === "profit") addFound(row, this.signatures, first);
      else if (key !== "exits")
        addFound(row, key === "reserve.net" ? this.net : this.gross, isIssuedWithin ? first + 1 : first);
      else {
        const { moves } = model.graph;
        for (let move = 0; move < moves.length; move++)
          if (moves[move].to === DEAD) addColumn(row, pass.columns.moves + move, lives);
        for (let exit = 0; exit < program.decrements.length; exit++) addColumn(++row, pass.columns.exits + exit, lives);
      }
      row++;
    }
  }
}

/** The present value of the maturities that are due just at a period's start. */
function maturingWorth({ maturities, weights, pass }: RunOff, period: number): number {
  let sum = 0;
  for (let unit = 0; unit < maturities.length; unit++)
    if (maturities[unit] === period) sum += weights[unit] * pass.totals.at(period, pass.columns.worths + unit);
  return sum;
}

function isMixed(share: number): boolean {
  return share > 1e-14 && share < 1 - 1e-14;
}

function reaching(sums: number[], length: number): number[] {
  while (sums.length < length) sums.push(0);
  return sums;
}
