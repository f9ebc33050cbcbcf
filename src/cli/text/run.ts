import { CASE_HEADINGS } from "../../batch/cases.js";
import type { Row, RunResult } from "../../batch/collector.js";
import type { PlanOutline } from "../../batch/plan.js";
import type { ColumnUse } from "../../batch/policies/column-use.js";
import type { Figures, Total } from "../../batch/totals.js";
import { counted, formatPercent } from "../../formats/figures.js";
import { type Cell, plain, signed, textTable } from "./text-table.js";

const MOST_TABLE_ROWS = 20_000;

/** Which column feeds what, which are ignored, and which inputs keep their defaults. */
export function columnsText({ file, feeds, ignored, defaults, notes }: ColumnUse): string {
  const width = Math.max(...feeds.map(({ name }) => name.length));
  const products = new Map<string, string[]>();
  for (const { name, value, product } of defaults) {
    const setting = `${name} = ${value}`;
    products.set(setting, [...(products.get(setting) ?? []), product]);
  }
  const varies = (setting: string): boolean =>
    [...products.keys()].some((other) => other !== setting && other.split(" ")[0] === setting.split(" ")[0]);
  const kept = [...products].map(([setting, names]) =>
    varies(setting) ? `${setting} (${names.join(", ")})` : setting,
  );
  const lines = [
    `Reading ${file}`,
    ...feeds.map(({ name, from }) => `  ${name.padEnd(width)} <- ${from}`),
    ...(ignored.length > 0 ? [`  Ignored columns: ${ignored.join(", ")}`] : []),
    ...(kept.length > 0 ? [`  Defaults kept: ${kept.join(", ")}`] : []),
    ...notes.map((note) => `  ${note}`),
  ];
  return `${lines.map(plain).join("\n")}\n`;
}

export function rowsText(headings: readonly string[], rows: readonly Row[]): string {
  const cells = rows.map((row) => headings.map((heading) => row[heading] ?? undefined));
  const firstResult = headings.findIndex((heading) => /^(epv|variance|sd)$|\./.test(heading));
  const asWritten = (cell: Cell, column: number): Cell => (column < firstResult ? cell?.toString() : cell);
  return textTable(
    cells.map((row) => row.map(asWritten)),
    headings,
  );
}

/** In pieces. Subtotals beyond the size of one table go on in another, so that their text is never all held. */
export function* totalsText(
  plan: PlanOutline,
  { rows, totals, allProducts, subtotals, rejected }: Omit<RunResult, "warnings">,
  files: { readonly out?: string; readonly rejects?: string },
): Generator<string> {
  for (let at = 0; subtotals && at < subtotals.length; at += MOST_TABLE_ROWS) {
    yield `${totalsTable(plan, subtotals.slice(at, at + MOST_TABLE_ROWS), plan.groupBy)}\n`;
  }
  const hasSeveral = new Set(totals.map(({ product }) => product)).size > 1;
  const together = hasSeveral ? allProducts.map((total) => ({ ...total, product: "(all)" })) : [];
  const valued = `${counted(rows, "row")}${files.out === undefined ? "" : `, written to ${files.out}`}.`;
  const left = rejected
    ? ` ${counted(rejected, "policy", "policies")} rejected and left out of the totals: see ${files.rejects}.`
    : " No policy was rejected.";
  yield `${totalsTable(plan, [...totals, ...together], [])}\n${plain(valued + (rejected === undefined ? "" : left))}\n`;
}

/** Each result is followed by its change from the scenario that it starts from, where there are several. */
function totalsTable({ models }: PlanOutline, totals: readonly Total[], groupBy: readonly string[]): string {
  const results = models.results as readonly (keyof Figures)[];
  const shocked = models.scenarios.length > 1;
  const isChained = models.scenarios.some(({ after }) => after !== undefined);
  const headings = results.flatMap((path) => (shocked ? [path, "change", "%"] : [path]));
  const onPaths = totals.some(({ paths }) => paths) ? pathColumns(shocked, models.pathQuantiles) : [];
  const rows = totals.map((total) => [
    ...CASE_HEADINGS.map((heading) => total[heading]),
    ...groupBy.map((name) => total.group?.[name]?.toString()),
    ...(isChained ? [total.change && (total.after ?? "base")] : []),
    total.count,
    ...results.flatMap((path) => [total[path], ...(shocked ? changeCells(total[path], total.change?.[path]) : [])]),
    ...onPaths.map(({ read }) => total.paths && read(total.paths)),
  ]);
  return textTable(rows, [
    ...CASE_HEADINGS,
    ...groupBy,
    ...(isChained ? ["after"] : []),
    "count",
    ...headings,
    ...onPaths.map(({ heading }) => heading),
  ]);
}

function pathColumns(
  isShocked: boolean,
  probabilities: readonly number[] = [],
): { heading: string; read(paths: NonNullable<Total["paths"]>): Cell }[] {
  type Paths = NonNullable<Total["paths"]>;
  return [
    { heading: "standard error of epv", read: (paths) => paths.standard_error },
    ...(isShocked ? [{ heading: "of its change", read: (paths: Paths) => paths.change_standard_error }] : []),
    ...probabilities.flatMap((p, at) => [
      { heading: `${formatPercent(p)} quantile`, read: (paths: Paths) => paths.quantiles?.[at] },
      { heading: "tail mean", read: (paths: Paths) => paths.cte?.[at] },
    ]),
  ];
}

function changeCells(figure: number | undefined, change: number | undefined): Cell[] {
  if (figure === undefined || change === undefined) return [undefined, undefined];
  const share = change / Math.abs(figure - change);
  // A percentage of a figure that is about zero, such as a value at its own gross premium, would mean nothing.
  return [signed(change), Math.abs(share) < 1e4 ? signed(share, (part) => formatPercent(part, 2)) : undefined];
}
