import type { ProjectedPeriod, Projection } from "../../analyses/projection/result.js";
import { formatFixed } from "../../formats/figures.js";
import type { Product } from "../../product/product.js";
import { factsTable, textTable } from "./layout.js";
import { type Column, decimalsFor, isNobody, periodsCsv, periodsText, premiumFacts } from "./periods.js";

export function projectionCsv(product: Product, projection: Projection): string {
  const { flows, reserves } = columnsOf(product, projection);
  return periodsCsv(projection.periods, [...flows, ...reserves.slice(1)]);
}

/** The blocks of text that follow the policy. */
export function projectionText(product: Product, projection: Projection): string[] {
  const { periods, epv, conventions } = projection;
  const { flows, reserves } = columnsOf(product, projection);
  const decimals = decimalsFor(periods.flatMap((p) => [...Object.values(p.flows), p.grossReserve?.mean ?? 0]));
  const table = (columns: readonly Column<ProjectedPeriod>[]): string =>
    periodsText(
      periods,
      columns,
      decimals,
      (p, isZero) => isNobody(p.inForce) && [p.owed, ...Object.values(p.flows)].every(isZero),
    );
  return [
    `Cash flows in the period from each time, for each policy in force at the start\n${table(flows)}`,
    `Reserves, for each policy in force at that time\n${table(reserves)}`,
    factsTable([["epv of outgo less premiums", formatFixed(epv, decimals)], ...premiumFacts(projection, decimals)]),
    textTable(Object.entries(conventions)),
  ];
}

function columnsOf(product: Product, { periods }: Projection): Record<"flows" | "reserves", Column<ProjectedPeriod>[]> {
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
  const reserve = (key: "netReserve" | "grossReserve", heading: string | undefined): Column<ProjectedPeriod>[] => [
    { key: `${key}.mean`, heading, figure: (p) => p[key]?.mean },
    ...(spread ? [{ key: `${key}.sd`, heading: heading && "sd", figure: (p: ProjectedPeriod) => p[key]?.sd }] : []),
  ];
  const owing = periods.some(({ owed }) => owed !== 0);
  return {
    flows: [
      time,
      { key: "inForce", heading: "in force", kind: "share", figure: (p) => p.inForce },
      ...exits,
      ...payments,
      { key: "netOutgo", heading: "net outgo", figure: (p) => p.netOutgo },
      { key: "presentValue", figure: (p) => p.presentValue },
    ],
    reserves: [
      time,
      ...reserve("netReserve", twoReserves ? "net" : undefined),
      ...reserve("grossReserve", twoReserves ? "gross" : "reserve"),
      { key: "owed", heading: owing ? "owed on ended policies, in all" : undefined, figure: (p) => p.owed },
    ],
  };
}
