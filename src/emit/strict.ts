// curtate's source and its generated code are written without `noUncheckedIndexedAccess` and
// `exactOptionalPropertyTypes`. These changes, which are to types alone, let a module compile with both.
import type { ts } from "ts-morph";
import type { Compiler } from "./typescript.js";

interface NodeContext {
  /** What the node refers to, if it is an identifier. */
  readonly declaration: ts.Declaration | undefined;
  /** Whether it is in a type that the module exports. */
  readonly isPublic: boolean;
}

/** `text` is the node as it would otherwise be printed. */
export function forStrictFlags(
  ts: Compiler,
  node: ts.Node,
  text: string,
  { declaration, isPublic }: NodeContext,
): string {
  const { parent } = node;
  const isOptional = (ts.isPropertySignature(parent) || ts.isPropertyDeclaration(parent)) && parent.questionToken;
  if (isOptional && parent.type === node && !isPublic && !text.endsWith("| undefined"))
    return `${ts.isFunctionTypeNode(node) ? `(${text})` : text} | undefined`;
  const isIndexed = ts.isElementAccessExpression(node) || (declaration && isFromList(ts, declaration, node));
  return isIndexed && needsValue(ts, node) ? `${text}!` : text;
}

/** Whether `node` uses a name from `const [a, b] = list`, where the list's length is not plain to see. */
function isFromList(ts: Compiler, declaration: ts.Declaration, node: ts.Node): boolean {
  if (!ts.isBindingElement(declaration) || declaration.name === node) return false;
  if (!ts.isArrayBindingPattern(declaration.parent) || declaration.initializer || declaration.dotDotDotToken)
    return false;
  const whole = declaration.parent.parent;
  if (!ts.isVariableDeclaration(whole)) return true;
  const loop = whole.parent.parent;
  const list = ts.isForOfStatement(loop) ? loop.expression : whole.initializer;
  if (!list) return true;
  if (ts.isForOfStatement(loop)) return !/\bentries\(/.test(list.getText());
  return whole.type !== undefined || !ts.isArrayLiteralExpression(list);
}

/** Not where it is assigned to, nor where the code already allows for `undefined`. */
function needsValue(ts: Compiler, node: ts.Node): boolean {
  const { parent } = node;
  const { EqualsToken, QuestionQuestionToken, QuestionQuestionEqualsToken } = ts.SyntaxKind;
  if (ts.isNonNullExpression(parent) || ts.isTypeQueryNode(parent)) return false;
  if (ts.isOptionalChain(parent) && parent.expression === node)
    return !("questionDotToken" in parent && parent.questionDotToken);
  if (ts.isOptionalChain(node)) return false;
  if (ts.isArrayLiteralExpression(parent)) return needsValue(ts, parent);
  if (!ts.isBinaryExpression(parent) || parent.left !== node) return true;
  const allows = [EqualsToken, QuestionQuestionToken, QuestionQuestionEqualsToken].includes(parent.operatorToken.kind);
  return !allows && parent.right.getText() !== "undefined";
}
