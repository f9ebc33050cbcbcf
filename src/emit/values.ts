// What an expression in curtate's source may come to in one module, and so which of its branches cannot be taken.
// It starts from the objects that the module will hold, by type, and follows constants, read-only fields and returns.
import type { ts } from "ts-morph";
import { type Compiler, symbolOf } from "./typescript.js";

/** Every value of some types that a module can hold. A class goes by its name, and any other type by `file#Name`. */
export type Holdings = ReadonlyMap<string, readonly unknown[]>;

/** Each stands for any value that is true, or false, as a condition. */
const [TRUTHY, FALSY] = [Symbol("truthy"), Symbol("falsy")];
const ANY: Values = [TRUTHY, FALSY];
const EITHER: Values = [true, false];
/** The methods that call a function for each item of a list. */
const FOR_EACH_ITEM = /^(map|flatMap|filter|find|some|every|forEach)$/;
const COMPARISONS: Readonly<Record<string, (a: number, b: number) => boolean>> = {
  "===": (a, b) => a === b,
  "!==": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

type Values = readonly unknown[];

const isTrue = (value: unknown): boolean => value !== FALSY && Boolean(value);
const isKnown = (value: unknown): boolean => typeof value !== "symbol";
const isEmpty = (value: unknown): boolean => Array.isArray(value) && value.length === 0;
const mayBeAbsent = (value: unknown): boolean => value === undefined || value === null || value === FALSY;
const isData = (value: unknown): boolean => [Object.prototype, null].includes(Object.getPrototypeOf(value));
const itemsOf = (lists: Values): Values => lists.flatMap((list) => (Array.isArray(list) ? list : list ? ANY : []));
/** For a list that may be added to. */
const unlisted = (values: Values): Values => values.map((value) => (Array.isArray(value) ? TRUTHY : value));

export class PossibleValues {
  private readonly ts: Compiler;
  private readonly checker: ts.TypeChecker;
  private readonly holdings: Holdings;
  private readonly known = new Map<ts.Node, Values>();
  /** The read-only fields of each object whose class is among the holdings. */
  private readonly fields = new Map<unknown, ts.PropertyDeclaration[]>();

  constructor(ts: Compiler, program: ts.Program, holdings: Holdings) {
    this.ts = ts;
    this.checker = program.getTypeChecker();
    this.holdings = holdings;
    for (const each of program.getSourceFiles().flatMap(({ statements }) => statements.filter(ts.isClassDeclaration))) {
      const own = each.members.filter(ts.isPropertyDeclaration).filter((member) => this.isReadonly(member));
      for (const object of this.heldAs(each) ?? [])
        this.fields.set(object, [...(this.fields.get(object) ?? []), ...own]);
    }
  }

  /** The parts of a node that are never run. */
  unreachedIn(node: ts.Node): readonly ts.Node[] {
    const { ts } = this;
    if (ts.isIfStatement(node)) return this.untaken(node.expression, node.thenStatement, node.elseStatement);
    if (ts.isConditionalExpression(node)) return this.untaken(node.condition, node.whenTrue, node.whenFalse);
    if (ts.isForOfStatement(node)) return this.isAlways(node.expression, isEmpty) ? [node.statement] : [];
    if (ts.isBinaryExpression(node)) {
      const operator = node.operatorToken.getText();
      if (operator === "&&") return this.untaken(node.left, node.right, undefined);
      if (operator === "||") return this.untaken(node.left, undefined, node.right);
      return operator === "??" && this.isAlways(node.left, (value) => !mayBeAbsent(value)) ? [node.right] : [];
    }
    if (ts.isCallExpression(node)) {
      const list = this.listOf(node);
      return list && this.isAlways(list, isEmpty) ? node.arguments : [];
    }
    if (ts.isCaseClause(node)) {
      const { clauses, parent } = node.parent;
      const isFallenInto = clauses[clauses.indexOf(node) - 1]?.statements.every((each) => !this.exits(each));
      const [own] = ts.isStringLiteral(node.expression) && !isFallenInto ? this.of(node.expression) : [];
      return own && this.isAlways(parent.expression, (value) => isKnown(value) && value !== own) ? node.statements : [];
    }
    if (!ts.isBlock(node)) return [];
    // A function cannot return a type of which there is no value.
    if (ts.isFunctionLike(node.parent) && this.ofType(node.parent.type)?.length === 0) return node.statements;
    const last = node.statements.findIndex((statement) => this.exits(statement));
    return last < 0 ? [] : node.statements.slice(last + 1);
  }

  private isAlways(node: ts.Node, test: (value: unknown) => boolean): boolean {
    const values = this.of(node);
    return values.length > 0 && values.every(test);
  }

  private untaken(condition: ts.Node, whenTrue: ts.Node | undefined, whenFalse: ts.Node | undefined): ts.Node[] {
    if (whenFalse && this.isAlways(condition, isTrue)) return [whenFalse];
    return whenTrue && this.isAlways(condition, (value) => !isTrue(value)) ? [whenTrue] : [];
  }

  /** Whether what follows a statement is never reached from it. */
  private exits(node: ts.Node | undefined): boolean {
    const { ts } = this;
    if (!node) return false;
    if (ts.isBlock(node)) return node.statements.some((statement) => this.exits(statement));
    if (!ts.isIfStatement(node))
      return ts.isReturnStatement(node) || ts.isThrowStatement(node) || ts.isBreakOrContinueStatement(node);
    return this.exits(node.thenStatement) && (this.exits(node.elseStatement) || this.isAlways(node.expression, isTrue));
  }

  /** Of an expression, or of what a declaration names. A function's values are those that it returns. */
  private of(node: ts.Node): Values {
    const known = this.known.get(node);
    if (known) return known;
    // This ends a recursion.
    this.known.set(node, ANY);
    const values = [...new Set(this.ofExpression(node) ?? this.ofDeclaration(node) ?? ANY)];
    this.known.set(node, values);
    return values;
  }

  private ofExpression(node: ts.Node): Values | undefined {
    const { ts } = this;
    const { TrueKeyword, FalseKeyword, ThisKeyword, ExclamationToken } = ts.SyntaxKind;
    if (ts.isParenthesizedExpression(node) || ts.isAsExpression(node)) return this.of(node.expression);
    if (ts.isStringLiteral(node)) return [node.text];
    if (ts.isNumericLiteral(node)) return [Number(node.text)];
    if (node.kind === TrueKeyword || node.kind === FalseKeyword) return [node.kind === TrueKeyword];
    if (ts.isArrayLiteralExpression(node)) {
      const addsNone = (each: ts.Node): boolean => ts.isSpreadElement(each) && this.isAlways(each.expression, isEmpty);
      return [node.elements.every(addsNone) ? [] : TRUTHY];
    }
    if (ts.isNewExpression(node) || ts.isObjectLiteralExpression(node)) return [TRUTHY];
    if (node.kind === ThisKeyword) {
      const owner = ts.findAncestor(node, (each) => ts.isFunctionLike(each) && !ts.isArrowFunction(each))?.parent;
      const held = owner && ts.isClassDeclaration(owner) ? this.heldAs(owner) : undefined;
      return held?.length ? held : [TRUTHY];
    }
    if (ts.isIdentifier(node)) {
      const declaration = this.declarationOf(node);
      if (!declaration) return node.text === "undefined" ? [undefined] : ANY;
      return ts.isFunctionDeclaration(declaration) ? [TRUTHY] : this.of(declaration);
    }
    if (ts.isPrefixUnaryExpression(node) && node.operator === ExclamationToken)
      return this.of(node.operand).map((value) => !isTrue(value));
    if (ts.isConditionalExpression(node)) {
      const untaken = this.unreachedIn(node);
      return [node.whenTrue, node.whenFalse].flatMap((branch) =>
        untaken.includes(branch) ? [] : this.ofValue(branch),
      );
    }
    if (ts.isPropertyAccessExpression(node)) {
      const declaration = this.checker.getSymbolAtLocation(node)?.valueDeclaration;
      return this.fieldOf(this.of(node.expression), node.name.text, declaration, ts.isOptionalChain(node));
    }
    if (ts.isElementAccessExpression(node)) return [...itemsOf(this.of(node.expression)), undefined];
    if (ts.isBinaryExpression(node)) return this.ofBinary(node);
    return ts.isCallExpression(node) ? this.ofCall(node) : undefined;
  }

  /** A function as a value, and not what it returns. */
  private ofValue(node: ts.Node): Values {
    return this.ts.isArrowFunction(node) ? [TRUTHY] : this.of(node);
  }

  private ofBinary(node: ts.BinaryExpression): Values {
    const operator = node.operatorToken.getText();
    if (!(operator in COMPARISONS) && !["&&", "||", "??", "in"].includes(operator)) return ANY;
    const left = this.of(node.left);
    const right = this.unreachedIn(node).length > 0 ? [] : this.ofValue(node.right);
    if (operator === "&&") return [...left.filter((value) => !isTrue(value)), ...right];
    if (operator === "||") return [...left.filter(isTrue), ...right];
    if (operator === "??") return [...left.filter((value) => value !== undefined && value !== null), ...right];
    const compare = (a: unknown, b: unknown): Values => {
      if (!isKnown(a) || !isKnown(b)) return EITHER;
      if (operator === "in") return [Object(b)[String(a)] !== undefined, String(a) in Object(b)];
      return typeof a === "object" && typeof b === "object"
        ? EITHER
        : [COMPARISONS[operator](a as number, b as number)];
    };
    return left.flatMap((a) => right.flatMap((b) => compare(a, b)));
  }

  private ofCall(node: ts.CallExpression): Values {
    const { ts } = this;
    const returned = (callee: ts.Node): Values => {
      const declaration = ts.isIdentifier(callee) ? this.declarationOf(callee) : undefined;
      if (declaration && ts.isFunctionDeclaration(declaration)) return this.of(declaration);
      return ts.isArrowFunction(callee) ? this.of(callee) : ANY;
    };
    const list = this.listOf(node);
    if (!list) return ts.isOptionalChain(node) ? ANY : returned(node.expression);
    const method = node.expression.getLastToken()?.getText() ?? "";
    const isNone = this.isAlways(list, isEmpty);
    const noneIsTrue = isNone || !returned(node.arguments[0]).some(isTrue);
    if (method === "some" && noneIsTrue) return [false];
    if (method === "find" && noneIsTrue) return [undefined];
    return isNone && /map|filter/i.test(method) ? [[]] : ANY;
  }

  /** The list, in a call such as `list.map(...)`. */
  private listOf({ expression: callee }: ts.CallExpression): ts.Node | undefined {
    const isForEach = this.ts.isPropertyAccessExpression(callee) && FOR_EACH_ITEM.test(callee.name.text);
    return isForEach && !this.ts.isOptionalChain(callee) ? callee.expression : undefined;
  }

  private ofDeclaration(node: ts.Node): Values | undefined {
    const { ts } = this;
    const { parent } = node;
    if (ts.isFunctionDeclaration(node) || ts.isArrowFunction(node)) return node.body && this.returnsOf(node.body);
    if (ts.isParameter(node)) {
      if (node.type) return this.ofDeclared(node);
      const list =
        ts.isCallExpression(parent.parent) && node.parent.parameters[0] === node && this.listOf(parent.parent);
      return list ? itemsOf(this.of(list)) : undefined;
    }
    const isConstant = (ts.getCombinedNodeFlags(node) & ts.NodeFlags.Const) !== 0;
    if (ts.isVariableDeclaration(node)) {
      if (!isConstant) return this.ofType(node.type);
      if (ts.isForOfStatement(parent.parent)) return itemsOf(this.of(parent.parent.expression));
      const values = node.initializer && this.ofValue(node.initializer);
      const mayGrow = node.type || node.getSourceFile().text.includes(`${node.name.getText()}.push(`);
      return values && mayGrow ? unlisted(values) : values;
    }
    if (!ts.isBindingElement(node) || !ts.isObjectBindingPattern(parent) || node.dotDotDotToken) return undefined;
    if (!isConstant && !ts.isParameter(ts.walkUpBindingElementsAndPatterns(node))) return undefined;
    const name = (node.propertyName ?? node.name).getText();
    const declaration = this.checker.getTypeAtLocation(parent).getProperty(name)?.valueDeclaration;
    const values = this.fieldOf(this.of(parent.parent), name, declaration, false);
    return node.initializer ? [...values.filter((value) => value !== undefined), ...this.of(node.initializer)] : values;
  }

  private returnsOf(body: ts.Node): Values {
    const { ts } = this;
    if (!ts.isBlock(body)) return this.ofValue(body);
    const type = (body.parent as ts.FunctionDeclaration).type?.getText() ?? "void";
    const values: unknown[] = this.exits(body) || !/undefined|void|unknown/.test(type) ? [] : [undefined];
    const visit = (node: ts.Node): void => {
      if (ts.isReturnStatement(node)) values.push(...(node.expression ? this.ofValue(node.expression) : [undefined]));
      if (ts.isExpression(node) || ts.isFunctionLike(node)) return;
      const unreached = this.unreachedIn(node);
      node.forEachChild((child) => void (unreached.includes(child) || visit(child)));
    };
    visit(body);
    return values;
  }

  /** A field that may change, or whose owner is not known, may hold any value of its type. */
  private fieldOf(owners: Values, name: string, declared: ts.Declaration | undefined, isOptional: boolean): Values {
    const { ts } = this;
    const isField = declared && (ts.isPropertySignature(declared) || ts.isPropertyDeclaration(declared));
    const any = (isField && this.ofDeclared(declared)) || ANY;
    return owners.flatMap((owner) => {
      if (mayBeAbsent(owner) && owner !== FALSY) return isOptional ? [undefined] : [];
      if (typeof owner !== "object") return owner === FALSY && isOptional ? [...any, undefined] : any;
      const value: unknown = Object.getOwnPropertyDescriptor(owner, name)?.value;
      if (Array.isArray(owner)) return name === "length" ? [value] : ANY;
      if (isData(owner)) return !declared || this.isReadonly(declared) ? [value] : any;
      const field = this.fields.get(owner)?.find((each) => each.name.getText() === name);
      if (!field) return any;
      return field.type?.getText().startsWith("readonly ") ? [value] : unlisted([value]);
    });
  }

  private ofDeclared({
    type,
    questionToken,
  }: Pick<ts.ParameterDeclaration, "type" | "questionToken">): Values | undefined {
    const values = this.ofType(type);
    return values && questionToken ? [...values, undefined] : values;
  }

  private ofType(type: ts.TypeNode | undefined): Values | undefined {
    const { ts } = this;
    if (type?.kind === ts.SyntaxKind.UndefinedKeyword) return [undefined];
    if (type && ts.isUnionTypeNode(type)) {
      const members = type.types.map((member) => this.ofType(member));
      return members.includes(undefined) ? undefined : members.flat();
    }
    if (!type || !ts.isTypeReferenceNode(type) || !ts.isIdentifier(type.typeName)) return undefined;
    const declaration = symbolOf(ts, this.checker, type.typeName)?.declarations?.[0];
    return declaration && this.heldAs(declaration);
  }

  private heldAs(type: ts.Declaration): Values | undefined {
    const name = this.ts.getNameOfDeclaration(type)?.getText() ?? "";
    const file = type.getSourceFile().fileName.slice(1, -".ts".length);
    return this.holdings.get(this.ts.isClassDeclaration(type) ? name : `${file}#${name}`);
  }

  private declarationOf(node: ts.Identifier): ts.Declaration | undefined {
    return symbolOf(this.ts, this.checker, node)?.valueDeclaration;
  }

  private isReadonly(member: ts.Declaration): boolean {
    return (this.ts.getCombinedModifierFlags(member) & this.ts.ModifierFlags.Readonly) !== 0;
  }
}
