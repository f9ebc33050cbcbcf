import { numberIn } from "../grid.js";
import type { Column } from "./columns.js";
import { looksLikeSurvivors } from "./found.js";
import { simplify } from "./labels.js";

/** The life-table function that a column's heading names. */
export type LifeFunction = "q" | "l" | "other" | "unknown";

/** A letter with an age for its subscript: `qx`, `q(x)`, `l_x`, `1qx`, `q[x]+1`, `qy`. */
const SYMBOL = /(?:^|[^\p{L}\d])(?:n|\d+)?(mu|μ|[a-z])[_ ]?(?:[([{]+[xy]|[xy](?:[mfhw])?(?!\p{L}))/u;
const WORDS: readonly (readonly [RegExp, LifeFunction])[] = [
  [
    /central|force of|hazard|expectan|expectation|erwartung|esperance|person-years|exposure|^(number|no\.?) (of )?(dying|deaths)|^deaths$|gestorbene/,
    "other",
  ],
  [
    /probability of surviv|survival prob|uberlebenswahr|lapse|surrender|withdrawal|improvement|trend|\bfactors?\b|\bspot\b/,
    "other",
  ],
  [/^q$|probability of d|death prob|mortality.rate|sterbewahrsch|quotient|probabilite de deces/, "q"],
  [/^l$|survivors|surviving|survivants|uberlebende|number of lives/, "l"],
];

/** The lowest heading that names a function decides. */
export function functionOf({ headings }: Column): LifeFunction {
  for (const heading of headings.toReversed()) {
    const text = simplify(heading);
    const symbol = SYMBOL.exec(text)?.[1];
    const named = WORDS.find(([pattern]) => pattern.test(text))?.[1];
    if (symbol === "q" || symbol === "l") return named === "other" ? named : symbol;
    if (named !== undefined) return named;
    // `sex` and `max` have no symbol, but `Mx` might be men's, so only the usual ones count.
    if (symbol !== undefined && /^(mu|μ|[mpdteacnsr])$/.test(symbol)) return "other";
  }
  return "unknown";
}

/** Whether a column is L(x), the years lived. In a file with no l(x), `Lx` is only a way of writing that. */
export function isYearsLived(column: Column, columns: readonly Column[]): boolean {
  const has = ({ headings }: Column, pattern: RegExp): boolean => headings.some((heading) => pattern.test(heading));
  return has(column, /(^|\W)n?L[_(]?x/) && columns.some((other) => has(other, /(^|\W)l[_(]?x/));
}

export function holdsSurvivors(column: Column, per: number | undefined): boolean {
  const named = functionOf(column);
  return named === "l" || (named === "unknown" && per === undefined && looksLikeSurvivors(column.numbers));
}

/** The columns that a user may mean by "the table": death rates if there are any, or else survivors. */
export function likelyMortality(columns: readonly Column[], per = 1): Column[] {
  const named = new Map(columns.map((column) => [column, functionOf(column)]));
  const couldBeRates = ({ numbers }: Column): boolean =>
    2 * numbers.filter((value) => value >= 0 && value <= per).length > numbers.length;
  if (columns.some((column) => named.get(column) === "q")) {
    return columns.filter(
      (column) => named.get(column) === "q" || (named.get(column) === "unknown" && couldBeRates(column)),
    );
  }
  return columns.filter((column) => named.get(column) !== "other" && !isYearsLived(column, columns));
}

/** Whether the headings are those of a select table: `0, 1, 2`, `Duration 0`, `q[x]+1` or `Ultimate`. */
export function looksSelect(columns: readonly Column[]): boolean {
  const isDuration = ({ headings }: Column): boolean => {
    const text = simplify(headings.at(-1) ?? "");
    return /^\d{1,2}\+?$|\bdur|^(policy )?year \d{1,2}\b|\[x|x ?\+ ?\d|^ult|^select/.test(text) && text.length < 30;
  };
  return (
    columns.length > 1 &&
    columns.filter(isDuration).length >=
      Math.max(columns.length - 1, 2 - Number(/\[x/.test(columns[0].headings.join())))
  );
}

/** Why these columns cannot be one select table's durations in order, if they cannot. */
export function faultInDurations(columns: readonly Column[]): string | undefined {
  const texts = columns.map(({ headings, groups }) => simplify([...groups, ...headings].join(" ")));
  const [men, women] = [
    /\b(males?|men|m|manner|mannlich|hommes?|qx)\b/,
    /\b(females?|women|f|frauen|weiblich|femmes?|qy)\b/,
  ];
  if (texts.some((text) => men.test(text) && !women.test(text)) && texts.some((text) => women.test(text)))
    return "its columns are for different sexes";
  const numbers = columns
    .slice(0, -1)
    .map(({ headings }) => numberIn(/^(?:[a-z ._]*?)(\d+)$/.exec(simplify(headings.at(-1) ?? ""))?.[1] ?? ""));
  const inOrder = numbers.every((number, index) => number === (numbers[0] ?? 0) + index) && (numbers[0] ?? 0) <= 1;
  if (!numbers.includes(undefined) && !inOrder) return "its durations do not run 0, 1, 2 or 1, 2, 3 from left to right";
  if (texts.slice(0, -1).some((text) => /^ult/.test(text))) return "its ultimate column is not the last";
  return undefined;
}
