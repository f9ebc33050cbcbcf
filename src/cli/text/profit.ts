import { HIGHEST_IRR, LOWEST_IRR } from "../../analyses/profit/irr.js";
import type { ProfitPeriod, ProfitTest } from "../../analyses/profit/result.js";
import { formatFixed, formatPercent } from "../../formats/figures.js";
import { type Column, decimalsFor, periodsCsv, periodsText, premiumFacts, showsAsZero } from "./periods.js";
import { factsTable, textTable } from "./text-table.js";

const HEADINGS: Readonly<Record<Exclude<keyof ProfitPeriod, "states">, string>> = {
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

export function profitCsv({ periods }: ProfitTest): string {
  return periodsCsv(periods, columnsOf(periods));
}

/** The blocks of text that follow the policy. */
export function profitText(test: ProfitTest): string[] {
  const { periods } = test;
  const money = (p: ProfitPeriod): number[] => [p.premiums, p.expenses, p.benefits, p.reserveIncrease, p.signature];
  const decimals = decimalsFor(periods.flatMap(money));
  return [
    periodsText(periods, columnsOf(periods), decimals, (p, isZero) => showsAsZero(p.inForce) && money(p).every(isZero)),
    measuresText(test, decimals),
    textTable(Object.entries(test.conventions)),
  ];
}

function columnsOf(periods: readonly ProfitPeriod[]): Column<ProfitPeriod>[] {
  const owing = periods.some(({ owed }) => owed !== 0);
  const own = (Object.keys(HEADINGS) as (keyof typeof HEADINGS)[]).map(
    (key): Column<ProfitPeriod> => ({
      key,
      heading: (key === "owed" || key === "fromEnded") && !owing ? undefined : HEADINGS[key],
      kind: key === "time" ? "time" : key === "inForce" ? "share" : undefined,
      figure: (period) => period[key],
    }),
  );
  const states = Object.keys(periods[0].states ?? {}).flatMap((name): Column<ProfitPeriod>[] => [
    { key: `states.${name}.inForce`, kind: "share", figure: (p) => p.states?.[name].inForce },
    { key: `states.${name}.reserve`, heading: `reserve, ${name}`, figure: (p) => p.states?.[name].reserve },
  ]);
  return [...own, ...states];
}

function measuresText(test: ProfitTest, decimals: number): string {
  const { riskDiscount, npv, margin, payback } = test;
  return factsTable([
    ...premiumFacts(test, decimals),
    [`npv at ${formatPercent(riskDiscount)}`, formatFixed(npv, decimals)],
    ["irr", irrText(test)],
    ["margin", margin === undefined ? "none: no premium is paid" : formatPercent(margin, 2)],
    ["discounted payback", payback === undefined ? "never" : `at time ${Number(payback.toFixed(4))}`],
  ]);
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
