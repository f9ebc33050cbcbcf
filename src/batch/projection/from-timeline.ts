// One policy's part in a book's projection, from the parts of `project` and `profit`. It serves every product, slowly.
import { NOTICEABLE, policyValues, refuseUndecided } from "../../analyses/profit/held-reserves.js";
import { periodsOf } from "../../analyses/profit/signature.js";
import { netPremiumRatioOf, netWeights } from "../../analyses/projection/net-premium.js";
import { Timeline } from "../../analyses/projection/timeline.js";
import { refuse } from "../../diagnostics/error.js";
import { shown } from "../../diagnostics/words.js";
import { unitWeightsOf, valuedPolicy } from "../../distribution/valued-policy.js";
import { sumOf } from "../../numerics/sum.js";
import { INSTANT } from "../../numerics/time.js";
import { DEAD } from "../../product/core.js";
import type { Contract } from "../../valuation/contract.js";
import { reservesAt } from "../../valuation/moments.js";
import type { ProjectionKey } from "../valuation.js";
import { firstPeriodOf } from "./run-off.js";

/**
 * The figures of the policy that both contracts hold, by column (as `projectedColumns` names them) and then by the
 * book's period, from the period `first`, which is that of issue for new business.
 */
export function projectPolicy(
  tested: Contract,
  reserved: Contract,
  keys: readonly ProjectionKey[],
  frequency: number,
): { first: number; columns: number[][] } {
  const valued = valuedPolicy(tested.model, tested.p);
  const { elapsed, model } = valued;
  const { first, isIssuedWithin } = firstPeriodOf(elapsed, frequency);
  const start = isIssuedWithin ? elapsed + first / frequency : Math.max(elapsed, 0);
  const timeline = new Timeline(valued, frequency, "starts", start);
  const isOver = timeline.end <= elapsed + INSTANT && timeline.payments.every(({ length }) => length === 0);
  const byPeriod = (figure: (period: number) => number): number[] =>
    Array.from({ length: isOver ? 0 : timeline.count }, (_, period) => figure(period));
  const atStarts = (figure: (period: number) => number): number[] =>
    byPeriod((period) => (period === 0 && isIssuedWithin ? 0 : figure(period)));

  const columns = keys.flatMap((key): number[][] => {
    if (key === "in_force") return [atStarts((period) => timeline.inForce(period))];
    if (key === "profit") return [signaturesOf(new Timeline(valued, frequency, "ends", start), reserved)];
    if (key === "exits") {
      const deaths = model.graph.moves.flatMap(({ to }, move) => (to === DEAD ? move : []));
      return [
        byPeriod((period) => sumOf(deaths.map((move) => timeline.moves(move, period)))),
        ...model.program.decrements.map((_, exit) => byPeriod((period) => timeline.exits(exit, period))),
      ];
    }
    // A policy with no period's start to reserve at must not be refused for its reserves.
    let held: number[] | undefined;
    return [
      atStarts((period) => {
        held ??= reservesHeld(timeline, reserved, key === "reserve.net");
        return held[period] ?? 0;
      }),
    ];
  });
  return { first, columns };
}

/** The row at time 0 joins the first period's. */
function signaturesOf(timeline: Timeline, reserved: Contract): number[] {
  const rows = periodsOf(timeline, policyValues(timeline, reserved, false, false), 0);
  return rows.slice(1).map(({ signature }, period) => (period === 0 ? rows[0].signature + signature : signature));
}

/** At each period's start: each state's reserve, times the chance of being in it. */
function reservesHeld(timeline: Timeline, reserved: Contract, isNet: boolean): number[] {
  const { model, program } = reserved;
  const valued = valuedPolicy(model, reserved.p);
  const weights = isNet ? netWeights(valued, netPremiumRatioOf(reserved)) : unitWeightsOf(valued);
  const dates = timeline.liveDates();
  const { means, undecided } = reservesAt(model, valued.p, dates, weights);
  refuseUndecided(reserved, undecided, "Date it at or after the death, or project no reserves.");
  return dates.map((date, period) =>
    sumOf(
      program.states.map((_, state) => {
        const [share, mean] = [timeline.inState(state, period), means[period * program.states.length + state]];
        if (!Number.isNaN(mean)) return share * mean;
        if (share <= NOTICEABLE) return 0;
        const message = `Some policies are in force at time ${shown(date)} where the reserving basis \`${model.assumptions.name}\` has none, so they have no reserve.`;
        const hint = "Reserve on a basis under which policies last as long as they do in the projection.";
        return refuse("undefined-reserve", message, hint, program.place);
      }),
    ),
  );
}
