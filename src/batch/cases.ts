import type { Basis } from "../basis/basis.js";
import type { Paths } from "../basis/paths/paths.js";
import { type Field, PREMIUM } from "../model/inputs.js";
import type { Product } from "../product/product.js";
import { POLICY_SLOTS } from "../valuation/options.js";
import type { Valuer } from "../valuation/valuer.js";
import type { Models } from "./job.js";
import { stepsOf } from "./scenarios/scenario.js";
import { ScenarioValuers, type ScenarioWork } from "./scenarios/valuers.js";
import { isReserve } from "./valuation.js";

/** What the totals need to know of a case. Plain data. */
export interface CaseOutline {
  readonly index: number;
  readonly product: Product;
  /** The names of the product, the basis and the scenario. */
  readonly labels: readonly [string, string, string];
  /** Whether the product has each of the results. */
  readonly offers: readonly boolean[];
  /** The economic paths that its policies share. */
  readonly paths?: Paths;
}

/** One product on one basis under one scenario. */
export interface Case extends CaseOutline, ScenarioWork {
  /** The valuation's, before the scenario. */
  readonly basis: Basis;
  /** What a grid or a policy file can set. */
  readonly inputs: readonly CaseInput[];
}

interface CaseInput {
  readonly name: string;
  /** Absent for an input that every policy has, such as its age. */
  readonly parameter?: Field;
}

export const CASE_HEADINGS = ["product", "basis", "scenario"] as const;

export const POLICY_INPUTS = Object.keys(POLICY_SLOTS);

/** In the order of product, basis and scenario. */
export function casesOf(models: Models): Case[] {
  const { products, bases, scenarios } = models;
  const cases: Case[] = [];
  for (const product of products) {
    for (const basis of bases) {
      const valuers = new ScenarioValuers(product, basis, models);
      const works = scenarios.map((scenario) => valuers.workFor(stepsOf(scenario, scenarios)));
      // A grid must give every scenario the same rows, even where only another's basis reads an axis.
      const others = new Map(
        works
          .flatMap(({ valuer, reserving }) => [valuer, reserving].flatMap(inputsOf))
          .map((input) => [input.name, input]),
      );
      for (const [at, work] of works.entries()) {
        const own = inputsOf(work.valuer);
        const inputs = [
          ...own,
          ...[...others.values()].filter(({ name }) => !own.some((input) => input.name === name)),
        ];
        const labels = [product.name, basis.name, scenarios[at].name] as const;
        cases.push({
          index: cases.length,
          product,
          basis,
          labels,
          offers: models.results.map((path, result) => isReserve(path) || work.valuer.offers[result]),
          paths: work.valuer.onPaths?.paths,
          inputs,
          ...work,
        });
      }
    }
  }
  return cases;
}

/** Each once, though several cases may share it. */
export function valuersOf(cases: readonly Case[]): Valuer[] {
  return [...new Set(cases.flatMap(({ valuers }) => valuers))];
}

/** What the cases' valuers have worked out so far, which spares another thread the same work. */
export function cacheContents(cases: readonly Case[]): Float64Array[] {
  return sharedCaches(cases).map(({ contents }) => contents);
}

export function seedCaches(cases: readonly Case[], contents: readonly Float64Array[]): void {
  for (const [at, cache] of sharedCaches(cases).entries()) cache.learn(contents[at]);
}

/** On paths a worker needs each shape's means by path, which these lack, so it gains nothing by waiting for them. */
function sharedCaches(cases: readonly Case[]): Valuer["caches"] {
  return valuersOf(cases).flatMap(({ caches, onPaths }) => (onPaths ? [] : caches));
}

export function inputsOf(valuer: Valuer): (CaseInput & { readonly slot: number })[] {
  // A basis's `product` is the product's name, which a column of that name only chooses.
  const declaresProduct = valuer.program.parameters.some(({ name }) => name === "product");
  const own = Object.entries(POLICY_SLOTS).filter(([, slot]) => slot !== PREMIUM || valuer.usesPremium);
  return [
    ...own.map(([name, slot]) => ({ name, slot })),
    ...valuer.parameters
      .filter(({ name, isBuiltIn }) => !isBuiltIn && (name !== "product" || declaresProduct))
      .map((parameter) => ({ name: parameter.name, slot: parameter.slot, parameter })),
  ];
}

export function inputsNamed(name: string, cases: readonly Case[]): CaseInput[] {
  return cases.flatMap(({ inputs }) => inputs.filter((input) => input.name === name));
}

/** The values that an input may take if any is text: none where any text will do, and nothing for a number. */
export function choicesOf(inputs: readonly CaseInput[]): (number | string)[] | undefined {
  const choices = [...new Set(inputs.flatMap(({ parameter }) => parameter?.values ?? []))];
  const takesText = choices.length === 0 && inputs.some(({ parameter }) => parameter?.type === "text");
  return takesText || choices.some((choice) => typeof choice === "string") ? choices : undefined;
}

/** Every name that one of `cases` can be given, each once. */
export function inputNames(cases: readonly Case[]): string[] {
  return [...new Set(cases.flatMap(({ inputs }) => inputs.map(({ name }) => name)))];
}
