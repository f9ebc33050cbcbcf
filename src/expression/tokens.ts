import { createToken, Lexer, type TokenType } from "chevrotain";

export const KEYWORDS: readonly string[] = ["if", "then", "else", "and", "or", "not"];

const NAME = /[\p{L}_][\p{L}\p{M}\d_]*/uy;

export type Tokens = ReturnType<typeof createTokens>;

/** The token types, in the order that the lexer tries them. */
export function createTokens() {
  const operator = createToken({ name: "Operator", pattern: Lexer.NA });
  const prefix = createToken({ name: "Prefix", pattern: Lexer.NA });
  // Chevrotain drops the `u` flag of a plain pattern, which a name in any alphabet needs.
  const name = createToken({ name: "Name", pattern: matchName, line_breaks: false });
  const keyword = (word: string, categories: TokenType[] = []): TokenType =>
    createToken({ name: word, pattern: word, longer_alt: name, label: `\`${word}\``, categories });
  const mark = (tokenName: string, text: string, categories: TokenType[] = []): TokenType =>
    createToken({ name: tokenName, pattern: text, label: `\`${text}\``, categories });
  return {
    space: createToken({ name: "Space", pattern: /\s+/, group: Lexer.SKIPPED }),
    number: createToken({ name: "Number", pattern: /(?:\d[\d_]*(?:\.\d[\d_]*|\.)?|\.\d[\d_]*)(?:[eE][+-]?\d+)?%?/ }),
    text: createToken({ name: "Text", pattern: /"[^"\n]*"|'[^'\n]*'/ }),
    if: keyword("if"),
    thenWord: keyword("then"),
    else: keyword("else"),
    and: keyword("and", [operator]),
    or: keyword("or", [operator]),
    not: keyword("not", [prefix]),
    name,
    // Other languages' operators are tokens, so that each can be answered with ours.
    foreign: createToken({ name: "Foreign", pattern: /===|!==|\*\*|<>|=<|=>|&&|\|\|/ }),
    symbol: createToken({ name: "Symbol", pattern: /[<>=!]=|[<>+*/^]/, categories: [operator] }),
    minus: mark("Minus", "-", [operator, prefix]),
    open: mark("Open", "("),
    close: mark("Close", ")"),
    openSquare: mark("OpenSquare", "["),
    closeSquare: mark("CloseSquare", "]"),
    comma: mark("Comma", ","),
    stray: createToken({ name: "Stray", pattern: /[\ud800-\udbff][\udc00-\udfff]|[\s\S]/ }),
    operator,
    prefix,
    /** Stands for brackets that have been parsed already, and carries the result. */
    parsed: createToken({ name: "Parsed", pattern: Lexer.NA }),
  };
}

function matchName(text: string, offset: number): RegExpExecArray | null {
  NAME.lastIndex = offset;
  return NAME.exec(text);
}
