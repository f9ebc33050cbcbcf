import { CASE_HEADINGS } from "../../batch/cases.js";
import type { PlanOutline } from "../../batch/plan.js";
import { type Cell, encodeRows } from "../../batch/row-encoder.js";
import type { PeriodCashFlow } from "../../batch/totals.js";
import { projectedColumns } from "../../batch/valuation.js";
import { refuse } from "../../diagnostics/error.js";
import type { Write } from "../output/pending-file.js";
import { formatOf, startTable } from "./table-file.js";

const HEADINGS = ["period", "from", "to", "benefits", "expenses", "premiums", "net"] as const;

/** Writes the headings now, and gives the function that writes the periods and ends the file. */
export async function startCashFlows(
  path: string,
  { models, groupBy, textHeadings }: PlanOutline,
  write: Write,
): Promise<(periods: readonly PeriodCashFlow[]) => void> {
  const names = [...new Set(models.products.flatMap(({ flows }) => flows.map(({ name }) => name)))];
  const groups = models.projection ? groupBy : [];
  const projected = (models.projection ?? []).flatMap((key) => [
    ...new Set(models.products.flatMap((product) => projectedColumns(product, [key]))),
  ]);
  const headings = [...CASE_HEADINGS, ...groups, ...HEADINGS, ...names.map((name) => `flows.${name}`), ...projected];
  const twice = groups.find((name) => headings.indexOf(name) !== headings.lastIndexOf(name));
  if (twice !== undefined) {
    const hint = "Give the group another name; `columns` can name a policy file's column anew.";
    refuse("duplicate-name", `The cash flows would have two columns called \`${twice}\`.`, hint);
  }
  const texts = [...CASE_HEADINGS, ...groups.filter((name) => textHeadings.includes(name))];
  const cells = (period: PeriodCashFlow): Cell[] => [
    ...CASE_HEADINGS.map((heading) => period[heading]),
    ...groups.map((name) => period.group?.[name] ?? undefined),
    ...HEADINGS.map((heading) => period[heading]),
    ...names.map((name) => (Object.hasOwn(period.flows, name) ? period.flows[name] : undefined)),
    ...projected.map((name) => period.projection?.[name]),
  ];
  const table = await startTable(formatOf(path), { headings, textHeadings: texts }, write);
  return (periods) => {
    table.write(encodeRows(table.format, headings, periods.map(cells)), periods.length);
    table.end();
  };
}
