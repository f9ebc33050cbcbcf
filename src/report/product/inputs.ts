import type { Basis } from "../../basis/basis.js";
import { parseNumber } from "../../expression/number.js";
import type { Field } from "../../model/inputs.js";
import type { PolicyOptions } from "../../valuation/result.js";
import { nameTex } from "../maths/tex.js";
import type { Typesetter } from "../maths/typesetter.js";
import { type Content, type Html, html } from "../page/html.js";
import { exact } from "../page/numbers.js";
import { labels, table } from "../page/table.js";

export interface Input {
  readonly name: string;
  readonly value: number | string;
  readonly source: "given" | "basis" | "default";
  readonly description?: string;
}

/** The value that each parameter took. `fields` has the basis's defaults in place of the product's. */
export function inputsOf(fields: readonly Field[], basis: Basis, { parameters = {}, year }: PolicyOptions): Input[] {
  const given = new Map(Object.entries(parameters));
  return fields.flatMap(({ name, type, description, default: fallback, isBuiltIn }) => {
    const isOwn = isBuiltIn && (name === "elapsed" || year !== undefined);
    const written = given.get(name) ?? (isOwn ? undefined : fallback);
    if (written === undefined) return [];
    const isAmount = type !== "text" && typeof written === "string" && !written.includes("%");
    const value = isAmount ? (parseNumber(written.trim()) ?? written) : written;
    const source = given.has(name) ? "given" : basis.parameters.some((set) => set.name === name) ? "basis" : "default";
    return { name, value, source, description };
  });
}

export function inputsTable(set: Typesetter, inputs: readonly Input[], policy: PolicyOptions): Html {
  const { age, selected, year, elapsed, premium } = policy;
  const own: [name: string, value: number | string | undefined, description: string][] = [
    ["x", age, "Age at issue"],
    ["selected", selected, "Age at selection"],
    ["year", year?.toString(), "Calendar year of issue"],
    ["elapsed", elapsed, "Years from issue to the valuation date"],
    ["premium", premium, "Premium charged"],
  ];
  const all = [
    ...own.flatMap(([name, value, description]): Input[] =>
      value === undefined ? [] : [{ name, value, description, source: "given" }],
    ),
    ...inputs,
  ];
  const rows = all.map(({ name, value, source, description }): Content[] => [
    html`<span class="name">${set.tex(nameTex(name), name)}</span>`,
    typeof value === "number" ? exact(value) : value,
    description,
    source,
  ]);
  return table([...labels("Name"), { heading: "Value" }, ...labels("Meaning", "Source")], rows);
}
