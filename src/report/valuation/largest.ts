import type { Row } from "../../batch/collector.js";
import type { Plan } from "../../batch/plan.js";
import type { ResultPath } from "../../batch/totals.js";
import { scalingOf } from "../../valuation/scaling.js";
import { note } from "../page/blocks.js";
import type { Content } from "../page/html.js";
import { amounts, labels, table } from "../page/table.js";
import { cleaned, leadResult, resultName, resultsOf } from "./results.js";

const MOST_POLICIES = 10;

/** Keeps the few policies with the largest figures, on the first basis in the base scenario. */
export class LargestPolicies {
  private readonly rows: Row[] = [];
  private readonly path: ResultPath;

  constructor(private readonly plan: Plan) {
    this.path = leadResult(plan);
  }

  add(row: Row): void {
    const { rows, path, plan } = this;
    if (row.scenario !== "base" || row.basis !== plan.models.bases[0].name) return;
    const size = (each: Row): number => Math.abs(Number(each[path])) * (isPerLife(path) ? Number(each.count) : 1);
    if (rows.length === MOST_POLICIES && size(row) <= size(rows[MOST_POLICIES - 1])) return;
    rows.splice(rows.findLastIndex((other) => size(other) >= size(row)) + 1, 0, row);
    rows.splice(MOST_POLICIES);
  }

  get content(): Content {
    const { plan, path } = this;
    const results = resultsOf(plan);
    const [key] = plan.headings;
    const rows = this.rows.map((row): Content[] => [
      String(row[key] ?? ""),
      plan.models.products.length > 1 && String(row.product),
      Number(row.count),
      ...results.map((each) =>
        row[each] === null ? undefined : cleaned(plan, String(row.product), each, Number(row[each]), Number(row.count)),
      ),
    ]);
    const columns = [
      ...labels(key === "id" ? "Policy" : "Line", "Product"),
      { heading: "Lives", kind: "exact" } as const,
    ];
    return [
      note(
        `${resultName(path)}, by size, on the basis ${plan.models.bases[0].name} in the base scenario.`,
        results.some(isPerLife) && " A premium is for one life, and counts towards the size once for each.",
      ),
      table([...columns, ...amounts(...results.map(resultName))], rows),
    ];
  }
}

function isPerLife(path: ResultPath): boolean {
  return scalingOf(path) === "per-life";
}
