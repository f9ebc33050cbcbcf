import type { ProjectedPeriod, Projection } from "../../analyses/projection/result.js";
import { formatFixed } from "../../formats/figures.js";
import type { Product } from "../../product/product.js";
import { type Column, decimalsFor, periodsCsv, periodsText, premiumFacts, showsAsZero } from "./periods.js";
import { factsTable, textTable } from "./text-table.js";

export function projectionCsv(product: Product, projection: Projection): string {
  const { time, flows, reserves, states, stateReserves } = columnsOf(product, projection);
  return periodsCsv(projection.periods, [time, ...flows, ...reserves, ...states, ...stateReserves]);
}

/** The blocks of text that follow the policy. */
export function projectionText(product: Product, projection: Projection): string[] {
  const { periods, epv, conventions } = projection;
  const { time, flows, reserves, states, stateReserves } = columnsOf(product, projection);
  const decimals = decimalsFor(periods.flatMap((p) => [...Object.values(p.flows), p.grossReserve?.mean ?? 0]));
  const table = (columns: readonly Column<ProjectedPeriod>[]): string =>
    periodsText(
      periods,
      [time, ...columns],
      decimals,
      (p, isZero) => showsAsZero(p.inForce) && [p.owed, ...Object.values(p.flows)].every(isZero),
    );
  return [
    `Cash flows in the period from each time, for each policy in force at the start\n${table(flows)}`,
    ...(states.length > 0 ? [`States at each time, and moves in the period from then\n${table(states)}`] : []),
    `${product.accounts ? "Accounts and reserves" : "Reserves"}, for each policy in force at that time\n${table(reserves)}`,
    ...(states.length > 0 ? [`Gross reserves, for each policy in a state at that time\n${table(stateReserves)}`] : []),
    factsTable([["epv of outgo less premiums", formatFixed(epv, decimals)], ...premiumFacts(projection, decimals)]),
    textTable(Object.entries(conventions)),
  ];
}

type Columns = Record<"flows" | "reserves" | "states" | "stateReserves", Column<ProjectedPeriod>[]>;

function columnsOf(product: Product, { periods }: Projection): Columns & { time: Column<ProjectedPeriod> } {
  // Without premiums or expenses, the two reserves are one.
  const twoReserves = product.flows.some(({ section }) => section !== "benefits");
  const [first] = periods;
  const time: Column<ProjectedPeriod> = { key: "time", heading: "time", kind: "time", figure: (p) => p.time };
  const exits = Object.keys(first.exits).map(
    (name): Column<ProjectedPeriod> => ({
      key: `exits.${name}`,
      heading: `${name} exits`,
      kind: "share",
      figure: (p) => p.exits[name],
    }),
  );
  const payments = Object.keys(first.flows).map(
    (name): Column<ProjectedPeriod> => ({ key: `flows.${name}`, heading: name, figure: (p) => p.flows[name] }),
  );
  const spread = periods.some(({ grossReserve }) => grossReserve?.sd !== undefined);
  const reserve = (
    key: "netReserve" | "grossReserve",
    heading: string | undefined,
    state?: string,
  ): Column<ProjectedPeriod>[] =>
    (spread ? (["mean", "sd"] as const) : (["mean"] as const)).map((part) => ({
      key: `${state === undefined ? "" : `states.${state}.`}${key}.${part}`,
      heading: heading && (part === "sd" ? part : heading),
      figure: (p) => (state === undefined ? p : p.states?.[state])?.[key]?.[part],
    }));
  const names = Object.keys(first.states ?? {});
  const moves = Object.entries(first.moves ?? {}).flatMap(([from, targets]) =>
    Object.keys(targets).map(
      (to): Column<ProjectedPeriod> => ({
        key: `moves.${from}.${to}`,
        heading: `${from} to ${to}`,
        kind: "share",
        figure: (p) => p.moves?.[from][to],
      }),
    ),
  );
  const owing = periods.some(({ owed }) => owed !== 0);
  return {
    time,
    states: [
      ...names.map(
        (name): Column<ProjectedPeriod> => ({
          key: `states.${name}.inForce`,
          heading: name,
          kind: "share",
          figure: (p) => p.states?.[name].inForce,
        }),
      ),
      ...moves,
    ],
    stateReserves: names.flatMap((name) => [
      ...reserve("netReserve", undefined, name),
      ...reserve("grossReserve", name, name),
    ]),
    flows: [
      { key: "inForce", heading: "in force", kind: "share", figure: (p) => p.inForce },
      ...exits,
      ...payments,
      { key: "netOutgo", heading: "net outgo", figure: (p) => p.netOutgo },
      { key: "presentValue", figure: (p) => p.presentValue },
    ],
    reserves: [
      ...(product.accounts ?? []).map(
        ({ name }): Column<ProjectedPeriod> => ({
          key: `accounts.${name}`,
          heading: name,
          figure: (p) => p.accounts?.[name],
        }),
      ),
      ...reserve("netReserve", twoReserves ? "net" : undefined),
      ...reserve("grossReserve", twoReserves ? "gross" : "reserve"),
      {
        key: "owed",
        heading: owing ? `owed ${first.states ? "for earlier moves" : "on ended policies"}, in all` : undefined,
        figure: (p) => p.owed,
      },
    ],
  };
}
