import { grossSize } from "../../analyses/review/rounding.js";
import type { Basis } from "../../basis/basis.js";
import { nounFor } from "../../diagnostics/words.js";
import { formatPercent } from "../../formats/figures.js";
import type { Product } from "../../product/product.js";
import { isWoolhouse } from "../../valuation/approximations/approximations.js";
import type { Approximation, PolicyOptions, Result } from "../../valuation/result.js";
import { basisFacts } from "../basis.js";
import { Canvas } from "../charts/canvas.js";
import { Typesetter } from "../maths/typesetter.js";
import { absent, facts, note, orReason, section, showing } from "../page/blocks.js";
import type { Content } from "../page/html.js";
import { exact } from "../page/numbers.js";
import { type Report, reportOf } from "../page/page.js";
import { policyOnPaths } from "../paths.js";
import { distributionFigure } from "./distribution.js";
import { type Findings, findingsOn, type ReportOptions } from "./findings.js";
import { formulas } from "./formulas.js";
import { flowsTable, headline, quantilesTable } from "./headline.js";
import { inputsTable } from "./inputs.js";
import { lifetimeFigure } from "./lifetime.js";
import { accounts, expectedPayments, reserves } from "./projection.js";
import { sensitivitiesFigure } from "./sensitivities.js";
import { occupancy, reservesByState, statesAndMoves } from "./states.js";

/**
 * One product for one policy. It fails only if there is no mean. Any other part that is refused is replaced by the
 * reason.
 */
export async function productReport(product: Product, basis: Basis, options: ReportOptions): Promise<Report> {
  const found = findingsOn(product, basis, options);
  const { result, whyMeansOnly, projected, inputs, warnings } = found;
  const { approximation, pricing } = options;
  const [canvas, set] = await Promise.all([Canvas.load(), Typesetter.load()]);
  const conventions = conventionFacts({
    ...result.conventions,
    reserves: "value" in projected ? projected.value.conventions.reserves : undefined,
  });
  const sections = [
    headline(result, found.probabilities),
    section("parameters", "Parameters", inputsTable(set, inputs, options)),
    section(
      "formulas",
      "What is paid",
      formulas(set, product, new Map(inputs.map(({ name, value }) => [name, value]))),
    ),
    found.valued.model.program.kind !== "life" &&
      section("states", "States and moves", statesAndMoves(found.valued.model)),
    section("values", "Present values", flowsTable(product, result), whyMeansOnly && absent(whyMeansOnly.message)),
    found.pathMeans
      ? [
          policyOnPaths(canvas, found.valued, basis, found.pathMeans, found.probabilities),
          section(
            "distribution",
            "Distribution of the present value",
            showing(found.tails, (tails) => quantilesTable(tails, found.probabilities)),
          ),
        ]
      : distributionSections(canvas, product, found, approximation),
    projectionSections(canvas, product, found, approximation),
    section(
      "sensitivities",
      "Sensitivities",
      showing(found.shocked, (risks) => sensitivitiesFigure(canvas, risks, result)),
    ),
    section("basis", "Basis", basisFacts(set, basis), pricing && basisFacts(set, pricing, "for pricing")),
    section(
      "conventions",
      "Conventions",
      conventions,
      note("Variances and quantiles are over the lifetime", found.pathMeans && " and the paths", ", given the basis."),
    ),
  ];
  const notation = product.notation === undefined ? undefined : set.notation(product.notation);
  return reportOf({
    kind: "Product",
    subject: product,
    summary: summaryOf(basis, options),
    notation,
    sections,
    warnings,
  });
}

function distributionSections(
  canvas: Canvas,
  { decrements }: Product,
  { valued, tails, probabilities }: Findings,
  approximation: Approximation | undefined,
): Content {
  const reason = `The approximation \`${approximation}\` gives means only, so the present value has no distribution.`;
  const meansOnly = isWoolhouse(approximation) && absent(reason, "Leave it out, or use `udd`.");
  const exits = decrements.map(({ name }) => name);
  const distribution = (result: Result): Content => {
    const quantiles = (result.quantiles ?? []).map((value, at) => ({ probability: probabilities[at], value }));
    return [distributionFigure(canvas, valued, quantiles), quantilesTable(result, probabilities)];
  };
  return [
    valued.model.program.kind === "life" &&
      section(
        "lifetime",
        "Present value against the time of death",
        meansOnly || orReason(() => lifetimeFigure(canvas, valued, exits)),
      ),
    valued.model.program.kind !== "states" &&
      section("distribution", "Distribution of the present value", meansOnly || showing(tails, distribution)),
  ];
}

function projectionSections(
  canvas: Canvas,
  product: Product,
  { projected, result, valued: { model } }: Findings,
  approximation: Approximation | undefined,
): Content {
  const reason = `These figures are exact: the approximation \`${approximation}\` does not apply to a projection.`;
  const caveat = approximation && "value" in projected && absent(reason);
  const payments = showing(projected, (projection) => expectedPayments(canvas, product, projection));
  const reserve = showing(projected, (projection) => reserves(canvas, projection, grossSize(result)));
  const hasStates = model.program.kind !== "life";
  const chances = hasStates && showing(projected, (projection) => occupancy(canvas, model, projection));
  const inStates =
    hasStates && showing(projected, (projection) => reservesByState(canvas, model, projection, grossSize(result)));
  return [
    hasStates && section("occupancy", "Occupancy", caveat, chances),
    section("cash-flows", "Expected cash flows", caveat, payments),
    product.accounts &&
      section(
        "accounts",
        product.accounts.length > 1 ? "Accounts" : "Account",
        showing(projected, (projection) => accounts(canvas, product, projection)),
      ),
    section("reserve", "Reserve", caveat, reserve),
    hasStates && section("state-reserves", "Reserve by state", caveat, inStates),
  ];
}

function summaryOf({ name, title = name, interest }: Basis, { age, elapsed = 0 }: PolicyOptions): string {
  const years = `${exact(Math.abs(elapsed))} ${nounFor(Math.abs(elapsed), "year")}`;
  const when = elapsed === 0 ? "at issue" : `${years} ${elapsed > 0 ? "after" : "before"} issue`;
  const rate = interest.kind === "flat" && !title.includes("%") ? ` at ${formatPercent(interest.rate)}` : "";
  return `Issued at age ${exact(age)}, valued ${when}. Basis: ${title}${rate}.`;
}

function conventionFacts(conventions: Readonly<Record<string, string | undefined>>): Content {
  const term = (key: string): string =>
    key === "fractional" ? "Fractional ages" : key[0].toUpperCase() + key.slice(1);
  return facts(Object.entries(conventions).map(([key, convention]) => [term(key), convention]));
}
