import type { IToken } from "chevrotain";
import type { ChainOperator, Range, Syntax } from "./syntax.js";
import { limitNesting, rangeOf, SyntaxFault } from "./syntax-fault.js";

/** How tightly each construct binds, from loosest to tightest. */
export const LEVEL = { if: 0, or: 1, and: 2, not: 3, compare: 4, add: 5, multiply: 6, negate: 7, power: 8, atom: 9 };

export function levelOf(operator: string): number {
  if (operator === "or" || operator === "and") return LEVEL[operator];
  if (operator === "+" || operator === "-") return LEVEL.add;
  if (operator === "*" || operator === "/") return LEVEL.multiply;
  return operator === "^" ? LEVEL.power : LEVEL.compare;
}

/** An operand, with the range of any brackets around it and the levels of nesting within it. */
export interface Operand extends Range {
  readonly syntax: Syntax;
  readonly nesting: number;
}

/** Groups a flat run of prefixes, operands and operators, which the grammar has found to be in order. */
export function groupByPrecedence(items: readonly (IToken | Operand)[]): Operand {
  let next = 0;
  const operatorAhead = (): string | undefined => (items[next] as IToken | undefined)?.image;

  function group(loosest: number, depth: number): Operand {
    let left = prefixed(loosest, depth);
    for (let ahead = operatorAhead(); ahead !== undefined && levelOf(ahead) >= loosest; ahead = operatorAhead()) {
      left = ahead === "^" ? power(left, depth) : chain(left, levelOf(ahead), depth);
    }
    return left;
  }

  function prefixed(loosest: number, depth: number): Operand {
    const item = items[next++];
    limitNesting(depth, "syntax" in item ? item : rangeOf(item));
    if ("syntax" in item) return item;
    const operator = item.image === "not" ? "not" : "-";
    const level = operator === "not" ? LEVEL.not : LEVEL.negate;
    if (level < loosest) {
      throw new SyntaxFault(rangeOf(item), "Expected a number here, but found `not`.", "Put `not …` in brackets.");
    }
    const { syntax: operand, end, nesting } = group(level, depth + 1);
    return wrap({ kind: "unary", operator, operand, start: item.startOffset, end }, nesting + 1);
  }

  function power(base: Operand, depth: number): Operand {
    next++;
    const { syntax: exponent, end, nesting } = group(LEVEL.negate, depth + 1);
    const syntax: Syntax = { kind: "power", base: base.syntax, exponent, start: base.start, end };
    return wrap(syntax, Math.max(base.nesting, nesting + 1));
  }

  function chain(first: Operand, level: number, depth: number): Operand {
    const operands = [first.syntax];
    const operators: ChainOperator[] = [];
    let { end, nesting } = first;
    for (let ahead = operatorAhead(); ahead !== undefined && levelOf(ahead) === level; ahead = operatorAhead()) {
      next++;
      const operand = group(level + 1, depth);
      operators.push(ahead as ChainOperator);
      operands.push(operand.syntax);
      end = operand.end;
      nesting = Math.max(nesting, operand.nesting);
    }
    return wrap({ kind: "chain", operands, operators, start: first.start, end }, nesting);
  }

  return group(LEVEL.or, 0);
}

export function wrap(syntax: Syntax, nesting: number): Operand {
  limitNesting(nesting, syntax);
  return { syntax, nesting, start: syntax.start, end: syntax.end };
}
