/** Offsets into the expression's text; `end` is exclusive. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export type Comparison = "<" | "<=" | ">" | ">=" | "==" | "!=";
export type ChainOperator = "or" | "and" | Comparison | "+" | "-" | "*" | "/";

/** An expression as its author wrote it, before any name is resolved. Brackets leave no node. */
export type Syntax = Range &
  (
    | { readonly kind: "number"; readonly value: number; readonly percent?: boolean }
    | { readonly kind: "text"; readonly value: string }
    | { readonly kind: "name"; readonly name: string }
    | { readonly kind: "unary"; readonly operator: "-" | "not"; readonly operand: Syntax }
    | { readonly kind: "power"; readonly base: Syntax; readonly exponent: Syntax }
    // Operators of one precedence, kept flat so that a long sum is not a deep tree.
    | { readonly kind: "chain"; readonly operands: readonly Syntax[]; readonly operators: readonly ChainOperator[] }
    | { readonly kind: "if"; readonly condition: Syntax; readonly whenTrue: Syntax; readonly whenFalse: Syntax }
    | { readonly kind: "call"; readonly name: string; readonly args: readonly Syntax[] }
    | { readonly kind: "lookup"; readonly name: string; readonly args: readonly Syntax[] }
  );

export type SyntaxOf<Kind extends Syntax["kind"]> = Extract<Syntax, { kind: Kind }>;

/** The range of syntax that nobody wrote. */
export const NOWHERE: Range = { start: 0, end: 0 };

/** The names that an expression reads as values, in the order written. */
export function namesIn(syntax: Syntax): string[] {
  switch (syntax.kind) {
    case "name":
      return [syntax.name];
    case "unary":
      return namesIn(syntax.operand);
    case "power":
      return [syntax.base, syntax.exponent].flatMap(namesIn);
    case "chain":
      return syntax.operands.flatMap(namesIn);
    case "if":
      return [syntax.condition, syntax.whenTrue, syntax.whenFalse].flatMap(namesIn);
    case "call":
    case "lookup":
      return syntax.args.flatMap(namesIn);
    default:
      return [];
  }
}
