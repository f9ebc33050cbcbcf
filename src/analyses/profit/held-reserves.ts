// The reserves that a profit test holds: policy values on a reserving basis, or zeroised reserves. Working back from
// the last period, a zeroised reserve is
//   V(t) = max(0, value at t of the period's net outgo and of the next reserves) / the share in force at t.
import type { Discounting } from "../../basis/discounting.js";
import { STATE } from "../../compiler/slots.js";
import { warning } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import { shown } from "../../diagnostics/words.js";
import { discountOf, unitWeightsOf, type ValuedPolicy, valuedPolicy } from "../../distribution/valued-policy.js";
import { sumOf } from "../../numerics/sum.js";
import { INSTANT } from "../../numerics/time.js";
import type { Contract } from "../../valuation/contract.js";
import { type Reserves, reservesAt } from "../../valuation/moments.js";
import { netPremiumRatioOf, netWeights } from "../projection/net-premium.js";
import { type Owed, owedOn } from "../projection/owed.js";
import { isMaturity, type Timeline } from "../projection/timeline.js";

/** No more than this share of policies may outlive the reserving basis without a message. */
export const NOTICEABLE = 1e-6;

/** What is held at each of a timeline's dates: for each policy in force, and in all for those that have ended. */
export interface HeldReserves {
  readonly reserves: readonly number[];
  /** With several states: each one's reserves, of which `reserves` are the averages. */
  readonly byState?: readonly (readonly number[])[];
  readonly owed: readonly Owed[];
  /** The interest at which `owed` is valued. */
  readonly money: Discounting;
  readonly netPremiumRatio?: number;
}

/** The expenses that are single payments dated at issue, if the test starts there. */
export function preContractExpenses(valued: ValuedPolicy, state = stateOf(valued)): number {
  return valued.elapsed > 0 ? 0 : maturitiesAt(valued, unitWeightsOf(valued, { expenses: 1 }), 0, state);
}

/** Policy values on the contract's basis, once pre-contract expenses and any maturity then due have been paid. */
export function policyValues(timeline: Timeline, contract: Contract, net: boolean, floor: boolean): HeldReserves {
  const netPremiumRatio = net ? netPremiumRatioOf(contract) : undefined;
  const reserved = (valued: ValuedPolicy): number[] =>
    net ? netWeights(valued, netPremiumRatio) : unitWeightsOf(valued);
  const valued = valuedPolicy(contract.model, contract.p);
  const unitWeights = reserved(valued);
  const { dates } = timeline;
  // The reserve after the last payment is zero, unless the timeline was cut short with policies still in force.
  const live = timeline.liveDates(timeline.count + (timeline.isCutShort ? 1 : 0));
  const values = reservesAt(valued.model, valued.p, live, unitWeights);
  refuseUndecided(contract, values.undecided, "Test on its payment dates, or date it at or after the death.");

  const { states, kind } = contract.program;
  const means = withVestingOf(timeline, live, values);
  const maturing = valued.model.readsTimeInState
    ? averageMaturities(valued, unitWeights, live)
    : (at: number, state: number): number => maturitiesAt(valued, unitWeights, dates[at], state);
  let outlived = Infinity;
  const byState = states.map((_, state) => {
    let last = 0;
    return dates.map((date, at) => {
      if (at >= live.length) return 0;
      const mean = means[at * states.length + state];
      if (!Number.isNaN(mean))
        last = mean - (at > 0 ? maturing(at, state) : net ? 0 : preContractExpenses(valued, state));
      else if (timeline.inState(state, at) > NOTICEABLE) outlived = Math.min(outlived, date);
      return floor ? Math.max(last, 0) : last;
    });
  });
  if (outlived < Infinity) warnOfOutliving(contract, outlived);
  const { money } = contract.model;
  const common = { owed: owedOn(timeline, reserved(timeline.valued), money), money, netPremiumRatio };
  if (kind === "life") return { ...common, reserves: byState[0] };
  const reserves = dates.map((_, at) => {
    const inForce = timeline.inForce(at);
    return inForce > 0 ? sumOf(byState.map((own, state) => timeline.inState(state, at) * own[at])) / inForce : 0;
  });
  return { ...common, reserves, byState };
}

/** Working back from the last period, the least reserve that meets a period's outgo and the next reserve. */
export function zeroisedReserves(timeline: Timeline): HeldReserves {
  const { valued, dates } = timeline;
  const { kind, place } = valued.model.program;
  if (kind !== "life") {
    const message = `Zeroised reserves are given only for one life, and this product has \`${kind}\`.`;
    refuse(
      "needs-one-life",
      message,
      "To hold no negative reserve in any state, use `--floor` (`floor: true`).",
      place,
    );
  }
  const unitWeights = unitWeightsOf(valued);
  const owed = owedOn(timeline, unitWeights, valued.model.money);
  const reserves = dates.map(() => 0);
  for (let at = dates.length - 2, later = 0; at >= 0; at--) {
    const discount = discountOf(valued, dates[at]);
    const inForce = timeline.inForce(at);
    const needed = (later + timeline.total(unitWeights, "worth", at)) / discount;
    const uncovered = needed - owed[at].all - (at === 0 ? preContractExpenses(valued) : 0);
    if (inForce > 0 && uncovered > 0) reserves[at] = uncovered / inForce;
    later = (inForce * reserves[at] + owed[at].all) * discount;
  }
  return { reserves, owed, money: valued.model.money };
}

/** The single payments that a policy in force at `date` is paid, or pays, at that instant. */
function maturitiesAt({ patterns }: ValuedPolicy, unitWeights: readonly number[], date: number, state: number): number {
  return patterns.reduce((sum, pattern, unit) => {
    if (!pattern.unit.states.includes(state)) return sum;
    if (pattern.kind === "plan" && pattern.unit.single && pattern.count > 0 && Math.abs(pattern.from - date) <= INSTANT)
      return sum + unitWeights[unit] * pattern.amount(0);
    if (pattern.kind === "plan" || !pattern.tail) return sum;
    const { amount, time } = pattern.tail;
    const due = Math.abs(time - date) <= INSTANT && isMaturity({ from: pattern.end, to: Infinity, time });
    return due ? sum + unitWeights[unit] * amount : sum;
  }, 0);
}

/** The same by date and state, where a sum may differ with `time_in_state`. On its date, it is its own unit's reserve. */
function averageMaturities(
  { model, p, patterns }: ValuedPolicy,
  unitWeights: readonly number[],
  dates: readonly number[],
): (at: number, state: number) => number {
  const { states } = model.layout;
  const due = new Float64Array(dates.length * states);
  for (const [unit, pattern] of patterns.entries()) {
    if (pattern.kind !== "plan" || !pattern.unit.single) continue;
    const at = dates.findIndex((date) => Math.abs(pattern.from - date) <= INSTANT);
    if (at <= 0) continue;
    const alone = unitWeights.map((weight, other) => (other === unit ? weight : 0));
    const { means } = reservesAt(model, p, [dates[at]], alone);
    for (let state = 0; state < states; state++) due[at * states + state] += means[state];
  }
  return (at, state) => due[at * states + state];
}

function stateOf({ model, p }: ValuedPolicy): number {
  return model.program.states.length > 1 ? p[STATE] : 0;
}

/**
 * A state's reserve depends on the share in it whose guarantee has vested. That share comes from the basis of the test.
 */
function withVestingOf(
  { valued }: Timeline,
  dates: readonly number[],
  { means, guarantees = [] }: Reserves,
): Float64Array {
  const adjusted = means.slice();
  if (guarantees.length === 0) return adjusted;
  const own = guarantees.map(({ vested, extra }) => ({ vested: vested.slice(), extra: extra.slice() }));
  const tested = reservesAt(valued.model, valued.p, dates, unitWeightsOf(valued));
  for (const [each, { vested, extra }] of own.entries()) {
    for (let at = 0; at < dates.length * tested.states; at++) {
      const share = tested.guarantees?.[each].vested[at] ?? vested[at];
      if (!Number.isNaN(tested.means[at])) adjusted[at] += (share - vested[at]) * extra[at];
    }
  }
  return adjusted;
}

export function refuseUndecided({ program }: Contract, undecided: Reserves["undecided"], hint: string): void {
  if (!undecided) return;
  refuse(
    "undefined-reserve",
    `There is no reserve at time ${shown(undecided.time)}: \`${undecided.flow}\` has dated a payment before then that a later death decides.`,
    hint,
    program.flows.find(({ name }) => name === undecided.flow)?.place,
  );
}

function warnOfOutliving(contract: Contract, time: number): void {
  const { name } = contract.model.assumptions;
  const message = `No policy reaches time ${shown(time)} on the reserving basis \`${name}\`, so those that do in the test keep their last reserve.`;
  const hint = "Reserve on a basis under which policies last as long as they do in the test.";
  contract.warn(warning("reserving-basis-ends", message, hint, contract.program.place));
}
