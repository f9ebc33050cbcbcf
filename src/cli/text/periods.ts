import type { Projection } from "../../analyses/projection/result.js";
import { type CsvCell, csvText } from "../../formats/csv-write.js";
import { counted, formatFixed, formatPercent, moneyDecimals } from "../../formats/figures.js";
import { type Cell, textTable } from "./text-table.js";

/** One column of a table by period. */
export interface Column<Period> {
  /** Its heading in CSV, which is its path in the JSON where it has one. */
  readonly key: string;
  /** Its heading in text. Without one, it is left out there. */
  readonly heading?: string;
  /** Default: money. */
  readonly kind?: "time" | "share";
  figure(period: Period): number | undefined;
}

const SHARE_DECIMALS = 6;

export function periodsCsv<Period>(periods: readonly Period[], columns: readonly Column<Period>[]): string {
  const cells = (period: Period): CsvCell[] => columns.map(({ figure }) => figure(period));
  return csvText([columns.map(({ key }) => key), ...periods.map(cells)]);
}

/** Decimals that suit the largest of these amounts. */
export function decimalsFor(amounts: readonly number[]): number {
  return moneyDecimals(amounts.reduce((most, amount) => Math.max(most, Math.abs(amount)), 0));
}

export function premiumFacts(
  { premium, netPremiumRatio }: Pick<Projection, "premium" | "netPremiumRatio">,
  decimals: number,
): Cell[][] {
  return [
    ["yearly premium charged", premium && formatFixed(premium.charged, decimals)],
    ["net premium ratio", netPremiumRatio === undefined ? undefined : formatPercent(netPremiumRatio, 4)],
  ];
}

/** The periods as text. The last ones are left out where `isNegligible` says that each would show nothing but zeros. */
export function periodsText<Period>(
  periods: readonly Period[],
  columns: readonly Column<Period>[],
  decimals: number,
  isNegligible: (period: Period, isZero: (money: number) => boolean) => boolean,
): string {
  const isZero = (money: number): boolean => Math.abs(money) < 0.5 * 10 ** -decimals;
  const count = Math.max(1, periods.findLastIndex((period) => !isNegligible(period, isZero)) + 1);
  const shown = columns.filter(({ heading }) => heading !== undefined);
  const whole = shown.every(({ kind, figure }) => kind !== "time" || periods.every((p) => Number.isInteger(figure(p))));
  const places = { time: whole ? 0 : 4, share: SHARE_DECIMALS, money: decimals };
  const rows = periods.slice(0, count).map((period) =>
    shown.map(({ kind, figure }): Cell => {
      const cell = figure(period);
      return cell === undefined ? cell : formatFixed(cell, places[kind ?? "money"]);
    }),
  );
  const headings = shown.map(({ heading }) => heading ?? "");
  const left = periods.length - count;
  const note = `Not shown: ${counted(left, "later period")}, where the payments round to zero. --csv has them all.\n`;
  return textTable(rows, headings) + (left > 0 ? note : "");
}

/** Whether a share of policies shows as zero. */
export function showsAsZero(share: number): boolean {
  return share < 0.5 * 10 ** -SHARE_DECIMALS;
}
