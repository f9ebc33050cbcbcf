import type { RunHooks, RunResult } from "../../batch/collector.js";
import type { ValuationFiles } from "../../batch/files.js";
import type { Plan } from "../../batch/plan.js";
import { isoText } from "../../batch/policies/calendar.js";
import { compileProduct } from "../../compiler/compile-product.js";
import { attempt, refuse } from "../../diagnostics/error.js";
import { fileName } from "../../diagnostics/words.js";
import { counted } from "../../formats/figures.js";
import { checkDated } from "../../model/checks.js";
import { basisFacts } from "../basis.js";
import { Canvas } from "../charts/canvas.js";
import { Typesetter } from "../maths/typesetter.js";
import { facts, section, showing } from "../page/blocks.js";
import { html } from "../page/html.js";
import { type Report, reportOf } from "../page/page.js";
import { bookOnPaths } from "../paths.js";
import { bookCashFlows, columnFacts } from "./book.js";
import { gridFacts, valuesByAge } from "./grid.js";
import { LargestPolicies } from "./largest.js";
import { bookRunOff } from "./run-off.js";
import { scenarioComparison } from "./scenarios.js";
import { headline, subtotalsTable, totalsTable } from "./totals.js";

/** Runs a planned valuation with `start`, and reports on it. Nothing on the page grows with its rows. */
export async function valuationReport(
  plan: Plan,
  start: (hooks: RunHooks) => Promise<RunResult>,
  files: ValuationFiles,
): Promise<Report> {
  const { valuation, subject, columns } = plan;
  const { products, bases, pricing, reserving } = valuation;
  const replacing = [...new Set(valuation.scenarios.flatMap(({ basis }) => basis ?? []))];
  const grid = subject.kind === "grid" ? subject.axes : undefined;
  const dated = attempt(() => {
    for (const product of products) checkDated(compileProduct(product), "cash flows");
    if (!plan.cases.some(({ paths }) => paths)) return;
    const message = "On economic paths, cash flows take far longer than present values, so they are left out.";
    refuse("left-out", message, "`curtate run --cashflows FILE` writes their means.");
  });
  const largest = new LargestPolicies(plan);
  const result = await start(
    grid ? {} : { onRow: (row) => largest.add(row), ...("value" in dated && { periodsPerYear: 1 }) },
  );
  const [canvas, set] = await Promise.all([Canvas.load(), Typesetter.load()]);

  const { rows, rejected, subtotals, cashFlows = [] } = result;
  const missing = `${counted(rejected ?? 0, "policy", "policies")} could not be valued, and ${rejected === 1 ? "is" : "are"} missing from every figure here.`;
  const sections = [
    headline(plan, result),
    rejected ? html`<p class="warning">${missing}</p>` : undefined,
    section("totals", "Totals", totalsTable(plan, result)),
    rows > 0 && [
      subtotals && section("subtotals", `Subtotals by ${plan.groupBy.join(" and ")}`, subtotalsTable(plan, subtotals)),
      bookOnPaths(canvas, plan, result),
      section("scenarios", "Scenarios", scenarioComparison(canvas, plan, result)),
      grid
        ? section("ages", "Values against age", await valuesByAge(canvas, plan, grid, files))
        : [
            section(
              "cash-flows",
              "Projected cash flows",
              showing(dated, () => bookCashFlows(canvas, plan, cashFlows)),
            ),
            "value" in dated && section("run-off", "Run-off", bookRunOff(canvas, plan, cashFlows)),
            section("policies", "Largest policies", largest.content),
          ],
    ],
    grid && section("grid", "Grid", gridFacts(grid)),
    columns && section("columns", "Policy file", columnFacts(columns)),
    section(
      "products",
      "Products",
      facts(products.map(({ name, title, place }) => [name, title ?? fileName(place.file ?? name)])),
    ),
    section(
      "basis",
      bases.length + replacing.length > 1 || pricing || reserving ? "Bases" : "Basis",
      bases.map((basis) => basisFacts(set, basis)),
      pricing && basisFacts(set, pricing, "for pricing"),
      reserving && basisFacts(set, reserving, "for reserves"),
      replacing.map((basis) => basisFacts(set, basis, "in a scenario")),
    ),
  ];
  const what = columns ? `The policies of ${fileName(columns.file)}` : "A grid";
  const { date, ageBasis } = valuation.policies;
  const when = date && columns ? `, valued at ${isoText(date)} (age basis: ${ageBasis})` : "";
  const summary = `${what}${when}. ${bases.length > 1 ? "Bases" : "Basis"}: ${bases.map(({ name }) => name).join(", ")}.`;
  return reportOf({ kind: "Valuation", subject: valuation, summary, sections, warnings: result.warnings });
}
