import { CASE_HEADINGS } from "../../batch/cases.js";
import type { PlanOutline } from "../../batch/plan.js";
import { type Cell, encodeRows } from "../../batch/row-encoder.js";
import type { PeriodCashFlow } from "../../batch/totals.js";
import type { Write } from "../output/draft.js";
import { formatOf, startTable } from "./table-file.js";

const HEADINGS = [...CASE_HEADINGS, "period", "from", "to", "benefits", "expenses", "premiums", "net"] as const;

/** Writes the headings now, and gives the function that writes the periods and ends the file. */
export async function startCashFlows(
  path: string,
  { models }: PlanOutline,
  write: Write,
): Promise<(periods: readonly PeriodCashFlow[]) => void> {
  const names = [...new Set(models.products.flatMap(({ flows }) => flows.map(({ name }) => name)))];
  const headings = [...HEADINGS, ...names.map((name) => `flows.${name}`)];
  const cells = (period: PeriodCashFlow): Cell[] => [
    ...HEADINGS.map((heading) => period[heading]),
    ...names.map((name) => (Object.hasOwn(period.flows, name) ? period.flows[name] : undefined)),
  ];
  const table = await startTable(formatOf(path), { headings, textHeadings: CASE_HEADINGS }, write);
  return (periods) => {
    table.write(encodeRows(table.format, headings, periods.map(cells)), periods.length);
    table.end();
  };
}
