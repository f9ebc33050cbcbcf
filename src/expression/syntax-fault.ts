import type { IToken } from "chevrotain";
import type { Range } from "./syntax.js";

const MOST_NESTING = 200;

/** A fault at offsets into an expression's text. `parseExpression` gives it its place in a file. */
export class SyntaxFault extends Error {
  constructor(
    readonly range: Range,
    message: string,
    readonly hint?: string,
    readonly code: string = "syntax",
  ) {
    super(message);
  }
}

export function rangeOf(token: IToken): Range {
  return { start: token.startOffset, end: token.startOffset + token.image.length };
}

export function limitNesting(depth: number, range: Range): void {
  if (depth <= MOST_NESTING) return;
  const message = `This expression is nested too deeply: the limit is ${MOST_NESTING} levels.`;
  throw new SyntaxFault(range, message, "Remove brackets, or put a long run of cases in a table.", "too-deep");
}
