import { createToken, type ITokenConfig, Lexer, type TokenType } from "chevrotain";

export const KEYWORDS: readonly string[] = ["if", "then", "else", "and", "or", "not"];

const NAME = /[\p{L}_][\p{L}\p{M}\d_]*/uy;

export type Tokens = ReturnType<typeof createTokens>;

/** The token types, in the order that the lexer tries them. */
export function createTokens() {
  const operator = token({ name: "Operator", pattern: Lexer.NA });
  const prefix = token({ name: "Prefix", pattern: Lexer.NA });
  // Chevrotain drops the `u` flag of a plain pattern, which a name in any alphabet needs.
  const name = token({ name: "Name", pattern: matchName });
  const keyword = (word: string, categories: TokenType[] = []): TokenType =>
    token({ name: word, pattern: word, longer_alt: name, label: `\`${word}\``, categories });
  const mark = (tokenName: string, text: string, categories: TokenType[] = []): TokenType =>
    token({ name: tokenName, pattern: text, label: `\`${text}\``, categories });
  return {
    space: token({ name: "Space", pattern: /\s+/, group: Lexer.SKIPPED }),
    number: token({ name: "Number", pattern: /(?:\d[\d_]*(?:\.\d[\d_]*|\.)?|\.\d[\d_]*)(?:[eE][+-]?\d+)?%?/ }),
    text: token({ name: "Text", pattern: /"[^"\n]*"|'[^'\n]*'/ }),
    if: keyword("if"),
    thenWord: keyword("then"),
    else: keyword("else"),
    and: keyword("and", [operator]),
    or: keyword("or", [operator]),
    not: keyword("not", [prefix]),
    name,
    // Other languages' operators are tokens, so that each can be answered with ours.
    foreign: token({ name: "Foreign", pattern: /===|!==|\*\*|<>|=<|=>|&&|\|\|/ }),
    symbol: token({ name: "Symbol", pattern: /[<>=!]=|[<>+*/^]/, categories: [operator] }),
    minus: mark("Minus", "-", [operator, prefix]),
    open: mark("Open", "("),
    close: mark("Close", ")"),
    openSquare: mark("OpenSquare", "["),
    closeSquare: mark("CloseSquare", "]"),
    comma: mark("Comma", ","),
    stray: token({ name: "Stray", pattern: /[\ud800-\udbff][\udc00-\udfff]|[\s\S]/ }),
    operator,
    prefix,
    /** Stands for brackets that have been parsed already, and carries the result. */
    parsed: token({ name: "Parsed", pattern: Lexer.NA }),
  };
}

/** Lines are not tracked, and saying so spares chevrotain an analysis of each pattern at start-up. */
function token(config: ITokenConfig): TokenType {
  return createToken({ ...config, line_breaks: false });
}

function matchName(text: string, offset: number): RegExpExecArray | null {
  NAME.lastIndex = offset;
  return NAME.exec(text);
}
