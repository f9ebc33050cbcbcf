import {
  type Basis,
  type BasisDecrement,
  type Cases,
  type Interest,
  isCases,
  type Mortality,
  type MortalityCases,
  mapCases,
  mapParts,
} from "../basis/basis.js";
import { textCode } from "../expression/text-code.js";
import {
  apply,
  argsOf,
  type Expr,
  type Formula,
  findNode,
  reads,
  rewrite,
  substitute,
  variable,
} from "../expression/tree.js";
import { bandedInputs } from "./analysis/banded.js";
import { hasNoBreaks, STEPS } from "./analysis/clocks.js";
import { Generator } from "./codegen/expressions.js";
import { allowForInstants } from "./instants.js";
import type {
  Assumptions,
  CompiledDecrement,
  CompiledForce,
  CompiledMortality,
  SingleMortality,
  YearlyValue,
} from "./program.js";
import { ATTAINED, INSIDE_TIME_IN_STATE, parameterSlot, SELECTION, TIME_IN_STATE } from "./slots.js";

const compiled = new WeakMap<Basis, Assumptions>();

/** Generates the kernels of a basis's expressions, once for each basis. */
export function compileBasis(basis: Basis): Assumptions {
  const assumptions = compiled.get(basis) ?? compile(basis);
  compiled.set(basis, assumptions);
  return assumptions;
}

function compile(basis: Basis): Assumptions {
  const { name, place, interest, indices, shock, parameters } = basis;
  const generator = new Generator(
    basis.reads.map((input) => input.name),
    textsOf(basis),
  );
  const mortality = basis.mortality && compileMortality(basis.mortality, generator);
  const transitions = basis.transitions.map(({ rate, ...move }) => ({
    ...move,
    rate:
      rate.kind === "force"
        ? { ...rate, mortality: compileMortality(rate.mortality, generator) }
        : { ...rate, probability: compileYearly(rate.probability, generator) },
  }));
  const decrements = basis.decrements.map((choice) =>
    mapCases<BasisDecrement, CompiledDecrement>(choice, ({ name, frequency, rate }) => ({
      name,
      frequency,
      rate: compileYearly(rate, generator),
    })),
  );
  const hasCases = [interest, ...indices.flatMap(({ growth, past = growth }) => [growth, past]), ...decrements].some(
    isCases,
  );
  return {
    ...{ name, place, shock, parameters, reads: basis.reads, mortality, transitions },
    declarations: basis.declarations,
    sources: basis.sources,
    paths: basis.paths,
    names: generator.names,
    tables: generator.tables,
    interest: firstCase<Interest>(interest),
    decrements: decrements.map((choice) => firstCase<CompiledDecrement>(choice)),
    indices: indices.map((index) => ({
      ...index,
      growth: firstCase<Interest>(index.growth),
      past: index.past && firstCase<Interest>(index.past),
    })),
    unresolved: hasCases ? { interest, indices, decrements } : undefined,
  };
}

/** The texts that a message about a look-up may need to show. */
function textsOf({ declarations, reads, parameters, tables }: Basis): string[] {
  const values = [
    ...[...declarations, ...reads].flatMap(({ values = [] }) => values),
    ...parameters.map(({ value }) => value),
  ];
  return tables.length === 0 ? [] : [...new Set(values)].filter((value) => typeof value === "string");
}

function firstCase<Content extends object>(choice: Content | Cases<Content>): Content {
  return isCases(choice) ? firstCase<Content>(choice.cases[0].content) : choice;
}

function compileMortality(mortality: Mortality | MortalityCases, generator: Generator): CompiledMortality {
  if (mortality.kind === "cases") {
    const cases = mortality.cases.map((choice) => ({
      codes: [
        textCode(choice.written ?? String(choice.value)),
        ...(typeof choice.value === "number" ? [choice.value] : []),
      ],
      mortality: compileMortality(choice.mortality, generator),
    }));
    return { ...mortality, cases, readsTimeInState: cases.some((choice) => choice.mortality.readsTimeInState) };
  }
  return compileSingle(mortality, generator);
}

function compileSingle(mortality: Mortality, generator: Generator): SingleMortality {
  const { source, scale, extra } = mortality;
  const rated = {
    ...mortality,
    scale: scale && compileYearly(scale, generator),
    extra: extra && compileYearly(extra, generator),
  };
  if (source.kind === "force") {
    const force = compileForce(source.force, generator);
    return { ...rated, source: force, readsTimeInState: force.inState !== undefined };
  }
  if (!("parts" in source)) return { ...rated, source, readsTimeInState: false };
  const combined = mapParts(source, (part) => compileSingle(part, generator));
  return {
    ...rated,
    source: combined,
    readsTimeInState: combined.parts.some((part) => part.mortality.readsTimeInState),
  };
}

function compileForce({ tree: written, syntax, place }: Formula, generator: Generator): CompiledForce {
  const age = variable("T");
  const tree = substitute(written, { age, duration: apply("-", age, { kind: "parameter", name: SELECTION }) });
  const plain = {
    kind: "force",
    force: { tree, run: generator.kernel(tree) },
    select: reads(written, "duration"),
    reads: generator.slotsRead([tree]),
    breaking: hasNoBreaks(tree) ? [] : [tree],
    syntax,
    place,
  } as const;
  if (!findNode(tree, isTimeInState)) return plain;
  const clock = parameterSlot(TIME_IN_STATE, generator.names);
  const inState = {
    ...plain,
    force: { tree, run: generator.kernel(withStepsInside(tree)) },
    reads: plain.reads.filter((slot) => slot !== clock),
    breaking: partsWithoutTimeInState(tree),
    clock,
  };
  return { ...plain, inState };
}

function isTimeInState(node: Expr): boolean {
  return node.kind === "parameter" && node.name === TIME_IN_STATE;
}

/** Makes comparisons, roundings and look-ups read the time in the state from inside the step, as they do the age. */
function withStepsInside(tree: Expr): Expr {
  const inside: Expr = { kind: "parameter", name: INSIDE_TIME_IN_STATE.name };
  return rewrite(tree, (node) => {
    const isStep = node.kind === "lookup" || (node.kind === "apply" && STEPS.has(node.operator));
    return isStep ? rewrite(node, (leaf) => (isTimeInState(leaf) ? inside : undefined)) : undefined;
  });
}

function partsWithoutTimeInState(tree: Expr): Expr[] {
  if (findNode(tree, isTimeInState)) return argsOf(tree).flatMap(partsWithoutTimeInState);
  return reads(tree, "T") ? [tree] : [];
}

function compileYearly({ tree, place }: Formula, generator: Generator): YearlyValue {
  const banded = bandedInputs(tree, (node) => ("args" in node ? undefined : generator.slotsRead([node])[0]));
  const attained = substitute(tree, { age: { kind: "parameter", name: ATTAINED.name } });
  return {
    run: generator.kernel(allowForInstants(attained)),
    yearly: reads(tree, "k"),
    levelFrom: levelFrom(tree),
    byAge: reads(tree, "age"),
    reads: generator.slotsRead([tree]),
    banded: banded.length > 0 ? banded : undefined,
    place,
  };
}

/** A list by policy year reads k only as `min(k, last)`. */
function levelFrom(tree: Expr): number {
  if (tree.kind === "variable") return tree.name === "k" ? Infinity : 0;
  const [a, b] = argsOf(tree);
  const isCapped = tree.kind === "apply" && tree.operator === "min" && a.kind === "variable" && a.name === "k";
  return isCapped && b.kind === "number" ? Math.ceil(b.value) : Math.max(0, ...argsOf(tree).map(levelFrom));
}
