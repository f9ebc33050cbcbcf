import type { Basis } from "../../basis/basis.js";
import { distinct } from "../../diagnostics/distinct.js";
import { attempt } from "../../diagnostics/error.js";
import { formatPercent } from "../../formats/figures.js";
import type { Product } from "../../product/product.js";
import { isWoolhouse } from "../../valuation/approximations/departures.js";
import { checkValueOptions } from "../../valuation/options.js";
import { holdingOf } from "../../valuation/outcomes/holding.js";
import { price } from "../../valuation/priced.js";
import { project } from "../../valuation/projection/project.js";
import type { Projection } from "../../valuation/projection/projection.js";
import type { PolicyOptions, ValueOptions } from "../../valuation/result.js";
import { grossSize } from "../../valuation/review/rounding.js";
import { sensitivities } from "../../valuation/review/sensitivities.js";
import { value } from "../../valuation/value.js";
import { basisFacts } from "../basis.js";
import { Canvas } from "../charts/canvas.js";
import { Typesetter } from "../maths/typesetter.js";
import type { Content } from "../page/html.js";
import { absent, facts, note, orReason, type Report, reportOf, section } from "../page/page.js";
import { exact } from "../page/table.js";
import { distributionFigure } from "./distribution.js";
import { flowsTable, headline, quantilesTable, sensitivitiesFigure } from "./figures.js";
import { formulas } from "./formulas.js";
import { inputsOf, inputsTable } from "./inputs.js";
import { lifetimeFigure } from "./lifetime.js";
import { expectedPayments, reserves } from "./projection.js";

export type ReportOptions = PolicyOptions & Pick<ValueOptions, "approximation" | "quantiles">;

const QUANTILES = [0.05, 0.5, 0.95, 0.995];

/** One product for one life. It fails only if there is no mean: any other part gives way to the reason for its lack. */
export async function productReport(product: Product, basis: Basis, options: ReportOptions): Promise<Report> {
  checkValueOptions(options);
  const { approximation, quantiles: probabilities = QUANTILES, ...policy } = options;
  const valuing = { ...policy, approximation };
  const meansOnly = isWoolhouse(approximation);
  const whole = attempt(() => value(product, basis, meansOnly ? valuing : { ...valuing, quantiles: probabilities }));
  const result = "value" in whole ? whole.value : value(product, basis, { ...valuing, variance: false });
  const tails =
    "value" in whole
      ? whole
      : attempt(() => value(product, basis, { ...valuing, variance: false, quantiles: probabilities }));
  const projected = attempt(() => projectionOf(product, basis, policy));
  const shocked = attempt(() => sensitivities(product, basis, valuing));
  const [{ contract }] = price([product], basis, policy, approximation);
  const holding = holdingOf(contract.model, contract.p);
  const inputs = inputsOf(contract.inputs.fields, basis, policy);
  const [canvas, set] = await Promise.all([Canvas.load(), Typesetter.load()]);

  const unlessMeansOnly = (make: () => Content): Content =>
    meansOnly
      ? absent(
          `The approximation \`${approximation}\` gives means only, so the present value has no distribution.`,
          "Leave it out, or use `udd`.",
        )
      : orReason(make);
  const fromProjection = (make: (projection: Projection) => Content): Content => [
    approximation &&
      "value" in projected &&
      absent(`These figures are exact: the approximation \`${approximation}\` does not apply to a projection.`),
    from(projected, make),
  ];
  const sections = [
    headline(result, probabilities),
    section("parameters", "Parameters", inputsTable(set, inputs, policy)),
    section(
      "formulas",
      "What is paid",
      formulas(set, product, new Map(inputs.map(({ name, value }) => [name, value]))),
    ),
    section("values", "Present values", flowsTable(product, result), "fault" in whole && absent(whole.fault.message)),
    section(
      "lifetime",
      "Present value against the time of death",
      unlessMeansOnly(() =>
        lifetimeFigure(
          canvas,
          holding,
          product.decrements.map(({ name }) => name),
        ),
      ),
    ),
    section(
      "distribution",
      "Distribution of the present value",
      unlessMeansOnly(() =>
        from(tails, (figures) => {
          const quantiles = (figures.quantiles ?? []).map((value, at) => ({ probability: probabilities[at], value }));
          return [distributionFigure(canvas, holding, quantiles), quantilesTable(figures, probabilities)];
        }),
      ),
    ),
    section(
      "cash-flows",
      "Expected cash flows",
      fromProjection((projection) => expectedPayments(canvas, product, projection)),
    ),
    section(
      "reserve",
      "Reserve",
      fromProjection((projection) => reserves(canvas, projection, grossSize(result))),
    ),
    section(
      "sensitivities",
      "Sensitivities",
      from(shocked, (risks) => sensitivitiesFigure(canvas, risks, result)),
    ),
    section("basis", "Basis", basisFacts(set, basis), policy.pricing && basisFacts(set, policy.pricing, "for pricing")),
    section(
      "conventions",
      "Conventions",
      conventionFacts({
        ...result.conventions,
        reserves: "value" in projected ? projected.value.conventions.reserves : undefined,
      }),
      note("Variances and quantiles are over the lifetime, given the basis."),
    ),
  ];
  return reportOf({
    kind: "Product",
    subject: product,
    summary: summaryOf(basis, policy),
    notation: product.notation === undefined ? undefined : set.notation(product.notation),
    sections,
    warnings: distinct(
      [result, ...[projected, shocked].flatMap((part) => ("value" in part ? part.value : []))].flatMap(
        ({ warnings }) => warnings,
      ),
    ),
  });
}

function from<Value>(outcome: ReturnType<typeof attempt<Value>>, make: (value: Value) => Content): Content {
  return "fault" in outcome ? absent(outcome.fault.message, outcome.fault.hint) : orReason(() => make(outcome.value));
}

/** Reserves may exist where their standard deviations do not. */
function projectionOf(product: Product, basis: Basis, policy: PolicyOptions): Projection {
  const whole = attempt(() => project(product, basis, policy));
  return "value" in whole ? whole.value : project(product, basis, { ...policy, variance: false });
}

function summaryOf({ name, title = name, interest }: Basis, { age, elapsed = 0 }: PolicyOptions): string {
  const years = `${exact(Math.abs(elapsed))} ${Math.abs(elapsed) === 1 ? "year" : "years"}`;
  const when = elapsed === 0 ? "at issue" : `${years} ${elapsed > 0 ? "after" : "before"} issue`;
  const rate = interest.kind === "flat" && !title.includes("%") ? ` at ${formatPercent(interest.rate)}` : "";
  return `Issued at age ${exact(age)}, valued ${when}. Basis: ${title}${rate}.`;
}

function conventionFacts(conventions: Readonly<Record<string, string | undefined>>): Content {
  const term = (key: string): string =>
    key === "fractional" ? "Fractional ages" : key[0].toUpperCase() + key.slice(1);
  return facts(Object.entries(conventions).map(([key, convention]) => [term(key), convention]));
}
