import type { Cell } from "../../cells/grid.js";
import { looksLikeSurvivors } from "../found.js";
import { simplify } from "../labels.js";
import type { Column } from "./columns.js";

/** The life-table function that a column's heading names. */
type LifeFunction = "q" | "l" | "other" | "unknown";

/** A letter with an age for its subscript: `qx`, `q(x)`, `l_x`, `1qx`, `q[x]+1`, `qy`. */
const SYMBOL = /(?:^|[^\p{L}\d])(?:n|\d+)?(mu|μ|[a-z])[_ ]?(?:[([{]+[xy]|[xy](?:[mfhw])?(?!\p{L}))/u;
const WORDS: readonly (readonly [RegExp, LifeFunction])[] = [
  [
    /central|force of|hazard|expectan|expectation|erwartung|esperance|person-years|exposure|^(number|no\.?) (of )?(dying|deaths)|^deaths$|gestorbene/,
    "other",
  ],
  [/probability of surviv|survival prob|uberlebenswahr|lapse|surrender|withdrawal|\bspot\b/, "other"],
  [/^(?!.*\b(with|without|after|before|incl\w*|mit|ohne)\b).*(improvement|trend|\bscale\b|\bfactors?\b)/, "other"],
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

export function namesMortality(column: Column): boolean {
  return ["q", "l"].includes(functionOf(column));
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

/** Whether a heading is one that a select table has: `0`, `Duration 0`, `q[x]+1` or `Ultimate`. */
export function namesDuration(heading: Cell = ""): boolean {
  const text = simplify(heading);
  return text.length < 30 && /^\d{1,2}\+?$|\bdur|^(policy )?year \d{1,2}\b|\[x|x ?\+ ?\d|^ult|^select/.test(text);
}

/** The ultimate column's heading may be anything. */
export function looksSelect(columns: readonly Column[]): boolean {
  const headed = columns.slice(0, -1).every(({ headings }) => namesDuration(headings.at(-1)));
  return columns.length > 1 && headed && faultInDurations(columns) === undefined;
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
  const headings = columns.map((column) => simplify(column.headings.at(-1) ?? ""));
  if (headings.slice(0, -1).some((heading) => /\bult|\+$/.test(heading))) return "its ultimate column is not the last";
  // Each duration, less its position, is where the count starts.
  const starts = headings.flatMap((heading, index) => {
    const duration = namesDuration(heading)
      ? (/\d+/.exec(heading)?.[0] ?? (heading.includes("[x]") ? 0 : undefined))
      : undefined;
    const isUltimate = index === columns.length - 1 && /\bult|\+$/.test(heading);
    return duration === undefined || isUltimate ? [] : Number(duration) - index;
  });
  const inOrder = starts.every((start) => start === starts[0] && (start === 0 || start === 1));
  return inOrder ? undefined : "its durations do not run 0, 1, 2 or 1, 2, 3 from left to right";
}
