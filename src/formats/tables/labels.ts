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
const TERM = new RegExp(`^([\\d.,]+) ?(?:(${YEARS})|m|mo|mths?|months?|monate?|mois)$`);

/** Lower case without accents, so that one pattern fits `Âge`, `AGE` and `age`. */
export function simplify(cell: Cell): string {
  return String(cell)
    .slice(0, 400)
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .replace(/\s+/g, " ")
    .toLowerCase();
}

/** The age at which a label starts: `40`, `0–1`, `110+`, `100 and over`, `<= 20` or `1 Jahr`. */
export function parseAge(cell: Cell): number | undefined {
  const age = numberIn(cell) ?? ageInWords(cell);
  return age !== undefined && Number.isInteger(age) && age >= 0 && age <= MOST_YEARS ? age : undefined;
}

function ageInWords(cell: Cell): number | undefined {
  const text = String(cell);
  if (text.length > LONGEST_LABEL || !/\d/.test(text)) return undefined;
  const label = simplify(text);
  if (INFANT.test(label)) return 0;
  const match = AGE.exec(label);
  // `02-01` is what a spreadsheet leaves of `1-2`.
  return match === null || Number(match[2]) < Number(match[1]) ? undefined : Number(match[1]);
}

/** Whether a label spans several years of age, as `1-4` does and `0–1` does not. */
export function isBand(cell: Cell): boolean {
  const match = typeof cell === "string" && /\D/.test(cell) ? AGE.exec(simplify(cell)) : null;
  return match !== null && Number(match[2]) - Number(match[1]) > 1;
}

/** A calendar year, or the last of a scale: `2032+`. */
export function parseYear(cell: Cell): number | undefined {
  const match = /^(?:[<>]=|[≤≥]|X)? ?([12]\d{3})(?:[.,]0+)? ?(?:\+|and later)?$/.exec(String(cell));
  return match === null ? undefined : Number(match[1]);
}

/** A term of a curve: a bare number, or in years where it has a unit (`10Y`, `6 months`). */
export function parseTerm(cell: Cell): number | undefined {
  const match = typeof cell === "string" && cell.length <= LONGEST_LABEL ? TERM.exec(simplify(cell)) : null;
  const count = numberIn(match?.[1] ?? cell);
  if (count === undefined || count < 0) return undefined;
  return match === null || match[2] !== undefined ? count : count / 12;
}
