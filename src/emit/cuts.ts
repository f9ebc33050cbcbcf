// What to leave out of a copied declaration: the code that a module cannot reach, and the names that only it reads.
// The condition that guards such code stays, and a call that throws takes the code's place. So if this analysis were
// wrong, the module would stop, and not give a wrong figure.
import type { ts } from "ts-morph";
import { type Compiler, symbolOf } from "./typescript.js";
import type { PossibleValues } from "./values.js";

export const LEFT_OUT = `/** Stands for code of curtate's that this product and basis cannot reach. */
const leftOut = (): never => {
  throw new TypeError("This module lacks code that it needs. That is a fault in curtate: please report it.");
};
`;

/** The functions that only give a value. */
const PURE = /^(Math\.\w+|(is|needs)[A-Z]\w*|(\w+\.)*(map|flatMap|filter|find|some|every|includes))$/;

/** The text for each node that is replaced, or nothing for one that goes. */
export type Cuts = Map<ts.Node, string | undefined>;

/** `top` is a statement or a member, and `members` are its own, which are cut by themselves. */
export function cutsIn(
  ts: Compiler,
  checker: ts.TypeChecker,
  values: PossibleValues,
  top: ts.Node,
  members: readonly ts.Node[],
): Cuts {
  const cuts: Cuts = new Map();
  const visitLive = (step: (node: ts.Node) => void, node = top): void => {
    if (cuts.has(node) || members.includes(node)) return;
    step(node);
    node.forEachChild((child) => visitLive(step, child));
  };
  const calls = (node: ts.Node): boolean => ts.isCallOrNewExpression(node) || node.forEachChild(calls) === true;
  /** Whether it may throw, or change something. */
  const mayAct = (node: ts.Node): boolean => {
    if (cuts.has(node) || (ts.isArrowFunction(node) && ts.isVariableDeclaration(node.parent))) return false;
    return (
      (ts.isCallOrNewExpression(node) && !PURE.test(node.expression.getText())) || node.forEachChild(mayAct) === true
    );
  };

  /** TypeScript narrows a type after a branch that ends in one of these. */
  const leaves = (node: ts.Node): boolean => {
    if (ts.isBlock(node)) return node.statements.some(leaves);
    if (ts.isExpressionStatement(node)) return /^(refuse\w*|blame)\(/.test(node.getText());
    return ts.isReturnStatement(node) || ts.isThrowStatement(node) || ts.isBreakOrContinueStatement(node);
  };
  visitLive((node) => {
    const unreached = values.unreachedIn(node);
    // Nothing is gained by leaving out one short line that names no function.
    if (
      !unreached.some(calls) &&
      !unreached
        .map((each) => each.getText())
        .join("\n")
        .includes("\n")
    )
      return;
    for (const [at, part] of unreached.entries()) {
      const goesOn = ts.isIfStatement(node) ? !node.elseStatement && !leaves(part) : ts.isForOfStatement(node);
      if (ts.isExpression(part)) cuts.set(part, ts.isCallExpression(node) ? "leftOut" : "leftOut()");
      else cuts.set(part, at > 0 ? undefined : `${goesOn ? "" : "throw "}leftOut();`);
    }
  });

  // Taking out one name may leave another unread.
  for (let before = 0; cuts.size > before; ) {
    before = cuts.size;
    const read = new Set<ts.Node | undefined>();
    const declared: (ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement)[] = [];
    visitLive((node) => {
      const { parent } = node;
      if (ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isBindingElement(node)) declared.push(node);
      const isName = (parent as ts.NamedDeclaration).name === node && !ts.isShorthandPropertyAssignment(parent);
      if (ts.isIdentifier(node) && !isName) read.add(symbolOf(ts, checker, node)?.valueDeclaration);
    });
    for (const node of declared) {
      const { name, parent } = node;
      const isGone = (element: ts.Node): boolean => cuts.has(element) || cuts.has((element as ts.BindingElement).name);
      const isUnread = ts.isIdentifier(name) ? !read.has(node) : [...name.elements].every(isGone);
      if (!isUnread || cuts.has(name) || parent.parent === top) continue;
      if (ts.isParameter(node) && (!("body" in parent) || node.modifiers)) continue;
      if (ts.isObjectBindingPattern(parent)) cuts.set(node, undefined);
      else if (ts.isVariableStatement(parent.parent) && !mayAct(parent)) cuts.set(parent.parent, undefined);
      else
        cuts.set(name, `_${ts.isIdentifier(name) ? name.text.replace(/^_/, "") : `unused${declared.indexOf(node)}`}`);
    }
  }
  return cuts;
}
