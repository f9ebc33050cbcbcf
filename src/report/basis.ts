import {
  type Basis,
  type BasisDecrement,
  type Interest,
  type Mortality,
  type MortalityCases,
  plainCases,
  type Transition,
} from "../basis/basis.js";
import { sourceOfPaths } from "../basis/paths/paths.js";
import type { Formula } from "../expression/tree.js";
import { formatPercent } from "../formats/figures.js";
import { closingOf, filesOf, improvementOf, interestOf, sourceOf, timingOf } from "../valuation/conventions.js";
import type { Typesetter } from "./maths/typesetter.js";
import { facts } from "./page/blocks.js";
import { type Content, html, joined } from "./page/html.js";
import { labels, table } from "./page/table.js";

type Fact = [Content, Content];

/** A basis as its document gives it. `role` says what it is for, where it is not the valuation's. */
export function basisFacts(set: Typesetter, basis: Basis, role?: string): Content {
  const { name, title, description, interest, mortality, transitions, decrements, indices, parameters } = basis;
  const aside = [role, title].filter(Boolean).join(": ");
  return [
    html`<h3>${name} <span>${aside}</span></h3>`,
    description !== undefined && html`<p class="description">${description}</p>`,
    facts([
      ...ratesOf("Interest", interest),
      ...(mortality ? forcesOf(set, "Mortality", mortality) : []),
      ...transitions.flatMap((move) => moveOf(set, move)),
      ...decrements
        .flatMap((choice) => plainCases<BasisDecrement>(choice))
        .map(
          ({ where, content }): Fact => [
            [`Rate of ${content.name}`, ...where].join(", "),
            html`${yearlyOf(set, content.rate)} a year; ${timingOf(content)}`,
          ],
        ),
      ...indices.flatMap((index) => ratesOf(`Growth of ${index.name}`, index.growth)),
      ["Paths", basis.paths && sourceOfPaths(basis.paths)],
      ["Files", filesOf(basis)],
      ["Parameters", parameters.map(({ name, value }) => `${name} = ${value}`).join(", ")],
    ]),
  ];
}

function ratesOf(label: string, rates: Basis["interest"]): Fact[] {
  return plainCases<Interest>(rates).map(({ where, content }) => [
    [label, ...where].join(", "),
    [interestOf(content), curveOf(content)],
  ]);
}

function forcesOf(set: Typesetter, label: string, choice: Mortality | MortalityCases): Fact[] {
  return casesOf(choice).map(({ where, mortality }) => [[label, ...where].join(", "), mortalityOf(set, mortality)]);
}

function moveOf(set: Typesetter, { from, to, rate }: Transition): Fact[] {
  const label = `From ${from} to ${to}`;
  if (rate.kind === "force") return forcesOf(set, label, rate.mortality);
  const period = rate.frequency === 1 ? "year" : `1/${rate.frequency} year`;
  return [[label, html`a chance of ${yearlyOf(set, rate.probability)} at the end of each ${period}`]];
}

function curveOf(interest: Interest): Content {
  if (interest.kind !== "spot" && interest.kind !== "forward") return undefined;
  const rows = interest.rates.map((rate, at) => [
    interest.kind === "spot" ? interest.terms[at] : at,
    formatPercent(rate),
  ]);
  const columns = [...labels(interest.kind === "spot" ? "Term" : "Year"), { heading: "Rate" }];
  return html`<details><summary>The rates</summary>${table(columns, rows)}</details>`;
}

function casesOf(
  mortality: Mortality | MortalityCases,
  where: readonly string[] = [],
): { where: readonly string[]; mortality: Mortality }[] {
  if (mortality.kind === "single") return [{ where, mortality }];
  return mortality.cases.flatMap((each) => casesOf(each.mortality, [...where, `${mortality.by} = ${each.value}`]));
}

function mortalityOf(set: Typesetter, mortality: Mortality): Content {
  const { source, fractional, scale, extra, ageShift, select, improvement } = mortality;
  const parts = [
    ratesIn(set, source),
    mortality.anniversaries && "select by anniversaries",
    !select && "ultimate rates alone",
    improvement && improvementOf(improvement),
    scale && html`scaled by ${yearlyOf(set, scale)}`,
    extra && html`with an extra force of ${yearlyOf(set, extra)}`,
    ageShift !== 0 && `ages shifted by ${ageShift}`,
    fractional && `${fractional} between whole ages`,
    source.kind === "table" && closingOf({ source, close: mortality.close }),
  ];
  return joined(parts.filter(Boolean), "; ");
}

function ratesIn(set: Typesetter, source: Mortality["source"]): Content {
  if (source.kind === "force") return html`the force ${set.inline(source.force.syntax)}`;
  if (!("parts" in source)) return sourceOf(source);
  const parts = source.parts.map((part, at) => {
    const own = html`(${mortalityOf(set, part.mortality)})`;
    if ("weight" in part) return html`${formatPercent(part.weight)} of ${own}`;
    return at === 0 ? own : html`from age ${part.fromAge} ${own}`;
  });
  return html`a ${source.kind}: ${joined(parts, source.kind === "blend" ? " and " : ", then ")}`;
}

/** A list by policy year is kept as a look-up, which would not show its entries. */
function yearlyOf(set: Typesetter, { tree, syntax }: Formula): Content {
  if (tree.kind !== "lookup" || tree.table.columns) return set.inline(syntax);
  const entries = tree.table.values.map((value) => formatPercent(value));
  return entries.length === 1 ? entries[0] : `${entries.slice(0, -1).join(", ")}, then ${entries.at(-1)}`;
}
