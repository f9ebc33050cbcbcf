import type { Basis } from "../basis/basis.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Product } from "../product/product.js";
import type { ValueOptions } from "../valuation/result.js";
import { type Approximated, type Comparison, compareApproximations } from "../valuation/review/compare.js";
import { type InterestRisk, type Sensitivities, sensitivities } from "../valuation/review/sensitivities.js";
import { type Cell, filledTable, formatFigure, formatPercent, plain } from "./text.js";

/** What `--sensitivities` and `--compare` add to a result: for JSON, and as blocks of text. */
export function reviewOf(
  products: readonly Product[],
  basis: Basis,
  options: ValueOptions,
  asked: { readonly compare?: boolean; readonly sensitivities?: boolean },
): { figures: object; blocks: string[]; warnings: readonly Diagnostic[] } {
  const found = asked.sensitivities ? sensitivities(products, basis, options) : undefined;
  const comparison = asked.compare ? compareApproximations(products, basis, options) : undefined;
  return {
    figures: { sensitivities: found && { ...found, warnings: undefined }, comparison },
    blocks: [found ? sensitivitiesText(found) : "", comparison ? comparisonText(comparison) : ""],
    warnings: found?.warnings ?? [],
  };
}

function comparisonText({ exact, approximations }: Comparison): string {
  const applied = approximations.filter(({ reason }) => reason === undefined);
  // Where each solves its own premium, every mean is zero but for rounding.
  const balanced = exact.premium !== undefined && applied.every((row) => row.relative === undefined && row.error === 0);
  const all: (Omit<Approximated, "name"> & { name: string })[] = [{ name: "exact", ...exact }, ...applied];
  const rows = all.map((row): Cell[] => [
    row.name,
    balanced ? undefined : row.epv,
    balanced ? undefined : signed(row.error),
    share(row.relative),
    row.premium,
    signed(row.premiumError),
  ]);
  const reasons = approximations.flatMap(({ name, reason }) =>
    reason === undefined ? [] : reason.includes(`\`${name}\``) ? reason : `Under \`${name}\`: ${reason}`,
  );
  return filledTable(rows, ["approximation", "epv", "error", "relative", "premium", "error"]) + lines(reasons);
}

function sensitivitiesText(found: Sensitivities): string {
  const { flows, changes, reason } = found;
  const risks: [string, InterestRisk][] = Object.entries(flows);
  if (risks.length > 1 || found.duration !== risks[0]?.[1].duration) risks.push(["total", found]);
  const durations = filledTable(
    risks.map(([name, { duration, convexity, slope }]) => [name, duration, convexity, slope]),
    ["flow", "modified duration", "convexity", "d(epv)/di"],
  );
  const shocks = filledTable(
    changes.flatMap(({ name, epv, change, relative }) =>
      change === undefined
        ? []
        : [[name, change === 0 && relative === undefined ? undefined : epv, signed(change), share(relative)]],
    ),
    ["shock", "epv", "change", "relative"],
  );
  const failures = changes.flatMap(({ name, reason }) => (reason === undefined ? [] : `Under ${name}: ${reason}`));
  return `${durations}${lines(reason === undefined ? [] : [`No duration. ${reason}`])}\n${shocks}${lines(failures)}`;
}

function lines(texts: readonly string[]): string {
  return texts.map((text) => `${plain(text)}\n`).join("");
}

function signed(figure: number | undefined): string | undefined {
  return figure === undefined ? undefined : `${figure > 0 ? "+" : ""}${formatFigure(figure)}`;
}

/** Three significant digits. */
function share(relative: number | undefined): string | undefined {
  if (relative === undefined) return undefined;
  const decimals = relative === 0 ? 0 : Math.max(0, 2 - Math.floor(Math.log10(Math.abs(100 * relative))));
  return `${relative > 0 ? "+" : ""}${formatPercent(relative, decimals)}`;
}
