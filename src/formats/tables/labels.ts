import { type Cell, numberIn } from "../cells/grid.js";
import { MOST_YEARS } from "../limits.js";

const LONGEST_LABEL = 40;
const YEARS = "(?:years?|yrs?|y|jahre?n?|ans?|anos?|ann[oi]|jaar|ar)";
const AND_OVER =
  "(?:\\+|plus|(?:and|or|&|et|ou|und|oder|u\\.|y|e|o|en) (?:over|older|above|up|more|plus|\\+|alter|mehr|mas|mais|oltre|piu|ouder))";
const AGE = new RegExp(
  `^(?:age |(?:[<>]=|[≤≥]) ?)?\\[?(\\d{1,3})\\]?(?: ?(?:[-‐‑–—−]|to) ?(\\d{1,3}))?(?: ?${YEARS}(?: old)?)?(?: ?${AND_OVER}(?: ${YEARS})?| (?:and|or) (?:under|younger))?$`,
);
const INFANT = new RegExp(`^(?:< ?|under |less than )1(?: ${YEARS})?$`);
/** Statistical offices' codes (`Y65`, `Y_LT1`, `Y_GE85`, `Y1T4`, `AGE85PLUS`), and column names such as `X65`. */
const AGE_CODE = /^(?:y|x|age|agegroup_years|years)_?(?:(lt1)|(ge_?)?(\d{1,3})(?:[-t](\d{1,3}))?(plus|\+)?)(?: ?:.*)?$/;
const OPEN_ENDED = new RegExp(`${AND_OVER}(?: ${YEARS})?$|^(?:>=|≥)`);
const MONTHS = "(?:m|mos?|mths?|months?|monate?|mois)";
const TERM = new RegExp(
  `^(?:(?:sr|spot|zero|zc|yield|rate)[_ .]|x)?([\\d.,]*\\d)[-_ .]?(?:(${YEARS})(?: ?(\\d{1,2}) ?${MONTHS})?|${MONTHS})$`,
);
const TERM_IN_TEXT = new RegExp(
  `(?<![a-z\\d.])\\d+(?:\\.\\d+)?[- ]?(?:y\\d{1,2}m|years?|yrs?|y|${MONTHS})(?![a-z\\d])`,
  "g",
);

/** Parses each different cell once, since a long table repeats its labels many times. */
export function remembering<Value>(parse: (cell: Cell) => Value): (cell: Cell) => Value {
  const parsed = new Map<Cell, Value>();
  return (cell) => {
    if (!parsed.has(cell)) parsed.set(cell, parse(cell));
    return parsed.get(cell) as Value;
  };
}

/** Lower case without accents, so that one pattern fits `Âge`, `AGE` and `age`. */
export function simplify(cell: Cell): string {
  return String(cell)
    .slice(0, 400)
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .replace(/\s+/g, " ")
    .toLowerCase();
}

/** A simplified heading without underscores, and without a type or a gloss after it: `Issue_Age|int` is `issue age`. */
export function plainHeading(cell: Cell): string {
  return simplify(cell)
    .replace(/\|.*|(?<=^\w+): .*/, "")
    .replace(/[_. ]+/g, " ")
    .trim();
}

/** The age at which a label starts: `40`, `0–1`, `110+`, `100 and over`, `<= 20`, `1 Jahr` or `Y65`. */
export function parseAge(cell: Cell): number | undefined {
  const age = numberIn(cell) ?? ageInWords(cell);
  return age !== undefined && Number.isInteger(age) && age >= 0 && age <= MOST_YEARS ? age : undefined;
}

function ageInWords(cell: Cell): number | undefined {
  const label = ageLabel(cell);
  if (INFANT.test(label)) return 0;
  const match = AGE.exec(label);
  // `02-01` is what a spreadsheet leaves of `1-2`.
  return match === null || Number(match[2]) < Number(match[1]) ? undefined : Number(match[1]);
}

/** A cell as simplified text, with a code for an age put into words. */
function ageLabel(cell: Cell): string {
  if (typeof cell !== "string" || cell.length > LONGEST_LABEL || !/\d/.test(cell)) return "";
  const label = simplify(cell).replace(/^from (?=\d+ to )|^a?\d+: (?=\d)/, "");
  const [isCode, infant, over, from, to, plus] = AGE_CODE.exec(label) ?? [];
  if (!isCode) return label;
  if (infant) return "< 1";
  // A code's range includes its last age, so `Y0-1` is two years where the words `0-1` are one.
  return to ? `${from}-${Number(to) + 1}` : `${from}${over || plus ? "+" : ""}`;
}

export function isAgeCode(cell: Cell): boolean {
  return typeof cell === "string" && /^[a-z]/i.test(cell) && AGE_CODE.test(simplify(cell));
}

/** Whether a label spans several years of age, as `1-4` does and `0–1` does not. */
export function isBand(cell: Cell): boolean {
  const match = typeof cell === "string" && /\D/.test(cell) ? AGE.exec(ageLabel(cell)) : null;
  return match !== null && Number(match[2]) - Number(match[1]) > 1;
}

/** Whether a label takes in all later ages, as `85+` does. */
export function isOpenEnded(cell: Cell): boolean {
  return typeof cell === "string" && /\D/.test(cell) && OPEN_ENDED.test(ageLabel(cell));
}

/** A calendar year, or the last of a scale: `2032+`. */
export function parseYear(cell: Cell): number | undefined {
  const match = /^(?:[<>]=|[≤≥]|X)? ?([12]\d{3})(?:[.,]0+)? ?(?:\+|and later)?$/.exec(String(cell));
  return match === null ? undefined : Number(match[1]);
}

/** A term of a curve: a bare number, or in years where it has a unit (`10Y`, `6 months`, `SR_1Y6M`). */
export function parseTerm(cell: Cell): number | undefined {
  const match = typeof cell === "string" && cell.length <= LONGEST_LABEL ? TERM.exec(simplify(cell)) : null;
  const count = numberIn(match?.[1] ?? cell);
  if (count === undefined || count < 0) return undefined;
  if (match === null) return count;
  return match[2] === undefined ? count / 12 : count + Number(match[3] ?? 0) / 12;
}

/** The one term that a longer heading names, as `Spot rate, 10-year maturity` does. */
export function termInHeading(cell: Cell): number | undefined {
  const mentions = simplify(cell).match(TERM_IN_TEXT) ?? [];
  const terms = new Set(mentions.map(parseTerm));
  return terms.size === 1 ? [...terms][0] : undefined;
}
