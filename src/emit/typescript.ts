// What the parts of `emit` share of the TypeScript compiler, which is loaded only by this command.
import type { ts } from "ts-morph";

export type Compiler = typeof ts;

export function parse(ts: Compiler, path: string, text: string): ts.SourceFile {
  return ts.createSourceFile(path, text, ts.ScriptTarget.ESNext, true);
}

/** Names are resolved but no type is checked, so the standard library is not needed. */
export function programOf(
  ts: Compiler,
  entry: ts.SourceFile,
  imported: (path: string) => ts.SourceFile | undefined = () => undefined,
): ts.Program {
  const fileAt = (path: string): ts.SourceFile | undefined => (path === entry.fileName ? entry : imported(path));
  const options = {
    noLib: true,
    strict: true,
    types: [],
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.Preserve,
  };
  return ts.createProgram([entry.fileName], options, {
    getSourceFile: fileAt,
    fileExists: (path) => fileAt(path) !== undefined,
    readFile: () => undefined,
    writeFile: () => undefined,
    getDefaultLibFileName: () => "lib.d.ts",
    getCurrentDirectory: () => "/",
    getCanonicalFileName: (path) => path,
    useCaseSensitiveFileNames: () => true,
    getNewLine: () => "\n",
  });
}

/** A node's text, from `from`, with each child's text replaced. A child that gives nothing goes, with its comments. */
export function spliced(node: ts.Node, print: (child: ts.Node) => string | undefined, from = node.getStart()): string {
  const { text } = node.getSourceFile();
  let [result, at] = ["", from];
  node.forEachChild((child) => {
    const own = print(child);
    result += own === undefined ? text.slice(at, child.pos) : text.slice(at, child.getStart()) + own;
    at = child.end;
  });
  return result + text.slice(at, node.end);
}

/** What an identifier refers to. In `{ a }` that is the variable, and not the property. */
export function symbolOf(ts: Compiler, checker: ts.TypeChecker, node: ts.Identifier): ts.Symbol | undefined {
  const found = ts.isShorthandPropertyAssignment(node.parent)
    ? checker.getShorthandAssignmentValueSymbol(node.parent)
    : checker.getSymbolAtLocation(node);
  if (!found) return undefined;
  return found.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(found) : checker.getExportSymbolOfSymbol(found);
}

/** Whether a node is only written to: it is the target of `=`, or of a statement such as `a += 1` or `a++`. */
export function isOnlyWritten(ts: Compiler, node: ts.Node): boolean {
  const { parent } = node;
  const { EqualsToken, FirstAssignment, LastAssignment, PlusPlusToken, MinusMinusToken } = ts.SyntaxKind;
  const isStatement = parent.parent !== undefined && ts.isExpressionStatement(parent.parent);
  if (ts.isPostfixUnaryExpression(parent) || ts.isPrefixUnaryExpression(parent))
    return isStatement && (parent.operator === PlusPlusToken || parent.operator === MinusMinusToken);
  if (!ts.isBinaryExpression(parent) || parent.left !== node) return false;
  const { kind } = parent.operatorToken;
  return kind === EqualsToken || (isStatement && kind >= FirstAssignment && kind <= LastAssignment);
}
