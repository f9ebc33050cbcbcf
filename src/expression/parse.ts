import { Lexer } from "chevrotain";
import type { Place } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import { Grammar } from "./grammar.js";
import { checkTokens, unexpected } from "./slips.js";
import type { Range, Syntax } from "./syntax.js";
import { SyntaxFault } from "./syntax-fault.js";
import { createTokens, type Tokens } from "./tokens.js";

const MOST_CHARACTERS = 10_000;

/** Where a part of an expression's text stands in its file. */
export type Locate = (range: Range) => Place;

let machinery: { readonly types: Tokens; readonly lexer: Lexer; readonly grammar: Grammar } | undefined;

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
  machinery ??= build();
  const { types, lexer, grammar } = machinery;
  const { tokens } = lexer.tokenize(text);
  checkTokens(tokens, types);
  const operand = grammar.read(tokens);
  const [error] = grammar.errors;
  if (operand && !error) return operand.syntax;
  const at = tokens.indexOf(error.token);
  throw unexpected(error.message, at < 0 ? tokens.length : at, tokens, types);
}

function build(): NonNullable<typeof machinery> {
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
