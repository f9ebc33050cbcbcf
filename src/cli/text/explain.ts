import type { Explanation, Working } from "../../analyses/explain/explain.js";
import type { WorkingRow } from "../../analyses/explain/working.js";
import { periodsThatMatter } from "../../analyses/projection/cash-flows.js";
import { csvText } from "../../formats/csv-write.js";
import { counted } from "../../formats/figures.js";
import { sumOf } from "../../numerics/sum.js";
import { INSTANT } from "../../numerics/time.js";
import { SIGNS } from "../../product/product.js";
import { totalToShow } from "./policy.js";
import { type Cell, filledTable, plain, textTable } from "./text-table.js";

/** Rows at the end that together add less than this share are shown as one. */
const NEGLIGIBLE = 1e-7;
const MOST_BREAKS = 12;

/** The blocks of text that follow the policy. */
export function explanationText({ flows, epv, premium, rates, accounts, conventions }: Explanation): string[] {
  const workings = flows.flatMap(({ name, section, workings }) =>
    workings.map((working) => {
      const part = working.kind === "apportionment" ? ", its apportionment at death" : "";
      return `Flow ${plain(name)} (${section})${part}\n${workingText(working)}`;
    }),
  );
  const totals: Cell[][] = [
    ...flows.map((flow) => [`${SIGNS[flow.section] < 0 ? "-" : "+"} ${flow.name}`, flow.epv]),
    ["= epv", totalToShow(epv, flows)],
    ...(premium ? [["yearly premium charged", premium.charged]] : []),
  ];
  return [
    ...workings,
    textTable(totals),
    ...accountsText(accounts),
    ...ratesText(rates),
    textTable(Object.entries(conventions)),
  ];
}

function accountsText(rows: Explanation["accounts"]): string[] {
  const names = [...new Set(rows.flatMap(({ values }) => Object.keys(values)))];
  const cells = rows.map(({ time, values }) => [timeText(time), ...names.map((name) => values[name])]);
  return names.length === 0 ? [] : [`Accounts, for a policy in force\n${filledTable(cells, ["time", ...names])}`];
}

function ratesText({ headings, rows }: Explanation["rates"]): string[] {
  const cells = rows.map(({ from, to, rates }) => [
    timeText(from),
    timeText(to),
    ...rates.map((rate) => rate && rounded(rate)),
  ]);
  return rows.length === 0 ? [] : [`Rates in force\n${filledTable(cells, ["from", "to", ...headings])}`];
}

/** One table whose `contribution` adds up to each flow's mean, and whose `epv` adds up to the product's. */
export function explanationCsv({ flows }: Explanation): string {
  const rows = flows.flatMap(({ name, section, workings }) =>
    workings.flatMap(({ kind, rows }) =>
      rows.map(({ from, to, paidAt, probability, payment, discount, contribution }) => [
        ...[name, section, kind, from, to === Infinity ? undefined : to, paidAt],
        ...[probability, payment, discount, contribution, SIGNS[section] * contribution],
      ]),
    ),
  );
  const headings = "flow section kind from to paid_at probability payment discount contribution epv".split(" ");
  return csvText([headings, ...rows]);
}

function workingText({ formula, method, variesWith, ends, breaks, rows, total }: Working): string {
  const facts = textTable([
    ...Object.entries(formula),
    ["evaluator", method],
    ["varies with", variesWith],
    ["ends", ends],
    ["break points", breaksText(breaks)],
  ]);
  if (rows.length === 0) return `${facts}\nNothing is to be paid.\n`;
  const count = countWorthShowing(rows);
  const rest = rows.slice(count);
  const blanks = [undefined, undefined, undefined, undefined, undefined];
  const cells: Cell[][] = [
    ...rows
      .slice(0, count)
      .map((row) => [
        timeText(row.from),
        row.to === Infinity ? "any later" : timeText(row.to),
        row.paidAt === undefined ? undefined : timeText(row.paidAt),
        row.probability,
        rounded(row.payment),
        row.discount === undefined ? undefined : rounded(row.discount),
        row.contribution,
      ]),
    ...(rest.length > 0 ? [[counted(rest.length, "more row"), ...blanks, sumOf(contributionsOf(rest))]] : []),
    ["total", ...blanks, total],
  ];
  const what = formula.on ?? "paid";
  return `${facts}\n${filledTable(cells, [`${what} from`, "to", "paid at", "probability", "payment", "discount", "contribution"])}`;
}

function countWorthShowing(rows: readonly WorkingRow[]): number {
  const count = Math.max(1, periodsThatMatter(contributionsOf(rows), NEGLIGIBLE));
  return count < rows.length - 1 ? count : rows.length;
}

function contributionsOf(rows: readonly WorkingRow[]): number[] {
  return rows.map(({ contribution }) => contribution);
}

/** A quotient that is a whole number but for rounding is shown as one. */
function rounded(figure: number): number {
  return Number(figure.toPrecision(13));
}

function timeText(time: number): string {
  return String(Number(time.toFixed(6)));
}

function breaksText(breaks: readonly number[]): string {
  const times = breaks.map(timeText);
  if (breaks.length <= MOST_BREAKS) return times.join(", ") || "none";
  const step = breaks[1] - breaks[0];
  const even = breaks.every((time, at) => at === 0 || Math.abs(time - breaks[at - 1] - step) < 4 * INSTANT);
  const first = times.slice(0, even ? 3 : MOST_BREAKS).join(", ");
  return `${first}, and so on to ${times.at(-1)} (${counted(breaks.length, "point")}${even ? ", evenly spaced" : ""})`;
}
