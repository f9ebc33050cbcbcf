import { type IToken, Lexer } from "chevrotain";
import type { Place } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { Grammar } from "./grammar.js";
import type { Operand } from "./precedence.js";
import type { Range, Syntax } from "./syntax.js";
import { limitNesting, rangeOf, SyntaxFault } from "./syntax-fault.js";
import { checkTokens, unexpected } from "./syntax-mistakes.js";
import { createTokens, type Tokens } from "./tokens.js";

const MOST_CHARACTERS = 10_000;

/** Where a part of an expression's text stands in its file. */
export type Locate = (range: Range) => Place;

/** Built on first use, since many documents hold only plain numbers. */
let parser: { readonly types: Tokens; readonly lexer: Lexer; readonly grammar: Grammar } | undefined;

/** Throws a CurtateError for the first fault. Without `locate`, the place is within the text itself. */
export function parseExpression(text: string, locate: Locate = within(text)): Syntax {
  if (text.length > MOST_CHARACTERS) {
    const message = `This expression is too long: it has ${text.length} characters, and the limit is 10,000.`;
    refuse("too-long", message, "Name its parts under `let`, or use a table.", locate({ start: 0, end: 1 }));
  }
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof SyntaxFault)) throw error;
    return refuse(error.code, error.message, error.hint, locate(error.range));
  }
}

function parse(text: string): Syntax {
  parser ??= buildParser();
  const { types, lexer, grammar } = parser;
  const { tokens } = lexer.tokenize(text);
  checkTokens(tokens, types);
  const read = (rule: "expression" | "operand", part: IToken[]): Operand => {
    const operand = grammar.read(rule, part);
    if (operand) return operand;
    const [{ message, token }] = grammar.errors;
    const at = tokens.findIndex(({ startOffset }) => startOffset === token.startOffset);
    throw unexpected(message, at < 0 ? tokens.length : at, tokens, types);
  };
  const pending: IToken[] = [];
  // Where in `pending` each open bracket starts, with the name of its function or table.
  const starts: number[] = [];
  const closeBracket = (): void => {
    const part = pending.splice(starts.pop() ?? 0);
    const { parsed } = types;
    pending.push({
      ...part[0],
      tokenType: parsed,
      tokenTypeIdx: parsed.tokenTypeIdx ?? 0,
      payload: read("operand", part),
    });
  };
  for (const token of tokens) {
    const type = token.tokenType;
    if (type === types.open || type === types.openSquare) {
      starts.push(pending.length - (pending.at(-1)?.tokenType === types.name ? 1 : 0));
      limitNesting(starts.length, rangeOf(token));
    }
    pending.push(token);
    if ((type === types.close || type === types.closeSquare) && starts.length > 0) closeBracket();
  }
  // A bracket that is still open fails here, with what it lacks.
  if (starts.length > 0) closeBracket();
  return read("expression", pending).syntax;
}

function buildParser(): NonNullable<typeof parser> {
  const types = createTokens();
  // Expressions are short, so validating and optimising would cost more at start-up than they could save.
  const lexer = new Lexer(Object.values(types), {
    positionTracking: "onlyOffset",
    skipValidations: true,
    safeMode: true,
  });
  return { types, lexer, grammar: new Grammar(types) };
}

function within(text: string): Locate {
  return ({ start, end }) => ({ line: 1, column: start + 1, length: end - start, excerpt: text });
}
