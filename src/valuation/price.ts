// Puts a caller's policy into a Contract for each product, which checks it and finds its premium.
import type { Basis } from "../basis/basis.js";
import { checkOnePath, onOnePath } from "../basis/paths/paths.js";
import { compileBasis } from "../compiler/compile-basis.js";
import { compileProduct } from "../compiler/compile-product.js";
import { misspeltTables, productOn } from "../compiler/product-on.js";
import { PREMIUM } from "../compiler/slots.js";
import { type Diagnostic, distinct, warning } from "../diagnostics/diagnostic.js";
import { CurtateError, refuse } from "../diagnostics/error.js";
import type { Product } from "../product/product.js";
import { approximatorFor } from "./approximations/approximations.js";
import { Contract } from "./contract.js";
import { momentsOf } from "./moments.js";
import { checkParameterNames, inputsFrom } from "./options.js";
import { percentilePremium } from "./percentile-premium.js";
import type { Approximation, PolicyOptions, Result } from "./result.js";

/** A product, and a contract whose current policy is the caller's. */
export interface Priced {
  readonly product: Product;
  readonly contract: Contract;
  readonly premium: Result["premium"];
}

/** Prices one policy under each product, on a basis with one path at most. A parameter goes to every product that has it. */
export function price(
  products: readonly Product[],
  basis: Basis,
  options: PolicyOptions,
  approximation?: Approximation,
): Priced[] {
  if (basis && options.path === undefined) checkOnePath(basis, "A figure at a later time, such as a reserve,");
  return priceOnAnyBasis(products, basis, options, approximation);
}

/** On paths, a premium balances the mean over them. */
export function priceOnAnyBasis(
  products: readonly Product[],
  given: Basis,
  options: PolicyOptions,
  approximation?: Approximation,
): Priced[] {
  if (products.length === 0 || !products.every((product) => Array.isArray(product?.flows)) || !given?.interest) {
    refuse(
      "bad-argument",
      "A valuation needs a product and then a basis.",
      "Pass the results of `await loadProduct(…)` and `await loadBasis(…)`.",
    );
  }
  const basis = onOnePath(given, options.path);
  const settings = {
    pricing: options.pricing && compileBasis(options.pricing),
    approximator: approximatorFor(approximation),
    percentile: percentilePremium,
    momentsOf,
  };
  const contracts = products.map((product) => {
    const pricingProgram = options.pricing && compileProduct(productOn(product, options.pricing));
    return new Contract(compileProduct(productOn(product, basis)), compileBasis(basis), {
      ...settings,
      pricingProgram,
    });
  });
  checkParameterNames(
    options,
    contracts.map(({ inputs }) => inputs),
  );
  const charging = contracts.filter(({ usesPremium }) => usesPremium).length;
  if (options.premium !== undefined && charging > 1) {
    refuse(
      "bad-option",
      "One `premium` cannot serve several products that each use one.",
      "Leave it out, or value them apart.",
    );
  }
  if (options.premium !== undefined && charging === 0) {
    contracts[0].warn(
      warning(
        "unused-premium",
        "The `premium` given is not used.",
        "Add a flow under `premiums` that reads it.",
        products[0].place,
      ),
    );
  }
  return contracts.map((contract, at) => {
    contract.take(inputsFrom(options, contract.inputs));
    return {
      product: productOn(products[at], basis),
      contract,
      premium: contract.usesPremium ? premiumsOf(contract) : undefined,
    };
  });
}

/** A premium that the valuation did not need is left out, with a warning, if there is none. */
export function premiumsOf(contract: Contract): Result["premium"] {
  const premium: { charged: number; net?: number; gross?: number } = { charged: contract.p[PREMIUM] };
  if (contract.program.endsWhen) return premium;
  for (const balance of ["net", "gross"] as const) {
    try {
      premium[balance] = contract[balance]();
    } catch (error) {
      if (!(error instanceof CurtateError)) throw error;
      const [cause] = error.diagnostics;
      contract.warn({
        ...cause,
        severity: "warning",
        message: `There is no ${balance} premium to show. ${cause.message}`,
      });
    }
  }
  return premium;
}

/** Those of the documents and those of the valuation, each once. */
export function warningsOf(all: readonly Priced[], basis: Basis, { pricing }: Partial<PolicyOptions>): Diagnostic[] {
  const read = [basis, pricing].flatMap((source) => source?.reads.map(({ name }) => name) ?? []);
  const own = all.flatMap(({ product, contract }) => {
    // A parameter that only the basis reads is not unused.
    const places = product.parameters.filter(({ name }) => read.includes(name)).map(({ place }) => place);
    const isReadByBasis = ({ code, line, column }: Diagnostic): boolean =>
      code === "unused-parameter" && places.some((place) => place.line === line && place.column === column);
    return [...product.warnings.filter((diagnostic) => !isReadByBasis(diagnostic)), ...contract.warnings];
  });
  const products = all.map(({ product }) => product);
  const ofBases = [basis, pricing].flatMap((each) =>
    each ? [...each.warnings, ...misspeltTables(products, each)] : [],
  );
  return distinct([...ofBases, ...own]);
}
