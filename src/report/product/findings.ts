import { project } from "../../analyses/projection/project.js";
import type { Projection } from "../../analyses/projection/result.js";
import { type Sensitivities, sensitivities } from "../../analyses/review/sensitivities.js";
import type { Basis } from "../../basis/basis.js";
import { type Diagnostic, distinct } from "../../diagnostics/diagnostic.js";
import { type Attempt, attempt, unlessRefused } from "../../diagnostics/error.js";
import { type ValuedPolicy, valuedPolicy } from "../../distribution/valued-policy.js";
import type { Product } from "../../product/product.js";
import { isWoolhouse } from "../../valuation/approximations/approximations.js";
import { checkValueOptions } from "../../valuation/options.js";
import { writeFlowByPath } from "../../valuation/paths/policy-paths.js";
import { priceOnAnyBasis } from "../../valuation/price.js";
import type { PolicyOptions, Result, ValueOptions } from "../../valuation/result.js";
import { value } from "../../valuation/value.js";
import { type Input, inputsOf } from "./inputs.js";

export type ReportOptions = PolicyOptions & Pick<ValueOptions, "approximation" | "quantiles">;

/** The figures behind a product's report. Only the means are sure to be there. */
export interface Findings {
  readonly result: Result;
  /** Why `result` has only the means, where variances were asked for. */
  readonly whyMeansOnly?: Diagnostic;
  readonly probabilities: readonly number[];
  /** A result with the quantile at each of those. */
  readonly tails: Attempt<Result>;
  readonly projected: Attempt<Projection>;
  readonly shocked: Attempt<Sensitivities>;
  readonly valued: ValuedPolicy;
  /** On a basis with economic paths: the mean on each. */
  readonly pathMeans?: Float64Array;
  readonly inputs: readonly Input[];
  readonly warnings: readonly Diagnostic[];
}

const QUANTILES = [0.05, 0.5, 0.95, 0.995];

export function findingsOn(product: Product, basis: Basis, options: ReportOptions): Findings {
  checkValueOptions(options);
  const { approximation, quantiles: probabilities = QUANTILES, ...policy } = options;
  const valued = (asked: Partial<ValueOptions>): Result =>
    value(product, basis, { ...policy, approximation, ...asked });
  const whole = attempt(() => valued(isWoolhouse(approximation) ? {} : { quantiles: probabilities }));
  // Lives and states may have a variance and no distribution.
  const spread = "fault" in whole && (product.lives || product.states) ? attempt(() => valued({})) : whole;
  const result = "value" in spread ? spread.value : valued({ variance: false });
  const projected = attempt(() => projectionOf(product, basis, policy));
  const shocked = attempt(() => sensitivities(product, basis, { ...policy, approximation }));
  const further = [projected, shocked].flatMap((part) => ("value" in part ? part.value.warnings : []));
  const [{ contract }] = priceOnAnyBasis([product], basis, policy, approximation);
  const pathMeans = contract.model.acrossPaths && new Float64Array(contract.model.acrossPaths.paths.count);
  if (pathMeans) {
    contract.mean();
    writeFlowByPath(contract, undefined, pathMeans);
  }
  return {
    result,
    pathMeans,
    whyMeansOnly: "fault" in spread ? spread.fault : undefined,
    probabilities,
    tails: "value" in whole ? whole : attempt(() => valued({ variance: false, quantiles: probabilities })),
    projected,
    shocked,
    valued: valuedPolicy(contract.model, contract.p),
    inputs: inputsOf(contract.inputs.fields, basis, policy),
    warnings: distinct([...result.warnings, ...further]),
  };
}

/** Reserves may exist where their standard deviations do not. */
function projectionOf(product: Product, basis: Basis, policy: PolicyOptions): Projection {
  return (
    unlessRefused(() => project(product, basis, policy)) ?? project(product, basis, { ...policy, variance: false })
  );
}
