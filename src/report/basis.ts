import type { Basis, Interest, Mortality, MortalityCases } from "../basis/basis.js";
import type { Formula } from "../expression/tree.js";
import { formatPercent } from "../formats/figures.js";
import { closingOf, interestOf, sourceOf, timingOf } from "../valuation/conventions.js";
import type { Typesetter } from "./maths/typesetter.js";
import { facts } from "./page/blocks.js";
import { type Content, html, joined } from "./page/html.js";
import { labels, table } from "./page/table.js";

/** A basis as its document gives it. `role` says what it is for, where it is not the valuation's. */
export function basisFacts(set: Typesetter, basis: Basis, role?: string): Content {
  const { name, title, description, interest, mortality, decrements, parameters } = basis;
  const aside = [role, title].filter(Boolean).join(": ");
  return [
    html`<h3>${name} <span>${aside}</span></h3>`,
    description !== undefined && html`<p class="description">${description}</p>`,
    facts([
      ["Interest", [interestOf(interest), curveOf(interest)]],
      ...casesOf(mortality).map(({ where, mortality }): [Content, Content] => [
        ["Mortality", ...where].join(", "),
        mortalityOf(set, mortality),
      ]),
      ...decrements.map((decrement): [Content, Content] => [
        `Rate of ${decrement.name}`,
        html`${yearlyOf(set, decrement.rate)} a year; ${timingOf(decrement)}`,
      ]),
      ["Parameters", parameters.map(({ name, value }) => `${name} = ${value}`).join(", ")],
    ]),
  ];
}

function curveOf(interest: Interest): Content {
  if (interest.kind === "flat") return undefined;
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
    source.kind === "force" ? html`the force ${set.inline(source.force.syntax)}` : sourceOf(source),
    !select && "ultimate rates alone",
    improvement && `improved from ${improvement.baseYear}`,
    scale && html`scaled by ${yearlyOf(set, scale)}`,
    extra && html`with an extra force of ${yearlyOf(set, extra)}`,
    ageShift !== 0 && `ages shifted by ${ageShift}`,
    fractional && `${fractional} between whole ages`,
    source.kind === "table" && closingOf({ source, close: mortality.close }),
  ];
  return joined(parts.filter(Boolean), "; ");
}

/** A list by policy year is kept as a look-up, which would not show its entries. */
function yearlyOf(set: Typesetter, { tree, syntax }: Formula): Content {
  if (tree.kind !== "lookup") return set.inline(syntax);
  const entries = tree.table.values.map((value) => formatPercent(value));
  return entries.length === 1 ? entries[0] : `${entries.slice(0, -1).join(", ")}, then ${entries.at(-1)}`;
}
