import type { RunResult } from "../../batch/collector.js";
import type { Plan } from "../../batch/plan.js";
import type { ResultPath, Total } from "../../batch/totals.js";
import { sumOf } from "../../numerics/sum.js";
import { hasPremiums } from "../../product/product.js";
import { scalingOf } from "../../valuation/scaling.js";

const NAMES: Readonly<Record<string, string>> = {
  epv: "Expected present value",
  sd: "Standard deviation",
  variance: "Variance",
  "premium.charged": "Premium charged",
  "premium.net": "Net premium",
  "premium.gross": "Gross premium",
};
/**
 * Rounding error for one life. It is a fixed amount, since a run does not give the size of the flows that a solved
 * premium cancels.
 */
const CANCELLED = 1e-8;

export function resultsOf({ models }: Plan): readonly ResultPath[] {
  return models.results as readonly ResultPath[];
}

/** The result to show where there is room for only one. */
export function leadResult(plan: Plan): ResultPath {
  return resultsOf(plan).includes("epv") ? "epv" : resultsOf(plan)[0];
}

export function resultName(path: ResultPath): string {
  const [, flow, figure] = /^flows\.(.+)\.(\w+)$/.exec(path) ?? [];
  if (flow !== undefined) return `${flow}: ${figure === "epv" ? "mean" : NAMES[figure].toLowerCase()}`;
  return (
    NAMES[path] ??
    path.replace(/^reserves\./, "Reserve ").replace(/^covariance\.(.+)\.(.+)$/, "Covariance of $1 and $2")
  );
}

/** A figure for so many lives, or 0 where a premium has cancelled all but rounding error. */
export function cleaned({ models }: Plan, product: string, path: ResultPath, figure: number, lives: number): number {
  const pays = models.products.some((each) => each.name === product && hasPremiums(each));
  return pays && path === "epv" && Math.abs(figure) < CANCELLED * Math.abs(lives) ? 0 : figure;
}

/** Lives are independent, so standard deviations add in their squares, unless the products share economic paths. */
export function combined(plan: Plan, totals: readonly Total[], path: ResultPath, { allProducts }: RunResult): number {
  const shared = allProducts.find(
    ({ basis, scenario, paths }) => paths && basis === totals[0]?.basis && scenario === totals[0].scenario,
  );
  if (shared && totals.length > 1 && path !== "epv") return shared[path] ?? 0;
  const figures = totals.map((total) => cleaned(plan, total.product, path, total[path] ?? 0, total.count));
  return scalingOf(path) === "root" ? Math.hypot(...figures) : sumOf(figures);
}
