import type { Case } from "../cases.js";
import { isoText } from "./calendar.js";
import type { BookLayout, ColumnUse, DateColumns } from "./layout.js";

const AGE_WORDS = { exact: "exact", last: "last birthday", nearest: "nearest birthday" };
const ROW_DEFAULTS = [
  ["count", 1],
  ["elapsed", 0],
] as const;

/** Which column feeds what, for the run to say before it starts. */
export function describeColumns(
  layout: BookLayout,
  ignored: string[],
  notes: readonly string[],
  cases: readonly Case[],
): ColumnUse {
  const { file, headings, id, dates, numbers } = layout;
  const feeds = layout.feeds.map((feed) => {
    const { name } = feed;
    if (feed.kind === "dates") return { name, from: describeDates(name, headings, dates as DateColumns) };
    if (feed.kind === "formula") return { name, from: feed.text };
    return { name, from: headings[feed.column] + (feed.kind === "coded" ? ", by its codes" : "") };
  });
  const defaults = cases.flatMap(({ inputs, product }) => {
    const parameters = inputs.map(({ name, parameter }) => [name, parameter?.default] as const);
    return [...ROW_DEFAULTS, ...parameters].flatMap(([name, value]) =>
      value === undefined || feeds.some((feed) => feed.name === name) ? [] : { name, value, product: product.name },
    );
  });
  return {
    file,
    feeds: [...(id === undefined ? [] : [{ name: "id", from: headings[id] }]), ...feeds],
    ignored,
    defaults: [...new Map(defaults.map((each) => [JSON.stringify(each), each])).values()],
    notes: [
      ...notes,
      ...(numbers.decimal === "," ? ["Numbers have a decimal comma."] : []),
      ...(dates?.format ? [`Dates are ${dates.format}.`] : []),
    ],
  };
}

function describeDates(name: string, headings: readonly string[], dates: DateColumns): string {
  const valuation = isoText(dates.valuation);
  const issue = dates.issue === undefined ? valuation : headings[dates.issue];
  if (name === "age") return `${headings[dates.birth ?? 0]} to ${issue}, ${AGE_WORDS[dates.ageBasis]}`;
  return name === "year" ? issue : `${issue} to ${valuation}`;
}
