import { backticked } from "../../diagnostics/words.js";
import { type DecimalMark, markShownBy, parseNumeral, readsEitherWay } from "../../formats/numerals.js";
import { BadRow } from "./bad-row.js";

export interface NumberStyle {
  /** Absent where neither the valuation nor the file has settled it. */
  readonly decimal?: DecimalMark;
  /** Commas separate the cells, so `1.234` is below 2 unless the file shows decimal commas. */
  readonly commaSeparated: boolean;
}

export const DECIMAL_HINT =
  'Say which mark is the decimal one, with `decimal: "."` or `decimal: ","` under `policies`.';

/** Without a currency sign, and with an accountant's brackets as a minus. */
function numeralIn(text: string): string {
  return text.replace(/^([(+−-]?)[$£€¥₹]\s*|\s?[$£€¥₹](?=\)?$)/, "$1").replace(/^\((.*)\)$/, "-$1");
}

/** The decimal mark that `text` proves; `either` if its value depends on the mark. */
export function decimalShownBy(text: string, commaSeparated: boolean): DecimalMark | "either" | undefined {
  if (!/[.,]/.test(text)) return undefined;
  const numeral = numeralIn(text);
  if (!readsEitherWay(numeral)) return markShownBy(numeral);
  return commaSeparated && !numeral.includes(",") ? undefined : "either";
}

export function twoReadings(text: string): string {
  const numeral = numeralIn(text);
  return `${backticked(text)} could be ${parseNumeral(numeral, ".")} or ${parseNumeral(numeral, ",")}`;
}

/** The mark that the scanner may take as decimal on sight. */
export function plainDecimalMark({ decimal, commaSeparated }: NumberStyle): DecimalMark | undefined {
  return decimal ?? (commaSeparated ? "." : undefined);
}

const LONG_DECIMAL = /^-?\d{1,30}\.\d{1,60}$/;

/** Reads what the scanner found too long or too elaborate. */
export function readNumber(text: string, style: NumberStyle): number {
  if (plainDecimalMark(style) === "." && LONG_DECIMAL.test(text)) return Number(text);
  const { decimal } = style;
  const number = parseNumeral(numeralIn(text), decimal);
  if (number === undefined) throw new BadRow(`${backticked(text)} is not a number.`);
  const shown = decimalShownBy(text, style.commaSeparated);
  if (decimal === undefined && shown === "either") throw new BadRow(`${twoReadings(text)}.`, DECIMAL_HINT);
  if (decimal === undefined || shown === undefined || shown === "either" || shown === decimal) return number;
  throw new BadRow(`${backticked(text)} is not a number in this file, whose decimal mark is \`${decimal}\`.`);
}
