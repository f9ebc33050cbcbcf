// Checks a reading of spot rates against the file's titles, headings and notes.
import { quote } from "../../location.js";
import type { Compounding } from "../../rates.js";
import { simplify } from "../labels.js";
import type { Reader } from "../reader.js";

const NOT_SPOT =
  /(^|[^a-z])(forwards?|fwds?|discount[ _]?factors?|df|par|prices?|[ql]x)($|[^a-z])|(^|[^a-z])(if|py)_\d/;
const SPOT = /(^|[^a-z])(spot|zero|zc)/;
/** The "ultimate forward rate" is a parameter of a spot curve. */
const NOT_SPOT_TITLE =
  /(?<!ultimate )\b(forwards?|fwds?)[ _-]*(interest )?(rates?|curves?|yields?|,|$)|instantaneous|\bpar[ _-](yields?|rates?|curve|swap)/;
const DOUBTFUL_TITLE = /\bswap (rates?|curve)|constant maturity|yields? to maturity|discount factors|redemption yield/;
const FREQUENCIES: readonly (readonly [string, Compounding])[] = [
  ["continuous|cont\\b|stetig", "continuous"],
  ["semi[ _-]?annual|half[ _-]?yearly|bond[ -]equivalent", 2],
  ["quarterly", 4],
  ["monthly", 12],
  ["(?<!semi[ _-]?|half[ _-]?)(annual|yearly)", 1],
];
const LONGEST_HEADING = 60;

/** What a file says about the curve that is read from it. */
export interface Statements {
  /** Of the curve itself: its headings and labels. */
  readonly own: readonly string[];
  /** Of the file's other curves. */
  readonly others: readonly string[];
  /** Its titles, and the name of its sheet. */
  readonly titles: readonly string[];
  /** Lines of text below it, and long descriptions in its rows. */
  readonly notes: readonly string[];
}

export function saysNotSpot(heading: string): boolean {
  const text = simplify(heading);
  return heading.length < LONGEST_HEADING ? NOT_SPOT.test(text) : NOT_SPOT_TITLE.test(text) && !SPOT.test(text);
}

export function checkIsSpot(reader: Reader, { own, others, titles }: Statements): void {
  const hint = "Convert it to spot rates. Yearly forward rates can be listed under `forward` instead.";
  const refuse = (text: string): never =>
    reader.refuse("not-a-curve", `${reader.name} says ${quote(text)}, so these are not spot rates.`, hint);
  const denial = own.find(saysNotSpot);
  if (denial !== undefined) refuse(denial);
  // A title may speak of the file's other columns, or of the rates from which the spot rates were found.
  if ([...own, ...titles].some((text) => SPOT.test(simplify(text))) || others.some(saysNotSpot)) return;
  const title = titles.find((text) => NOT_SPOT_TITLE.test(simplify(text)));
  if (title !== undefined) refuse(title);
  const doubt = [...own, ...titles].find((text) => DOUBTFUL_TITLE.test(simplify(text)));
  if (doubt === undefined) return;
  const message = `${reader.name} is read as spot rates, but it says ${quote(doubt)}.`;
  reader.warn("doubtful-table", message, "Par and swap rates are not spot rates. If these are, head them `spot`.");
}

/** The ways of compounding that a text names. In a title, "monthly" alone says how often the curve is published. */
export function compoundingIn(written: string, isHeading: boolean): Compounding[] {
  const text = simplify(written).replaceAll("_", " ");
  if (/force of interest/.test(text)) return ["continuous"];
  return FREQUENCIES.flatMap(([words, compounding]) => {
    const patterns = [
      `\\b(${words})(ly)?\\.?[ -]?(comp\\b|compound|verzins)`,
      `(compound\\w*|convertible)\\W+(is )?(${words})`,
    ];
    if (compounding === "continuous" || compounding === 2) {
      const isBare = isHeading && written.length < LONGEST_HEADING;
      patterns.push(isBare ? `\\b(${words})` : `[(,] ?(${words})(ly)?(\\)|,|$)|\\b(${words}) (zero|spot|rates|yields)`);
    }
    return patterns.some((pattern) => new RegExp(pattern).test(text)) ? compounding : [];
  });
}

/** Asks for `compounding` where the file states one that is not yearly, and warns where the two disagree. */
export function checkCompounding(reader: Reader, { own, others, titles, notes }: Statements): void {
  const stated = (texts: readonly string[], isHeading: boolean): { text: string; compounding: Compounding }[] =>
    texts.flatMap((text) => compoundingIn(text, isHeading).map((compounding) => ({ text, compounding })));
  const inHeadings = stated(own, true);
  const isOfOthers = stated(others, true).length > 0;
  const statements = inHeadings.length > 0 || isOfOthers ? inHeadings : stated([...titles, ...notes], false);
  const given = reader.choice.compounding;
  const contrary = statements.find(({ compounding }) => compounding !== (given ?? 1));
  if (contrary === undefined) return;
  const agrees = statements.some(({ compounding }) => compounding === (given ?? 1));
  if (given !== undefined && agrees) return;
  const { text, compounding } = contrary;
  if (given === undefined && !agrees) {
    reader.ask(`${reader.name} says ${quote(text)}, so its rates may not be effective yearly ones.`, [
      { key: "compounding", value: compounding, about: `they are compounded ${compoundingInWords(compounding)}` },
      { key: "compounding", value: 1, about: "they are effective yearly rates" },
    ]);
  }
  const message = `${reader.name} says ${quote(text)}, but is read as compounded ${compoundingInWords(given ?? 1)}.`;
  reader.warn("doubtful-table", message, `If the file means these rates, say \`compounding: ${compounding}\`.`);
}

export function compoundingInWords(compounding: Compounding): string {
  if (compounding === "continuous") return "continuously";
  return compounding === 1 ? "yearly" : `${compounding} times a year`;
}
