// Tells from a column's headings which function of a life table it holds, and whether columns are a select table's.
import type { Cell } from "../../cells/grid.js";
import { quote } from "../../location.js";
import { looksLikeSurvivors } from "../age-series.js";
import { parseYear, plainHeading, simplify } from "../labels.js";
import type { FigureColumn } from "./columns.js";

/** The life-table function that a column's heading names. */
export type LifeFunction = "q" | "l" | "other" | "unknown";

/** A letter with an age for its subscript: `qx`, `q(x)`, `l_x`, `1qx`, `q[x]+1`, `qy`. */
const SYMBOL = /(?:^|[^\p{L}\d])(?:n|\d+)?(mu|μ|[a-z])[_ ]?(?:[([{]+[xy]|[xy](?:[mfhw])?(?!\p{L}))/u;
const WORDS: readonly (readonly [RegExp, LifeFunction])[] = [
  [
    /central|force of|hazard|expectan|expectation|erwartung|esperance|person-years|exposure|^(number|no\.?) (of )?(dying|deaths)|^deaths$|gestorbene/,
    "other",
  ],
  [/probability of surviv|survival prob|uberlebenswahr|lapse|surrender|withdrawal|\bspot\b/, "other"],
  [/^(?!.*\b(with|without|after|before|incl\w*|mit|ohne)\b).*(improvement|trend|\bscale\b|\bfactors?\b)/, "other"],
  [/^(deathrate|probsurv|lifexp|numberdying|(tot)?pylived)\b|margin of error|standard error|years lived/, "other"],
  [/^q$|^probdeath|probability of d|death prob|mortality.rate|sterbewahrsch|quotient|probabilite de deces/, "q"],
  [/^l$|survivors|surviving|survivants|uberlebende|number of lives|left alive/, "l"],
];

/** The columns of a long table that say how to read the others: codes, counts of decimals and limits of error. */
const NOT_FIGURES = /(^| )(id|code|decimals|coordinate|vector|mult|low|high|lower|upper)$/;
const VALUE = /^((obs|observation|fact) ?)?(value|valeur|valor|wert)( ?numeric)?$|^numeric$/;

/** The lowest heading that names a function decides, and failing any, the label of the column's rows. */
export function functionOf({ headings, measure = "unknown" }: FigureColumn): LifeFunction {
  return headings.map(functionNamedBy).findLast((named) => named !== "unknown") ?? measure;
}

export function functionNamedBy(heading: string): LifeFunction {
  const text = simplify(heading);
  const symbol = SYMBOL.exec(text)?.[1];
  const named = WORDS.find(([pattern]) => pattern.test(text))?.[1];
  if (symbol === "q" || symbol === "l") return named === "other" ? named : symbol;
  if (named !== undefined) return named;
  // `sex` and `max` have no symbol, but `Mx` might be men's, so only the usual ones count.
  return symbol !== undefined && /^(mu|μ|[mpdteacnsr])$/.test(symbol) ? "other" : "unknown";
}

/** The column headed `value` where the others only describe it, or else all that are not codes. */
export function valueColumns(columns: readonly FigureColumn[]): readonly FigureColumn[] {
  const isHeaded = ({ headings }: FigureColumn, pattern: RegExp): boolean =>
    headings.some((text) => pattern.test(plainHeading(text)));
  const values = columns.filter((column) => isHeaded(column, VALUE));
  if (values.length !== 1) return columns;
  const isConstant = ({ numbers }: FigureColumn): boolean =>
    numbers.every((number) => number === numbers[0] && Number.isInteger(number));
  const rest = columns.filter((column) => !isHeaded(column, NOT_FIGURES) && !isConstant(column));
  return values[0].measure === undefined && rest.some((column) => column !== values[0]) ? columns : values;
}

/** Whether a heading names figures, which may be small whole numbers but are not ages. */
export function namesFigures(heading: string): boolean {
  if (heading.length > 60) return false;
  return (
    functionNamedBy(heading) !== "unknown" ||
    /^(rates?|counts?|lives|claims|premiums?|population|value)\b/.test(heading)
  );
}

export function namesMortality(column: FigureColumn): boolean {
  return ["q", "l"].includes(functionOf(column));
}

/** Whether a heading is L(x), the years lived. In a file with no l(x), `Lx` is only a way of writing that. */
export function namesYearsLived(heading: string, others: readonly string[]): boolean {
  return /(^|\W)n?L[_(]?x/.test(heading) && others.some((other) => /(^|\W)n?l[_(]?x/.test(other));
}

export function isYearsLived(column: FigureColumn, columns: readonly FigureColumn[]): boolean {
  const candidates = column.headings.filter((heading) => /L[_(]?x/.test(heading));
  return candidates.some((heading) => columns.some((other) => namesYearsLived(heading, other.headings)));
}

export function holdsSurvivors(column: FigureColumn, per: number | undefined): boolean {
  const named = functionOf(column);
  return named === "l" || (named === "unknown" && per === undefined && looksLikeSurvivors(column.numbers));
}

/** The columns that a user may mean by "the table": death rates if there are any, or else survivors. */
export function likelyMortality(columns: readonly FigureColumn[], per = 1): FigureColumn[] {
  const named = new Map(columns.map((column) => [column, functionOf(column)]));
  const couldBeRates = ({ numbers }: FigureColumn): boolean =>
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
  return text.length < 30 && /^\d{1,2}(\+|\.0)?$|\bdur|^(policy )?year \d{1,2}\b|\[x|x ?\+ ?\d|^ult|^select/.test(text);
}

/** The ultimate column's heading may be anything. */
export function looksSelect(columns: readonly FigureColumn[]): boolean {
  const headed = columns.slice(0, -1).every(({ headings }) => namesDuration(headings.at(-1)));
  return columns.length > 1 && headed && faultInDurations(columns) === undefined;
}

/** Why these columns cannot be one select table's durations in order, if they cannot. */
export function faultInDurations(columns: readonly FigureColumn[]): string | undefined {
  const texts = columns.map(({ headings, groups }) => simplify([...groups, ...headings].join(" ")));
  const [men, women] = [
    /\b(males?|men|m|manner|mannlich|hommes?|qx)\b/,
    /\b(females?|women|f|frauen|weiblich|femmes?|qy)\b/,
  ];
  if (texts.some((text) => men.test(text) && !women.test(text)) && texts.some((text) => women.test(text)))
    return "its columns are for different sexes";
  const headings = columns.map((column) => simplify(column.headings.at(-1) ?? ""));
  const nonSmoker = /\bnon[-_ ]?(smok|tobacco)|^n[st]$|nichtraucher/;
  const isSmoker = (text: string): boolean => /smok|tobacco|^sm?$|raucher/.test(text) && !nonSmoker.test(text);
  if (headings.some(isSmoker) && headings.some((heading) => nonSmoker.test(heading)))
    return "its columns are for smokers and non-smokers";
  if (headings.every((heading) => parseYear(heading) !== undefined)) return "its columns are headed by calendar years";
  const other = texts.find((text) => /^((policy )?terms?|months?|class(es)?|bands?|scenarios?)\b/.test(text));
  if (other !== undefined) return `it has a column headed ${quote(other)}`;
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
