import {
  type Basis,
  type BasisDecrement,
  type Cases,
  type Interest,
  isCases,
  type Mortality,
  type MortalityCases,
  mapCases,
} from "../basis/basis.js";
import { textCode } from "../expression/text-code.js";
import { apply, type Formula, reads, substitute, variable } from "../expression/tree.js";
import { Generator } from "./generate.js";
import { allowForInstants } from "./instants.js";
import type { Assumptions, CompiledDecrement, CompiledMortality, YearlyValue } from "./program.js";
import { SELECTION } from "./slots.js";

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
  const hasCases = [interest, ...indices.map(({ growth }) => growth), ...decrements].some(isCases);
  return {
    ...{ name, place, shock, parameters, reads: basis.reads, mortality, transitions },
    declarations: basis.declarations,
    sources: basis.sources,
    names: generator.names,
    tables: generator.tables,
    interest: firstCase<Interest>(interest),
    decrements: decrements.map((choice) => firstCase<CompiledDecrement>(choice)),
    indices: indices.map((index) => ({ ...index, growth: firstCase<Interest>(index.growth) })),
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
    return { ...mortality, cases };
  }
  const { source, scale, extra } = mortality;
  const rated = {
    ...mortality,
    scale: scale && compileYearly(scale, generator),
    extra: extra && compileYearly(extra, generator),
  };
  if (source.kind !== "force") return { ...rated, source };
  const age = variable("T");
  const tree = substitute(source.force.tree, {
    age,
    duration: apply("-", age, { kind: "parameter", name: SELECTION }),
  });
  const force = { tree, run: generator.kernel(tree) };
  return {
    ...rated,
    source: {
      kind: "force",
      force,
      select: reads(source.force.tree, "duration"),
      reads: generator.slotsRead([tree]),
      place: source.force.place,
    },
  };
}

function compileYearly({ tree, place }: Formula, generator: Generator): YearlyValue {
  return {
    run: generator.kernel(allowForInstants(tree)),
    yearly: reads(tree, "k"),
    reads: generator.slotsRead([tree]),
    place,
  };
}
