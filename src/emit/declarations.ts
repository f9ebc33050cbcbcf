// A module holds no formula of its own. What it calls is copied from curtate's source: the compiler's checker says what
// each name refers to, and a declaration, or a member of a class or an interface, is copied only if copied code names it.
// A class that is named only as a type is copied without its code.
import type { ts } from "ts-morph";
import { type Cuts, cutsIn, LEFT_OUT } from "./cuts.js";
import { forStrictFlags } from "./strict.js";
import { type Compiler, isOnlyWritten, parse, programOf, spliced, symbolOf } from "./typescript.js";
import { type Holdings, PossibleValues } from "./values.js";

/** The text of curtate's source files, by their paths from `src/`. */
type Sources = Readonly<Record<string, string>>;

/** What a statement or a member refers to, leaving out its own members. */
interface References {
  /** For each identifier that is not a property's name: its declarations, of which a global such as `Math` has none. */
  readonly names: Map<ts.Identifier, readonly ts.Declaration[]>;
  /** `family` is the first ancestor of the class that has the property, where that is known. `readIn` is a class that reads its own. */
  readonly properties: { readonly name: string; readonly family?: ts.Node; readonly readIn?: ts.Node }[];
  readonly cuts: Cuts;
}

/** The types that a module exports from here are copied whole. */
const PUBLIC = /^\/diagnostics\/(diagnostic|error)\.ts$/;

/** The clause has been checked in curtate, and would only bring in an interface that nothing uses. */
function isImplements(ts: Compiler, node: ts.Node): boolean {
  return ts.isHeritageClause(node) && node.token === ts.SyntaxKind.ImplementsKeyword;
}

/** Whether a node is no part of its class's or function's type. */
function isCode(ts: Compiler, node: ts.Node): boolean {
  if (ts.isConstructorDeclaration(node)) return true;
  if (ts.isClassElement(node)) return (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private) !== 0;
  const isModifier = ts.isParameter(node.parent) && ts.isModifier(node);
  return ts.isBlock(node) || isModifier || (ts.isParameter(node.parent) && node.parent.initializer === node);
}

export async function openEngine(sources: Sources): Promise<Engine> {
  return new Engine((await import("ts-morph")).ts, sources);
}

export class Engine {
  readonly ts: Compiler;
  private readonly sources: Sources;
  private readonly files = new Map<string, ts.SourceFile>();
  /** Of the module in hand: what each node that is kept refers to, and the classes whose code is needed. */
  private references = new Map<ts.Node, References>();
  private built = new Set<ts.Node>();

  constructor(compiler: Compiler, sources: Sources) {
    this.ts = compiler;
    this.sources = sources;
  }

  /**
   * `text` without its imports, which are paths from `src/`, and the declarations that take their place. Code that cannot
   * be reached with these `holdings` is left out.
   */
  complete(text: string, holdings: Holdings = new Map()): { own: string; copied: string; files: string[] } {
    const { ts } = this;
    this.references = new Map();
    this.built = new Set();
    const entry = parse(ts, "/module.ts", text);
    const program = programOf(ts, entry, (path) => this.fileAt(path));
    const own = entry.statements.filter((statement) => !ts.isImportDeclaration(statement));
    const { kept, uses } = this.follow(own, program.getTypeChecker(), new PossibleValues(ts, program, holdings));
    // A program lists each file after those that it imports, so each class and constant comes before its use.
    const files = program.getSourceFiles().filter((file) => file !== entry && file.statements.some((s) => kept.has(s)));
    const copied = files.flatMap(({ statements }) => statements.filter((statement) => kept.has(statement)));
    for (const file of files) this.checkOnlyDeclares(file);
    const names = this.nameEach([...kept], [...own, ...copied]);
    const print = (statements: readonly ts.Statement[]): string =>
      statements.map((statement) => this.print(statement, kept, names, uses)).join("");
    const code = print(copied).trim();
    return {
      own: `${print(own).trim()}\n`,
      copied: `${/\bleftOut\b/.test(code) ? `${LEFT_OUT}\n` : ""}${code}\n`,
      files: files.map(({ fileName }) => fileName.slice(1)),
    };
  }

  private fileAt(path: string): ts.SourceFile | undefined {
    const text = this.sources[path.slice(1)];
    if (text !== undefined && !this.files.has(path)) this.files.set(path, parse(this.ts, path, text));
    return this.files.get(path);
  }

  /** The statements and members that `roots` need, and the uses of each property's name in them. */
  private follow(roots: readonly ts.Statement[], checker: ts.TypeChecker, values: PossibleValues) {
    const kept = new Set<ts.Node>();
    const uses = new Map<string, References["properties"]>();
    const waiting = new Map<ts.Node, ts.Node | undefined>();
    const isNamed = (member: ts.Node, family: ts.Node | undefined): boolean => {
      const name = this.nameOf(member);
      return name === undefined || (uses.get(name) ?? []).some((use) => !use.family || use.family === family);
    };
    for (let found: ts.Node[] = [...roots]; found.length > 0; ) {
      for (const node of found) {
        waiting.delete(node);
        if (kept.has(node)) continue;
        kept.add(node);
        const { names, properties } = this.referencesOf(node, checker, values);
        for (const [name, declarations] of names) {
          for (const statement of declarations.flatMap((d) => this.statementOf(d) ?? [])) {
            const isValue = !this.isDeclared(node) && !this.ts.isTypeReferenceNode(name.parent);
            if (isValue && this.isDeclared(statement)) {
              // It is read again, with its code.
              this.built.add(statement);
              for (const part of [statement, ...this.membersOf(statement)]) kept.delete(part);
            }
            found.push(statement);
          }
        }
        for (const use of properties) uses.get(use.name)?.push(use) ?? uses.set(use.name, [use]);
        const members = this.membersOf(node).filter((each) => !(this.isDeclared(node) && isCode(this.ts, each)));
        for (const member of members) waiting.set(member, this.familyOf(node, checker));
      }
      found = [...waiting].flatMap(([member, family]) => (isNamed(member, family) ? member : []));
    }
    return { kept, uses };
  }

  /** Whether it is a class that is named only as a type, or a member of one. */
  private isDeclared(node: ts.Node): boolean {
    const owner = [node, node.parent].find(this.ts.isClassDeclaration);
    return owner !== undefined && !this.built.has(owner);
  }

  /** Those that may be left out. */
  private membersOf(node: ts.Node): readonly ts.Node[] {
    const { fileName } = node.getSourceFile();
    // A type parameter must stay in use.
    const hasMembers =
      this.ts.isClassDeclaration(node) || (this.ts.isInterfaceDeclaration(node) && !node.typeParameters);
    const isOurs = fileName !== "/module.ts" && !PUBLIC.test(fileName);
    return hasMembers && isOurs && this.ts.isSourceFile(node.parent) ? node.members : [];
  }

  private nameOf(member: ts.Node): string | undefined {
    const { name } = member as ts.NamedDeclaration;
    return name && this.ts.isIdentifier(name) ? name.text : undefined;
  }

  private familyOf(node: ts.Node, checker: ts.TypeChecker): ts.Node | undefined {
    const { ts } = this;
    if (!ts.isClassDeclaration(node)) return undefined;
    const base = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0].expression;
    const parent = base && ts.isIdentifier(base) ? symbolOf(ts, checker, base)?.valueDeclaration : undefined;
    return parent ? this.familyOf(parent, checker) : node;
  }

  /** Nothing for a local name. */
  private statementOf(declaration: ts.Declaration): ts.Node | undefined {
    const { ts } = this;
    const root = ts.isBindingElement(declaration) ? ts.walkUpBindingElementsAndPatterns(declaration) : declaration;
    const statement = ts.isVariableDeclaration(root) ? root.parent.parent : root;
    return statement.parent && ts.isSourceFile(statement.parent) ? statement : undefined;
  }

  private referencesOf(top: ts.Node, checker: ts.TypeChecker, values: PossibleValues): References {
    const { ts } = this;
    const members = this.membersOf(top);
    const isDeclared = this.isDeclared(top);
    const isWhole = isDeclared || top.getSourceFile().fileName === "/module.ts";
    const cuts: Cuts = isWhole ? new Map() : cutsIn(ts, checker, values, top, members);
    const found: References = { names: new Map(), properties: [], cuts };
    const note = (name: string, symbol?: ts.Symbol, isRead = true): void => {
      const families = (symbol?.declarations ?? []).map(({ parent }) => this.familyOf(parent, checker));
      const readIn = isRead && symbol?.valueDeclaration?.parent === top.parent ? top.parent : undefined;
      found.properties.push({ name, readIn, family: new Set(families).size === 1 ? families[0] : undefined });
    };
    const visit = (node: ts.Node): void => {
      if (members.includes(node) || cuts.has(node) || isImplements(ts, node) || (isDeclared && isCode(ts, node)))
        return;
      node.forEachChild(visit);
      const { parent } = node;
      // Any text may be a property's name, as in `contract[balance]()`.
      if (ts.isStringLiteral(node)) note(node.text);
      if (!ts.isIdentifier(node)) return;
      const isName = (parent as ts.NamedDeclaration).name === node;
      if (ts.isPropertyAccessExpression(parent) && isName) {
        note(node.text, checker.getSymbolAtLocation(node), !isOnlyWritten(ts, parent));
        return;
      }
      const isKey = ts.isObjectLiteralExpression(parent.parent) && isName;
      // What is given for a type such as `{ size(): number }` must keep that method.
      const isAsked = isName && ts.isMethodSignature(parent) && ts.isTypeLiteralNode(parent.parent);
      if (isKey || isAsked) note(node.text, undefined, false);
      if (this.isBoundKey(node)) note(node.text, checker.getTypeAtLocation(parent.parent).getProperty(node.text));
      const isProperty =
        (isName && !ts.isShorthandPropertyAssignment(parent) && (isKey || ts.isClassElement(parent))) ||
        (isName && ts.isTypeElement(parent)) ||
        (this.isBoundKey(node) && !isName);
      if (!isProperty) found.names.set(node, symbolOf(ts, checker, node)?.declarations ?? []);
    };
    visit(top);
    this.references.set(top, found);
    return found;
  }

  /** Whether it is the `a` of `const { a }` or of `const { a: b }`. */
  private isBoundKey(node: ts.Node): boolean {
    const { parent } = node;
    const isBound = this.ts.isBindingElement(parent) && this.ts.isObjectBindingPattern(parent.parent);
    return isBound && (parent.propertyName ?? parent.name) === node;
  }

  /** Anything else at the top of a file would be left behind, and what it did would silently not be done. */
  private checkOnlyDeclares({ statements, fileName }: ts.SourceFile): void {
    const { ts } = this;
    if (statements.every((each) => ts.isDeclarationStatement(each) || ts.isVariableStatement(each))) return;
    throw new TypeError(`${fileName} has more than declarations at its top level.`);
  }

  /** The name to print for each identifier. A declaration is renamed where its name is a global's, or an earlier one's. */
  private nameEach(kept: readonly ts.Node[], order: readonly ts.Node[]): Map<ts.Node, string> {
    const mentions = kept.flatMap((node) => [...(this.references.get(node)?.names ?? [])]);
    const taken = new Set(mentions.flatMap(([node, declarations]) => (declarations.length === 0 ? node.text : [])));
    const byDeclaration = new Map<ts.Declaration, ts.Identifier[]>();
    for (const [node, [first]] of mentions) {
      if (first && this.statementOf(first)) byDeclaration.get(first)?.push(node) ?? byDeclaration.set(first, [node]);
    }
    const positions = new Map(order.map((node, at) => [node, at]));
    const rank = (declaration: ts.Declaration): number =>
      PUBLIC.test(declaration.getSourceFile().fileName)
        ? -1
        : (positions.get(this.statementOf(declaration) ?? declaration) ?? 0);
    const names = new Map<ts.Node, string>();
    for (const [declaration, nodes] of [...byDeclaration].sort(([a], [b]) => rank(a) - rank(b))) {
      let name = this.nameOf(declaration) ?? "";
      // What is imported under another name may be hidden, under its own, by a local.
      if (taken.has(name) || nodes.some(({ text }) => text !== name))
        name += declaration.getSourceFile().fileName.replace(/\.ts$/, "").replace(/\W/g, "_");
      taken.add(name);
      for (const node of nodes) names.set(node, name);
    }
    return names;
  }

  /** With the comments above it. */
  private print(
    statement: ts.Statement,
    kept: ReadonlySet<ts.Node>,
    names: ReadonlyMap<ts.Node, string>,
    uses: ReadonlyMap<string, References["properties"]>,
  ): string {
    const { ts } = this;
    const { text, fileName } = statement.getSourceFile();
    const isOwn = fileName === "/module.ts";
    const members = this.membersOf(statement);
    const isDeclared = this.isDeclared(statement);
    const print = (node: ts.Node, within: ts.Node): string | undefined => {
      const { parent } = node;
      if (members.includes(node) && !kept.has(node)) return undefined;
      if (isDeclared && ts.isPropertyDeclaration(node) && node.initializer)
        return `${node.getText().split(/[:=]/)[0].trim()}: ${typeOfDefault(node, node)};`;
      if (members.includes(node)) return printWhole(node, node);
      if (isImplements(ts, node) || (isDeclared && isCode(ts, node))) return undefined;
      const cuts = this.references.get(within)?.cuts;
      if (cuts?.has(node)) return cuts.get(node);
      const [variable] = ts.isVariableStatement(node) ? node.declarationList.declarations : [];
      if (variable?.initializer && cuts?.has(variable.name)) return `void (${print(variable.initializer, within)});`;
      if (ts.isObjectBindingPattern(node) && node.elements.some((element) => cuts?.has(element)))
        return `{ ${node.elements.flatMap((element) => print(element, within) ?? []).join(", ")} }`;
      if (isDeclared && ts.isParameter(node) && node.initializer)
        return `${node.name.getText()}?: ${typeOfDefault(node, within)}`;
      if (node.kind === ts.SyntaxKind.PrivateKeyword) {
        // `noUnusedLocals` refuses a private member that only the members left out would read.
        const isRead = uses.get(this.nameOf(parent) ?? "")?.some((use) => use.readIn === statement);
        return isRead || ts.isConstructorDeclaration(parent) ? "private" : "protected";
      }
      return printWhole(node, within);
    };
    const typeOfDefault = (
      { type, initializer }: ts.ParameterDeclaration | ts.PropertyDeclaration,
      within: ts.Node,
    ): string => {
      if (type) return printWhole(type, within);
      if (initializer && ts.isStringLiteral(initializer)) return initializer.getText();
      const text = initializer?.getText() ?? "";
      return /^new (.*?)\(/.exec(text)?.[1] ?? (/^(true|false)$/.test(text) ? "boolean" : "number");
    };
    const printWhole = (node: ts.Node, within: ts.Node): string => {
      const plain = names.get(node) ?? spliced(node, (child) => print(child, within));
      const [declaration] = (ts.isIdentifier(node) && this.references.get(within)?.names.get(node)) || [];
      const strict = forStrictFlags(ts, node, plain, { declaration, isPublic: isOwn || PUBLIC.test(fileName) });
      const isKeyToo =
        ts.isIdentifier(node) && (ts.isShorthandPropertyAssignment(node.parent) || this.isBoundKey(node));
      return isKeyToo && strict !== node.text ? `${node.text}: ${strict}` : strict;
    };
    const comments = text.slice(statement.pos, statement.getStart());
    const code = printWhole(statement, statement).replace(/\{\n\}$/, "{}");
    return (
      (statement.pos === 0 ? "\n\n" : "") +
      comments +
      (isOwn ? code : code.replace(/^(export )?/, isDeclared ? "declare " : ""))
    );
  }
}
