import type { Approximated, ApproximationComparison } from "../../analyses/review/compare-approximations.js";
import type { InterestRisk, Sensitivities } from "../../analyses/review/sensitivities.js";
import { formatPercent } from "../../formats/figures.js";
import { type Cell, filledTable, plain, signed } from "./text-table.js";

export function comparisonText({ exact, approximations }: ApproximationComparison): string {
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

export function sensitivitiesText(found: Sensitivities): string {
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

/** Three significant digits. */
function share(relative: number | undefined): string | undefined {
  if (relative === undefined) return undefined;
  const decimals = relative === 0 ? 0 : Math.max(0, 2 - Math.floor(Math.log10(Math.abs(100 * relative))));
  return signed(relative, (figure) => formatPercent(figure, decimals));
}
