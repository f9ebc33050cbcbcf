import { type Command, Option } from "commander";
import { moneyDecimals } from "../../formats/figures.js";
import { loadBasis, loadProduct } from "../../node/load.js";
import { HIGHEST_IRR, LOWEST_IRR } from "../../valuation/profit/irr.js";
import { profit } from "../../valuation/profit/profit.js";
import {
  type ProfitOptions,
  type ProfitPeriod,
  type ProfitTest,
  RESERVE_METHODS,
} from "../../valuation/profit/profit-test.js";
import { misuse, numberArgument, withExamples } from "../arguments.js";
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

interface Flags extends PeriodFlags, Pick<ProfitOptions, "riskDiscount" | "reserves" | "floor"> {
  readonly reserving?: string;
}

const HEADINGS: Readonly<Record<keyof ProfitPeriod, string>> = {
  time: "time",
  inForce: "in force",
  premiums: "premiums",
  expenses: "expenses",
  benefits: "benefits",
  interest: "interest",
  reserveIncrease: "to reserves",
  signature: "signature",
  fromEnded: "of it, on ended",
  npv: "npv to date",
  vector: "vector",
  reserve: "reserve",
  owed: "owed",
};

export function define(command: Command): void {
  addPolicyOptions(command.argument("<product>", "A product file or a shipped name"))
    .optionsGroup("Profit test:")
    .requiredOption("--risk-discount <rate>", "The risk discount rate, such as 10%", numberArgument)
    .option("--reserving <basis>", "The basis of the reserves (default: --pricing, or else --basis)")
    .addOption(new Option("--reserves <method>", "The reserves to hold (default: gross)").choices(RESERVE_METHODS))
    .option("--floor", "Hold zero in place of a negative reserve");
  addPeriodOptions(command).action(run);
  withExamples(
    command,
    "curtate profit level-term-with-lapses --basis model-office --pricing model-office-prudent --age 40 --risk-discount 8% --floor",
    "curtate profit product.yaml --basis expected.yaml --reserving statutory.yaml --reserves net --premium 1500 --age 60 --risk-discount 10%",
  );
}

async function run(name: string, flags: Flags, command: Command): Promise<void> {
  const { riskDiscount, reserves, floor } = flags;
  if (riskDiscount >= 1) misuse(command, "--risk-discount must be below 100%. For ten per cent, write 10% or 0.1.");
  const { basis, policy } = await policyOf(command);
  const reserving = flags.reserving === undefined ? undefined : await loadBasis(flags.reserving);
  const product = await loadProduct(name);
  const options = given({ ...policy, riskDiscount, reserving, reserves, floor, frequency: frequencyOf(flags) });
  const test = profit(product, basis, options);
  const { periods } = test;

  const owing = periods.some(({ owed }) => owed !== 0);
  const columns = (Object.keys(HEADINGS) as (keyof ProfitPeriod)[]).map(
    (key): Column<ProfitPeriod> => ({
      key,
      heading: (key === "owed" || key === "fromEnded") && !owing ? undefined : HEADINGS[key],
      kind: key === "time" ? "time" : key === "inForce" ? "share" : undefined,
      figure: (period) => period[key],
    }),
  );
  printPeriods(test, columns, flags, () => {
    const money = (p: ProfitPeriod): number[] => [p.premiums, p.expenses, p.benefits, p.reserveIncrease, p.signature];
    const decimals = moneyDecimals(periods.flatMap(money).reduce((most, size) => Math.max(most, Math.abs(size)), 0));
    return [
      policyText([product], basis, policy),
      periodsText(periods, columns, decimals, (p, isZero) => isNobody(p.inForce) && money(p).every(isZero)),
      measuresText(test, decimals),
      textTable(Object.entries(test.conventions)),
    ];
  });
}

function measuresText(test: ProfitTest, decimals: number): string {
  const { riskDiscount, npv, margin, payback, premium, netPremiumRatio } = test;
  const rows = [
    ["premium charged", premium && formatFixed(premium.charged, decimals)],
    ["net premium ratio", netPremiumRatio === undefined ? undefined : formatPercent(netPremiumRatio, 4)],
    [`npv at ${formatPercent(riskDiscount)}`, formatFixed(npv, decimals)],
    ["irr", irrText(test)],
    ["margin", margin === undefined ? "none: no premium is paid" : formatPercent(margin, 2)],
    ["discounted payback", payback === undefined ? "never" : `at time ${Number(payback.toFixed(4))}`],
  ];
  return textTable(rows.filter(([, figure]) => figure !== undefined));
}

function irrText({ irrs, periods }: ProfitTest): string {
  const rates = irrs.map((rate) => formatPercent(rate, 2));
  const first = periods.find(({ signature }) => signature !== 0)?.signature ?? 0;
  if (rates.length === 1)
    return first > 0 ? `${rates[0]}, but a profit comes first, so this is no return on capital` : rates[0];
  if (rates.length > 1) return `more than one: the npv is zero at each of ${rates.join(", ")}`;
  const [gains, loses] = [1, -1].map((sign) => periods.some(({ signature }) => sign * signature > 0));
  if (gains && loses) {
    const range = `${formatPercent(LOWEST_IRR)} to ${formatPercent(HIGHEST_IRR, 0)}`;
    return `none: the npv is zero at no rate from ${range}`;
  }
  return gains || loses ? `none: no period makes a ${gains ? "loss" : "profit"}` : "none: every profit is zero";
}
