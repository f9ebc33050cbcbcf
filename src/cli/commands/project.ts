import type { Command } from "commander";
import { moneyDecimals } from "../../formats/figures.js";
import { loadProduct } from "../../node/load.js";
import { project } from "../../valuation/projection/project.js";
import type { ProjectedPeriod, Projection } from "../../valuation/projection/projection.js";
import { withExamples } from "../arguments.js";
import {
  addPeriodOptions,
  type Column,
  frequencyOf,
  isNobody,
  type PeriodFlags,
  periodsText,
  printPeriods,
} from "../periods.js";
import { addPolicyOptions, given, policyOf } from "../policy.js";
import { formatFixed, formatPercent, textTable } from "../text.js";
import { policyText } from "../value-text.js";

interface Flags extends PeriodFlags {
  readonly meanOnly?: boolean;
}

export function define(command: Command): void {
  addPeriodOptions(addPolicyOptions(command.argument("<product>", "A product file or a shipped name")))
    .option("--mean-only", "Leave out the reserves' standard deviations, which may not exist")
    .action(run);
  withExamples(
    command,
    "curtate project level-term-with-lapses --basis model-office --age 40",
    "curtate project life-annuity --basis sult --age 65 --set m=12 --monthly --csv > cash-flows.csv",
  );
}

async function run(name: string, flags: Flags, command: Command): Promise<void> {
  const { basis, policy } = await policyOf(command);
  const product = await loadProduct(name);
  const variance = flags.meanOnly ? false : undefined;
  const projection = project(product, basis, given({ ...policy, frequency: frequencyOf(flags), variance }));
  const { periods, premium, netPremiumRatio, conventions } = projection;
  // Without premiums or expenses, the two reserves are one.
  const twoReserves = product.flows.some(({ section }) => section !== "benefits");
  const { flows, reserves } = columnsOf(projection, twoReserves);

  printPeriods(projection, [...flows, ...reserves.slice(1)], flags, () => {
    const sizes = periods.flatMap(({ flows, grossReserve }) => [...Object.values(flows), grossReserve?.mean ?? 0]);
    const decimals = moneyDecimals(sizes.reduce((most, size) => Math.max(most, Math.abs(size)), 0));
    const table = (columns: readonly Column<ProjectedPeriod>[]): string =>
      periodsText(
        periods,
        columns,
        decimals,
        ({ inForce, flows, owed }, isZero) => isNobody(inForce) && [owed, ...Object.values(flows)].every(isZero),
      );
    const figures = [
      ["epv of outgo less premiums", formatFixed(projection.epv, decimals)],
      ["premium charged", premium && formatFixed(premium.charged, decimals)],
      ["net premium ratio", netPremiumRatio === undefined ? undefined : formatPercent(netPremiumRatio, 4)],
    ];
    return [
      policyText([product], basis, policy),
      `Cash flows in the period from each time, for each policy in force at the start\n${table(flows)}`,
      `Reserves, for each policy in force at that time\n${table(reserves)}`,
      textTable(figures.filter(([, figure]) => figure !== undefined)),
      textTable(Object.entries(conventions)),
    ];
  });
}

function columnsOf(
  { periods }: Projection,
  twoReserves: boolean,
): Record<"flows" | "reserves", Column<ProjectedPeriod>[]> {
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
