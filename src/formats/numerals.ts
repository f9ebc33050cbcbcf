export type DecimalMark = "." | ",";

/** Longer text is no number, and is not worth matching. */
const LONGEST_NUMERAL = 60;
const PLAIN = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const EITHER_WAY = /^[-+−]?[1-9]\d{0,2}[.,]\d{3}$/;
const FULL_WIDTH = /[０-９．＋－％]/g;
const PARTS = /^([-+]?)([\d.,' ]*\d[.,]?)(?:e([-+]?\d+))? ?([%‰]?)$/i;
const WITH_POINT = /^(\d*|[1-9]\d{0,2}([,' ]\d{2,3})*[,' ]\d{3})(\.\d*)?$/;
const WITH_COMMA = /^(\d*|[1-9]\d{0,2}([.' ]\d{3})+)(,\d+)?$/;

/** Whether the value of a numeral, such as `1,234` or `1.234`, depends on which mark is the decimal one. */
export function readsEitherWay(text: string): boolean {
  return EITHER_WAY.test(text);
}

/**
 * The value of a number as any locale saves it, with thousands marks, an exponent, `%` or `‰`.
 * `mark` is the decimal mark to assume where the text itself does not tell.
 */
export function parseNumeral(text: string, mark: DecimalMark = "."): number | undefined {
  if (text.length > LONGEST_NUMERAL) return undefined;
  if (PLAIN.test(text) && (mark === "." || !readsEitherWay(text))) return finite(Number(text));
  const parts = PARTS.exec(
    text
      .replace(FULL_WIDTH, (wide) => wide.normalize("NFKC"))
      .replace(/^[−–]/, "-")
      .replace(/\s/g, " ")
      .replaceAll("’", "'"),
  );
  if (parts === null) return undefined;
  const [, sign, digits, exponent = "0", unit] = parts;
  const [point, comma] = [WITH_POINT.test(digits), WITH_COMMA.test(digits)];
  if (!point && !comma) return undefined;
  // Nobody puts a thousands mark in a percentage or before an exponent.
  const decimalComma = point && comma ? (readsEitherWay(text) ? mark === "," : digits.includes(",")) : comma;
  const bare = decimalComma ? digits.replace(/[.' ]/g, "").replace(",", ".") : digits.replace(/[,' ]/g, "");
  return finite(Number(`${sign}${bare}e${Number(exponent) - (unit === "%" ? 2 : unit === "‰" ? 3 : 0)}`));
}

/** The decimal mark that a numeral proves its file to use, if it proves one. */
export function markShownBy(text: string): DecimalMark | undefined {
  if (!/[.,]/.test(text) || readsEitherWay(text) || parseNumeral(text) === undefined) return undefined;
  const last = text.lastIndexOf(",") > text.lastIndexOf(".") ? "," : ".";
  const repeated = text.indexOf(last) !== text.lastIndexOf(last);
  return repeated === (last === ",") ? "." : ",";
}

/** The decimal mark that some of these texts prove, unless others prove the other one. */
export function agreedMark(texts: Iterable<string>): DecimalMark | undefined {
  const marks = new Set<DecimalMark | undefined>();
  for (const text of texts) marks.add(markShownBy(text));
  if (marks.has(".") === marks.has(",")) return undefined;
  return marks.has(".") ? "." : ",";
}

function finite(value: number): number | undefined {
  return Number.isFinite(value) ? value : undefined;
}

/**
 * What a value means to an input that takes the texts in `choices`, or any text if there are none. YAML makes the
 * number 2.1 of the code `2.10`, so the text as `written` comes first, and the number only where that is no choice.
 */
export function asWritten(
  value: number | string,
  written: string,
  choices: readonly (number | string)[] | undefined,
): number | string {
  const isText = choices !== undefined && (choices.length === 0 || choices.includes(written));
  return isText && String(value) !== written ? written : value;
}
