import type { Basis } from "../basis/basis.js";
import { type Field, PREMIUM } from "../model/inputs.js";
import type { Product } from "../product/product.js";
import { POLICY_SLOTS } from "../valuation/options.js";
import { Valuer } from "../valuation/valuer.js";
import type { Models } from "./job.js";

/** What the totals need to know of a case. Plain data. */
export interface CaseOutline {
  readonly index: number;
  readonly product: Product;
  /** The names of the product, the basis and the scenario. */
  readonly labels: readonly [string, string, string];
  /** Whether the product has each of the results. */
  readonly offers: readonly boolean[];
}

/** One product on one basis under one scenario. */
export interface Case extends CaseOutline {
  readonly basis: Basis;
  readonly valuer: Valuer;
  /** What a grid or a policy file can set. */
  readonly inputs: readonly Input[];
}

export interface Input {
  readonly name: string;
  readonly slot: number;
  /** Absent for an input that every policy has, such as its age. */
  readonly parameter?: Field;
}

export const CASE_HEADINGS = ["product", "basis", "scenario"] as const;

export const POLICY_INPUTS = Object.keys(POLICY_SLOTS);

/** In the order of product, basis and scenario. */
export function casesOf({ products, bases, pricing, scenarios, results }: Models): Case[] {
  const cases: Case[] = [];
  for (const product of products) {
    for (const basis of bases) {
      for (const { name, shock } of scenarios) {
        const valuer = shock
          ? new Valuer(product, { ...basis, shock }, { pricing: pricing ?? basis, results })
          : new Valuer(product, basis, { pricing, results });
        const labels = [product.name, basis.name, name] as const;
        cases.push({
          index: cases.length,
          product,
          basis,
          labels,
          offers: valuer.offers,
          valuer,
          inputs: inputsOf(valuer),
        });
      }
    }
  }
  return cases;
}

/** What the cases' valuers have worked out so far, which spares another thread the same work. */
export function cacheContents(cases: readonly Case[]): Float64Array[] {
  return cases.flatMap(({ valuer }) => valuer.caches.map(({ contents }) => contents));
}

export function seedCaches(cases: readonly Case[], contents: readonly Float64Array[]): void {
  for (const [at, cache] of cases.flatMap(({ valuer }) => valuer.caches).entries()) cache.learn(contents[at]);
}

function inputsOf(valuer: Valuer): Input[] {
  const own = Object.entries(POLICY_SLOTS).filter(([, slot]) => slot !== PREMIUM || valuer.usesPremium);
  return [
    ...own.map(([name, slot]) => ({ name, slot })),
    ...valuer.parameters
      .filter(({ isBuiltIn }) => !isBuiltIn)
      .map((parameter) => ({ name: parameter.name, slot: parameter.slot, parameter })),
  ];
}

export function inputsNamed(name: string, cases: readonly Case[]): Input[] {
  return cases.flatMap(({ inputs }) => inputs.filter((input) => input.name === name));
}

/** The values that an input may take if any is text: none where any text will do, and nothing for a number. */
export function choicesOf(inputs: readonly Input[]): (number | string)[] | undefined {
  const choices = [...new Set(inputs.flatMap(({ parameter }) => parameter?.values ?? []))];
  const takesText = choices.length === 0 && inputs.some(({ parameter }) => parameter?.type === "text");
  return takesText || choices.some((choice) => typeof choice === "string") ? choices : undefined;
}

/** Every name that one of `cases` can be given, each once. */
export function inputNames(cases: readonly Case[]): string[] {
  return [...new Set(cases.flatMap(({ inputs }) => inputs.map(({ name }) => name)))];
}
