import type { Basis } from "../../basis/basis.js";
import { isFlat } from "../../basis/discounting.js";
import { warning } from "../../diagnostics/diagnostic.js";
import { discountOf, unitWeightsOf, valuedPolicy } from "../../distribution/valued-policy.js";
import { sumOf } from "../../numerics/sum.js";
import { DEAD } from "../../product/core.js";
import type { Product } from "../../product/product.js";
import type { Contract } from "../../valuation/contract.js";
import { conventionsOf } from "../../valuation/conventions.js";
import { reservesAt } from "../../valuation/moments.js";
import { checkFrequency, checkPolicyOptions, checkSwitch } from "../../valuation/options.js";
import { price, warningsOf } from "../../valuation/price.js";
import { accountsAt } from "./account-values.js";
import { netPremiumRatioOf, netWeights } from "./net-premium.js";
import { owedOn } from "./owed.js";
import type { ProjectedPeriod, ProjectedReserve, Projection, ProjectOptions } from "./result.js";
import { Timeline } from "./timeline.js";

/** Projects one policy: who is in force, who leaves, what is paid, and the reserves. */
export function project(product: Product, basis: Basis, options: ProjectOptions): Projection {
  checkPolicyOptions(options, ["frequency", "variance"]);
  checkFrequency(options.frequency);
  checkSwitch("variance", options.variance);
  const { frequency = 1, variance = true } = options;
  const [priced] = price([product], basis, options);
  const { contract, premium } = priced;
  const { model, program } = contract;
  const netPremiumRatio = netPremiumRatioOf(contract);
  const valued = valuedPolicy(model, contract.p);
  const timeline = new Timeline(valued, frequency, "starts");
  const dates = timeline.dates.slice(0, timeline.count);

  const unitWeights = unitWeightsOf(valued);
  const live = timeline.liveDates();
  const [gross, net] = [unitWeights, netWeights(valued, netPremiumRatio)].map((weights) => {
    const { means, variances, undecided } = reservesAt(model, valued.p, live, weights, variance);
    warnOfUndecided(contract, undecided?.flow);
    return live.map((_, period) =>
      program.states.map((_, state): ProjectedReserve | undefined => {
        const at = period * program.states.length + state;
        const spread = !Number.isNaN(variances[at]) && { sd: Math.sqrt(variances[at]) };
        return Number.isNaN(means[at]) ? undefined : { mean: means[at], ...spread };
      }),
    );
  });
  const owed = owedOn(timeline, unitWeights, model.money);

  const deaths = model.graph.moves.flatMap(({ to }, move) => (to === DEAD ? move : []));
  const byFlow = (figure: "amount" | "worth", period: number): Record<string, number> =>
    Object.fromEntries(valued.flows.map((flow) => [flow.name, timeline.total(flow.unitWeights, figure, period)]));
  const periods = dates.map(
    (time, period): ProjectedPeriod => ({
      time,
      discount: discountOf(valued, time),
      inForce: timeline.inForce(period),
      exits: Object.fromEntries([
        ["death", sumOf(deaths.map((move) => timeline.moves(move, period)))],
        ...program.decrements.map(({ name }, exit) => [name, timeline.exits(exit, period)]),
      ]),
      ...(program.accounts.length > 0 && { accounts: accountsAt(model, valued.p, time) }),
      flows: byFlow("amount", period),
      presentValues: byFlow("worth", period),
      netOutgo: timeline.total(unitWeights, "amount", period),
      presentValue: timeline.total(unitWeights, "worth", period),
      ...reservesOf(overStates(timeline, period, gross[period]), overStates(timeline, period, net[period])),
      owed: owed[period].all,
      ...(program.kind !== "life" && {
        states: Object.fromEntries(
          program.states.map((name, state) => [
            name,
            { inForce: timeline.inState(state, period), ...reservesOf(gross[period]?.[state], net[period]?.[state]) },
          ]),
        ),
        moves: movesIn(timeline, period),
      }),
    }),
  );

  const forward = isFlat(model.money) ? "" : ", on the curve's forward rates";
  return {
    epv: sumOf(periods.map(({ presentValue }) => presentValue)),
    ...(premium && { premium }),
    ...(netPremiumRatio !== undefined && { netPremiumRatio }),
    periods,
    conventions: {
      ...conventionsOf(valued, options, premium !== undefined),
      reserves: `prospective${forward}, for each policy in force, before a premium or maturity then due`,
    },
    warnings: warningsOf([priced], basis, options),
  };
}

function reservesOf(
  grossReserve: ProjectedReserve | undefined,
  netReserve: ProjectedReserve | undefined,
): Pick<ProjectedPeriod, "grossReserve" | "netReserve"> {
  return { ...(grossReserve && { grossReserve }), ...(netReserve && { netReserve }) };
}

/** The reserve for a policy in force whose state is not known. Its variance includes that between the states. */
function overStates(
  timeline: Timeline,
  period: number,
  byState: readonly (ProjectedReserve | undefined)[] = [],
): ProjectedReserve | undefined {
  if (byState.length <= 1) return byState[0];
  const inForce = timeline.inForce(period);
  const known = byState.flatMap((reserve, state) => {
    const share = timeline.inState(state, period) / inForce;
    return reserve && share > 0 ? { ...reserve, share } : [];
  });
  if (!(sumOf(known.map(({ share }) => share)) > 1 - 1e-12)) return undefined;
  const mean = sumOf(known.map((each) => each.share * each.mean));
  const variance = sumOf(known.map(({ share, sd = Number.NaN, mean: own }) => share * (sd ** 2 + (own - mean) ** 2)));
  return { mean, ...(!Number.isNaN(variance) && { sd: Math.sqrt(variance) }) };
}

function movesIn(timeline: Timeline, period: number): ProjectedPeriod["moves"] {
  const { program, graph } = timeline.valued.model;
  const from = (state: number): [string, number][] =>
    graph.moves.flatMap((move, at): [string, number][] =>
      move.from === state ? [[program.states[move.to] ?? "death", timeline.moves(at, period)]] : [],
    );
  return Object.fromEntries(program.states.map((name, state) => [name, Object.fromEntries(from(state))]));
}

function warnOfUndecided(contract: Contract, flow: string | undefined): void {
  if (flow === undefined) return;
  const message = `Some reserves are left out: \`${flow}\` dates a payment before the death that decides it.`;
  const place = contract.program.flows.find(({ name }) => name === flow)?.place;
  contract.warn(
    warning("undefined-reserve", message, "Project on its payment dates, or date it at or after the death.", place),
  );
}
