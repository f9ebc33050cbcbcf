import { parseNumber } from "./number.js";
import { LEVEL, levelOf } from "./precedence.js";
import { type ChainOperator, NOWHERE, type Syntax } from "./syntax.js";
import type { Expr } from "./tree.js";

const INFIX: readonly string[] = ["or", "and", "<", "<=", ">", ">=", "==", "!=", "+", "-", "*", "/"];

/** The expression on one line, with only the brackets that its shape needs. */
export function printSyntax(syntax: Syntax): string {
  switch (syntax.kind) {
    case "number":
      return syntax.percent ? printPercent(syntax.value) : String(syntax.value);
    case "text":
      return syntax.value.includes('"') ? `'${syntax.value}'` : `"${syntax.value}"`;
    case "name":
      return syntax.name;
    case "unary":
      return syntax.operator === "not"
        ? `not ${printAt(LEVEL.not, syntax.operand)}`
        : `-${printAt(LEVEL.negate, syntax.operand)}`;
    case "power":
      return `${printAt(LEVEL.atom, syntax.base)}^${printAt(LEVEL.negate, syntax.exponent)}`;
    case "chain": {
      const operands = syntax.operands.map((operand) => printAt(levelOfSyntax(syntax) + 1, operand));
      return operands.reduce((text, operand, at) => `${text} ${syntax.operators[at - 1]} ${operand}`);
    }
    case "if":
      return `if ${printSyntax(syntax.condition)} then ${printSyntax(syntax.whenTrue)} else ${printSyntax(syntax.whenFalse)}`;
    case "call":
      return `${syntax.name}(${syntax.args.map(printSyntax).join(", ")})`;
    case "lookup":
      return `${syntax.name}[${syntax.args.map(printSyntax).join(", ")}]`;
  }
}

/** A checked tree in the language's own notation. */
export function printTree(tree: Expr): string {
  return printSyntax(syntaxOf(tree));
}

function printAt(level: number, syntax: Syntax): string {
  return levelOfSyntax(syntax) < level ? `(${printSyntax(syntax)})` : printSyntax(syntax);
}

export function levelOfSyntax(syntax: Syntax): number {
  switch (syntax.kind) {
    case "if":
    case "power":
      return LEVEL[syntax.kind];
    case "chain":
      return levelOf(syntax.operators[0]);
    case "unary":
      return syntax.operator === "not" ? LEVEL.not : LEVEL.negate;
    default:
      return syntax.kind === "number" && syntax.value < 0 ? LEVEL.negate : LEVEL.atom;
  }
}

function printPercent(value: number): string {
  const [digits, exponent] = value.toExponential().split("e");
  const exact = `${digits}e${Number(exponent) + 2}`;
  const plain = `${Number(exact)}%`;
  return parseNumber(plain) === value ? plain : `${exact}%`;
}

function syntaxOf(tree: Expr): Syntax {
  if (tree.kind === "number" || tree.kind === "text") return { ...tree, ...NOWHERE };
  if (!("args" in tree)) return { kind: "name", name: tree.name, ...NOWHERE };
  const args = tree.args.map(syntaxOf);
  if (tree.kind === "series") {
    const { name } = tree;
    return args.length > 0 ? { kind: "lookup", name, args, ...NOWHERE } : { kind: "name", name, ...NOWHERE };
  }
  if (tree.kind === "lookup") return { kind: "lookup", name: tree.table.name, args, ...NOWHERE };
  const { operator } = tree;
  const [first, second, third] = args;
  if (INFIX.includes(operator)) return join(first, operator as ChainOperator, second);
  switch (operator) {
    case "not":
    case "negate":
      return { kind: "unary", operator: operator === "not" ? "not" : "-", operand: first, ...NOWHERE };
    case "^":
      return { kind: "power", base: first, exponent: second, ...NOWHERE };
    case "discount":
      return { kind: "power", base: { kind: "name", name: "v", ...NOWHERE }, exponent: first, ...NOWHERE };
    case "if":
      return { kind: "if", condition: first, whenTrue: second, whenFalse: third, ...NOWHERE };
    default:
      return { kind: "call", name: operator, args, ...NOWHERE };
  }
}

/** Carries on the chain to the left, so that `(a + b) + c` prints without brackets. */
function join(left: Syntax, operator: ChainOperator, right: Syntax): Syntax {
  const level = levelOf(operator);
  if (left.kind !== "chain" || levelOfSyntax(left) !== level || level === LEVEL.compare) {
    return { kind: "chain", operands: [left, right], operators: [operator], ...NOWHERE };
  }
  return { ...left, operands: [...left.operands, right], operators: [...left.operators, operator] };
}
