import type { Case } from "../cases.js";
import { type BookLayout, type DateSource, datesReadBy, type InputSource } from "./book-layout.js";
import { isoText } from "./calendar.js";

const AGE_WORDS = { exact: "exact", last: "last birthday", nearest: "nearest birthday" };
const ROW_DEFAULTS = [
  ["count", 1],
  ["elapsed", 0],
] as const;

/** Which column gives what, for the run to say before it starts. */
export function describeColumns(
  layout: BookLayout,
  ignored: string[],
  notes: readonly string[],
  cases: readonly Case[],
): ColumnUse {
  const { file, headings, id, sources, dateFormat, numbers } = layout;
  const feeds = sources.map((source) => ({ name: source.name, from: describeSource(source, headings) }));
  const unshocked = cases.filter(({ labels: [, , scenario] }) => scenario === "base");
  const defaults = unshocked.flatMap(({ inputs, product }) => {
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
      ...(dateFormat ? [`Dates are ${dateFormat}.`] : []),
    ],
  };
}

function describeSource(source: InputSource, headings: readonly string[]): string {
  const date = (from: DateSource): string => ("day" in from ? isoText(from.day) : headings[from.column]);
  switch (source.kind) {
    case "column":
      return headings[source.column];
    case "coded":
      return `${headings[source.column]}, by its codes`;
    case "formula": {
      const valuationDate = datesReadBy(source).find((from) => "day" in from);
      return valuationDate ? `${source.text}, where date is ${date(valuationDate)}` : source.text;
    }
    case "age":
      return `${date(source.birth)} to ${date(source.issue)}, ${AGE_WORDS[source.basis]}`;
    case "years":
      return `${date(source.from)} to ${date(source.to)}`;
    case "calendar-year":
      return date(source.date);
  }
}

/** What a run makes of a policy file's columns. */
export interface ColumnUse {
  readonly file: string;
  /** What feeds each input: a heading, an expression or the dates. */
  readonly feeds: readonly { readonly name: string; readonly from: string }[];
  readonly ignored: readonly string[];
  /** Inputs that no column feeds, with the value that they keep. */
  readonly defaults: readonly { readonly name: string; readonly value: number | string; readonly product: string }[];
  /** How the file was read, where that took a decision. */
  readonly notes: readonly string[];
}
