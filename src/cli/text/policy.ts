import { unlessCancelled } from "../../analyses/review/rounding.js";
import type { Basis, BasisParameter } from "../../basis/basis.js";
import { asWritten } from "../../formats/numerals.js";
import type { Product } from "../../product/product.js";
import type { PolicyOptions } from "../../valuation/result.js";
import { textTable } from "./text-table.js";

/** The product, the basis and every input, defaults included, so that a printed figure can be reproduced. */
export function policyText(products: readonly Product[], basis: Basis, policy: PolicyOptions): string {
  const parameters = products.flatMap((product) => product.parameters);
  const used = new Set([...parameters, ...basis.reads].map(({ name }) => name));
  // The policy's own `elapsed` and `year` override the basis's defaults.
  for (const name of policy.year === undefined ? ["elapsed"] : ["elapsed", "year"])
    if (!parameters.some((parameter) => parameter.name === name)) used.delete(name);
  const shown = ({ name, value, written }: BasisParameter): number | string => {
    const own = parameters.find((parameter) => parameter.name === name);
    return own?.type === "text" && written !== undefined ? asWritten(value, written, own.values) : value;
  };
  const overrides = new Map<string, number | string>([
    ...basis.parameters.filter(({ name }) => used.has(name)).map((set) => [set.name, shown(set)] as const),
    ...Object.entries(policy.parameters ?? {}),
  ]);
  const { age, selected, year, elapsed } = policy;
  const inputs = [
    ...Object.entries({ age, selected, year, elapsed }),
    ...parameters.map(({ name, default: fallback }) => [name, overrides.get(name) ?? fallback]),
    ...overrides,
  ].flatMap(([name, input]) => (input === undefined ? [] : `${name} = ${input}`));
  return textTable([
    ...products.map((product) => ["product", titled(product)]),
    ["basis", titled(basis)],
    ...(policy.pricing ? [["pricing", titled(policy.pricing)]] : []),
    ["policy", [...new Set(inputs)].join(", ")],
  ]);
}

export function titled({ name, title }: Product | Basis): string {
  return title === undefined ? name : `${name} (${title})`;
}

/** A total that is only rounding error beside its flows, as under a solved premium, is shown as 0. */
export function totalToShow(epv: number, flows: readonly { readonly epv: number }[]): number {
  return unlessCancelled(epv, Math.max(...flows.map((flow) => Math.abs(flow.epv))));
}
