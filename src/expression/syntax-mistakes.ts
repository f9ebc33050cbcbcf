// Messages and hints for the common mistakes in typing an expression.
import type { IToken } from "chevrotain";
import { AN_OPERAND, AN_OPERATOR } from "./grammar.js";
import { parseNumber } from "./number.js";
import { rangeOf, SyntaxFault } from "./syntax-fault.js";
import { KEYWORDS, type Tokens } from "./tokens.js";

/** What other languages, spreadsheets and word processors write for each of our symbols. */
const SPELLINGS: Readonly<Record<string, readonly string[]>> = {
  "==": ["=", "==="],
  "!=": ["<>", "!==", "≠"],
  "<=": ["=<", "≤"],
  ">=": ["=>", "≥"],
  "^": ["**"],
  "*": ["×", "·", "⋅"],
  "/": ["÷"],
  "-": ["−", "–", "—"],
  and: ["&&", "&"],
  or: ["||", "|"],
  not: ["!"],
  '"': ["“", "”", "„", "‘", "’"],
  "(": ["{"],
  ")": ["}"],
  ",": [";"],
};

/** Refuses characters that are not in the language, and numbers that would be misread. */
export function checkTokens(tokens: readonly IToken[], types: Tokens): void {
  const openers: string[] = [];
  tokens.forEach((token, at) => {
    const type = token.tokenType;
    if (type === types.stray || type === types.foreign) throw strayFault(token, tokens[at - 1]);
    if (type === types.open || type === types.openSquare) {
      openers.push(tokens[at - 1]?.tokenType === types.name ? tokens[at - 1].image : "");
    }
    if (type === types.close || type === types.closeSquare) openers.pop();
    if (type !== types.number) return;
    if (parseNumber(token.image) === undefined) {
      const hint = "Write a number like `12`, `0.05`, `1e-3`, `100_000` or `5%`, and below 1e308.";
      throw new SyntaxFault(rangeOf(token), `\`${token.image}\` is not a number that can be used.`, hint);
    }
    const after = tokens[at + 2];
    if (tokens[at + 1]?.tokenType !== types.comma || after?.tokenType !== types.number) return;
    if (after.startOffset === rangeOf(token).end + 1) checkComma(token, after, openers.at(-1) ?? "");
  });
}

/** `max(100,000, a)` would otherwise pass for the greatest of 100, 0 and a. */
function checkComma(before: IToken, after: IToken, callee: string): void {
  if (!/^\d+$/.test(before.image)) return;
  const thousands = /^[1-9]\d{0,2}$/.test(before.image) && /^\d{3}(?!\d)/.test(after.image);
  const takesAnyCount = callee === "min" || callee === "max";
  if (callee !== "" && !/^0\d/.test(after.image) && !(thousands && takesAnyCount)) return;
  const mended = `${before.image}${thousands ? "_" : "."}${after.image}`;
  throw new SyntaxFault(
    { start: before.startOffset, end: rangeOf(after).end },
    `A number cannot hold a comma, as in \`${before.image},${after.image}\`.`,
    `Write \`${mended}\`${callee === "" ? "" : ", or put a space after the comma if these are two numbers"}.`,
  );
}

function strayFault(token: IToken, previous: IToken | undefined): SyntaxFault {
  const { image } = token;
  const stop = (message: string, hint?: string): SyntaxFault => new SyntaxFault(rangeOf(token), message, hint);
  if (image === "=" && !previous) return stop("An expression does not start with `=`.", "Remove it.");
  if (image === '"' || image === "'") return stop(`Expected a closing \`${image}\` for this text.`);
  const ours = Object.keys(SPELLINGS).find((symbol) => SPELLINGS[symbol].includes(image));
  if (ours !== undefined) return stop(`Expected \`${ours}\`, but found \`${image}\`.`, `Write \`${ours}\`.`);
  const code = (image.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0");
  const shown = /\p{C}/u.test(image) ? `The invisible character U+${code}` : `\`${image}\``;
  return stop(`${shown} has no meaning${previous ? ` after \`${previous.image}\`` : " here"}.`, strayHint(image));
}

function strayHint(image: string): string {
  if (image === "%") return "`%` goes straight after a number, as in `5%`. A remainder is `a - b * floor(a / b)`.";
  if (image === "?" || image === ":") return "Write a choice as `if a then b else c`.";
  if (/\p{Sc}/u.test(image)) return "Write an amount without its currency sign.";
  return "An expression holds numbers, names, operators such as `+` and `<`, and brackets.";
}

/** The fault for a token that the grammar did not expect. `found` is missing at the end of the text. */
export function unexpected(expected: string, at: number, tokens: readonly IToken[], types: Tokens): SyntaxFault {
  const found: IToken | undefined = tokens[at];
  const previous: IToken | undefined = tokens[at - 1];
  if (!found) {
    const end = previous ? rangeOf(previous).end : 0;
    const hint = expected === "`else`" ? "Every `if` needs an `else`, such as `else 0`." : undefined;
    const message = `Expected ${expected}, but the expression ${previous ? "ends" : "is empty"}.`;
    return new SyntaxFault({ start: end, end: end + 1 }, message, hint);
  }
  const hint = previous && hintFor(expected, previous, found, types);
  return new SyntaxFault(rangeOf(found), `Expected ${expected}, but found \`${found.image}\`.`, hint);
}

function hintFor(expected: string, previous: IToken, found: IToken, types: Tokens): string | undefined {
  const type = found.tokenType;
  if (expected === AN_OPERAND) return type === types.if ? "Put brackets around `if … then … else …`." : undefined;
  const miscased = [found, previous].find(
    (token) => token.tokenType === types.name && KEYWORDS.includes(token.image.toLowerCase()),
  );
  if (miscased) return `Write \`${miscased.image.toLowerCase()}\` in lower case.`;
  if (type === types.comma && expected === "`)`") return "A choice is written `if a then b else c`, without commas.";
  if (type === types.close && expected === AN_OPERATOR) return "This `)` has no `(` before it.";
  if (type === types.number && previous.tokenType === types.number) {
    return `Join the digits of one number with \`_\`, as in \`100_000\`, or put an operator between two.`;
  }
  const startsOperand = type === types.name || type === types.number || type === types.open;
  return startsOperand && expected === AN_OPERATOR ? "To multiply, write `*`." : undefined;
}
