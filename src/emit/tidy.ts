// Generated code is written for V8, and not for a reader. This lays it out, and takes out the variables that nothing
// reads and the brackets that change nothing. No operation changes its order, so no figure changes.
import type { ts } from "ts-morph";
import { WIDTH } from "./line-breaks.js";
import { type Compiler, isOnlyWritten, parse, programOf, spliced, symbolOf } from "./typescript.js";

/** The calls that do nothing but give a value. */
const PURE_CALL = /^(Math\.\w+|\w+\.discount|Float64Array(\.of)?|FlatRate)$/;
/** The coefficients of one series, such as `v_0 = …; v_1 = …;`, share their lines. */
const COEFFICIENT = /^\s*(\w+(?:\$\d+)?)_\d+ [+*-]?= [^\n]*;$/;
/** So do the variables that say, for a message, what is being worked out. */
const OCCASION = /^(unit|key|t) = [^\n]*;$/;

/** `source` is one statement or expression. `label` may give a comment for the index of an array. */
export function tidied(
  ts: Compiler,
  source: string,
  label: (array: string, index: number) => string | undefined,
): string {
  // Taking out one variable may leave another unread.
  for (let text = source; ; ) {
    const printer = new Printer(ts, text);
    if (!printer.hasUnread) return printer.print(label);
    text = printer.print(() => undefined);
  }
}

class Printer {
  readonly hasUnread: boolean;
  private readonly ts: Compiler;
  private readonly file: ts.SourceFile;
  /** Every mention of a variable or a parameter that is never read. */
  private readonly unread = new Set<ts.Node>();
  private label: Parameters<typeof tidied>[2] = () => undefined;

  constructor(ts: Compiler, text: string) {
    this.ts = ts;
    this.file = parse(ts, "/generated.ts", `${text}\nexport {};`);
    const checker = programOf(ts, this.file).getTypeChecker();
    const mentions = new Map<ts.Declaration, ts.Identifier[]>();
    const visit = (node: ts.Node): void => {
      node.forEachChild(visit);
      if (!ts.isIdentifier(node) || (ts.isPropertyAccessExpression(node.parent) && node.parent.name === node)) return;
      const declaration = symbolOf(ts, checker, node)?.valueDeclaration;
      if (declaration) mentions.get(declaration)?.push(node) ?? mentions.set(declaration, [node]);
    };
    visit(this.file);
    let variables = 0;
    for (const [declaration, nodes] of mentions) {
      const isVariable = ts.isVariableDeclaration(declaration) && ts.isVariableStatement(declaration.parent.parent);
      if (!isVariable && !(ts.isParameter(declaration) && "body" in declaration.parent)) continue;
      if (nodes.some((node) => node !== (declaration as ts.NamedDeclaration).name && !isOnlyWritten(ts, node)))
        continue;
      for (const node of nodes) this.unread.add(node);
      if (isVariable) variables++;
    }
    this.hasUnread = variables > 0;
  }

  print(label: Printer["label"]): string {
    this.label = label;
    const [first] = this.file.statements;
    return this.ts.isExpressionStatement(first) ? this.inline(first.expression, "") : this.inline(first, "");
  }

  private block(statements: readonly ts.Statement[], indent: string): string {
    const inner = `${indent}  `;
    let [text, series] = ["", ""];
    for (const line of statements.flatMap((statement) => this.statement(statement, inner))) {
      const own = COEFFICIENT.exec(line)?.[1] ?? (OCCASION.test(line) ? "unit" : "");
      text += own !== "" && own === series ? ` ${line}` : `\n${inner}${line}`;
      series = own;
    }
    return text === "" ? "{}" : `{${text}\n${indent}}`;
  }

  /** As none, one or several statements. */
  private statement(node: ts.Statement, indent: string): string[] {
    const { ts } = this;
    if (ts.isEmptyStatement(node)) return [];
    if (ts.isExpressionStatement(node)) return this.effect(node.expression, indent);
    if (ts.isVariableStatement(node)) return this.variables(node.declarationList, indent);
    if (ts.isIfStatement(node)) {
      const head = `if (${this.inline(node.expression, indent)})`;
      const { thenStatement, elseStatement } = node;
      const otherwise = elseStatement ? this.body("else", elseStatement, indent) : "else {}";
      const text = this.body(head, thenStatement, indent, otherwise !== "else {}");
      if (otherwise !== "else {}") return [`${text}${text.endsWith("}") ? " " : `\n${indent}`}${otherwise}`];
      return text.endsWith(" {}") && this.isPure(node.expression) ? [] : [text];
    }
    if (ts.isIterationStatement(node, false) && !ts.isDoStatement(node)) {
      const head = spliced(node, (child) => (child === node.statement ? "" : this.inline(child, indent)));
      return [this.body(head.trimEnd(), node.statement, indent)];
    }
    return [this.inline(node, indent)];
  }

  /** On the line of its `head` if it is one short statement. */
  private body(head: string, node: ts.Statement, indent: string, isBeforeElse = false): string {
    const { ts } = this;
    if (head === "else" && ts.isIfStatement(node)) return `else ${this.statement(node, indent)[0] ?? "{}"}`;
    const block = this.block(ts.isBlock(node) ? node.statements : [node], indent);
    const only = /^\{\n *([^\n]*;)\n *\}$/.exec(block)?.[1];
    const isSimple = only && !/^(const|let) |; /.test(only) && !(isBeforeElse && /^(if|for|while) /.test(only));
    return `${head} ${isSimple && indent.length + head.length + only.length < WIDTH ? only : block}`;
  }

  private variables(list: ts.VariableDeclarationList, indent: string): string[] {
    const keyword = list.flags & this.ts.NodeFlags.Const ? "const" : "let";
    const statements: string[] = [];
    let isOpen = false;
    for (const declaration of list.declarations) {
      if (this.unread.has(declaration.name)) {
        const effects = declaration.initializer ? this.effect(declaration.initializer, indent) : [];
        statements.push(...effects);
        isOpen &&= effects.length === 0;
        continue;
      }
      const type = keyword === "const" && !declaration.type && this.typeFor(declaration.initializer);
      const text = this.inline(declaration, indent).replace(" =", type ? `: ${type} =` : " =");
      statements.push(isOpen ? `${statements.pop()?.slice(0, -1)}, ${text};` : `${keyword} ${text};`);
      isOpen = true;
    }
    return statements;
  }

  /** Where TypeScript would find no type for a constant, or one too narrow to compare with another number. */
  private typeFor(node: ts.Expression | undefined): string | undefined {
    const { ts } = this;
    if (!node) return undefined;
    if (ts.isParenthesizedExpression(node)) return this.typeFor(node.expression);
    if (ts.isConditionalExpression(node)) return this.typeFor(node.whenTrue) && this.typeFor(node.whenFalse);
    if (node.getText().startsWith("(p, t, inside, money) =>")) return "Kernel";
    return /^-?[\d.]+(e[+-]?\d+)?$/.test(node.getText()) ? "number" : undefined;
  }

  /** The statement, if any, that does what an expression does besides giving its value. */
  private effect(node: ts.Expression, indent: string): string[] {
    if (this.isPure(node)) return [];
    const isLost = this.ts.isBinaryExpression(node) && this.unread.has(node.left);
    if (isLost) return this.effect(node.right, indent);
    const text = this.inline(node, indent);
    return [text.startsWith("{") ? `(${text});` : `${text};`];
  }

  private isPure(node: ts.Node): boolean {
    const { ts } = this;
    if (ts.isArrowFunction(node)) return true;
    if (ts.isCallOrNewExpression(node) && !PURE_CALL.test(node.expression.getText())) return false;
    const { FirstAssignment, LastAssignment, PlusPlusToken, MinusMinusToken } = ts.SyntaxKind;
    if (ts.isBinaryExpression(node)) {
      const { kind } = node.operatorToken;
      if (kind >= FirstAssignment && kind <= LastAssignment && !this.unread.has(node.left)) return false;
    }
    const isUnary = ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node);
    if (isUnary && [PlusPlusToken, MinusMinusToken].includes(node.operator)) return this.unread.has(node.operand);
    return !ts.isDeleteExpression(node) && !node.forEachChild((child) => !this.isPure(child));
  }

  private inline(node: ts.Node, indent: string): string {
    const { ts } = this;
    if (ts.isBlock(node)) return this.block(node.statements, indent);
    if (ts.isParenthesizedExpression(node) && this.isNeedless(node)) return this.inline(node.expression, indent);
    if (ts.isBinaryExpression(node) && this.unread.has(node.left)) return `(${this.inline(node.right, indent)})`;
    if (ts.isIdentifier(node) && this.unread.has(node)) return node.text.replace(/^_?/, "_");
    if (ts.isArrowFunction(node)) {
      const count = node.parameters.findLastIndex(({ name }) => !this.unread.has(name)) + 1;
      const parameters = node.parameters.slice(0, count).map((parameter) => this.inline(parameter, indent));
      return `(${parameters.join(", ")}) => ${this.inline(node.body, indent)}`;
    }
    const text = spliced(node, (child) => this.inline(child, indent));
    if (!ts.isElementAccessExpression(node) || !ts.isNumericLiteral(node.argumentExpression)) return text;
    const label = this.label(node.expression.getText(), Number(node.argumentExpression.text));
    return label === undefined ? text : `${text.slice(0, -1)} /* ${label} */]`;
  }

  /** Brackets around sums and products that hold what would be worked out first without them. */
  private isNeedless(node: ts.ParenthesizedExpression): boolean {
    const { ts } = this;
    const { parent, expression } = node;
    const { PlusToken, MinusToken, AsteriskToken, SlashToken, CommaToken, AsteriskAsteriskToken } = ts.SyntaxKind;
    const rank = ({ operatorToken: { kind } }: ts.BinaryExpression): number =>
      kind === AsteriskToken || kind === SlashToken ? 2 : kind === PlusToken || kind === MinusToken ? 1 : 0;
    if (ts.isObjectLiteralExpression(expression)) return false;
    if (ts.isBinaryExpression(expression) && expression.operatorToken.kind === CommaToken) return false;
    if (ts.isCallOrNewExpression(parent)) return parent.expression !== node;
    if (!ts.isBinaryExpression(parent)) {
      return [ts.isVariableDeclaration, ts.isParenthesizedExpression, ts.isIfStatement, ts.isArrowFunction].some((is) =>
        is(parent),
      );
    }
    const { kind } = parent.operatorToken;
    if (kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment) return true;
    if (!ts.isBinaryExpression(expression) || rank(expression) === 0) return false;
    if (kind === AsteriskAsteriskToken || kind === ts.SyntaxKind.PercentToken) return false;
    return rank(expression) > rank(parent) || (rank(expression) === rank(parent) && parent.left === node);
  }
}
